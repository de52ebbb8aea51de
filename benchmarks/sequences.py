"""From the proteomes of yeast and human to orthologues, with each search program that is installed."""

import os
import shutil
import tempfile
import time
from unittest.mock import patch

import tame
from benchmarks.data import Data
from benchmarks.measure import row, table, timed
from tame._sequences import hits, programs


def run(data: Data, u: float) -> None:
    folder, species = data.folder / "yeast-human", ("yeast", "human")
    if not (folder / "human.fasta.gz").exists():
        print(f"\nThe search needs the proteomes and their UniProt ids in {folder}.")
        return
    truth = folder / "orthologs.tsv"
    table(
        "Yeast-human from its proteomes", "Similarity", "Pairs", "Orthologues", "Search in u", "All else in u"
    )
    paper = data.yeast_human(truth)
    row("The paper's table", _pairs(paper), tame.solve(paper).scores.correct, None, None)
    g, h = (folder / f"{name}.el" for name in species)
    given = {
        "aliases": [folder / f"{name}_uniprot.tsv.gz" for name in species],
        "sequences": [folder / f"{name}.fasta.gz" for name in species],
    }
    choices = {
        "DIAMOND": (programs.DIAMOND, shutil.which("diamond")),
        "MMseqs2, from the extra": (programs.MMSEQS, programs._from_the_extra()),
    }
    for name, choice in choices.items():
        if choice[1] is not None:
            problem, searching, whole = _searched(choice, g, h, truth=truth, **given)
            found = _pairs(problem), tame.solve(problem).scores.correct
            row(name, *found, f"{searching / u:.1f}", f"{(whole - searching) / u:.1f}")


def _searched(choice: object, *networks: object, **given: object) -> tuple[tame.Problem, float, float]:
    """The problem, the seconds in the program, and those in all, with an empty cache."""
    inside, run = 0.0, hits.run

    def clocked(*arguments: object) -> str:
        nonlocal inside
        began = time.perf_counter()
        printed = run(*arguments)  # type: ignore[arg-type]
        inside += time.perf_counter() - began
        return printed

    with (
        tempfile.TemporaryDirectory() as cache,
        patch.dict(os.environ, TAME_CACHE=cache),
        patch.object(programs, "installed", lambda: choice),
        patch.object(hits, "run", clocked),
    ):
        seconds, problem = timed(lambda: tame.Problem(*networks, **given))
    return problem, inside, seconds


def _pairs(problem: tame.Problem) -> int:
    assert problem.similarity is not None
    return int(problem.similarity.nnz)
