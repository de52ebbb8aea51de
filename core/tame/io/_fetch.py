"""Download the paper's data, check it against known hashes, and keep it in a cache."""

import csv
import os
import re
import stat
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

from tame._base.errors import InputError
from tame._base.work import Progress, Work
from tame.io._download import Failure, download, is_intact
from tame.io._write import pairs_tsv

DATASETS = {
    "napabench": "NAPAbench CG 1: synthetic networks of 3,000 and 4,000 nodes, with a known truth (0.8 MB)",
    "yeast-human": "The paper's BioGRID networks of yeast and human, with sequence similarity (12 MB)",
}
FAMILIES = (*(f"CG_{number}" for number in range(1, 11)), "DMC_1", "DMR_1")
_CREDITS = {
    "napabench": "NAPAbench 1, by Sahraeian and Yoon (public domain), from github.com/bjyoontamu/NAPAbench.",
    "yeast-human": (
        "BioGRID networks and similarity scores as published by Mohammadi, Gleich, Kolda and Grama "
        "(doi:10.1109/TCBB.2016.2595583), from github.com/shmohammadi86/TAME. "
        "GTEx tissue medians as prepared by Daniel Himmelstein, from github.com/dhimmel/gtex."
    ),
}
_UPSTREAM = "https://raw.githubusercontent.com"


@dataclass(frozen=True)
class _File:
    """`file` is its place in the cache, and `source` its repository, commit and path."""

    file: str
    source: str
    sha256: str


def fetch(
    name: str,
    *,
    family: str = "CG_1",
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> dict[str, Any]:
    """Download "napabench" or "yeast-human", unless it is cached, and return the arguments of a `Problem`.

    `family` picks one of NAPAbench's pairs: CG_1 to CG_10, DMC_1 or DMR_1. The environment variable
    ``TAME_CACHE`` moves the cache, and ``TAME_DATA_URL`` names another base URL or a local folder.

    Examples
    --------
    >>> problem = tame.Problem(**tame.fetch("napabench"))  # doctest: +SKIP
    """
    if name not in DATASETS:
        raise InputError(f"There is no data set {name!r}. Choose from {', '.join(DATASETS)}.")
    if family not in FAMILIES:
        raise InputError(f"There is no NAPAbench family {family!r}. Choose from {', '.join(FAMILIES)}.")
    place = f"{name}/{family}/" if name == "napabench" else f"{name}/"
    files = [file for file in _known_files() if file.file.startswith(place)]
    work = Work(progress, cancel)
    for done, file in enumerate(files):
        _retrieve(file, files[done:], work.within(f"Downloading {name}", done / len(files)))
    folder = cache() / place
    if name == "yeast-human":
        return _with_entrez_ids(folder)
    truth = folder / "A.fo", folder / "B.fo"
    return {"g": folder / "A.net", "h": folder / "B.net", "similarity": folder / "A-B.sim", "truth": truth}


def credit(name: str) -> str:
    return _CREDITS[name]


def cache() -> Path:
    from platformdirs import user_cache_dir

    return Path(os.environ.get("TAME_CACHE") or user_cache_dir("tame-explorer")).expanduser().absolute()


def _known_files() -> list[_File]:
    with Path(__file__).with_name("_downloads.tsv").open(encoding="utf-8") as table:
        return [_File(**row) for row in csv.DictReader(table, delimiter="\t")]


def _retrieve(file: _File, remaining: list[_File], work: Work) -> None:
    base = (os.environ.get("TAME_DATA_URL") or _UPSTREAM).rstrip("/")
    target = cache() / file.file
    work.tick("", 0)
    with suppress(OSError):  # a full cache is only read, so it may be another user's
        if is_intact(target.read_bytes(), file.sha256):
            return
    with replacing(target) as stream:
        # A mirror may be laid out like the cache or like the original host.
        for path in [file.source] if base == _UPSTREAM else [file.file, file.source]:
            try:
                stream.write(download(f"{base}/{path}", file.sha256, work))
                return
            except Failure as failure:
                cause = str(failure)
                if not failure.absent:
                    break
        wanted = "".join(
            f"\n  {_UPSTREAM}/{other.source}\n    as {cache() / other.file}"
            for other in remaining
            if other is file or not os.path.exists(cache() / other.file)  # noqa: PTH110  (it never raises)
        )
        raise InputError(
            f"Cannot get {file.file} from {re.sub('//[^/]*@', '//', base)} ({cause}). "
            f"Download these, and save each as shown:{wanted}\n"
            "Or set TAME_DATA_URL to a mirror or a folder that has them."
        )


@contextmanager
def replacing(target: Path) -> Iterator[BinaryIO]:
    """Write into the cache whole or not at all. What is new is as open to others as its folder."""
    root, partial = cache(), target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        root.mkdir(parents=True, exist_ok=True)
        mode = stat.S_IMODE(root.stat().st_mode)
        for folder in reversed(target.relative_to(root).parents[:-1]):
            with suppress(FileExistsError):
                (root / folder).mkdir()
                _share(root / folder, mode)
        with partial.open("xb") as stream:
            yield stream
        _share(partial, mode & 0o644)
        partial.replace(target)
    except OSError as error:
        raise InputError(
            f"Cannot write {target.name} into the cache at {root} ({error.strerror}). Set TAME_CACHE to a "
            "folder that you may write to, or ask its owner to run `tame fetch` once."
        ) from None
    finally:
        with suppress(OSError):
            partial.unlink()


def _share(path: Path, mode: int) -> None:
    with suppress(OSError):  # some network drives have no permissions to set
        path.chmod(mode)


def _with_entrez_ids(folder: Path) -> dict[str, Any]:
    """Write the networks as edge lists under Entrez ids, or as yeast_<index> where the data shows none.

    The similarity comes twice, by index and by Entrez id, with the same pairs in the same order.
    """

    def rows(name: str) -> list[list[str]]:
        return [line.split() for line in (folder / f"BioGRID_full_{name}").read_text("ascii").splitlines()]

    paths = [folder / "yeast.el", folder / "human.el"]
    if not all(path.exists() for path in paths):
        both = list(zip(rows("yeast-human.smat")[1:], rows("yeast-human.evals"), strict=True))
        for side, path in enumerate(paths):
            entrez = {by_index[side]: by_id[side] for by_index, by_id in both}
            ends = (row[:2] for row in rows(f"{path.stem}_net.smat")[1:])
            edges = ((entrez.get(i, f"{path.stem}_{i}"), entrez.get(j, f"{path.stem}_{j}")) for i, j in ends)
            with replacing(path) as stream:
                stream.write(pairs_tsv(edges))
    return {"g": paths[0], "h": paths[1], "similarity": folder / "BioGRID_full_yeast-human.evals"}
