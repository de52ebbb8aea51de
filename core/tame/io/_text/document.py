"""From a path or an upload to text: unpacking, decoding, line ends and the limits on size."""

import codecs
import copy
import gzip
import io
import os
import re
import struct
import threading
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import chain
from pathlib import Path
from typing import Any

from tame._base import limits
from tame._base.errors import Cancelled, InputError, TameError, TooLarge
from tame._base.report import Report, examples
from tame._base.work import Progress
from tame.io._text import arrays
from tame.io._text.options import check_overrides
from tame.io._text.workbook import sheet_as_text

_CHUNK = 1 << 20
HDF5 = b"\x89HDF"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Bytes that are not UTF-8 arrive as lone surrogates, and are then read as Windows would.
_UNDECODED = re.compile("[\udc80-\udcff]")
_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
# Byte-order marks also turn up inside files that were joined together.
_INVISIBLE = {
    "\ufeff": "",
    "\u200b": "",
    "\xa0": " ",
    "\udca0": " ",
}
_PLAIN = _WESTERN | {ord(odd): plain for odd, plain in _INVISIBLE.items()}
_UNTIDY = re.compile(f"[{''.join(map(chr, _PLAIN))}]+")
_RARE_LINE_END = re.compile("[\x85\u2028\u2029]")
_BINARY = {
    b"\xd0\xcf\x11\xe0": "an old Excel or Word file (or one with a password). Save it as .xlsx or CSV",
    b"%PDF-": "a PDF. Copy its table into a spreadsheet, and save that as CSV",
    b"\x89PNG": "a picture. Choose the file that holds the data",
    b"\xff\xd8\xff": "a picture. Choose the file that holds the data",
    HDF5: "an HDF5 file. Embeddings in one can be the features. Export anything else as a text table",
    b"PAR1\x15": "a Parquet file. Export it as CSV",
    b"MATLAB 7": "in MATLAB's HDF5 format. Save it with -v7",
    b"\x80\x04\x95": "a Python pickle, which is not safe to load. Export it as a text table",
    b"RDX3\n": "an R data file. Export it with write.csv",
    b"BZh91AY": "packed with bzip2. Unpack it first",
    b"\xfd7zXZ": "packed with xz. Unpack it first",
    b"7z\xbc\xaf": "packed with 7-Zip. Unpack it first",
    b"Rar!\x1a": "packed with RAR. Unpack it first",
}
_ZIPPED = {
    "word/document.xml": "a Word document. Copy its table into a spreadsheet, and save that as CSV",
    "content.xml": "an OpenDocument file. Save it as .xlsx or CSV",
    ".xgmml": "a Cytoscape session. Export its network as GraphML or SIF",
}
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, zipfile.BadZipFile, struct.error)


@dataclass(frozen=True)
class Upload:
    """A file held in memory. Its name is only ever shown, never opened."""

    name: str
    data: bytes = field(repr=False)


def is_file(source: object) -> bool:
    return isinstance(source, str | os.PathLike | Upload)


def starts_with(source: str | os.PathLike[str] | Upload, mark: bytes) -> bool:
    """Of the bytes as they are stored. A pipe is not looked into, since it can be read only once."""
    if isinstance(source, Upload):
        return source.data.startswith(mark)
    with suppress(OSError, ValueError, RuntimeError):
        if (path := Path(source).expanduser()).is_file():
            with path.open("rb") as stream:
                return stream.read(len(mark)) == mark
    return False


class Reading:
    """One input on its way in: the user's options, and the report that the reader fills."""

    unit = "row"

    def __init__(self, name: str, kind: str, overrides: Mapping[str, Any]) -> None:
        self.name = name
        self.options = check_overrides(overrides, kind)
        self.report = Report(name, kind)

    def choose(self, option: str, guess: Any, shown: Callable[[Any], str] = str) -> Any:
        """The user's value for `option`, or else the guess. Either way the report records it."""
        value = self.options.get(option, guess)
        text = ("no", "yes")[value] if isinstance(value, bool) else shown(value)
        self.report.guesses[option] = text + " (as asked)" * (option in self.options)
        return value

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}{f', {self.unit} {line:,}' if line else ''}: {cause}")

    def limit(self, count: int, limit: int, what: str) -> None:
        if count > limit:
            raise TooLarge(f"{self.name} has more than {limit:,} {what}, which is the limit.")

    def has_suffix(self, suffix: str) -> bool:
        return self.name.lower().removesuffix(".gz").removesuffix(".zip").endswith(suffix)

    def tick(self) -> None:
        """A chance to be stopped. Only files take long enough to need one."""

    def finish(self) -> Report:
        for option in sorted(self.options.keys() - self.report.guesses.keys()):
            self.report.warnings.append(f"Here the {option} option has no effect.")
        return self.report


class Document(Reading):
    """A file as a stream of text with plain line ends, which can be read more than once.

    A first pass checks the size and settles the encoding, so that no reader meets either problem half way.
    """

    unit = "line"

    def __init__(
        self,
        source: str | os.PathLike[str] | Upload,
        kind: str,
        overrides: Mapping[str, Any],
        progress: Progress | None = None,
        cancel: threading.Event | None = None,
    ) -> None:
        super().__init__(source.name if isinstance(source, Upload) else os.fspath(source), kind, overrides)
        self.progress, self.cancel = progress, cancel
        self.is_workbook = False
        self._source = source.data if isinstance(source, Upload) else self._locate(Path(source))
        if isinstance(self._source, bytes):
            self.limit(len(self._source), limits.MAX_UPLOAD_BYTES, "bytes")
        self._stored = len(self._source) if isinstance(self._source, bytes) else self._source.stat().st_size
        self._size = 0
        self._most = (
            limits.MAX_UNPACKED_UPLOAD_BYTES if isinstance(source, Upload) else limits.MAX_UNPACKED_BYTES
        )
        self.array: Any = None  # what a file of NumPy or MATLAB holds, in place of text
        self.hdf5: Path | bytes | None = None  # likewise, a file of embeddings
        with closing(self._bytes()) as stream:  # type: ignore[type-var]
            start = next(stream, b"")
        if start.startswith(HDF5) and kind == "features":
            self.hdf5 = self._source if starts_with(source, HDF5) else self._whole(self._bytes())
            return
        if start.startswith((arrays.NUMPY, arrays.MATLAB, b"PK\x03\x04")):
            self.array = arrays.load_array(self._whole(self._bytes()), self)
            return
        self._encoding = self._settle_encoding(start)
        if not self.head.strip():
            raise self.error("the file is empty.")
        if len(re.findall("[\x01-\x08\x0e-\x19]", self.head)) > 1 + len(self.head) // 100:
            raise self._binary()

    @cached_property
    def head(self) -> str:
        """The first text, by which the format is recognised."""
        return next((text.lstrip()[:65536] for text in self.chunks() if not text.isspace()), "")

    def tick(self, fraction: float | None = None) -> None:
        if self.cancel is not None and self.cancel.is_set():
            raise Cancelled(f"Reading {self.name} was stopped.")
        if self.progress and fraction is not None:
            self.progress(f"Reading {Path(self.name).name}", min(fraction, 1.0))

    def chunks(self, by_lines: bool = True) -> Iterator[str]:
        """The text in pieces that may end anywhere. Unless it is read `by_lines`, rare line ends are text."""
        if self.array is not None:
            raise self.error(f"this is a matrix without names, which cannot be the {self.report.kind}.")
        decoder = codecs.getincrementaldecoder(self._encoding)("surrogateescape")
        lines, done = io.IncrementalNewlineDecoder(decoder, translate=True), 0
        for data in self._bytes():
            if done:
                self.tick(done / self._size)
            done += len(data)
            text = lines.decode(data, final=done == self._size).replace("\x1a", "")  # DOS's end mark
            if not text.isascii():
                text = unicodedata.normalize("NFC", _UNTIDY.sub(lambda odd: odd[0].translate(_PLAIN), text))
                text = _RARE_LINE_END.sub("\n", text) if by_lines else text
            yield text

    def blocks(self) -> Iterator[tuple[int, str]]:
        """Runs of whole lines, each with the number of its first line and no final line end."""
        number, rest = 1, ""
        for chunk in self.chunks():
            length = len(rest) + len(chunk.partition("\n")[0])
            self.limit(length, limits.MAX_LINE, f"characters on line {number:,}")
            text, ended, rest = (rest + chunk).rpartition("\n")
            if ended:
                yield number, text
                number += text.count("\n") + 1
        if rest:
            yield number, rest

    def lines(self, comment: str) -> Iterator[tuple[int, str]]:
        """Numbered, trimmed lines, without blank ones and comments."""
        for first, text in self.blocks():
            for number, line in enumerate(map(str.strip, text.split("\n")), first):
                if line and line[0] not in comment:
                    yield number, line

    def text(self) -> str:
        self.limit(self._size, limits.MAX_UPLOAD_BYTES, "bytes")
        return "".join(self.chunks(by_lines=False))

    def check_unpacked(self, size: int, limit: int) -> None:
        by_ratio = max(limits.PACKING_RATIO_FROM, limits.MAX_PACKING_RATIO * self._stored)
        if size > max(min(limit, by_ratio), self._stored):
            raise TooLarge(
                f"{self.name} unpacks to more than {min(limit, by_ratio):,} bytes, the limit for a packed "
                "file of its size. If it is a real table, unpack it (or save it as CSV) first."
            )

    def _locate(self, path: Path) -> Path | bytes:
        try:
            path = path.expanduser()
            if path.is_dir():
                raise IsADirectoryError(0, "this is a folder; name a file in it")
            with path.open("rb") as stream:  # a pipe can be read only once
                return path if path.is_file() else stream.read(limits.MAX_UPLOAD_BYTES + 1)
        except FileNotFoundError:
            raise self.error("there is no such file.") from None
        except (OSError, ValueError, RuntimeError) as error:
            raise self.error(f"cannot be opened ({getattr(error, 'strerror', error)}).") from None

    def _bytes(self) -> Iterator[bytes]:
        try:
            with ExitStack() as stack:
                stream = self._open(stack)
                size = 0
                while data := stream.read(_CHUNK):
                    self.tick()
                    size += len(data)
                    self.check_unpacked(size, self._most)
                    yield data
        except TameError:
            raise
        except _DAMAGE as error:
            raise self.error(f"the file is damaged or cut off ({error}). Download it again.") from None

    def _open(self, stack: ExitStack) -> Any:
        source = self._source
        stream: Any = stack.enter_context(
            io.BytesIO(source) if isinstance(source, bytes) else source.open("rb")
        )
        for depth in range(limits.MAX_ARCHIVE_NESTING + 1):
            start = stream.read(4)
            stream.seek(0)
            if start[:2] == b"\x1f\x8b":
                stream = stack.enter_context(gzip.GzipFile(fileobj=stream, mode="rb"))
            elif start in (b"PK\x03\x04", b"PK\x05\x06"):
                if depth:  # a zip is read from its end, so an inner one must be held whole
                    stream = io.BytesIO(self._whole(iter(partial(stream.read, _CHUNK), b"")))
                archive = stack.enter_context(zipfile.ZipFile(stream))
                self._require_plain(archive)
                if archive.namelist() and all(name.endswith(".npy") for name in archive.namelist()):
                    stream.seek(0)
                    return stream
                stream = stack.enter_context(self._member(archive))
            else:
                return stream
        raise TooLarge(
            f"{self.name} is packed more than {limits.MAX_ARCHIVE_NESTING} times. Unpack it first."
        )

    def _whole(self, pieces: Iterable[bytes]) -> bytes:
        held = bytearray()
        for data in pieces:
            held += data
            self.check_unpacked(len(held), limits.MAX_UPLOAD_BYTES)
        return bytes(held)

    def require_stated_sizes(self, archive: zipfile.ZipFile) -> None:
        """For an archive that is read whole, since `ZipFile.read` unpacks first and checks the size after."""
        self.check_unpacked(sum(member.file_size for member in archive.infolist()), limits.MAX_UPLOAD_BYTES)
        for member in archive.infolist():
            longer = copy.copy(member)
            longer.file_size += 1
            with archive.open(longer) as stream:
                if sum(map(len, iter(partial(stream.read, _CHUNK), b""))) != member.file_size:
                    raise ValueError("a part has another size than it states")

    def _require_plain(self, archive: zipfile.ZipFile) -> None:
        for member in archive.infolist():
            if member.flag_bits & 1 or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise self.error("this zip has a password or an unusual compression. Unpack it first.")

    def _member(self, archive: zipfile.ZipFile) -> Any:
        if "xl/workbook.xml" in archive.namelist():
            self.require_stated_sizes(archive)
            self._source, self.is_workbook = sheet_as_text(archive, self), True
            return io.BytesIO(self._source)
        files = [name for name in archive.namelist() if not re.search(r"/$|__MACOSX|(^|/)\.[^./]", name)]
        if len(files) == 1:
            self.check_unpacked(archive.getinfo(files[0]).file_size, self._most)
            return archive.open(files[0])
        for ending, what in _ZIPPED.items():
            if any(name.endswith(ending) for name in files):
                raise self.error(f"this is {what}.")
        raise self.error(f"this zip holds {len(files):,} files ({examples(files)}). Unpack the one you want.")

    def _settle_encoding(self, start: bytes) -> str:
        for magic, what in _BINARY.items():
            if start.startswith(magic):
                raise self.error(f"this is {what}.")
        if start[257:262] == b"ustar":
            raise self.error("this is a tar archive. Unpack it first.")
        stated = None if self.is_workbook else self.options.get("encoding") or _marked_encoding(start)
        encoding = stated or "utf-8"
        decoder = codecs.getincrementaldecoder(encoding)("strict" if stated else "surrogateescape")
        line, legacy = 1, ""
        try:
            for data in chain(self._bytes(), [b""]):
                self._size += len(data)
                text = decoder.decode(data, final=not data)
                if "\0" in text:
                    raise self._binary()
                if not legacy and not text.isascii() and (odd := _UNDECODED.search(text)):
                    line += text.count("\n", 0, odd.start())
                    legacy = text[max(0, odd.start() - 10) : odd.end() + 10].translate(_WESTERN)
                line += 0 if legacy else text.count("\n")
        except UnicodeError:
            raise self.error(
                f"the text is not {stated}. Set the encoding option, or save it as UTF-8."
            ) from None
        if not self.is_workbook:
            self.choose("encoding", "cp1252" if legacy else encoding)
        if legacy:
            self.report.warnings.append(
                f"Line {line:,} is not UTF-8, so such text was read as Western European (cp1252): "
                f"{legacy!r}. If that is wrong, set the encoding option."
            )
        return encoding

    def _binary(self) -> InputError:
        return self.error("this is a binary file, not text. Export the data as a text table or as .xlsx.")


def _marked_encoding(start: bytes) -> str | None:
    """The encoding that the file itself shows, by a mark, an XML declaration or the zeros of UTF-16."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd, half = start[::2].count(0), start[1::2].count(0), len(start) // 4
    if max(even, odd) > half and min(even, odd) <= half // 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    names = rb"iso-8859-(?:[1-9]|15)|windows-125[0-8]|gbk|gb2312|gb18030|big5|shift_jis|euc-(?:jp|kr)"
    declared = re.match(rb"<\?xml[^>]*encoding=.(%b)\b" % names, start, re.I)
    return declared[1].decode().lower() if declared else None
