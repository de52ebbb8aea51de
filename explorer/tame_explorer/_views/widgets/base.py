"""What every view has in common."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, ClassVar

import panel as pn

from tame_explorer._session.records import Selection
from tame_explorer._session.session import OUTLOOK, RESULT, Session
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, hint
from tame_explorer._views.widgets.style import THEME

__all__ = ["OUTLOOK", "RESULT", "View"]


class View(pn.viewable.Viewer):
    """Calls `refresh` when a parameter named in `watches` changes, or a network's name.

    A view on a hidden tab does no work, and catches up when the tab is shown.
    """

    watches: ClassVar[Sequence[str]] = ()
    can_wait: ClassVar[bool] = False  # on a busy server, until all visitors have their picture and scores
    needs_data: ClassVar[bool] = True
    layout: pn.viewable.Viewable

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__()
        self.session, self.tab = session, tab
        self._stale, self._put_off = True, False
        self._revealed: Selection | None = None
        self._awaited: Selection | None = None
        session.watch(self._changed, [*self.watches, "naming"])
        session.watch(lambda *_: self._changed_elsewhere(), ["steering.data", "place.tab"])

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
        self._changed()

    def fill(self, html: Html, render: Callable[..., Any], *args: Any) -> None:
        """Show ``render(*args)``, computed off the page's thread."""
        self.session.worker.look(html, partial(render, *args), html.write)

    def fill_for_choice(self, html: Html, render: Callable[[], Markup], title: Markup | None) -> None:
        """The same, and scroll to it when something new is chosen. On a phone it is far from the tap.

        If the answer is slow, `title` stands in its place meanwhile.
        """
        worker, chosen, earlier = self.session.worker, self.session.choice.selection, self._revealed
        self._revealed = chosen
        if chosen != earlier:
            self._awaited = chosen

        def show(*content: Any) -> None:
            html.write(*content)
            if self.tab and chosen and (not earlier or chosen.g != earlier.g):
                html.reveal()

        def answer(markup: Markup) -> None:
            if self._awaited == chosen:
                self._awaited = None
            show(markup)

        def stand_in() -> None:
            if self._awaited == chosen:
                show(title, hint("Working this out…"))

        worker.look(html, render, answer)
        if chosen and chosen != earlier and worker.served:
            worker.later(partial(worker.post, stand_in))

    def _changed(self, *events: Any) -> None:
        self._stale = True
        names, worker = {event.name for event in events}, self.session.worker
        # Most steps are over before anyone could read that they have begun.
        has_begun = names and names <= {"activity", "progress"} and self.session.jobs.activity == "step"
        if not (has_begun or (self.can_wait and worker.is_crowded)):
            worker.once(self._catch_up)
        elif not self._put_off:
            self._put_off = True
            worker.later(self._resume)

    def _resume(self) -> None:
        self._put_off = False
        if self._stale:
            self.session.worker.post(self._catch_up)

    def _changed_elsewhere(self) -> None:
        """The data may have come, or this view's tab may have been opened."""
        if self._stale:
            self.session.worker.once(self._catch_up)

    def _catch_up(self) -> None:
        if (
            self._stale
            and (self.session.data or not self.needs_data)
            and self.tab in ("", self.session.place.tab)
        ):
            self._stale = False
            self.refresh()


class Parts(View):
    """Shows some of several views, each built when it is first wanted. That keeps the first screen light."""

    fills: ClassVar[bool] = False  # whether it takes all the room that there is

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._built: dict[Callable[..., View], Any] = {}
        self.layout = self._column = controls.filling() if self.fills else controls.column()

    def wanted(self) -> dict[Callable[..., View], bool]:
        """For each kind of view, in order, whether it is on show."""
        raise NotImplementedError

    def refresh(self) -> None:
        wanted = self.wanted()
        new = [kind for kind, shown in wanted.items() if shown and kind not in self._built]
        self._built |= {kind: kind(self.session, self.tab).__panel__() for kind in new}
        for kind, part in self._built.items():
            part.visible = wanted[kind]
        if new:
            self._column.objects = [self._built[kind] for kind in wanted if kind in self._built]


def stacked(*kinds: Callable[[Session], View]) -> Callable[[Session], View]:
    """Several views as one."""

    def make(session: Session) -> View:
        view, parts = View(session), [kind(session) for kind in kinds]
        fills = any(part.layout.sizing_mode == "stretch_both" for part in parts)
        view.layout = controls.filling(*parts) if fills else controls.column(*parts)
        return view

    return make
