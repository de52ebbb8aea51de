"""Which two columns of a table name the nodes of G and of H: those that join them."""

import re
from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np

from tame._base.network import Network
from tame.io._joining.ids import ANY_CASE, BARE, EXACT
from tame.io._joining.nodes import Nodes
from tame.io._text import layout, roles
from tame.io._text.columns import Column
from tame.io._text.table import Table

_ENOUGH = 1000  # rows that join, from which the columns are chosen
_NEARLY = 0.8  # of the best columns' nodes, from which other columns are worth a warning
_NEVER_NODES = re.compile(
    r"(.*tax(on|onomy)?(id)?|.*group(id)?|index|row|unnamed0|[qs]?(len|length|start|end))\d?"
)
_FASTA_HEADER = re.compile(r"(?=\S*\d)[^\s,;]+ [^\s,;]+ ")


def name_columns(table: Table, networks: Sequence[Network]) -> list[int]:
    """The two columns that join the networks best. Without networks, or if none do, the likeliest."""
    guess = table.name_columns()
    if table.width < 3 or "columns" in table.document.options:
        return guess
    if not networks:
        return _by_headings(table) or guess
    return joining_columns(table, guess, [Nodes(network) for network in networks]) or guess


def _by_headings(table: Table) -> list[int] | None:
    """For orthologues with no networks to join: GeneID and Other_GeneID, or the first two species."""
    keys = {i: layout.key(name) for i, name in enumerate(table.header[:100]) if may_be_ids(table, i)}
    tried = [i for i in keys if not re.fullmatch("h?og|.*(group|clade|species)", keys[i])]
    pairs = list(combinations(tried, 2)) if is_of_orthologues(table) else []
    matching = set(layout.heading_pairs(table.header))
    likely = [(i, j) for i, j in pairs if (i, j) in matching or keys[j].endswith(keys[i])]
    return next(map(list, likely + pairs), None)


def is_of_orthologues(table: Table) -> bool:
    sign = "ortholog|homolog|orthogroup|^hog$|^gene2speciestaxon"
    return any(re.search(sign, cell, re.I) for cell in table.header + table.sample[0])


def joining_columns(table: Table, guess: list[int], nodes: list[Nodes]) -> list[int] | None:
    """The columns that join the most nodes. If others join as many, in other pairs, the user is asked."""
    tried = [i for i in range(min(table.width, 500)) if may_be_ids(table, i)]
    if _joins_the_sample(table, guess, nodes):
        if (guess[0], guess[1]) in layout.heading_pairs(table.header):
            return guess
        tried = [i for i in tried if i in guess or _may_be_a_species(table, i, nodes)]
    if len(tried) < 2 or set(tried) == set(guess) or not (ways := _ways(table, tried, nodes)):
        return None
    usual = (min(guess), max(guess))
    best = max(ways, key=lambda way: (_coverage(ways[way]), way == usual, len(ways[way])))
    most, pairs = _coverage(ways[best]), ways[best]
    tied = [way for way in ways if (_coverage(ways[way]), len(ways[way])) == (most, len(pairs))]
    # Symbols and numbers of the same genes are one reading, not two.
    if tied := [way for way in tied if ways[way] != pairs or _score_of(table, way) != _score_of(table, best)]:
        offer = _offer(table, [best, *tied[:3]])
        raise table.document.error(f"several columns join the networks equally well. Set {offer}.")
    unlike = [way for way in ways if len(ways[way] & pairs) < len(ways[way]) / 2]
    if close := [way for way in unlike if _coverage(ways[way]) >= _NEARLY * most]:
        offer = _offer(table, close[:3])
        table.document.report.warnings.append(f"Other columns join nearly as well. To use them, set {offer}.")
    return guess if best == usual else list(best)


def _joins_the_sample(table: Table, names: list[int], nodes: list[Nodes]) -> bool:
    columns = [[row[i] if i < len(row) else "" for row in table.sample] for i in names]
    in_g, in_h = ([side.find(cells) >= 0 for cells in columns] for side in nodes)
    return bool(((in_g[0] & in_h[1]) | (in_g[1] & in_h[0])).mean() > 0.5)


def _may_be_a_species(table: Table, column: int, nodes: list[Nodes]) -> bool:
    """Beside two columns that join, numbers with no heading are values, even if some are also nodes."""
    cells = layout.cells_of(table.sample, column)
    named = bool(table.header) or not layout.is_numeric(table.sample, column)
    return named and any((side.find(cells) >= 0).any() for side in nodes)


def _ways(table: Table, tried: list[int], nodes: list[Nodes]) -> dict[tuple[int, int], set[tuple[int, int]]]:
    """The pairs of nodes that each two columns give. Looser ids count if they join twice as many."""
    rows, ways, most = _joining_rows(table, tried, nodes), {}, 0
    for level in (EXACT, ANY_CASE, BARE):
        looser = _pairs_by_columns(rows, nodes, level)
        if (reach := max(map(_coverage, looser.values()), default=0)) >= 2 * most:
            ways, most = looser, reach
    return ways


def _score_of(table: Table, way: tuple[int, int]) -> list[int]:
    """Only a heading can tie a score to a species."""
    return roles.by_heading(table, _offered_score(table, way), roles.SCORES)


def _offered_score(table: Table, way: tuple[int, int]) -> list[int]:
    return roles.score_columns(table, way)[:1] if table.document.report.kind == "similarity" else []


def _offer(table: Table, ways: list[tuple[int, int]]) -> str:
    return "the columns option to " + ", or ".join(
        f"{roles.option(*way, *_offered_score(table, way))} for {' and '.join(map(table.title, way))}"
        for way in ways
    )


def may_be_ids(table: Table, column: int) -> bool:
    if not layout.is_numeric(table.sample, column):
        return True
    heading = layout.key(table.heading(column))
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
    lists = id_lists(column.values, [nodes])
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


def id_lists(cells: list[Any], nodes: Sequence[Nodes]) -> list[list[Any]]:
    """The ids in each cell. One that is a node's name, as ARG5,6 may be, is not a list."""
    lists = [[cell] for cell in cells]
    marked = [i for i, cell in enumerate(cells) if isinstance(cell, str) and ("," in cell or ";" in cell)]
    marked = [i for i in marked if not _FASTA_HEADER.match(cells[i])]
    whole = np.any([side.find([cells[i] for i in marked]) >= 0 for side in nodes], axis=0) if marked else []
    for i, is_name in zip(marked, whole, strict=True):
        if not is_name:
            mark = r"\s*[,;]\s*" if re.fullmatch(r"[\d,; ]+", cells[i]) else r"\s*(?:;|,(?!\d\d?\b))\s*"
            lists[i] = [id_ for id_ in re.split(mark, cells[i]) if id_] or lists[i]
    return lists
