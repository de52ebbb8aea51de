"""Small helpers for tests of the readers."""

import io
import zipfile

import openpyxl

from tame.io import Upload, read_network


def upload(content, name="file.txt"):
    return Upload(name, content.encode() if isinstance(content, str) else content)


def network(content, name="file.txt", **overrides):
    return read_network(upload(content, name), **overrides)


def edges(graph):
    return {frozenset(graph.labels[i] for i in edge) for edge in graph.edges}


def links(text):
    """'a-b b-c' as the set that `edges` gives."""
    return {frozenset(pair.split("-")) for pair in text.split()}


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def workbook(**sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()
