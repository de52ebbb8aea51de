"""The browser's half of the map: a picture that can be dragged, zoomed, pointed at and tapped."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import param
from panel.custom import JSComponent

from tame_explorer._maps import svg
from tame_explorer._views.widgets import style
from tame_explorer._workarounds.lean import Lean

_CSS = style.read(Path(__file__).with_name("viewport.css")) + svg.CSS


class Viewport(Lean, JSComponent):
    """`on_message` hears of a new ``size`` and ``font``, ``view``, ``point``, ``tap`` or ``key``."""

    label = param.String()
    picture = param.Dict({}, doc="The markup; its window; and a count of the server's own `moves` of that.")
    tip = param.String(doc="Plain text, shown at the pointer.")

    _esm = Path(__file__).with_name("viewport.js")

    def __init__(self, label: str, on_message: Callable[[dict[str, Any]], Any]) -> None:
        super().__init__(label=label, sizing_mode="stretch_both", margin=0, stylesheets=[_CSS])
        self._on_message = on_message

    def _handle_msg(self, data: Any) -> None:
        self._on_message(data)
