"""Where a session's data comes from: examples, and uploads that are read as they arrive."""

import weakref
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any, NamedTuple

import tame
from tame import io
from tame_explorer._engine import DATASETS, EXAMPLES, credit, limits
from tame_explorer._jobs.budget import Pool, size_text
from tame_explorer._jobs.worker import Task
from tame_explorer._session.records import Data, Notice, Outcome, Run
from tame_explorer._session.session import Session

FETCHED = {name: f"{about}. {credit(name)}" for name, about in DATASETS.items()}


class Slot(NamedTuple):
    """`kind` names its reader, and `networks` are those that the reader is given."""

    label: str
    kind: str
    networks: str
    help: str


# In the order in which they are read, since each may need those above it.
SLOTS = {
    "g": Slot("Network G", "network", "", "Edges or a matrix; BioGRID, STRING, Cytoscape…"),
    "h": Slot("Network H", "network", "", "The second network. Either may be the larger."),
    "aliases_g": Slot(
        "Aliases of G", "aliases", "g", "Other ids and symbols: gene_info, STRING, UniProt or a table."
    ),
    "aliases_h": Slot("Aliases of H", "aliases", "h", "The same, for the second network."),
    "similarity": Slot("Prior", "similarity", "gh", "Optional: BLAST's scores, or orthologues."),
    "truth": Slot("Truth", "pairs", "gh", "Optional: true pairs, or two group tables at once."),
    "known": Slot("Known pairs", "pairs", "gh", "Every alignment keeps them, and they guide the rest."),
    "forbidden": Slot("Forbidden pairs", "pairs", "gh", "No alignment may have them."),
    "features_g": Slot("Features of G", "features", "g", "A row of numbers or categories for each node."),
    "features_h": Slot("Features of H", "features", "h", "The same columns, for the second network."),
    "annotations_g": Slot(
        "Annotations of G", "annotations", "g", "GAF, gene2go, or a table of genes and terms."
    ),
    "annotations_h": Slot("Annotations of H", "annotations", "h", "The same, for the second network."),
    "ontology": Slot(
        "Ontology", "ontology", "", "Optional: an OBO file, for the terms' words and ancestors."
    ),
    "expression": Slot("Expression", "expression", "gh", "GCT or a table, for either network."),
}
BIOLOGY_SLOTS = ("annotations_g", "annotations_h", "ontology", "expression")
PROBLEM_SLOTS = tuple(slot for slot in SLOTS if slot not in BIOLOGY_SLOTS)
SWITCHES = ("weighted", "directed")  # parameters of the session, and options of both networks' reader


def _charge(holder: object, share: Pool, size: int, what: str) -> None:
    if not share.take(size):
        raise tame.TooLarge(
            f"The server has no room for {what} ({size_text(size)}). Remove a file, or try again later."
        )
    weakref.finalize(holder, share.give, size)


class Received:
    """Uploaded files, which count against the visitor's share of memory for as long as they are held."""

    def __init__(self, announced: Sequence[tuple[str, int]], share: Pool) -> None:
        if not 1 <= len(announced) <= 2 or min(size for _, size in announced) < 0:
            raise tame.InputError("Choose one file, or two group tables for a truth.")
        name, size = " and ".join(name for name, _ in announced), sum(size for _, size in announced)
        if size > limits.MAX_UPLOAD_BYTES:
            raise tame.TooLarge(
                f"{name} has {size / 1e6:,.0f} MB; uploads may have "
                f"{limits.MAX_UPLOAD_BYTES / 1e6:,.0f} MB. Compress it with gzip, "
                "or give its path to `tame explore`."
            )
        _charge(self, share, size, name)
        self.name, self.size = name, size
        self.files: list[io.Upload] = []

    @classmethod
    def of(cls, name: str, data: bytes, share: Pool) -> "Received":
        received = cls([(name, len(data))], share)
        received.files.append(io.Upload(name, data))
        return received

    @property
    def source(self) -> Any:
        return self.files[0] if len(self.files) == 1 else tuple(self.files)

    def turn(self, task: Task) -> Any:
        return task.turn("slow", min(8 * self.size, task.most_memory))


@dataclass(frozen=True, eq=False)
class Entry:
    """The upload in one slot. With neither `value` nor `error`, it has yet to be read."""

    received: Received
    overrides: dict[str, Any] = field(default_factory=dict)
    value: Any = None
    error: str = ""

    @property
    def unread(self) -> "Entry":
        return Entry(self.received, self.overrides)

    @property
    def waits(self) -> bool:
        return self.value is None and not self.error

    @property
    def warnings(self) -> list[str]:
        return [] if self.value is None else self.value.report.warnings

    def code(self, reader: str, *networks: str) -> str:
        """The call that reads it again. `repr` keeps a file's name a string, whatever is in it."""
        names = tuple(file.name for file in self.received.files)
        options = (f"{name}={value!r}" for name, value in self.overrides.items())
        source = repr(names[0] if len(names) == 1 else names)
        return f"tame.io.{reader}({', '.join([source, *networks, *options])})"


_fetched: weakref.WeakValueDictionary[str, tame.Problem] = weakref.WeakValueDictionary()


@cache
def _generated(name: str) -> tame.Problem:
    """A problem never changes, so all visitors share it."""
    return tame.example(name)


def example(name: str) -> Callable[[Task], Data]:
    def source(task: Task) -> Data:
        if name in FETCHED:
            with task.turn("large"):
                problem = _fetched.get(name) or tame.Problem(**tame.fetch(name, **task.hooks))
            _fetched[name] = problem
            return Data(problem, name, f"problem = tame.Problem(**tame.fetch({name!r}))", name)
        if name not in EXAMPLES:
            raise tame.InputError(
                f"There is no example {name!r}. Choose from {', '.join([*EXAMPLES, *FETCHED])}."
            )
        return Data(_generated(name), name, f"problem = tame.example({name!r})", name)

    return source


def read_entry(slot: str, entry: Entry, networks: Sequence[tame.Network], task: Task) -> Entry:
    try:
        with entry.received.turn(task):
            read = getattr(io, f"read_{SLOTS[slot].kind}")(
                entry.received.source, *networks, **entry.overrides, **task.hooks
            )
    except (tame.InputError, tame.TooLarge) as error:
        return replace(entry, error=str(error))
    return replace(entry, value=read)


def value(held: dict[str, Entry], slot: str) -> Any:
    """What was read from a slot, or None."""
    return held[slot].value if slot in held else None


def entries(session: Session, slot: str) -> dict[str, Entry]:
    return session.biology if slot in BIOLOGY_SLOTS else session.files


def network_in(held: dict[str, Entry], side: str) -> tame.Network | None:
    """An uploaded network, with its aliases once they have been read."""
    aliases = value(held, f"aliases_{side}")
    return aliases.network if aliases else value(held, side)


def put(session: Session, slot: str, entry: Entry | None) -> None:
    """Fill or empty a slot, then read whatever can now be read."""
    if session.activity == "load" and slot in BIOLOGY_SLOTS:  # it is meant for the problem that is coming
        session.when_free(partial(put, session, slot, entry))
    else:
        _replace(session, slot, entry)
        session.when_free(partial(read_pending, session))


def _replace(session: Session, slot: str, entry: Entry | None) -> None:
    side = slot[-1] if SLOTS[slot].kind in ("network", "aliases") else "neither"
    others = {
        name: other.unread if side in SLOTS[name].networks else other
        for name, other in entries(session, slot).items()
        if name != slot
    }
    held = others | ({slot: entry} if entry else {})
    session.param.update({"biology": held} if slot in BIOLOGY_SLOTS else {"files": held, "unloaded": True})


def receive(session: Session, slot: str, received: Received) -> None:
    session.slot = slot
    switched = {name: True for name in SWITCHES if getattr(session, name) and SLOTS[slot].kind == "network"}
    put(session, slot, Entry(received, switched))


def apply_switches(session: Session) -> None:
    """Read the uploaded networks again, with or without their weights and directions."""
    for side in "gh":
        if entry := session.files.get(side):
            kept = {name: given for name, given in entry.overrides.items() if name not in SWITCHES}
            overrides = kept | {name: True for name in SWITCHES if getattr(session, name)}
            if overrides != entry.overrides:
                _replace(session, side, Entry(entry.received, overrides))
    if any(entry.waits for entry in session.files.values()):
        session.when_free(partial(read_pending, session))


def read_pending(session: Session, then: Callable[[], Any] | None = None) -> None:
    held, problem = session.files | session.biology, session.data and session.problem
    waiting = [slot for slot in SLOTS if slot in held and held[slot].waits]

    def job(task: Task) -> None:
        for slot in waiting:
            networks: list[Any] = [
                getattr(problem, side, None) if slot in BIOLOGY_SLOTS else network_in(held, side)
                for side in SLOTS[slot].networks
            ]
            if all(network is not None for network in networks):
                held[slot] = read_entry(slot, held[slot], networks, task)
                task.post(store, slot, held[slot])

    def store(slot: str, entry: Entry) -> None:
        name = "biology" if slot in BIOLOGY_SLOTS else "files"
        session.param.update({name: getattr(session, name) | {slot: entry}})
        if entry.error:
            session.notice = Notice(entry.error)

    session.run("file", "Reading the files", job, then=then)


def files_wait(session: Session) -> bool:
    """Whether two networks have been uploaded that are not yet the problem."""
    return session.unloaded and {"g", "h"} <= set(session.files) and session.activity != "load"


def start(session: Session, action: Callable[[], Any]) -> None:
    """Step or solve. Whoever has just uploaded networks means those: load them if no work is lost."""
    work = len(session.frames) > 1 or session.refinements or session.pinned or session.runs[1:]
    if files_wait(session) and not (work or session.sweep or session.biology):
        load_files(session, action)
    else:
        action()


def load_files(session: Session, then: Callable[[], Any] | None = None) -> None:
    """Make the uploaded files the problem, once they have all been read."""

    def load() -> None:
        files = session.files
        if errors := [entry.error for entry in files.values() if entry.error]:
            session.notice = Notice(f"{errors[0]}\nReplace or remove that file, or change how it is read.")
        elif not {"g", "h"} <= set(files):
            session.notice = Notice("Choose a file for each of the two networks first.", "warn")
        elif ("features_g" in files) != ("features_h" in files):
            session.notice = Notice(
                "Features need a file for each network. Add the other, or remove this one.", "warn"
            )
        else:
            session.load(partial(_from_files, files, session.inputs), loaded)

    def loaded() -> None:
        session.tab = "matrix"
        warned = [(slot, text) for slot, entry in session.files.items() for text in entry.warnings]
        if warned and not session.notice:
            (slot, text), more = warned[0], f" ({len(warned) - 1} more on the Data tab.)" * (len(warned) > 1)
            show = partial(session.param.update, tab="data", slot=slot)
            session.notice = Notice(f"{SLOTS[slot].label}: {text}{more}", "warn", "See what was read", show)
        if then:
            notice = session.notice
            then()
            session.notice = session.notice or notice

    read_pending(session, load)


def _from_files(files: dict[str, Entry], share: Pool, task: Task) -> Data:
    lines = []
    for slot in (slot for slot in PROBLEM_SLOTS if slot in files):
        _, kind, networks, _ = SLOTS[slot]
        call = files[slot].code(f"read_{kind}", *networks)
        lines.append(f"{networks} = {call}.network" if kind == "aliases" else f"{slot} = {call}")
    given: dict[str, Any] = {
        slot: files[slot].value for slot in ("similarity", "truth", "known", "forbidden") if slot in files
    }
    arguments = ["g", "h", *(f"{slot}={slot}" for slot in given)]
    if "features_g" in files:
        given["features"] = files["features_g"].value, files["features_h"].value
        arguments.append("features=(features_g, features_h)")
    lines.append(f"problem = tame.Problem({', '.join(arguments)})")
    problem = tame.Problem(network_in(files, "g"), network_in(files, "h"), **given)
    return Data(charged(problem, share), "your files", "\n".join(lines))


def charged(problem: tame.Problem, share: Pool) -> tame.Problem:
    """Count a visitor's own problem, with the indexes that steps will build, against their share."""
    size = sum(150 * net.n_nodes + 50 * net.n_edges + 100 * net.n_triangles for net in (problem.g, problem.h))
    size += 0 if problem.similarity is None else 40 * problem.similarity.nnz
    size += sum(side.nbytes for side in problem.features or ())
    size += sum(100 * len(ids) for net in (problem.g, problem.h) for ids in net.aliases.values())
    _charge(problem, share, size, "these networks")
    return problem


def import_pairs(session: Session, received: Received) -> None:
    """Keep another aligner's pairs as a run."""
    problem = session.problem

    def job(task: Task) -> Run:
        with received.turn(task):
            alignment = tame.Alignment.from_pairs(problem, received.source)
            alignment.scores  # noqa: B018  (counted here, and not on the page's thread)
        return Run(received.name, Outcome(alignment, file=received.name))

    session.run("file", "Reading the pairs", job, session.keep)
