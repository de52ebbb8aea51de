"""X, with axes."""

from types import SimpleNamespace
from typing import Any

import holoviews as hv
import numpy as np
from scipy import sparse

import tame
from tame_explorer._drawing.ordering import ORDERS, Ordering, make_ordering
from tame_explorer._drawing.raster import Span, pool
from tame_explorer._drawing.titles import Titles
from tame_explorer.plots._look import framed, plain
from tame_explorer.plots._nodes import alignment_of, positions

PIXELS = 300  # finer bins would be lost when the picture is scaled down, and a thin diagonal with them
MOST_NAMES = 60


def matrix(source: Any, nodes: Any = None, *, order: str | None = None, log: bool | None = None) -> hv.Image:
    """The scores X of a step, or the probabilities of a solution. A pixel shows its largest cell.

    Parameters
    ----------
    nodes
        Only these nodes' rows, by id or symbol, against their partners and strongest other candidates.
    order
        ``truth``, ``matching``, ``blocks``, ``score`` or ``input``, as on the page.
    log
        Whether the colours are logarithmic: by default for scores, and not for probabilities, whose
        scale runs from 0 to 1.
    """
    if not hasattr(source, "x"):
        raise tame.InputError(
            f"A {type(source).__name__} holds no matrix. Give a solution, or a step from tame.iterate."
        )
    alignment, x, is_step = alignment_of(source), source.x, isinstance(source, tame.Step)
    problem = alignment.problem
    order = order or ("blocks" if problem.truth is None else "truth")
    if order not in ORDERS:
        raise tame.InputError(f"order must be one of {', '.join(ORDERS)}, not {order!r}.")
    if nodes is None:
        frame: Any = SimpleNamespace(x=x, summary=source)
        ordering = make_ordering(order, problem, frame)
    else:
        ordering = _around(alignment, x, positions(alignment, nodes))
    down, across = (Span.covering(0, len(o), len(o), PIXELS) for o in (ordering.rows, ordering.columns))
    values = pool(x, None, ordering, down, across)
    are_chances = alignment.confidence is not None
    log = not are_chances if log is None else log
    top = 1.0 if are_chances and not log else float(values.max()) or 1.0
    low = max(top * 1e-4, min(float(values.min()), top / 100)) if log else 0.0

    axes = [hv.Dimension(side, label=plain(Titles.of(problem).at(side))) for side in "hg"]
    value = hv.Dimension("x", label="Probability" if are_chances else "Score X")
    image = hv.Image(np.maximum(values, low)[::-1], axes, [value], bounds=(0, 0, across.stop, down.stop))
    ticks = {
        f"{axis}ticks": [(k + 0.5, plain(network.names[node])) for k, node in enumerate(drawn)]
        for axis, network, drawn in (("x", problem.h, ordering.columns), ("y", problem.g, ordering.rows))
        if len(drawn) <= MOST_NAMES
    }
    what = f"X at step {source.index}" if is_step else "Probabilities"
    size = min(8, 190 // max(map(len, ticks.values()), default=1))
    return framed(
        image,
        f"{what}, {ORDERS[order].lower()}" if nodes is None else what,
        float(np.clip(across.stop / down.stop, 0.75, 1.5)),
        {"tools": ["hover"]},
        {"interpolation": "none", "cbar_extend": "neither"},
        cmap="viridis",
        colorbar=True,
        clabel="",
        logz=log,
        clim=(low, top),
        invert_yaxis=True,
        xrotation=90 * ("xticks" in ticks),
        fontsize={"ticks": max(size, 4)},
        **{"xticks": 4, "yticks": 4} | ticks,
    )


def _around(alignment: tame.Alignment, x: Any, rows: list[int]) -> Ordering:
    """These rows. The columns are their partners, and then the best of their other cells."""
    block = x[rows].toarray() if sparse.issparse(x) else x[rows]
    partners = [j for j in alignment.partner[rows].tolist() if j >= 0]
    best = block.max(axis=0)
    strongest = np.argsort(-best, kind="stable")[: max(1, np.count_nonzero(best))].tolist()
    columns = list(dict.fromkeys(partners + strongest))[: len(partners) + 8]
    return Ordering("input", np.array(rows), np.array(columns))
