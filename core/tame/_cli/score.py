"""``tame score``."""

import argparse
from argparse import Namespace

import tame
from tame import io
from tame._base.errors import InputError
from tame._cli import flags
from tame._cli.inputs import ROLES, check_output, load_biology, load_problem, read
from tame._cli.judge import judge
from tame._cli.terminal import printable, show, show_json, sizes_table

USAGE, SUMMARY = "G H PAIRS", "score an alignment"
EXAMPLE = "A.net B.net pairs.tsv --truth A.fo B.fo"


def add_flags(parser: argparse.ArgumentParser) -> None:
    flags.add_inputs(parser, "G H PAIRS", "the two networks, then a file with a pair of names on each row")
    parser.add_argument("--alpha", type=float, metavar="A", help="the alpha of the objective (default: 1)")
    flags.add_biology(parser)
    flags.add_output(parser)
    flags.add_overrides(parser, *ROLES)


def run(args: Namespace) -> int:
    if len(args.files) != (1 if args.example else 3):
        raise InputError("give two networks and a file of pairs (G H PAIRS), or --example NAME PAIRS.")
    check_output(args)
    problem = load_problem(args, args.files[:-1])
    pairs = read(args, "pairs", io.read_pairs, args.files[-1], problem.g, problem.h)
    try:
        alignment = tame.Alignment.from_pairs(problem, pairs)
    except InputError as error:
        raise InputError(f"{printable(pairs.report.name)}: {error}") from None
    alignment = tame.Alignment(problem, alignment.partner, alpha=1.0 if args.alpha is None else args.alpha)
    result, text = judge(alignment, alignment.scores, load_biology(args, problem), args.modules)
    if args.json:
        show_json(result)
    else:
        show(f"{sizes_table(problem)}\n\n{text}")
    return 0
