"""What is in view, as tables for a spreadsheet."""

from tame_explorer._engine import Array, exports
from tame_explorer._jobs.predictions import Ranked


def predictions_csv(table: Ranked, rows: Array | None = None) -> bytes:
    return exports.frame_csv(table.frame if rows is None else table.frame.iloc[rows])
