"""Read networks, and all that is known about them, from the files and objects that people have.

``_text`` turns bytes into tables and names their format, one short reader in ``_formats`` takes each from
there, and ``_joining`` ties ids to nodes.
"""

from tame._base.report import Report
from tame.io._aliases import read_aliases
from tame.io._annotations import read_annotations
from tame.io._describe import describe
from tame.io._expression import read_expression
from tame.io._features import read_features
from tame.io._networks import read_network
from tame.io._ontology import read_ontology
from tame.io._pairs import read_pairs
from tame.io._similarity import read_similarity
from tame.io._text.document import Upload

__all__ = [
    "Report",
    "Upload",
    "describe",
    "read_aliases",
    "read_annotations",
    "read_expression",
    "read_features",
    "read_network",
    "read_ontology",
    "read_pairs",
    "read_similarity",
]
