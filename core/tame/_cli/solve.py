"""``tame solve``."""

import argparse
from argparse import Namespace
from functools import partial
from typing import Any

import tame
from tame._base import checks
from tame._base.errors import InputError
from tame._base.work import Progress
from tame._cli import flags, predict
from tame._cli.inputs import check_output, comparable, load_evidence, load_problem, make_folder
from tame._cli.judge import judge, repeated
from tame._cli.terminal import (
    INTERRUPTED,
    note,
    printable,
    progress_bar,
    show,
    show_json,
    sizes_table,
    table,
    wrapped,
)
from tame._measures.biology import measure
from tame._model.exports import pairs_csv
from tame._solver.dial import ALPHA
from tame._solver.solution import added_by_topology, choices_of, expected_precision, grades_of
from tame.io._write import check_writable, pairs_tsv, write_atomically

USAGE, SUMMARY = "G H", "find the likeliest alignment, and say how far to trust it"
EXAMPLE = "yeast.tsv human.tsv --similarity blast.tsv -o pairs.csv"
_COLUMNS = (
    "pairs",
    "similarity",
    "edges",
    "triangles",
    "expected_precision",
    "correct",
    "f_pf",
    "likely_triangles",
)
_SHOWN_DOUBTS = 10


def add_flags(parser: argparse.ArgumentParser) -> None:
    flags.add_inputs(parser)
    group = parser.add_argument_group("solving")
    group.add_argument(
        "--alpha",
        type=float,
        metavar="A",
        help="from 0, the similarity alone, to 1, topology alone (default: 0.5)",
    )
    flags.add_search(group)
    flags.add_control(group)
    flags.add_biology(parser)
    add = flags.add_output(
        parser, "PAIRS", "write the pairs: two names a row, or with confidences if it ends in .csv"
    )
    add("--min-confidence", type=float, metavar="P", help="leave out the pairs whose confidence is below P")
    add(
        "--frontier",
        metavar="FOLDER",
        help="write the pairs for each alpha from 0 to 1, and print their scores",
    )
    add(
        "--predict",
        metavar="FOLDER",
        help="write and check predicted edges, partners and terms; one of the --annotations may be -",
    )
    flags.add_overrides(parser, "g", "h", "similarity", "truth", "annotations", "expression")


def run(args: Namespace) -> int:
    _check(args)
    problem = load_problem(args, args.files)
    evidence, options = load_evidence(args, problem), flags.given(args, "effort", "seed")
    biology = comparable(problem, evidence)
    result: dict[str, Any] = {}
    with flags.executor(args.scheduler) as executor, progress_bar() as progress:
        options |= {"executor": executor, "progress": progress}
        if args.frontier is None:
            solution = tame.solve(problem, args.alpha, **options)
            stopped = solution.stopped
        else:
            solution, result["frontier"], stopped = _frontier(args, problem, biology, options)
        alignment, control = _confident(args, solution), None
        save(alignment, args.output)
        if stopped:
            note(
                "Stopped. This is the best alignment so far." + " Nothing was predicted." * bool(args.predict)
            )
        elif args.control:
            control = repeated(problem, args.seed, progress, partial(_solve_again, args, options))
            stopped = control is None
    judged, text = judge(alignment, _scores(alignment), biology, args.modules, control)
    predicted = ""
    if args.predict is not None and not stopped:
        result["predictions"], predicted, stopped = predict.run(args, solution, evidence)
    doubts = solution.doubts().to_dict("records") if len(problem.known) else []
    result |= judged | {"alpha": solution.alpha, "verdict": solution.verdict, "failed": solution.failed}
    result |= {"notes": solution.notes, "doubts": doubts, "stopped": stopped}
    if args.json:
        result |= grades_of(solution)._asdict() | {"questions": solution.questions().to_dict("records")}
        result["rivals"] = [{"scores": _scores(each), "pairs": list(each)} for each in solution.rivals]
        show_json(result | {"added_by_topology": added_by_topology(solution)})
    else:
        parts = sizes_table(problem), wrapped(*solution.notes), _frontier_table(result), text
        show(
            "\n\n".join(filter(None, [*parts, wrapped(solution.verdict), _rivals_table(solution), predicted]))
        )
        say_where(alignment, args.output, "To keep the pairs with their confidences, add -o pairs.csv.")
    if (solution.failed or solution.rivals) and args.json:
        note(f"warning: {solution.verdict}")
    for doubt in doubts[:_SHOWN_DOUBTS]:
        note(
            "warning: the result speaks against the known pair ({g!r}, {h!r}), and for {instead!r}.".format(
                **doubt
            )
        )
    if len(doubts) > _SHOWN_DOUBTS:
        note(f"warning: the same holds for {len(doubts) - _SHOWN_DOUBTS:,} more; --json lists them all.")
    return INTERRUPTED if stopped else 0


def _solve_again(
    args: Namespace, options: dict[str, Any], problem: tame.Problem, progress: Progress
) -> tame.Alignment:
    solution = tame.solve(problem, args.alpha, **options | {"progress": progress})
    if solution.stopped:
        raise KeyboardInterrupt
    alignment = _confident(args, solution)
    alignment.scores.update(_scores(alignment))
    return alignment


def save(alignment: tame.Alignment, path: str | None) -> None:
    if path is not None:
        write_atomically(path, (pairs_csv if path.lower().endswith(".csv") else pairs_tsv)(alignment))


def say_where(alignment: tame.Alignment, path: str | None, otherwise: str) -> None:
    note(f"Wrote {len(alignment):,} pairs to {printable(path)}." if path else otherwise)


def _check(args: Namespace) -> None:
    """Before any long work, so that a mistake costs nothing."""
    check_output(args, *predict.outputs(args))
    if args.min_confidence is not None:
        checks.number("--min-confidence", args.min_confidence, 1)
    if args.frontier is not None and args.alpha is not None:
        raise InputError("--frontier tries every alpha, so it takes no --alpha.")


def _frontier(
    args: Namespace, problem: tame.Problem, biology: dict[str, Any], options: dict[str, Any]
) -> tuple[tame.Solution, list[dict[str, Any]], bool]:
    """Write each point as it comes. Give the default one, a row for each, and whether it was stopped."""
    points, folder = tame.frontier(problem, **options), make_folder(args.frontier)
    rows, default = [], None
    check_writable(folder / "alpha-0.00.tsv")
    try:
        for point in points:
            alignment, path = _confident(args, point), str(folder / f"alpha-{point.alpha:.2f}.tsv")
            save(alignment, path)
            default = point if (point.alpha or 0) <= ALPHA else default
            scores = _scores(alignment) | measure(alignment, **biology)
            rows.append({"alpha": point.alpha, "file": path, "scores": scores})
    except KeyboardInterrupt:
        if default is None:
            raise
        return default, rows, True
    assert default is not None
    return default, rows, False


def _frontier_table(result: dict[str, Any]) -> str:
    if not (rows := result.get("frontier")):
        return ""
    keys = [key for key in _COLUMNS if key in rows[0]["scores"]]
    cells = [[row["alpha"], *(row["scores"][key] for key in keys), row["file"]] for row in rows]
    return table([["alpha", *keys, "file"], *cells], ">" * (len(keys) + 1) + "<")


def _rivals_table(solution: tame.Solution) -> str:
    if not (choices := choices_of(solution)):
        return ""
    problem, keys = solution.alignment.problem, ("edges", "triangles")
    rows = [["", *keys, "says"]]
    for number, (each, pairs) in enumerate(choices):
        says = ", and ".join(f"{problem.g.labels[i]} goes with {problem.h.labels[a]}" for i, a in pairs)
        rows.append(
            [f"rival {number}" if number else "this result", *(each.scores[key] for key in keys), says]
        )
    advice = "Write the right one's pairs in a file, two names a line, and solve again with --known FILE."
    return table(rows, "<>><") + "\n" + wrapped(advice)


def _confident(args: Namespace, solution: tame.Solution) -> tame.Alignment:
    return solution.alignment.confident(args.min_confidence) if args.min_confidence else solution.alignment


def _scores(alignment: tame.Alignment) -> dict[str, Any]:
    return {**alignment.scores, "expected_precision": expected_precision(alignment)}
