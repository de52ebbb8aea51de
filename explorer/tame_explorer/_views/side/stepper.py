"""The buttons that step, and the settings of the next step."""

import numpy as np

from tame_explorer._engine import METHODS, MOTIFS
from tame_explorer._session.records import SETTINGS
from tame_explorer._session.session import Session
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.base import View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import hint, origin, tag

# The slider's stops: zero, then ten to a decade from 0.001 to 1000.
BETAS = np.array([0.0, *(float(f"{value:.2g}") for value in np.logspace(-3, 3, 61))])
CONSTRAINTS = {"none": "None", "nodes": "Nodes (cTAME)", "pairs": "Pairs (sparse)"}
_LIMITED = {
    "nodes": " Only nodes that have a prior take part.",
    "pairs": " X stays on the prior's pairs, as in the authors' program.",
}


class Stepper(View):
    watches = ("data", "frames", "index", "activity", "advice", *SETTINGS)

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._buttons = {
            "Reset": controls.button("Reset", session.reset, disabled=True),
            "Back": controls.button("Back", session.back, disabled=True),
            "Step": controls.button("Step", session.step, primary=True, disabled=True),
            "Play": controls.button("Play", session.play, disabled=True),
            "Stop": controls.button("Stop", session.stop, disabled=True),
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
        self._about = Html(on_key=lambda _: session.take_advice())

        self.layout = controls.column(
            controls.transport(*self._buttons.values()),
            controls.row(controls.bound(beta, session, "beta"), self._beta, gap=6),
            controls.row(controls.bound(alpha, session, "alpha"), self._alpha, gap=6),
            controls.column(
                controls.row(
                    controls.bound(method, session, "method", session.choose_method),
                    controls.bound(constraint, session, "constraint"),
                ),
                self._about,
                gap=3,
            ),
            controls.bound(self._motif, session, "motif"),
            gap=8,
        )

    def refresh(self) -> None:
        session = self.session
        free = session.activity in ("", "step")
        usable = {
            "Reset": session.activity != "load",
            "Back": free and session.index > 0,
            "Step": free,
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
        about = hint(words, _LIMITED.get(session.constraint), mark)
        advice = session.advice
        if advice and advice.method != session.method:
            take = tag("button.link", f"Use {METHODS[advice.method].title}", data_key="advice")
            self._about.write(about, tag("p.callout.warn.hint", advice.reason, take))
        else:
            self._about.write(about)
