"""The one public class."""

import os
from pathlib import Path
from typing import Any

import panel as pn

import tame
from tame_explorer._serving import visit
from tame_explorer._serving.cell import Shown
from tame_explorer._session import inputs
from tame_explorer._session.records import as_dict, checked_settings
from tame_explorer._session.session import Session
from tame_explorer._sharing import link, project
from tame_explorer._views.page import VIEWS, Page
from tame_explorer._workarounds import notebook


class Explorer(pn.viewable.Viewer):
    """The dashboard. It shows itself in a notebook, and has ``.servable()`` for ``panel serve``.

    Parameters
    ----------
    problem
        A `tame.Problem`, or the name of an example.

    Examples
    --------
    >>> explorer = Explorer("toy")
    >>> explorer.advance(2, beta=1)
    >>> explorer.step.index
    2
    >>> explorer.close()
    """

    def __init__(self, problem: tame.Problem | str = "classroom") -> None:
        if not isinstance(problem, tame.Problem | str):
            raise tame.InputError(
                f"problem must be a tame.Problem or an example's name, not {type(problem).__name__}."
            )
        super().__init__()
        session = self._session = Session()
        default = problem if isinstance(problem, str) else inputs.given(problem, inputs.READERS.get(problem))
        self._tab = visit.attend(session, default) if session.worker.served else None
        if not session.worker.served:
            notebook.load_scripts()
            session.load(link.source(default))
            self._wait()

    @classmethod
    def open(cls, path: str | os.PathLike[str]) -> "Explorer":
        """Open a project file that the page saved."""
        try:
            data = Path(path).read_bytes()
        except OSError as error:
            raise tame.InputError(f"Cannot read {path}: {error.strerror}.") from None
        explorer = cls("toy")
        project.open_project(
            explorer._session, inputs.Received.of(os.fspath(path), data, explorer._session.uploads.share)
        )
        if not explorer._session.worker.served:
            explorer._wait()
        return explorer

    @property
    def problem(self) -> tame.Problem:
        """The problem that is loaded now."""
        return self._loaded().problem

    @property
    def step(self) -> tame.Step:
        """The step in view."""
        return self._loaded().steps.frame.step

    @property
    def alignment(self) -> tame.Alignment:
        """The alignment in view: the step's, or the refined one."""
        return self._loaded().alignment

    def advance(self, steps: int = 1, **settings: Any) -> None:
        """Set the controls to `settings`, named as in `tame.Settings`; press Step `steps` times; wait."""
        session = self._loaded()
        kept = (
            {"constraint": session.steps.constraint}
            if "method" in settings
            else as_dict(session.steps.settings)
        )
        session.steps.param.update(as_dict(checked_settings(kept | settings)))
        for _ in range(steps):
            session.step()
        self._wait()

    def view(self, name: str) -> pn.viewable.Viewer:
        """One part of the dashboard, such as ``"matrix"``, to show alone. It follows this explorer."""
        if name not in VIEWS:
            raise tame.InputError(f"There is no view {name!r}. Choose from {', '.join(VIEWS)}.")
        return Shown(self._loaded(), VIEWS[name](self._session).standing_alone(), name == "matrix")

    def close(self) -> None:
        """Stop all work, and free the memory and temporary files. A served page does this by itself."""
        self._session.close()

    def __panel__(self) -> pn.viewable.Viewable:
        served = self._session.worker.served
        page = Page(self._session).standing_alone("100dvh" if served else "780px").__panel__()
        if self._tab:
            page.append(self._tab)  # type: ignore[attr-defined]
        return page

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> Any:
        return Shown(self._loaded(), self, with_matrix=True)._repr_mimebundle_(include, exclude)

    def servable(
        self, title: str | None = "TAME Explorer", *args: Any, **options: Any
    ) -> pn.viewable.Viewable:
        """Make this the page that ``panel serve`` shows."""
        return super().servable(title, *args, **options)

    def _loaded(self) -> Session:
        if not self._session.data:
            self._wait()
        if self._session.place.closed:
            raise tame.InputError("This explorer has been closed. Make a new one.")
        return self._session

    def _wait(self) -> None:
        """Finish what is running, and raise its error here as well as showing it."""
        session = self._session
        session.jobs.error = None
        try:
            session.worker.wait()
        except KeyboardInterrupt:
            session.jobs.stop()
            raise
        if session.jobs.error:
            raise session.jobs.error
