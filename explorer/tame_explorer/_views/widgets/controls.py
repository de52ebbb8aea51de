"""Panel's widgets and layouts in the page's style, each with a label and a line of help."""

import json
from collections.abc import Callable
from typing import Any

import panel as pn

from tame_explorer._session.session import Session
from tame_explorer._views.widgets.style import CONTROL


def _widget(kind: type, label: str, help: str, **params: Any) -> Any:
    if help:
        params |= {"css_classes": ["helped"], "styles": {"--help": json.dumps(help, ensure_ascii=False)}}
    sizing_mode = None if "width" in params else "stretch_width"
    return kind(label=label, stylesheets=[CONTROL], **{"margin": 0, "sizing_mode": sizing_mode} | params)


def button(
    label: str, action: Callable[[], Any], help: str = "", primary: bool = False, **params: Any
) -> Any:
    widget = _widget(pn.widgets.Button, label, help, color="primary" if primary else "default", **params)
    widget.on_click(lambda _: action())
    return widget


def select(label: str, choices: dict[Any, str], help: str = "", **params: Any) -> Any:
    """`choices` maps each value to its words."""
    return _widget(pn.widgets.Select, label, help, options=options(choices), **params)


def options(choices: dict[Any, str]) -> dict[str, Any]:
    return {words: value for value, words in choices.items()}


def switches(session: Session, choices: dict[str, str], help: str, **params: Any) -> Any:
    """A tick box for each of these Boolean parameters of the session."""
    widget = _widget(pn.widgets.CheckBoxGroup, "", help, options=options(choices), **params)

    def show(*_: Any) -> None:
        put(widget, value=[name for name in choices if getattr(session, name)])

    show()
    session.param.watch(show, list(choices))
    return on_input(widget, lambda on: session.param.update({name: name in on for name in choices}))


def text(label: str, help: str = "", **params: Any) -> Any:
    return _widget(pn.widgets.TextInput, label, help, **params)


def decimal(label: str, help: str = "", **params: Any) -> Any:
    return _widget(pn.widgets.FloatInput, label, help, **params)


def integer(label: str, help: str = "", **params: Any) -> Any:
    return _widget(pn.widgets.IntInput, label, help, **params)


def slider(help: str, end: int, **params: Any) -> Any:
    params = {"show_value": False, "tooltips": False, "margin": (0, 8)} | params
    return _widget(pn.widgets.IntSlider, "", help, start=0, end=end, **params)


def on_input(widget: Any, action: Callable[[Any], Any]) -> Any:
    """Call `action` with each value that the user enters, but not with those given to `put`."""
    widget.param.watch(lambda event: "put" in widget.tags or action(event.new), "value")
    return widget


def put(widget: Any, **params: Any) -> None:
    widget.tags.append("put")
    try:
        widget.param.update(**params)
    finally:
        widget.tags.remove("put")


def bound(widget: Any, session: Session, name: str, action: Callable[[Any], Any] | None = None) -> Any:
    """Keep the widget and a parameter of the session equal. An emptied box gets the old value back."""

    def entered(value: Any) -> None:
        if value is None:
            put(widget, value=getattr(session, name))
        elif action:
            action(value)
        else:
            setattr(session, name, value)

    put(widget, value=getattr(session, name))
    session.param.watch(lambda _: put(widget, value=getattr(session, name)), name)
    return on_input(widget, entered)


def _box(kind: type, parts: tuple[Any, ...], gap: int, style: dict[str, str] | None, params: Any) -> Any:
    params = {"margin": 0, "sizing_mode": "stretch_width"} | params
    return kind(*parts, styles={"gap": f"{gap}px"} | (style or {}), **params)


def row(*parts: Any, gap: int = 10, style: dict[str, str] | None = None, **params: Any) -> Any:
    return _box(pn.Row, parts, gap, style, params)


def column(*parts: Any, gap: int = 10, style: dict[str, str] | None = None, **params: Any) -> Any:
    return _box(pn.Column, parts, gap, style, params)


def pane(*parts: Any, width: str = "", gap: int = 12, **params: Any) -> Any:
    """A full-height column that scrolls by itself. Without a CSS `width` it takes what is left."""
    flex = f"0 0 {width}" if width else "1 1 0"
    style = {"flex": flex, "overflow": "hidden auto", "padding": "12px 16px", "scrollbar-width": "thin"}
    return column(
        *parts, gap=gap, style=style | params.pop("style", {}), sizing_mode="stretch_both", **params
    )


def panes(*parts: Any) -> Any:
    """Panes side by side, with a rule between them."""
    for part in parts[1:]:
        part.styles = part.styles | {"border-left": "1px solid var(--line)"}
    return row(*parts, gap=0, sizing_mode="stretch_both")
