"""Results as bytes, and bytes to disk."""

import csv
import io
import os
import re
import secrets
from collections.abc import Hashable, Iterable, Sequence
from functools import lru_cache
from pathlib import Path

from tame._base.errors import InputError


def pairs_tsv(pairs: Iterable[tuple[Hashable, Hashable]]) -> bytes:
    """``name in G<TAB>name in H`` rows with no header, as other aligners' tools expect."""
    return clusters_tsv(pairs)


def clusters_tsv(clusters: Iterable[Iterable[Hashable]]) -> bytes:
    """A row of names for each."""
    return "".join("\t".join(map(_tsv_cell, row)) + "\n" for row in clusters).encode(
        errors="backslashreplace"
    )


def _tsv_cell(label: Hashable) -> str:
    """A name as it is, in quotes only if it could not be read back without them."""
    text = str(label)
    return '"' + text.replace('"', '""') + '"' if re.search(r'[\t\r\n]|^(["#!%]|//|=")', text) else text


def table_csv(header: Sequence[str], rows: Iterable[Iterable[object]]) -> bytes:
    """CSV that is safe to open in a spreadsheet: text that could start a formula gets an apostrophe."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_csv_cell, header))
    writer.writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig", errors="backslashreplace")  # without the mark, Excel guesses


def _csv_cell(value: object) -> object:
    if value is None or isinstance(value, int | float):
        return value
    return _as_text(str(value))


@lru_cache(maxsize=100_000)  # a long table repeats the same few names
def _as_text(text: str) -> str:
    # A spreadsheet that splits on semicolons or tabs would start a cell after one. A # would
    # make the row a comment when it is read back.
    return re.sub(r"(^|[;\t\r\n])(?=[ \"]*[=+\-@])|^(?=[\t\r#])", lambda match: match[0] + "'", text)


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise InputError now if `write_atomically` would fail later."""
    _write(path, None)


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Leave either the whole new file or the old one, never a part."""
    _write(path, data)


def _write(path: str | os.PathLike[str], data: bytes | None) -> None:
    try:
        target = Path(path).expanduser()
        if target.is_dir() or os.fspath(path).endswith(("/", os.sep)):
            raise IsADirectoryError(0, "it is a folder")
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(0, "it is read-only")
        if target.exists() and not target.is_file():  # a pipe or a device cannot be replaced
            if data is not None:
                target.write_bytes(data)
            return
        target = target.resolve()
        draft = target.with_name(f".{secrets.token_hex(8)}.part")
        try:
            with draft.open("xb") as stream:
                stream.write(data or b"")
                stream.flush()
                os.fsync(stream.fileno())
            if data is not None:
                if target.exists():
                    draft.chmod(target.stat().st_mode)
                draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except FileNotFoundError:
        raise InputError(f"Cannot write {path}: its folder does not exist.") from None
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another path.") from None
