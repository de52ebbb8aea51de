"""Copies and pieces, for which some pairs keep every edge."""

from collections.abc import Iterator

import networkx as nx

import tame
from benchmarks.data import Data, shuffled
from benchmarks.measure import row, table
from benchmarks.solve import solved


def run(data: Data, u: float) -> None:
    table("Exact answers", "Problem", "Edges kept", "Of", "Mean confidence", "Precision", "Time in u")
    for name, problem in _problems(data):
        solution, seconds, _ = solved(shuffled(problem))
        s = solution.scores
        row(name, s.edges, problem.g.n_edges, s.expected_precision, s.precision, f"{seconds / u:.1f}")


def _problems(data: Data) -> Iterator[tuple[str, tame.Problem]]:
    copies = {
        "A 20 x 30 grid and its copy": nx.grid_2d_graph(20, 30),
        "A cycle of 1,000": nx.cycle_graph(1000),
        "A cube of nine dimensions": nx.hypercube_graph(9),
        "Random and 3-regular, 1,000 nodes": nx.random_regular_graph(3, 1000, seed=0),
    }
    for name, graph in copies.items():
        graph = nx.convert_node_labels_to_integers(graph)
        yield name, tame.Problem(graph, graph, truth=[(node, node) for node in graph])
    whole = nx.powerlaw_cluster_graph(2000, 4, 0.5, seed=0)
    for size in 50, 200:
        nodes = [1000, *(node for _, node in nx.bfs_edges(whole, 1000))][:size]
        yield (
            f"{size} nodes of 2,000",
            tame.Problem(whole.subgraph(nodes), whole, truth=[(v, v) for v in nodes]),
        )
    if (folder := data.folder / "real" / "transport-subgraph").is_dir():
        g, h = (tame.io.read_network(folder / f"{side}.el", directed=True) for side in "gh")
        yield "transport-subgraph", tame.Problem(g, h, folder / "sim.tsv", folder / "truth.tsv")
