"""What a step is computed with."""

from dataclasses import dataclass, replace
from typing import Any, Final, Literal

from tame._base import checks
from tame._base.errors import InputError
from tame._model.motifs import motif_name

METHODS: dict[str, Any] = {}  # each name's `Method`, which is defined in terms of `Settings`
CONSTRAINTS = ("none", "nodes", "pairs")
MOTIFS = ("edge", "triangle", "wedge", "square", "clique4")
AUTO: Final = "auto"
Beta = float | Literal["auto"]


@dataclass(frozen=True)
class Settings:
    """The arguments of `tame.iterate` that made a step. A motif given as a graph is kept by its name."""

    method: str = "tame"
    beta: Beta = 0.1
    alpha: float = 1.0
    constraint: str = "none"
    motif: str = "triangle"

    def __post_init__(self) -> None:
        checks.choice("method", self.method, METHODS)
        checks.choice("constraint", self.constraint, CONSTRAINTS)
        if not (isinstance(self.beta, str) and self.beta == AUTO):
            object.__setattr__(self, "beta", checks.number("beta", self.beta))
        elif not METHODS[self.method].adapts:
            raise InputError(f"beta can choose itself only for tame. Give {self.method} a number.")
        object.__setattr__(self, "alpha", checks.number("alpha", self.alpha, 1))
        object.__setattr__(self, "motif", motif_name(self.motif))


def kept_share(settings: Settings) -> float:
    """For methods whose X is ``(new + beta X) / (1 + beta)``: the share of the last one."""
    return float(settings.beta) / (1 + float(settings.beta))


def resolve(earlier: Settings | None, **given: Any) -> Settings:
    """Fill in what is None from the earlier settings. A change of method brings its own beta and alpha."""
    base = earlier or Settings()
    if (method := given.get("method")) not in (None, base.method):
        defaults = METHODS[checks.choice("method", method, METHODS)]
        base = replace(base, beta=defaults.beta, alpha=defaults.alpha)
    return replace(base, **{name: value for name, value in given.items() if value is not None})
