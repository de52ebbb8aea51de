"""A table of pairs: which columns name the nodes of G and of H, and which rows and ids are meant."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from tame._base import limits
from tame._base.network import Network
from tame._base.report import examples, leave_out
from tame.io._formats.edges import complete_rows
from tame.io._ids import ANY_CASE, BARE, EXACT
from tame.io._join import Nodes
from tame.io._text import layout, roles
from tame.io._text.columns import Column, distinct, share_codes
from tame.io._text.document import Reading
from tame.io._text.table import Table
from tame.kernels.jit import Array

_ENOUGH = 1000  # rows that join, from which the columns are chosen
_SPECIES = re.compile(r".*(species|organism|tax(on|onomy)?id).*|.*taxon\d?")
_NEVER_NODES = re.compile(
    r"(.*tax(on|onomy)?(id)?|.*group(id)?|index|row|unnamed0|[qs]?(len|length|start|end))\d?"
)
_NOT_ORTHOLOGUES = re.compile("paralog|gene_split|sibling|readthrough|^related|^region", re.I)


@dataclass(frozen=True)
class Rows:
    """Rows of two ids and a value, before they are joined. `kind` is what the values are, if known."""

    first: Column
    second: Column
    values: Array
    kind: str | None = None
    lines: Array | None = None

    def take(self, rows: Array) -> "Rows":
        lines = None if self.lines is None else self.lines[rows]
        return Rows(self.first.take(rows), self.second.take(rows), self.values[rows], self.kind, lines)


def name_columns(table: Table, networks: Sequence[Network]) -> list[int]:
    """The two columns that join the networks best. Without networks, or if none do, the likeliest."""
    guess = table.name_columns()
    if not networks or table.width < 3 or "columns" in table.document.options:
        return guess
    return _joining_columns(table, guess, [Nodes(network) for network in networks]) or guess


def _joining_columns(table: Table, guess: list[int], nodes: list[Nodes]) -> list[int] | None:
    tried = [i for i in range(min(table.width, 500)) if may_be_ids(table, i)]
    trusted = not table.header or bool(layout.paired_headings(table.header))
    if len(tried) < 2 or set(tried) == set(guess):
        return None
    columns = [[row[i] if i < len(row) else "" for row in table.sample] for i in guess]
    joined = [[side.find(cells) >= 0 for cells in columns] for side in nodes]
    if trusted and ((joined[0][0] & joined[1][1]) | (joined[0][1] & joined[1][0])).mean() > 0.95:
        return guess
    ways: dict[tuple[int, int], set[tuple[int, int]]] = {}
    rows = _joining_rows(table, tried, nodes)
    for level in (EXACT, ANY_CASE, BARE):
        looser = _pairs_by_columns(rows, nodes, level)
        if max(map(_coverage, looser.values()), default=0) >= 2 * max(
            map(_coverage, ways.values()), default=0
        ):
            ways = looser
    if not ways:
        return None
    usual = (min(guess), max(guess))
    best = max(ways, key=lambda way: (_coverage(ways[way]), way == usual))
    most = _coverage(ways[best])
    # Symbols and numbers of the same genes are one reading, not two.
    others = [way for way in ways if len(ways[way] & ways[best]) < min(len(ways[way]), len(ways[best])) / 2]
    if trusted and usual in others and _coverage(ways[usual]) >= most / 2:
        return guess
    rivals = sorted(
        (way for way in others if _coverage(ways[way]) >= 0.8 * most), key=lambda way: -_coverage(ways[way])
    )[:3]
    if rivals and not (trusted and best == usual):
        tie = _coverage(ways[rivals[0]]) == most
        options = []
        for way in [best, *rivals] if tie else rivals:
            score = roles.value_columns(table, way) if table.document.report.kind == "similarity" else []
            listed = ",".join(
                str(i + 1) for i in [*way, *(roles.by_heading(table, score, roles.SCORES) or score)[:1]]
            )
            options.append(f"{listed} for {' and '.join(roles.title(table, i) for i in way)}")
        if tie:
            raise table.document.error(
                "several columns join the networks equally well. "
                f"Set the columns option to {', or '.join(options)}."
            )
        table.document.report.warnings.append(
            "Other columns join nearly as well. "
            f"To use them, set the columns option to {', or '.join(options)}."
        )
    return guess if best == usual else list(best)


def may_be_ids(table: Table, column: int) -> bool:
    if not layout.is_numeric(table.sample, column):
        return True
    heading = layout.key("".join(table.header[column : column + 1]))
    numbering = bool(table.header) and not heading  # R's and pandas' row names
    return not (
        layout.has_fractions(table.sample, column)
        or numbering
        or roles.is_headed_as_value(table, column)
        or _NEVER_NODES.fullmatch(heading)
    )


def _joining_rows(table: Table, tried: list[int], nodes: list[Nodes]) -> dict[int, list[Any]]:
    """The first rows that name a node of each network. In a table of many species they may come late."""
    kept: dict[int, list[Any]] = {i: [] for i in tried}
    for _, block in table.chunks(tried):
        likely = [np.any([side.may_name(cells) for cells in block], axis=0) for side in nodes]
        places = np.flatnonzero(likely[0] & likely[1])
        for start in range(0, len(places), _ENOUGH):
            part = [[cells[row] for row in places[start : start + _ENOUGH].tolist()] for cells in block]
            found = [
                np.any([list(map(bool, _members(cells, side, BARE))) for cells in part], axis=0)
                for side in nodes
            ]
            for i, cells in zip(tried, part, strict=True):
                kept[i] += [cell for cell, joins in zip(cells, found[0] & found[1], strict=True) if joins]
            if len(kept[tried[0]]) >= _ENOUGH:
                return kept
    return kept


def _members(cells: list[Any], nodes: Nodes, level: int) -> list[list[int]]:
    """The nodes that each cell names."""
    column = Column.of(cells)
    lists = _lists(column.values, [nodes])
    found = iter(nodes.find([id_ for ids in lists for id_ in ids], level).tolist())
    members = [[node for node in [next(found) for _ in ids] if node >= 0] for ids in lists]
    return [members[code] for code in column.codes.tolist()]


def _pairs_by_columns(
    rows: dict[int, list[Any]], nodes: list[Nodes], level: int
) -> dict[tuple[int, int], set[tuple[int, int]]]:
    in_g, in_h = ({i: _members(cells, side, level) for i, cells in rows.items()} for side in nodes)
    ways = {}
    for i, j in combinations([i for i in rows if any(in_g[i]) or any(in_h[i])][:60], 2):
        both = [
            {(u, v) for us, vs in zip(in_g[a], in_h[b], strict=True) for u in us[:5] for v in vs[:5]}
            for a, b in ((i, j), (j, i))
        ]
        ways[i, j] = max(both, key=len)
    return {way: pairs for way, pairs in ways.items() if pairs}


def _coverage(pairs: set[tuple[int, int]]) -> int:
    return len({u for u, _ in pairs}) + len({v for _, v in pairs})


def _lists(cells: list[Any], nodes: Sequence[Nodes]) -> list[list[Any]]:
    """The ids in each cell. One that is a node's name, as ARG5,6 may be, is not a list."""
    lists = [[cell] for cell in cells]
    marked = [i for i, cell in enumerate(cells) if isinstance(cell, str) and ("," in cell or ";" in cell)]
    whole = np.any([side.find([cells[i] for i in marked]) >= 0 for side in nodes], axis=0) if marked else []
    for i, is_name in zip(marked, whole, strict=True):
        if not is_name:
            mark = r"\s*[,;]\s*" if re.fullmatch(r"[\d,; ]+", cells[i]) else r"\s*(?:;|,(?!\d\d?\b))\s*"
            lists[i] = [id_ for id_ in re.split(mark, cells[i]) if id_] or lists[i]
    return lists


def read_rows(table: Table, columns: Sequence[int], networks: Sequence[Network]) -> Rows:
    """The complete rows of two columns of names and perhaps one of numbers, with one id in each cell."""
    reading, nodes = table.document, [Nodes(network) for network in networks]
    others = [i for i in range(min(table.width, 100)) if i not in columns]
    species = [i for i in others if _SPECIES.fullmatch(layout.key("".join(table.header[i : i + 1])))][:4]
    relation = [i for i in others if _is_relation(table, i)][:1]

    def sieve(cells: list[list[Any]]) -> Array:
        return np.all([nodes[0].may_name(ids) | nodes[1].may_name(ids) for ids in cells[:2]], axis=0)

    number = columns[2] if len(columns) > 2 else None
    (first, second, *tags), values, lines = table.read(
        [*columns[:2], *relation, *species], number, sieve=sieve if nodes else None
    )
    table.warn_if_uneven()
    if nodes and "columns" in reading.options and table.width > 2:
        _check_asked(table, [first, second], nodes, columns)
    keep = complete_rows(
        reading,
        first,
        second,
        lines,
        expected=table.width > 2 and bool(relation or species or table.find("h?og|.*group") is not None),
    )
    if relation:
        unlike = keep & tags.pop(0).where(lambda cell: _NOT_ORTHOLOGUES.search(str(cell)))
        leave_out(reading.report, "not orthologues", unlike.sum())
        keep &= ~unlike
    rows, source = Rows(first, second, values, lines=lines), np.flatnonzero(keep)
    if not keep.all() and keep.any():
        rows = rows.take(source)
    elif not keep.any():
        raise reading.error(
            f"no row is left ({'; '.join(f'{n:,}: {why}' for why, n in reading.report.filters.items())})."
        )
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
    if (better := _joining_columns(table, list(columns[:2]), nodes)) and set(better) != set(columns[:2]):
        raise table.document.error(
            f"the columns with {examples(sides[0].values)} and {examples(sides[1].values)} do not join "
            "the networks. Others do: "
            f"set the columns option to {','.join(str(i + 1) for i in [*better, *columns[2:3]])}."
        )


def _one_id_a_cell(reading: Reading, rows: Rows, nodes: list[Nodes]) -> tuple[Rows, Array]:
    """A row with lists of genes stands for all their pairs. Also returns the row that each came from."""
    source, sides = np.arange(len(rows.values)), [rows.first, rows.second]
    for side in (0, 1):
        lists = _lists(sides[side].values, nodes)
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
    groups = Column.of(zip(*(map(tag.values.__getitem__, tag.codes.tolist()) for tag in tags), strict=True))
    if len(groups.values) < 2 and "species" not in reading.options:
        return rows
    for level in (EXACT, BARE):
        (g1, g2), (h1, h2) = (
            [side.find(c.values, level)[c.codes].astype(np.int64) for c in (rows.first, rows.second)]
            for side in nodes
        )
        joins = [(g1 >= 0) & (h2 >= 0), (g2 >= 0) & (h1 >= 0)]
        if joins[0].any() or joins[1].any():
            break
    counts = [np.bincount(groups.codes[way], minlength=len(groups.values)) for way in joins]
    # The same two species may also be listed the other way round.
    families: dict[str, list[int]] = defaultdict(list)
    for code in np.flatnonzero(counts[0] + counts[1]).tolist():
        names = sorted(set(map(str, groups.values[code])))
        taxa = [taxon[1] for name in names if (taxon := re.fullmatch(r"(?:\w+:)?(\d+)", name))]
        families[",".join(taxa or names)].append(code)
    keys = np.where(counts[0][groups.codes] >= counts[1][groups.codes], g1 << 32 | h2, g2 << 32 | h1)
    found = {
        name: len(distinct(keys[np.isin(groups.codes, codes) & (keys >= 0)]))
        for name, codes in families.items()
    }
    reading.report.found["species"] = found = dict(sorted(found.items(), key=lambda item: -item[1]))
    asked = reading.choose("species", next(iter(found), "all"))
    if asked.lower() == "all":
        return rows
    wanted = set(re.split(r"\s*,\s*", asked.lower()))
    best, *rivals = [name for name in found if wanted <= set(name.lower().split(","))] or [""]
    if not best:
        raise reading.error(
            f"no row of {asked} joins. Set the species option to one of {examples(['all', *found], 10)}."
        )
    rivals = [name for name in found if name != best and found[name] >= found[best] / 2]
    if rivals and "species" not in reading.options:
        reading.report.warnings.append(
            f"The rows of species {best} join best, and were kept. "
            f"For others, set the species option to {' or '.join(rivals[:3])}."
        )
    keep = np.isin(groups.codes, families[best])
    leave_out(reading.report, "other species", np.count_nonzero(~keep))
    lead = max(families[best], key=lambda code: counts[0][code] - counts[1][code])
    if len(families[best]) == 2 and len(tags) > 1:
        names, ends = share_codes(rows.first, rows.second)
        ends = np.where((groups.codes == lead)[:, None], ends, ends[:, ::-1])
        rows = replace(rows, first=Column(names, ends[:, 0]), second=Column(names, ends[:, 1]))
    return rows.take(np.flatnonzero(keep))
