"""The front door for families. docs/families.md gives the method and what was measured."""

import threading
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from tame._base.network import Network
from tame._base.work import QUIET, Progress, Work
from tame._families.comparing import Comparison, compare, compare_again, for_each
from tame._families.grouping import confidences, group, through_thirds
from tame._families.inputs import Two, labelled, problems_among, read_networks
from tame._families.links import family_links
from tame._families.readings import agreed
from tame._families.result import Families
from tame._model.problem import Problem
from tame._model.scores import as_matrix
from tame._solver.solution import Solution
from tame._solver.solve import checked_effort

Links = Mapping[Two, sparse.csr_array]
# The mean link from which two families merge. It is below a half because a pair that the similarity does not
# list counts as 0; and lower without a similarity, where rival readings share each probability.
LEAST, LEAST_BY_TOPOLOGY = 0.25, 0.1


def families(
    networks: Sequence[Any],
    similarities: Any = None,
    effort: float = 1.0,
    seed: int = 0,
    executor: Executor | None = None,
    *,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> Families:
    """Find groups of nodes that correspond, such as a gene's copies in several species.

    Parameters
    ----------
    networks
        Two or more, each as `Problem` takes it.
    similarities
        One source or a list of them, each of which belongs to the networks that its ids join; or a dict
        such as ``{(1, 2): source}``. A family has one node at most of a network that has none.
    effort, seed, progress
        As for `solve`.
    executor
        Any `concurrent.futures` executor, on which the pairs of networks are compared.
    cancel
        Setting it raises `Cancelled`.

    Examples
    --------
    >>> import networkx as nx, tame
    >>> graph = nx.frucht_graph()
    >>> tame.families([graph, graph, graph]).to_frame().groupby("family").node.nunique().max().item()
    1
    """
    effort, seed = checked_effort(effort, seed)
    read = read_networks(networks)
    problems = problems_among(read, labelled(similarities))
    return families_among(read, problems, effort, seed, executor, Work(progress, cancel))


def families_among(
    networks: Sequence[Network], problems: Mapping[Two, Problem],
    effort: float, seed: int, executor: Executor | None, work: Work,
) -> Families:  # fmt: skip
    effort /= len(problems) ** 0.5  # the comparisons check one another, so each may search less
    if len(problems) == 1:
        compared = {two: compare(each, effort, seed, executor, work) for two, each in problems.items()}
        notes = compared[0, 1].notes
    else:
        jobs = {two: (problem, effort, seed, None) for two, problem in problems.items()}
        compared, notes = for_each(compare, jobs, executor, work)
    found = _reconciled(networks, problems, compared, effort, seed, executor, work)
    return replace(found, notes=tuple(dict.fromkeys(found.notes + notes)))


def families_of(solution: Solution, work: Work = QUIET) -> Families:
    """For two networks that are solved already."""
    problem = solution.alignment.problem
    readings = [as_matrix(each.partner, problem.shape) for each in (solution.alignment, *solution.rivals)]
    compared = {(0, 1): Comparison(family_links(problem, solution.x, work), readings)}
    return _reconciled([problem.g, problem.h], {(0, 1): problem}, compared, 1, 0, None, work)


def _reconciled(
    networks: Sequence[Network], problems: Mapping[Two, Problem], compared: Mapping[Two, Comparison],
    effort: float, seed: int, executor: Executor | None, work: Work,
) -> Families:  # fmt: skip
    links = {two: each.links for two, each in compared.items()}
    bare = [two for two in problems if problems[two].similarity is None]
    notes = _notes([two for two, each in compared.items() if len(each.readings) > 1])
    if bare and len(networks) > 2:
        starts = agreed(networks, {two: each.readings for two, each in compared.items()}, work)
        repeats = {two: (problems[two], starts[two], effort, seed) for two in bare if starts}
        repeated, lost = for_each(compare_again, repeats, executor, work)
        notes += lost
        for two, again in repeated.items():
            links[two] = (links[two] + again) / 2  # so a rival that was outvoted still leaves doubt
    elif bare:  # so that the families follow one reading, and not a little of each
        links = {two: links[two] * compared[two].readings[0] for two in bare}
    return replace(_families(networks, problems, links, work), notes=notes)


def _families(
    networks: Sequence[Network], problems: Mapping[Two, Problem], links: Links, work: Work
) -> Families:
    sizes = [network.n_nodes for network in networks]
    home = np.repeat(np.arange(len(sizes)), sizes)
    compared, single = np.zeros((len(sizes), len(sizes))), np.ones(len(sizes), bool)
    for (s, t), problem in problems.items():
        compared[s, t] = compared[t, s] = 1
        single[[s, t]] &= problem.similarity is None
    direct = _among_all(links, sizes)
    evidence = through_thirds(direct, home, compared)
    leader = group(evidence, home, compared, single, LEAST_BY_TOPOLOGY if single.all() else LEAST, work)
    members = np.bincount(leader, minlength=len(home))
    number = np.empty(len(home), int)
    number[np.argsort(-members, kind="stable")] = np.arange(len(home)) + 1
    family = np.where(members[leader] > 1, number[leader], 0)
    confidence, cuts = confidences(direct, family), np.cumsum(sizes)[:-1]
    return Families(tuple(networks), tuple(np.split(family, cuts)), tuple(np.split(confidence, cuts)))


def _among_all(links: Links, sizes: list[int]) -> sparse.csr_array:
    """One symmetric matrix, with a row for each node of each network."""
    blocks = [[sparse.csr_array((n, m)) for m in sizes] for n in sizes]
    for (s, t), block in links.items():
        blocks[s][t], blocks[t][s] = block, block.T
    return sparse.csr_array(sparse.block_array(blocks), dtype=float)


def _notes(rivalled: list[Two]) -> tuple[str, ...]:
    if not rivalled:
        return ()
    listed = ", ".join(f"{s + 1} and {t + 1}" for s, t in rivalled)
    return (
        f"Networks {listed} fit about as well in another way, such as a mirror image. The families follow "
        "one reading, and their confidences allow for the others.",
    )
