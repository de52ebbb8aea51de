"""An alignment as files for a spreadsheet, and for Cytoscape."""

import io
import re
from collections.abc import Hashable

from tame._model.alignment import Alignment
from tame.io._write import table_csv


def pairs_csv(alignment: Alignment) -> bytes:
    """The pairs with their scores, safe to open in a spreadsheet."""
    frame = alignment.to_frame()
    return table_csv(list(frame.columns), zip(*(frame[name].tolist() for name in frame.columns), strict=True))


def triangles_csv(alignment: Alignment, kind: str = "conserved") -> bytes:
    """A row for each triangle, with its three names in G and their partners in H."""
    g, h, partner = alignment.problem.g.labels, alignment.problem.h.labels, alignment.partner.tolist()
    rows = (
        [*(g[i] for i in row), *(h[partner[i]] for i in row)] for row in alignment.triangles(kind).tolist()
    )
    return table_csv(["g1", "g2", "g3", "h1", "h2", "h3"], rows)


def conserved_graphml(alignment: Alignment) -> bytes:
    """The conserved network for Cytoscape. Each node is a pair, with its scores as attributes."""
    import networkx as nx

    source, graph = alignment.to_networkx(), nx.Graph()
    ids = {node: f"n{i}" for i, node in enumerate(source)}
    for node, values in source.nodes(data=True):
        values = {key: value.item() if hasattr(value, "item") else value for key, value in values.items()}
        names = {"name": node, "g": node, "h": values["h"]}
        graph.add_node(ids[node], **values | {key: _xml_text(name) for key, name in names.items()})
    graph.add_edges_from((ids[u], ids[v]) for u, v in source.edges())
    stream = io.BytesIO()
    nx.write_graphml_xml(graph, stream, named_key_ids=True)
    return stream.getvalue()


def _xml_text(label: Hashable) -> str:
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", str(label))
