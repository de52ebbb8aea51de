"""Protein embeddings in HDF5: as STRING has them, or with a dataset for each protein as UniProt has."""

import io
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from tame._base import limits
from tame._base.errors import TameError
from tame._base.report import examples
from tame.io._text.document import Document
from tame.kernels.jit import Array

ROWS_AT_ONCE = 4096
MOST_DEEP = 3  # groups; STRING's file of all species has /species/9606/embeddings
NONE = 'it holds no embeddings. It needs the datasets "proteins" and "embeddings", or one for each protein.'


class Embeddings(NamedTuple):
    """`rows` reads those with the given numbers, which must rise."""

    ids: list[str]
    width: int
    rows: Callable[[Array], Array]


@contextmanager
def open_embeddings(document: Document) -> Iterator[Iterator[Embeddings]]:
    """Each set of proteins in the file: usually one, or one for each species."""
    try:
        import h5py
    except ImportError:
        raise document.error('reading HDF5 needs h5py. Get it with `pip install ".[sequences]"`.') from None
    document.report.format = "hdf5"
    source = document.hdf5
    try:
        with h5py.File(io.BytesIO(source) if isinstance(source, bytes) else source, "r") as file:
            yield _sets(document, file, 0)
    except TameError:
        raise
    except (OSError, KeyError, ValueError, TypeError, RuntimeError) as error:
        raise document.error(f"the file is damaged or cut off ({error}). Download it again.") from None


def _sets(document: Document, group: Any, depth: int) -> Iterator[Embeddings]:
    import h5py

    # A link of another kind, or data that is stored elsewhere, could lead to any file of a server's.
    own = [name for name in group if isinstance(group.get(name, getlink=True), h5py.HardLink)]
    document.limit(len(own), limits.MAX_SEQUENCES, "datasets")
    if {"proteins", "embeddings"} <= set(own):
        yield _table(document, _checked(document, group["proteins"]), _checked(document, group["embeddings"]))
        return
    datasets = [name for name in own if group.get(name, getclass=True) is h5py.Dataset]
    if datasets:
        yield _one_for_each(document, group, datasets)
    elif depth < MOST_DEEP:
        for name in own:
            document.tick()
            yield from _sets(document, group[name], depth + 1)


def _checked(document: Document, dataset: Any) -> Any:
    if not getattr(dataset, "shape", None) or dataset.external or dataset.is_virtual:
        raise document.error(f"{examples([dataset.name])} is not an array that the file itself holds.")
    for shape in dataset.chunks or (), dataset.shape[1:]:
        document.limit(
            math.prod(shape) * dataset.dtype.itemsize, limits.MAX_UPLOAD_BYTES // 2, "bytes in one piece"
        )
    return dataset


def _table(document: Document, proteins: Any, vectors: Any) -> Embeddings:
    if vectors.ndim != 2 or vectors.dtype.kind not in "fiu" or proteins.shape != vectors.shape[:1]:
        raise document.error(
            f"its proteins have the shape {proteins.shape}, and its embeddings {vectors.shape}. "
            "There must be a row of numbers for each protein."
        )
    document.limit(len(proteins), limits.MAX_SEQUENCES, "proteins")
    document.limit(proteins.nbytes, limits.MAX_UPLOAD_BYTES, "bytes of names")
    step = max(1, min(ROWS_AT_ONCE, limits.MAX_ROWS // max(vectors.shape[1], 1)))

    def rows(wanted: Array) -> Array:
        parts = []
        for start in np.unique(wanted // step * step).tolist():
            document.tick(start / len(vectors))
            parts.append(
                vectors[start : start + step][wanted[(wanted >= start) & (wanted < start + step)] - start]
            )
        return np.vstack(parts)

    return Embeddings(list(map(_text, proteins[:].tolist())), vectors.shape[1], rows)


def _one_for_each(document: Document, group: Any, names: list[str]) -> Embeddings:
    """A protein that has a row for each residue gets their mean."""
    first = _checked(document, group[names[0]])
    renamed = "original_id" in first.attrs  # by bio_embeddings, which names a dataset by its sequence's hash
    ids = [_text(group[name].attrs.get("original_id", name)) for name in names] if renamed else names
    if first.ndim == 2 and len(first) > 1:
        document.report.notes.append("There is a row for each residue. Each protein gets their mean.")

    def vector(k: int) -> Array:
        document.tick(k / len(names))
        dataset = _checked(document, group[names[k]])
        if (
            dataset.ndim > 2
            or dataset.dtype.kind not in "fiu"
            or dataset.shape[-1] != first.shape[-1]
            or not dataset.size
        ):
            raise document.error(
                f"{examples([names[k]])} has the shape {dataset.shape} and the type {dataset.dtype}. Each "
                f"protein needs as many numbers as the first, {first.shape[-1]:,}."
            )
        document.limit(dataset.size, limits.MAX_ROWS, "numbers for one protein")
        return np.atleast_2d(dataset[()]).mean(axis=0, dtype=float)

    return Embeddings(ids, first.shape[-1], lambda wanted: np.array(list(map(vector, wanted.tolist()))))


def _text(name: Any) -> str:
    return name.decode("utf-8", "replace") if isinstance(name, bytes) else str(name)
