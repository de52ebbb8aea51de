"""Download the paper's data, check it against known hashes, and keep it in a cache."""

import csv
import logging
import os
import shutil
import threading
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tame._base.errors import InputError
from tame._base.work import Progress, Work
from tame.io._write import pairs_tsv, write_atomically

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
    import pooch

    return Path(os.environ.get("TAME_CACHE") or pooch.os_cache("tame-explorer")).expanduser().absolute()


def _known_files() -> list[_File]:
    with Path(__file__).with_name("_downloads.tsv").open(encoding="utf-8") as table:
        return [_File(**row) for row in csv.DictReader(table, delimiter="\t")]


def _retrieve(file: _File, remaining: list[_File], work: Work) -> None:
    import pooch

    pooch.get_logger().setLevel(logging.WARNING)
    base = (os.environ.get("TAME_DATA_URL") or _UPSTREAM).rstrip("/")
    target = cache() / file.file
    cause = ""
    # A mirror may be laid out like the cache or like the original host.
    for path in [file.source] if base == _UPSTREAM else [file.file, file.source]:
        work.tick("", 0)
        download = (
            pooch.HTTPDownloader(_Ticker(work), 1 << 16, timeout=15)
            if base.startswith(("http://", "https://"))
            else _copy
        )
        try:
            pooch.retrieve(f"{base}/{path}", file.sha256, target.name, target.parent, downloader=download)
            return
        except ValueError:
            cause = "what arrived is not the published file: its SHA-256 differs"
            break
        except OSError as error:
            status = getattr(getattr(error, "response", None), "status_code", None)
            cause = f"the server answered {status}" if status else error.strerror or "there is no connection"
    wanted = "".join(
        f"\n  {_UPSTREAM}/{other.source}\n    as {cache() / other.file}"
        for other in remaining
        if other is file or not (cache() / other.file).exists()
    )
    raise InputError(
        f"Cannot get {file.file} from {base} ({cause}). Download these, and save each as shown:{wanted}\n"
        "Or set TAME_DATA_URL to a mirror or a folder that has them."
    )


def _copy(source: str, target: str, _: object) -> None:
    shutil.copyfile(Path(source.removeprefix("file://")).expanduser(), target)


@dataclass
class _Ticker:
    """The progress bar that Pooch expects. It is here so that a download can be stopped."""

    work: Work
    total: int = 0

    def update(self, *_: int) -> None:
        self.work.tick("", 0)

    reset = close = update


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
            write_atomically(path, pairs_tsv(edges))
    return {"g": paths[0], "h": paths[1], "similarity": folder / "BioGRID_full_yeast-human.evals"}
