"""The button that checks the predictions, and its result beside the two baselines."""

from tame_explorer._session.estimates import in_words
from tame_explorer._session.predicting import Outlook
from tame_explorer._session.session import Session
from tame_explorer._views.widgets.markup import Markup, button, heading, hint, join, table, tag


def check_of(session: Session, outlook: Outlook, kind: str) -> Markup:
    """Its one key is ``check``."""
    title, titles = heading("Do they hold on your data?"), session.titles
    if outlook.check is None or not len(rows := outlook.check[outlook.check.prediction == kind]):
        return join([title, _offer(session)])
    lines, verdicts = [], []
    for side, trial in rows.groupby("network"):
        first, name = trial.iloc[0], titles.at(side)
        words = tag("b", f"{name}: "), titles.reword(first.verdict)
        verdicts.append(tag("p.callout" if first.gains else "p.callout.warn", *words, role="status"))
        if trial.share.notna().all():
            lines.append([name, int(first.hidden), int(first.tried), *map(int, trial.found)])
    methods = [f"Found by {method}" for method in rows.method.unique()]
    header = ["Network", f"Hidden {kind}", "Predictions tried", *methods]
    return tag("section", title, *verdicts, tag("div.scroll", table(header, lines)) if lines else None)


def _offer(session: Session) -> Markup:
    if session.jobs.activity == "check":
        return hint("The check is running. Its progress and Stop are in the header.")
    about = "It hides some of what is known, and counts how much comes back."
    if takes := in_words(session.predictor.check_seconds):
        about += f" It takes {takes}."
    run = button("Check the predictions", "check", session.jobs.is_free)
    return tag("p.spread", run, tag("span.hint", about, style="flex: 1"))
