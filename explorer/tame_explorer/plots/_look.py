"""One look for both of HoloViews' renderers: Matplotlib for files, and Bokeh for hovering and zooming."""

import os
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import holoviews as hv

import tame
from tame_explorer._engine import check_writable

GREY = "#5a6775"
_BACKENDS = {"bokeh": "bokeh"} | ({"matplotlib": "mpl"} if find_spec("matplotlib") else {})
_FORMATS = (".svg", ".pdf", ".png")


def load_renderers() -> None:
    """Unless the user has chosen a renderer, a notebook gets still pictures, which it keeps when saved."""
    shell = sys.modules.get("IPython") and sys.modules["IPython"].get_ipython()
    if getattr(shell, "kernel", None) and hv.Store.output_settings.last_backend is None:
        hv.extension(*reversed(_BACKENDS), logo=False, inline=True)
        return
    chosen = hv.Store.current_backend if hv.Store.current_backend in hv.Store.renderers else "bokeh"
    for module in _BACKENDS.values():
        import_module(f"holoviews.plotting.{module}")
    hv.Store.set_current_backend(chosen)


def dress(element: Any, bokeh: Any = None, matplotlib: Any = None, **both: Any) -> Any:
    """Set the options that the renderers share, and each one's own."""
    for backend, own in zip(_BACKENDS, (bokeh, matplotlib), strict=False):
        element = element.opts(axiswise=True, **both, **(own or {}), backend=backend)
    return element


def framed(
    element: Any, title: str, aspect: float, bokeh: Any = None, matplotlib: Any = None, **both: Any
) -> Any:
    """Dress a whole plot. It shares no axis with those that it is put beside."""
    size = {"width": 450, "height": round(400 / aspect) + 110, "shared_axes": False}
    return dress(
        element,
        {**size, **(bokeh or {})},
        {"aspect": aspect, "fig_size": 125, **(matplotlib or {})},
        title=plain(title).replace("{", "{{").replace("}", "}}"),  # HoloViews takes it for a template
        **both,
    )


def plain(text: object) -> str:
    """A user's text, which neither renderer may take for TeX: between two dollar signs, both would."""
    return str(text) if str(text).count("$") < 2 else str(text).replace("$", "\\$")


def save(plot: Any, path: str | os.PathLike[str]) -> None:
    """Write a plot, or several composed, as ``.svg``, ``.pdf`` or ``.png``."""
    path = Path(path).expanduser()
    if path.suffix not in _FORMATS:
        raise tame.InputError(f"The name {path.name!r} must end in one of {', '.join(_FORMATS)}.")
    if "matplotlib" not in _BACKENDS:
        raise tame.InputError(f"Saving as {path.suffix} needs Matplotlib: pip install matplotlib")
    check_writable(path)
    import matplotlib as mpl

    if isinstance(plot, hv.Layout):
        plot = plot.opts(hspace=0.6, vspace=0.45, fig_size=110, backend="matplotlib", clone=True)
    # Text stays text, in the fonts that journals ask for.
    with mpl.rc_context({"svg.fonttype": "none", "pdf.fonttype": 42}):
        hv.save(plot, path, backend="matplotlib", dpi=300)
