"""The ``tame`` command: a file for each of its commands, and the flags, inputs and output that they share."""

import os
import sys
from collections.abc import Sequence

from tame._base.errors import Cancelled, TameError
from tame._cli.parser import build_parser
from tame._cli.terminal import INTERRUPTED, note
from tame.io._announce import unannounced


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status: 0, 2 for a user's mistake, or 130 after Ctrl-C."""
    parser = build_parser()
    args = parser.parse_args(argv)
    if args.command is None:
        parser.print_help()
        return 0
    try:
        with unannounced():  # the commands print the reports
            status: int = args.run(args)
        sys.stdout.flush()
        return status
    except (KeyboardInterrupt, Cancelled):
        note("Stopped.")
        return INTERRUPTED
    except TameError as error:
        note(f"tame: error: {error}")
    except MemoryError:
        advice = "Keep fewer nodes, edges or scores."
        if getattr(args, "constraint", "pairs") != "pairs":  # the command has this flag, and it might help
            advice = "With a similarity, try --constraint pairs."
        note(f"tame: error: there is not enough memory. {advice}")
    except BrokenPipeError:  # as in `tame ... | head`; Python would complain again while it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return 2
