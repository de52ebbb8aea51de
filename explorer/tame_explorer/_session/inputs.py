"""Where a session's data comes from: examples, and uploaded files."""

import logging
import weakref
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any, NamedTuple

import tame
from tame import io
from tame_explorer._engine import DATASETS, EXAMPLES, UNNAMED, credit, limits, read_sequences
from tame_explorer._jobs.budget import Pool, size_text
from tame_explorer._jobs.searching import MOST_RESIDUES, searched
from tame_explorer._jobs.worker import Task
from tame_explorer._session.records import Data, Outcome, Run

FETCHED = {name: f"{about}. {credit(name)}" for name, about in DATASETS.items()}


class Slot(NamedTuple):
    """`kind` names its reader, and `networks` are those that the reader is given.

    `label` has a place for a network's name.
    """

    label: str
    kind: str
    networks: str
    help: str


# In the order in which they are read, since each may need those above it.
SLOTS = {
    "g": Slot("Network G", "network", "", "Edges or a matrix; BioGRID, STRING, Cytoscape…"),
    "h": Slot("Network H", "network", "", "The second network. Either may be the larger."),
    "aliases_g": Slot(
        "Aliases of {g}", "aliases", "g", "Other ids and symbols: gene_info, STRING, UniProt or a table."
    ),
    "aliases_h": Slot("Aliases of {h}", "aliases", "h", "The same, for the second network."),
    "similarity": Slot("Prior", "similarity", "gh", "Optional: BLAST's scores, or orthologues."),
    "sequences_g": Slot(
        "Sequences of {g}", "sequences", "g", "Its proteins in FASTA, to be searched for you."
    ),
    "sequences_h": Slot(
        "Sequences of {h}",
        "sequences",
        "h",
        f"The same. Up to {MOST_RESIDUES // 10**6} million residues each.",
    ),
    "truth": Slot("Truth", "pairs", "gh", "Optional: true pairs, or two group tables at once."),
    "known": Slot("Known pairs", "pairs", "gh", "Every alignment keeps them, and they guide the rest."),
    "forbidden": Slot("Forbidden pairs", "pairs", "gh", "No alignment may have them."),
    "features_g": Slot("Features of {g}", "features", "g", "A row of numbers or categories for each node."),
    "features_h": Slot("Features of {h}", "features", "h", "The same columns, for the second network."),
    "annotations_g": Slot(
        "Annotations of {g}", "annotations", "g", "GAF, gene2go, or a table of genes and terms."
    ),
    "annotations_h": Slot("Annotations of {h}", "annotations", "h", "The same, for the second network."),
    "ontology": Slot(
        "Ontology", "ontology", "", "Optional: an OBO file, for the terms' words and ancestors."
    ),
    "expression": Slot("Expression", "expression", "gh", "GCT or a table, for either network."),
}
BIOLOGY_SLOTS = ("annotations_g", "annotations_h", "ontology", "expression")
PROBLEM_SLOTS = tuple(slot for slot in SLOTS if slot not in BIOLOGY_SLOTS)
# Options of both networks' reader, each with what `Network.unused` calls the thing that it keeps.
SWITCHES = {"weighted": "weights", "directed": "directions"}


def charge(holder: object, share: Pool, size: int, what: str) -> None:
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
        charge(self, share, size, name)
        self.name, self.size, self.share = name, size, share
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
        return task.turn("read", min(8 * self.size, task.most_memory))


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


# The command line's problems, each with the call that reads its files again under other switches.
READERS: weakref.WeakKeyDictionary[tame.Problem, Callable[..., tame.Problem]] = weakref.WeakKeyDictionary()
_fetched: weakref.WeakValueDictionary[str, tame.Problem] = weakref.WeakValueDictionary()


@cache
def _generated(name: str) -> tame.Problem:
    """A problem never changes, so all visitors share it."""
    return tame.example(name)


def example(name: str) -> Callable[[Task], Data]:
    def source(task: Task) -> Data:
        if name in FETCHED:
            with task.turn("fetch"):
                problem = _fetched.get(name) or tame.Problem(**_fetch(name, task))
            _fetched[name] = problem
            return Data(problem, name, f"problem = tame.Problem(**tame.fetch({name!r}))", name)
        if name not in EXAMPLES:
            raise tame.InputError(
                f"There is no example {name!r}. Choose from {', '.join([*EXAMPLES, *FETCHED])}."
            )
        return Data(_generated(name), name, f"problem = tame.example({name!r})", name)

    return source


def _fetch(name: str, task: Task) -> dict[str, Any]:
    try:
        return tame.fetch(name, **task.hooks)
    except tame.InputError as error:
        logging.getLogger("tame_explorer").warning("%s", error)  # it names the server's folders and proxies
        raise tame.InputError(
            f"The server could not download {name}. Whoever runs it can see why with “tame fetch {name}”. "
            "The generated examples need no download."
        ) from None


def _read_entry(slot: str, entry: Entry, networks: Sequence[tame.Network], task: Task) -> Entry:
    kind = SLOTS[slot].kind
    reader: Any = read_sequences if kind == "sequences" else getattr(io, f"read_{kind}")
    try:
        with entry.received.turn(task):
            read = reader(entry.received.source, *networks, **entry.overrides, **task.hooks)
        if kind == "sequences":  # they may have been packed
            charge(read, entry.received.share, sum(map(len, read.residues)), entry.received.name)
    except (tame.InputError, tame.TooLarge) as error:
        return replace(entry, error=str(error))
    return replace(entry, value=read)


def _network_in(held: Mapping[str, Entry], side: str) -> tame.Network | None:
    """An uploaded network, with its aliases once they have been read."""
    network, aliases = (held[slot].value if slot in held else None for slot in (side, f"aliases_{side}"))
    return aliases.network if aliases else network


def replaced(held: Mapping[str, Entry], slot: str, entry: Entry | None) -> dict[str, Entry]:
    """With one slot filled or emptied. What was joined to a network that changes must be read again."""
    side = slot[-1] if SLOTS[slot].kind in ("network", "aliases") else "neither"
    others = {
        name: other.unread if side in SLOTS[name].networks else other
        for name, other in held.items()
        if name != slot
    }
    return others | ({slot: entry} if entry else {})


def read_waiting(
    entries: Mapping[str, Entry], problem: tame.Problem | None, task: Task
) -> Iterator[tuple[str, Entry]]:
    """Read each entry whose networks are there. Those of the biology are the `problem`'s."""
    held = dict(entries)
    for slot in (slot for slot in SLOTS if slot in entries and entries[slot].waits):
        networks: list[Any] = [
            getattr(problem, side, None) if slot in BIOLOGY_SLOTS else _network_in(held, side)
            for side in SLOTS[slot].networks
        ]
        if all(network is not None for network in networks):
            held[slot] = _read_entry(slot, held[slot], networks, task)
            yield slot, held[slot]


def has(network: tame.Network, switch: str) -> bool:
    """Whether its source has weights, or directions, used or not."""
    return getattr(network, switch) or SWITCHES[switch] in network.unused


def changes(network: tame.Network, switches: Mapping[str, bool]) -> dict[str, bool]:
    """The switches under which it would be read otherwise than it was."""
    return {name: on for name, on in switches.items() if has(network, name) and on != getattr(network, name)}


def would_change(problem: tame.Problem, switches: Mapping[str, bool]) -> bool:
    return bool(changes(problem.g, switches) or changes(problem.h, switches))


def from_files(files: dict[str, Entry], share: Pool, switches: Mapping[str, bool], task: Task) -> Data:
    for side in "gh":
        if changed := changes(files[side].value, switches):
            files = replaced(files, side, Entry(files[side].received, files[side].overrides | changed))
    files = files | dict(read_waiting(files, None, task))
    if errors := [entry.error for entry in files.values() if entry.error]:
        raise tame.InputError(errors[0])
    parts: dict[str, Any] = {
        slot: files[slot].value for slot in ("similarity", "truth", "known", "forbidden") if slot in files
    }
    if "features_g" in files:
        parts["features"] = files["features_g"].value, files["features_h"].value
    if "sequences_g" in files:
        parts["similarity"] = searched(files["sequences_g"].value, files["sequences_h"].value, task)
    problem = charged(tame.Problem(_network_in(files, "g"), _network_in(files, "h"), **parts), share)
    return Data(
        problem, "your files", _code(files), files=files, read_again=partial(from_files, files, share)
    )


def _code(files: Mapping[str, Entry]) -> str:
    lines, arguments = [], ["g", "h"]
    for slot in (slot for slot in PROBLEM_SLOTS if slot in files and SLOTS[slot].kind != "sequences"):
        _, kind, networks, _ = SLOTS[slot]
        call = files[slot].code(f"read_{kind}", *networks)
        lines.append(f"{networks} = {call}.network" if kind == "aliases" else f"{slot} = {call}")
        if kind in ("similarity", "pairs"):
            arguments.append(f"{slot}={slot}")
    if "features_g" in files:
        arguments.append("features=(features_g, features_h)")
    if "sequences_g" in files:
        arguments.append(f"sequences={tuple(files[f'sequences_{side}'].received.name for side in 'gh')!r}")
    return "\n".join([*lines, f"problem = tame.Problem({', '.join(arguments)})"])


def given(problem: tame.Problem, read: Callable[..., tame.Problem] | None = None) -> Data:
    """A problem that was made in Python, or by the command line, which can `read` its files again."""

    def read_again(switches: Mapping[str, bool], task: Task) -> Data:
        assert read
        wanted = {name: getattr(problem.g, name) or getattr(problem.h, name) for name in SWITCHES}
        with task.turn("read"):
            return given(read(**wanted | dict(switches)), read)

    names = problem.g.name, problem.h.name
    title = "your networks" if UNNAMED in names else " and ".join(names)
    return Data(problem, title, read_again=read_again if read else None)


def charged(problem: tame.Problem, share: Pool) -> tame.Problem:
    """Count a visitor's own problem, with the indexes that steps will build, against their share."""
    size = sum(150 * net.n_nodes + 50 * net.n_edges + 100 * net.n_triangles for net in (problem.g, problem.h))
    size += 0 if problem.similarity is None else 40 * problem.similarity.nnz
    size += sum(side.nbytes for side in problem.features or ())
    size += sum(100 * len(ids) for net in (problem.g, problem.h) for ids in net.aliases.values())
    charge(problem, share, size, "these networks")
    return problem


def imported(problem: tame.Problem, received: Received, task: Task) -> Run:
    """Another aligner's pairs."""
    with received.turn(task):
        alignment = tame.Alignment.from_pairs(problem, received.source)
        alignment.scores  # noqa: B018  (counted here, and not on the page's thread)
    return Run(received.name, Outcome(alignment, file=received.name))
