"""The page's address, which for an example says all that is needed to open the same view."""

import json
import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any
from urllib.parse import urlencode

import tame
from tame_explorer._drawing.colour import COLOURS
from tame_explorer._drawing.ordering import ORDERS
from tame_explorer._jobs.worker import Task
from tame_explorer._session import inputs
from tame_explorer._session.camera import Vantage
from tame_explorer._session.pins import Pair, Pins
from tame_explorer._session.records import SETTINGS, Data, Notice, Outcome, as_dict, checked_settings
from tame_explorer._session.session import Session
from tame_explorer._session.stepping import MAX_STEPS

_SWITCHES = {"change": "change", "lock": "lock", "matching": "show_matching", "truth": "show_truth"}
TABS = ("matrix", "map", "pairs", "triangles", "compare", "biology", "learn")
SHEETS = ("data", "refine", "export")  # for actions: they cover the tab until they are closed
PLACES = (*TABS, *SHEETS)
_NOT_YOURS = (
    "This link was made on someone's own files, and a link does not carry those. Ask for their project file."
)

# What opens when the address names no example: one of them, or the data that the server was given.
Default = str | Data


def source(data: Default) -> Callable[[Task], Data]:
    return inputs.example(data) if isinstance(data, str) else lambda _: data


def is_own(session: Session, default: Default | None = None) -> bool:
    """Whether the data is the visitor's, which nobody else can open."""
    given = isinstance(default, Data) and session.data.problem is default.problem
    return not (session.data.example or given)


def data_name(fields: Mapping[str, str]) -> str:
    return fields.get("data") or fields.get("example", "")


def holds_all(session: Session, default: Default) -> bool:
    """Whether the address can bring back all of the work."""
    uploads = is_own(session, default) or session.uploads.files or session.uploads.biology
    return not (
        uploads
        or any(session.naming.given)
        or session.comparison.runs[1:]
        or session.solver.frontier
        or session.comparison.sweep
        or session.controller.trials
        or session.predictor.checks
        or len(session.results.stack) > bool(session.results.top)
    )


def mark(session: Session) -> tuple[Any, ...]:
    """What makes a new entry in the browser's history when it changes. A zoom or a setting does not."""
    place, result = session.place, session.results.current
    return (
        id(session.problem),
        place.tab,
        place.lesson,
        session.place.answering,
        session.steps.index,
        _passes(result),
        result.rival,
    )


def query(session: Session, default: Default | None = None) -> str:
    """A setting is one value, or a list: one for each step taken, then the one that the controls hold."""
    path = session.results.current.path or session.steps.path(session.steps.index)
    fields = {
        "example": session.data.example,
        "data": "own" * is_own(session, default),
        "step": str(len(path) - 1),
    }
    steps = [*map(as_dict, path[1:]), {name: getattr(session.steps, name) for name in SETTINGS}]
    for name in SETTINGS:
        values = [str(step[name]).removesuffix(".0") for step in steps]
        fields[name] = values[0] if len(set(values)) == 1 else ",".join(values)
    pins, given = session.steering.pins, Pins.of(session.data.problem)
    fields |= {
        "then": _passes(session.results.current),
        "rival": str(session.results.current.rival or ""),
        "pin": _pairs_text(pins.known - given.known),
        "forbid": _pairs_text(pins.forbidden - given.forbidden),
        "free": _pairs_text((given.known | given.forbidden) - pins.known - pins.forbidden),
        "order": session.display.order,
        "colour": session.display.colour,
        "tab": session.place.tab,
        "path": "answer" if session.place.answering and not session.results.solution else "",
        "networks": "" if session.atlas.shown == "both" else session.atlas.shown,
        "lesson": str(session.place.lesson + 1) if session.place.lesson else "",
        "show": ",".join(word for word, name in _SWITCHES.items() if getattr(session.display, name)),
        "zoom": ",".join(f"{edge:.10g}" for edge in session.display.window or ()),
        "map": _vantage_text(session.camera.vantage),
    }
    return "?" + urlencode({name: value for name, value in fields.items() if value}, safe=",:=")


def follow(session: Session, fields: Mapping[str, str], default: Default) -> None:
    """Open the view that a link describes, reusing what the session has computed.

    A link that makes no sense opens the `default`, with a message.
    """

    def refuse(words: str) -> None:
        session.jobs.notice = Notice(words, "warn")

    wanted, own = fields.get("example", default), fields.get("data") == "own"
    if own and not (session.data and is_own(session, default)):
        session.load(source(default), lambda: refuse(_NOT_YOURS))
        return
    try:
        if isinstance(wanted, str) and wanted not in (*inputs.EXAMPLES, *inputs.FETCHED):
            raise ValueError(f"there is no example {wanted!r}")
        *steps, controls = _steps(fields)
        window, lesson = _window(fields), max(int(fields.get("lesson", 1)), 1) - 1
        rival, vantage = int(fields.get("rival", 0)), _vantage(fields)
        pin, forbid, free = (_pairs(fields.get(name, "")) for name in ("pin", "forbid", "free"))
    except ValueError as error:
        words = f"This link cannot be followed: {error}"
        session.load(source(default), lambda: refuse(words))
        return
    loaded = session.data and (
        own or session.data.example == wanted or session.data.problem is getattr(wanted, "problem", None)
    )

    def carefully(action: Callable[[], Any]) -> None:
        try:
            action()
        except ValueError as error:
            refuse(f"This link cannot be followed to its end: {error}")

    def step() -> None:
        given = Pins.of(session.data.problem)
        session.steering.set_pins(
            (given.known - free - forbid) | pin, (given.forbidden - free - pin) | forbid
        )
        session.steps.replay(steps, lambda: carefully(improve))

    def improve() -> None:
        session.steps.param.update(as_dict(controls))
        session.place.answering = fields.get("path") == "answer"
        passes, path = fields.get("then", ""), session.steps.path(session.steps.index)
        for result in reversed(session.results.stack):
            if (
                _passes(result) == passes
                and result.path in ((), path)
                and session.steering.is_current(result.alignment)
            ):
                session.results.show(result)
                session.solver.follow_result()
                arrange()
                return
        session.redo([_options(text) for text in passes.split(",") if text], arrange)

    def arrange() -> None:
        session.results.view_rival(rival)
        session.camera.vantage = vantage
        session.display.window, order = window, fields.get("order", "")
        possible = order in ORDERS and (order != "truth" or session.problem.truth is not None)
        if possible and not (loaded and order == session.display.order):
            session.display.reorder(order)

    shown = fields.get("show", "").split(",")
    session.display.param.update({name: word in shown for word, name in _SWITCHES.items()})
    session.place.lesson = lesson
    session.atlas.shown = fields["networks"] if fields.get("networks") in ("g", "h") else "both"
    for part, option, choices in ((session.display, "colour", COLOURS), (session.place, "tab", PLACES)):
        if fields.get(option, "") in choices:
            setattr(part, option, fields[option])
    if loaded:
        session.jobs.stop()
        carefully(step)
    else:
        session.load(source(wanted), lambda: carefully(step))


def _passes(result: Outcome) -> str:
    """As in ``swap:rounds=3,anneal:seed=1``. Imported pairs start with ``file``."""
    texts = (
        ":".join([options["method"], *(f"{k}={json.dumps(v)}" for k, v in options.items() if k != "method")])
        for options in result.passes
    )
    return ",".join(["file"] * bool(result.file) + [*texts])


def _options(text: str) -> dict[str, Any]:
    method, *options = text.split(":")
    named = (option.partition("=") for option in options)
    return {name: json.loads(value) for name, _, value in named} | {"method": method}


def _pairs_text(pairs: Iterable[Pair]) -> str:
    return ",".join(f"{i}:{j}" for i, j in sorted(pairs))


def _pairs(text: str) -> set[Pair]:
    with suppress(ValueError):
        return {(int(i), int(j)) for i, j in (pair.split(":") for pair in text.split(",") if pair)}
    raise ValueError("its pins are not pairs of positions")


def _window(fields: Mapping[str, str]) -> tuple[float, ...] | None:
    if "zoom" not in fields:
        return None
    edges = tuple(map(float, fields["zoom"].split(",")))
    if not (len(edges) == 4 and 0 <= edges[0] < edges[1] < math.inf and 0 <= edges[2] < edges[3] < math.inf):
        raise ValueError("its zoom is not a window")
    return edges


def _vantage_text(vantage: Vantage | None) -> str:
    return f"{vantage.centre.real:.6g},{vantage.centre.imag:.6g},{vantage.scale:.6g}" if vantage else ""


def _vantage(fields: Mapping[str, str]) -> Vantage | None:
    if "map" not in fields:
        return None
    numbers = list(map(float, fields["map"].split(",")))
    if len(numbers) != 3 or not all(map(math.isfinite, numbers)):
        raise ValueError("its view of the map is not a place and a scale")
    return Vantage.at(*numbers)


def _steps(fields: Mapping[str, str]) -> list[tame.Settings]:
    count = int(fields.get("step", 0))
    if not 0 <= count <= MAX_STEPS:
        raise ValueError(f"its step is not from 0 to {MAX_STEPS}")
    lists = {name: fields[name].split(",") for name in SETTINGS if name in fields}
    return [
        checked_settings({name: values[min(k, len(values) - 1)] for name, values in lists.items()})
        for k in range(count + 1)
    ]
