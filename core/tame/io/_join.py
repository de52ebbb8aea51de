"""Join the ids in a table to the nodes of the networks."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from tame._base.errors import InputError
from tame._base.network import Network
from tame._base.report import examples, leave_out
from tame.io._text.columns import Column
from tame.io._text.document import Reading
from tame.kernels.jit import Array

T = TypeVar("T")

# Ever looser ways to compare ids. Each tries the stricter ones first.
EXACT, ANY_CASE, BARE = range(3)
_IGNORING = {ANY_CASE: "case is ignored", BARE: "prefixes, versions and case are ignored"}


class Nodes:
    """Finds a network's nodes by id. Files hold text, so the id "7" also finds the node 7."""

    def __init__(self, network: Network) -> None:
        self.network = network

    def find(self, ids: Sequence[Any], level: int = EXACT) -> Array:
        """Each id's position, or -1."""
        index = self.network.index
        found = np.fromiter((index.get(id_, -1) for id_ in ids), np.int32, len(ids))
        for i in np.flatnonzero(found < 0).tolist():
            if ids[i] is not None:
                found[i] = self._search(str(ids[i]), level)
        return found

    def _search(self, text: str, level: int) -> int:
        found = self._by_text.get(text, -1)
        if found < 0 and "'" in text:  # it may be the one that keeps a name as text in a spreadsheet
            found = self._by_text.get(text.removeprefix("'").replace(";'", ";"), -1)
        if found < 0 and level >= ANY_CASE:
            found = self._by_case.get(_fold(text), -1)
        if found < 0 and level >= BARE:
            hits = (self._by_case.get(form, -1) for form in _bare_forms(text))
            found = next((hit for hit in hits if hit >= 0), self._by_bare.get(_fold(text), -1))
        return found

    @cached_property
    def _by_text(self) -> dict[str, int]:
        return self._index(lambda text: {text, unicodedata.normalize("NFC", text).replace("\xa0", " ")})

    @cached_property
    def _by_case(self) -> dict[str, int]:
        return self._index(lambda text: [_fold(text)])

    @cached_property
    def _by_bare(self) -> dict[str, int]:
        return self._index(_bare_forms)

    def _index(self, forms: Callable[[str], Iterable[str]]) -> dict[str, int]:
        index: dict[str, int] = {}
        for position, label in enumerate(self.network.labels):
            for form in forms(str(label)):
                if index.setdefault(form, position) != position:
                    index[form] = -1  # two nodes would do, so neither does
        return index


def _fold(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


def _bare_forms(text: str) -> list[str]:
    """The ids inside sp|P12345|NAME, uniprotkb:P12345, 9606.ENSP0001 or NP_0001.2."""
    parts = re.sub(r"^gi\|\d+\|", "", _fold(text)).split("|")
    parts = [re.sub(r"^[a-z][^:]*:|^\d+\.(?=[a-z])", "", part) for part in parts[len(parts) > 2 :]]
    return [form for part in parts for form in (part, re.sub(r"\.\d+$", "", part)) if form]


def strictest(reading: Reading, attempt: Callable[[int], tuple[int, T]], total: int) -> tuple[int, T]:
    """Try ever looser comparisons. `attempt` returns how many of `total` rows joined, and its result.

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
    return best


def no_join(reading: Reading, columns: Sequence[Iterable[Any]], networks: Sequence[Network]) -> InputError:
    in_file = " and ".join(examples(value for value in ids if value != "") for ids in columns)
    nodes = "; ".join(f"{network.name} has {examples(network.labels)}" for network in networks)
    return reading.error(
        f"its ids do not join the network{'s' * (len(networks) > 1)}. The file has {in_file}; {nodes}. "
        "Use the same kind of id in all files, or set the columns option."
    )


def join_pairs(
    reading: Reading, first: Column, second: Column, rows: Array, g: Network, h: Network
) -> tuple[Array, Array]:
    """Join `rows` (a mask) to both networks. Return the rows that joined, and their positions in G and H."""
    in_g, in_h = Nodes(g), Nodes(h)

    def attempt(level: int) -> tuple[int, tuple[Array, Array, int]]:
        ahead = np.column_stack(
            [in_g.find(first.values, level)[first.codes], in_h.find(second.values, level)[second.codes]]
        )
        forward = rows & (ahead >= 0).all(axis=1)
        if forward.sum() == rows.sum():
            return int(forward.sum()), (ahead, forward, 0)
        back = np.column_stack(
            [in_g.find(second.values, level)[second.codes], in_h.find(first.values, level)[first.codes]]
        )
        turn = rows & (back >= 0).all(axis=1)
        # Where names are shared, a row may join the wrong way round by chance, so the file turns as a whole.
        if ((ahead >= 0) & (back[:, ::-1] >= 0)).any():
            turn = np.full(len(rows), turn.sum() > forward.sum())
        pairs = np.where(turn[:, None], back, ahead)
        if not forward.any() and turn.any():
            pairs = back
        joined = rows & (pairs >= 0).all(axis=1)
        return int(joined.sum()), (pairs, joined, int((turn & joined).sum()))

    total = int(rows.sum())
    count, (pairs, joined, turned) = strictest(reading, attempt, total)
    if not count:
        raise no_join(reading, [first.values, second.values], [g, h])
    report = reading.report
    if turned == count:
        report.warnings.append(
            f"The columns are swapped: the first names nodes of {h.name}. They were reversed."
        )
    elif turned:
        report.notes.append(f"{turned:,} rows have their sides swapped, and were reversed.")
    known = (pairs[rows] >= 0).sum(axis=0)
    report.counts |= {"rows_in_g": int(known[0]), "rows_in_h": int(known[1]), "rows_joined": count}
    leave_out(report, "an id that is not in its network", total - count)
    if count < total:
        lost = int((rows & ~joined).argmax())
        serious = report.kind == "pairs" or count < total / 2
        (report.warnings if serious else report.notes).append(
            f"{count:,} of {total:,} rows join both networks. "
            f"One that does not: {examples([first[lost], second[lost]])}."
        )
    return joined, pairs[joined]
