"""Panel's widgets and layouts in the page's style, each with a label and a line of help."""

import json
from collections.abc import Callable
from typing import Any

import panel as pn

from tame_explorer._session.part import Part
from tame_explorer._views.widgets.components import Html, Search, Slider
from tame_explorer._views.widgets.markup import tag
from tame_explorer._views.widgets.style import CONTROL, fixed_width, scaled
from tame_explorer._workarounds.lean import Button, Lean, lean


def _widget(kind: Any, label: str, help: str, **params: Any) -> Any:
    styles, classes = params.pop("styles", {}), params.pop("css_classes", [])
    if help:
        styles, classes = styles | {"--help": json.dumps(help, ensure_ascii=False)}, [*classes, "helped"]
    if "width" in params:
        styles = fixed_width(params.pop("width")) | styles
    params = {"margin": 0, "sizing_mode": "stretch_width", "styles": styles, "css_classes": classes} | params
    return (kind if issubclass(kind, Lean) else lean(kind))(label=label, stylesheets=[CONTROL], **params)


def button(
    label: str, action: Callable[[], Any], help: str = "", primary: bool = False, **params: Any
) -> Any:
    widget = _widget(Button, label, help, color="primary" if primary else "default", **params)
    widget.on_click(lambda _: action())
    return widget


def select(label: str, choices: dict[Any, str], help: str = "", **params: Any) -> Any:
    """`choices` maps each value to its words."""
    return _widget(pn.widgets.Select, label, help, options=options(choices), **params)


def options(choices: dict[Any, str]) -> dict[str, Any]:
    return {words: value for value, words in choices.items()}


def switches(part: Part, choices: dict[str, str], help: str = "", **params: Any) -> Any:
    """A tick box for each of these Boolean parameters of a part of the session."""
    widget = _widget(pn.widgets.CheckBoxGroup, "", help, options=options(choices), **params)

    def show(*_: Any) -> None:
        put(widget, value=[name for name in choices if getattr(part, name)])

    show()
    part.param.watch(show, list(choices))
    return on_input(widget, lambda on: part.param.update({name: name in on for name in choices}))


def ticks(action: Callable[[list[str]], Any], **params: Any) -> Any:
    """Tick boxes, whose choices and values the view will `put`."""
    return on_input(_widget(pn.widgets.CheckBoxGroup, "", "", **params), action)


def text(label: str, help: str = "", **params: Any) -> Any:
    return _widget(pn.widgets.TextInput, label, help, **params)


def search(label: str, on_enter: Callable[[str], Any], help: str = "", **params: Any) -> Search:
    return _widget(Search, label, help, on_enter=on_enter, **params)


def decimal(label: str, help: str = "", **params: Any) -> Any:
    return _widget(pn.widgets.FloatInput, label, help, **params)


def integer(label: str, help: str = "", **params: Any) -> Any:
    return _widget(pn.widgets.IntInput, label, help, **params)


def slider(help: str, end: int, label: str = "", **params: Any) -> Any:
    classes = ["slider", *params.pop("css_classes", [])]
    return _widget(Slider, label or help, help, end=end, css_classes=classes, **params)


def on_input(widget: Any, action: Callable[[Any], Any]) -> Any:
    """Call `action` with each value that the user enters, but not with those given to `put`."""
    widget.param.watch(lambda event: "put" in widget.tags or action(event.new), "value")
    return widget


def put(widget: Any, **params: Any) -> None:
    if all(getattr(widget, name) == value for name, value in params.items()):
        return
    widget.tags.append("put")
    try:
        widget.param.update(**params)
    finally:
        widget.tags.remove("put")


def bound(widget: Any, part: Part, name: str, action: Callable[[Any], Any] | None = None) -> Any:
    """Keep the widget and a parameter of a part equal. An emptied box gets the old value back."""

    def entered(value: Any) -> None:
        if value is None:
            put(widget, value=getattr(part, name))
        elif action:
            action(value)
        else:
            setattr(part, name, value)

    put(widget, value=getattr(part, name))
    part.param.watch(lambda _: put(widget, value=getattr(part, name)), name)
    return on_input(widget, entered)


def _box(kind: Any, parts: tuple[Any, ...], gap: int, style: dict[str, str] | None, params: Any) -> Any:
    params = {"margin": 0, "sizing_mode": "stretch_width"} | params
    if gap and kind is pn.Column:  # its unused scroll button would get a gap too
        params["stylesheets"] = [*params.get("stylesheets", ()), ".scroll-button { display: none }"]
    # Bokeh would hold it to its parent's height, although the parent scrolls.
    styles = {"gap": f"{gap}px", "max-height": "none"} | (style or {})
    return lean(kind)(*parts, styles={name: _scale(name, value) for name, value in styles.items()}, **params)


def _scale(name: str, value: str) -> str:
    return value if name.startswith("border") or name == "height" else scaled(value)


def row(
    *parts: Any, gap: int = 10, wrap: float = 0, style: dict[str, str] | None = None, **params: Any
) -> Any:
    """With `wrap`, a part that would get fewer em than that goes to the next line."""
    if wrap:
        style = {"flex-wrap": "wrap"} | (style or {})
        least = f':host > :not([style*="flex:"]) {{ min-width: min({wrap}em, 100%) !important }}'
        params["stylesheets"] = [least]
    return _box(pn.Row, parts, gap, style, params)


def column(*parts: Any, gap: int = 10, style: dict[str, str] | None = None, **params: Any) -> Any:
    return _box(pn.Column, parts, gap, style, params)


def pane(*parts: Any, width: str = "", gap: int = 12, **params: Any) -> Any:
    """A full-height column that scrolls by itself. Without a CSS `width` it takes what is left.

    Where panes are stacked, it is as high as its contents.
    """
    style = {
        "flex": _flex(width),
        "overflow": "var(--narrow-overflow, hidden auto)",
        "padding": "12px 16px",
        "scrollbar-width": "thin",
        "width": "auto",
        "height": "auto",
    }
    return column(
        *parts, gap=gap, style=style | params.pop("style", {}), sizing_mode="stretch_both", **params
    )


def _flex(width: str) -> str:
    return f"var(--narrow-flex, {f'0 0 {width}' if width else '1 1 0'})"


def set_width(pane: Any, width: str) -> None:
    pane.styles = pane.styles | {"flex": scaled(_flex(width))}


def filling(*parts: Any, across: bool = False, style: dict[str, str] | None = None, **params: Any) -> Any:
    """Fills its parent, with the parts one below another or `across`. On a narrow screen they stack."""
    direction = "var(--narrow-direction, row)" if across else "column"
    style = {"flex": "var(--narrow-flex, 1 1 0)", "flex-direction": direction} | (style or {})
    return (row if across else column)(*parts, gap=0, sizing_mode="stretch_both", style=style, **params)


def panes(*parts: Any) -> Any:
    """Panes side by side, or stacked on a narrow screen, with a rule between them."""
    rules = {"border-left": "var(--narrow-none, 1px solid var(--line))", "border-top": "var(--narrow-rule)"}
    for part in parts[1:]:
        part.styles = part.styles | rules
    return filling(*parts, across=True)


def fold(title: str, *parts: Any) -> Any:
    return column(*folded(title, *parts), gap=4)


def folded(title: str, *parts: Any) -> tuple[Html, Any]:
    """A button, and parts that are hidden until it is pressed. A function among them is called then."""
    inside = column(visible=False)

    def toggle(_: str) -> None:
        if not inside.objects:
            built = pn.viewable.Viewable | pn.viewable.Viewer
            inside.objects = [part if isinstance(part, built) else part() for part in parts]
        inside.visible = not inside.visible
        handle.write(words())

    def words() -> Any:
        return tag("button.fold", title, data_key="fold", aria_expanded=str(inside.visible).lower())

    handle = Html(words(), on_key=toggle, align="center")
    return handle, inside


def keyed(plot: Any, name: str, on_key: Callable[[str], Any]) -> Any:
    """Let a plot take the focus, and hear the arrows, "+", "-", "0", "Enter" and "Escape"."""
    sheet = tag("div", role="application", aria_label=name, tabindex=0, data_arrows="")
    over = {"position": "absolute", "inset": "0", "pointer-events": "none"}
    return filling(plot, Html(sheet, on_key=on_key, styles=over), style={"flex": "var(--narrow-plot, 1 1 0)"})
