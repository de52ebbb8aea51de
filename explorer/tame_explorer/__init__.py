"""A live dashboard for TAME, in a browser or in a notebook."""

from tame_explorer._explorer import Explorer

__all__ = ["Explorer"]
