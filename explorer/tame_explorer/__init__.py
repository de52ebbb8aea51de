"""A live dashboard for TAME, in a browser or in a notebook."""

from tame_explorer._serving.explorer import Explorer

__all__ = ["Explorer"]
