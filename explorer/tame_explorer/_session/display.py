"""How X is drawn: its order, its colours, its marks and its zoom."""

from functools import partial

import param

from tame_explorer._drawing.colour import AUTOMATIC
from tame_explorer._drawing.ordering import FOLLOWING, Ordering, make_ordering
from tame_explorer._drawing.picture import Style
from tame_explorer._jobs.worker import Worker
from tame_explorer._session.part import Part
from tame_explorer._session.results import Results
from tame_explorer._session.steering import Steering

ROWS_AROUND, COLUMNS_AROUND = 10, 15  # on each side of a cell that is zoomed to: few enough to be named


class Display(Part):
    order = param.String("truth")
    ordering = param.Parameter(doc="The Ordering for `order`. It holds still between steps.")
    colour = param.String(AUTOMATIC)
    change = param.Boolean(False, doc="Draw the change since the last step, in place of X.")
    lock = param.Boolean(False)
    locked = param.Parameter(doc="The colour Scale that `lock` holds on to.")
    show_matching = param.Boolean(False)
    show_truth = param.Boolean(False)
    window = param.Parameter(doc="The zoom as (left, right, top, bottom), or None for all of X.")

    def __init__(self, worker: Worker, steering: Steering, results: Results) -> None:
        super().__init__()
        self._worker, self._steering, self._results = worker, steering, results

    @property
    def style(self) -> Style:
        return Style(self.ordering, self.colour, self.locked)

    def reorder(self, order: str) -> None:
        """Sort rows and columns by the X in view."""
        data = self._steering.data

        def done(ordering: Ordering) -> None:
            if self._steering.data is data:
                self.ordering = ordering

        self.order = order
        self._worker.look("order", partial(make_ordering, order, data.problem, self._results.frame), done)

    def sort_again(self) -> None:
        """For a solution, of which an order made from a step knows nothing. A zoomed view is left alone."""
        if not self.window and self.order in FOLLOWING:
            self.reorder(self.order)

    def zoom_to(self, i: int, j: int) -> None:
        def around(at: int, reach: int, size: int) -> tuple[int, int]:
            start = max(min(at - reach, size - 2 * reach - 1), 0)
            return start, min(start + 2 * reach + 1, size)

        ordering = self.ordering
        self.window = (
            *around(int(ordering.column_of[j]), COLUMNS_AROUND, len(ordering.columns)),
            *around(int(ordering.row_of[i]), ROWS_AROUND, len(ordering.rows)),
        )
