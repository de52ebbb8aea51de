"""A control: the same problem with its signal destroyed, and what the same method's result on it means.

A random alignment is too easy a baseline. Real networks have dense cores, and any search can lay one on the
other, whether or not their nodes have anything to do with each other.
"""

from copy import copy

import numpy as np

from tame._base.network import Network, listing
from tame._model.alignment import Alignment
from tame._model.problem import Problem
from tame._model.scores import LIKELY
from tame.kernels.jit import Array

SWAP_ROUNDS = 20  # each offers every edge one swap; a hub's edges are refused most of them
NEARLY_AS_MANY = 0.75  # of the real count. Between species, the paper's method gets 0.95 without any signal.
MOST = 0.5  # of the real pairs: a control that finds more of them has not lost the signal


def title(problem: Problem) -> str:
    return "H rewired" if problem.similarity is None else "Similarity scrambled"


def scrambled(problem: Problem, seed: int = 0) -> Problem:
    """With each node's row of the similarity dealt to another node of G; or, if there is none, H rewired."""
    # A stream of its own: data shuffled with a plain small seed would be unshuffled by the same one.
    random, control = np.random.default_rng([seed, *problem.shape, 1]), copy(problem)
    if problem.similarity is None:
        control.h = rewired(problem.h, random)
    else:
        control.similarity = problem.similarity[random.permutation(problem.shape[0])]
    return control


def rewired(network: Network, random: np.random.Generator) -> Network:
    """Random edges, with each node's degrees and loop kept (Maslov and Sneppen, 2002).

    The weights are dealt to the edges at random, since the edges of a complete network cannot move.
    """
    ends, weights = listing(network)
    movable = np.flatnonzero(ends[:, 0] != ends[:, 1])
    edges = ends[movable].astype(np.int64)
    for _ in range(SWAP_ROUNDS):
        edges = _swapped(edges, network, random)
    ends[movable] = edges
    if weights is not None:
        weights[movable] = random.permutation(weights[movable])
    moved = Network(network.labels, ends, network.name, weights=weights, directed=network.directed)
    moved.names, moved.aliases = network.names, network.aliases
    return moved


def _swapped(edges: Array, network: Network, random: np.random.Generator) -> Array:
    """Pair the edges at random, and let each two exchange their far ends unless that repeats an edge."""

    def keys(rows: Array) -> Array:
        return (rows if network.directed else np.sort(rows, axis=1)) @ [network.n_nodes, 1]

    edges, half = random.permutation(edges), len(edges) // 2
    if not network.directed:
        edges = random.permuted(edges, axis=1)
    offered = np.column_stack([edges[: 2 * half, 0], np.roll(edges[: 2 * half, 1], half)])
    _, which, counts = np.unique(
        np.append(keys(offered), keys(edges)), return_inverse=True, return_counts=True
    )
    is_new = (counts[which[: 2 * half]] == 1) & (offered[:, 0] != offered[:, 1])
    accepted = np.flatnonzero(is_new & np.roll(is_new, half))
    edges[accepted] = offered[accepted]
    return edges


def meaning(real: Alignment, control: Alignment) -> str:
    """What the control's result says of the real one, in a few sentences."""
    rewiring = real.problem.similarity is None
    how = "With H's edges rewired at random" if rewiring else "With the similarity scrambled"
    source = "H's real wiring" if rewiring else "the real similarity"
    graded = real.confidence is not None and control.confidence is not None
    prefix, among = ("likely_", " among likely pairs") if graded else ("", "")
    what = "triangles" if real.scores[f"{prefix}triangles"] else "edges"
    found, by_chance = real.scores[prefix + what], control.scores[prefix + what]
    sentences = [f"{how}, the same method conserves {by_chance:,} {what}{among}, against {found:,}."]

    believed = _believed(real)
    again = np.count_nonzero(believed & (control.partner == real.partner))
    if again > MOST * np.count_nonzero(believed):
        share = again / believed.sum()
        return f"{sentences[0]} It finds {share:.0%} of the same pairs, so they do not rest on {source}."

    if by_chance >= NEARLY_AS_MANY * found:
        sentences.append("So that count is no sign that the pairs are right.")
    else:
        sentences.append(f"So it needs {source} for {1 - by_chance / found:.0%} of them.")
    if graded and real.scores[what] > found:
        sentences.append(
            f"The totals, {control.scores[what]:,} and {real.scores[what]:,}, prove less, "
            "since guesses are placed wherever they conserve most."
        )
    if graded and not rewiring and _believed(control).sum() > MOST * believed.sum():
        sentences.append(
            f"The control still has {_believed(control).sum():,} likely pairs, "
            "because a confidence takes the similarity on trust."
        )
    return " ".join(sentences)


def _believed(alignment: Alignment) -> Array:
    """For each node of G, whether the method puts its pair forward as an answer. Known pairs were given."""
    believed = alignment.partner >= 0
    if alignment.confidence is not None:
        believed &= alignment.confidence >= LIKELY
    believed[alignment.problem.known[:, 0]] = False
    return believed
