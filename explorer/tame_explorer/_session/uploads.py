"""A visitor's files, which are read as they arrive."""

from collections.abc import Callable
from functools import partial
from typing import Any

import param

from tame_explorer._drawing.titles import Titles
from tame_explorer._jobs.findings import Evidence
from tame_explorer._jobs.predictions import Terms
from tame_explorer._jobs.worker import Task
from tame_explorer._session.inputs import (
    BIOLOGY_SLOTS,
    SLOTS,
    Entry,
    Received,
    read_waiting,
    replaced,
)
from tame_explorer._session.jobs import Jobs
from tame_explorer._session.part import Part
from tame_explorer._session.records import Notice
from tame_explorer._session.steering import Steering


class Uploads(Part):
    files = param.Parameter({}, doc="Uploads for the next problem, as an Entry for each slot.")
    unloaded = param.Boolean(False, doc="Whether those have changed since a problem was last loaded.")
    switches = param.Parameter(
        {}, doc="Weighted and directed, where they were ticked or unticked since then."
    )
    biology = param.Parameter({}, doc="Annotations and expression of this problem, as Entries too.")
    slot = param.String("g", doc="The upload whose report is on show.")

    def __init__(self, jobs: Jobs, steering: Steering) -> None:
        super().__init__()
        self._jobs, self._steering = jobs, steering
        self.share = jobs.worker.budget.inputs.share()

    @property
    def waiting(self) -> bool:
        """Whether a network has been uploaded that is not yet in the problem."""
        return self.unloaded and bool({"g", "h"} & set(self.files)) and self._jobs.activity != "load"

    @property
    def lacks_network(self) -> bool:
        return not {"g", "h"} <= set(self.files)

    @property
    def faulty(self) -> str | None:
        """The first slot whose file could not be read."""
        return next((slot for slot, entry in self.files.items() if entry.error), None)

    @property
    def evidence(self) -> Evidence:
        """The biology that has been read, as `tame.evaluate` takes it."""
        read = {slot: entry.value for slot, entry in self.biology.items() if entry.value is not None}
        found = {"expression": read["expression"]} if "expression" in read else {}
        if {"annotations_g", "annotations_h"} <= set(read):
            found["annotations"] = read["annotations_g"], read["annotations_h"]
            found |= {"ontology": read["ontology"]} if "ontology" in read else {}
        return found

    @property
    def terms(self) -> Terms | None:
        """For predictions, one network's annotations are enough. They wait until every file has been read."""
        entries = [self.biology.get(slot) for slot in ("annotations_g", "annotations_h", "ontology")]
        of_g, of_h, ontology = (entry.value if entry else None for entry in entries)
        if (of_g is None and of_h is None) or any(entry and entry.waits for entry in entries):
            return None
        return Terms((of_g, of_h), ontology)

    @property
    def obstacle(self) -> Notice | None:
        """Why the files, once read, cannot become a problem."""
        if self.faulty:
            error = self.files[self.faulty].error
            return Notice(f"{error}\nReplace or remove that file, or change how it is read.")
        if self.lacks_network:
            return Notice("Choose a file for each of the two networks first.", "warn")
        for kind in "features", "sequences":
            if (f"{kind}_g" in self.files) != (f"{kind}_h" in self.files):
                words = (
                    f"{kind.capitalize()} need a file for each network. Add the other, or remove this one."
                )
                return Notice(words, "warn")
        if {"similarity", "sequences_g"} <= set(self.files):
            return Notice("The sequences take the place of the prior. Remove one or the other.", "warn")
        return None

    def entry(self, slot: str) -> Entry | None:
        return (self.files | self.biology).get(slot)

    def label(self, slot: str, loaded: Titles) -> str:
        """The biology is for the `loaded` networks, and any other file for the uploaded ones."""
        titles = loaded
        if slot not in BIOLOGY_SLOTS and (self.unloaded or not self._steering.data.files):
            titles = Titles.of_files(
                [self.files[side].received.name if side in self.files else "" for side in "gh"]
            )
        return SLOTS[slot].label.format(**titles._asdict())

    def receive(self, slot: str, received: Received) -> None:
        self.slot = slot
        self.put(slot, Entry(received))

    def put(self, slot: str, entry: Entry | None) -> None:
        """Fill or empty a slot, then read whatever can now be read."""
        if slot not in BIOLOGY_SLOTS:
            self.param.update(files=replaced(self.files, slot, entry), unloaded=True)
        elif self._jobs.activity == "load":  # it is meant for the problem that is coming
            return self._jobs.when_free(partial(self.put, slot, entry))
        else:
            self.biology = replaced(self.biology, slot, entry)
        return self._jobs.when_free(self.read)

    def read(self, then: Callable[[], Any] | None = None) -> None:
        held, data = self.files | self.biology, self._steering.data

        def job(task: Task) -> None:
            for slot, entry in read_waiting(held, data and data.problem, task):
                task.post(store, slot, entry)

        def store(slot: str, entry: Entry) -> None:
            name = "biology" if slot in BIOLOGY_SLOTS else "files"
            self.param.update({name: getattr(self, name) | {slot: entry}})
            if entry.error:
                self._jobs.notice = Notice(entry.error)

        self._jobs.run("file", "Reading the files", job, then=then)
