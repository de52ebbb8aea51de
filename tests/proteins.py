"""Generated proteins, and the search programs to compare them with."""

import os
import shutil
import sys

import numpy as np
import pytest

from oracles import gene_of, species
from tame._sequences import programs

AMINO_ACIDS = np.array(list("ACDEFGHIKLMNPQRSTVWY"))


def protein(gene, copy=0, changed=0.25):
    """Copies of one gene differ from their ancestor at this share of their places."""
    letters = np.random.default_rng([int(gene), 0]).choice(AMINO_ACIDS, 150)
    random = np.random.default_rng([int(gene), 1, copy])
    return "".join(np.where(random.random(150) < changed, random.choice(AMINO_ACIDS, 150), letters))


def write_species(folder, count=2, genes=30):
    """a.tsv, a.fasta, b.tsv and so on. It returns the graphs."""
    graphs, _ = species(count, genes)
    for letter, graph in zip("abc", graphs, strict=False):
        (folder / f"{letter}.tsv").write_text("".join(f"{u}\t{v}\n" for u, v in graph.edges))
        records = (
            f">{node} a protein\n{protein(gene_of(node), 10 * ord(letter) + int(node[-1]))}\n"
            for node in graph
        )
        (folder / f"{letter}.fasta").write_text("".join(records))
    return graphs


def use(name, monkeypatch):
    """Search with this real program. In CI, the two that Debian packages must be there."""
    program = programs.DIAMOND if name == "diamond" else programs.MMSEQS
    path = programs._from_the_extra() if name == "extra" else shutil.which(name)
    if path is None:
        (pytest.fail if os.environ.get("CI") and name != "extra" else pytest.skip)(f"{name} is not installed")
    monkeypatch.setattr(programs, "installed", lambda: (program, path))


def pretend(folder, monkeypatch, code):
    """Put a diamond on the path whose search is this Python code."""
    (folder := folder / "bin").mkdir()
    (folder / "diamond").write_text(
        f"#!{sys.executable}\nimport os, subprocess, sys, time\n"
        f"if sys.argv[1] != 'blastp':\n    sys.exit(print('diamond version 9.9'))\n{code}\n"
    )
    (folder / "diamond").chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
