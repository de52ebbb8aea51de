"""The terms that a group of pairs has more often than chance would give, in both networks."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from tame._measures.biology import with_ancestors
from tame.io._annotations import Annotations
from tame.io._ontology import Ontology
from tame.kernels.jit import Array

FALSE_DISCOVERIES = 0.05


class Term(NamedTuple):
    """`in_g` and `in_h` count the members that have it, and `q` is the corrected p-value."""

    id: str
    name: str
    q: float
    in_g: int
    in_h: int


def enriched(
    groups: Sequence[tuple[Array, Array]], annotations: Sequence[Annotations], ontology: Ontology | None
) -> list[tuple[Term, ...]]:
    """For each group, given as its nodes in G and in H, the term that names it, then the others.

    Each side gets a one-sided hypergeometric test among its network's annotated nodes, and the larger
    p-value counts, so both sides must agree. Benjamini and Hochberg's correction runs over every group
    and every term that two nodes of each network have, whether or not the group has it.
    """
    from scipy.stats import hypergeom

    sides = [with_ancestors(side, ontology) for side in annotations]
    totals = [Counter(chain.from_iterable(side.terms)) for side in sides]
    tests = len(groups) * sum(count > 1 and totals[1][term] > 1 for term, count in totals[0].items())
    seen: list[tuple[int, str]] = []
    counts = []  # for each side: members with the term, nodes with it, annotated members
    for k, group in enumerate(groups):
        members = [[side.terms[i] for i in nodes] for side, nodes in zip(sides, group, strict=True)]
        have = [Counter(chain.from_iterable(terms)) for terms in members]
        drawn = [sum(map(bool, terms)) for terms in members]
        for term in sorted(term for term, count in have[0].items() if count > 1 and have[1][term] > 1):
            seen.append((k, term))
            counts.append([(have[s][term], totals[s][term], drawn[s]) for s in (0, 1)])
    found: list[list[Term]] = [[] for _ in groups]
    if not seen:
        return [() for _ in groups]
    hits, marked, sizes = np.transpose(counts, (2, 0, 1))
    p = hypergeom.sf(hits - 1, [sum(map(bool, side.terms)) for side in sides], marked, sizes).max(axis=1)
    names = sides[1].names | sides[0].names
    # Of terms that tie, the one with more ancestors is the more exact.
    depth = [len(ontology.implied(frozenset([term]))) if ontology else 0 for _, term in seen]
    order = np.lexsort((np.negative(depth), marked.sum(axis=1), p))
    q = np.minimum.accumulate((p[order] * tests / np.arange(1, len(p) + 1))[::-1])[::-1]
    for at, value in zip(order[q <= FALSE_DISCOVERIES].tolist(), q.tolist(), strict=False):
        k, term = seen[at]
        found[k].append(Term(term, names.get(term) or term, value, *hits[at].tolist()))
    kept = [_without_echoes(terms, ontology) for terms in found]
    firsts = Counter(terms[0].id for terms in kept if terms)
    return [_name_first(terms, firsts, ontology) for terms in kept]


def _name_first(terms: list[Term], firsts: Counter[str], ontology: Ontology | None) -> tuple[Term, ...]:
    """Move the best name to the front: the first term that has words.

    Where groups would share it, a narrower term takes its place, if that fits most of the same members
    and no other part of the broad term is enriched beside it.
    """
    names = [term for term in terms if term.name != term.id]
    if ontology and names and firsts[(broad := names[0]).id] > 1:
        above = {term: ontology.implied(frozenset([term.id])) for term in names[1:]}
        parts = [term for term in names[1:] if broad.id in above[term]]
        fitting = (term for term in parts if max(term.in_g / broad.in_g, term.in_h / broad.in_h) > 0.5)
        names = [term for term in fitting if all(term.id in above[part] for part in parts)] + names
    return tuple(dict.fromkeys(names[:1] + terms))


def _without_echoes(terms: list[Term], ontology: Ontology | None) -> list[Term]:
    """Leave out a term that a more significant one already implies."""
    kept: list[Term] = []
    said: set[str] = set()
    for term in terms:
        if term.id not in said:
            kept.append(term)
            said |= ontology.implied(frozenset([term.id])) if ontology else set()
    return kept
