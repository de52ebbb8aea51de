"""The commands and their flags. A flag that is left out is None, so the defaults stay the library's."""

import argparse
from importlib import import_module
from typing import Any, NoReturn

from tame._cli.inputs import ROLES, flag_for
from tame._cli.terminal import printable
from tame._methods.settings import CONSTRAINTS, METHODS, MOTIFS
from tame._model.examples import EXAMPLES
from tame.io._fetch import DATASETS, FAMILIES
from tame.io._text.options import KINDS, OVERRIDES, Override

_READING = """\
Formats are recognised by their content; `tame info FILE` shows each guess.
These flags override a guess for both networks. For one input, put its name
in front: --g-species 559292, --h-ids symbol, --similarity-columns 1,2,12,
--truth-header, --pairs-skip 2, --annotations-format gaf, --expression-sheet A."""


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
        description="Align two networks so that as many triangles as possible are conserved.",
        epilog="Start with `tame explore`, or `tame align --example classroom`.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", title="commands")

    def command(name: str, usage: str, summary: str, example: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(
            name,
            prog=f"tame {name}",
            help=summary,
            usage=f"tame {name} {usage} [options]",
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog=f"example:\n  tame {name} {example}",
        )
        sub.set_defaults(intermixed=True)
        return sub

    _explore(command("explore", "[G H]", "open the dashboard in a browser", "--example toy"))
    _align(command("align", "G H", "align two networks", "A.net B.net --similarity A-B.sim -o pairs.tsv"))
    _score(command("score", "G H PAIRS", "score an alignment", "A.net B.net pairs.tsv --truth A.fo B.fo"))
    _sweep(command("sweep", "G H", "try a grid of beta and alpha", "--example classroom --betas 0,1,10"))
    _info(command("info", "FILE", "show how a file is read", "9606.protein.links.txt.gz --threshold 700"))
    _fetch(command("fetch", "NAME", "download the paper's data", "napabench"))
    return parser


def _explore(parser: argparse.ArgumentParser) -> None:
    _inputs(parser)
    add = parser.add_argument_group("server").add_argument
    add("--port", type=int, default=5006, metavar="N", help="the port (default: 5006; 0 takes a free one)")
    add("--address", default="127.0.0.1", metavar="A", help="where to listen (default: this machine only)")
    add("--no-browser", action="store_true", help="do not open a browser")
    _overrides(parser, "g", "h", "similarity", "truth")


def _align(parser: argparse.ArgumentParser) -> None:
    _inputs(parser)
    add = _iteration(parser)
    add("--beta", type=float, metavar="B", help="the weight of the previous iterate (for tame: 0.1)")
    add("--alpha", type=float, metavar="A", help="0 follows the prior alone, 1 the topology (for tame: 1)")
    add = parser.add_argument_group("refinement, which works on triangles whatever the motif").add_argument
    add("--refine", choices=("none", "swap", "anneal"), help="swap is the paper's, and the default")
    add("--rounds", type=int, metavar="N", help="rounds of refinement (for swap: 3)")
    add("--b-topo", type=int, metavar="N", help="swap: candidates a node from X (default: 200)")
    add("--b-seq", type=int, metavar="N", help="swap: candidates a node from the prior (default: 50)")
    add("--edge-weight", type=float, metavar="W", help="anneal: an edge's worth, in triangles")
    add(
        "--similarity-weight",
        type=float,
        metavar="W",
        help="anneal: the best similarity's worth, in triangles",
    )
    add("--effort", type=float, metavar="X", help="anneal: scales the time spent (default: 1)")
    add("--seed", type=int, metavar="N", help="anneal: the random seed (default: 0)")
    _biology(parser)
    add = _output(parser, "PAIRS", "write the pairs: two names a row, or with scores if it ends in .csv")
    add("--min-confidence", type=float, metavar="P", help="with --method balanced, leave out pairs below P")
    _overrides(parser, "g", "h", "similarity", "truth", "annotations", "expression")


def _score(parser: argparse.ArgumentParser) -> None:
    _inputs(parser, "G H PAIRS", "the two networks, then a file with a pair of names on each row")
    parser.add_argument("--alpha", type=float, metavar="A", help="the alpha of the objective (default: 1)")
    _biology(parser)
    _output(parser)
    _overrides(parser, *ROLES)


def _sweep(parser: argparse.ArgumentParser) -> None:
    _inputs(parser)
    add = _iteration(parser)
    grid: dict[str, Any] = {"type": numbers, "nargs": "+", "action": "extend"}
    add("--betas", "--beta", **grid, metavar="B", help="such as 0,0.1,1 (default: the paper's eight)")
    add("--alphas", "--alpha", **grid, metavar="A", help="such as 0.5,1 (default: 0.15,0.5,0.85,1)")
    add(
        "--scheduler",
        metavar="ADDRESS",
        help="run on the Dask cluster with this scheduler, as tcp://HOST:PORT",
    )
    _output(parser, "TABLE", "write the table as CSV")
    _overrides(parser, "g", "h", "similarity", "truth")


def _info(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a network, or any other input")
    parser.add_argument("--kind", choices=KINDS, help="what to read it as (default: by its content)")
    _output(parser)
    group = parser.add_argument_group("overriding the reader's guesses")
    for option in OVERRIDES:
        _add_override(group, option, f"--{option.name}", option.name, shown=True)


def _fetch(parser: argparse.ArgumentParser) -> None:
    parser.description = "\n".join(
        [
            "Download the paper's data, check its hashes and cache it.\n",
            *(f"  {name:<12} {about}" for name, about in DATASETS.items()),
            "\nTAME_CACHE moves the cache. TAME_DATA_URL names another base URL or a local folder.",
        ]
    )
    parser.add_argument("name", choices=DATASETS, metavar="NAME", help=" or ".join(DATASETS))
    families = "NAPAbench's pair: CG_1 (the default) to CG_10, DMC_1, DMR_1, or all"
    parser.add_argument(
        "--family", choices=(*FAMILIES, "all"), default=FAMILIES[0], metavar="F", help=families
    )
    _output(parser)


def _inputs(parser: argparse.ArgumentParser, files: str = "G H", about: str = "the two networks") -> None:
    add = parser.add_argument_group("input").add_argument
    add("files", nargs="*", metavar=files, help=about)
    parser.set_defaults(file_count=len(files.split()))
    add("--similarity", metavar="FILE", help="the prior, such as BLAST's table (default: uniform)")
    truth = "the true pairs, or two tables of node and group, one for each network"
    add("--truth", nargs="+", action="extend", metavar="FILE", help=truth)
    names = [*EXAMPLES, *DATASETS]
    add("--example", choices=names, metavar="NAME", help=f"in place of G and H: {', '.join(names)}")


def _iteration(parser: argparse.ArgumentParser) -> Any:
    add = parser.add_argument_group("iteration").add_argument
    add(
        "--method",
        choices=METHODS,
        help="tame (the paper's, and the default), balanced, or the isorank baseline",
    )
    add(
        "--constraint",
        choices=CONSTRAINTS,
        help="keep X on the prior's nodes, or on its pairs (default: none)",
    )
    add("--motif", choices=MOTIFS, help="what to conserve (default: triangle)")
    add("--iterations", type=int, metavar="N", help="the most steps to take (for tame: 3)")
    return add


def _biology(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("biological measures").add_argument
    add("--annotations", nargs=2, metavar=("FILE_G", "FILE_H"), help="GAF, gene2go or gene-to-term tables")
    add("--expression", metavar="FILE", help="GCT or a table, for whichever network its ids join")


def _output(parser: argparse.ArgumentParser, name: str = "", about: str = "") -> Any:
    add = parser.add_argument_group("output").add_argument
    if name:
        add("-o", "--output", metavar=name, help=about)
    add("--json", action="store_true", help="print one JSON object; notes still go to standard error")
    return add


def _overrides(parser: argparse.ArgumentParser, *roles: str) -> None:
    group = parser.add_argument_group("overriding the readers' guesses", _READING)
    for option in OVERRIDES:
        takers = [role for role in roles if ROLES[role] in option.kinds]
        if takers and option.name != "network":
            _add_override(group, option, f"--{option.name}", option.name, shown=True)
        for role in takers:
            _add_override(group, option, f"--{role}-{option.name}", f"{role}_{option.name}", shown=False)
    for role in "gh":
        group.add_argument(
            flag_for(role, "labels"),
            metavar="FILE",
            help=f"names for the nodes of {role.upper()}, one a line",
        )


def _add_override(group: Any, option: Override, flag: str, name: str, shown: bool) -> None:
    """The readers check the values, so that Python and the page get the same messages."""
    choices = f" One of: {', '.join(option.choices)}." if option.choices else ""
    about = option.help + choices if shown else argparse.SUPPRESS
    if option.type == "flag":
        group.add_argument(flag, dest=name, action=argparse.BooleanOptionalAction, help=about)
    else:
        group.add_argument(
            flag, dest=name, metavar={"number": "N", "list": "LIST"}.get(option.type, "NAME"), help=about
        )


def numbers(text: str) -> list[float]:
    return [float(part) for part in text.strip(",").split(",")]
