"""``tame families``."""

import argparse
import re
from argparse import Namespace
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

import tame
from tame import io
from tame._base.errors import InputError
from tame._base.work import Work
from tame._cli import flags
from tame._cli.inputs import check_one_prior, check_output, read, searched, with_aliases
from tame._cli.terminal import note, printable, progress_bar, show, show_json, table, wrapped
from tame._families.find import families_among
from tame._families.inputs import problems_among
from tame._families.result import copies_in
from tame._model.exports import frame_csv
from tame._sequences.search import search_method
from tame._solver.solve import checked_effort
from tame.io._sequences import read_sequences
from tame.io._write import clusters_tsv, write_atomically

USAGE, SUMMARY = "N1 N2 [N3 ...]", "find families of nodes that correspond, across two networks or more"
EXAMPLE = "yeast.tsv fly.tsv human.tsv --similarity blast.tsv -o families.csv"


def add_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("input").add_argument
    add("files", nargs="*", metavar="N", help="the networks")
    about = "scores for the networks that their ids join; 1,2=FILE is for the first and the second"
    add("--similarity", nargs="+", action="extend", default=[], metavar="FILE", help=about)
    add("--sequences", nargs="+", metavar="FASTA", help="in its place, the proteins of each network in order")
    add("--aliases", nargs="+", metavar="FILE", help="other ids for the nodes of each in order; - for none")
    flags.add_search(parser.add_argument_group("searching"))
    about = "write a family on each row; or, if it ends in .csv, each member with its confidence"
    flags.add_output(parser, "FAMILIES", about)
    flags.add_plain_overrides(parser)


def run(args: Namespace) -> int:
    if len(args.files) < 2:
        raise InputError("give two networks or more, and put them before the flags that take several files.")
    for flag in "sequences", "aliases":
        if (files := getattr(args, flag)) and len(files) != len(args.files):
            raise InputError(
                f"--{flag} takes a file for each of the {len(args.files)} networks, not {len(files)}."
            )
    check_one_prior(args)
    sources = [_numbered(word) for word in args.similarity]
    args.similarity = [file for _, file in sources]
    check_output(args)
    effort, seed = checked_effort(**{"effort": 1.0, "seed": 0} | flags.given(args, "effort", "seed"))
    networks = with_aliases(args, [read(args, "network", io.read_network, file) for file in args.files])
    if args.sequences:
        problems = problems_among(networks, _searched(args, networks))
    else:
        problems = problems_among(
            networks, sources, lambda *what: read(args, "similarity", io.read_similarity, *what)
        )
    with flags.executor(args.scheduler) as executor, progress_bar() as progress:
        found = families_among(networks, problems, effort, seed, executor, Work(progress))
    frame = found.to_frame()
    if args.output and args.output.lower().endswith(".csv"):
        write_atomically(args.output, frame_csv(frame))
    elif args.output:
        write_atomically(args.output, clusters_tsv(frame.groupby("family").node.agg(list)))
    rows = _rows(found)
    if args.json:
        result = {"families": len(found), "verdict": found.verdict, "notes": found.notes, "networks": rows}
        if args.sequences:
            result["search"] = [search_method(problem.reports) for problem in problems.values()]
        show_json(result | {"members": frame.to_dict("records")})
        return 0
    cells = [list(rows[0]), *(list(row.values()) for row in rows)]
    show(f"{table(cells, '><>>>>')}\n\n{wrapped(found.verdict)}")
    kept = f"Wrote {len(found):,} families to {printable(args.output)}." if args.output else ""
    note(kept or "To keep the families with their confidences, add -o families.csv.")
    return 0


def _searched(args: Namespace, networks: list[tame.Network]) -> list[tuple[Any, Any]]:
    """The similarity of each two networks, after their numbers. All files are read before any search."""
    sides = zip(args.sequences, networks, strict=True)
    proteins = [read(args, "sequences", read_sequences, *side) for side in sides]
    twos = combinations(range(len(networks)), 2)
    return [((s + 1, t + 1), searched(proteins[s], proteins[t])) for s, t in twos]


def _numbered(word: str) -> tuple[Any, str]:
    if (match := re.fullmatch(r"(\d+),(\d+)=(.+)", word)) and not Path(word).exists():
        return (int(match[1]), int(match[2])), match[3]
    return None, word


def _rows(found: tame.Families) -> list[dict[str, Any]]:
    return [
        {
            "network": number,
            "name": network.name,
            "nodes": network.n_nodes,
            "edges": network.n_edges,
            "members": int(copies.sum()),
            "families": int(np.count_nonzero(copies)),
        }
        for number, (network, copies) in enumerate(zip(found.networks, copies_in(found).T, strict=True), 1)
    ]
