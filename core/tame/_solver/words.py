"""The sentences of a solution's verdict and notes."""

from typing import NamedTuple

import numpy as np

from tame._inference.model import DIVERGED, Model
from tame._model.alignment import Alignment
from tame._model.indexes import cached
from tame._model.problem import Problem
from tame._model.scores import LIKELY, SURE, similarities
from tame._solver.dial import ALPHA, LEAST_ALPHA, heaviest
from tame.kernels.jit import Array

NEARLY_ALL = 0.99  # of the pairs; with so many sure, no advice is needed
UNRELATED = "It found that the edges agree with the similarity no more than by chance, and ignored them."


class Grades(NamedTuple):
    """How many pairs are sure, likely and merely placed."""

    sure: int
    likely: int
    placed: int


def grades(confidence: Array) -> Grades:
    sure, at_least_likely = (int(np.count_nonzero(confidence >= least)) for least in (SURE, LIKELY))
    return Grades(sure, at_least_likely - sure, len(confidence) - at_least_likely)


def counted(confidence: Array, which: str, failed: bool) -> str:
    sure, likely, placed = grades(confidence)
    verb = "is" if sure == 1 else "are"
    counts = (
        f"{len(confidence):,} {which}, {sure:,} {verb} sure (confidence {SURE} or more), "
        f"{likely:,} likely ({LIKELY} or more) and {placed:,} merely placed"
    )
    if failed:
        return f"No reliable alignment was found: of {counts}. Conserved edges alone prove nothing."
    return f"Of {counts}. About {confidence.sum():,.0f} should be right."


def conserved(alignment: Alignment) -> str:
    """Guesses are placed where they conserve most, so the totals come second."""
    s = alignment.scores
    edges, triangles = (
        f"{count:,} {what}{'s' * (count != 1)}"
        for count, what in ((s.likely_edges, "edge"), (s.likely_triangles, "triangle"))
    )
    likely = f"The sure and likely pairs conserve {edges} and {triangles}"
    if (s.likely_edges, s.likely_triangles) == (s.edges, s.triangles):
        return f"{likely}."
    return f"{likely}; with the merely placed ones there are {s.edges:,} and {s.triangles:,}."


def rivalry(alignment: Alignment, rivals: tuple[Alignment, ...], node: int) -> str:
    """`node` is the one whose partner decides."""
    problem = alignment.problem
    partners = dict.fromkeys(int(each.partner[node]) for each in (alignment, *rivals))
    choices = " or with ".join(problem.h.names[a] for a in partners if a >= 0)
    others = (
        "Another whole alignment fits" if len(rivals) == 1 else f"{len(rivals)} other whole alignments fit"
    )
    purpose = "To decide" if len(partners) > len(rivals) else "To narrow them down"
    return (
        f"{others} about as well, as a mirror image would, so these rivals share the confidence. "
        f"{purpose}, say whether {problem.g.names[node]} goes with {choices}."
    )


def what_topology_added(count: int, unrelated: bool) -> str:
    if unrelated:
        return (
            "Topology added no sure or likely pair: the edges agree with the similarity no more than by "
            "chance, so the confidences take it on trust."
        )
    if count == 0:
        return "Topology added no sure or likely pair: each would be likely without the edges too."
    if count == 1:
        return "Topology added one sure or likely pair, which would not be likely without the edges."
    return f"Topology added {count:,} sure or likely pairs, which would not be likely without the edges."


def what_might_help(problem: Problem, confidence: Array, failed: bool) -> str:
    """Weights and directions help only if both networks have them."""
    sides, unused = (problem.g, problem.h), []
    for name, used in (
        ("weights", [each.weighted for each in sides]),
        ("directions", [each.directed for each in sides]),
    ):
        if not all(used) and all(on or name in each.unused for on, each in zip(used, sides, strict=True)):
            unused.append(name)
    advice = []
    if unused and np.mean(confidence >= SURE) < NEARLY_ALL:
        advice.append(
            f"Both networks have {' and '.join(unused)} that were not used, and might settle more pairs."
        )
    if failed:
        advice.append("Known pairs, features or a better similarity would help.")
    return " ".join(advice)


def fitted(model: Model) -> tuple[str, ...]:
    in_h, in_g = model.edges.mean_kept
    notes = [
        f"Between partners, about {in_h:.0%} of G's edges are also in H, and {in_g:.0%} of H's are also in G."
    ]
    if model.look_alikes:
        notes.append(
            "It allowed for nodes that share neighbours without being partners, such as a gene's copies. "
            "Between those, the similarity decides."
        )
    if model.similarity and model.similarity.rewired > DIVERGED:
        notes.append(
            f"About {model.similarity.rewired:.0%} of partners seem to have kept none of their edges, "
            "so a pair with a good score can be likely without any."
        )
    return tuple(notes)


def compared_whole(correlation: float) -> str:
    return (
        "The networks are dense, so it compared their whole matrices of weights. With the largest patterns "
        f"toned down, the pairs give those a correlation of {correlation:.2f}."
    )


def exactly(copy: bool, different: int, drawn: int) -> str:
    what = "a copy of the other" if copy else "inside the other, edge for edge"
    ways = "all were the same" if different == 1 else f"{different} were different"
    return f"An exact search found that one network is {what}. Of {drawn} answers drawn at random, {ways}."


def copied(confidence: Array) -> str:
    shares = " Nodes that a symmetry exchanges share their confidence." if confidence.min() < SURE else ""
    return f"The networks are exact copies, and these pairs keep every edge.{shares}"


def lost(errors: list[Exception]) -> tuple[str, ...]:
    if not errors:
        return ()
    count = "One more search was" if len(errors) == 1 else f"{len(errors)} more searches were"
    return (f"{count} lost on the executor ({type(errors[0]).__name__}), so fewer have checked these pairs.",)


def dialled(alignment: Alignment, alpha: float) -> str:
    problem = alignment.problem
    kept = similarities(problem, alignment.partner).sum() / (
        _similarity_alone(problem).scores.similarity or 1
    )
    how = "kept every likely pair, and placed the other nodes"
    if alpha < LEAST_ALPHA:
        how = "chose the pairs by the similarity alone"
    elif alpha > ALPHA:
        how = "was free to give up likely pairs for edges and triangles"
    return (
        f"At α = {alpha:g} it {how}. They have {kept:.0%} of the most similarity that any pairs could have."
    )


def _similarity_alone(problem: Problem) -> Alignment:
    similarity = problem.similarity
    assert similarity is not None
    return Alignment(problem, cached(problem, "the similarity alone", lambda: heaviest(problem, similarity)))
