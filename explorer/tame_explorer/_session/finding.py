"""From what was entered in a search to a choice."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from tame_explorer._drawing.lookup import Listed, has_separators, look_up, module_named
from tame_explorer._drawing.names import best_match, module_title
from tame_explorer._engine import Module, has_symbols, shorten
from tame_explorer._jobs.findings import modules_of
from tame_explorer._jobs.predictions import Node
from tame_explorer._session.choice import Choice
from tame_explorer._session.display import Display
from tame_explorer._session.jobs import Jobs
from tame_explorer._session.records import Notice
from tame_explorer._session.results import Results
from tame_explorer._session.uploads import Uploads


@dataclass(frozen=True, eq=False)
class Finder:
    jobs: Jobs
    uploads: Uploads
    results: Results
    choice: Choice
    display: Display

    def find(self, text: str, then: Callable[[], Any] | None = None, home: str = "") -> None:
        """A node's name comes first, even in part; then a module's; then a list. `home` is `look_up`'s."""
        alignment, evidence, least = (
            self.results.alignment,
            self.uploads.evidence,
            self.results.min_confidence,
        )
        problem = alignment.problem

        def job() -> tuple[Listed, Module | None]:
            listed = look_up(problem, text, home)
            if "\n" in text or (listed.nodes and not listed.missing and has_separators(text)):
                return listed, None
            is_no_list = bool(listed.missing) and not (listed.nodes and has_separators(text))
            return listed, module_named(modules_of(alignment, evidence, least), problem, text, is_no_list)

        def done(answer: tuple[Listed, Module | None]) -> None:
            listed, module = answer
            if self.results.alignment.problem.g is not problem.g:  # other data was loaded meanwhile
                return
            if module:
                self.choice.select_module(module, module_title(module, problem))
                self.choice.tabulate(True)
            elif listed.nodes:
                self.choice.select_list(listed)
            else:
                self._report(text, len(listed.missing))
                return
            go_on()

        def go_on() -> None:
            self.jobs.notice = None
            if then:
                then()

        if "\n" not in text and (node := best_match(problem, text)):
            self._choose(node, text)
            go_on()
        else:
            self.jobs.worker.look(self, job, done)

    def _choose(self, node: Node, name: str) -> None:
        """Zoom the matrix to it too, and list it under Pairs."""
        self.choice.select_node(*node)
        self.choice.param.update(search=name, listing="all")
        self.display.zoom_to(self.choice.selection.g[0], self.choice.selection.h[0])

    def _report(self, text: str, count: int) -> None:
        problem, words = self.results.alignment.problem, shorten(" ".join(text.split()))
        words = f"Neither network has a node whose name contains “{words}”, and no module is called so."
        if count > 1 and has_separators(text):
            words = f"Neither network has any of these {count:,} names."
        if self.uploads.files and not (has_symbols(problem.g) and has_symbols(problem.h)):
            words += " If the files have only ids, add aliases under “Your files…”."
        self.jobs.notice = Notice(words, "warn")
