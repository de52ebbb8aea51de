"""The members of a project's zip, and a problem as such members."""

import io
import json
import zipfile
from collections.abc import Hashable
from typing import Any

import numpy as np
from scipy import sparse

import tame
from tame_explorer._engine import Array, Pairs, has_symbols, listing, search_method, search_report

DOCUMENT = "project.json"


class Writer:
    def __init__(self) -> None:
        self._buffer = io.BytesIO()
        self._archive = zipfile.ZipFile(self._buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1)

    def member(self, values: Any, dtype: str = "") -> str | None:
        if values is None:
            return None
        name = f"{len(self._archive.filelist)}.bin"
        self._archive.writestr(name, np.asarray(values, dtype).tobytes() if dtype else values)
        return name

    def matrix(self, matrix: Any, dtype: str) -> list[str | None] | None:
        if matrix is None:
            return None
        cells = matrix.tocoo()
        return [self.member(cells.row, "<i4"), self.member(cells.col, "<i4"), self.member(cells.data, dtype)]

    def problem(self, problem: tame.Problem) -> dict[str, Any]:
        """All but the pins, which differ between a project's alignments."""
        return {
            "g": self._network(problem.g),
            "h": self._network(problem.h),
            "similarity": self.matrix(problem.similarity, "<f8"),
            "search": search_method(problem.reports),
            "truth": self.member(problem.truth, "<i4"),
            "features": problem.features and [self.member(side, "<f4") for side in problem.features],
        }

    def _network(self, net: tame.Network) -> dict[str, Any]:
        edges, weights = listing(net)
        wide = weights is not None and weights.dtype == np.float64  # only where float32 would lose them
        return {
            "name": net.name,
            "labels": _plain(net.labels),
            "edges": self.member(edges, "<i4"),
            "weights": self.member(weights, "<f8" if wide else "<f4"),
            "wide": wide,
            "directed": net.directed,
            "names": net.names if has_symbols(net) else None,
            "aliases": net.aliases,
            "unused": net.unused,
        }

    def finish(self, document: dict[str, Any]) -> bytes:
        with self._archive:
            self._archive.writestr(DOCUMENT, json.dumps(document))
        return self._buffer.getvalue()


def _plain(labels: tuple[Hashable, ...]) -> list[Any]:
    """Labels as JSON holds them: text and whole numbers stay, and anything else becomes its text."""
    return [int(label) if isinstance(label, int | np.integer) else str(label) for label in labels]


class Reader:
    """Damage raises whatever Python makes of it. What an earlier version lacks is optional."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._unread = set(archive.namelist())

    def member(self, name: str) -> bytes:
        # Each member is read once and only up to its stated size, so the sizes that were checked hold.
        self._unread.remove(name)
        info = self._archive.getinfo(name)
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError(name)
        with self._archive.open(info) as stream:
            return stream.read(info.file_size)

    def array(self, name: str, dtype: str) -> Array:
        return np.frombuffer(self.member(name), dtype)

    def pairs(self, name: str) -> Array:
        return self.array(name, "<i4").reshape(-1, 2)

    def matrix(self, names: list[str], dtype: str, shape: tuple[int, int]) -> sparse.csr_array:
        rows, columns, values = map(self.array, names, ("<i4", "<i4", dtype))
        return sparse.csr_array((values, (rows, columns)), shape=shape)

    def problem(self, saved: dict[str, Any]) -> tame.Problem:
        g, h = self._network(saved["g"]), self._network(saved["h"])
        given: dict[str, Any] = {}
        if saved["similarity"]:
            given["similarity"] = self.matrix(saved["similarity"], "<f8", (g.n_nodes, h.n_nodes))
        if saved["truth"]:
            if (truth := self.pairs(saved["truth"])).min() < 0:
                raise ValueError("truth")
            given["truth"] = Pairs(truth, tame.io.Report("the project's truth", "pairs"))
        if saved.get("features"):
            sides = zip(saved["features"], (g, h), strict=True)
            given["features"] = tuple(self.array(name, "<f4").reshape(net.n_nodes, -1) for name, net in sides)
        problem = tame.Problem(g, h, **given)
        problem.reports.clear()  # they would describe these arrays, and not the user's files
        if method := saved.get("search"):
            problem.reports["similarity"] = search_report(str(method))
        return problem

    def _network(self, saved: dict[str, Any]) -> tame.Network:
        network = tame.Network(
            saved["labels"],
            self.pairs(saved["edges"]),
            str(saved["name"]),
            weights=self.array(saved["weights"], "<f8" if saved.get("wide") else "<f4")
            if saved.get("weights")
            else None,
            directed=bool(saved.get("directed")),
        )
        network.names = tuple(map(str, saved.get("names") or network.labels))
        network.unused = tuple(map(str, saved.get("unused", ())))
        network.aliases = {
            kind: {alias: int(node) for alias, node in ids.items()}
            for kind, ids in saved.get("aliases", {}).items()
        }
        last = max((max(ids.values(), default=-1) for ids in network.aliases.values()), default=-1)
        if len(network.names) != network.n_nodes or last >= network.n_nodes:
            raise ValueError("names")
        return network
