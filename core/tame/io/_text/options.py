"""The one description of the overrides, from which the command line and the page build their controls."""

import codecs
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from tame._base.errors import InputError

KINDS = ("network", "similarity", "pairs", "annotations", "expression", "features", "aliases")
FORMATS = {
    "network": (
        *("table", "matrix", "smat", "mtx", "leda", "sif", "gml", "graphml", "pajek"),
        *("biogrid", "mitab", "string", "json"),
    ),
    "similarity": ("table", "matrix", "smat", "mtx", "blast"),
    "pairs": ("table", "matrix", "smat", "mtx"),
    "annotations": ("table", "gaf", "gene2go"),
    "expression": ("table", "gct"),
    "features": ("table",),
    "aliases": ("table",),
}
DELIMITERS = {"tab": "\t", "comma": ",", "semicolon": ";", "space": " ", "pipe": "|"}


@dataclass(frozen=True)
class Override:
    """One option of the readers. ``None`` or ``""`` leaves the choice to the reader.

    `type` is choice, flag (yes or no), number, text, or list (comma-separated text or a sequence).
    `kinds` are the kinds of input that take it.
    """

    name: str
    type: str
    help: str
    kinds: tuple[str, ...] = KINDS
    choices: tuple[str, ...] = ()

    def choices_for(self, kind: str) -> tuple[str, ...]:
        return FORMATS[kind] if self.name == "format" else self.choices


_NETWORK = ("network",)
_EVERY_FORMAT = tuple(dict.fromkeys(name for names in FORMATS.values() for name in names))
OVERRIDES = (
    Override("format", "choice", "The file's format.", choices=_EVERY_FORMAT),
    Override(
        "encoding",
        "text",
        "The text encoding, such as utf-8, cp1250 or shift_jis.",
        (*KINDS, "ontology", "sequences"),
    ),
    Override("sheet", "text", "The worksheet of a workbook, or the matrix in a .mat or .npz file, by name."),
    Override("delimiter", "choice", "What separates the columns.", choices=tuple(DELIMITERS)),
    Override("skip", "number", "How many lines at the top to pass over."),
    Override("header", "flag", "Whether the first row names the columns."),
    Override("columns", "list", "The columns to use, by name or by number from 1, such as 1,2,12."),
    Override(
        "decimal",
        "choice",
        "The decimal mark.",
        ("network", "similarity", "expression", "features"),
        ("point", "comma"),
    ),
    Override(
        "score",
        "choice",
        "What the values are: scores (larger is better) or e-values (smaller is better).",
        ("similarity",),
        ("score", "evalue"),
    ),
    Override("weighted", "flag", "Whether to keep the edges' weights.", _NETWORK),
    Override("directed", "flag", "Whether to keep the edges' directions.", _NETWORK),
    Override("threshold", "number", "The lowest score of an edge; for STRING, 0.7 or 700 alike.", _NETWORK),
    Override(
        "species",
        "text",
        "The NCBI taxon to keep, such as 9606 (for pairs, 9606,10090), or all.",
        ("network", "similarity", "pairs"),
    ),
    Override("physical", "flag", "Whether to keep only physical interactions.", _NETWORK),
    Override("types", "list", "The SIF interaction types to keep, such as pp.", _NETWORK),
    Override("ids", "text", "What names the nodes: a kind of id, or a node attribute.", _NETWORK),
    Override("filters", "flag", "Whether to apply a database's default filters at all.", _NETWORK),
    Override("evidence", "list", "The evidence codes to keep, or all.", ("annotations",)),
    Override("network", "choice", "The network that the profiles describe.", ("expression",), ("g", "h")),
)
_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def check_overrides(given: Mapping[str, Any], kind: str) -> dict[str, Any]:
    """Return the overrides that are set, as typed values. Each may also be given as text."""
    known = {option.name: option for option in OVERRIDES if kind in option.kinds}
    checked = {}
    for name, value in given.items():
        if value is None or (isinstance(value, str | list | tuple) and not value):
            continue
        if name not in known:
            raise InputError(f"Reading {kind} has no option {name!r}. It has: {', '.join(known)}.")
        option = known[name]
        try:
            checked[name] = _convert(option, value, kind)
        except (ValueError, LookupError, TypeError):
            wanted = ", ".join(option.choices_for(kind)) or option.help.rstrip(".")
            raise InputError(f"{value!r} is not a value for the {name} option ({wanted}).") from None
    return checked


def _convert(option: Override, value: Any, kind: str) -> Any:
    if option.type == "list":
        several = isinstance(value, Iterable) and not isinstance(value, str)
        return [str(item).strip() for item in (value if several else str(value).split(","))]
    if option.type == "number":
        if not math.isfinite(number := float(value)) or (option.name == "skip" and number < 0):
            raise ValueError(value)
        return number
    if option.name == "delimiter":
        value = {mark: name for name, mark in DELIMITERS.items()}.get(value, value)
    text = str(value).strip()
    if option.type == "flag":
        return _FLAGS[text.lower()]
    if option.type == "choice":
        return {choice: choice for choice in option.choices_for(kind)}[text.lower().replace("-", "")]
    if option.name == "encoding":
        "a".encode(text)  # refuses codecs that are not text encodings, such as zlib
        return codecs.lookup(text).name
    return text
