"""Panel's components without the parts that this page never uses, and with ARIA attributes.

Panel 1.9 looks up its design's files on disk for every component and again at every change, gives each
five stylesheets, and listens to all of its properties. A class of thirty waits for that.
"""

from functools import cache
from typing import TYPE_CHECKING, Any

import panel as pn
from panel.custom import JSComponent
from panel.io.state import set_curdoc
from param.parameterized import no_instance_params

# Bokeh's defaults for these mean the same as Panel's.
_SAME_DEFAULT = {"css_classes", "disabled", "height_policy", "styles", "tags", "visible", "width_policy"}
_FROM_BROWSER = {"value", "value_input", "active"}


class Lean(pn.reactive.Reactive if TYPE_CHECKING else object):  # type: ignore[misc]
    """Mix in before a component's class. `attributes` go on its element, which Panel has no way to ask."""

    _bundle_path = None  # or else a component with a script searches the disk for a bundle each time

    def __init__(self, *parts: Any, attributes: dict[str, str] | None = None, **params: Any) -> None:
        self._attributes = attributes or {}
        # Only widgets change a parameter's bounds or choices, so the others need no copies of their own.
        if not isinstance(self, pn.widgets.Widget):
            no_instance_params(type(self))
        super().__init__(*parts, **params)

    def _update_design(self, *_: Any) -> None:
        self._design = None

    @property
    def _linked_properties(self) -> tuple[str, ...]:
        return tuple(name for name in super()._linked_properties if name in _FROM_BROWSER)

    def _init_params(self) -> dict[str, Any]:
        values = {name: getattr(self, name) for name in self._synced_params}
        defaults = type(self).param
        return {
            name: value
            for name, value in values.items()
            if value is not None and not (name in _SAME_DEFAULT and value == defaults[name].default)
        }

    def _process_param_change(self, params: dict[str, Any]) -> dict[str, Any]:
        others = {name: value for name, value in params.items() if name != "stylesheets"}
        own = {"stylesheets": params["stylesheets"]} if "stylesheets" in params else {}
        return super()._process_param_change(others) | own

    def _compute_sizing_mode(self, *_: Any) -> dict[str, Any]:
        """A layout keeps the size that it was given. Panel would guess one from its children, and warn."""
        return {}

    def _get_model(self, *args: Any, **options: Any) -> Any:
        model = super()._get_model(*args, **options)
        if self._attributes:
            model.html_attributes = self._attributes
        return model

    def _update_model(self, events: Any, msg: Any, root: Any, model: Any, doc: Any, comm: Any) -> None:
        """New text or data for a script needs none of the searches for child models that Panel makes."""
        scripted = isinstance(self, JSComponent)
        if scripted and msg.keys() <= model.data.properties() - _FROM_BROWSER - {"name", "tags"}:
            model.data.update(**msg)
        else:
            super()._update_model(events, msg, root, model, doc, comm)

    def _process_bokeh_event(self, doc: Any, event: Any) -> None:
        """Without Panel's count of busy events, which no spinner here shows, and which is slow."""
        with set_curdoc(doc):
            self._process_event(event)

    # With --num-threads, Panel would run callbacks on any thread. A session belongs to the event loop.

    def _comm_event(self, doc: Any, event: Any) -> None:
        self._process_bokeh_event(doc, event)

    async def _event_coroutine(self, doc: Any, event: Any) -> None:
        for change in list(pn.state._change_callbacks.get(doc, {}).values()):
            await change()
        self._process_bokeh_event(doc, event)

    async def _change_coroutine(self, doc: Any, event_id: str | None = None) -> None:
        waiting: Any = pn.state._change_callbacks.get(doc, {})
        if event_id is None or waiting.pop(event_id, None):
            if not waiting:
                pn.state._change_callbacks.pop(doc, None)
            self._change_event(doc)


@no_instance_params
class Button(Lean, pn.widgets.Button):
    def _process_event(self, event: Any) -> None:
        """`on_click` listens to this. Panel would also trigger `value`, which reads every parameter."""
        self.clicks += 1


@cache
def lean(kind: Any) -> Any:
    return type(kind.__name__, (Lean, kind), {})
