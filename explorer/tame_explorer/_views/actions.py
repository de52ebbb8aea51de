"""What the keys of cards and lists do, wherever they are shown; and the buttons that steer."""

from collections.abc import Sequence
from pathlib import Path

import tame
from tame_explorer._session.pins import Pair, Pins
from tame_explorer._session.session import Session
from tame_explorer._views.widgets import style
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.downloads import send
from tame_explorer._views.widgets.markup import Markup, tag

CSS = style.read(Path(__file__).with_name("actions.css"))


def steering(problem: tame.Problem, pair: Pair) -> Markup:
    """Pin and Forbid, each pressed in while it holds for `problem`. A second press releases it."""
    pins, (i, j) = Pins.of(problem), pair
    buttons = (
        tag(
            f"button.steer.{action}",
            done if pair in held else action.capitalize(),
            data_key=f"{action} {i}:{j}",
            aria_pressed=str(pair in held).lower(),
            aria_label=f"{action.capitalize()} {problem.g.names[i]} with {problem.h.names[j]}",
        )
        for action, done, held in (("pin", "Pinned", pins.known), ("forbid", "Forbidden", pins.forbidden))
    )
    return tag("span.steering", *buttons)


def answer(problem: tame.Problem, pairs: Sequence[Pair]) -> Markup:
    """Pins the pairs and solves again, in one press."""
    lines = (
        tag("span", f"{' and' if k else 'Pin'} {problem.g.names[i]} with {problem.h.names[j]}")
        for k, (i, j) in enumerate(pairs)
    )
    return tag("button.answer", *lines, data_key="answer " + " ".join(f"{i}:{j}" for i, j in pairs))


def to_list(words: str, listing: str) -> Markup:
    return tag("button.link.words", words, data_key=f"list {listing}")


def act(session: Session, key: str, html: Html | None = None) -> None:
    """Keys: ``pin i:j`` (or forbid, or answer), ``rival k``, ``g i``, ``h j``, ``list name`` or a word.

    ``draw`` is followed by a lead's key, and ``file`` by a download's name, which `html` saves.
    Any other is a selection's.
    """
    verb, _, rest = key.partition(" ")
    if not session.data or session.jobs.activity == "load":
        return
    if verb in ("pin", "forbid"):
        i, j = map(int, rest.split(":"))
        steering = session.steering
        held = steering.pins.known if verb == "pin" else steering.pins.forbidden
        (steering.release if (i, j) in held else getattr(steering, verb))(i, j)
    elif verb == "answer":
        session.answer((int(i), int(j)) for i, j in (pair.split(":") for pair in rest.split()))
    elif verb == "rival":
        session.view_rival(int(rest))
    elif verb in ("g", "h"):
        session.choice.select_node(verb, int(rest))
    elif verb == "list":
        session.choice.param.update(listing=rest, search="")
        if (chosen := session.choice.selection) and chosen.listed:
            session.choice.selection = None
        session.place.tab = "pairs"
    elif verb == "row" and (chosen := session.choice.selection) and chosen.g:
        side = chosen.follows or "g"
        name = getattr(session.problem, side).names[getattr(chosen, side)[0]]
        session.choice.param.update(listing="all", search=name)
        session.place.tab = "pairs"
    elif verb == "cell" and (chosen := session.choice.selection) and chosen.g:
        session.display.zoom_to(chosen.g[0], chosen.h[0])
        session.place.tab = "matrix"
    elif verb == "draw":
        session.choice.draw(session.lead(rest))
        session.place.tab = "map"
    elif verb == "file" and html:
        send(session, html, rest)
    elif verb in ("table", "card"):
        session.choice.tabulate(verb == "table")
    elif verb == "back" and session.choice.last_list:
        session.choice.select_list(session.choice.last_list)
    elif verb == "solve":
        session.solve()
    elif verb == "solution":
        session.choose_path(answering=True)
    elif verb in ("map", "pairs", "compare", "biology"):
        session.place.tab = verb
    elif verb == "close":
        session.choice.selection = None
    elif ":" in verb:
        session.choice.select(key)
