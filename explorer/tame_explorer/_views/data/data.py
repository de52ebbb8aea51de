"""Choosing the data: an example, the user's files, or a project."""

from functools import partial

import tame
from tame_explorer._drawing.titles import Titles
from tame_explorer._engine import EXAMPLES
from tame_explorer._session import inputs
from tame_explorer._session.session import Session
from tame_explorer._sharing.project import open_project
from tame_explorer._views.data.files import MAIN_SLOTS, Reading, Slots
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.base import View
from tame_explorer._views.widgets.components import Html, Upload
from tame_explorer._views.widgets.markup import Markup, hint, tag

_EXAMPLES = EXAMPLES | inputs.FETCHED


class Picker(View):
    """The example menu, and the size of what is loaded."""

    watches = ("steering.data", "jobs.activity", "uploads.files", "uploads.unloaded")
    can_wait = True

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._menu = controls.select("Example", {"": "(choose one)"} | {name: name for name in _EXAMPLES})
        controls.on_input(self._menu, lambda name: session.load(inputs.example(name)) if name else None)
        own = controls.button(
            "Your files…", partial(setattr, session.place, "tab", "data"), width=96, align="end"
        )
        self._sizes = Html(on_key=self._act)
        self.layout = controls.column(controls.row(self._menu, own), self._sizes, gap=4)

    def refresh(self) -> None:
        data, problem = self.session.data, self.session.problem
        if self.session.jobs.activity != "load":
            choices = {name: name for name in _EXAMPLES} | ({} if data.example else {"": "(your own)"})
            controls.put(self._menu, options=controls.options(choices), value=data.example)
        lines: list[str] = list(map(_size, self.session.titles, (problem.g, problem.h)))
        prior = "No prior" if problem.similarity is None else f"{problem.similarity.nnz:,} prior scores"
        lines.append(
            f"{prior}, " + ("no truth" if problem.truth is None else f"{len(problem.truth):,} true pairs")
        )
        if extras := _extras(data.problem):
            lines.append(", ".join(extras).capitalize())
        sizes = tag("div.hint", *(tag("div", line) for line in lines), title=_EXAMPLES.get(data.example))
        self._sizes.write(self._waiting() if self.session.uploads.waiting else sizes)

    def _act(self, key: str) -> None:
        if key == "load":
            self.session.load_files()
        else:
            self.session.place.tab = "data"

    def _waiting(self) -> Markup:
        if self.session.uploads.lacks_network:
            words = ["One network is in “Your files”. Add the other, or remove it."]
        else:
            words = [
                "Step and Solve will load your files first.",
                tag("button.link", "Load them", data_key="load"),
            ]
        return tag("div.callout.warn", *words, style="margin: 0")


def _size(title: str, network: tame.Network) -> Markup:
    """On one line, whatever the name, or Step and Solve would be pushed down."""
    name = tag("button.link", title, data_key="rename", title=f"Rename {title}", aria_label=f"Rename {title}")
    counts = f": {network.n_nodes:,} nodes, {network.n_edges:,} edges, {network.n_triangles:,} △"
    return tag("div.sizes", name, tag("span", counts, title=counts[2:]))


def _extras(problem: tame.Problem) -> list[str]:
    pairs = {"known": problem.known, "forbidden": problem.forbidden}
    extras = [f"{len(rows):,} {name}" for name, rows in pairs.items() if len(rows)]
    if problem.features is not None:
        extras.append("features")
    return extras + [word for word in inputs.SWITCHES if getattr(problem.g, word) or getattr(problem.h, word)]


class DataSheet(View):
    watches = ("steering.data",)

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._loaded = Html()
        self._names = [
            controls.on_input(
                controls.text(f"Name of network {side.upper()}"), partial(session.naming.rename, side)
            )
            for side in "gh"
        ]
        names = controls.row(*self._names, wrap=10, style={"max-width": "460px"})
        project = Upload(
            session,
            partial(open_project, session),
            label="Open a project",
            help="A file saved under “More downloads”.",
        )
        load = controls.button(
            "Load these files",
            session.load_files,
            "Replaces the present problem.",
            primary=True,
        )
        sequences = "sequences_g", "sequences_h"
        more = tuple(slot for slot in inputs.PROBLEM_SLOTS if slot not in MAIN_SLOTS + sequences)
        self.layout = controls.panes(
            controls.pane(
                Slots(session, MAIN_SLOTS, tab),
                controls.fold("Sequences, in place of a prior", partial(Slots, session, sequences, tab)),
                controls.fold("Aliases, known pairs and features", partial(Slots, session, more, tab)),
                load,
                project,
                width="330px",
                gap=8,
            ),
            controls.pane(self._loaded, names, Reading(session, tab)),
        )

    def refresh(self) -> None:
        data = self.session.data
        for box, given, usual in zip(
            self._names, self.session.naming.given, Titles.of(data.problem), strict=True
        ):
            controls.put(box, value=given, placeholder=usual)
        self._loaded.write(hint("Loaded now: ", tag("b", data.title), ". ", _EXAMPLES.get(data.example)))
