"""``tame score``."""

import argparse
from argparse import Namespace

from tame import io
from tame._base import checks
from tame._base.errors import InputError
from tame._cli import flags
from tame._cli.inputs import ROLES, check_output, load_biology, load_problem, read
from tame._cli.judge import judge
from tame._cli.terminal import note, printable, show, show_json, sizes_table
from tame._model.correspondence import Correspondence, as_pairing

USAGE, SUMMARY = "G H PAIRS", "score an alignment"
EXAMPLE = "A.net B.net pairs.tsv --truth A.fo B.fo"


def add_flags(parser: argparse.ArgumentParser) -> None:
    flags.add_inputs(
        parser, "G H PAIRS", "the two networks, then a file with a pair or a cluster on each row"
    )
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
    alignment = as_pairing(
        problem, pairs, None if args.alpha is None else checks.number("alpha", args.alpha, 1)
    )
    if isinstance(alignment, Correspondence):
        name = printable(pairs.report.name)
        if args.modules:
            raise InputError(f"--modules needs one partner for each node, but {name} gives some several.")
        note(f"note: {name}: some nodes have several partners, so edges and triangles count between pairs.")
    result, text = judge(alignment, alignment.scores, load_biology(args, problem), args.modules)
    if args.json:
        show_json(result)
    else:
        show(f"{sizes_table(problem)}\n\n{text}")
    return 0
