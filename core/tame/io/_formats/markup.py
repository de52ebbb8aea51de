"""The nested graph formats, GML and GraphML.

NetworkX refuses real files of both: repeated edges, undeclared nodes, a missing end.
"""

import html
import re
from array import array
from collections import defaultdict
from xml.parsers import expat

from tame._base import limits
from tame._base.errors import InputError
from tame._base.report import examples, shorten
from tame.io._formats.edges import Edges, unique_names
from tame.io._text.columns import Codebook
from tame.io._text.document import Document

_NAMES = ("name", "shared name", "shared_name", "label")
# A closing bracket, a comment, a key with its value or opening bracket, or else a mistake.
_GML_ITEM = re.compile(r'\s*+(?:(\])|#.*|([^\s\[\]"]++)\s*+(\[|"[^"]*+"|[^\s\[\]"]++)|(\S+)|\Z)')
_ENTITY = re.compile(r"&#?\w{1,8};")
_UNCLOSED = "The file ends before the graph is closed. If it is a download, it may be cut off."


class _Graph:
    """Collects nodes, with the attributes that could name them, and edges between their ids."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.ids, self.ends = Codebook(), array("i")
        self.declared: set[int] = set()
        self.attributes: dict[str, dict[int, str]] = defaultdict(dict)
        self.wanted = {*_NAMES, document.options.get("ids", "").lower()}
        self.graphs = 0

    def add_node(self, id_: str) -> int:
        node = self.ids[id_]
        self.declared.add(node)
        self.document.limit(len(self.ids), limits.MAX_NODES, "nodes")
        return node

    def set(self, node: int, attribute: str, value: str) -> None:
        values = self.attributes[attribute.lower()]
        if attribute.lower() in self.wanted and value.strip():
            values[node] = value.strip()

    def add_edge(self, source: str, target: str) -> None:
        self.ends.extend((self.ids[source], self.ids[target]))
        self.document.limit(len(self.ids), limits.MAX_NODES, "nodes")
        self.document.limit(len(self.ends) // 2, limits.MAX_ROWS, "rows")

    def finish(self) -> Edges:
        document, ids = self.document, list(self.ids)
        if self.graphs > 1:
            raise document.error(f"there are {self.graphs} graphs in this file. Save one alone.")
        # An attribute with few different values is a category, not a name.
        usable = (n for n in _NAMES if len(set(self.attributes.get(n, {}).values())) > len(self.declared) / 2)
        attribute = document.choose("ids", next(usable, "id")).lower()
        if attribute != "id" and attribute not in self.attributes:
            raise document.error(f"set the ids option to one of {examples(['id', *self.attributes], 20)}.")
        if self.declared and (undeclared := len(ids) - len(self.declared)):
            document.report.warnings.append(
                f"Edges name nodes that are not declared ({undeclared:,}); they were added."
            )
        names = self.attributes.get(attribute, {})
        return Edges(unique_names(document, ids, [names.get(i, "") for i in range(len(ids))]), self.ends)


def read_gml(document: Document) -> Edges:
    graph, text = _Graph(document), document.text()
    path: list[str] = []
    fields: dict[str, str] = {}

    def error(cause: str) -> InputError:
        return document.error(cause, text.count("\n", 0, match.end()) + 1)

    for count, match in enumerate(_GML_ITEM.finditer(text)):
        if count % 20_000 == 0:
            document.tick(match.start() / len(text))
        closing, key, value, stray = match.groups()
        if value == "[":
            path.append(key.lower())
            document.limit(len(path), limits.MAX_NESTING, "levels of nesting")
            graph.graphs += path == ["graph"]
        elif value and len(path) == 2:
            value = value.strip('"')
            fields[key.lower()] = (
                _ENTITY.sub(lambda found: html.unescape(found[0]), value) if "&" in value else value
            )
        elif closing and path:
            if len(path) == 2:
                try:
                    _add_gml_block(graph, path[1], fields)
                except KeyError as missing:
                    raise error(f"the {path[1]} that ends here has no {missing}.") from None
                fields = {}
            path.pop()
        elif closing or (stray and match.end() < len(text.rstrip())):
            raise error(f"did not expect {shorten(closing or stray)!r}. Check the quotes and brackets.")
    if path:
        document.report.warnings.append(_UNCLOSED)
    return graph.finish()


def _add_gml_block(graph: _Graph, kind: str, fields: dict[str, str]) -> None:
    if kind == "edge":
        graph.add_edge(fields["source"], fields["target"])
    elif kind == "node":
        node = graph.add_node(
            fields["label"] if fields.keys() & {"id", "label"} == {"label"} else fields["id"]
        )
        for attribute, value in fields.items():
            graph.set(node, attribute, value)


class _GraphML(_Graph):
    """Handlers for expat, which streams."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.keys: dict[str, str] = {}
        self.open: list[tuple[str, int | str | None]] = []  # each element, with its node or its attribute
        self.text: list[str] = []
        self.parser = expat.ParserCreate("utf-8")
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.CharacterDataHandler = self.text.append
        self.parser.EntityDeclHandler = self.parser.AttlistDeclHandler = self.refuse_entities

    def refuse_entities(self, *_: object) -> None:
        raise self.document.error("XML entities are not accepted.", self.parser.CurrentLineNumber)

    def start(self, tag: str, values: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        holds: int | str | None = None
        try:
            if tag == "edge":
                self.add_edge(values["source"].strip(), values["target"].strip())
            elif tag == "node":
                holds = self.add_node(values["id"].strip())
            elif tag == "key":
                self.keys[values["id"]] = values.get("attr.name", values["id"])
            elif tag == "data":
                holds = self.keys.get(values["key"], values["key"])
        except KeyError as missing:
            raise self.document.error(
                f"this <{tag}> has no {missing}.", self.parser.CurrentLineNumber
            ) from None
        if tag == "hyperedge":
            raise self.document.error(
                "hyperedges cannot be read. Export pairwise edges.", self.parser.CurrentLineNumber
            )
        self.graphs += tag == "graph" and len(self.open) == 1
        self.open.append((tag, "label" if tag == "NodeLabel" else holds))  # yEd's label
        self.document.limit(len(self.open), limits.MAX_NESTING, "levels of nesting")
        self.text.clear()

    def end(self, _: str) -> None:
        attribute = self.open.pop()[1]
        if isinstance(attribute, str):
            node = next(
                (holds for tag, holds in reversed(self.open) if tag in ("node", "edge", "graph")), None
            )
            if isinstance(node, int):
                self.set(node, attribute, "".join(self.text))
        self.text.clear()


def read_graphml(document: Document) -> Edges:
    graph, fed = _GraphML(document), 0
    try:
        for text in document.chunks():
            data = (text if fed else text.lstrip()).encode()
            graph.parser.Parse(data, False)
            fed += len(data)
            pending = fed - graph.parser.CurrentByteIndex + sum(map(len, graph.text))
            document.limit(pending, limits.MAX_LINE, "characters in one element")
    except expat.ExpatError as error:
        raise document.error(f"the XML is damaged ({expat.ErrorString(error.code)}).", error.lineno) from None
    try:
        graph.parser.Parse(b"", True)
    except expat.ExpatError:
        document.report.warnings.append(_UNCLOSED)
    return graph.finish()
