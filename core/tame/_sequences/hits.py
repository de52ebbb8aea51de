"""The hits between two lists of proteins: from the cache, or else from a search."""

import hashlib
import re
import tempfile
import zipfile
import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tame._base.errors import InputError
from tame._base.work import THREADS, Work
from tame._sequences import programs
from tame._sequences.programs import Program
from tame._sequences.running import ProgramFailed, run, unwinding
from tame.io._fetch import cache, replacing
from tame.kernels.jit import Array

COLUMNS = np.dtype([("query", np.int32), ("subject", np.int32), ("evalue", float), ("bits", float)])
CACHE_BYTES = 500_000_000  # some hundreds of searches; those used longest ago make room


class Hits(NamedTuple):
    rows: Array  # of `COLUMNS`
    method: str  # the program, its version and its settings
    cached: bool


def find_hits(queries: Sequence[str], subjects: Sequence[str], work: Work) -> Hits:
    """With no program installed, what any program found earlier will do."""
    found = programs.installed()
    for program in found[:1] if found else programs.PROGRAMS:
        if hits := _load(_place(program, queries, subjects)):
            return hits
    if not found:
        raise programs.missing()
    hits = _search(*found, queries, subjects, work)
    with suppress(InputError, OSError):  # a cache that cannot be written only costs time
        _store(_place(found[0], queries, subjects), hits)
    return hits


def _search(program: Program, path: str, queries: Sequence[str], subjects: Sequence[str], work: Work) -> Hits:
    def watch(log: str) -> None:
        work.tick(f"Searching with {program.name}", min(program.progress(log), 1))

    try:
        with unwinding(), tempfile.TemporaryDirectory(prefix="tame-search-") as scratch:
            folder = Path(scratch)
            for name, proteins in (programs.QUERIES, queries), (programs.SUBJECTS, subjects):
                (folder / name).write_text("".join(f">{k}\n{each}\n" for k, each in enumerate(proteins)))
            version = _version(run(program.name, [path, "version"], folder, watch))
            for arguments in program.commands(program.settings, str(THREADS)):
                run(program.name, [path, *arguments], folder, watch)
            rows = _table(program, folder / programs.HITS, len(queries), len(subjects))
    except OSError as error:
        raise ProgramFailed(
            f"The search could not use the temporary folder: {error.strerror}. Set TMPDIR to one with room."
        ) from None
    return Hits(rows, f"{program.name} {version} ({' '.join(program.settings)})", False)


def _version(printed: str) -> str:
    """DIAMOND prints "diamond version 2.1.3", and MMseqs2 a release or a commit alone."""
    words = re.findall(r"\S*\d\S*", printed)
    return words[-1] if words else "of unknown version"


def _table(program: Program, path: Path, n_queries: int, n_subjects: int) -> Array:
    with suppress(ValueError, FileNotFoundError):
        rows = np.loadtxt(path, COLUMNS, ndmin=1) if path.stat().st_size else np.empty(0, COLUMNS)
        known = np.isin(rows["query"], np.arange(n_queries)) & np.isin(rows["subject"], np.arange(n_subjects))
        if known.all() and np.isfinite(rows["bits"]).all():
            return np.sort(rows, order=["query", "subject"])
    raise ProgramFailed(f"{program.name} ended without the table of hits that it was asked for. Update it.")


def _place(program: Program, queries: Sequence[str], subjects: Sequence[str]) -> Path:
    content = hashlib.sha256()
    for part in (program.name, *program.settings), queries, subjects:
        content.update(f"{' '.join(part)}\n".encode())
    return cache() / "searches" / f"{content.hexdigest()}.npz"


def _load(path: Path) -> Hits | None:
    """A file that is missing or damaged is searched for again."""
    try:
        with path.open("rb") as stream, np.load(stream) as saved:
            hits = Hits(saved["rows"], str(saved["method"]), True)
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error):
        return None
    with suppress(OSError):
        path.touch()
    return hits


def _store(path: Path, hits: Hits) -> None:
    with replacing(path) as stream:
        np.savez_compressed(stream, rows=hits.rows, method=hits.method)
    total = 0
    for each in sorted(path.parent.glob("*.npz"), key=lambda each: -each.stat().st_mtime):
        total += each.stat().st_size
        if total > CACHE_BYTES and each != path:
            each.unlink()
