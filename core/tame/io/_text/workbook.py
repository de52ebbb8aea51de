"""One sheet of an .xlsx workbook as tab-separated text, so that every table reader takes workbooks."""

import datetime
import io
import re
import warnings
import zipfile
from contextlib import suppress
from typing import IO, Any, Protocol
from xml.parsers import expat

from tame._base import limits
from tame._base.errors import TameError
from tame._base.report import Report, examples

_EXCEL_ROWS = 1 << 20


class Source(Protocol):
    """What this module needs of the document that holds the workbook."""

    options: dict[str, Any]
    report: Report

    def error(self, message: str, /) -> Exception: ...
    def tick(self) -> None: ...
    def limit(self, count: int, most: int, what: str, /) -> None: ...
    def check_unpacked(self, size: int, most: int, /) -> None: ...
    def require_stated_sizes(self, archive: zipfile.ZipFile, /) -> None: ...
    def choose(self, option: str, guess: Any, /) -> Any: ...


def sheet_as_text(archive: zipfile.ZipFile, document: Source) -> bytes:
    import openpyxl

    for part in archive.infolist():
        with archive.open(part) as stream:
            _XmlCheck(document).read(stream)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
            book = openpyxl.load_workbook(archive.fp, read_only=True, data_only=True, keep_links=False)
            return _write(_choose_sheet(book, document), document)
    except TameError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise document.error(f"the workbook is damaged ({error}). Save it again, or as CSV.") from None


class _XmlCheck:
    """Bounds what openpyxl will hold: it frees each row and shared string, and keeps all other elements."""

    def __init__(self, document: Source) -> None:
        self.document = document
        self.depth = 0
        self.held: list[int] = [0]  # elements outside rows, then those inside the open row

    def read(self, stream: IO[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self.start, self.end
        parser.StartDoctypeDeclHandler = self.refuse
        with suppress(expat.ExpatError):  # a picture, or damage that openpyxl will meet and report
            while data := stream.read(1 << 16):
                self.document.tick()
                parser.Parse(data)
                self.document.limit(
                    stream.tell() - parser.CurrentByteIndex, limits.MAX_LINE, "characters in one element"
                )

    def refuse(self, *_: object) -> None:
        raise self.document.error("this workbook declares XML entities, which are not accepted.")

    def start(self, tag: str, _: object) -> None:
        self.depth += 1
        if tag.rpartition(":")[2] in ("row", "si"):
            self.held.append(0)
        self.held[-1] += 1
        if self.depth > limits.MAX_NESTING or self.held[-1] > _EXCEL_ROWS:
            self.document.limit(self.depth, limits.MAX_NESTING, "levels of nesting")
            self.document.limit(self.held[-1], _EXCEL_ROWS, "XML elements in one place")

    def end(self, tag: str) -> None:
        self.depth -= 1
        if tag.rpartition(":")[2] in ("row", "si"):
            self.held.pop()


def _choose_sheet(book: Any, document: Source) -> Any:
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    for sheet in sheets.values():
        sheet.reset_dimensions()  # some programs write wrong ones
    tables = [title for title, sheet in sheets.items() if sheet.sheet_state == "visible" and _is_table(sheet)]
    title = document.choose("sheet", next(iter(tables or sheets)))
    if title not in sheets:
        raise document.error(f"there is no sheet {title!r}. The sheets are {examples(sheets, 20)}.")
    if len(tables) > 1 and "sheet" not in document.options:
        document.report.warnings.append(
            f"Of the sheets {examples(tables, 20)}, the first was read. Set the sheet option for another."
        )
    return sheets[title]


def _is_table(sheet: Any) -> bool:
    return any(len(row) - row.count(None) > 1 for row in sheet.iter_rows(max_row=50, values_only=True))


def _write(sheet: Any, document: Source) -> bytes:
    text = io.BytesIO()
    for number, row in enumerate(sheet.iter_rows()):
        document.tick()
        document.limit(number, _EXCEL_ROWS, "rows in a sheet")
        document.limit(
            sum(len(c.value) for c in row if isinstance(c.value, str)),
            limits.MAX_LINE,
            "characters in a row",
        )
        text.write("\t".join(map(_cell_text, row)).encode(errors="replace") + b"\n")
        document.check_unpacked(text.tell(), limits.MAX_UPLOAD_BYTES)
    return text.getvalue()


def _cell_text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime.datetime):
        return value.date().isoformat()
    if isinstance(value, int | float) and abs(value) < 1e15 and value == int(value):
        shape = cell.number_format or ""  # the format 000 shows 7 as 007
        return str(int(value)).zfill(0 if shape.strip("0") else min(len(shape), 30))
    text = re.sub(r"[\t\r\n]+", " ", str(value))
    return '"' + text.replace('"', '""') + '"' if '"' in text else text
