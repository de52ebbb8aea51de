"""What a refinement is. The terminal and the page know refinements only through this class."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, NamedTuple

from scipy import sparse

from tame._base import checks
from tame._base.work import Work
from tame._model.alignment import Alignment
from tame._model.prior import prior_of
from tame._model.problem import Problem
from tame._product.space import Matrix
from tame.kernels.jit import Array

MAX_CELLS = 200_000_000  # larger problems go without whatever holds a whole matrix


class Option(NamedTuple):
    """How an option is offered. `low` and `high` bound the page's box; Python takes any count or number."""

    name: str
    default: Any
    label: str
    help: str
    low: float
    high: float | None


def option(default: Any, label: str, help: str, low: float = 0, high: float | None = None) -> Any:
    return field(default=default, metadata={"offer": (label, help, low, high)})


@dataclass(frozen=True)
class Refinement(ABC):
    """A way to improve pairs. An instance holds its options, checked."""

    name: ClassVar[str]
    title: ClassVar[str]
    about: ClassVar[str]
    in_paper: ClassVar[bool] = False

    rounds: int = 1

    def __post_init__(self) -> None:
        for each in fields(self):
            name, value = each.name, getattr(self, each.name)
            checked = checks.count(name, value) if each.type is int else checks.number(name, value, 1e6)
            object.__setattr__(self, name, checked)

    @abstractmethod
    def improve(self, start: Alignment, x: Matrix | None, work: Work) -> Iterator[Array]:
        """Yield the partners after each round. `x` is the matrix that `start` was rounded from, if any.

        `start` obeys the problem's pins, and what is yielded is brought into line with them.
        """

    @classmethod
    def options(cls) -> list[Option]:
        """Those that the terminal and the page offer."""
        return [
            Option(each.name, each.default, *each.metadata["offer"]) for each in fields(cls) if each.metadata
        ]


REFINEMENTS: dict[str, type[Refinement]] = {}


def register(kind: type[Refinement]) -> None:
    REFINEMENTS[kind.name] = kind


def refinement_of(name: str, **given: Any) -> Refinement:
    """Give each refinement the options that are its own and not None, so that all are checked."""
    checks.choice("The refinement", name, REFINEMENTS)
    given = {key: value for key, value in given.items() if value is not None}
    made = {
        each: kind(**{f.name: given[f.name] for f in fields(kind) if f.name in given})
        for each, kind in REFINEMENTS.items()
    }
    return made[name]


def scaled_prior(problem: Problem) -> sparse.csr_array:
    """The prior with 1 as its largest value; all zero if there is none."""
    prior = prior_of(problem)
    return sparse.csr_array(problem.shape) if prior is None else prior / prior.data.max()
