"""The controls of “Get an answer”: what the next Solve will use."""

import tame
from tame_explorer._engine import ALPHA
from tame_explorer._session import inputs
from tame_explorer._session.estimates import in_words
from tame_explorer._session.records import FRONTIER, SOLVE
from tame_explorer._session.session import Session
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.base import RESULT, View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, hint, tag


class Answering(View):
    watches = (*RESULT, "jobs.activity", "solver", "uploads.files", "uploads.unloaded", "uploads.switches")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        solver = session.solver
        self._about, self._offer, self._ends = Html(), Html(), Html()
        self._switches = controls.ticks(self._switch)
        self._title = Html(on_key=lambda _: solver.clear("alpha"))
        self._slider = controls.slider("", 100, "The dial")
        controls.on_input(self._slider, lambda stop: setattr(solver, "alpha", stop / 100))
        self._dial = controls.column(self._title, self._slider, self._ends, gap=0)
        self._files = controls.column(self._offer, self._switches, gap=0)
        effort = controls.decimal("Effort", "More tries take longer.", start=0.1, end=100, step=0.5)
        more = controls.fold("Try harder", controls.bound(effort, solver, "effort"))
        self.layout = controls.column(self._about, self._files, self._dial, more, gap=10)

    def refresh(self) -> None:
        session = self.session
        words = "Solve finds the likeliest pairs, and says how sure each is."
        if takes := in_words(session.solver.seconds) if not session.uploads.waiting else "":
            words += f" It takes {takes}."
        changed = tag("p.callout", "Press Solve to use these settings.") if self._differs else None
        self._about.write(changed or hint(words))
        self._show_switches()
        self._show_dial()

    @property
    def _alpha(self) -> float:
        return ALPHA if self.session.solver.alpha is None else self.session.solver.alpha

    @property
    def _differs(self) -> bool:
        """Whether the solution in view was made with other settings."""
        session, top = self.session, self.session.results.top
        if not (top and top.solution) or session.jobs.activity:
            return False
        efforts = [each.get("effort") for each in top.passes if each["method"] in (SOLVE, FRONTIER)]
        turned = top.solution.alpha not in (None, self._alpha) and session.problem.similarity is not None
        reread = inputs.would_change(session.problem, session.uploads.switches)
        return turned or reread or efforts[-1:] != [session.solver.effort]

    def _show_dial(self) -> None:
        session, uploads = self.session, self.session.uploads
        self._dial.visible = session.problem.similarity is not None and not uploads.waiting
        controls.put(self._slider, value=round(100 * self._alpha))
        default = tag("button.link", "Use the default", data_key="default")
        mark = tag("span.hint", "the default") if self._alpha == ALPHA else default
        self._title.write(tag("div.spread", tag("b", f"The dial: {self._alpha:.2g}"), mark))
        self._ends.write(
            tag("div.spread.hint", tag("span", "Similarity"), tag("span", "Triangles")),
            hint("Right of the middle, Solve gives up likely pairs for more triangles."),
        )

    @property
    def _networks(self) -> list[tame.Network]:
        """Those that the next Solve will align."""
        if not self.session.uploads.waiting:
            return [self.session.problem.g, self.session.problem.h]
        entries = map(self.session.uploads.entry, "gh")
        return [entry.value for entry in entries if entry and entry.value]

    def _show_switches(self) -> None:
        session, networks = self.session, self._networks
        offered = [name for name in inputs.SWITCHES if any(inputs.has(net, name) for net in networks)]
        can_switch = session.uploads.waiting or bool(session.data.read_again)
        self._files.visible, self._switches.visible = bool(offered), can_switch
        self._offer.write(_offer(networks, offered, can_switch) if offered else None)
        used = {
            name: any(getattr(net, name) for net in networks) for name in offered
        } | session.uploads.switches
        choices = {f"Use the {inputs.SWITCHES[name]}": name for name in offered}
        controls.put(self._switches, options=choices, value=[name for name in offered if used[name]])

    def _switch(self, ticked: list[str]) -> None:
        self.session.uploads.switches = {name: name in ticked for name in self._switches.options.values()}


def _offer(networks: list[tame.Network], offered: list[str], can_switch: bool) -> Markup:
    things = " and ".join(inputs.SWITCHES[name] for name in offered)
    title = tag("b", f"The edges have {things}.")
    if all(getattr(net, name) for net in networks for name in offered if inputs.has(net, name)):
        return tag("p", title, None if can_switch else " Solve uses them.")
    if can_switch:
        return tag("p", title, " Using them may settle more pairs.")
    return tag("p", title, " They were left out when the networks were read. Upload the files to use them.")
