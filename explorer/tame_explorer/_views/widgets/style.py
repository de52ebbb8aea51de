"""The look of the page. Each component has its own shadow root, so each is handed the rules it needs."""

import re
from pathlib import Path

# From Okabe and Ito's palette, which colour-blind readers can tell apart. They show on light and on dark.
BLUE, ORANGE, GREEN, PURPLE, VERMILION, SKY = "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9"
FONT = "-apple-system, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif"

_COLOURS = {
    "paper": ("#ffffff", "#12181f"),
    "wash": ("#f4f6f9", "#1a222c"),
    "tint": ("#e5f1f8", "#17303f"),
    "warn": ("#fdf4e0", "#382d12"),
    "fault": ("#fdece2", "#3f2214"),
    "line": ("#dde2e8", "#303b48"),
    "edge": ("#b4bfcb", "#566474"),
    "muted": ("#566371", "#a5b2c0"),
    "ink": ("#1c2733", "#e6ebf0"),
    "accent": ("#006aa6", "#6cbdf0"),
}
LIGHT, DARK = ({name: both[k] for name, both in _COLOURS.items()} for k in (0, 1))
# For HTML and SVG, where they follow the reader's preference. Bokeh's plots get theirs from theme.css.
INK, MUTED, LINE, PAPER = (f"var(--{name}, {LIGHT[name]})" for name in ("ink", "muted", "line", "paper"))


def read(path: Path) -> str:
    """A stylesheet without its comments and line breaks, since every component is sent a copy."""
    return re.sub(r"/\*.*?\*/|\n\s*", "", path.read_text(encoding="utf-8"), flags=re.DOTALL)


def scaled(length: str) -> str:
    """A CSS length whose pixels grow with the text."""
    return re.sub(r"([\d.]+)px", lambda pixels: f"{float(pixels[1]) / 13:.3g}em", length)


def fixed_width(pixels: int) -> dict[str, str]:
    return {"width": scaled(f"{pixels}px"), "flex": "none"}


def _variables(colours: dict[str, str]) -> str:
    return ":host{" + "".join(f"--{name}:{value};" for name, value in colours.items()) + f"--font:{FONT}}}"


CONTENT, CHROME, CONTROL, UPLOAD, _THEME = (
    read(Path(__file__).with_name(f"{name}.css"))
    for name in ("content", "chrome", "control", "upload", "theme")
)
# Custom properties and fonts are inherited through shadow roots, so the outermost layout sets them once.
THEME = f"{_variables(LIGHT)}@media (prefers-color-scheme: dark){{{_variables(DARK)}}}{_THEME}"

AXIS = {
    "minor_tick_line_color": None,
    "major_tick_in": 0,
    "major_tick_out": 3,
    "major_label_text_font": FONT,
    "major_label_text_font_size": "0.85em",
    "axis_label_standoff": 2,
    "axis_label_text_font": FONT,
    "axis_label_text_font_style": "normal",
    "axis_label_text_font_size": "0.92em",
}
