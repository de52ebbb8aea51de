"""``tame sweep``."""

import argparse
import warnings
from argparse import Namespace
from typing import Any

import tame
from tame._cli import flags
from tame._cli.inputs import check_output, load_problem
from tame._cli.terminal import (
    INTERRUPTED,
    STEP_SCORES,
    note,
    progress_bar,
    records,
    show,
    show_json,
    sizes_table,
    table,
)
from tame.io._write import table_csv, write_atomically

USAGE, SUMMARY = "G H", "try a grid of beta and alpha"
EXAMPLE = "--example classroom --betas 0,1,10"


def add_flags(parser: argparse.ArgumentParser) -> None:
    flags.add_inputs(parser)
    add = flags.add_iteration(parser)
    grid: dict[str, Any] = {"type": numbers, "nargs": "+", "action": "extend"}
    add("--betas", "--beta", **grid, metavar="B", help="such as 0,0.1,1 (default: the paper's eight)")
    add("--alphas", "--alpha", **grid, metavar="A", help="such as 0.5,1 (default: 0.15,0.5,0.85,1)")
    add(
        "--scheduler",
        metavar="ADDRESS",
        help="run on the Dask cluster with this scheduler, as tcp://HOST:PORT",
    )
    flags.add_output(parser, "TABLE", "write the table as CSV")
    flags.add_overrides(parser, "g", "h", "similarity", "truth")


def run(args: Namespace) -> int:
    check_output(args)
    problem = load_problem(args, args.files)
    betas, alphas = (
        [x for part in given for x in part] if given else None for given in (args.betas, args.alphas)
    )
    rows: list[dict[str, Any]] = []
    status = 0
    try:
        with (
            flags.executor(args.scheduler) as executor,
            progress_bar() as progress,
            warnings.catch_warnings(record=True) as warned,
        ):
            settings = flags.given(args, *flags.ITERATION)
            frame = tame.sweep(
                problem, betas, alphas, executor, **settings, callback=rows.append, progress=progress
            )
        for warning in warned:
            note(f"warning: {warning.message}")
        rows = records(frame)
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
            key for key in keys if key in ("beta", "alpha", "best_step", "pairs", "ncv_gs3", *STEP_SCORES)
        ]
        show(
            f"{sizes_table(problem)}\n\n"
            + table([keys, *([row.get(key) for key in keys] for row in rows)], ">")
        )
    return status


def numbers(text: str) -> list[float]:
    return [float(part) for part in text.strip(",").split(",")]
