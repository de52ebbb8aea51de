"""A solution's rivals: a table in which to view them and decide, and a line that says which is in view."""

from tame_explorer._engine import choices_of
from tame_explorer._session.records import Outcome
from tame_explorer._views import actions
from tame_explorer._views.widgets.markup import Markup, counted, hint, join, tag

_HEADINGS = ("View", "Edges", "Triangles")


def rivals_table(result: Outcome) -> Markup:
    """Two rows for the solution and for each rival: its counts, and a button that takes its side."""
    if not result.solution or not (choices := choices_of(result.solution)):
        return Markup()
    bodies = []
    for number, (alignment, pairs) in enumerate(choices):
        name, scores = f"Rival {number}" if number else "Result", alignment.scores
        pressed = str(alignment is result.alignment).lower()
        disabled = None if result.is_solved else ""
        view = tag("button.view", name, data_key=f"rival {number}", aria_pressed=pressed, disabled=disabled)
        counts = (
            tag("td.number", f"{scores[f'likely_{what}']:,}", tag("small", f" of {scores[what]:,}"))
            for what in ("edges", "triangles")
        )
        answer = tag("td", actions.answer(alignment.problem, pairs), colspan=2)
        bodies.append(
            tag("tbody", tag("tr", tag("th", view, scope="row", rowspan=2), *counts), tag("tr", answer))
        )
    head = tag("tr", *(tag("th", title, scope="col") for title in _HEADINGS))
    about = "First among likely pairs, then among all. Pin what is right, and Solve runs again."
    return join([tag("table.rivals", tag("thead", head), *bodies), hint(about)])


def rival_line(result: Outcome | None) -> Markup | None:
    if not (result and result.solution and result.rival):
        return None
    differing = (result.alignment.partner != result.solution.alignment.partner).sum()
    words = (
        tag("b", f"Rival {result.rival} is in view."),
        " It differs from the result at ",
        actions.to_list(counted(int(differing), "node"), "moved"),
        ".",
    )
    count = len(result.solution.rivals)
    ways = {"Next rival": result.rival % count + 1} if count > 1 else {}
    buttons = (
        tag("button", label, data_key=f"rival {number}", style="padding-block: 0")
        for label, number in (ways | {"Back to the result": 0}).items()
    )
    parts = tag("span", *words), tag("span.whole", join(buttons, " "))
    style = "padding-block: 0.25em; flex-wrap: wrap; row-gap: 0.2em"
    return tag("div.callout.notice.warn.spread", *parts, style=style, role="status")
