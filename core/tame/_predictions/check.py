"""How well the predictions find again what was hidden from them, beside two ways that need no alignment."""

import threading
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy import sparse

from tame._base.work import Progress, Work
from tame._measures.biology import read_terms
from tame._model.problem import Problem
from tame._predictions import hiding, partners
from tame._predictions import terms as voting
from tame._predictions.edges import score_edges
from tame._predictions.matrices import (
    Matrix,
    cells_at,
    cells_of,
    from_cells,
    largest,
    largest_products,
    scaled,
    symmetric,
)
from tame._predictions.transfer import (
    Transfer,
    best_hits,
    both_ways,
    degrees,
    likely_partners,
    problem_of,
    share_of_best,
)
from tame._solver.solution import Solution
from tame._solver.solve import solve
from tame.kernels.jit import Array

if TYPE_CHECKING:
    import pandas as pd

OURS, SIMILARITY, NETWORK = "both networks", "similarity alone", "one network alone"
FIRST_EDGES = 1000  # about as many as a lab would ever test
FEWEST = 10  # hidden things, below which a check says nothing
CLEAR = 2.0  # standard errors, by which one method must lead another
HARDER = " Most likely pairs were lost with the hidden edges, so the real predictions should do better."


class Trial(NamedTuple):
    """For each method, whether each hidden thing was among its `tried` best predictions."""

    prediction: str
    network: str
    tried: int
    found: dict[str, Array]
    lacking: str  # why too little could be hidden, if so
    caveat: str = ""


def check_predictions(
    solution: Solution,
    annotations: Any = None,
    ontology: Any = None,
    *,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> "pd.DataFrame":
    """Hide some of what is known, predict it, and count how much comes back. It solves twice more.

    It hides about a quarter of the edges; all scores of some sure pairs; and with `annotations`, as for
    `predict_terms`, all terms of a fifth of the annotated nodes. It never reads the truth.

    Returns
    -------
    prediction, network, method
        "edges", "partners" or "terms"; "g" or "h"; and "both networks", which is the prediction itself, or
        a baseline: "similarity alone" or "one network alone".
    hidden, tried, found, share
        How many things were hidden, how many of the best predictions were looked at, how many of those had
        been hidden, and that as a share of the most that could have been.
    gains, verdict
        Whether the prediction clearly beats both baselines, and a sentence on that. They are the same in
        the three rows.
    """
    import pandas as pd

    problem, work = problem_of(solution), Work(progress, cancel)
    known = None
    if annotations is not None or ontology is not None:
        known = voting.vocabulary(*read_terms(problem, annotations, ontology), problem.shape)
    # A stream of its own: data thinned with a plain small seed would meet the same draws.
    random, last = np.random.default_rng([*problem.shape, 2]), 1.0 if known is None else 0.9
    trials = [
        *_edges(solution, random, _stage(work, "edges", 0, last / 2)),
        _partners(problem, random, _stage(work, "partners", last / 2, last)),
        *(_terms(solution, known, random, _stage(work, "terms", last, 1)) if known else ()),
    ]
    return pd.DataFrame([row for trial in trials for row in _rows(trial)])


def _stage(work: Work, what: str, low: float, high: float) -> Work:
    reached = 0.0

    def report(_: str, fraction: float) -> None:
        nonlocal reached
        reached = max(reached, fraction)
        work.tick(f"Checking the {what}", low + (high - low) * reached)

    return Work(report, work.cancel)


def _solved(problem: Problem, work: Work) -> tuple[Transfer, Transfer]:
    """Afresh, since the first solution has seen what is hidden."""
    solution = solve(problem, progress=work.between(0, 0.8).progress, cancel=work.cancel)
    if solution.stopped:
        work.tick("", 0)
        raise KeyboardInterrupt
    return both_ways(solution, work.within("", 0.8))


def _edges(solution: Solution, random: np.random.Generator, work: Work) -> Iterator[Trial]:
    """One new solution serves both networks. Each is then predicted from the whole of the other."""
    rest, hidden = hiding.without_edges(problem_of(solution), random)
    whole = both_ways(solution, work.within("", 0))
    for number, thinned in enumerate(_solved(rest, work)):
        transfer = replace(thinned, source=whole[number].source, source_ties=whole[number].source_ties)
        stretch, edges = work.within("", 0.8 + 0.1 * number), hidden[transfer.side]
        scores = {
            OURS: score_edges(transfer, stretch).scores,
            SIMILARITY: interologues(transfer, stretch),
            NETWORK: score_edges(transfer.alone(), stretch).scores,
        }
        tried = min(len(edges), FIRST_EDGES)
        found = {name: _among_the_best(each, tried, edges, random) for name, each in scores.items()}
        before, after = ((likely_partners(each) >= 0).sum() for each in (whole[number], thinned))
        caveat = HARDER * bool(after < before / 2)
        yield Trial("edges", transfer.side, tried, found, "the network has too few edges", caveat)


def interologues(transfer: Transfer, work: Work) -> Matrix:
    """The source's edges that the target lacks, carried by reciprocal best hits, with their scores."""
    hits = largest(largest(best_hits(transfer.similarity), 1, work).T, 1, work).T
    carried = symmetric(hits @ transfer.source.adjacency @ hits.T)
    return sparse.triu(carried - carried * transfer.target.adjacency, 1, "csr")


def _partners(problem: Problem, random: np.random.Generator, work: Work) -> Trial:
    rest, hidden = hiding.without_pairs(problem, random)
    lacking = "it needs more known pairs, or more clear best hits in the similarity"
    if len(hidden) < FEWEST:
        return Trial("partners", "g", 0, {}, lacking)
    transfer, _ = _solved(rest, work)
    quietly = work.within("", 0.9)
    # From one network alone, the best guess is the same for all: the busiest nodes that have no best hit.
    taken = np.union1d(cells_of(best_hits(transfer.similarity))[1], rest.known[:, 1])
    free = np.setdiff1d(np.arange(problem.shape[1]), taken)
    busiest = free[np.argsort(-degrees(transfer.source)[free], kind="stable")[: partners.LISTED]]
    found = {
        OURS: cells_at(partners.score_partners(transfer, rest, quietly), *hidden.T) > 0,
        SIMILARITY: cells_at(largest(transfer.similarity, partners.LISTED, quietly), *hidden.T) > 0,
        NETWORK: np.isin(hidden[:, 1], busiest),
    }
    return Trial("partners", "g", partners.LISTED * len(hidden), found, lacking)


def _terms(
    solution: Solution, known: voting.Vocabulary, random: np.random.Generator, work: Work
) -> Iterator[Trial]:
    """No new solution is needed, since solving reads no term."""
    for number, transfer in enumerate(both_ways(solution, work.within("", 0))):
        stretch = work.within("", number / 2)
        rest, nodes = hiding.without_terms(known, transfer.side, random)
        asked = np.isin(np.arange(transfer.target.n_nodes), nodes)
        hidden = np.column_stack(cells_of(scaled(known.held[transfer.side], asked))[:2])
        scores = {SIMILARITY: vote_of_hits(transfer, rest, stretch)}
        for name, each in (OURS, transfer), (NETWORK, transfer.alone()):
            scores[name] = voting.score_terms(
                each, rest, scaled(voting.voters(each, rest, stretch), asked), stretch
            )
        found = {
            name: _among_the_best(scaled(each, asked), len(hidden), hidden, random)
            for name, each in scores.items()
        }
        yield Trial("terms", transfer.side, len(hidden), found, "the network has too few terms of its own")


def vote_of_hits(transfer: Transfer, known: voting.Vocabulary, work: Work) -> Matrix:
    """Each node's hits vote for their terms, by how near their scores are to the best."""
    hits = scaled(share_of_best(transfer.similarity), columns=known.annotated[transfer.source_side])
    return largest_products(voting.shares(hits), known.held[transfer.source_side], voting.CANDIDATES, work)


def _among_the_best(scores: Matrix, count: int, wanted: Array, random: np.random.Generator) -> Array:
    """Ties are broken at random: the order of the nodes may follow the answer."""
    rows, columns, values = cells_of(scores)
    best = np.lexsort((random.random(len(values)), -values))[:count]
    return cells_at(from_cells(rows[best], columns[best], 1.0, scores.shape), *wanted.T) > 0


def _rows(trial: Trial) -> Iterator[dict[str, Any]]:
    hidden = len(trial.found.get(OURS, ()))
    gains, verdict = _verdict(trial) if hidden >= FEWEST else (False, f"Not checked: {trial.lacking}.")
    for method in OURS, SIMILARITY, NETWORK:
        found = int(np.count_nonzero(trial.found.get(method, ())))
        yield {
            "prediction": trial.prediction,
            "network": trial.network,
            "method": method,
            "hidden": hidden,
            "tried": trial.tried,
            "found": found,
            "share": found / min(hidden, trial.tried) if hidden >= FEWEST else np.nan,
            "gains": gains,
            "verdict": verdict + trial.caveat,
        }


def _verdict(trial: Trial) -> tuple[bool, str]:
    """By a sign test against the better baseline, over the things that only one of the two found."""
    ours = trial.found[OURS]
    rival = max(NETWORK, SIMILARITY, key=lambda name: trial.found[name].sum())
    theirs, name = trial.found[rival], "the network alone" if rival == NETWORK else "the similarity alone"
    lead, margin = int(ours.sum() - theirs.sum()), CLEAR * np.sqrt(np.count_nonzero(ours != theirs))
    if trial.prediction == "partners":
        counts = f"Of {len(ours):,} hidden partners, {ours.sum():,} came back among the first five"
    else:
        counts = f"Of the best {trial.tried:,} predictions, {ours.sum():,} were hidden {trial.prediction}"
    counts += f", against {theirs.sum():,} from {name}."
    if lead > margin:
        return True, f"{counts} The alignment helps."
    if not (ours != theirs).any():
        return False, f"{counts} The alignment gains nothing here."
    if lead < -margin:
        return False, f"{counts} The alignment gains nothing here, and does worse."
    return False, f"{counts} The alignment gains nothing here that chance could not explain."
