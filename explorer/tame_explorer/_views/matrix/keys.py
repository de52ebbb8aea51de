"""The matrix by keyboard: the arrows move the chosen cell, and the zoom follows it."""

from tame_explorer._session.records import Selection
from tame_explorer._session.session import Session

_MOVES = {"ArrowLeft": (0, -1), "ArrowRight": (0, 1), "ArrowUp": (-1, 0), "ArrowDown": (1, 0)}
_ZOOMS = {"+": 0.5, "-": 2.0}


def press(session: Session, key: str) -> None:
    if not session.data:
        return
    if key == "Escape":
        session.choice.selection = None
        return
    if key == "0":
        session.display.window = None
        return
    ordering, chosen, (n_rows, n_columns) = (
        session.display.ordering,
        session.choice.selection,
        session.problem.shape,
    )
    left, right, top, bottom = session.display.window or (0, n_columns, 0, n_rows)
    row, column = int(top), int(left)
    if chosen and chosen.g:
        down, across = _MOVES.get(key, (0, 0))
        row, column = ordering.row_of[chosen.g[0]] + down, ordering.column_of[chosen.h[0]] + across
    row, column = (int(min(max(at, 0), n - 1)) for at, n in ((row, n_rows), (column, n_columns)))
    zoom = _ZOOMS.get(key, 1.0)
    window = (*_around(column, left, right, n_columns, zoom), *_around(row, top, bottom, n_rows, zoom))
    session.choice.selection = Selection((int(ordering.rows[row]),), (int(ordering.columns[column]),))
    session.display.window = None if window == (0, n_columns, 0, n_rows) else window


def _around(cell: int, low: float, high: float, n: int, zoom: float) -> tuple[float, float]:
    """The range from `low` to `high`, zoomed, and centred on `cell` unless it can stay as it is."""
    if zoom == 1 and low <= cell <= high - 1:
        return low, high
    size = min(max(round((high - low) * zoom), 3), n)
    start = min(max(cell - size // 2, 0), n - size)
    return start, start + size
