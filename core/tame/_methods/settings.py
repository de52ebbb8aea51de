"""What a step is computed with."""

from dataclasses import dataclass, replace
from typing import Any

from tame._base import checks
from tame._model.motifs import motif_name

METHODS: dict[str, Any] = {}  # each name's `Method`, which is defined in terms of `Settings`
CONSTRAINTS = ("none", "nodes", "pairs")
MOTIFS = ("edge", "triangle", "wedge", "square", "clique4")


@dataclass(frozen=True)
class Settings:
    """The arguments of `tame.iterate` that made a step. A motif given as a graph is kept by its name."""

    method: str = "tame"
    beta: float = 0.1
    alpha: float = 1.0
    constraint: str = "none"
    motif: str = "triangle"

    def __post_init__(self) -> None:
        checks.choice("method", self.method, METHODS)
        checks.choice("constraint", self.constraint, CONSTRAINTS)
        object.__setattr__(self, "beta", checks.number("beta", self.beta))
        object.__setattr__(self, "alpha", checks.number("alpha", self.alpha, 1))
        object.__setattr__(self, "motif", motif_name(self.motif))


def resolve(earlier: Settings | None, **given: Any) -> Settings:
    """Fill in what is None from the earlier settings. A change of method brings its own beta and alpha."""
    base = earlier or Settings()
    if (method := given.get("method")) not in (None, base.method):
        defaults = METHODS[checks.choice("method", method, METHODS)]
        base = replace(base, beta=defaults.beta, alpha=defaults.alpha)
    return replace(base, **{name: value for name, value in given.items() if value is not None})
