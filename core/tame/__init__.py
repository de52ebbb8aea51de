"""Triangular alignment of two networks, one step at a time.

The names below, and those of `tame.io`, are the public interface. Everything else is private.
"""

from tame import io
from tame._base.errors import Cancelled, InputError, InputWarning, NoSignal, TameError, TooLarge
from tame._base.network import Network
from tame._families.find import families
from tame._families.result import Families
from tame._measures.modules import modules
from tame._methods.settings import Settings
from tame._methods.step import Step, StepSummary
from tame._model.alignment import Alignment
from tame._model.examples import example
from tame._model.problem import Problem
from tame._model.scores import Scores
from tame._predictions.check import check_predictions
from tame._predictions.tables import predict_edges, predict_partners, predict_terms
from tame._product.contract import contract
from tame._runs.align import Result, align, evaluate
from tame._runs.iterate import iterate
from tame._runs.refine import refine
from tame._runs.sweep import sweep
from tame._solver.solution import Solution
from tame._solver.solve import frontier, solve
from tame.io._fetch import fetch

__all__ = [
    "Alignment",
    "Cancelled",
    "Families",
    "InputError",
    "InputWarning",
    "Network",
    "NoSignal",
    "Problem",
    "Result",
    "Scores",
    "Settings",
    "Solution",
    "Step",
    "StepSummary",
    "TameError",
    "TooLarge",
    "align",
    "check_predictions",
    "contract",
    "evaluate",
    "example",
    "families",
    "fetch",
    "frontier",
    "io",
    "iterate",
    "modules",
    "predict_edges",
    "predict_partners",
    "predict_terms",
    "refine",
    "solve",
    "sweep",
]
