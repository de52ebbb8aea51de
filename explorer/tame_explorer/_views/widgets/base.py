"""What every view has in common."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, ClassVar

import panel as pn

from tame_explorer._session.session import Session
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.style import THEME

# The parameters that together say which alignment is in view.
RESULT = ("data", "frames", "index", "refinements", "refined")


class View(pn.viewable.Viewer):
    """Calls `refresh` when one of the session's parameters named in `watches` changes.

    A view on a hidden tab does no work, and catches up when the tab is shown.
    """

    watches: ClassVar[Sequence[str]] = ()
    needs_data: ClassVar[bool] = True
    layout: pn.viewable.Viewable

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__()
        self.session, self.tab = session, tab
        self._stale = True
        session.param.watch(self._changed, sorted({*self.watches, "data", "tab"}))

    def __panel__(self) -> pn.viewable.Viewable:
        self._catch_up()
        return self.layout

    def standing_alone(self, height: str = "560px") -> "View":
        """Take on what the page would otherwise give: its colours and font, and a height to fill."""
        fills = self.layout.sizing_mode == "stretch_both"
        style = {"height": height, "overflow": "hidden auto"} if fills else {}
        self.layout = controls.column(self.layout, gap=0, style=style, stylesheets=[THEME])
        self.redraw()
        if not self.session.worker.served:
            # A notebook's output is complete when it first appears.
            self.session.worker.wait(jobs=False)
        return self

    def refresh(self) -> None:
        """Bring the layout up to date. Called only when data is loaded, if the view `needs_data`."""

    def redraw(self, *_: Any) -> None:
        """Refresh because something of the view's own has changed."""
        self._stale = True
        self._changed()

    def fill(self, html: Html, render: Callable[..., Any], *args: Any) -> None:
        """Show ``render(*args)``, computed off the page's thread."""
        self.session.worker.look(html, partial(render, *args), html.write)

    def _changed(self, *events: Any) -> None:
        names = {event.name for event in events}
        self._stale |= not names.isdisjoint(self.watches)
        worker = self.session.worker
        if names and names <= {"activity", "progress"} and self.session.activity == "step":
            # Most steps are over before anyone could read that they have begun.
            worker.after(0.3, lambda: worker.post(self._catch_up) if self._stale else None)
        elif self._stale:
            worker.once(self._catch_up)

    def _catch_up(self) -> None:
        if self._stale and (self.session.data or not self.needs_data) and self.tab in ("", self.session.tab):
            self._stale = False
            self.refresh()
