"""From the values that were read to scores: e-values, gaps and negative numbers."""

import numpy as np

from tame._base.report import examples
from tame.io._formats.matrices import Entries
from tame.io._joining.rows import Rows
from tame.io._text.document import Reading
from tame.kernels.jit import Array

_ZERO_EVALUE = 181.0  # BLAST prints e-values under 1e-180 as 0
# Values that reach below these are e-values: in a file's column with no heading; and under any other
# heading, or in Python. Real scores can be small, but do not spread over so many powers of ten.
_LIKELY, _UNMISTAKABLE = 1e-9, 1e-20
_SMALL, _LARGEST_EVALUE = 1e-4, 1000


def as_scores(reading: Reading, content: Rows | Entries) -> Array:
    values = _usable(reading, content)
    positive = values[values > 0]
    kind = content.kind if isinstance(content, Rows) else "score"
    if "score" not in reading.options and kind != "evalue":
        kind = _kind_of(reading, positive, kind)
    shown = {"score": "score (larger is better)", "evalue": "evalue (used as -log10 E)"}
    if reading.choose("score", kind or "score", shown.__getitem__) == "score":
        return _mended(reading, content, values)
    if (values < 0).any():
        raise _refusal(reading, content, values < 0, "These cannot be e-values.")
    scores = values.copy()
    scores[values > 0] = np.maximum(-np.log10(positive), 0)
    if zeros := np.count_nonzero(values == 0):
        scores[values == 0] = top = max(_ZERO_EVALUE, np.nanmax(scores) + 1)
        reading.report.notes.append(f"{zeros:,} e-values are 0. They score {top:.4g}, above all others.")
    return _mended(reading, content, scores)


def _usable(reading: Reading, content: Rows | Entries) -> Array:
    """A table may lack a few values, and any input may have a few negative ones."""
    values = content.values
    missing = np.isnan(values)
    tolerated = isinstance(content, Rows) and 2 * missing.sum() < len(values)
    if (wrong := np.isinf(values) if tolerated else ~np.isfinite(values)).any():
        raise _refusal(reading, content, wrong, "Mend or drop such entries.")
    if 0 < len(values) <= 2 * np.count_nonzero(values < 0):
        raise _refusal(reading, content, values < 0, "Shift the scores, or drop the negative ones.")
    return values


def _mended(reading: Reading, content: Rows | Entries, scores: Array) -> Array:
    warnings, missing, negative = reading.report.warnings, np.isnan(scores), scores < 0
    if negative.any():
        first = _pair(content, int(negative.argmax()))
        warnings.append(f"Pairs with a negative score were left out ({negative.sum():,}, such as {first}).")
    if missing.any():
        lowest, first = min(scores[scores > 0], default=0), _pair(content, int(missing.argmax()))
        warnings.append(
            f"Pairs with no score were kept, with the lowest of the others, {lowest:g} "
            f"({missing.sum():,}, such as {first})."
        )
        scores = np.where(missing, lowest, scores)
    return np.maximum(scores, 0)


def _pair(content: Rows | Entries, at: int) -> str:
    if isinstance(content, Entries):
        return f"({content.rows[at] + content.base}, {content.columns[at] + content.base})"
    return examples([content.first[at], content.second[at]])


def _refusal(reading: Reading, content: Rows | Entries, wrong: Array, way_out: str) -> Exception:
    at = int(wrong.argmax())
    line = int(content.lines[at]) if isinstance(content, Rows) and content.lines is not None else None
    value = "missing or nan" if np.isnan(content.values[at]) else f"{content.values[at]:g}"
    cause = f"the score of {_pair(content, at)} is {value}, but must be finite and not negative. {way_out}"
    return reading.error(cause, line)


def _kind_of(reading: Reading, positive: Array, stated: str | None) -> str:
    """`stated` is "score" where nothing else could be meant, and "value" where e-values might be."""
    if not len(positive):
        return "score"
    low, high = positive.min(), positive.max()
    if high > _LARGEST_EVALUE or (np.mean(positive < _SMALL) < 0.2 and low > 1e-30):
        return "score"
    span, kind = f"values from {low:g} to {high:g}", "score"
    spread = len(positive) < 10 or high >= 1000 * low
    if spread and stated != "score" and low <= (_UNMISTAKABLE if stated else _LIKELY):
        kind = "evalue"
    elif spread and not stated:
        raise reading.error(
            f"{span} may be e-values or small scores. Set the score option to evalue or score."
        )
    taken = "e-values, where smaller" if kind == "evalue" else "scores, where larger"
    reading.report.warnings.append(
        f"The {span} were taken as {taken} is better. If not, set the score option."
    )
    return kind
