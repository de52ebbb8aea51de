"""One function for each command. Each returns the exit status."""

import shlex
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import tame
from tame import io
from tame._base.errors import InputError
from tame._cli.inputs import check_output, in_flags, load_biology, load_problem, read, speaking_of
from tame._cli.terminal import (
    INTERRUPTED,
    note,
    printable,
    progress_bar,
    scores_table,
    show,
    show_json,
    table,
)
from tame._measures.biology import measure
from tame._model.examples import EXAMPLES
from tame._runs.advice import suggest
from tame._runs.align import best_step
from tame.io._fetch import FAMILIES, credit
from tame.io._text.options import OVERRIDES
from tame.io._write import pairs_csv, pairs_tsv, table_csv, write_atomically

_ITERATION = ("method", "constraint", "motif", "iterations")
_REFINEMENT = ("refine", "rounds", "b_topo", "b_seq", "edge_weight", "similarity_weight", "effort", "seed")
_STEP_SCORES = ("edges", "triangles", "motifs", "correct", "f_nc")


def align(args: Namespace) -> int:
    check_output(args)
    problem = load_problem(args, args.files)
    biology = load_biology(args, problem)
    _advise(args, problem)
    settings = _given(args, *_ITERATION, "beta", "alpha", *_REFINEMENT, "min_confidence")
    steps: list[Any] = []
    rounds: list[tame.Alignment] = []
    stopped = False

    def keep(item: Any) -> None:
        (rounds if isinstance(item, tame.Alignment) else steps).append(item)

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
    if args.output is not None:
        write_atomically(
            args.output, (pairs_csv if args.output.lower().endswith(".csv") else pairs_tsv)(alignment)
        )
    scores = alignment.scores | measure(alignment, **biology)
    result = {
        "steps": [
            {"index": s.index, "eigenvalue": s.eigenvalue, **_some(s.scores), "seconds": s.seconds}
            for s in steps
        ],
        "best_step": best_step(steps).index,
        "rounds": [{"index": i, **_some(refined.scores)} for i, refined in enumerate(rounds, 1)],
        "scores": dict(scores),
        "stopped": stopped,
    }
    if args.json:
        show_json(result)
    else:
        show(f"{_sizes(problem)}\n\n{_history(result)}\n\n{scores_table(scores)}")
        note(
            f"Wrote {len(alignment):,} pairs to {printable(args.output)}."
            if args.output
            else "To keep the pairs, add -o pairs.tsv."
        )
    return INTERRUPTED if stopped else 0


def _advise(args: Namespace, problem: tame.Problem) -> None:
    advice = suggest(problem)
    if advice and (advice.method, advice.refine) != (args.method or "tame", args.refine or "swap"):
        note(f"note: {advice.reason} Try --method {advice.method} --refine {advice.refine}.")
    if args.motif not in (None, "triangle") and args.refine != "none":
        note("note: refinement works on triangles, not on this motif. --refine none leaves it out.")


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


def score(args: Namespace) -> int:
    if len(args.files) != (1 if args.example else 3):
        raise InputError("give two networks and a file of pairs (G H PAIRS), or --example NAME PAIRS.")
    problem = load_problem(args, args.files[:-1])
    pairs = read(args, "pairs", io.read_pairs, args.files[-1], problem.g, problem.h)
    try:
        alignment = tame.Alignment.from_pairs(problem, pairs)
    except InputError as error:
        raise InputError(f"{printable(pairs.report.name)}: {error}") from None
    scores = tame.evaluate(problem, alignment, alpha=args.alpha, **load_biology(args, problem))
    if args.json:
        show_json({"scores": dict(scores)})
    else:
        show(f"{_sizes(problem)}\n\n{scores_table(scores)}")
    return 0


def sweep(args: Namespace) -> int:
    check_output(args)
    problem = load_problem(args, args.files)
    betas, alphas = (
        [x for part in given for x in part] if given else None for given in (args.betas, args.alphas)
    )
    rows: list[dict[str, Any]] = []
    status = 0
    try:
        with _executor(args.scheduler) as executor, progress_bar() as progress:
            settings = _given(args, *_ITERATION)
            frame = tame.sweep(
                problem, betas, alphas, executor, **settings, callback=rows.append, progress=progress
            )
        rows = frame.astype(object).where(frame.notna(), None).to_dict("records")
    except KeyboardInterrupt:
        if not rows:
            raise
        status = INTERRUPTED
        note(f"Stopped. These are the {len(rows)} settings that had finished.")
    keys = list(dict.fromkeys(key for row in rows for key in row))
    if args.output is not None:
        write_atomically(args.output, table_csv(keys, ([row.get(key) for key in keys] for row in rows)))
    if args.json:
        show_json({"settings": rows, "stopped": bool(status)})
    else:
        keys = [
            key for key in keys if key in ("beta", "alpha", "best_step", "pairs", "ncv_gs3", *_STEP_SCORES)
        ]
        show(f"{_sizes(problem)}\n\n" + table([keys, *([row.get(key) for key in keys] for row in rows)], ">"))
    return status


@contextmanager
def _executor(scheduler: str | None) -> Iterator[Any]:
    if scheduler is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. Install it with: pip install 'dask[distributed]'") from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {scheduler} ({error}).") from None
    with client:
        yield client.get_executor()


def info(args: Namespace) -> int:
    overrides = _given(args, *(option.name for option in OVERRIDES))
    with speaking_of(""), progress_bar() as progress:
        report = io.describe(args.file, args.kind, progress=progress, **overrides)
    report.warnings[:] = [in_flags(warning, "") for warning in report.warnings]
    if args.json:
        show_json(report.to_dict())
    else:
        show(f"{printable(report.name)}\n{table(report.lines(), '<')}")
        show(f"\nFirst rows, as understood\n{table([report.columns, *report.preview], '<')}")
    return 0


def fetch(args: Namespace) -> int:
    for family in reversed(FAMILIES) if args.family == "all" else [args.family]:
        with progress_bar() as progress:
            paths = tame.fetch(args.name, family=family, progress=progress)
    if args.json:
        show_json({**paths, "credit": credit(args.name)})
        return 0
    words = ["tame", "align", paths["g"], paths["h"], "--similarity", paths["similarity"]]
    words += ["--truth", *paths["truth"]] if "truth" in paths else ["--beta", "10"]
    show(f"Checked and cached in {paths['g'].parent}\n\nData: {credit(args.name)}\n")
    show(f"Use it as --example {args.name}, or:" if family == FAMILIES[0] else "Use it as:")
    show("  " + shlex.join(map(str, words)))
    return 0


def explore(args: Namespace) -> int:
    if not 0 <= args.port <= 65535:
        raise InputError(f"--port must be from 0 to 65535, not {args.port}.")
    own_data = args.files or args.similarity or args.truth or args.example not in (None, *EXAMPLES)
    problem = load_problem(args, args.files) if own_data else None
    from tame_explorer._serving.serve import serve

    serve(
        problem,
        None if own_data else args.example,
        port=args.port,
        address=args.address,
        browser=not args.no_browser,
    )
    return 0


def _given(args: Namespace, *names: str) -> dict[str, Any]:
    return {name: getattr(args, name) for name in names if getattr(args, name) is not None}


def _some(scores: tame.Scores) -> dict[str, Any]:
    return {key: scores[key] for key in _STEP_SCORES if key in scores}


def _sizes(problem: tame.Problem) -> str:
    rows = [
        [side, n.name, n.n_nodes, n.n_edges, n.n_triangles]
        for side, n in [("G", problem.g), ("H", problem.h)]
    ]
    return table([["", "", "nodes", "edges", "triangles"], *rows], "<<>")
