"""Matrices as NumPy, SciPy and MATLAB save them. Nothing is unpickled, and sizes are checked first."""

import io
import math
import struct
import zipfile
import zlib
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from tame._base import limits
from tame._base.errors import TameError
from tame._base.report import examples
from tame.io._text.workbook import Source

NUMPY, MATLAB = b"\x93NUMPY", b"MATLAB 5"
_MATLAB_TYPES = dict(enumerate(["", "i1", "u1", "i2", "u2", "i4", "u4", "f4", "", "f8", "", "", "i8", "u8"]))
_MATRIX, _PACKED, _SPARSE, _NUMERIC, _COMPLEX, _LOGICAL = 14, 15, 5, range(6, 16), 0x800, 0x200
_DAMAGE = (ValueError, TypeError, LookupError, EOFError, OverflowError, SyntaxError)


def load_array(data: bytes, document: Source) -> Any:
    """The one matrix in a .npy, .npz or .mat file, or the one that the sheet option names."""
    try:
        if data.startswith(NUMPY):
            document.report.format = "npy"
            return _npy(data, document)
        document.report.format = "mat" if data.startswith(MATLAB) else "npz"
        arrays = (_mat if data.startswith(MATLAB) else _npz)(data, document)
    except TameError:
        raise
    except (*_DAMAGE, struct.error, zlib.error, zipfile.BadZipFile) as error:
        raise document.error(f"the file is damaged or cut off ({error}). Save it again.") from None
    matrices = [name for name, array in arrays.items() if array.ndim == 2 and min(array.shape) > 1]
    if not arrays:
        raise document.error("there is no matrix of real numbers in it. Save one outside any struct or cell.")
    name = document.choose("sheet", matrices[0] if len(matrices) == 1 else next(iter(arrays)))
    if name not in arrays or (len(matrices) > 1 and "sheet" not in document.options):
        raise document.error(
            f"set the sheet option to one of its matrices: {examples(matrices or arrays, 20)}."
        )
    return arrays[name]


def _npy(data: bytes, document: Source) -> Any:
    """`numpy.load` would allocate whatever the header claims."""
    stream, formats = io.BytesIO(data), np.lib.format
    first = formats.read_magic(stream) == (1, 0)
    read = formats.read_array_header_1_0 if first else formats.read_array_header_2_0
    try:
        shape, fortran, dtype = read(stream)
    except Exception as error:  # it lets through whatever Python's parser raises
        raise ValueError(error) from None
    if dtype.hasobject or not dtype.itemsize:
        raise document.error("it holds Python objects, which are not safe to load. Save an array of numbers.")
    if min(shape, default=0) < 0:
        raise ValueError("a negative size")
    _limit_cells(document, shape)
    return np.frombuffer(data, dtype, math.prod(shape), stream.tell()).reshape(
        shape, order="F" if fortran else "C"
    )


def _limit_cells(document: Source, shape: Sequence[int]) -> None:
    most = limits.MAX_FEATURE_CELLS // 2 if document.report.kind == "features" else limits.MAX_ROWS
    document.limit(math.prod(shape), most, "cells")


def _npz(data: bytes, document: Source) -> dict[str, Any]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        document.require_stated_sizes(archive)
        arrays = {
            name.removesuffix(".npy"): _npy(archive.read(name), document) for name in archive.namelist()
        }
    if not {"format", "shape", "data"} <= arrays.keys():
        return arrays
    return {"matrix": _checked(document, arrays["shape"], lambda: sparse.load_npz(io.BytesIO(data)))}


def _checked(document: Source, shape: Any, build: Callable[[], Any]) -> Any:
    document.limit(int(max(shape)), limits.MAX_NODES, "nodes")
    matrix = build()
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)  # or a wrong index would be followed out of the array
        if (np.diff(matrix.indptr) < 0).any():
            raise ValueError("the columns are out of order")
    return matrix


def _mat(data: bytes, document: Source) -> dict[str, Any]:
    """Level 5, as MATLAB writes up to -v7. SciPy's reader can crash the process on a damaged file."""
    order, arrays, unpacked = "<" if data[126:128] == b"IM" else ">", {}, 0
    for kind, content in _elements(memoryview(data)[128:], order):
        if kind == _PACKED:
            stream, pieces = zlib.decompressobj(), []
            while not stream.eof and (piece := stream.decompress(content, 1 << 20)):
                content, unpacked = stream.unconsumed_tail, unpacked + len(piece)
                document.check_unpacked(unpacked, limits.MAX_UPLOAD_BYTES)
                pieces.append(piece)
            ((kind, content),) = _elements(memoryview(b"".join(pieces)), order)
        if kind != _MATRIX or not (parts := _elements(content, order)):
            continue
        flags = struct.unpack_from(f"{order}I", parts[0][1])[0]
        if flags & _COMPLEX or flags & 0xFF not in (_SPARSE, *_NUMERIC):
            continue
        shape, name = np.frombuffer(parts[1][1], f"{order}i4").tolist(), bytes(parts[2][1]).decode()
        if flags & 0xFF == _SPARSE:
            build = partial(_sparse, parts[3:], order, shape, logical=bool(flags & _LOGICAL))
            arrays[name] = _checked(document, shape, build)
        elif name:
            _limit_cells(document, shape)
            arrays[name] = _numbers(parts[3], order).reshape(shape, order="F")
    return arrays


def _sparse(parts: list[tuple[int, Any]], order: str, shape: list[int], logical: bool) -> sparse.csc_array:
    rows, starts = (_numbers(part, order).astype(int) for part in parts[:2])
    # A logical matrix holds only ones, and MATLAB mislabels their type.
    values = np.ones(len(rows)) if logical else _numbers(parts[2], order).astype(float)
    return sparse.csc_array((values[: starts[-1]], rows[: starts[-1]], starts), tuple(shape))


def _numbers(element: tuple[int, Any], order: str) -> Any:
    code, data = element
    return np.frombuffer(data, order + _MATLAB_TYPES[code])


def _elements(data: Any, order: str) -> list[tuple[int, Any]]:
    found: list[tuple[int, Any]] = []
    at = 0
    while at + 8 <= len(data) and len(found) < 10_000:
        kind, size = struct.unpack_from(f"{order}II", data, at)
        if kind >> 16:  # up to four bytes share the tag's place
            found.append((kind & 0xFFFF, data[at + 4 : at + 4 + (kind >> 16)]))
            at += 8
        elif at + 8 + size > len(data):
            raise EOFError("it ends inside a variable")
        else:
            found.append((kind, data[at + 8 : at + 8 + size]))
            at += 8 + size + (0 if kind == _PACKED else -size % 8)
    return found
