"""What is known and predicted of each node of a list: the rows of its table, on the page and in a file."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from tame_explorer._drawing.leads import Lead, Wording
from tame_explorer._drawing.partners import Partners, Standing
from tame_explorer._jobs.predictions import PARTNERS, Node, Ranked


class Digest(NamedTuple):
    """`leads` has the best of each kind. Only a node without a likely partner has predicted ones."""

    node: Node
    standing: Standing
    leads: dict[str, list[Lead]]

    def brief(self, lead: Lead) -> str:
        return lead.brief[lead.ends.index(self.node)]


def digests(
    nodes: Sequence[Node], partners: Partners, tables: Mapping[str, Ranked], wording: Wording, most: int
) -> list[Digest]:
    standings: dict[Node, Standing] = {}
    for side in "gh":
        own = [node for node in nodes if node[0] == side]
        standings |= zip(own, partners.of_each(side, [position for _, position in own]), strict=True)
    found = {node: Digest(node, standings[node], {}) for node in nodes}
    for kind, table in tables.items():
        wanted = [node for node in nodes if kind != PARTNERS or standings[node].likely < 0]
        for node, rows in table.best_of_each(wanted, most).items():
            found[node].leads[kind] = [wording.predicted(table, row) for row in rows]
    return list(found.values())
