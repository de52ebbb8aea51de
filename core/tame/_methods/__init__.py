"""From one X to the next. A method is one `Method` object in a file of its own, registered here."""

from tame._methods.balanced import Balanced
from tame._methods.isorank import IsoRank
from tame._methods.method import register
from tame._methods.propagation import Propagation
from tame._methods.tame import Tame

register(Tame())
register(Balanced())
register(IsoRank())
register(Propagation())
