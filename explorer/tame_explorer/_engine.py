"""The page's one door to the engine: all that it needs beyond the public names of `tame`."""

# ruff: noqa: F401

from tame._base import limits
from tame._base.machine import cpus, free_memory
from tame._base.network import UNNAMED, has_symbols, listing
from tame._base.report import shorten
from tame._base.work import QUIET, Work
from tame._families.find import families_of
from tame._families.modules import shared_modules
from tame._families.result import copies_in
from tame._measures.biology import coexpression, measure, read_biology, shared_terms
from tame._measures.modules import MIN_CONFIDENCE, Module, find_modules, modules_frame
from tame._methods.method import best_step, explain, method_of
from tame._methods.settings import AUTO, METHODS, MOTIFS, resolve
from tame._model import exports
from tame._model.examples import EXAMPLES
from tame._model.motifs import DEGREES
from tame._model.scores import LIKELY, SURE, correct, inverse
from tame._model.tables import BASELINES, TITLES, cell, meanings
from tame._product import memory
from tame._refinement.refinement import REFINEMENTS, Option
from tame._runs import control
from tame._runs.advice import suggest
from tame._runs.baselines import baselines, biology_warning
from tame._runs.sweep import ALPHAS, BETAS
from tame._runs.warmup import warm_up
from tame._sequences.search import search, search_memory, search_method, search_report
from tame._solver.dial import ALPHA
from tame._solver.solution import choices_of, grades_of
from tame.io._announce import unannounced
from tame.io._fetch import DATASETS, credit
from tame.io._pairs import Pairs
from tame.io._sequences import Sequences, read_sequences
from tame.io._text.options import OVERRIDES, Override, check_overrides
from tame.io._write import check_writable
from tame.kernels.jit import Array, frozen, kernel
