"""One visitor's explorer: its parts, and the few actions that concern several of them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial, reduce
from typing import Any

import param

import tame
from tame_explorer._drawing.leads import MISSING, Lead, Wording
from tame_explorer._drawing.ordering import Ordering, make_ordering
from tame_explorer._drawing.titles import Titles
from tame_explorer._engine import suggest
from tame_explorer._jobs.budget import Budget, process_budget
from tame_explorer._jobs.history import Frame
from tame_explorer._jobs.worker import Task
from tame_explorer._session import inputs
from tame_explorer._session.atlas import Atlas
from tame_explorer._session.camera import Camera
from tame_explorer._session.carrying import carried, solves_alike
from tame_explorer._session.choice import Choice
from tame_explorer._session.comparing import Comparison
from tame_explorer._session.controlling import Controller
from tame_explorer._session.display import Display
from tame_explorer._session.finding import Finder
from tame_explorer._session.jobs import Jobs
from tame_explorer._session.naming import Naming
from tame_explorer._session.part import Part, together
from tame_explorer._session.pins import Pair, Pins
from tame_explorer._session.predicting import Predictor
from tame_explorer._session.records import (
    FRONTIER,
    SOLVE,
    Data,
    Notice,
    Outcome,
    Run,
    as_dict,
    checked_pass,
)
from tame_explorer._session.refining import Refiner
from tame_explorer._session.results import Results
from tame_explorer._session.solving import Solver
from tame_explorer._session.steering import Steering
from tame_explorer._session.stepping import Steps
from tame_explorer._session.uploads import Uploads

Then = Callable[[], Any] | None
Snapshot = dict[str, dict[str, Any]]
# The parameters that together say which alignment is in view.
RESULT = ("steering.data", "steps.frames", "steps.index", "steps.in_view", "results.stack")
# And those that say what `Predictor.outlook` gives.
OUTLOOK = (*RESULT, "predictor", "uploads.biology", "jobs.activity")


class Place(Part):
    """Where on the page the visitor is."""

    tab = param.String("matrix", doc="A tab, or one of the sheets that cover the tabs.")
    lesson = param.Integer(0, doc="The lesson on show, counted from 0.")
    answering = param.Boolean(
        False, doc="Which path is open: getting an answer, or else watching the method."
    )
    closed = param.Boolean(False)


class Session:
    def __init__(self, budget: Budget | None = None) -> None:
        self.jobs = jobs = Jobs(budget or process_budget())
        self.worker = jobs.worker
        self.place = Place()
        self.naming = Naming()
        self.steering = steering = Steering()
        self.uploads = Uploads(jobs, steering)
        self.steps = Steps(jobs, steering)
        self.results = results = Results(self.steps)
        self.refiner = Refiner(jobs, steering, self.steps, results)
        self.solver = Solver(jobs, steering, results)
        self.comparison = Comparison(jobs)
        self.controller = Controller(jobs, steering)
        self.predictor = Predictor(jobs, self.uploads, results)
        self.display = Display(self.worker, steering, results)
        self.choice = Choice(results)
        self.finder = Finder(jobs, self.uploads, results, self.choice, self.display)
        self.atlas = Atlas(self.worker)
        self.camera = Camera()
        self._parts = {name: part for name, part in vars(self).items() if isinstance(part, Part)}
        self.watch(lambda *_: self.choice.follow(), RESULT)
        self.watch(self._follow_path, ["results.stack", "steps.in_view"])
        self.watch(self._offer_switches, ["uploads.files"])
        self.watch(self._judge, ["steering.data", "uploads.biology"])

    def watch(self, callback: Callable[..., Any], names: Iterable[str]) -> None:
        """Call back when a parameter changes. A name is ``part.parameter``, or just ``part``."""
        wanted: dict[str, set[str]] = {}
        for part, _, name in (name.partition(".") for name in names):
            wanted.setdefault(part, set()).update([name] if name else self._parts[part].values())
        for part, own in wanted.items():
            self._parts[part].param.watch(callback, sorted(own))

    @property
    def data(self) -> Data:
        return self.steering.data

    @property
    def problem(self) -> tame.Problem:
        return self.steering.problem

    @property
    def alignment(self) -> tame.Alignment:
        return self.results.alignment

    @property
    def titles(self) -> Titles:
        return Titles.of(self.problem, self.naming.given)

    @property
    def wording(self) -> Wording:
        return Wording(self.alignment, self.titles)

    def lead(self, key: str) -> Lead | None:
        """By its `Lead.key`; None if that is outdated."""
        kind, *words = key.split()
        if kind == MISSING:
            side, nodes, partner = words[0], list(map(int, words[1:])), self.alignment.partner
            are_paired = max(nodes) < len(partner) and partner[nodes].min() >= 0
            return self.wording.missing(side, *nodes) if are_paired else None
        table, row = self.predictor.outlook().tables.get(kind), int(words[0])
        return self.wording.predicted(table, row) if table and row < len(table.frame) else None

    def choose_path(self, answering: bool) -> None:
        """Each path brings its own result into view: the latest solution; or the present step, as refined."""
        if answering == self.place.answering == bool(self.data and self.results.solution):
            return
        with together(self.place, self.steps, self.results):
            self.place.answering = answering
            if answering and (solved := self.results.last_solved) and not self.results.solution:
                self.results.show(solved)
            elif not answering and self.results.solution:
                self.steps.in_view = True
                if (refined := self.refiner.last) and refined.path == self.steps.path(self.steps.index):
                    self.results.show(refined)

    def step(self, play: bool = False) -> None:
        self.choose_path(answering=False)
        self._on_the_data_meant(self.steps.play if play else self.steps.step)

    def solve(self) -> None:
        self.choose_path(answering=True)
        self._on_the_data_meant(partial(self.solver.solve, self.display.sort_again))

    def view_rival(self, number: int) -> None:
        """Rivals share one X, so the matrix tells them apart by its order and its marks."""
        self.results.view_rival(number)
        self.display.show_matching = True
        self.display.sort_again()

    def answer(self, pairs: Iterable[Pair]) -> None:
        """Pin these as one change, which one Undo takes back, and solve again."""
        self.steering.steer(reduce(Pins.pin, pairs, self.steering.pins))
        self.solve()

    def reset(self) -> None:
        """Back to step 0, without the steps and their refinements. Solutions stay."""
        self.jobs.stop()
        with together(*self._parts.values()):
            self.results.keep_only(lambda result: result.solution)
            self.steps.param.update(frames=self.steps.frames[:1], index=0, in_view=True)
            self.place.answering = False
            self.results.insisted = self.choice.selection = self.display.locked = self.jobs.notice = None
            self.refiner.clear("start")

    def undo(self) -> None:
        """Take back the result in view."""
        self.jobs.stop()
        self.results.undo()
        self.solver.follow_result()

    def undo_pin(self) -> None:
        """Take back the last change of the pins, and whatever was computed under it but not kept."""
        if not self.steering.pinned:
            return
        self.jobs.stop()
        undone, steps, answering = self.steering.problem, self.steps, self.place.answering
        later = (frame for frame in steps.frames[1:] if frame.summary.alignment.problem is not undone)
        frames, on_top = (steps.frames[0], *later), self.results.top
        with together(*self._parts.values()):
            self.steering.pinned = self.steering.pinned[:-1]
            steps.param.update(frames=frames, index=min(steps.index, len(frames) - 1))
            self.results.keep_only(lambda result: result.alignment.problem is not undone)
            self.choose_path(answering)
            if on_top and not answering and (refined := self.refiner.last):
                self.results.show(refined)
            self.choice.clear("listing")

    def keep_current(self) -> None:
        if self.results.spoilt:
            words = f"Step {self.steps.index} has collapsed, so {self.results.handed.title} was kept."
            self.jobs.notice = Notice(words, "note")
        self.comparison.keep_result(self.results.handed, self.steps.summaries)

    def find(self, text: str, then: Then = None) -> None:
        """Choose the node, the module or the list of nodes that `text` names, and `then` go on."""
        if self.data and (text := text.strip()):
            self.finder.find(text, then)

    def load(self, source: Callable[[Task], Data], then: Then = None, again: bool = False) -> None:
        """Switch to the data that `source` reads. If that fails, the present work stays as it is.

        The same files, read `again` in another way, keep their pins, their biology and the dial. So do
        uploads that add only symbols or a truth, and they keep the solution too.
        """
        old, solved = self.data, self.results.last_solved

        def job(task: Task) -> Callable[[], None]:
            data = source(task)
            frame, notice = self.steps.first_frame(task, data.problem)
            order = "blocks" if data.problem.truth is None else "truth"
            ordering, advice = make_ordering(order, data.problem, frame), suggest(data.problem)
            kept = None
            if solved and data.files and solves_alike(old.problem, data.problem):
                kept = carried(solved, data.problem)
            return partial(self._adopt, replace(data, advice=advice), frame, ordering, notice, again, kept)

        def finish() -> None:
            notice = self.jobs.notice or (self._way_back(earlier, again) if earlier else None)
            if then:
                then()
            self.jobs.notice = self.jobs.notice or notice

        has_own_steps = old and not old.example and len(self.steps.frames) > 1
        earlier = self.snapshot() if solved or has_own_steps or len(self.comparison.runs) > 1 else None
        self.jobs.run("load", "Reading the data", job, lambda adopt: adopt(), finish)

    def load_files(self, then: Then = None) -> None:
        """Make the uploaded files the problem, once they have all been read."""
        uploads = self.uploads

        def load() -> None:
            if uploads.obstacle:
                self.jobs.notice, uploads.slot = uploads.obstacle, uploads.faulty or uploads.slot
            else:
                self.load(partial(inputs.from_files, uploads.files, uploads.share, uploads.switches), loaded)

        def loaded() -> None:
            self.place.tab = self.place.tab if self.place.tab not in ("data", "learn") else "matrix"
            self.choose_path(self.place.answering or not then)
            if self.results.solution:
                self.display.sort_again()
            if then:
                then()
            self.jobs.notice = self.jobs.notice or self._first_warning()

        uploads.read(load)

    def import_pairs(self, received: inputs.Received) -> None:
        """Keep another aligner's pairs as a run."""
        job = partial(inputs.imported, self.problem, received)
        self.jobs.run("file", "Reading the pairs", job, self.comparison.keep)

    def redo(self, passes: Sequence[Mapping[str, Any]], then: Then = None) -> None:
        """Make these passes of an `Outcome` again, from the present step."""
        self._redo([checked_pass(options) for options in passes], then, first=True)

    def snapshot(self) -> Snapshot:
        return {name: part.values() for name, part in self._parts.items() if name not in ("jobs", "atlas")}

    def restore(self, snapshot: Snapshot) -> None:
        self.jobs.stop()
        with together(*self._parts.values()):
            for name, values in snapshot.items():
                self._parts[name].param.update(values)
            self.steps.playing, self.jobs.notice = False, None
            self.atlas.forget()
            self.predictor.forget()

    def close(self) -> None:
        """Stop all work, and give back memory and temporary files."""
        self.worker.close()
        if not self.worker.served:
            self.jobs.stop()
            self.jobs.notice = Notice("This explorer has been closed.", "note")
        self.place.closed = True
        with ExitStack() as stack:
            for part in self._parts.values():
                stack.enter_context(param.discard_events(part))
                if part is not self.place:
                    part.clear()
            self.jobs.stop()
            self.atlas.forget()
            self.predictor.forget()

    def _on_the_data_meant(self, action: Callable[[], Any]) -> None:
        """Whoever has uploaded networks, or ticked their weights, means Step or Solve to use them."""
        if self.uploads.waiting:
            self.load_files(action)
        elif self.data.read_again and inputs.would_change(self.problem, self.uploads.switches):
            self.load(partial(self.data.read_again, self.uploads.switches), action, again=True)
        else:
            action()

    def _adopt(
        self,
        data: Data,
        frame: Frame,
        ordering: Ordering,
        notice: Notice | None,
        again: bool,
        kept: Outcome | None,
    ) -> None:
        new, settings = data.problem, frame.summary.settings
        old = self.problem if again or kept else new
        same_nodes = (again or kept) and (old.g.labels, old.h.labels) == (new.g.labels, new.h.labels)
        name = "Step 0" if new.similarity is None else "The prior alone"
        first = Run(name, Outcome(frame.summary.alignment, (settings,), pins=(Pins.of(new),)))
        with together(*self._parts.values()):
            self.steering.param.update(data=data, pinned=())
            self.steps.param.update(as_dict(settings), frames=(frame,), index=0, in_view=True)
            self.results.clear()
            self.results.stack = (kept,) if kept else ()
            self.choice.clear()
            self.controller.clear()
            self.predictor.forget()
            self.predictor.clear()
            self.atlas.forget()
            self.camera.clear("vantage", "aim")
            self.refiner.clear("start")
            self.solver.clear("frontier")
            self.comparison.param.update(runs=(first,), sweep=None)
            self.display.param.update(order=ordering.name, ordering=ordering, window=None, locked=None)
            self.uploads.param.update(files=data.files or self.uploads.files, unloaded=False, switches={})
            self.jobs.notice = notice
            if same_nodes:
                self.steering.steer(Pins.of(old))
            else:
                self.solver.clear("alpha")
                self.uploads.clear("biology")
                self.naming.clear()

    def _way_back(self, earlier: Snapshot, again: bool) -> Notice:
        if self.results.last_solved:
            words = "The networks and the prior are the same, so the solution was kept."
        elif again:
            words = "The networks were read again. Your earlier results were put aside."
        else:
            words = "Other data was loaded. Your earlier results were put aside."
        return Notice(words, "note", "Undo", partial(self.restore, earlier))

    def _first_warning(self) -> Notice | None:
        warned = [(slot, text) for slot, entry in self.uploads.files.items() for text in entry.warnings]
        if not warned:
            return None
        (slot, text), more = warned[0], f" (And {len(warned) - 1} more.)" if warned[1:] else ""

        def show() -> None:
            self.uploads.slot, self.place.tab = slot, "data"

        return Notice(
            f"{self.uploads.label(slot, self.titles)}: {text}{more}", "warn", "See what was read", show
        )

    def _follow_path(self, *_: Any) -> None:
        """A result that comes into view opens its own path."""
        if top := self.results.top:
            self.place.answering = bool(top.solution)

    def _offer_switches(self, *_: Any) -> None:
        """Weights and directions are offered under “Get an answer”, in time for the first Solve."""
        networks = (entry.value for slot, entry in self.uploads.files.items() if slot in ("g", "h"))
        if self.uploads.waiting and any(network and network.unused for network in networks):
            self.place.answering = True

    def _judge(self, *_: Any) -> None:
        if self.data and not any(entry.waits for entry in self.uploads.biology.values()):
            self.comparison.judge(self.data.problem, self.uploads.evidence)

    def _redo(self, passes: list[dict[str, Any]], then: Then, first: bool = False) -> None:
        if not passes:
            if then:
                then()
            return
        options, rest, solver = passes[0], partial(self._redo, passes[1:], then), self.solver

        def adopt() -> None:
            solver.adopt(options.get("point", 0))
            rest()

        def sort() -> None:
            self.display.sort_again()
            rest()

        if options["method"] == SOLVE:
            solver.param.update(alpha=options["alpha"], effort=options["effort"])
            solver.run(options, None if first else self.results.stack[-1], sort)
        elif options["method"] == FRONTIER:
            solver.effort = options.get("effort", 1.0)
            solver.trace_frontier(adopt)
        else:
            self.refiner.run(options, self.steps.index if first else self.results.stack[-1], rest)
