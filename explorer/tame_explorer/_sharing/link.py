"""The page's address, which for an example says all that is needed to open the same view."""

import math
from collections.abc import Mapping
from urllib.parse import urlencode

import tame
from tame_explorer._drawing.colour import COLOURS
from tame_explorer._drawing.ordering import ORDERS
from tame_explorer._session import inputs
from tame_explorer._session.records import SETTINGS, Notice, as_dict, checked_settings
from tame_explorer._session.session import Session
from tame_explorer._session.stepping import MAX_STEPS

_SWITCHES = {"change": "change", "lock": "lock", "matching": "show_matching", "truth": "show_truth"}
WATCHES = ("data", "frames", "index", "order", "colour", "window", "tab", *SETTINGS, *_SWITCHES.values())
TABS = ("matrix", "triangles", "refine", "compare", "biology", "learn", "data", "export")


def query(session: Session) -> str:
    """A setting is one value, or a list: one for each step taken, then the one that the controls hold."""
    if not session.data or not session.data.example:
        return ""
    fields = {"example": session.data.example, "step": str(session.index)}
    steps = [
        *map(as_dict, session.path(session.index)[1:]),
        {name: getattr(session, name) for name in SETTINGS},
    ]
    for name in SETTINGS:
        values = [str(step[name]) for step in steps]
        fields[name] = values[0] if len(set(values)) == 1 else ",".join(values)
    fields |= {"order": session.order, "colour": session.colour, "tab": session.tab}
    fields["show"] = ",".join(word for word, name in _SWITCHES.items() if getattr(session, name))
    fields["zoom"] = ",".join(f"{edge:.10g}" for edge in session.window or ())
    return "?" + urlencode({name: value for name, value in fields.items() if value}, safe=",")


def follow(session: Session, fields: Mapping[str, str], default: str) -> None:
    """Open the view that a link describes. A link that makes no sense opens the `default` example."""
    try:
        name = fields.get("example", default)
        if name not in (*inputs.EXAMPLES, *inputs.FETCHED):
            raise ValueError(f"there is no example {name!r}")
        *steps, controls = _steps(fields)
        window = tuple(map(float, fields["zoom"].split(","))) if "zoom" in fields else None
        if window and not (
            len(window) == 4
            and 0 <= window[0] < window[1] < math.inf
            and 0 <= window[2] < window[3] < math.inf
        ):
            raise ValueError("its zoom is not a window")
    except ValueError as error:
        notice = Notice(f"This link cannot be followed: {error}", "warn")
        session.load(inputs.example(default), lambda: setattr(session, "notice", notice))
        return

    def arrange() -> None:
        session.param.update(as_dict(controls), window=window)
        order = fields.get("order", "")
        if order in ORDERS and (order != "truth" or session.problem.truth is not None):
            session.reorder(order)

    shown = fields.get("show", "").split(",")
    session.param.update({name: word in shown for word, name in _SWITCHES.items()})
    for option, choices in (("colour", COLOURS), ("tab", TABS)):
        if fields.get(option, "") in choices:
            setattr(session, option, fields[option])
    session.load(inputs.example(name), lambda: session.replay(steps, arrange))


def _steps(fields: Mapping[str, str]) -> list[tame.Settings]:
    count = int(fields.get("step", 0))
    if not 0 <= count <= MAX_STEPS:
        raise ValueError(f"its step is not from 0 to {MAX_STEPS}")
    lists = {name: fields[name].split(",") for name in SETTINGS if name in fields}
    return [
        checked_settings({name: values[min(k, len(values) - 1)] for name, values in lists.items()})
        for k in range(count + 1)
    ]
