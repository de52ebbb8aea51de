"""A line under the header while pins have been changed: whether the result holds them, and Undo."""

import tame
from tame_explorer._session.changes import moves
from tame_explorer._session.session import Session
from tame_explorer._views.actions import to_list
from tame_explorer._views.widgets.markup import Markup, counted, tag


def pins_line(session: Session) -> Markup | None:
    steering = session.steering
    if not session.data or not steering.pinned:
        return None
    pins, before = steering.pins, session.results.before
    counts = f"{len(pins.known):,} pinned, {len(pins.forbidden):,} forbidden"
    parts = [to_list(counts, "pins"), ". "]
    going = session.jobs.activity in ("step", "solve", "refine")
    if not steering.is_current(session.alignment) or session.jobs.activity == "solve":
        press = "Solve" if session.place.answering else "Step"
        parts.append("Working them in…" if going else f"Press {press} to go on from here with them.")
    elif before is not None and not steering.is_current(before):
        earlier = session.results.replaced
        unfinished = bool(earlier and earlier.solution and earlier.solution.stopped)
        parts += _moved(before, session.alignment, session.results.solution, unfinished)
    else:
        parts.append("The alignment in view holds them.")
    about = "Takes back the last change of pins, and what was computed after it."
    undo = tag("button", "Undo pin", data_key="undo", title=about, style="padding-block: 0")
    return tag(
        "div.callout.notice.spread", tag("span", *parts), undo, style="padding-block: 0.25em", role="status"
    )


def _moved(
    before: tame.Alignment, after: tame.Alignment, solution: tame.Solution | None, unfinished: bool
) -> list[str]:
    """`unfinished` says that the solve which gave `before` was stopped."""
    swayed, guessed = moves(before, after, solution)
    see = to_list("See what moved", "moved")
    if solution is None or before.confidence is None or unfinished:
        return [
            f"{counted(len(swayed), 'node')} changed partner, through the pins or as they would have. ",
            see,
        ]
    words = [f"{counted(len(swayed), 'node')} changed partner because of that. ", see]
    if len(guessed):
        words += [". Another ", to_list(f"{len(guessed):,} were guesses anyway", "guessed"), "."]
    return words
