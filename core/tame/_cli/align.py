"""``tame align``."""

import argparse
from argparse import Namespace
from typing import Any

import tame
from tame._base.work import Progress
from tame._cli import flags
from tame._cli.inputs import check_output, load_biology, load_problem
from tame._cli.judge import judge, repeated
from tame._cli.solve import save, say_where
from tame._cli.terminal import (
    INTERRUPTED,
    STEP_SCORES,
    note,
    progress_bar,
    show,
    show_json,
    sizes_table,
    table,
)
from tame._methods.method import best_step
from tame._methods.settings import AUTO
from tame._methods.step import is_matched
from tame._refinement.refinement import REFINEMENTS, Option
from tame._runs.advice import suggest

USAGE, SUMMARY = "G H", "align two networks by the paper's method, or another of your choice"
EXAMPLE = "A.net B.net --similarity A-B.sim -o pairs.tsv"


def add_flags(parser: argparse.ArgumentParser) -> None:
    flags.add_inputs(parser)
    add = flags.add_iteration(parser)
    add("--beta", type=shift, metavar="B", help="the weight of the previous iterate (for tame: 0.1), or auto")
    add("--alpha", type=float, metavar="A", help="0 follows the prior alone, 1 the topology (for tame: 1)")
    add = parser.add_argument_group("refinement, which works on triangles whatever the motif").add_argument
    add("--refine", choices=("none", *REFINEMENTS), help="swap is the paper's, and the default")
    for name, option in _options():
        whole, about = isinstance(option.default, int), f"{name}: {option.help} Default: {option.default}."
        flag = "--" + option.name.replace("_", "-")
        add(flag, type=int if whole else float, metavar="N" if whole else "X", help=about)
    flags.add_control(parser.add_argument_group("checking"))
    flags.add_biology(parser)
    add = flags.add_output(
        parser, "PAIRS", "write the pairs: two names a row, or with scores if it ends in .csv"
    )
    add(
        "--min-confidence",
        type=float,
        metavar="P",
        help="if the method gives confidences, drop pairs below P",
    )
    flags.add_overrides(parser, "g", "h", "similarity", "truth", "annotations", "expression")


def shift(text: str) -> float | str:
    return AUTO if text.lower() == AUTO else float(text)


def _options() -> list[tuple[str, Option]]:
    return [(name, option) for name, kind in REFINEMENTS.items() for option in kind.options()]


def run(args: Namespace) -> int:
    check_output(args)
    problem = load_problem(args, args.files)
    biology = load_biology(args, problem)
    if args.motif not in (None, "triangle") and args.refine != "none":
        note("note: refinement works on triangles, not on this motif. --refine none leaves it out.")
    settings = flags.given(
        args, *flags.ITERATION, "beta", "alpha", "refine", *(o.name for _, o in _options()), "min_confidence"
    )
    steps: list[Any] = []
    rounds: list[tame.Alignment] = []
    stopped = False

    def keep(item: Any) -> None:
        (rounds if isinstance(item, tame.Alignment) else steps).append(item)
        if args.json or getattr(item, "index", 0) % 10 == 0:
            _ = item.scores  # a step that is matched on demand is matched now, while its X is at hand

    try:
        with progress_bar() as progress:
            alignment = tame.align(problem, **settings, callback=keep, progress=progress).alignment
    except KeyboardInterrupt:
        if len(steps) < 2:
            raise
        stopped, alignment = True, rounds[-1] if rounds else best_step(steps).alignment
        if args.min_confidence is not None:
            alignment = alignment.confident(args.min_confidence)
        source = f"round {len(rounds)} of refinement" if rounds else f"step {best_step(steps).index}"
        note(f"Stopped. This is the best alignment so far, from {source}.")
    save(alignment, args.output)
    control = None
    if args.control and not stopped:

        def align_again(scrambled: tame.Problem, progress: Progress) -> tame.Alignment:
            return tame.align(scrambled, **settings, progress=progress).alignment

        with progress_bar() as progress:
            control = repeated(problem, args.seed, progress, align_again)
        stopped = control is None
    judged, text = judge(alignment, alignment.scores, biology, args.modules, control)
    result = {
        "steps": [
            {"index": s.index, "eigenvalue": s.eigenvalue, **_some(s.scores), "seconds": s.seconds}
            | ({"shift": s.shift} if args.beta == AUTO else {})
            for s in steps
            if is_matched(s)
        ],
        "best_step": best_step(steps).index,
        "rounds": [{"index": i, **_some(refined.scores)} for i, refined in enumerate(rounds, 1)],
        **judged,
        "stopped": stopped,
    }
    if args.json:
        show_json(result)
    else:
        show(f"{sizes_table(problem)}\n\n{_history(result)}\n\n{text}")
        say_where(alignment, args.output, "To keep the pairs, add -o pairs.tsv.")
    if reason := suggest(problem, alignment):
        note(f"note: {reason} `tame solve` is likely to do better, and says how far to trust each pair.")
    return INTERRUPTED if stopped else 0


def _history(result: dict[str, Any]) -> str:
    keys = [key for key in result["steps"][0] if key != "index"]
    rows: list[list[object]] = [["", *keys, ""]]
    for name in ("step", "round"):
        for row in result[f"{name}s"]:
            best = name == "step" and row["index"] == result["best_step"]
            values = row | {"seconds": f"{row['seconds']:.2f}" if name == "step" else ""}
            rows.append(
                [f"{name} {row['index']}", *(values.get(key, "") for key in keys), "best step" * best]
            )
    return table(rows, "<>")


def _some(scores: tame.Scores) -> dict[str, Any]:
    return {key: scores[key] for key in STEP_SCORES if key in scores}
