"""The components that Panel lacks: clickable HTML, a named slider, a search, and an upload with limits.

They speak to the browser through parameters, since the events that Panel sends do not get through
jupyter_bokeh, which VS Code uses.
"""

import base64
import binascii
import itertools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import param
from panel.custom import JSComponent

import tame
from tame_explorer._session.inputs import Received
from tame_explorer._session.session import Session
from tame_explorer._views.widgets.markup import join
from tame_explorer._views.widgets.style import CHROME, CONTENT, UPLOAD, fixed_width
from tame_explorer._workarounds.lean import Lean

_numbers = itertools.count(1)


class Html(Lean, JSComponent):
    """Shows markup, and calls `on_key` with the ``data-key`` of the element that was chosen."""

    markup = param.String()
    errands = param.List(doc="What the browser has yet to do, each with a number that it sends back.")

    _esm = Path(__file__).with_name("html.js")

    def __init__(
        self, *content: Any, on_key: Callable[[str], Any] | None = None, css: str = "", **params: Any
    ) -> None:
        params = {
            "sizing_mode": "stretch_width",
            "margin": 0,
            "stylesheets": [CONTENT + CHROME + css],
            **params,
        }
        if "width" in params:
            params["styles"] = fixed_width(params.pop("width")) | params.get("styles", {})
        super().__init__(markup=str(join(content)), **params)
        self._on_key = on_key

    def write(self, *content: Any) -> None:
        if (markup := str(join(content))) != self.markup:
            self.markup = markup

    def download(self, name: str, data: bytes, paint: bool = False) -> None:
        """With `paint`, the data is SVG, and the browser saves it as a PNG."""
        self._ask(name=name, paint=paint, base64=base64.b64encode(data).decode())

    def reveal(self) -> None:
        """Scroll its top into view."""
        self._ask(reveal=True)

    def copy(self, text: str) -> None:
        self._ask(copy=text)

    def _ask(self, **errand: Any) -> None:
        self.errands = [*self.errands, errand | {"number": next(_numbers)}]

    def _handle_msg(self, data: Any) -> None:
        if isinstance(data, dict):
            self.errands = [errand for errand in self.errands if errand["number"] > data["done"]]
        elif self._on_key:
            self._on_key(str(data))


class Slider(Lean, JSComponent):
    """Whole numbers from 0 to `end`. `label` is its name for screen readers."""

    label = param.String()
    value = param.Integer(0)
    end = param.Integer(1)
    disabled = param.Boolean(False)

    _esm = Path(__file__).with_name("slider.js")


class Search(Lean, JSComponent):
    """Calls `on_enter` after Enter, or with a pasted list. With `on_type`, it filters as one types."""

    label = param.String()
    placeholder = param.String()
    filters = param.Boolean(False)
    shown = param.Dict({}, doc="The text that the server last put in the box, with a new number each time.")

    _esm = Path(__file__).with_name("search.js")

    def __init__(
        self, on_enter: Callable[[str], Any], on_type: Callable[[str], Any] | None = None, **params: Any
    ) -> None:
        super().__init__(filters=bool(on_type), **params)
        self._on_enter, self._on_type, self.text = on_enter, on_type, ""

    def write(self, text: str) -> None:
        if text != self.text:
            self.text, self.shown = text, {"text": text, "number": next(_numbers)}

    def _handle_msg(self, data: Any) -> None:
        if "entered" in data:
            self._on_enter(str(data["entered"]))
        elif self._on_type:
            self.text = str(data["typed"])
            self._on_type(self.text)


class Upload(Lean, JSComponent):
    """Calls `on_files` with the files once all have arrived.

    Panel's FileDropper checks sizes in the browser only, and buffers whatever it is sent. Here the
    server sees the sizes first, and asks for each piece.
    """

    label = param.String()
    help = param.String()
    caption = param.String()
    multiple = param.Boolean(False)
    wanted = param.Dict({}, doc="The piece to send next, or that all is done. Each request has a new number.")

    _esm = Path(__file__).with_name("upload.js")

    def __init__(self, session: Session, on_files: Callable[[Received], Any], **params: Any) -> None:
        super().__init__(sizing_mode="stretch_width", margin=0, stylesheets=[UPLOAD], **params)
        self._session, self._on_files = session, on_files
        self._arriving: Received | None = None
        self._announced: list[tuple[str, int]] = []
        self._buffer = bytearray()

    def _handle_msg(self, data: Any) -> None:
        try:
            if "files" in data:
                self._arriving, self._buffer = None, bytearray()
                self._announced = [(str(file["name"]), int(file["size"])) for file in data["files"]]
                self._arriving = Received(self._announced, self._session.uploads.share)
            elif "resume" not in data and not self._accept(data):
                return
        except (tame.TameError, binascii.Error) as error:
            self._arriving, self._buffer = None, bytearray()
            self._session.jobs.fail(error)
        if not self._arriving:
            self._want(done=True)
        elif len(self._arriving.files) < len(self._announced):
            self._want(file=len(self._arriving.files), offset=len(self._buffer))
        else:
            received, self._arriving = self._arriving, None
            self._want(done=True)
            self._on_files(received)

    def _want(self, **request: Any) -> None:
        self.wanted = request | {"number": next(_numbers)}

    def _accept(self, piece: dict[str, Any]) -> bool:
        """Take the piece if it is the one that was asked for."""
        if not self._arriving or (piece["file"], piece["offset"]) != (
            len(self._arriving.files),
            len(self._buffer),
        ):
            return False
        name, size = self._announced[piece["file"]]
        self._buffer += base64.b64decode(piece["base64"])
        if len(self._buffer) > size:
            raise tame.InputError(f"{name} grew while it was being sent. Choose it again.")
        if len(self._buffer) == size:
            self._arriving.files.append(tame.io.Upload(name, bytes(self._buffer)))
            self._buffer = bytearray()
        return True
