"""The modules and the sure pairs whose edges differ the most between the networks."""

from collections.abc import Sequence
from functools import partial

import tame
from tame_explorer._drawing.names import module_title
from tame_explorer._drawing.titles import Titles
from tame_explorer._engine import Module
from tame_explorer._jobs.findings import Evidence, modules_of
from tame_explorer._maps import differences
from tame_explorer._session.session import Session
from tame_explorer._views import actions
from tame_explorer._views.widgets.base import RESULT, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.downloads import send
from tame_explorer._views.widgets.markup import Markup, button, empty, hint, join, table, tag

MOST_MODULES, MOST_PAIRS = 5, 10
_FILE = "differences.csv"


class Differing(View):
    watches = (*RESULT, "uploads.biology", "results.min_confidence")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._modules: Sequence[Module] = ()  # those on the screen, which is what a click means
        self.layout = self._html = Html(on_key=self._act, css=actions.CSS)

    def refresh(self) -> None:
        session = self.session
        state = session.alignment, session.uploads.evidence, session.results.min_confidence
        session.worker.look(self, partial(_render, *state, session.titles), self._show)

    def _show(self, answer: tuple[Sequence[Module], Markup]) -> None:
        self._modules = answer[0]
        self._html.write(answer[1])

    def _act(self, key: str) -> None:
        session, (verb, _, rest) = self.session, key.partition(" ")
        if key == _FILE:
            send(session, self._html, _FILE)
        elif verb == "module" and int(rest) < len(self._modules):
            module = self._modules[int(rest)]
            session.choice.select_module(module, module_title(module, session.problem))
        else:
            actions.act(session, key)


def _render(
    alignment: tame.Alignment, evidence: Evidence, least: float, titles: Titles
) -> tuple[Sequence[Module], Markup]:
    problem, modules = alignment.problem, modules_of(alignment, evidence, least)
    pairs = "pairs" if alignment.confidence is None else "sure pairs"
    of_modules = differences.of_modules(alignment, modules)[:MOST_MODULES]
    of_pairs = differences.of_pairs(alignment)[:MOST_PAIRS]
    download = tag("p", button("Download the differing edges", _FILE))
    if not (of_modules or of_pairs):
        return modules, join(
            [empty("Nothing stands out", f"No {pairs} conserve fewer edges than the rest."), download]
        )

    def listing(
        title: str, found: list[differences.Difference], names: list[str], verb: str
    ) -> Markup | None:
        rows = [[name, *each[1:4], round(each.expected)] for name, each in zip(names, found, strict=True)]
        keys = [f"{verb} {each.which}" for each in found]
        return (
            tag("div.scroll.tight.names", table([title, *titles, "Both", "Usual"], rows, keys))
            if rows
            else None
        )

    modules_named = [module_title(modules[each.which], problem) for each in of_modules]
    names = [
        f"{problem.g.names[each.which]} · {problem.h.names[alignment.partner[each.which]]}"
        for each in of_pairs
    ]
    about = (
        f"Edges within a module, and from a pair to the other {pairs}: only in {titles.g}, only in "
        f"{titles.h} and in both. "
        "“Usual” is how many in both its degrees would lead one to expect. A difference may be a gap in the "
        "data."
    )
    parts = listing("Module", of_modules, modules_named, "module"), listing("Pair", of_pairs, names, "g")
    return modules, join([*parts, hint(about), download])
