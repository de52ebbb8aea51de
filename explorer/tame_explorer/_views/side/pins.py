"""A line under the header while pins have been changed: whether the result holds them, and Undo."""

import numpy as np

from tame_explorer._session.session import Session
from tame_explorer._views.pairs.actions import to_list
from tame_explorer._views.widgets.markup import Markup, tag


def pins_line(session: Session) -> Markup | None:
    if not session.data or not session.pinned:
        return None
    pins, before = session.pins, session.before
    counts = f"{len(pins.known):,} pinned, {len(pins.forbidden):,} forbidden"
    parts: list[str | None] = [to_list(counts, "pins"), ". "]
    if not session.is_current(session.alignment):
        going = session.activity in ("step", "solve", "refine")
        press = "Solve" if session.solution else "Step or Solve"  # a step cannot go on from a solution
        parts.append("Working them in…" if going else f"Press {press} to go on from here with them.")
    elif before is not None and not session.is_current(before):
        moved = int(np.count_nonzero(before.partner != session.alignment.partner))
        parts += [f"{moved:,} of G's nodes changed partner. ", to_list("See what moved", "moved")]
    else:
        parts.append("The alignment in view holds them. ")
        parts.append(None if before is None else to_list("See what moved", "moved"))
    about = "Takes back the last change of pins, and what was computed after it."
    undo = tag("button", "Undo pin", data_key="undo", title=about, style="padding-block: 0")
    return tag(
        "div.callout.notice.spread", tag("span", *parts), undo, style="padding-block: 0.25em", role="status"
    )
