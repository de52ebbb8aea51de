"""Downloads from interaction databases: BioGRID, PSI-MITAB and STRING."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from tame._base.report import examples
from tame.io._formats.edges import Edges, edges_from_columns
from tame.io._text.columns import Column, share_codes
from tame.io._text.document import Reading
from tame.io._text.table import Table
from tame.kernels.jit import Array

# Each pair of columns: its heading, and its places in a file that has lost its header.
_BIOGRID_IDS = {
    "entrez": ("entrezgene", 1, 2),
    "biogrid": ("biogridid", 3, 4),
    "systematic": ("systematicname", 5, 6),
    "symbol": ("officialsymbol", 7, 8),
    "uniprot": ("swissprotaccessions", 23, 26),
}
# Genetic interaction and its commoner kinds, then colocalisation and functional association.
_NOT_PHYSICAL = re.compile(r"genetic|MI:(0208|079[4-9]|080[0-2]|093[0-7]|23[6-9]\d|2402|0403|2286)", re.I)
_PROTEIN = re.compile(r"^-?$|MI:032[679]|MI:0250|\((protein|peptide|gene)\)")
_STRING_THRESHOLD = 400  # STRING's own "medium confidence"


def read_biogrid(table: Table) -> Edges:
    document = table.document

    def locate(heading: str, *usual: int) -> list[int]:
        patterns = [heading] if len(usual) == 1 else [f"{heading}interactor{side}" for side in "ab"]
        found = [i for i in map(table.find, patterns) if i is not None] if table.header else list(usual)
        if len(found) < len(usual) or max(found) >= table.width:
            raise document.error(
                f"this BioGRID table has no '{heading}' column. Use TAB2 or TAB3 whole, or set the format "
                "option to table and the columns option to the two interactors."
            )
        return found

    ids = document.choose("ids", "entrez").lower()
    if ids not in _BIOGRID_IDS:
        raise document.error(f"set the ids option to one of {', '.join(_BIOGRID_IDS)}.")
    pair = table.choose_columns(locate(*_BIOGRID_IDS[ids]))[:2]
    tags = [*locate("experimentalsystemtype", 12), *locate("organism(id)?", 15, 16)]
    (first, second, kind, *taxa), _, lines = table.read([*pair, *tags])
    first, second = (side.map(lambda cell: cell.partition("|")[0]) for side in (first, second))
    filters = {f"no {ids} id": first.where("-".__eq__) | second.where("-".__eq__)}
    if document.choose("physical", _filtering(document)):
        filters["not physical"] = kind.where(lambda cell: cell.lower() != "physical")
    filters |= _species_filters(document, taxa)
    return edges_from_columns(document, first, second, lines, filters)


def read_mitab(table: Table) -> Edges:
    document = table.document
    columns, _, lines = table.read([0, 1, 2, 3, 9, 10, 11, 15, 20, 21, 35])
    ids, others, taxa = columns[:2], columns[2:4], columns[4:6]
    kind, expansion, *molecules, negative = columns[6:]
    first, second = _mitab_names(document, ids, others)
    filters = {"no partner": first.where("-".__eq__) | second.where("-".__eq__)}
    if _filtering(document):
        filters["negative result"] = negative.where(lambda cell: cell.lower() == "true")
        filters["not a protein"] = np.any(
            [side.where(lambda cell: not _PROTEIN.search(cell)) for side in molecules]
            + [side.where(lambda cell: cell.lower().startswith(("complex:", "chebi:"))) for side in ids],
            axis=0,
        )
    if document.choose("physical", _filtering(document)):
        filters["not physical"] = kind.where(lambda cell: all(map(_NOT_PHYSICAL.search, cell.split("|"))))
    taxa = [side.map(lambda cell: ["", *re.findall(r"taxid:(-?\d+)", cell, re.I)][-1]) for side in taxa]
    filters |= _species_filters(document, taxa)
    for word, effect in [("spoke", "makes no triangles"), ("matrix", "makes cliques")]:
        if count := np.count_nonzero(expansion.where(re.compile(word).search)):
            document.report.notes.append(
                f"{count:,} rows come from {word} expansion of complexes, which {effect}."
            )
    return edges_from_columns(document, first, second, lines, filters)


def _mitab_names(document: Reading, ids: Sequence[Column], others: Sequence[Column]) -> list[Column]:
    """Name each interactor in one namespace, looking at its other ids too, or else keep its first id."""
    interactors = []
    for main, other in zip(ids, others, strict=True):
        both = Column.of((main.codes.astype(np.int64) * len(other.values) + other.codes).tolist())
        cells = [
            (main.values[i], other.values[j]) for i, j in (divmod(v, len(other.values)) for v in both.values)
        ]
        interactors.append(Column([f"{one}|{more}" for one, more in cells], both.codes))
    parsed = {}
    for cell in interactors[0].values + interactors[1].values:
        document.tick()
        parsed[cell] = _by_namespace(cell)
    found = Counter(space for spaces in parsed.values() for space in spaces)
    document.report.found["ids"] = dict(found.most_common())
    # A database's own numbers cover every row, but other files use these.
    usual = [space for space in ("uniprotkb", "entrez") if found[space] >= len(parsed) / 2]
    space = document.choose("ids", max(usual or found or ["first"], key=found.__getitem__)).lower()
    if space not in found and space != "first":
        raise document.error(f"set the ids option to one of {examples(['first', *found], 20)}.")
    if space != "first" and (
        lacking := {cell.partition("|")[0] for cell in parsed if space not in parsed[cell]} - {"-"}
    ):
        document.report.notes.append(
            f"{len(lacking):,} interactors have no {space} id, and keep their first id."
        )
    return [side.map(lambda cell: parsed[cell].get(space) or cell.partition("|")[0]) for side in interactors]


def _by_namespace(cell: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for item in cell.split("|"):
        space, colon, name = item.partition("(")[0].replace('"', "").partition(":")
        if not colon and space.startswith("DIP-"):
            space, name = "dip", space
        if name:
            found.setdefault("entrez" if space.startswith("entrez") else space.lower(), name.strip())
    return found


def read_string(table: Table) -> Edges:
    document = table.document
    score = table.find("combinedscore")
    columns = table.choose_columns(
        [*table.name_columns(), table.width - 1 if score is None else score], least=2
    )
    (first, second), values, lines = table.read(columns[:2], [*columns, score or table.width - 1][2])
    top = 1000 if values.max() > 1 else 1

    def rescale(threshold: float) -> float:
        return round(threshold * top / (1000 if threshold > 1 else 1), 9)

    default = _STRING_THRESHOLD if _filtering(document) else 0
    threshold = rescale(document.choose("threshold", default, lambda value: f"{rescale(value):g} of {top}"))
    document.report.notes.append(
        f"Scores run from {values.min():g} to {values.max():g}. "
        "STRING's links are functional associations, not only physical contacts."
    )
    return edges_from_columns(
        document, first, second, lines, {f"score below {threshold:g}": ~(values >= threshold)}
    )


def _filtering(document: Reading) -> bool:
    return bool(document.choose("filters", True))


def _species_filters(document: Reading, taxa: Sequence[Column]) -> dict[str, Array]:
    """By default, keep the rows with both ends in the species that has most of them."""
    names, pairs = share_codes(*taxa)
    within, taxon = pairs[:, 0] == pairs[:, 1], Column(names, pairs[:, 0])
    found = {name: count for name, count in taxon.tally(within).items() if name.strip("-")}
    document.report.found["species"] = found
    species = document.choose("species", next(iter(found), "all") if _filtering(document) else "all")
    if species.lower() == "all":
        return {}
    if species not in found:
        raise document.error(
            f"no row lies within species {species}. "
            f"Set the species option to one of {examples(['all', *found], 10)}."
        )
    if len(found) > 1 and "species" not in document.options and found[species] < 0.9 * sum(found.values()):
        document.report.warnings.append(
            f"Of {len(found)} species, the commonest ({species}) was kept; see the species option."
        )
    return {"between two species": ~within, f"not species {species}": taxon.where(species.__ne__)}
