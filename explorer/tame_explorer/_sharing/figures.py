"""The map, the chosen nodes and the matrix as they are in view: each as a figure, and as a table."""

from collections.abc import Callable
from functools import partial

import numpy as np

import tame
from tame_explorer._drawing.partners import guesses
from tame_explorer._engine import Array
from tame_explorer._jobs.findings import modules_of
from tame_explorer._maps import figure, svg
from tame_explorer._maps.layout import layout_of
from tame_explorer._maps.scene import Scene
from tame_explorer._session.camera import Camera
from tame_explorer._session.focus import Focus, close_up
from tame_explorer._session.session import Session
from tame_explorer._sharing import matrix_figure, tables

# For each file's name without its extension: what it is called, and what it holds.
FIGURES = {
    "map": ("Map", "As it is zoomed now. The table has the nodes in view."),
    "nodes": ("Chosen nodes", "Drawn by themselves. The table has their partners and predictions."),
    "matrix": ("Matrix picture", "As it is ordered, coloured and zoomed now. The table has its cells."),
}
CLOSE_UP = 760, 560  # pixels
MOST_DRAWN = 60  # of a list's nodes. No module has as many pairs.


def writers(session: Session) -> dict[str, Callable[[], bytes]]:
    """As for `files.exporter`. The browser makes a PNG from the SVG."""
    results, display, titles, chosen = (
        session.results,
        session.display,
        session.titles,
        session.choice.selection,
    )
    result, partners, evidence = results.current, results.partners, session.uploads.evidence
    shown, least, camera = session.atlas.shown, results.min_confidence, Camera(**session.camera.values())
    both = f"{titles.g} and {titles.h}"

    def scene() -> Scene:
        focus = Focus.of(layout_of(result.alignment, result.holds_still), chosen)
        is_aimed = not chosen or camera.aim == chosen.aim
        window = camera.window(focus.layout) if is_aimed else focus.window(camera.size, camera.font)
        return focus.scene(window, shown, modules_of(result.alignment, evidence, least))

    def of_scene(scene: Scene, title: str, note: str) -> bytes:
        drawing = svg.draw(scene, title, keys=False)
        return figure.write(drawing, scene.window.size, title, svg.legend(scene, titles), note)

    def the_map() -> bytes:
        title, seen = both if shown == "both" else titles.at(shown), scene()
        note = f"From {result.title}. Nodes that share many neighbours lie together."
        note += " Long edges fade out." * seen.is_shaded + " Circles are conserved modules." * bool(
            seen.halos
        )
        if chosen and chosen.drawn:
            note = f"{chosen.drawn.heading(titles)}. {chosen.drawn.evidence} {note}"
        return of_scene(seen, f"{chosen.module}: {title}" if chosen and chosen.module else title, note)

    def nodes() -> bytes:
        if not chosen:
            raise tame.InputError("Choose a module, or find some nodes, first.")
        seen, note = close_up(partners, chosen, CLOSE_UP, MOST_DRAWN)
        note = f"From {result.title}. A pair is named as “{titles.g} · {titles.h}”. {note}"
        return of_scene(seen, f"{chosen.module}: {both}" if chosen.module else both, note)

    frame, previous = results.frame, results.previous_frame if display.change else None
    drawn = frame, previous, display.style, display.window
    return {
        "map.svg": the_map,
        "map.csv": lambda: tables.places_csv(scene()),
        "nodes.svg": nodes,
        "matrix.svg": partial(
            matrix_figure.write, *drawn, _marks(session), result.alignment, evidence, titles
        ),
        "matrix.csv": partial(tables.cells_csv, frame, display.ordering, display.window),
    }


def _marks(session: Session) -> dict[str, Array]:
    problem, alignment, marks = session.problem, session.alignment, {}
    if session.display.show_truth and problem.truth is not None:
        marks["true pair"] = problem.truth
    if session.display.show_matching:
        pairs, placed = np.c_[np.arange(problem.shape[0]), alignment.partner], guesses(alignment)
        marks |= {"matched": pairs[(alignment.partner >= 0) & ~placed], "merely placed": pairs[placed]}
    return marks | {"pinned": problem.known, "forbidden": problem.forbidden}
