"""A visitor's search of two sets of proteins, which is another program at work on the server."""

import time
from typing import Any

import tame
from tame_explorer._engine import Sequences, Work, search, search_memory
from tame_explorer._jobs.budget import size_text
from tame_explorer._jobs.worker import Task

MOST_RESIDUES = 30_000_000  # for each network: nearly three times all human proteins, without their isoforms
MOST_MINUTES = 30  # ten times what the slower program needs for yeast against human
_ELSEWHERE = "Run `tame similarity` on your own machine, and give its table as the prior."


def searched(of_g: Sequences, of_h: Sequences, task: Task) -> Any:
    """The similarity. Searches take turns, and their memory counts against the server's budget."""
    for side in of_g, of_h:
        if (residues := sum(map(len, side.residues))) > MOST_RESIDUES:
            raise tame.TooLarge(
                f"{side.report.name} has {residues:,} residues to search, and the page's limit is "
                f"{MOST_RESIDUES:,}. {_ELSEWHERE}"
            )
    if (memory := search_memory(of_g, of_h)) > task.most_memory:
        raise tame.TooLarge(
            f"The search needs about {size_text(memory)} of memory, and one job may use "
            f"{size_text(task.most_memory)} here. {_ELSEWHERE}"
        )
    with task.turn("search", memory):
        deadline = time.monotonic() + 60 * MOST_MINUTES

        def progress(stage: str, fraction: float) -> None:
            if time.monotonic() > deadline:
                raise tame.TooLarge(
                    f"The search has passed its limit of {MOST_MINUTES} minutes. {_ELSEWHERE}"
                )
            task.progress(stage, fraction)

        return search(of_g, of_h, Work(progress, task.cancel))
