"""Uploads, what was read from them, and the options that change how they are read."""

from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import Any

from tame.io import Report
from tame_explorer._engine import OVERRIDES, Override
from tame_explorer._session import inputs
from tame_explorer._session.inputs import BIOLOGY_SLOTS, PROBLEM_SLOTS, SLOTS, Entry, Received
from tame_explorer._session.session import Session
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.base import View
from tame_explorer._views.widgets.components import Html, Upload
from tame_explorer._views.widgets.markup import Markup, empty, heading, hint, join, table, tag

_HELP = {
    "g": "An edge list, or a BioGRID, STRING, GML, GraphML, SIF, LEDA or Excel file.",
    "h": "The second network. Either may be the larger.",
    "similarity": "Optional: scores between the two, such as BLAST's table.",
    "truth": "Optional: true pairs, or two group tables chosen together.",
    "annotations_g": "GAF, gene2go, or a table of genes and terms.",
    "annotations_h": "The same, for the second network.",
    "expression": "GCT or a table, for either network.",
}


class Slots(View):
    """An upload box for each of some slots."""

    watches = ("files", "biology")

    def __init__(self, session: Session, slots: tuple[str, ...], tab: str = "") -> None:
        super().__init__(session, tab)
        self._boxes = {
            slot: Upload(
                session,
                partial(self._arrived, slot),
                label=SLOTS[slot][0],
                help=_HELP[slot],
                multiple=slot == "truth",
            )
            for slot in slots
        }
        self.layout = controls.column(*self._boxes.values(), gap=8)

    def _arrived(self, slot: str, received: Received) -> None:
        self.session.slot = slot
        inputs.put(self.session, slot, Entry(received))

    def refresh(self) -> None:
        for slot, box in self._boxes.items():
            entry = inputs.entries(self.session, slot).get(slot)
            state = entry and ("✗ " if entry.error else "… " if entry.value is None else "✓ ")
            box.caption = f"{state}{entry.received.name}" if entry else ""


class Reading(View):
    """The load report of one slot, and its overrides."""

    watches = ("data", "files", "biology", "slot")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._choices, self._report, self._remove = Html(on_key=self._act), Html(), Html(on_key=self._act)
        remove = tag("button", "Remove this file", data_key="remove")
        self._remove.write(
            tag("div.spread", heading("Change how it is read"), remove), hint("Empty boxes are guessed.")
        )
        grid = {"display": "grid", "grid-template-columns": "repeat(auto-fill, minmax(150px, 1fr))"}
        self._form = controls.row(style=grid, gap=8)
        self._options = controls.column(self._remove, self._form, visible=False)
        self._form_of: Received | None = None
        self.layout = controls.column(self._choices, controls.row(self._report, self._options, gap=24), gap=0)

    def refresh(self) -> None:
        session, slot = self.session, self.session.slot
        entry = inputs.entries(session, slot).get(slot)
        slots = [*PROBLEM_SLOTS, *(name for name in BIOLOGY_SLOTS if name in session.biology or name == slot)]
        choices = (
            tag("button", SLOTS[name][0], data_key=name, aria_current="true" if name == slot else None)
            for name in slots
        )
        self._choices.write(heading("What was read"), tag("div.lessons", *choices))
        self._report.write(self._describe(slot, entry))
        self._options.visible = bool(entry)
        received = entry.received if entry else None
        if self._form_of is not received:
            self._form_of = received
            kind = SLOTS[slot][1]
            self._form.objects = [
                self._control(slot, entry, o) for o in OVERRIDES if entry and kind in o.kinds
            ]

    def _describe(self, slot: str, entry: Entry | None) -> Markup:
        if not entry:
            report = None if self.session.files else self.session.problem.reports.get(slot)
            if report and self.session.data.example not in inputs.EXAMPLES:
                return _report(_without_folders(report))
            return empty(
                "No file here yet", f"Choose a file for “{SLOTS[slot][0]}” to see how it is understood."
            )
        if entry.error:
            return tag("p.callout.error", entry.error)
        if entry.value is None:
            return tag("p.callout", "It has not been read yet. A prior or a truth waits for both networks.")
        return _report(entry.value.report)

    def _control(self, slot: str, entry: Entry, option: Override) -> Any:
        label, value = option.name.capitalize(), entry.overrides.get(option.name, "")
        choices = ("yes", "no") if option.type == "flag" else option.choices_for(SLOTS[slot][1])
        if choices:
            widget = controls.select(label, {"": "guess"} | {c: c for c in choices}, option.help)
            widget.value = value if value in choices else ""
        else:
            widget = controls.text(label, option.help, value=str(value))
        return controls.on_input(widget, partial(self._override, slot, option.name))

    def _override(self, slot: str, name: str, value: str) -> None:
        if entry := inputs.entries(self.session, slot).get(slot):
            overrides = {key: text for key, text in (entry.overrides | {name: value.strip()}).items() if text}
            inputs.put(self.session, slot, Entry(entry.received, overrides))

    def _act(self, key: str) -> None:
        if key == "remove":
            inputs.put(self.session, self.session.slot, None)
        elif key in SLOTS:
            self.session.slot = key


def _without_folders(report: Report) -> Report:
    """The report of one or two of the server's own files, as a visitor may see it."""
    texts = [report.name, *report.warnings]
    for path in report.name.split(" and "):
        texts = [text.replace(path, PurePath(path).name) for text in texts]
    return replace(report, name=texts[0], warnings=texts[1:])


def _report(report: Report) -> Markup:
    totals = [
        f"{report.counts[key]:,} {key}"
        for key in ("nodes", "edges", "triangles", "pairs")
        if key in report.counts
    ]
    parts = [tag("p", tag("b", report.name), " ", ", ".join(totals))]
    parts += [tag("p.callout.warn", text) for text in report.warnings]
    if report.preview:
        parts += [
            hint("The first rows, as they were understood:"),
            tag("div.scroll", table(report.columns, report.preview)),
        ]
    facts = [
        (tag("span", name, style="white-space: nowrap"), text)
        for name, text in report.lines()
        if name != "warning"
    ]
    return join([*parts, tag("div.gap", table(["In detail", ""], facts))])
