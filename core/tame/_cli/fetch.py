"""``tame fetch``."""

import argparse
import shlex
from argparse import Namespace

import tame
from tame._cli import flags
from tame._cli.terminal import (
    progress_bar,
    show,
    show_json,
)
from tame.io._fetch import DATASETS, FAMILIES, credit

USAGE, SUMMARY = "NAME", "download the paper's data"
EXAMPLE = "napabench"


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.description = "\n".join(
        [
            "Download the paper's data, check its hashes and cache it.\n",
            *(f"  {name:<12} {about}" for name, about in DATASETS.items()),
            "\nTAME_CACHE moves the cache, which users may share: what is fetched is as open as that folder.",
            "TAME_DATA_URL names another base URL or a local folder.",
        ]
    )
    parser.add_argument("name", choices=DATASETS, metavar="NAME", help=" or ".join(DATASETS))
    families = "NAPAbench's pair: CG_1 (the default) to CG_10, DMC_1, DMR_1, or all"
    parser.add_argument(
        "--family", choices=(*FAMILIES, "all"), default=FAMILIES[0], metavar="F", help=families
    )
    flags.add_output(parser)


def run(args: Namespace) -> int:
    for family in reversed(FAMILIES) if args.family == "all" else [args.family]:
        with progress_bar() as progress:
            paths = tame.fetch(args.name, family=family, progress=progress)
    if args.json:
        show_json({**paths, "credit": credit(args.name)})
        return 0
    words = ["tame", "align", paths["g"], paths["h"], "--similarity", paths["similarity"]]
    words += ["--truth", *paths["truth"]] if "truth" in paths else ["--beta", "10"]
    show(f"Checked and cached in {paths['g'].parent}\n\nData: {credit(args.name)}\n")
    show(f"Use it as --example {args.name}, or:" if family == FAMILIES[0] else "Use it as:")
    show("  " + shlex.join(map(str, words)))
    return 0
