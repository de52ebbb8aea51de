"""What the two networks are called: by their files, unless the user has named them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import tame
from tame_explorer._engine import UNNAMED

MOST_LETTERS = 20  # so that both fit in a table's headings, and on the map's buttons
_FOLDER = re.compile(r".*[/\\]", re.DOTALL)
_EXTENSION = re.compile(r"(?<=.)(\.[a-z]\w{0,7})?(\.(gz|bz2|xz|zip|zst))?$", re.IGNORECASE)
_WORD = re.compile(r"[^-_. ]+[-_. ]*|[-_. ]+")
# As in "G's edges", "also in H" and "H rewired". A node that is called G is not written so.
_LETTER = re.compile(r"\b[GH](?='s | rewired)|(?<=\bin )[GH]\b")


class Titles(NamedTuple):
    """Short, never empty, and never the same."""

    g: str = "G"
    h: str = "H"

    @classmethod
    def of(cls, problem: tame.Problem, given: Sequence[str] = ("", "")) -> "Titles":
        return cls.of_files((problem.g.name, problem.h.name), given)

    @classmethod
    def of_files(cls, files: Sequence[str], given: Sequence[str] = ("", "")) -> "Titles":
        stems = ["" if file == UNNAMED else _stem(file) for file in files]
        if max(map(len, stems)) > MOST_LETTERS:
            stems = _differing(stems)
        g, h = (_tidy(own) or _tidy(stem) or side for own, stem, side in zip(given, stems, "GH", strict=True))
        return cls(f"{g} 1", f"{h} 2") if g.casefold() == h.casefold() else cls(g, h)

    def at(self, side: str) -> str:
        return self.h if side == "h" else self.g

    def across(self, side: str) -> str:
        return self.g if side == "h" else self.h

    def reword(self, sentence: str) -> str:
        """One of the engine's, which knows the networks only as G and H."""
        return _LETTER.sub(lambda letter: self.at(letter[0].lower()), sentence)


def _stem(file: str) -> str:
    return _EXTENSION.sub("", _FOLDER.sub("", file), count=1)


def _differing(stems: list[str]) -> list[str]:
    """Without the words that both start or end with, as two downloads from one database do."""
    words = [_WORD.findall(stem) for stem in stems]
    start = _shared(*words)
    end = _shared(*(each[start:][::-1] for each in words))
    own = ["".join(each[start : len(each) - end]).strip("-_. ") for each in words]
    return own if all(own) else stems


def _shared(first: list[str], second: list[str]) -> int:
    """How many words they start with alike."""
    differing = (k for k, (one, other) in enumerate(zip(first, second, strict=False)) if one != other)
    return next(differing, min(len(first), len(second)))


def _tidy(text: str) -> str:
    text = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    return text if len(text) <= MOST_LETTERS else text[: MOST_LETTERS - 1].rstrip() + "…"
