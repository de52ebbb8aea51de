"""The list of commands. Each is a module with `USAGE`, `SUMMARY`, `EXAMPLE`, `add_flags` and `run`."""

import argparse
from importlib import import_module
from typing import Any, NoReturn

from tame._cli import align, explore, families, fetch, info, score, similarity, solve, sweep
from tame._cli.terminal import printable

COMMANDS = (solve, families, explore, align, score, sweep, similarity, info, fetch)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings, formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"tame: error: {printable(message)}\nSee `{self.prog} --help`.\n")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """Let flags stand between a command's files, as in ``tame align G --beta 1 H``."""
        if self.get_default("intermixed"):
            self.set_defaults(intermixed=False)
            namespace, unknown = self.parse_known_intermixed_args(args, namespace)
            if unknown:
                self.error(f"unrecognized arguments: {' '.join(unknown)}")
            _reclaim_files(namespace, args)
            return namespace, []
        return super().parse_known_args(args, namespace)


def _reclaim_files(namespace: argparse.Namespace, words: list[str]) -> None:
    """--truth takes one file or two, so in ``--truth T G H`` it has also taken the networks."""
    if truth := getattr(namespace, "truth", None):
        lacking = namespace.file_count - 2 * bool(namespace.example) - len(namespace.files)
        if 0 < lacking < len(truth) and (not namespace.files or words[-lacking:] == truth[-lacking:]):
            namespace.truth, namespace.files = truth[:-lacking], namespace.files + truth[-lacking:]


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any) -> None:
        print("tame-explorer", import_module("importlib.metadata").version("tame-explorer"))
        parser.exit()


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="tame",
        description="Align two networks: find the likeliest pairs, or watch the paper's method at work.",
        epilog="Start with `tame explore`, or `tame solve --example classroom`.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", title="commands")
    for command in COMMANDS:
        name = command.__name__.rpartition(".")[2]
        sub = commands.add_parser(
            name,
            prog=f"tame {name}",
            help=command.SUMMARY,
            usage=f"tame {name} {command.USAGE} [options]",
            description=f"{command.SUMMARY[0].upper()}{command.SUMMARY[1:]}.",
            epilog=f"example:\n  tame {name} {command.EXAMPLE}",
        )
        sub.set_defaults(intermixed=True, run=command.run)
        command.add_flags(sub)
    return parser
