"""A view as a notebook's output.

The file keeps a view only as it was first drawn. So the view stays hidden until a kernel answers, and
a still picture, which follows every step, is what a reader without a kernel sees.
"""

import base64
import io
import uuid
from functools import partial
from pathlib import Path
from typing import Any

import panel as pn
import param
from panel.custom import JSComponent

from tame_explorer._drawing.picture import draw
from tame_explorer._drawing.words import conserved
from tame_explorer._session.records import Outcome
from tame_explorer._session.session import Session
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.base import RESULT
from tame_explorer._views.widgets.markup import tag
from tame_explorer._workarounds.lean import Lean

_HIDDEN = {"height": "0", "overflow": "hidden", "visibility": "hidden"}


class Caller(Lean, JSComponent):
    live = param.Boolean(False)
    still = param.String(doc="The class of the still picture's element.")

    _esm = Path(__file__).with_name("cell.js")

    def _handle_msg(self, data: Any) -> None:
        self.live = True


class Shown(pn.viewable.Viewer):
    """`view`, for a notebook. Its still has a picture of X if `with_matrix`."""

    def __init__(self, session: Session, view: pn.viewable.Viewer, with_matrix: bool) -> None:
        super().__init__()
        self._session, self._view, self._with_matrix = session, view, with_matrix

    def __panel__(self) -> pn.viewable.Viewable:
        return self._view.__panel__()

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> Any:
        from IPython.display import display

        session, caller = self._session, Caller(still=f"tame-{uuid.uuid4().hex}", margin=0)
        view = self.__panel__()
        holder = controls.column(view, caller, gap=0, style=_HIDDEN)

        def go_live(_: Any) -> None:
            # With Run All, later cells may change it before the browser can hear. Then it is sent anew.
            if changes:
                holder.objects = [caller]
                holder.objects = [view, caller]
            holder.styles = dict.fromkeys(_HIDDEN, "revert")

        changes: set[str] = set()
        session.watch(lambda *events: changes.update(event.name for event in events), session.snapshot())
        caller.param.watch(go_live, "live")

        def still() -> Any:
            style = session.display.style
            picture = partial(draw, session.steps.frame, style, (600, 400), session.display.window)
            return partial(
                _still, session.results.current, picture if self._with_matrix else None, caller.still
            )

        def follow(*_: Any) -> None:
            if session.data and not session.jobs.activity and output:
                session.worker.look(caller, still(), partial(output.update, raw=True))

        output = display(still()(), raw=True, display_id=True)
        session.watch(
            follow, [*RESULT, "jobs.activity", "display.ordering", "display.colour", "display.window"]
        )
        return holder._repr_mimebundle_(include, exclude)


def _still(result: Outcome, picture: Any, name: str) -> dict[str, str]:
    scores = result.alignment.scores
    triangles = conserved(scores, "triangles").replace("triangles", "conserved triangles")
    words = f"TAME Explorer, {result.title}: {triangles}, {conserved(scores, 'edges')}"
    words += f", {scores.correct:,} correct pairs." if "correct" in scores else "."
    forms, image = {"text/plain": words}, None
    if picture:
        drawn, file = picture(), io.BytesIO()
        drawn.image(600, 400).quantize(128).save(file, "PNG")
        forms["image/png"] = base64.b64encode(file.getvalue()).decode()
        about = f"X at step {drawn.frame.summary.index}"
        image = tag("img", src=f"data:image/png;base64,{forms['image/png']}", alt=about)
    advice = tag("small", "This is a still. The controls need a running kernel: run the cell.")
    return forms | {"text/html": str(tag(f"div.{name}", tag("p", tag("b", words)), image, tag("p", advice)))}
