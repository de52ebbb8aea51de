"""Join the ids in a table to the nodes of the networks."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from tame._base.errors import InputError
from tame._base.network import Network
from tame._base.report import examples, leave_out
from tame.io._joining.ids import AMBIGUOUS, ANY_CASE, BARE, EXACT, UNKNOWN, Index, fold
from tame.io._text.columns import Column, distinct
from tame.io._text.document import Reading
from tame.kernels.jit import Array

K = TypeVar("K")
T = TypeVar("T")

_TRIED = 200
_INDEXES: WeakKeyDictionary[Network, Index] = WeakKeyDictionary()  # aliases take seconds to index
NOT_IN_NETWORK = {1: "an id that is not in the network", 2: "an id that is not in its network"}
_LONE_NODES = (
    " If they are nodes with no edge, list each in its network's file: as an edge to itself, or alone on a "
    "row if the rows are a node, a type and a node."
)
_SHORTENED = "once prefixes, versions and isoforms are set aside"
_IGNORING = {ANY_CASE: "case is ignored", BARE: "prefixes, versions and case are ignored"}


class Nodes:
    """Finds a network's nodes by label or alias. Files hold text, so the id "7" also finds the node 7."""

    def __init__(self, network: Network) -> None:
        self.network = network

    @cached_property
    def _index(self) -> Index:
        network = self.network
        index = _INDEXES.get(network)
        if index is None or index.aliases is not network.aliases:
            index = Index(network.labels, network.aliases)
            if network.aliases:
                _INDEXES[network] = index
        return index

    def find(self, ids: Sequence[Any], level: int = EXACT) -> Array:
        """Each id's position; or `UNKNOWN`, or `AMBIGUOUS`."""
        return self.trace(ids, level)[0]

    def may_name(self, cells: Sequence[Any]) -> Array:
        """Which cells are worth looking up. For long tables, most of whose rows are about other species."""
        return Column.of(cells).where(lambda cell: self._index.may_name(str(cell)))

    def trace(self, ids: Sequence[Any], level: int = EXACT) -> tuple[Array, dict[str, list[int]]]:
        """The same, and which of the ids were found by each kind of alias ("" for a shortened label)."""
        index = self.network.index
        found = np.fromiter((index.get(id_, UNKNOWN) for id_ in ids), np.int32, len(ids))
        if (found >= 0).all():
            return found, {}
        texts = ["" if id_ is None else str(id_) for id_ in ids]
        kinds, step = self._index.kinds, len(texts) // _TRIED + 1

        def share(kind: str, level: int) -> int:
            return sum(kinds[kind].find(text, level) >= 0 for text in texts[::step])

        # The kind that knows most ids goes first. Kinds share numbers by chance, so only it may name those.
        # There may be a hundred kinds, so those that know none of a sample are only asked for ids as written.
        shares = {"": 0}
        if self.network.aliases:
            shares = {kind: share(kind, EXACT if kind else level) for kind in kinds}
            if level > EXACT and 2 * max(shares.values()) < len(texts[::step]):
                shares = {kind: share(kind, level) for kind in kinds}
        order = sorted(shares, key=lambda kind: -shares[kind])
        words = np.array([not text.isdigit() for text in texts])
        found[~words & bool(order[0])] = UNKNOWN
        ways = {}
        for kind in order:
            places = np.flatnonzero((found == UNKNOWN) & (words | (kind == order[0]))).tolist()
            among = kinds[kind]
            found[places] = [
                among.find(texts[i], level) if shares[kind] or not kind else among.as_written(texts[i])
                for i in places
            ]
            joined = (i for i in places if found[i] >= 0)
            ways[kind] = [i for i in joined if fold(texts[i]) != fold(str(self.network.labels[found[i]]))]
        return found, ways

    def explain(self, reading: Reading, ids: Sequence[Any], level: int) -> None:
        """Say which ids joined in a roundabout way, and which could mean several nodes."""
        (found, ways), name = self.trace(ids, level), self.network.name
        if lead := next(iter(ways), ""):
            self._doubt_numbers(reading, [text for text in map(str, ids) if text.isdigit()], lead)
        for kind, places in ways.items():
            if places:
                way = f"by their aliases ({kind})" if kind else _SHORTENED
                first = f"{examples([ids[places[0]]])} is {examples([self.network.labels[found[places[0]]]])}"
                reading.report.notes.append(f"{len(places):,} ids join {name} {way}: {first}.")
        if len(unsure := np.flatnonzero(found == AMBIGUOUS)):
            reading.report.warnings.append(
                f"Ambiguous ids, which could mean several nodes of {name}, were left out "
                f"({len(unsure):,}, such as {examples(ids[i] for i in unsure.tolist())})."
            )

    def _doubt_numbers(self, reading: Reading, numbers: list[str], lead: str) -> None:
        """Ask if another kind of alias knows as many of the numbers as `lead`, and means other nodes."""
        taken = self.network.aliases[lead]
        known = taken.keys() & numbers
        for kind, other in self.network.aliases.items():
            unlike = sorted(number for number in known if other.get(number, taken[number]) != taken[number])
            if unlike and len(other.keys() & numbers) == len(known):
                doubt = (
                    f"numbers join {self.network.name} equally well as {lead} and as {kind}, "
                    f"which disagree on {len(unlike):,} (such as {examples(unlike)})."
                )
                if len(unlike) > len(known) / 20:  # fewer, and they are two sources of one kind of id
                    raise reading.error(f"its {doubt} Give aliases of only the kind that is meant.")
                reading.report.warnings.append(f"The {doubt} They were taken as {lead}.")


def any_node(networks: Sequence[Network], ids: Sequence[Any]) -> bool:
    return any((Nodes(network).find(ids, BARE) != UNKNOWN).any() for network in networks)


def strictest(reading: Reading, attempt: Callable[[int], tuple[int, T]], total: int) -> tuple[int, int, T]:
    """Try ever looser comparisons. `attempt` returns how many of `total` rows joined, and its result.

    Returns the level that was used, and what `attempt` returned for it.
    A looser one is used only if it at least doubles the rows: in some species case tells genes apart.
    """
    level, best = EXACT, attempt(EXACT)
    for looser in (ANY_CASE, BARE):
        if best[0] == total or (looser == BARE and best[0] > total / 2):
            break
        reading.tick()
        other = attempt(looser)
        if other[0] > best[0] and other[0] >= 2 * best[0]:
            level, best = looser, other
        elif other[0] > best[0] and looser == ANY_CASE:
            reading.report.warnings.append(
                f"{other[0] - best[0]:,} more rows would join if case were ignored. They were left out."
            )
    if level != EXACT:
        reading.report.warnings.append(
            f"The ids join only if {_IGNORING[level]}, so they were joined that way."
        )
    return level, *best


def no_join(reading: Reading, columns: Sequence[Iterable[Any]], networks: Sequence[Network]) -> InputError:
    in_file = " and ".join(examples(value for value in ids if value != "") for ids in columns)
    nodes = "; ".join(f"{network.name} has {examples(network.labels)}" for network in networks)
    return reading.error(
        f"its ids do not join the network{'s' * (len(networks) > 1)}. The file has {in_file}; {nodes}. "
        "Use the same kind of id in all files, or give aliases that lead from one kind to the other."
    )


def join_rows(reading: Reading, columns: Mapping[K, Column], network: Network) -> tuple[K, Array]:
    """The one of `columns` that names the most nodes, and each row's node, or a negative number."""
    nodes = Nodes(network)
    plain = {name: len(network.index.keys() & column.values) for name, column in columns.items()}
    if plain[most := max(plain, key=plain.__getitem__)] > network.n_nodes / 2:
        columns = {most: columns[most]}

    def attempt(level: int) -> tuple[int, tuple[K, Array]]:
        found = {name: nodes.find(column.values, level) for name, column in columns.items()}
        best = max(found, key=lambda name: len(distinct(found[name][found[name] >= 0])))
        positions = found[best][columns[best].codes]
        return int((positions >= 0).sum()), (best, positions)

    level, count, (best, positions) = strictest(reading, attempt, max(map(len, columns.values())))
    if not count:
        raise no_join(reading, [column.values for column in columns.values()][:3], [network])
    nodes.explain(reading, columns[best].values, level)
    count_joined(reading, positions >= 0, [columns[best]], network.name)
    return best, positions


def count_joined(reading: Reading, joined: Array, columns: Sequence[Column], what: str) -> None:
    """Report how many rows joined, and a few that did not."""
    report, count = reading.report, int(joined.sum())
    lost = np.flatnonzero(~joined)
    report.counts["rows_joined"] = count
    leave_out(report, NOT_IN_NETWORK[len(columns)], len(lost))
    if len(lost):
        shown = dict.fromkeys(
            " with ".join(examples([c[row]]) for c in columns) for row in lost[:200].tolist()
        )
        # A file of embeddings is of a whole proteome, so most of its rows may well be of other proteins.
        listed = report.kind in ("pairs", "features") and report.format != "hdf5"
        serious = listed or (count < len(lost) and report.kind == "similarity")
        way_out = _LONE_NODES if listed else ""
        (report.warnings if serious else report.notes).append(
            f"{count:,} of {count + len(lost):,} rows join {what}. "
            f"Some that do not: {', '.join(list(shown)[:3])}.{way_out}"
        )


def join_pairs(
    reading: Reading, first: Column, second: Column, g: Network, h: Network
) -> tuple[Array, Array]:
    """Join each row to both networks. Return those that joined, and their positions in G and H."""
    in_g, in_h = Nodes(g), Nodes(h)

    def attempt(level: int) -> tuple[int, tuple[Array, Array, int]]:
        ahead = np.column_stack(
            [in_g.find(first.values, level)[first.codes], in_h.find(second.values, level)[second.codes]]
        )
        forward = (ahead[:, 0] >= 0) & (ahead[:, 1] >= 0)
        if forward.all():
            return int(forward.sum()), (ahead, forward, 0)
        back = np.column_stack(
            [in_g.find(second.values, level)[second.codes], in_h.find(first.values, level)[first.codes]]
        )
        turn = (back[:, 0] >= 0) & (back[:, 1] >= 0)
        # Where names are shared, a row may join the wrong way round by chance, so the file turns as a whole.
        if ((ahead >= 0) & (back[:, ::-1] >= 0)).any():
            turn = np.full(len(first), turn.sum() > forward.sum())
        pairs = np.where(turn[:, None], back, ahead)
        if not forward.any() and turn.any():
            pairs = back
        joined = (pairs[:, 0] >= 0) & (pairs[:, 1] >= 0)
        return int(joined.sum()), (pairs, joined, int((turn & joined).sum()))

    level, count, (pairs, joined, turned) = strictest(reading, attempt, len(first))
    if not count:
        raise no_join(reading, [first.values, second.values], [g, h])
    report = reading.report
    if turned == count:
        report.warnings.append(
            f"The columns are swapped: the first names nodes of {h.name}. They were reversed."
        )
    elif turned:
        report.notes.append(f"{turned:,} rows have their sides swapped, and were reversed.")
    for nodes, column in zip(
        (in_g, in_h), (second, first) if turned > count / 2 else (first, second), strict=True
    ):
        nodes.explain(reading, column.values, level)
    known = (pairs >= 0).sum(axis=0)
    report.counts |= {"rows_in_g": int(known[0]), "rows_in_h": int(known[1])}
    count_joined(reading, joined, [first, second], "both networks")
    return joined, pairs[joined]
