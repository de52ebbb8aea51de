"""HTML and SVG in which text stays text: whatever is not already `Markup` is escaped."""

import html
from collections.abc import Iterable
from typing import Any

from markupsafe import Markup

__all__ = ["Markup", "join", "tag"]


def _text(part: Any) -> str:
    """Plain text, since making a Markup of every small part would be a tenth of a step's time."""
    return part if isinstance(part, Markup) else html.escape(str(part))


def join(parts: Iterable[Any], separator: str = "") -> Markup:
    return Markup(html.escape(separator).join([_text(part) for part in parts if part is not None]))


def tag(name: str, /, *children: Any, **attributes: Any) -> Markup:
    """``tag("p.hint", text, data_key=3)``. An attribute that is None is left out."""
    name, *classes = name.split(".")
    attributes["class"] = " ".join(filter(None, classes)) or None
    pairs = [
        f' {key.replace("_", "-")}="{_text(value)}"' for key, value in attributes.items() if value is not None
    ]
    inside = [_text(child) for child in children if child is not None]
    return Markup(f"<{name}{''.join(pairs)}>{''.join(inside)}</{name}>")
