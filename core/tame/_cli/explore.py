"""``tame explore``."""

import argparse
import gc
from argparse import Namespace
from functools import partial

from tame._base.errors import InputError
from tame._cli import flags
from tame._cli.inputs import load_problem
from tame._cli.terminal import note
from tame._model.examples import EXAMPLES
from tame._model.problem import Problem

USAGE, SUMMARY = "[G H]", "open the dashboard in a browser"
EXAMPLE = "--example toy"


def add_flags(parser: argparse.ArgumentParser) -> None:
    flags.add_inputs(parser)
    add = parser.add_argument_group("server").add_argument
    add("--port", type=int, default=5006, metavar="N", help="the port (default: 5006; 0 takes a free one)")
    add("--address", default="127.0.0.1", metavar="A", help="where to listen (default: this machine only)")
    add(
        "--allow-host",
        action="append",
        default=[],
        metavar="NAME",
        help="also answer to this name, such as a proxy's or a tunnel's (may be repeated)",
    )
    add("--no-browser", action="store_true", help="do not open a browser")
    flags.add_overrides(parser, "g", "h", "similarity", "truth")


def run(args: Namespace) -> int:
    if not 0 <= args.port <= 65535:
        raise InputError(f"--port must be from 0 to 65535, not {args.port}.")
    own_data = (
        args.files or args.similarity or args.sequences or args.truth or args.example not in (None, *EXAMPLES)
    )
    problem = load_problem(args, args.files) if own_data else None
    # Importing Panel makes no garbage, and a quarter of its time would go on looking for some.
    gc.disable()
    try:
        from tame_explorer._serving.serve import serve

        gc.freeze()
    finally:
        gc.enable()

    serve(
        problem,
        None if own_data else args.example,
        port=args.port,
        address=args.address,
        browser=not args.no_browser,
        allowed=args.allow_host,
        read_again=partial(_read_again, args),
    )
    return 0


def _read_again(args: Namespace, weighted: bool, directed: bool) -> Problem:
    """For a visitor who ticks or unticks the files' weights or directions."""
    switches = {
        f"{side}_{name}": on for side in "gh" for name, on in [("weighted", weighted), ("directed", directed)]
    }
    try:
        return load_problem(Namespace(**vars(args) | switches), args.files)
    except InputError as error:
        note(f"error: {error}")  # it names this machine's folders, which visitors are not shown
        raise InputError("The server could not read its files again. Its terminal has the cause.") from None
