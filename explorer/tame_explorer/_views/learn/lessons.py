"""The guided lesson: its words, and what each of its buttons does with the real controls."""

from dataclasses import dataclass, field
from typing import Any

from tame_explorer._engine import METHODS


@dataclass(frozen=True, eq=False)
class Trial:
    """Load `example`, take `steps` steps with `settings`, and perhaps `refine`.

    `then` is "explain" to pick a cell, "match" to mark the matching, or "believe" to mark its surer pairs.
    """

    label: str
    steps: int
    settings: dict[str, Any] = field(default_factory=dict)
    example: str = "classroom"
    then: str = ""
    refine: str = ""


@dataclass(frozen=True)
class Lesson:
    title: str
    text: tuple[str, ...]
    trials: tuple[Trial, ...]
    in_paper: bool = True
    shows_rule: bool = True
    on_map: bool = False  # beside the map, and not the matrix


# Links name lessons by number, so a new one goes last.
LESSONS = (
    Lesson(
        "The problem",
        (
            "Two networks, G and H, descend from one ancestor. Which node of H goes with each node of G? "
            "X holds a score for every pair: a row for each node of G, and a column for each node of H.",
            "It starts as the prior, a noisy guess such as sequence similarity. The true pairs are sorted "
            "onto the diagonal here, but their scores are no higher than the noise. TAME looks for the "
            "pairing that also maps triangles onto triangles.",
        ),
        (Trial("Show the prior", 0), Trial("Take two steps", 2)),
        shows_rule=False,
    ),
    Lesson(
        "One contraction by hand",
        (
            "A pair (i, i′) earns support from each triangle at i together with each triangle at i′. Their "
            "other corners, j, k and j′, k′, can be matched in two ways, which adds "
            "2 (X[j,j′] X[k,k′] + X[j,k′] X[k,j′]). The sum over all of them is the contraction, T x².",
            "The button loads a toy problem that is small enough to check. Then choose other nodes.",
        ),
        (Trial("Work out one cell", 1, example="toy", then="explain"),),
    ),
    Lesson(
        "What β does",
        (
            "β adds some of the old X to the new one. At 0 the contraction takes over at once. A large β "
            "takes short steps, so X remembers the prior for longer.",
            "The same four steps are taken each time. Compare how far X gets.",
        ),
        (Trial("β = 0", 4, {"beta": 0}), Trial("β = 3", 4, {"beta": 3}), Trial("β = 100", 4, {"beta": 100})),
    ),
    Lesson(
        "What α does",
        (
            "β only slows X down. α changes where it ends up, by mixing the prior back in after every step. "
            "At 1 the prior is just a starting point, and at 0 X never leaves it.",
            "The paper has α in its objective, but steps as if it were 1. The mixing is ours.",
        ),
        tuple(Trial(f"α = {alpha}", 8, {"alpha": alpha}) for alpha in (1, 0.3, 0)),
        in_paper=False,
    ),
    Lesson(
        "The collapse",
        (
            "Nothing tells X that a node can have only one partner. Regions rich in triangles light up as "
            "blocks; then the richest block outgrows the others and swallows them.",
            "Watch the header: the eigenvalue goes on rising while the conserved triangles fall. That is why "
            "TAME keeps its best step and not its last.",
        ),
        (Trial("Two steps", 2), Trial("Six steps", 6), Trial("Fifteen steps", 15)),
    ),
    Lesson(
        "A cure for the collapse",
        (
            "The paper leaves the collapse as an open problem. The Balanced method gives every row and "
            "column a budget of 1, so no block can take it all, and sharpens X at each step.",
            "The idea is softassign (Gold and Rangarajan, 1996). A pair's share of its budget also says how "
            "sure the method is. Run both, and compare where they end.",
        ),
        (Trial("TAME", 15), Trial("Balanced", METHODS["balanced"].iterations, {"method": "balanced"})),
        in_paper=False,
    ),
    Lesson(
        "Why swaps help",
        (
            "Rounding X to a matching adds up single cells, but a triangle needs three pairs to be right "
            "at once. So the matching leaves triangles that one trade of partners would close.",
            "At step 6 X has begun to collapse, and its matching is mostly wrong. Swaps try those trades, "
            "and keep each one that helps. The dots are the matching: watch them move to the diagonal.",
        ),
        (Trial("Match step 6", 6, then="match"), Trial("Then swap", 6, then="match", refine="swap")),
        shows_rule=False,
    ),
    Lesson(
        "Spreading from a foothold",
        (
            "Here there is no prior, but eight of the 400 pairs are known. If two nodes belong together, "
            "their neighbours are likely to as well. Propagation carries that belief one edge further at "
            "each step, and lets nodes compete for partners.",
            "The dots are the pairs that it believes in: a few around the known ones, then whole "
            "neighbourhoods. Press Reset and then Play to watch it, or pin a pair of your own first.",
        ),
        tuple(
            Trial(f"Spread to step {steps}", steps, {"method": "propagation"}, "foothold", then="believe")
            for steps in (1, 3, 6)
        ),
        in_paper=False,
    ),
    Lesson(
        "The collapse, on the network",
        (
            "This is G itself, and it holds still. An edge turns blue when the matching lays it on an edge "
            "of H, and a conserved triangle is filled.",
            "The prior conserves almost nothing. Two steps later the blue has spread to every cluster. Then "
            "it drains away, until one region is left. Press Reset and then Play to watch it happen.",
        ),
        (Trial("At the start", 0), Trial("Spread out", 2), Trial("Collapsed", 15)),
        shows_rule=False,
        on_map=True,
    ),
    Lesson(
        "β can choose itself",
        (
            "The paper points to an adaptive shift, GEAP (Kolda and Mayo, 2014). At each step it measures "
            "how the objective curves at X, and takes the least β that makes it convex there. The side bar "
            "shows each β that it picks.",
            "That guarantees one thing: the eigenvalue rises at every step. It does not promise a better "
            "alignment. Compare these three: the eigenvalue climbs on, while the triangles peak and fall.",
        ),
        tuple(Trial(f"Adapt for {steps} steps", steps, {"beta": "auto"}) for steps in (4, 9, 15)),
        in_paper=False,
    ),
)
