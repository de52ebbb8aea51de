"""A heat map of β against α, which fills in as the sweep runs."""

from dataclasses import replace
from typing import Any

from bokeh.palettes import Viridis256

from tame_explorer._engine import ALPHAS, BETAS
from tame_explorer._session.estimates import in_words
from tame_explorer._session.records import Notice, Sweep
from tame_explorer._session.session import Session
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.base import View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, empty, heading, hint, number, tag

MOST_VALUES = 12
_MEASURES = {
    "triangles": "Conserved triangles",
    "edges": "Conserved edges",
    "correct": "Correct pairs",
    "best_step": "Best step",
}


class SweepMap(View):
    watches = (
        "comparison.sweep",
        "steps.beta",
        "steps.alpha",
        "jobs.activity",
        "steps.method",
        "steps.constraint",
    )

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)

        def listing(label: str, values: Any, help: str) -> Any:
            return controls.text(label, help, value=", ".join(f"{value:g}" for value in values))

        self._betas = listing("Values of β", BETAS, "By default, the paper's eight.")
        self._alphas = listing("Values of α", ALPHAS, "Each from 0 to 1.")
        self._steps = controls.integer("Steps", "For each.", value=3, start=1, end=60, width=76)
        self._measure = controls.select("Colour by", _MEASURES, "At each setting's best step.")
        self._measure.param.watch(self.redraw, "value")
        for box in (self._betas, self._alphas, self._steps):
            box.param.watch(self.redraw, "value")
        self._run = controls.button(
            "Run the sweep",
            self._start,
            "With the method in the side bar.",
            primary=True,
            margin=(16, 0, 0, 0),
        )
        self._map = Html(on_key=self._adopt)
        self.layout = controls.column(
            Html(heading("Sweep β and α")),
            controls.row(self._run, self._measure),
            self._map,
            self._betas,
            controls.row(self._alphas, self._steps),
        )

    def _grid(self) -> tuple[list[float], list[float]]:
        try:
            betas, alphas = (
                list(dict.fromkeys(map(float, box.value.replace(",", " ").split())))
                for box in (self._betas, self._alphas)
            )
        except ValueError:
            return [], []
        return betas, alphas

    def _start(self) -> None:
        betas, alphas = self._grid()
        if 0 < len(betas) <= MOST_VALUES and 0 < len(alphas) <= MOST_VALUES:
            plan = Sweep(self.session.steps.settings, betas, alphas)
            self.session.comparison.run_sweep(self.session.problem, plan, self._steps.value or 3)
        else:
            self.session.jobs.notice = Notice(
                f"Give 1 to {MOST_VALUES} numbers for each of β and α, with commas between them."
            )

    def refresh(self) -> None:
        session, sweep, key = self.session, self.session.comparison.sweep, self._measure.value
        self._run.disabled = session.jobs.activity not in ("", "step")
        betas, alphas = self._grid()
        time = in_words(session.steps.seconds * len(betas) * len(alphas) * (self._steps.value or 3))
        time = time and f" A sweep of these values takes {time}."
        if not sweep:
            advice = "Press “Run the sweep” to try every pair of the values below."
            self._map.write(empty("No sweep yet", advice + time))
            return
        found = {(row["beta"], row["alpha"]): k for k, row in enumerate(sweep.rows) if key in row}
        values = [sweep.rows[k][key] for k in found.values()]

        def cell(beta: float, alpha: float) -> Markup:
            if (k := found.get((beta, alpha))) is None:
                return tag("td", tag("i"))
            level = (sweep.rows[k][key] - min(values)) / (max(values) - min(values) or 1)
            ink = "black" if level > 0.5 else "white"
            button = tag(
                "button",
                number(sweep.rows[k][key]),
                style=f"background: {Viridis256[int(255 * level)]}; color: {ink}",
                title=f"β {beta:g}, α {alpha:g}: step {sweep.rows[k]['best_step']} is best",
                aria_current="true" if (beta, alpha) == (session.steps.beta, session.steps.alpha) else None,
                data_key=k,
            )
            return tag("td", button)

        head = tag("tr", tag("th", "α \\ β"), *(tag("th", f"{beta:g}") for beta in sweep.betas))
        rows = (
            tag("tr", tag("th", f"{alpha:g}"), *(cell(beta, alpha) for beta in sweep.betas))
            for alpha in sweep.alphas
        )
        advice = "Click a cell to adopt its settings and go to its best step."
        if sweep.rows and not found:
            advice = "This problem has no truth. Choose another measure."
        self._map.write(tag("table.heat", head, *rows), hint(advice, time))

    def _adopt(self, key: str) -> None:
        session = self.session
        if session.comparison.sweep and int(key) < len(session.comparison.sweep.rows):
            row = session.comparison.sweep.rows[int(key)]
            settings = replace(session.comparison.sweep.settings, beta=row["beta"], alpha=row["alpha"])
            session.choose_path(answering=False)
            session.steps.replay([settings] * row["best_step"])
            session.steps.param.update(beta=settings.beta, alpha=settings.alpha)
