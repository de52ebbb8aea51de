"""From pairs to better pairs. A refinement is a `Refinement` class in its own file, registered here."""

from tame._refinement.anneal import Anneal
from tame._refinement.refinement import register
from tame._refinement.swaps import Swaps

register(Swaps)
register(Anneal)
