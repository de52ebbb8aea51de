"""Networks in JSON: CX and CX2 from NDEx, Cytoscape.js, and NetworkX's node-link form."""

import json
from collections import defaultdict
from typing import Any

from tame.io._formats.attributes import Graph
from tame.io._formats.edges import Edges
from tame.io._text.document import Document


def read_json(document: Document) -> Edges:
    try:
        content = json.loads(document.text())
    except json.JSONDecodeError as error:
        raise document.error(f"the JSON is damaged or cut off ({error.msg}).", error.lineno) from None
    except (RecursionError, ValueError):
        raise document.error("the JSON is nested too deeply, or has too long a number.") from None
    graph = Graph(document)
    try:
        is_cx = isinstance(content, list) and not any("data" in item for item in content)
        (_read_cx if is_cx else _read_elements)(graph, content)
    except (KeyError, TypeError, AttributeError) as error:
        cause = (
            f"an element has no {error}" if isinstance(error, KeyError) else "its parts have another shape"
        )
        raise document.error(
            f"this JSON is not a network in CX, CX2 or Cytoscape.js form ({cause}). Export it again."
        ) from None
    return graph.finish()


def _read_cx(graph: Graph, fragments: list[dict[str, Any]]) -> None:
    """A list of aspects, each of which may come in several fragments."""
    aspects: dict[str, list[Any]] = defaultdict(list)
    for fragment in fragments:
        for name, elements in fragment.items():
            aspects[name] += elements if isinstance(elements, list) else [elements]
    if any(status.get("success") is False for status in aspects["status"]):
        graph.document.report.warnings.append("The file says that its export failed, so it may lack a part.")
    graph.graphs = len(aspects["cySubNetworks"])

    def attributes(element: dict[str, Any], kind: str) -> dict[str, Any]:
        """CX2 may declare a short name and a default for each."""
        own = element.get("v", {})
        found = {"name": element.get("n"), "represents": element.get("r")} | own
        for declarations in aspects["attributeDeclarations"]:
            for name, declared in declarations.get(kind, {}).items():
                found.pop(declared.get("a"), None)
                found[name] = own.get(declared.get("a", name), own.get(name, declared.get("v")))
        return found

    for node in aspects["nodes"]:
        graph.add_node(node["@id"] if "@id" in node else node["id"], attributes(node, "nodes"))
    edges = {
        edge.get("@id"): graph.add_edge(edge["s"], edge["t"], True, attributes(edge, "edges"))
        for edge in aspects["edges"]
    }
    for name, places, add in [
        ("nodeAttributes", graph.ids, graph.set),
        ("edgeAttributes", edges, graph.measure),
    ]:
        for item in aspects[name]:
            for owner in item["po"] if isinstance(item["po"], list) else [item["po"]]:
                if owner in places:
                    add(places[owner], item["n"], item.get("v"))


def _read_elements(graph: Graph, content: Any) -> None:
    elements = content.get("elements", content) if isinstance(content, dict) else content
    one_way = not isinstance(content, dict) or bool(content.get("directed", True))
    if isinstance(elements, dict):
        elements = [*elements.get("nodes", []), *elements["links" if "links" in elements else "edges"]]
    items = [element.get("data", element) for element in elements]
    edges = [item for item in items if "source" in item and "target" in item]
    nodes = [item for item in items if "source" not in item or "target" not in item]
    ends = {str(edge[end]) for edge in edges for end in ("source", "target")}
    # D3's links may also give the nodes' places in the list, or their names.
    ways = ([str(node.get(key, i)) for i, node in enumerate(nodes)] for key in ("id", None, "name"))
    ids = next(ways)
    ids = next((way for way in ways if ends.issubset(way)), ids) if ends.isdisjoint(ids) else ids
    for id_, node in zip(ids, nodes, strict=True):
        graph.add_node(id_, node if str(node.get("id", id_)) == id_ else {"name": node["id"]} | node)
    for edge in edges:
        graph.add_edge(str(edge["source"]), str(edge["target"]), one_way, edge)
