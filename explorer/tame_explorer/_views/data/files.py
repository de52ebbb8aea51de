"""Uploads, what was read from them, and the options that change how they are read."""

import re
from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import Any

import tame
from tame.io import Report
from tame_explorer._engine import OVERRIDES, Override
from tame_explorer._session import inputs
from tame_explorer._session.inputs import SLOTS, Entry, Received
from tame_explorer._session.session import Session
from tame_explorer._views.widgets import controls
from tame_explorer._views.widgets.base import View
from tame_explorer._views.widgets.components import Html, Upload
from tame_explorer._views.widgets.markup import Markup, empty, heading, hint, join, table, tag

MAIN_SLOTS = ("g", "h", "similarity", "truth")
# The readers' advice on weights and directions is for Python and the command line.
_OPTION = re.compile(r"To use them, set the (weighted|directed) option\.")
_TICK = "To use them, tick their box under “Get an answer”."


class Slots(View):
    """An upload box for each of some slots."""

    watches = ("steering.data", "uploads.files", "uploads.biology")

    def __init__(self, session: Session, slots: tuple[str, ...], tab: str = "") -> None:
        super().__init__(session, tab)
        self._boxes = {
            slot: Upload(
                session,
                partial(session.uploads.receive, slot),
                help=SLOTS[slot].help,
                multiple=slot == "truth",
            )
            for slot in slots
        }
        self.layout = controls.column(*self._boxes.values(), gap=8)

    def refresh(self) -> None:
        for slot, box in self._boxes.items():
            entry = self.session.uploads.entry(slot)
            box.label = self.session.uploads.label(slot, self.session.titles)
            state = entry and ("✗ " if entry.error else "… " if entry.value is None else "✓ ")
            box.caption = f"{state}{entry.received.name}" if entry else ""
            box.caption += ", with a warning" * bool(entry and entry.warnings)


class Reading(View):
    """The load report of one slot, and its overrides."""

    watches = ("steering.data", "uploads.files", "uploads.biology", "uploads.slot")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self._choices, self._report, self._remove = Html(on_key=self._act), Html(), Html(on_key=self._act)
        remove = tag("button", "Remove this file", data_key="remove")
        self._remove.write(remove)
        grid = {"display": "grid", "grid-template-columns": "repeat(auto-fill, minmax(150px, 1fr))"}
        self._form = controls.row(style=grid, gap=8)
        self._fold = controls.fold(
            "Change how it is read", Html(hint("Empty boxes are guessed.")), self._form
        )
        self._options = controls.column(self._fold, self._remove, visible=False)
        self._form_of: Received | None = None
        self.layout = controls.column(
            self._choices, controls.row(self._report, self._options, gap=24, wrap=22), gap=0
        )

    def refresh(self) -> None:
        session, slot = self.session, self.session.uploads.slot
        entry = session.uploads.entry(slot)
        slots = [*MAIN_SLOTS, *(name for name in SLOTS if name not in MAIN_SLOTS and self._has(name))]
        choices = (
            tag(
                "button",
                self._label(name),
                data_key=name,
                aria_label=f"What was read: {self._label(name)}",
                aria_current="true" if name == slot else None,
            )
            for name in slots
        )
        self._choices.write(heading("What was read"), tag("div.lessons", *choices))
        self._report.write(self._describe(slot, entry))
        self._options.visible = bool(entry)
        received = entry.received if entry else None
        if self._form_of is not received:
            self._form_of = received
            kind = SLOTS[slot].kind
            self._form.objects = [
                self._control(slot, entry, o) for o in OVERRIDES if entry and kind in o.kinds
            ]

    def _label(self, slot: str) -> str:
        """With no uploads, the reports are those of the loaded networks."""
        uploads, titles = self.session.uploads, self.session.titles
        return uploads.label(slot, titles) if uploads.files else SLOTS[slot].label.format(**titles._asdict())

    def _has(self, slot: str) -> bool:
        session = self.session
        return slot in (session.uploads.slot, *session.uploads.files, *session.uploads.biology) or bool(
            _loaded(session.data.problem, slot)
        )

    def _describe(self, slot: str, entry: Entry | None) -> Markup:
        if not entry:
            uploads = self.session.uploads
            is_of_loaded = not uploads.files or (slot == "similarity" and not uploads.unloaded)  # by a search
            report = self.session.data.problem.reports.get(slot) if is_of_loaded else None
            if report and self.session.data.example not in inputs.EXAMPLES:
                return _report(_without_folders(report))
            if words := _loaded(self.session.data.problem, slot):
                source = f"From {self.session.data.title}, which is loaded now. "
                return join(
                    [tag("p", tag("b", words)), hint(source, "Choose files to load another problem.")]
                )
            return empty(
                "No file here yet", f"Choose a file for “{self._label(slot)}” to see how it is understood."
            )
        if entry.error:
            return tag("p.callout.error", entry.error)
        if entry.value is None:
            return tag(
                "p.callout", "It has not been read yet. It waits for its networks, or for the running job."
            )
        return _report(entry.value.report)

    def _control(self, slot: str, entry: Entry, option: Override) -> Any:
        label, value = option.name.capitalize(), entry.overrides.get(option.name, "")
        choices = ("yes", "no") if option.type == "flag" else option.choices_for(SLOTS[slot].kind)
        if choices:
            widget = controls.select(label, {"": "guess"} | {c: c for c in choices}, option.help)
            value = {True: "yes", False: "no"}.get(value, value)
            widget.value = value if value in choices else ""
        else:
            widget = controls.text(label, option.help, value=str(value))
        return controls.on_input(widget, partial(self._override, slot, option.name))

    def _override(self, slot: str, name: str, value: str) -> None:
        if entry := self.session.uploads.entry(slot):
            overrides = {key: text for key, text in (entry.overrides | {name: value.strip()}).items() if text}
            self.session.uploads.put(slot, Entry(entry.received, overrides))

    def _act(self, key: str) -> None:
        if key == "remove":
            self.session.uploads.put(self.session.uploads.slot, None)
        elif key in SLOTS:
            self.session.uploads.slot = key


def _loaded(problem: tame.Problem, slot: str) -> str:
    """What the problem holds in place of a slot's file, or nothing."""
    kind, side = SLOTS[slot].kind, slot[-1]
    if kind == "network":
        net = getattr(problem, slot)
        sizes = f"{net.n_nodes:,} nodes, {net.n_edges:,} edges, {net.n_triangles:,} triangles"
        return sizes + ", weighted" * net.weighted + ", directed" * net.directed
    if kind == "similarity" and problem.similarity is not None:
        return f"{problem.similarity.nnz:,} scores"
    if kind == "pairs" and (pairs := getattr(problem, slot)) is not None and len(pairs):
        return f"{len(pairs):,} pairs"
    if kind == "features" and problem.features is not None:
        return f"{problem.features[0].shape[1]:,} columns"
    if kind == "aliases" and (count := sum(map(len, getattr(problem, side).aliases.values()))):
        return f"{count:,} aliases"
    return ""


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
    parts += [tag("p.callout", _OPTION.sub(_TICK, text)) for text in report.notes]
    if report.preview:
        parts += [
            hint("The first rows, as they were understood:"),
            tag("div.scroll", table(report.columns, report.preview)),
        ]
    facts = [
        (tag("span", name, style="white-space: nowrap"), text)
        for name, text in report.lines()
        if name not in ("warning", "note")
    ]
    return join([*parts, tag("div.gap", table(["In detail", ""], facts))])
