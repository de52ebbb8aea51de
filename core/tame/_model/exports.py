"""An alignment as files for a spreadsheet, and for Cytoscape."""

import io
import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from tame._model.alignment import Alignment, name_columns
from tame.io._write import clusters_tsv, table_csv

if TYPE_CHECKING:
    import pandas as pd


def frame_csv(frame: "pd.DataFrame") -> bytes:
    """A table that is safe to open in a spreadsheet. A list shares one cell, and what is missing is empty."""

    def plain(value: object) -> object:
        if isinstance(value, list):
            return " | ".join(map(str, value))
        return None if value != value else value

    columns = (map(plain, frame[name].tolist()) for name in frame.columns)
    return table_csv(list(frame.columns), zip(*columns, strict=True))


def pairs_tsv(alignment: Alignment) -> bytes:
    """Two names a row, with no header; and then the pair's confidence, where there is one."""
    if alignment.confidence is None:
        return clusters_tsv(alignment)
    confidences = alignment.confidence[alignment.partner >= 0].tolist()
    return clusters_tsv((*pair, repr(chance)) for pair, chance in zip(alignment, confidences, strict=True))


def pairs_csv(alignment: Alignment) -> bytes:
    """The pairs with their symbols and scores."""
    return frame_csv(alignment.to_frame())


def triangles_csv(alignment: Alignment, kind: str = "conserved") -> bytes:
    """A row for each triangle: its names in G, their partners in H, any symbols, and any confidences."""
    corners = alignment.triangles(kind)
    nodes = {"g": corners.T.tolist(), "h": alignment.partner[corners].T.tolist()}
    columns: dict[str, Iterable[object]] = {
        f"{side}{k}{key[1:]}": map(names.__getitem__, corner)
        for key, (side, names) in name_columns(alignment.problem).items()
        for k, corner in enumerate(nodes[side], 1)
    }
    if alignment.confidence is not None:
        of_corners = alignment.confidence[corners].T.tolist()
        columns |= {f"confidence{k}": chances for k, chances in enumerate(of_corners, 1)}
    return table_csv(list(columns), zip(*columns.values(), strict=True))


def conserved_graphml(alignment: Alignment, more: Mapping[int, Mapping[str, Any]] | None = None) -> bytes:
    """The conserved network for Cytoscape. Each node is a pair, with its scores as attributes.

    `more` has further attributes, by position in G.
    """
    import networkx as nx

    source, graph, index = alignment.to_networkx(), nx.Graph(), alignment.problem.g.index
    ids = {node: f"n{i}" for i, node in enumerate(source)}
    for node, values in source.nodes(data=True):
        names = {"name": values.get("g_symbol", str(node)), "g": str(node), "h": str(values["h"])}
        values = {**values, **names, **(more or {}).get(index[node], {})}
        graph.add_node(ids[node], **{key: _xml_value(value) for key, value in values.items()})
    graph.add_edges_from((ids[u], ids[v]) for u, v in source.edges())
    stream = io.BytesIO()
    nx.write_graphml_xml(graph, stream, named_key_ids=True)
    return stream.getvalue()


def xml_text(text: str) -> str:
    """With a mark in place of each character that XML cannot hold."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)


def _xml_value(value: Any) -> Any:
    if isinstance(value, str):
        return xml_text(value)
    return value.item() if hasattr(value, "item") else value
