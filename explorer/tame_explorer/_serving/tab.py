"""The browser's tab: its address, Back and Forward, and the return to the same work after a reload.

Each visit has a secret, which the browser holds in its history and never in the address. So a reload
or a reopened tab can ask for the work that it left, and a copied link cannot.
"""

import asyncio
import secrets
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl
from weakref import WeakValueDictionary

import param
from panel.custom import JSComponent
from tornado.process import task_id

from tame_explorer._jobs.shelf import KEEP_SECONDS, Work
from tame_explorer._session.records import Notice
from tame_explorer._session.session import Session
from tame_explorer._sharing import link
from tame_explorer._workarounds.lean import Lean

_BRIEF = ("", "step", "load")  # activities that are quick to do again
_GONE = (
    f"Your earlier work is no longer on the server, which keeps it for up to {KEEP_SECONDS // 60} minutes. "
    "To keep work for good, save the project, under “More downloads”."
)
_open: WeakValueDictionary[str, "Tab"] = WeakValueDictionary()


class Tab(Lean, JSComponent):
    place = param.Dict({}, doc="The address, the number of its entry in the history, and the secret.")
    fragile = param.Boolean(False, doc="Whether leaving would lose work, so that the browser must ask.")

    _esm = Path(__file__).with_name("tab.js")

    def __init__(self, session: Session, default: link.Default) -> None:
        super().__init__(margin=0)
        self._session, self._default, self._shelf = session, default, session.worker.budget.shelf
        self._secret = ""
        self._entry = 0
        self._mark: tuple[Any, ...] = ()
        self._following, self._due, self._lost = True, False, False
        # The name of the data, with the work on it if Back would need more than the address to return to it.
        self._unlinked: tuple[str, Work | None] = "", None
        session.watch(self._changed, [*session.snapshot(), "jobs.activity", "atlas.shown"])

    def leave(self) -> None:
        """The tab has closed, or has been silent for too long."""
        session = self._session
        if not session.place.closed:
            if self._secret and session.data and _has_begun(session, self._default):
                self._keep(self._secret, _work(session))
            _open.pop(self._secret, None)
            self._unlinked = "", None
            session.close()

    def _handle_msg(self, data: Any) -> None:
        session = self._session
        if "farewell" in data:
            self.leave()
        elif "hello" in data and not self._secret:
            self._greet(data["hello"], data.get("go"))
        elif "go" in data and not session.place.closed:
            self._go(str(data["go"]))

    def _greet(self, earlier: dict[str, Any], query: str | None) -> None:
        session, secret = self._session, str(earlier.get("visit", "")).replace(" ", "")
        twin = _open.get(secret)  # the tab was duplicated, or its farewell was lost
        work = _work(twin._session) if twin and twin._session.data else self._shelf.take(secret)
        known = not twin and (work or f"{secret} own" in self._shelf)
        self._secret = secret if known else secrets.token_hex(16)
        _open[self._secret] = self
        if work:
            session.worker.cancel()
            session.worker.post(lambda: self._resume(work, query))
        elif known and query:
            session.worker.post(lambda: self._go(query))
        else:
            self._lost = earlier.get("linked") is False
        self._changed()

    def _resume(self, work: Work, query: str | None) -> None:
        session = self._session
        session.steps.history, session.uploads.share = work.history, work.inputs
        session.restore(work.values)
        if query is not None and query != link.query(session, self._default):
            self._go(query)

    def _go(self, query: str) -> None:
        session, fields = self._session, _fields(query)
        self._following = True
        if session.jobs.activity not in _BRIEF:
            session.place.tab = fields["tab"] if fields.get("tab") in link.PLACES else session.place.tab
            session.jobs.notice = Notice("Back and Forward change only the tab while a job runs.", "note")
            return
        name = link.data_name(fields)
        if name != self._unlinked[0] and (left := self._shelf.take(f"{self._secret} {name}")):
            self._resume(left, None)
        link.follow(session, fields, self._default)
        self._changed()

    def _changed(self, *_: Any) -> None:
        # Later, since one job may lead straight to the next, and the address should not stop between them.
        if self._secret and not self._due and self._session.jobs.activity != "step":
            self._due = True
            worker = self._session.worker
            if worker.is_crowded:
                worker.later(lambda: worker.post(self._write))
            else:
                worker.post(self._write)

    def _write(self) -> None:
        session, self._due = self._session, False
        if not session.data:
            return
        linked = link.holds_all(session, self._default)
        # With several processes, a reload may reach one that does not have the work.
        unsafe = task_id() is not None or session.worker.budget.is_tight
        self.fragile = session.jobs.activity not in _BRIEF or (unsafe and not linked)
        if session.jobs.activity:
            return
        if self._lost:
            self._lost, session.jobs.notice = False, Notice(_GONE, "warn")
        query = link.query(session, self._default)
        name, (last_name, last_work) = link.data_name(_fields(query)), self._unlinked
        if last_work and name != last_name:
            self._keep(f"{self._secret} {last_name}", _work(session, last_work.values))
        self._unlinked = name, None if linked else _work(session)
        mark = link.mark(session)
        self._entry += mark != self._mark and not self._following
        self._mark, self._following = mark, False
        self.place = {"query": query, "entry": self._entry, "visit": self._secret, "linked": linked}

    def _keep(self, key: str, work: Work) -> None:
        self._shelf.put(key, work)
        asyncio.get_running_loop().call_later(KEEP_SECONDS + 1, self._shelf.clear_expired)


def _fields(query: str) -> dict[str, str]:
    return dict(parse_qsl(query.removeprefix("?")))


def _has_begun(session: Session, default: link.Default) -> bool:
    return bool(session.steps.frames[1:] or session.results.stack) or not link.holds_all(session, default)


def _work(session: Session, values: dict[str, Any] | None = None) -> Work:
    return Work(values or session.snapshot(), session.steps.history, session.uploads.share)
