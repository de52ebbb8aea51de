"""The buttons that step, and the settings of the next step."""

from collections.abc import Callable
from functools import partial

import numpy as np

import tame
from tame_explorer._engine import METHODS, MOTIFS
from tame_explorer._session import inputs
from tame_explorer._session.estimates import in_words, seconds
from tame_explorer._session.records import SETTINGS, SOLVE
from tame_explorer._session.session import Session
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.base import View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import hint, origin

# The slider's stops: zero, then ten to a decade from 0.001 to 1000.
BETAS = np.array([0.0, *(float(f"{value:.2g}") for value in np.logspace(-3, 3, 61))])
CONSTRAINTS = {"none": "None", "nodes": "Nodes (cTAME)", "pairs": "Pairs (sparse)"}
_TWO_ROWS = """@container page (width >= 1000px) {
    :host { flex-wrap: wrap }
    :host > * { flex: 1 1 20% !important }
    :host > :nth-of-type(-n + 2) { flex: 1 1 45% !important }
}"""
_LIMITED = {
    "nodes": " Only nodes that have a prior take part.",
    "pairs": " X stays on the prior's pairs, as in the authors' program.",
}


class Stepper(View):
    watches = ("data", "frames", "index", "activity", "solve_effort", *SETTINGS)

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        actions: dict[str, Callable[[], object]] = {
            "Step": partial(inputs.start, session, session.step),
            "Solve": partial(inputs.start, session, session.solve),
            "Reset": session.reset,
            "Back": session.back,
            "Play": partial(inputs.start, session, session.play),
            "Stop": session.stop,
        }
        self._buttons = {
            name: controls.button(name, action, primary=k < 2, disabled=True)
            for k, (name, action) in enumerate(actions.items())
        }
        self._beta = controls.slider("A larger β keeps more of X.", len(BETAS) - 1, "β slider", align="end")
        self._alpha = controls.slider("From prior (0) to topology (1).", 100, "α slider", align="end")
        controls.on_input(self._beta, lambda stop: setattr(session, "beta", float(BETAS[stop])))
        controls.on_input(self._alpha, lambda stop: setattr(session, "alpha", stop / 100))
        beta = controls.decimal("β, the shift", start=0, step=0.1, format="0[.][000000]", width=80)
        alpha = controls.decimal("α, the mix", start=0, end=1, step=0.05, format="0[.][000]", width=80)
        method = controls.select("Method", {name: each.title for name, each in METHODS.items()})
        constraint = controls.select("Constraint", CONSTRAINTS)
        motifs = {name: name.replace("clique4", "4-clique").capitalize() for name in MOTIFS}
        self._motif = controls.select("Motif", motifs, "The pattern that steps try to conserve.")
        self._about = Html()
        self._takes = Html(visible=False)

        buttons = controls.transport(*self._buttons.values())
        buttons.stylesheets = [*buttons.stylesheets, _TWO_ROWS]

        self.layout = controls.column(
            controls.column(buttons, self._takes, gap=2),
            controls.row(controls.bound(beta, session, "beta"), self._beta, gap=6),
            controls.row(controls.bound(alpha, session, "alpha"), self._alpha, gap=6),
            controls.column(
                controls.row(
                    controls.bound(method, session, "method", session.choose_method),
                    controls.bound(constraint, session, "constraint"),
                ),
                self._about,
                controls.fold("Change the motif", controls.bound(self._motif, session, "motif")),
                gap=2,
            ),
            gap=6,
        )

    def refresh(self) -> None:
        session = self.session
        free = session.activity in ("", "step")
        usable = {
            "Reset": session.activity != "load",
            "Back": free and session.index > 0,
            "Step": free,
            "Solve": free,
            "Play": free,
            "Stop": bool(session.activity),
        }
        for name, button in self._buttons.items():
            button.disabled = not usable[name]
        controls.put(self._beta, value=int(np.abs(BETAS - session.beta).argmin()))
        controls.put(self._alpha, value=round(100 * session.alpha))
        method = METHODS[session.method]
        self._motif.disabled = not method.uses_motif

        words, in_paper = method.describe(session.settings)
        mark = origin(in_paper and session.constraint != "pairs")
        networks = session.problem.g, session.problem.h
        plain = (
            method.uses_motif
            and session.motif != "edge"
            and any(net.weighted or net.directed for net in networks)
        )
        ignored = " Its steps ignore weights and directions, which Solve uses." if plain else None
        motif = f" The motif is “{session.motif}”." * (session.motif != tame.Settings.motif)
        self._about.write(hint(words, _LIMITED.get(session.constraint), motif, ignored, mark))
        times = {
            "A step": session.step_seconds,
            "Solve": seconds(session.problem, SOLVE, session.solve_effort),
        }
        takes = [f"{job} takes {in_words(time)}." for job, time in times.items() if in_words(time)]
        self._takes.write(hint(" ".join(takes)))
        self._takes.visible = bool(takes)
