"""Triangular alignment of two networks, one step at a time.

The names below, and those of `tame.io`, are the public interface. Everything else is private.
"""

from tame import io
from tame._align import Result, align, evaluate
from tame._alignment import Alignment
from tame._contract import contract
from tame._errors import Cancelled, InputError, NoSignal, TameError, TooLarge
from tame._examples import example
from tame._fetch import fetch
from tame._iterate import iterate
from tame._network import Network
from tame._problem import Problem
from tame._refine import refine
from tame._scores import Scores
from tame._settings import Settings
from tame._step import Step, StepSummary
from tame._sweep import sweep

__all__ = [
    "Alignment",
    "Cancelled",
    "InputError",
    "Network",
    "NoSignal",
    "Problem",
    "Result",
    "Scores",
    "Settings",
    "Step",
    "StepSummary",
    "TameError",
    "TooLarge",
    "align",
    "contract",
    "evaluate",
    "example",
    "fetch",
    "io",
    "iterate",
    "refine",
    "sweep",
]
