"""The look of the page. Each component has its own shadow root, so each is handed the rules it needs."""

import re
from pathlib import Path

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, PURPLE, VERMILION, SKY = "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9"
INK, MUTED, LINE = "#1c2733", "#5a6775", "#dde2e8"
FONT = "-apple-system, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif"


def _read(name: str) -> str:
    return re.sub(r"/\*.*?\*/|\n\s*", "", Path(__file__).with_name(name).read_text(encoding="utf-8"))


CONTENT, CHROME, CONTROL, UPLOAD = (
    _read(f"{name}.css") for name in ("content", "chrome", "control", "upload")
)

# Custom properties and fonts are inherited through shadow roots, so the outermost layout sets them once.
THEME = {
    "--accent": BLUE,
    "--ink": INK,
    "--muted": MUTED,
    "--line": LINE,
    "--wash": "#f4f6f9",
    "--tint": "#e5f1f8",
    "--font": FONT,
    "--bokeh-base-font": FONT,
    "color": INK,
    "background": "white",
}

AXIS = {
    "minor_tick_line_color": None,
    "major_tick_line_color": MUTED,
    "major_tick_in": 0,
    "major_tick_out": 3,
    "major_label_text_font": FONT,
    "major_label_text_color": MUTED,
    "axis_label_standoff": 2,
    "axis_label_text_font": FONT,
    "axis_label_text_font_style": "normal",
    "axis_label_text_font_size": "12px",
    "axis_label_text_color": MUTED,
}
