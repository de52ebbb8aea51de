"""``tame similarity``."""

import argparse
from argparse import Namespace

from tame._base.errors import InputError
from tame._base.work import Work
from tame._cli import flags
from tame._cli.inputs import check_output, tell
from tame._cli.terminal import note, printable, progress_bar, show_json
from tame._sequences.search import best_hits
from tame.io._sequences import read_by_own_ids
from tame.io._write import clusters_tsv, table_csv, write_atomically

USAGE, SUMMARY = "FASTA_G FASTA_H -o HITS", "search two sets of proteins, and write the table of their hits"
EXAMPLE = "yeast.fasta human.fasta -o hits.tsv"
HEADER = "query", "subject", "bitscore", "evalue"


def add_flags(parser: argparse.ArgumentParser) -> None:
    about = "two FASTA files of proteins; the first word of a header is its id"
    parser.add_argument_group("input").add_argument("files", nargs="*", metavar="FASTA", help=about)
    flags.add_output(parser, "HITS", "where to write the table, which --similarity reads")


def run(args: Namespace) -> int:
    if len(args.files) != 2 or args.output is None:
        raise InputError("give two FASTA files, and a path for the table with -o.")
    check_output(args)
    with progress_bar() as progress:
        (ids_g, of_g), (ids_h, of_h) = (read_by_own_ids(file, progress) for file in args.files)
        best = best_hits(of_g, of_h, Work(progress))
    for report in of_g.report, of_h.report, best.report:
        tell(report, "sequences")
    names = [ids_g[i] for i in best.g], [ids_h[a] for a in best.h]
    rows = list(zip(*names, best.bits.tolist(), best.evalues.tolist(), strict=True))
    as_csv = args.output.lower().endswith(".csv")
    write_atomically(args.output, table_csv(HEADER, rows) if as_csv else clusters_tsv([HEADER, *rows]))
    note(f"Wrote {len(rows):,} hits to {printable(args.output)}.")
    if args.json:
        show_json({"hits": len(rows), "search": best.report.notes[0]})
    return 0
