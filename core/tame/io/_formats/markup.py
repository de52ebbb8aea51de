"""The nested graph formats, GML and GraphML.

NetworkX refuses real files of both: repeated edges, undeclared nodes, a missing end.
"""

import html
import re
from dataclasses import replace
from xml.parsers import expat

from tame._base import limits
from tame._base.errors import InputError
from tame._base.report import shorten
from tame.io._formats.attributes import Graph
from tame.io._formats.edges import Edges
from tame.io._text.document import Document

# A closing bracket, a comment, a key with its value or opening bracket, or else a mistake.
_GML_ITEM = re.compile(r'\s*+(?:(\])|#.*|([^\s\[\]"]++)\s*+(\[|"[^"]*+"|[^\s\[\]"]++)|(\S+)|\Z)')
_ENTITY = re.compile(r"&#?\w{1,8};")
_UNCLOSED = "The file ends before the graph is closed. If it is a download, it may be cut off."


def read_gml(document: Document) -> Edges:
    graph, text = Graph(document), document.text()
    path: list[str] = []
    fields: dict[str, str] = {}
    directed = False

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
        elif value and len(path) == 1 and key.lower() == "directed":
            directed = value.strip('"') == "1"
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
    return replace(graph.finish(), one_way=directed)


def _add_gml_block(graph: Graph, kind: str, fields: dict[str, str]) -> None:
    if kind == "edge":
        graph.add_edge(fields["source"], fields["target"], False, fields)
    elif kind == "node":
        graph.add_node(
            fields["label"] if fields.keys() & {"id", "label"} == {"label"} else fields["id"], fields
        )


class _GraphML(Graph):
    """Handlers for expat, which streams."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.keys: dict[str, str] = {}
        self.open: list[tuple[str, int | str | None]] = []  # each element, with its node or its attribute
        self.text: list[str] = []
        self.directed, self.last_key = False, ""
        self.parser = expat.ParserCreate("utf-8")
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.CharacterDataHandler = self.text.append
        self.parser.EntityDeclHandler = self.parser.AttlistDeclHandler = self.refuse_entities

    def error(self, cause: str) -> InputError:
        return self.document.error(cause, self.parser.CurrentLineNumber)

    def refuse_entities(self, *_: object) -> None:
        raise self.error("XML entities are not accepted.")

    def start(self, tag: str, values: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        holds: int | str | None = None
        try:
            if tag == "edge":
                one_way = values.get("directed", str(self.directed)).lower() in ("true", "1")
                holds = self.add_edge(values["source"].strip(), values["target"].strip(), one_way)
            elif tag == "graph":
                self.directed = values.get("edgedefault") == "directed"
            elif tag == "node":
                holds = self.add_node(values["id"].strip())
            elif tag == "key":
                self.keys[values["id"]] = self.last_key = values.get("attr.name", values["id"])
            elif tag == "data":
                holds = self.keys.get(values["key"], values["key"])
            elif tag == "hyperedge":
                raise self.error("hyperedges cannot be read. Export pairwise edges.")
        except KeyError as missing:
            raise self.error(f"this <{tag}> has no {missing}.") from None
        self.graphs += tag == "graph" and len(self.open) == 1
        self.open.append((tag, "label" if tag == "NodeLabel" else holds))  # yEd's label
        self.document.limit(len(self.open), limits.MAX_NESTING, "levels of nesting")
        self.text.clear()

    def end(self, _: str) -> None:
        (closed, attribute), text = self.open.pop(), "".join(self.text)
        if closed == "default":
            self.set_default(self.last_key, text)
        elif isinstance(attribute, str):
            owners = (owner for owner in reversed(self.open) if owner[0] in ("node", "edge", "graph"))
            tag, owner = next(owners, ("", None))
            if isinstance(owner, int):
                (self.set if tag == "node" else self.measure)(owner, attribute, text)
        self.text.clear()


def read_graphml(document: Document) -> Edges:
    graph, fed = _GraphML(document), 0
    try:
        for text in document.chunks(by_lines=False):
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
