"""What scores are read against: the prior alone, and chance."""

from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import tame
from tame_explorer._engine import baselines
from tame_explorer._jobs.budget import Budget
from tame_explorer._session.jobs import Jobs

_plain: WeakKeyDictionary[tame.Problem, dict[str, tame.Scores]] = WeakKeyDictionary()


class Judging(Jobs):
    def __init__(self, budget: Budget | None = None) -> None:
        super().__init__(budget)
        self.param.watch(self._judge, ["data", "biology"])

    @property
    def evidence(self) -> dict[str, Any]:
        """The biology that has been read, as `tame.evaluate` takes it."""
        read = {slot: entry.value for slot, entry in self.biology.items() if entry.value is not None}
        found = {"expression": read["expression"]} if "expression" in read else {}
        if {"annotations_g", "annotations_h"} <= set(read):
            found["annotations"] = read["annotations_g"], read["annotations_h"]
            found |= {"ontology": read["ontology"]} if "ontology" in read else {}
        return found

    def _judge(self, *events: Any) -> None:
        data, biology = self.data, self.biology
        if any(event.name == "data" for event in events):
            self.baselines = _plain.get(data.problem, {}) if data else {}

        def done(found: dict[str, tame.Scores]) -> None:
            if self.data is data and self.biology is biology:
                self.baselines = found

        if data and not any(entry.waits for entry in biology.values()):
            self.worker.look("baselines", partial(_baselines, data.problem, self.evidence), done)


def _baselines(problem: tame.Problem, evidence: dict[str, Any]) -> dict[str, tame.Scores]:
    if evidence:
        return baselines(problem, **evidence)
    if problem not in _plain:
        _plain[problem] = baselines(problem)
    return _plain[problem]
