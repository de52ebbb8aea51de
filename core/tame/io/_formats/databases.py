"""Downloads from interaction databases: BioGRID, PSI-MITAB and STRING."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tame._base.report import examples
from tame.io._formats.edge_list import other_ids, read_ends
from tame.io._formats.edges import Edges, below_threshold, edges_from_columns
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
_BIOGRID_OTHERS = {"refseq": ("refseqaccessions",), "synonyms": ("synonymn?s",)}
# The terms under "phenotype result" (genetic interactions), then colocalisation and proximity, predicted
# interaction, and the causal and functional ones.
_NOT_PHYSICAL = re.compile(
    r"genetic|MI:(0208|079[4-9]|080[0-2]|093[0-7]|127[1-9]|128\d|129[0-5]|236[6-9]|23[7-9]\d|240[0-2]"
    r"|0403|2364|1110|2286)|\((predicted|causal|(up|down)-regulates)",
    re.I,
)
# For rows of no type: the kinds of genetic and post-transcriptional interference, and of prediction.
_NOT_PHYSICAL_METHOD = re.compile(
    r"MI:0(25[4-7]|439|441|02[46]|03[5-7]|046|05[78]|06[34]|08[57]|10[015]|110)|\([^)]*(genetic|predict)",
    re.I,
)
_PROTEIN = re.compile(r"^-?$|MI:032[679]|\((protein|peptide)\)")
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
    others = {}
    for name, (heading, *usual) in (_BIOGRID_IDS | _BIOGRID_OTHERS).items():
        found = [table.find(f"{heading}interactor{side}") for side in "ab"] if table.header else usual
        places = [i for i in found if i is not None and i < table.width]
        if len(places) == 2 and name not in (ids, "biogrid"):
            others[name] = places
    score = table.find("score") if table.header else 18
    weighted = document.options.get("weighted") and score is not None
    read, named, values, lines = read_ends(table, [*pair, *tags], others, score if weighted else None)
    first, second, kind, *taxa = read
    first, second = (side.map(lambda cell: cell.partition("|")[0]) for side in (first, second))
    filters = {f"no {ids} id": first.where("-".__eq__) | second.where("-".__eq__)}
    if document.choose("physical", _filtering(document)):
        filters["not physical"] = kind.where(lambda cell: cell.lower() != "physical")
    filters |= _species_filters(document, taxa)
    edges = edges_from_columns(document, first, second, lines, filters, values if weighted else None, named)
    return replace(edges, weights_from="the column Score" if weighted else "", evidence=True)


def read_mitab(table: Table) -> Edges:
    document = table.document
    columns, _, lines = table.read([0, 1, 2, 3, 4, 5, 9, 10, 6, 11, 14, 15, 20, 21, 35])
    ids, others, aliases, taxa = (columns[i : i + 2] for i in range(0, 8, 2))
    method, kind, confidence, expansion, *molecules, negative = columns[8:]
    (first, second), named = _mitab_names(document, ids, others)
    named["gene name"] = [side.map(_gene_name) for side in aliases]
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
        untyped = kind.where(lambda cell: cell in ("", "-") or "MI:0000" in cell or "MI:0190" in cell)
        filters["not physical"] |= untyped & method.where(
            lambda cell: all(map(_NOT_PHYSICAL_METHOD.search, cell.split("|")))
        )
    taxa = [side.map(lambda cell: ["", *re.findall(r"taxid:(-?\d+)", cell, re.I)][-1]) for side in taxa]
    filters |= _species_filters(document, taxa)
    for word, effect in [("spoke", "makes no triangles"), ("matrix", "makes cliques")]:
        if count := np.count_nonzero(expansion.where(re.compile(word).search)):
            document.report.notes.append(
                f"{count:,} rows come from {word} expansion of complexes, which {effect}."
            )
    weights, source = _confidence(confidence)
    filters |= {} if weights is None else below_threshold(document, weights, source)
    edges = edges_from_columns(document, first, second, lines, filters, weights, named)
    return replace(edges, weights_from=source, evidence=True)


def _gene_name(cell: str) -> str:
    match = re.search(r':"?([^|:("]+)"?\(gene name\)', cell)
    return match[1] if match else ""


def _confidence(cells: Column) -> tuple[Array | None, str]:
    """A cell may hold several kinds of score. IntAct's is taken, or else the commonest."""
    scores = [
        dict(re.findall(r'([^|:]+):"?(\d+\.?\d*(?:[eE]-?\d+)?)"?(?=[(|]|$)', cell)) for cell in cells.values
    ]
    kinds = Counter(kind for found in scores for kind in found)
    if not kinds:
        return None, ""
    kind = max(kinds, key=lambda kind: ("miscore" in kind, kinds[kind]))
    values = np.array([float(found.get(kind, "nan")) for found in scores])
    return values[cells.codes], f"the confidence {kind}"


def _mitab_names(
    document: Reading, ids: Sequence[Column], others: Sequence[Column]
) -> tuple[list[Column], dict[str, list[Column]]]:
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

    def in_space(name: str) -> list[Column]:
        return [side.map(lambda cell: parsed[cell].get(name, "")) for side in interactors]

    names = [side.map(lambda cell: parsed[cell].get(space) or cell.partition("|")[0]) for side in interactors]
    return names, {name: in_space(name) for name, _ in found.most_common(8) if name != space}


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
    score = [*columns, score or table.width - 1][2]
    others = other_ids(table, columns[:2], [score])
    (first, second), named, values, lines = read_ends(table, columns[:2], others, score, None)
    source = table.title(score)
    default = _STRING_THRESHOLD if _filtering(document) else 0
    filters = below_threshold(document, values, source, default=default, of_string=True)
    document.report.notes.append("STRING's links are functional associations, not only physical contacts.")
    edges = edges_from_columns(document, first, second, lines, filters, values, named)
    return replace(edges, weights_from=source, one_way=False, evidence=True)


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
