"""``tame families``."""

import argparse
import re
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np

import tame
from tame import io
from tame._base.errors import InputError
from tame._base.work import Work
from tame._cli import flags
from tame._cli.inputs import check_output, read
from tame._cli.terminal import note, printable, progress_bar, show, show_json, table, wrapped
from tame._families.find import families_among
from tame._families.inputs import problems_among
from tame._families.result import copies_in
from tame._model.exports import frame_csv
from tame._solver.solve import checked_effort
from tame.io._write import clusters_tsv, write_atomically

USAGE, SUMMARY = "N1 N2 [N3 ...]", "find families of nodes that correspond, across two networks or more"
EXAMPLE = "yeast.tsv fly.tsv human.tsv --similarity blast.tsv -o families.csv"


def add_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("input").add_argument
    add("files", nargs="*", metavar="N", help="the networks")
    about = "scores for the networks that their ids join; 1,2=FILE is for the first and the second"
    add("--similarity", nargs="+", action="extend", default=[], metavar="FILE", help=about)
    flags.add_search(parser.add_argument_group("searching"))
    about = "write a family on each row; or, if it ends in .csv, each member with its confidence"
    flags.add_output(parser, "FAMILIES", about)
    flags.add_plain_overrides(parser)


def run(args: Namespace) -> int:
    if len(args.files) < 2:
        raise InputError("give two networks or more, and put them before --similarity.")
    sources = [_numbered(word) for word in args.similarity]
    args.similarity = [file for _, file in sources]
    check_output(args)
    effort, seed = checked_effort(**{"effort": 1.0, "seed": 0} | flags.given(args, "effort", "seed"))
    networks = [read(args, "network", io.read_network, file) for file in args.files]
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
        show_json(result | {"members": frame.to_dict("records")})
        return 0
    cells = [list(rows[0]), *(list(row.values()) for row in rows)]
    show(f"{table(cells, '><>>>>')}\n\n{wrapped(found.verdict)}")
    kept = f"Wrote {len(found):,} families to {printable(args.output)}." if args.output else ""
    note(kept or "To keep the families with their confidences, add -o families.csv.")
    return 0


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
