"""What ``families`` returns."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from tame._base.network import Network
from tame._families.inputs import position_of
from tame._model.scores import LIKELY, SURE
from tame._model.tables import html_text
from tame._solver import words
from tame.kernels.jit import Array

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Families:
    """Groups of nodes that correspond, each with nodes of two networks or more. `len` counts them.

    Attributes
    ----------
    family
        For each network, the family of each of its nodes: a number from 1, the largest first; or 0 for none.
    confidence
        Likewise, the chance that each node belongs with its family.
    notes
        What a reader must know, such as that two networks also fit as mirror images.
    """

    networks: tuple[Network, ...]
    family: tuple[Array, ...] = field(repr=False)
    confidence: tuple[Array, ...] = field(repr=False)
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return int(max(own.max() for own in self.family))

    @cached_property
    def verdict(self) -> str:
        """How many families and members there are, how sure these are, and the notes."""
        family, confidence = np.concatenate(self.family), np.concatenate(self.confidence)
        if not len(self):
            return "Nothing points to any family."
        copied = np.count_nonzero((copies_in(self) > 1).any(axis=1))
        sure, likely, rest = words.grades(confidence[family > 0])
        return " ".join(
            [
                f"There are {len(self):,} families; {copied:,} have several nodes of one network.",
                f"Of their {sure + likely + rest:,} members, {sure:,} are sure",
                f"(confidence {SURE} or more), {likely:,} likely ({LIKELY} or more)",
                f"and {rest:,} doubtful.",
                f"{np.count_nonzero(family == 0):,} nodes stay alone.",
                *self.notes,
            ]
        )

    def to_frame(self) -> "pd.DataFrame":
        """Each member's ``family``, ``network`` (from 1), ``node``, ``confidence``, and any ``symbol``."""
        import pandas as pd

        labels = [label for network in self.networks for label in network.labels]
        frame = pd.DataFrame(
            {
                "family": np.concatenate(self.family),
                "network": np.repeat(np.arange(len(self.family)) + 1, list(map(len, self.family))),
                "node": pd.Series(labels, dtype=object),
                "confidence": np.concatenate(self.confidence),
            }
        )
        if (names := [name for network in self.networks for name in network.names]) != list(map(str, labels)):
            frame["symbol"] = names
        return frame[frame.family > 0].sort_values("family", kind="stable", ignore_index=True)

    def pairs(self, first: int = 1, second: int = 2) -> "pd.DataFrame":
        """Two networks' nodes that share a family: ``g``, ``h``, and the lower ``confidence`` of them."""
        import pandas as pd

        s, t = position_of((first, second), len(self.networks))
        rows, columns = together(self, s, t).nonzero()
        g, h = self.networks[s].labels, self.networks[t].labels
        frame = pd.DataFrame({"g": [g[i] for i in rows], "h": [h[a] for a in columns]}, dtype=object)
        return frame.assign(confidence=np.minimum(self.confidence[s][rows], self.confidence[t][columns]))

    def _repr_html_(self) -> str:
        return html_text(self.verdict)


def members_in(found: Families, network: int) -> sparse.csr_array:
    """A row for each node of a network, counted from 0, with a 1 in the column of its family."""
    family = found.family[network]
    nodes = np.flatnonzero(family)
    return sparse.csr_array((np.ones(len(nodes)), (nodes, family[nodes] - 1)), (len(family), len(found)))


def together(found: Families, one: int, other: int) -> sparse.csr_array:
    return sparse.csr_array(members_in(found, one) @ members_in(found, other).T).sorted_indices()


def copies_in(found: Families) -> Array:
    """For each family, how many nodes it has of each network."""
    return np.column_stack([np.bincount(own, minlength=len(found) + 1)[1:] for own in found.family])
