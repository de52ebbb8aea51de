"""Terms for a node, by a vote of the annotated nodes near it and near its counterparts."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from scipy import sparse

from tame._base.work import Work
from tame._predictions.matrices import (
    Matrix,
    cells_at,
    cells_of,
    from_cells,
    largest,
    largest_products,
    row_products,
    scaled,
    unit_rows,
)
from tame._predictions.transfer import Transfer, neighbour_weights
from tame.io._annotations import Annotations
from tame.io._ontology import Ontology
from tame.kernels.jit import Array

# Votes are weighed against that of a sure counterpart, which is about 1.
OWN_TERMS = 4.0  # a node's own annotation, in what it passes on to its neighbours
NEIGHBOURS = 4.0  # times a neighbour's weight, which is seldom over 0.3
ALIKE_TERMS, MOST_ALIKE = 0.3, 20  # times the cosine of two nodes' terms, for so many nodes
ABSTAINING = 1.0  # a vote for no term, so that little evidence gives a low score
STRANGER, AGREED = 0.2, 0.5  # a vote's worth with no term in common; and the cosine from which it is whole
TIE_POWER = 1.5
STEPS = 2  # along the target's edges; a third adds nothing
VOTERS, STRONGEST_TIES = 40, 50  # for each node; the others' votes are too small to matter
CANDIDATES, LISTED, LEAST_SCORE = 300, 30, 0.01  # for each node: with their ancestors, and in the end
RARITY = 0.5  # a term that a hundred times fewer nodes have is worth listing at a tenth of the score
NARROWER = 0.8  # of a term's score, from which a narrower term is listed in its place
BROAD_SHARE, BROAD_COUNT = 0.1, 300  # of the annotated nodes. A term that passes both says little of any.


@dataclass(frozen=True)
class Vocabulary:
    """The terms in use, as columns. `held` has a row for each node of G, and of H, with its ancestors."""

    ids: list[str]
    names: list[str]
    held: dict[str, Matrix]
    annotated: dict[str, Array]
    parents: Matrix


def vocabulary(
    sides: Sequence[Annotations | None], ontology: Ontology | None, sizes: Sequence[int]
) -> Vocabulary:
    """With an ontology, terms such as "organelle" are left out, unless nothing narrower is in use."""
    given = [
        (frozenset[str](),) * n if side is None else side.terms for side, n in zip(sides, sizes, strict=True)
    ]
    direct = sorted(frozenset().union(*chain(*given)))
    implied = [ontology.implied(frozenset([term])) if ontology else {term} for term in direct]
    ids = sorted(frozenset().union(*implied))
    ancestors = incidence(implied, ids)
    held = [(incidence(terms, direct) @ ancestors).minimum(1) for terms in given]
    annotated = [np.diff(each.indptr) > 0 for each in held]
    parents = incidence([ontology.parents.get(term, ()) if ontology else () for term in ids], ids)

    broad = np.zeros(len(ids), bool)
    for terms, nodes in zip(held, annotated, strict=True):
        broad |= terms.sum(axis=0) > max(BROAD_SHARE * nodes.sum(), BROAD_COUNT)
    kept = ~broad | (parents.sum(axis=0) == 0)

    words: dict[str, str] = {}
    for source in (*sides, ontology):
        words |= {term: name for term, name in source.names.items() if name} if source else {}
    return Vocabulary(
        ids,
        [words.get(term, term) for term in ids],
        {side: scaled(terms, columns=kept) for side, terms in zip("gh", held, strict=True)},
        dict(zip("gh", annotated, strict=True)),
        parents,
    )


def incidence(sets: Sequence[Sequence[str] | frozenset[str] | set[str]], ids: list[str]) -> Matrix:
    column = {term: k for k, term in enumerate(ids)}
    found = [[column[term] for term in terms if term in column] for terms in sets]
    rows = np.repeat(np.arange(len(found)), list(map(len, found)))
    columns = np.fromiter(chain.from_iterable(found), np.int64, len(rows))
    return from_cells(rows, columns, 1.0, (len(sets), len(ids))).minimum(1)


def ballots(transfer: Transfer, terms: Vocabulary) -> Matrix:
    """The terms of each possible voter: the target's nodes, and then the source's."""
    return sparse.vstack([terms.held[transfer.side], terms.held[transfer.source_side]], "csr")


def voters(transfer: Transfer, terms: Vocabulary, work: Work) -> Matrix:
    """For each node of the target, the weights of those who vote on its terms. They add up to less than 1.

    A node of the source speaks for itself, its neighbours and the nodes that are annotated like it. Its
    counterparts take that over, and pass it on to their neighbours together with any terms of their own.
    """
    quietly = work.within("Predicting", 0)
    near, source_near = (
        largest(neighbour_weights(ties, TIE_POWER), STRONGEST_TIES, quietly)
        for ties in (transfer.ties, transfer.source_ties)
    )
    alike = ALIKE_TERMS * _annotated_alike(terms.held[transfer.source_side], quietly)
    circle = sparse.eye_array(transfer.source.n_nodes) + source_near + alike
    speaking = shares(scaled(circle, columns=terms.annotated[transfer.source_side]))
    carried = largest_products(transfer.counterparts, speaking, VOTERS, quietly)
    own = sparse.diags_array(OWN_TERMS * terms.annotated[transfer.side], format="csr")
    across = sparse.hstack([sparse.csr_array(own.shape), carried], "csr")
    given = sparse.hstack([own, carried], "csr")

    votes, oneself = shares(given), sparse.eye_array(*given.shape, format="csr")
    for step in range(1, STEPS + 1):
        stretch = work.between((step - 1) / STEPS, step / STEPS)
        heard = largest_products(near, votes, VOTERS, stretch, without=oneself)
        votes = shares((across if step == STEPS else given) + NEIGHBOURS * heard)
    return _by_agreement(votes, ballots(transfer, terms), terms.annotated[transfer.side], quietly)


def _by_agreement(votes: Matrix, held: Matrix, annotated: Array, work: Work) -> Matrix:
    """Where a node has terms of its own, the voters that share them count most.

    Yeast's ORC1 is pulled down with a hundred ribosomal proteins, which say little of what it does.
    """
    nodes, who, weights = cells_of(votes)
    agreement = np.minimum(STRANGER + row_products(_profiles(held), nodes, who, work) / AGREED, 1)
    return from_cells(nodes, who, weights * np.where(annotated[nodes], agreement, 1), votes.shape)


def _annotated_alike(held: Matrix, work: Work) -> Matrix:
    """Each node's most alike. Two species' curators often choose sibling terms for the same thing."""
    rows, itself = _profiles(held), sparse.eye_array(held.shape[0], format="csr")
    return largest_products(rows, rows.T, MOST_ALIKE, work, without=itself)


def _profiles(held: Matrix) -> Matrix:
    """Rows whose dot products are cosines by the rarer terms."""
    holders = held.sum(axis=0)
    rarity = np.log((held.shape[0] + 1) / (holders + 1)) * (holders <= BROAD_COUNT)
    return unit_rows(scaled(held, columns=rarity), 1.0)


def shares(votes: Matrix) -> Matrix:
    """Of each row's total, with the vote that abstains."""
    return scaled(votes, 1 / (votes.sum(axis=1) + ABSTAINING))


def score_terms(transfer: Transfer, terms: Vocabulary, votes: Matrix, work: Work) -> Matrix:
    """The share of the votes for each term that a node lacks. A term has at least that of any below it."""
    lacking = terms.held[transfer.side]
    return largest_products(votes, ballots(transfer, terms), CANDIDATES, work, LEAST_SCORE, without=lacking)


def most_specific(scores: Matrix, known: Vocabulary, work: Work) -> Matrix:
    """Each node's most telling terms, less those that a narrower one implies with nearly as high a score."""
    nodes, terms, values = cells_of(scores)
    below = np.zeros(len(values))  # the best score among each cell's children
    places = from_cells(nodes, terms, np.arange(1.0, len(values) + 1), scores.shape)
    children, above, _ = cells_of(known.parents[terms])
    parent = cells_at(places, nodes[children], above).astype(int) - 1
    np.maximum.at(below, parent[parent >= 0], values[children[parent >= 0]])
    kept = below < NARROWER * values
    specific = from_cells(nodes[kept], terms[kept], values[kept], scores.shape)
    holders = sum(side.sum(axis=0) for side in known.held.values())
    return specific * (largest(scaled(specific, columns=(holders + 1) ** -RARITY), LISTED, work) > 0)


def main_voters(votes: Matrix, held: Matrix, nodes: Array, terms: Array, work: Work) -> Array:
    """For each node and term, the voter that gave it the most."""
    voting, who, weights = cells_of(votes)
    who = who[np.lexsort((-weights, voting))]
    found, waiting = np.full(len(nodes), -1), np.arange(len(nodes))
    at = np.searchsorted(voting, nodes)
    while len(waiting):
        work.tick("Predicting", 1 - len(waiting) / len(nodes))
        found[waiting] = who[at[waiting]]
        waiting = waiting[cells_at(held, found[waiting], terms[waiting]) == 0]
        at[waiting] += 1
    return found
