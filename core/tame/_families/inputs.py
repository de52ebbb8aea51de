"""Several networks, and the similarities between any two of them."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import combinations, pairwise
from numbers import Number
from typing import Any

import numpy as np
from scipy import sparse

from tame._base.errors import InputError
from tame._base.network import Network
from tame._base.report import Report, examples
from tame._model.problem import Problem
from tame.io import read_network, read_similarity
from tame.io._similarity import Similarity

Two = tuple[int, int]  # two networks, counted from 0, the lower first
Reader = Callable[[Any, Network, Network], Similarity]
_NUMBER_THEM = "Say which two each similarity is for: {(1, 2): source} in Python, or --similarity 1,2=FILE."


def read_networks(sources: Any) -> list[Network]:
    if not isinstance(sources, list | tuple) or len(sources) < 2:
        raise InputError("networks must be a list of two networks or more.")
    return [read_network(source) for source in sources]


def labelled(similarities: Any) -> list[tuple[Any, Any]]:
    """Each source, after the numbers of the two networks that it is said to be for, or None."""
    if similarities is None:
        return []
    if isinstance(similarities, Mapping) and not any(isinstance(v, Number) for v in similarities.values()):
        if all(isinstance(key, tuple) for key in similarities):
            return list(similarities.items())
    elif isinstance(similarities, list | tuple) and not any(map(_is_row, similarities)):
        return [(None, source) for source in similarities]
    return [(None, similarities)]


def _is_row(item: Any) -> bool:
    return isinstance(item, list | tuple) and all(map(np.isscalar, item))


def problems_among(
    networks: Sequence[Network], sources: Sequence[tuple[Any, Any]], read: Reader = read_similarity
) -> dict[Two, Problem]:
    """One for each two networks that are to be compared.

    Two that have no similarity, but are joined by those of third networks, are left to these.
    """
    found: dict[Two, Similarity] = {}
    for numbers, source in sources:
        for two, part in _read(networks, numbers, source, read).items():
            found[two] = (
                Similarity(found[two].matrix.maximum(part.matrix), part.report) if two in found else part
            )
    joined = np.eye(len(networks))
    for two in found:
        joined[two] = 1
    component = sparse.csgraph.connected_components(joined, directed=False)[1]
    return {
        (s, t): Problem(networks[s], networks[t], found.get((s, t)))
        for s, t in combinations(range(len(networks)), 2)
        if (s, t) in found or component[s] != component[t]
    }


def position_of(numbers: Any, count: int) -> Two:
    """Of two networks that the user has numbered from 1."""
    known = range(1, count + 1)
    if len(numbers) != 2 or numbers[0] == numbers[1] or any(number not in known for number in numbers):
        raise InputError(f"Name two different networks by their numbers, from 1 to {count}, not {numbers!r}.")
    return int(numbers[0]) - 1, int(numbers[1]) - 1


def _read(networks: Sequence[Network], numbers: Any, source: Any, read: Reader) -> dict[Two, Similarity]:
    if numbers is not None or len(networks) == 2:
        s, t = position_of(numbers or (1, 2), len(networks))
        whole = read(source, networks[s], networks[t])
        return {(s, t): whole} if s < t else {(t, s): _part(whole.matrix.T, whole.report)}
    if sparse.issparse(source) or isinstance(source, np.ndarray | Similarity):
        raise InputError("A matrix has no ids that would join it to two of the networks. " + _NUMBER_THEM)
    everything = _union(networks)
    whole = read(source, everything, everything)
    either_way = whole.matrix.maximum(whole.matrix.T)
    own = [slice(*ends) for ends in pairwise(np.cumsum([0, *(network.n_nodes for network in networks)]))]
    parts = {(s, t): either_way[own[s], own[t]] for s, t in combinations(range(len(networks)), 2)}
    if not any(part.nnz for part in parts.values()):
        raise InputError(f"{whole.report.name} has no score between two different networks.")
    return {two: _part(part, whole.report) for two, part in parts.items() if part.nnz}


def _part(matrix: Any, report: Report) -> Similarity:
    return Similarity(sparse.csr_array(matrix).sorted_indices(), report)


def _union(networks: Sequence[Network]) -> Network:
    """All their nodes, so that a file is read once, whichever networks its ids join."""
    labels = [label for network in networks for label in network.labels]
    if shared := [label for label, count in Counter(labels).items() if count > 1]:
        raise InputError(f"Several networks have the same ids, such as {examples(shared)}. {_NUMBER_THEM}")
    union, start = Network(labels, [], "the networks"), 0
    for network in networks:
        for kind, places in network.aliases.items():
            known = union.aliases.setdefault(kind, {})
            known |= {id_: -1 if at < 0 or id_ in known else start + at for id_, at in places.items()}
        start += network.n_nodes
    return union
