"""A drawing as an SVG file for a paper: on white, with a title and a legend, and with no need of CSS.

Drawing programs know little CSS, so the rules of `svg.CSS` are written onto the elements.
"""

import re
import textwrap
from collections.abc import Iterator, Sequence
from copy import copy
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from tame_explorer._engine import exports
from tame_explorer._maps import svg
from tame_explorer._maps.labels import width_of
from tame_explorer._markup import Markup, tag

COLOURS = {"paper": "#ffffff", "ink": "#1c2733", "muted": "#566371", "edge": "#b4bfcb"}
FONT = "Helvetica, Arial, sans-serif"
MARGIN, LINE, TYPE, TITLE = 14, 19, 12, 15  # pixels: around the figure; of a line; and of the two types
SAMPLE = 26  # pixels for a sample in the legend, with the space after it
LETTER = 0.54  # em: the mean width, by which sentences are broken into lines
NARROWEST = 420  # pixels, so that the words of a phone's figure have room
_RULE = re.compile(r"^(\.map .*?) \{(.*?)\}", re.MULTILINE)
_LIGHT = re.compile(r"--(\w+): light-dark\((#\w+)")


def write(
    drawing: Markup, size: tuple[int, int], title: str, legend: Sequence[tuple[str, Markup]], note: str
) -> bytes:
    """`drawing` is SVG of that `size`, and `legend` is as `svg.legend` gives it."""
    width, y = max(size[0], NARROWEST), MARGIN
    parts = []
    for line in _lines(title, width, TITLE):
        parts.append(tag("text", line, x=MARGIN, y=y + TITLE, font_size=TITLE, font_weight="bold"))
        y += LINE
    y += MARGIN // 2
    parts.append(tag("svg", drawing, x=MARGIN, y=y, width=size[0], height=size[1], overflow="hidden"))
    x, y = 0.0, y + size[1] + MARGIN // 2
    for words, sample in legend:
        room = SAMPLE + TYPE * (0.85 * width_of(words) + 1)
        if x and x + room > width:
            x, y = 0, y + LINE
        parts.append(tag("g.map", sample, transform=f"translate({MARGIN + x:.0f} {y + 2})"))
        parts.append(tag("text", words, x=round(MARGIN + x + SAMPLE), y=y + TYPE))
        x += room
    y += LINE * bool(legend)
    for line in _lines(note, width, TYPE):
        parts.append(tag("text", line, x=MARGIN, y=y + TYPE, fill=COLOURS["muted"]))
        y += LINE
    whole = {"width": width + 2 * MARGIN, "height": y + MARGIN // 2}
    paper = tag("rect", fill=COLOURS["paper"], **whole)
    root = ElementTree.fromstring(exports.xml_text(tag("svg", tag("title", title), paper, *parts, **whole)))
    root.attrib |= {
        "xmlns": "http://www.w3.org/2000/svg",
        "xmlns:xlink": "http://www.w3.org/1999/xlink",
        "viewBox": f"0 0 {whole['width']} {whole['height']}",
        "font-family": FONT,
        "font-size": str(TYPE),
        "fill": COLOURS["ink"],
    }
    _style(root, False)
    return ElementTree.tostring(root, "utf-8", xml_declaration=True)


def _lines(text: str, width: int, size: int) -> list[str]:
    return textwrap.wrap(text, int(width / (LETTER * size)))


def _rules() -> Iterator[tuple[str, set[str], dict[str, str]]]:
    """Each one's element, classes and properties, with the colours of the light theme."""
    colours = COLOURS | dict(_LIGHT.findall(svg.CSS))
    for selectors, body in _RULE.findall(re.sub(r"var\(--(\w+)\)", lambda name: colours[name[1]], svg.CSS)):
        properties = dict(each.strip().split(": ") for each in body.split(";") if each.strip())
        for selector in selectors.split(", "):
            name, *classes = selector.removeprefix(".map ").split(".")
            yield name, set(classes), properties


_RULES = sorted(_rules(), key=lambda rule: (len(rule[1]), bool(rule[0])))  # the more specific win


def _style(parent: Element, in_map: bool) -> None:
    children = []
    for element in parent:
        classes = set(element.attrib.pop("class", "").split())
        own: dict[str, str] = {}
        for name, needed, properties in _RULES if in_map else ():
            if name in ("", element.tag) and needed <= classes:
                own |= properties
        colour = own.pop("color", COLOURS["ink"])
        element.attrib |= {key: colour if value == "currentColor" else value for key, value in own.items()}
        if "href" in element.attrib:
            element.attrib["xlink:href"] = element.attrib.pop("href")
        if element.attrib.pop("paint-order", None):  # the halo becomes a text of its own, underneath
            children.append(halo := copy(element))
            halo.attrib = element.attrib | {"fill": "none"}
            element.attrib = {key: value for key, value in element.attrib.items() if "stroke" not in key}
        children.append(element)
        _style(element, in_map or "map" in classes)
    parent[:] = children
