"""Graphs whose nodes and edges carry attributes: the part that GML, GraphML, JSON and NetworkX share."""

import re
from array import array
from collections import defaultdict
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from tame._base import limits
from tame._base.report import examples
from tame.io._formats.edges import Edges, unique_names
from tame.io._text import layout, roles
from tame.io._text.columns import Codebook, Column
from tame.io._text.document import Reading

_NAMES = ("name", "shared name", "shared_name", "label")
_NOT_WEIGHTS = re.compile(
    "(su)?id|.*[ _]id|key|source|target|selected|(shared.)?name|label|.*(pmid|pubmed|year).*"
)


class Graph:
    """Collects nodes and edges by their ids, with the attributes that could name or weigh them."""

    def __init__(self, reading: Reading) -> None:
        self.document = reading
        self.ids, self.ends, self.one_way = Codebook(), array("i"), array("b")
        self.declared: set[int] = set()
        self.attributes: dict[str, dict[int, str]] = defaultdict(dict)
        self.numbers: dict[str, tuple[array[int], array[float]]] = defaultdict(
            lambda: (array("i"), array("d"))
        )
        self.defaults: dict[str, float] = {"weight": 1}
        self.graphs = 0

    def add_node(self, id_: Hashable, attributes: Mapping[Any, Any] | None = None) -> int:
        node = self.ids[id_]
        self.declared.add(node)
        self.document.limit(len(self.ids), limits.MAX_NODES, "nodes")
        for attribute, value in (attributes or {}).items():
            self.set(node, str(attribute), value)
        return node

    def set(self, node: int, attribute: str, value: Any) -> None:
        if isinstance(value, list) and all(isinstance(one, str) for one in value):
            value = "|".join(value)
        if isinstance(value, str | int) and (text := str(value).strip()):
            self.attributes[attribute.strip().lower()][node] = text

    def add_edge(
        self, source: Hashable, target: Hashable, one_way: bool, attributes: Mapping[Any, Any] | None = None
    ) -> int:
        edge = len(self.one_way)
        self.ends.extend((self.ids[source], self.ids[target]))
        self.one_way.append(one_way)
        self.document.limit(len(self.ids), limits.MAX_NODES, "nodes")
        self.document.limit(edge, limits.MAX_ROWS, "rows")
        for attribute, value in (attributes or {}).items():
            self.measure(edge, str(attribute), value)
        return edge

    def measure(self, edge: int, attribute: str, value: Any) -> None:
        if (number := _number(value)) is not None:
            edges, values = self.numbers[attribute.strip().lower()]
            edges.append(edge)
            values.append(number)

    def set_default(self, attribute: str, value: Any) -> None:
        """For the edges that lack it."""
        if (number := _number(value)) is not None:
            self.defaults[attribute.strip().lower()] = number

    def finish(self) -> Edges:
        """For a file, whose ids are often only its own numbering."""
        document, ids = self.document, list(map(str, self.ids))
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
        self.attributes["id"] = dict(enumerate(ids))
        return self.edges(unique_names(document, ids, [names.get(i, "") for i in range(len(ids))]))

    def edges(self, labels: list[Any]) -> Edges:
        others = {
            name: (Column.of(values.values()), np.fromiter(values, np.int32))
            for name, values in self.attributes.items()
            if not all(map(layout.is_number, values.values())) or re.search("entrez|ncbi|gene", name)
        }
        weights, name = None, self._weight_attribute()
        if name:
            weights = np.full(len(self.one_way), self.defaults.get(name, np.nan), np.float64)
            weights[np.asarray(self.numbers[name][0])] = self.numbers[name][1]
        one_way = np.asarray(self.one_way, bool)
        return Edges(labels, self.ends, weights, name and f"the attribute {name}", one_way, others=others)

    def _weight_attribute(self) -> str:
        document = self.document
        names = [name for name in self.numbers if not _NOT_WEIGHTS.fullmatch(name)]
        for pattern in roles.WEIGHTS:
            if headed := [name for name in names if re.fullmatch(pattern, layout.key(name))]:
                names = headed
                break
        if "columns" in document.options:
            name = document.choose("columns", None, ", ".join)[-1].lower()
            if name not in self.numbers:
                raise document.error(
                    f"no edge has a number called {name!r}. They have {examples(self.numbers, 20)}."
                )
            return str(name)
        if len(names) > 1 and (document.options.get("weighted") or "threshold" in document.options):
            raise document.error(
                "several attributes could be the weight. "
                f"Set the columns option to one of {examples(names, 20)}."
            )
        return names[0] if names else ""


def _number(value: Any) -> float | None:
    try:
        return None if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return None
