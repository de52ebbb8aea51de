"""The rows of a table of pairs that are meant: orthologues, of the right species, with one id a cell."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tame._base import limits
from tame._base.network import Network
from tame._base.report import examples, leave_out, reasons
from tame.io._formats.edges import complete_rows
from tame.io._joining.ids import BARE, EXACT
from tame.io._joining.nodes import Nodes
from tame.io._joining.sides import id_lists, joining_columns
from tame.io._text import layout, roles
from tame.io._text.columns import Column, distinct, pair_keys, share_codes
from tame.io._text.document import Reading
from tame.io._text.table import Table
from tame.kernels.jit import Array

_SPECIES = re.compile(r".*(species|organism|tax(on|onomy)?id).*|.*taxon\d?")
_NOT_ORTHOLOGUES = re.compile("paralog|gene_split|sibling|readthrough|^related|^region", re.I)


@dataclass(frozen=True)
class Rows:
    """Rows of two ids and a value, before they are joined.

    `kind` is what the source says of its values: "score", "evalue", only that they are a "value", or nothing.
    """

    first: Column
    second: Column
    values: Array
    kind: str | None = None
    lines: Array | None = None

    def take(self, rows: Array) -> "Rows":
        lines = None if self.lines is None else self.lines[rows]
        return Rows(self.first.take(rows), self.second.take(rows), self.values[rows], self.kind, lines)


def read_rows(table: Table, columns: Sequence[int], networks: Sequence[Network]) -> Rows:
    """The complete rows of two columns of names and perhaps one of numbers, with one id in each cell."""
    reading, nodes = table.document, [Nodes(network) for network in networks]
    others = [i for i in range(min(table.width, 100)) if i not in columns]
    species = [i for i in others if _SPECIES.fullmatch(layout.key(table.heading(i)))][:4]
    relation = [i for i in others if _is_relation(table, i)][:1]

    def sieve(cells: list[list[Any]]) -> Array:
        return np.all([nodes[0].may_name(ids) | nodes[1].may_name(ids) for ids in cells[:2]], axis=0)

    number = columns[2] if len(columns) > 2 else None
    (first, second, *tags), values, lines = table.read(
        [*columns[:2], *relation, *species], number, np.nan, sieve=sieve if nodes else None
    )
    table.warn_if_uneven()
    if nodes and "columns" in reading.options and table.width > 2:
        _check_asked(table, [first, second], nodes, columns)
    of_orthologues = bool(relation or species) or table.find("h?og|.*group") is not None
    keep = complete_rows(reading, first, second, lines, expected=table.width > 2 and of_orthologues)
    if relation:
        unlike = keep & tags.pop(0).where(lambda cell: _NOT_ORTHOLOGUES.search(str(cell)))
        leave_out(reading.report, "not orthologues", unlike.sum())
        keep &= ~unlike
    if not keep.any():
        raise reading.error(f"no row is left ({reasons(reading.report.filters)}).")
    rows, source = Rows(first, second, values, lines=lines), np.flatnonzero(keep)
    rows = rows if keep.all() else rows.take(source)
    if nodes:
        rows, repeated = _one_id_a_cell(reading, rows, nodes)
        if tags:
            rows = _one_pair_of_species(reading, rows, [tag.take(source[repeated]) for tag in tags], nodes)
    return rows


def _is_relation(table: Table, column: int) -> bool:
    """Whether a column says how two genes are related, in a table that is one of orthologues."""
    cells = set(layout.cells_of(table.sample, column))
    kinds = sum(bool(re.match("ortholog", cell, re.I) or _NOT_ORTHOLOGUES.search(cell)) for cell in cells)
    headed = table.find(".*homologytype|relationship") == column
    return (
        len(cells) < 12
        and kinds > len(cells) / 2
        and (headed or any(cell.lower().startswith("ortholog") for cell in cells))
    )


def _check_asked(table: Table, sides: list[Column], nodes: list[Nodes], columns: Sequence[int]) -> None:
    """If the user's columns name no node and others do, say which."""
    if all(any(side.may_name(column.values).any() for side in nodes) for column in sides):
        return
    if (better := joining_columns(table, list(columns[:2]), nodes)) and set(better) != set(columns[:2]):
        raise table.document.error(
            f"the columns with {examples(sides[0].values)} and {examples(sides[1].values)} do not join "
            "the networks. Others do: "
            f"set the columns option to {roles.option(*better, *columns[2:3])}."
        )


def _one_id_a_cell(reading: Reading, rows: Rows, nodes: list[Nodes]) -> tuple[Rows, Array]:
    """A row with lists of genes stands for all their pairs. Also returns the row that each came from."""
    source, sides = np.arange(len(rows.values)), [rows.first, rows.second]
    for side in (0, 1):
        lists = id_lists(sides[side].values, nodes)
        if any(len(ids) > 1 for ids in lists):
            reading.limit(
                int(np.array(list(map(len, lists)))[sides[side].codes].sum()), limits.MAX_ROWS, "pairs"
            )
            sides[side], places = sides[side].spread(lists)
            sides[1 - side], source = sides[1 - side].take(places), source[places]
    if len(source) == len(rows.values):
        return rows, source
    reading.report.notes.append(
        f"Cells list several genes, so {len(rows.values):,} rows make {len(source):,} pairs."
    )
    return replace(rows.take(source), first=sides[0], second=sides[1]), source


def _one_pair_of_species(reading: Reading, rows: Rows, tags: list[Column], nodes: list[Nodes]) -> Rows:
    """Keep the rows of the two species that join best. A rat's symbols would also join a mouse's network."""
    tagged = Column.of(zip(*(map(tag.values.__getitem__, tag.codes.tolist()) for tag in tags), strict=True))
    if len(tagged.values) < 2 and "species" not in reading.options:
        return rows
    ahead, back = _joined_both_ways(rows, nodes)
    lead = np.bincount(tagged.codes, (ahead >= 0).astype(int) - (back >= 0))  # of each tag, as it is written
    species = tagged.map(_species_name)  # the same two may also be listed the other way round
    best = _choose_species(reading, species, np.where(lead[tagged.codes] >= 0, ahead, back), rows.values)
    if best is None:
        return rows
    keep = species.where(best.__eq__)
    leave_out(reading.report, "other species", np.count_nonzero(~keep))
    if len(orders := distinct(tagged.codes[keep])) == 2 and len(tags) > 1:
        names, ends = share_codes(rows.first, rows.second)
        ends = np.where((tagged.codes == orders[lead[orders].argmax()])[:, None], ends, ends[:, ::-1])
        rows = replace(rows, first=Column(names, ends[:, 0]), second=Column(names, ends[:, 1]))
    return rows.take(np.flatnonzero(keep))


def _joined_both_ways(rows: Rows, nodes: list[Nodes]) -> tuple[Array, Array]:
    """Each row's pair as a key, as it is written and reversed."""
    for level in (EXACT, BARE):
        (g1, g2), (h1, h2) = (
            [n.find(c.values, level)[c.codes] for c in (rows.first, rows.second)] for n in nodes
        )
        ahead, back = pair_keys(g1, h2), pair_keys(g2, h1)
        if max(ahead.max(), back.max()) >= 0:
            break
    return ahead, back


def _species_name(tags: tuple[Any, ...]) -> str:
    names = sorted(set(map(str, tags)))
    taxa = [taxon[1] for name in names if (taxon := re.fullmatch(r"(?:\w+:)?(\d+)", name))]
    return ",".join(taxa or names)


def _choose_species(reading: Reading, species: Column, keys: Array, values: Array) -> str | None:
    """Those that were asked for, or else those with the most pairs. None stands for all."""
    joined = {name: species.where(name.__eq__) & (keys >= 0) for name in species.tally(keys >= 0)}
    counts = {name: len(distinct(keys[rows])) for name, rows in joined.items()}
    found = reading.report.found["species"] = dict(sorted(counts.items(), key=lambda item: -item[1]))
    asked = reading.choose("species", next(iter(found), "all"))
    if asked.lower() == "all":
        return None
    wanted = set(re.split(r"\s*,\s*", asked.lower()))
    best = next((name for name in found if wanted <= set(name.lower().split(","))), None)
    if best is None:
        raise reading.error(
            f"no row of {asked} joins. Set the species option to one of {examples(['all', *found], 10)}."
        )
    rivals = [name for name in found if name != best and found[name] >= found[best] / 2]
    if not rivals or "species" in reading.options:
        return best

    def scored(name: str) -> set[tuple[int, float]]:
        return set(zip(keys[joined[name]].tolist(), values[joined[name]].tolist(), strict=True))

    if tied := [name for name in rivals if found[name] == found[best] and scored(name) != scored(best)]:
        offer = " or ".join([best, *tied[:3]])
        raise reading.error(f"several species join equally well. Set the species option to {offer}.")
    reading.report.warnings.append(
        f"The rows of species {best} join best, and were kept. "
        f"For others, set the species option to {' or '.join(rivals[:3])}."
    )
    return best
