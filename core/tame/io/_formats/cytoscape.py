"""Networks in JSON: CX and CX2 from NDEx, Cytoscape.js, and NetworkX's node-link form.

The ndex2 client would read only the first two, and brings a dozen dependencies.
"""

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

    long_names = _declare(graph, aspects["attributeDeclarations"])

    def attributes(element: dict[str, Any], kind: str) -> dict[str, Any]:
        own = {long_names[kind].get(name, name): value for name, value in element.get("v", {}).items()}
        return {"name": element.get("n"), "represents": element.get("r")} | own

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


def _declare(graph: Graph, declarations: list[Any]) -> dict[str, dict[str, str]]:
    """CX2 may declare a short name and a default for each attribute. A default names no node."""
    long_names: dict[str, dict[str, str]] = {"nodes": {}, "edges": {}}
    for declared in declarations:
        for kind, names in long_names.items():
            names |= {each["a"]: name for name, each in declared.get(kind, {}).items() if "a" in each}
        for name, each in declared.get("edges", {}).items():
            graph.set_default(name, each.get("v"))
    return long_names


def _read_elements(graph: Graph, content: Any) -> None:
    elements = content.get("elements", content) if isinstance(content, dict) else content
    one_way = not isinstance(content, dict) or bool(content.get("directed", True))
    if isinstance(elements, dict):
        nodes, edges = elements.get("nodes", []), elements["links" if "links" in elements else "edges"]
    else:
        nodes, edges = ([each for each in elements if _group(each) == group] for group in ("nodes", "edges"))
    nodes, edges = ([each.get("data", each) for each in group] for group in (nodes, edges))
    ids = _ids(graph, nodes, {_plain(edge[end]) for edge in edges for end in ("source", "target")})
    for id_, node in zip(ids, nodes, strict=True):
        graph.add_node(id_, node if str(node.get("id", id_)) == id_ else {"name": node["id"]} | node)
    for edge in edges:
        graph.add_edge(str(edge["source"]), str(edge["target"]), one_way, edge)


def _group(element: dict[str, Any]) -> str:
    has_ends = {"source", "target"} <= element.get("data", element).keys()
    return str(element.get("group", "edges" if has_ends else "nodes"))


def _ids(graph: Graph, nodes: list[dict[str, Any]], ends: set[Any]) -> list[str]:
    """What the links call each node: its id, its place in the list (D3, early NetworkX), or its name.

    In JSON the number 7 is not the text "7", so a link by number does not mean an id that is text.
    """
    ids, names = ([_plain(node.get(key, i)) for i, node in enumerate(nodes)] for key in ("id", "name"))
    places = list(range(len(nodes)))
    by_id, by_place, by_name = (list(map(str, way)) for way in (ids, places, names))
    if ends <= set(ids):
        return by_id
    texts = set(map(str, ends))
    if ends <= set(places) and ends.isdisjoint(ids):
        if texts <= set(by_id) and by_id != by_place:
            graph.document.report.warnings.append(
                "The links are numbers and the ids are text, so the links were taken as places in the list "
                "of nodes. If they are ids, put them in quotes."
            )
        return by_place
    return by_name if texts.isdisjoint(by_id) and texts <= set(by_name) else by_id


def _plain(id_: Any) -> Any:
    """NetworkX writes a node that is a tuple as a list."""
    return str(id_) if isinstance(id_, list | dict) else id_
