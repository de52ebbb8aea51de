"""Flags that several commands share. One that is left out is None, so the defaults stay the library's."""

import argparse
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from tame._base.errors import InputError
from tame._cli.inputs import PROBLEM_ROLES, ROLES, flag_for
from tame._cli.terminal import note
from tame._methods.settings import CONSTRAINTS, METHODS, MOTIFS
from tame._model.examples import EXAMPLES
from tame.io._fetch import DATASETS
from tame.io._text.options import OVERRIDES, Override

ITERATION = ("method", "constraint", "motif", "iterations")
_READING = """\
Formats are recognised by their content; `tame info FILE` shows each guess.
These flags override a guess for both networks. For one input, put its name
in front: --g-species 559292, --h-ids symbol, --similarity-columns 1,2,12,
--truth-header, --pairs-skip 2, --annotations-format gaf, --expression-sheet A."""


def add_inputs(parser: argparse.ArgumentParser, files: str = "G H", about: str = "the two networks") -> None:
    add = parser.add_argument_group("input").add_argument
    add("files", nargs="*", metavar=files, help=about)
    parser.set_defaults(file_count=len(files.split()))
    add("--similarity", metavar="FILE", help="the prior, such as BLAST's table (default: uniform)")
    both = ("FILE_G", "FILE_H")
    add(
        "--sequences", nargs=2, metavar=both, help="in its place, FASTA files of the proteins, to be searched"
    )
    truth = "the true pairs, or two tables of node and group, one for each network"
    add("--truth", nargs="+", action="extend", metavar="FILE", help=truth)
    add("--known", metavar="FILE", help="pairs that the alignment must have")
    add("--forbidden", metavar="FILE", help="pairs that it must not have")
    add("--features", nargs=2, metavar=both, help="tables of numbers or categories, with a row for each node")
    aliases = "other ids for the nodes (gene_info, STRING, UniProt or a plain table); - for none"
    add("--aliases", nargs=2, metavar=both, help=aliases)
    names = [*EXAMPLES, *DATASETS]
    add("--example", choices=names, metavar="NAME", help=f"in place of G and H: {', '.join(names)}")


def add_iteration(parser: argparse.ArgumentParser) -> Any:
    add = parser.add_argument_group("iteration").add_argument
    methods = " ".join(f"{name}: {method.about}" for name, method in METHODS.items())
    add("--method", choices=list(METHODS), help=f"{methods} Default: tame.")
    add(
        "--constraint",
        choices=CONSTRAINTS,
        help="keep X on the prior's nodes, or on its pairs (default: none)",
    )
    add("--motif", choices=MOTIFS, help="what to conserve (default: triangle)")
    add("--iterations", type=int, metavar="N", help="the most steps to take (for tame: 3)")
    return add


def add_search(group: Any) -> None:
    add = group.add_argument
    add("--effort", type=float, metavar="E", help="scales the number and length of the runs (default: 1)")
    add("--seed", type=int, metavar="N", help="the same seed gives the same pairs (default: 0)")
    add("--scheduler", metavar="URL", help="make the runs on the Dask cluster with this scheduler")


def add_control(group: Any) -> None:
    group.add_argument(
        "--control",
        action="store_true",
        help="repeat the method with the similarity scrambled or, if there is none, with H rewired",
    )


def add_biology(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("biological measures").add_argument
    add("--annotations", nargs=2, metavar=("FILE_G", "FILE_H"), help="GAF, gene2go or gene-to-term tables")
    add(
        "--ontology",
        metavar="FILE",
        help="an OBO file, for the words and ancestors of the annotations' terms",
    )
    add("--modules", metavar="FILE", help="write the conserved modules as CSV")
    add("--expression", metavar="FILE", help="GCT or a table, for whichever network its ids join")


def add_output(parser: argparse.ArgumentParser, name: str = "", about: str = "") -> Any:
    add = parser.add_argument_group("output").add_argument
    if name:
        add("-o", "--output", metavar=name, help=about)
    add("--json", action="store_true", help="print one JSON object; notes still go to standard error")
    return add


def add_overrides(parser: argparse.ArgumentParser, *roles: str) -> None:
    group = parser.add_argument_group("overriding the readers' guesses", _READING)
    roles = tuple(dict.fromkeys([*roles, *PROBLEM_ROLES]))
    for option in OVERRIDES:
        takers = [role for role in roles if ROLES[role] in option.kinds]
        if takers and option.name != "network":
            add_override(group, option, f"--{option.name}", option.name, shown=True)
        for role in takers:
            add_override(group, option, f"--{role}-{option.name}", f"{role}_{option.name}", shown=False)
    for role in "gh":
        group.add_argument(
            flag_for(role, "labels"),
            metavar="FILE",
            help=f"names for the nodes of {role.upper()}, one a line",
        )


def add_plain_overrides(parser: argparse.ArgumentParser) -> None:
    """For any number of networks, which are all read alike, and their similarities."""
    about = "These apply to every network. For the similarities, put --similarity- in front."
    group = parser.add_argument_group("overriding the readers' guesses", about)
    for option in OVERRIDES:
        if option.name != "network" and ("network" in option.kinds or option.name == "score"):
            add_override(group, option, f"--{option.name}", option.name, shown=True)
        if "similarity" in option.kinds:
            add_override(
                group, option, f"--similarity-{option.name}", f"similarity_{option.name}", shown=False
            )


def add_override(group: Any, option: Override, flag: str, name: str, shown: bool) -> None:
    """The readers check the values, so that Python and the page get the same messages."""
    choices = f" One of: {', '.join(option.choices)}." if option.choices else ""
    about = option.help + choices if shown else argparse.SUPPRESS
    if option.type == "flag":
        group.add_argument(flag, dest=name, action=argparse.BooleanOptionalAction, help=about)
    else:
        group.add_argument(
            flag, dest=name, metavar={"number": "N", "list": "LIST"}.get(option.type, "NAME"), help=about
        )


def given(args: Namespace, *names: str) -> dict[str, Any]:
    return {name: getattr(args, name) for name in names if getattr(args, name) is not None}


@contextmanager
def executor(scheduler: str | None) -> Iterator[Any]:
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
    try:
        yield client.get_executor()
    finally:
        try:
            client.close()
        except Exception as error:  # the results are in, and must still be written
            note(f"warning: the connection to the Dask scheduler did not close ({type(error).__name__}).")
