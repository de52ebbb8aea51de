"""``tame info``."""

import argparse
from argparse import Namespace

from tame import io
from tame._cli import flags
from tame._cli.inputs import in_flags, speaking_of
from tame._cli.terminal import (
    printable,
    progress_bar,
    show,
    show_json,
    table,
)
from tame.io._text.options import KINDS, OVERRIDES

USAGE, SUMMARY = "FILE", "show how a file is read"
EXAMPLE = "9606.protein.links.txt.gz --threshold 700"


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a network, or any other input")
    parser.add_argument("--kind", choices=KINDS, help="what to read it as (default: by its content)")
    flags.add_output(parser)
    group = parser.add_argument_group("overriding the reader's guesses")
    for option in OVERRIDES:
        flags.add_override(group, option, f"--{option.name}", option.name, shown=True)


def run(args: Namespace) -> int:
    overrides = flags.given(args, *(option.name for option in OVERRIDES))
    with speaking_of(""), progress_bar() as progress:
        report = io.describe(args.file, args.kind, progress=progress, **overrides)
    for texts in (report.notes, report.warnings):
        texts[:] = [in_flags(text, "") for text in texts]
    if args.json:
        show_json(report.to_dict())
    else:
        show(f"{printable(report.name)}\n{table(report.lines(), '<')}")
        show(f"\nFirst rows, as understood\n{table([report.columns, *report.preview], '<')}")
    return 0
