"""Triangular alignment of two networks, one step at a time."""

from tame._errors import Cancelled, InputError, NoSignal, TameError, TooLarge
from tame._network import Network

__all__ = ["Cancelled", "InputError", "Network", "NoSignal", "TameError", "TooLarge"]
