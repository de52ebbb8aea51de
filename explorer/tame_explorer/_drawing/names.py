"""Naming nodes, and finding them by their symbols, labels or aliases."""

from weakref import WeakKeyDictionary

import numpy as np

import tame
from tame_explorer._engine import Array, Module

EXACT, ALIAS, START, PART, NO_MATCH = range(5)
_folded: WeakKeyDictionary[tame.Network, list[str]] = WeakKeyDictionary()


def with_label(network: tame.Network, node: int) -> str:
    """A node's symbol, and after it the label, where they differ."""
    name, label = network.names[node], str(network.labels[node])
    return name if name == label else f"{name} ({label})"


def module_title(module: Module, problem: tame.Problem) -> str:
    """Its enriched term, or else its best tied nodes."""
    return module.name or ", ".join(problem.g.names[i] for i in module.g[:3]) + "…" * (len(module.g) > 3)


def closeness(network: tame.Network, word: str) -> Array:
    """For each node, how well `word` names it, from `EXACT` to `NO_MATCH`. An alias must match whole."""
    if network not in _folded:
        both = zip(network.names, network.labels, strict=True)
        _folded[network] = [f"\n{name}\n{label}\n".casefold() for name, label in both]
    grades, folded = np.full(network.n_nodes, NO_MATCH, np.int8), word.casefold()
    start, whole = f"\n{folded}", f"\n{folded}\n"
    for node, text in enumerate(_folded[network]):
        if folded in text:
            grades[node] = EXACT if whole in text else START if start in text else PART
    for ids in network.aliases.values():
        for spelling in (word, word.upper(), word.capitalize()):
            if (node := ids.get(spelling, -1)) >= 0:
                grades[node] = min(grades[node], ALIAS)
    return grades


def best_match(problem: tame.Problem, word: str) -> tuple[str, int] | None:
    """The side and the position of the node that `word` most likely means."""
    hits = []
    for side, network in (("g", problem.g), ("h", problem.h)):
        grades = closeness(network, word)
        if (best := grades.min()) < NO_MATCH:
            for node in np.flatnonzero(grades == best).tolist():
                name = network.names[node]
                hits.append((best, word not in (name, str(network.labels[node])), len(name), side, node))
    return min(hits)[-2:] if hits else None
