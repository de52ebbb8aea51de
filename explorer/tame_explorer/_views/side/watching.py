"""The controls of “Watch the method”: Play and Back, the settings of the next step, and Refine."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import tame
from tame_explorer._engine import AUTO, METHODS, MOTIFS, REFINEMENTS
from tame_explorer._session.estimates import in_words
from tame_explorer._session.records import SETTINGS
from tame_explorer._session.session import Session
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.base import RESULT, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, button, counted, hint, join, origin, tag

# The slider's stops: zero, then ten to a decade from 0.001 to 1000.
BETAS = np.array([0.0, *(float(f"{value:.2g}") for value in np.logspace(-3, 3, 61))])
CONSTRAINTS = {"none": "None", "nodes": "Nodes (cTAME)", "pairs": "Pairs (sparse)"}
_LIMITED = {
    "nodes": " Only nodes that have a prior take part.",
    "pairs": " X stays on the prior's pairs, as in the authors' program.",
}


class Watching(View):
    watches = (
        *RESULT,
        "jobs.activity",
        "steps.playing",
        "steering.pinned",
        "refiner",
        *(f"steps.{name}" for name in SETTINGS),
    )
    can_wait = True

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        steps = session.steps
        self._transport, self._about, self._refine = (Html(on_key=self._act) for _ in range(3))
        self._beta = controls.decimal("β, the shift", start=0, step=0.1, format="0[.][000000]", width=80)
        self._betas = controls.slider("A larger β keeps more of X.", len(BETAS) - 1, "β slider", align="end")
        self._auto = controls.ticks(self._choose_auto, options={"Let β choose itself": AUTO})
        alpha = controls.decimal("α, the mix", start=0, end=1, step=0.05, format="0[.][000]", width=80)
        self._alphas = controls.slider("From prior (0) to topology (1).", 100, "α slider", align="end")
        controls.on_input(self._beta, self._set_beta)
        controls.on_input(self._betas, lambda stop: self._set_beta(float(BETAS[stop])))
        controls.on_input(self._alphas, lambda stop: setattr(steps, "alpha", stop / 100))
        self.layout = controls.column(
            self._transport,
            controls.column(controls.row(self._beta, self._betas, gap=8), self._auto, gap=2),
            controls.row(controls.bound(alpha, steps, "alpha"), self._alphas, gap=8),
            controls.column(
                self._about, controls.fold("Change the method", partial(_Method, session, tab)), gap=0
            ),
            self._refine,
            gap=6,
        )

    def refresh(self) -> None:
        session, steps = self.session, self.session.steps
        free, is_auto = session.jobs.is_free, steps.beta == AUTO
        self._transport.write(
            tag(
                "div.buttons",
                button("Pause", "pause") if steps.playing else button("Play", "play", free),
                button("Back", "back", free and steps.index > 0),
                button(
                    "Reset", "reset", free and len(steps.frames) > 1, "Drops the steps. A solution stays."
                ),
            )
        )
        beta = self._chosen_beta if is_auto else steps.beta
        controls.put(self._beta, value=beta, disabled=is_auto)
        controls.put(self._betas, value=int(np.abs(BETAS - (beta or 0)).argmin()), disabled=is_auto)
        controls.put(self._auto, value=[AUTO] if is_auto else [], visible=METHODS[steps.method].adapts)
        controls.put(self._alphas, value=round(100 * steps.alpha))
        self._about.write(_replacing(session) if steps.replaces_later else None, _about(session))
        can_refine = len(steps.frames) > 1 or session.refiner.last
        self._refine.write(_refine(session) if can_refine else None)

    @property
    def _chosen_beta(self) -> float | None:
        shift = self.session.steps.frame.summary.shift
        return shift and float(f"{shift:.3g}")

    def _set_beta(self, beta: float | None) -> None:
        if beta is None:  # the box was emptied
            self.redraw()
        else:
            self.session.steps.beta = beta

    def _choose_auto(self, ticked: list[str]) -> None:
        steps = self.session.steps
        steps.beta = AUTO if ticked else self._chosen_beta or METHODS[steps.method].beta

    def _act(self, key: str) -> None:
        session, steps = self.session, self.session.steps
        actions: dict[str, Callable[[], Any]] = {
            "play": partial(session.step, play=True),
            "pause": partial(steps.go_to, steps.index),
            "back": steps.back,
            "reset": session.reset,
            "refine": session.refiner.refine,
            "options": partial(setattr, session.place, "tab", "refine"),
        }
        actions[key]()


def _replacing(session: Session) -> Markup:
    later = counted(len(session.steps.frames) - 1 - session.steps.index, "later step")
    return tag("p.callout", f"Step replaces {later}, made in another way. Compare can keep the run first.")


def _about(session: Session) -> Markup:
    steps, method = session.steps, METHODS[session.steps.method]
    words, in_paper = method.describe(steps.settings)
    parts = [tag("b", method.title), ". ", words, _LIMITED.get(steps.constraint)]
    if steps.motif != tame.Settings.motif:
        parts.append(f" The motif is “{steps.motif}”.")
    networks = session.problem.g, session.problem.h
    if method.uses_motif and steps.motif != "edge" and any(net.weighted or net.directed for net in networks):
        parts.append(" Its steps ignore weights and directions, which Solve uses.")
    if takes := in_words(steps.seconds):
        parts.append(f" A step takes {takes}.")
    return hint(*parts, " ", origin(in_paper and steps.constraint != "pairs"))


def _refine(session: Session) -> Markup:
    refiner = session.refiner
    source = refiner.source
    start = f"step {source}" if isinstance(source, int) else source.title
    words = f"{REFINEMENTS[refiner.method].title} on {start}: more triangles"
    words += "." if session.problem.similarity is None else ", which may cost similarity."
    if takes := in_words(refiner.seconds):
        words += f" It takes {takes}."
    options = tag("button.link", "Options", data_key="options")
    return tag("div.action", button("Refine", "refine", session.jobs.is_free), hint(join([words, options])))


class _Method(View):
    watches = ("steps.method",)

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        steps = session.steps
        method = controls.select("Method", {name: each.title for name, each in METHODS.items()})
        motifs = {name: name.replace("clique4", "4-clique").capitalize() for name in MOTIFS}
        self._motif = controls.select("Motif", motifs, "The pattern that steps try to conserve.")
        self.layout = controls.column(
            controls.row(
                controls.bound(method, steps, "method", steps.choose_method),
                controls.bound(controls.select("Constraint", CONSTRAINTS), steps, "constraint"),
            ),
            controls.bound(self._motif, steps, "motif"),
            gap=4,
        )

    def refresh(self) -> None:
        self._motif.disabled = not METHODS[self.session.steps.method].uses_motif
