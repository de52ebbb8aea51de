"""The forms that one id takes: with a database's prefix, a version, an isoform, or as a structure's name."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import cached_property

UNKNOWN, AMBIGUOUS = -1, -2
# Ever looser ways to compare ids. Each tries the stricter ones first.
EXACT, ANY_CASE, BARE = range(3)

_UNIPROT = r"[OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d(?:[A-Z][A-Z\d]{2}\d){1,2}"
# Accessions whose shape is so particular that what surrounds them is safe to remove.
_ACCESSION = re.compile(
    r"(?:(?:sp|tr|ref)\||gi\|\d+\|\w+\||[A-Za-z][\w/ -]*:|\d+\.|AF-|UniRef\d+_)?"
    rf"(?:({_UNIPROT})(-\d+)?(?:\.\d+|-PRO_\d+|-F\d+(?:-model_v\d+)?[\w.]*|\.(?:pdb|cif)[\w.]*)?"
    r"|(ENS[A-Z]*\d{11}|[ANWXY][MPR]_\d{6,})(?:\.\d+)?)(?:\|[^\s,;]*)?"
)
# In a worm's C05D11.4 or ZK637.8 the number tells the genes of one cosmid apart.
_COSMID = re.compile(r"([a-z]\d{2,3}[a-z]\d{1,2}[a-z]{0,2}|(zk|zc|b0)\d{1,4})\.\d+")


class Ids:
    """Ids of one kind, with the position that each stands for."""

    def __init__(self, positions: dict[str, int]) -> None:
        self._positions = positions

    def find(self, text: str, level: int) -> int:
        found = self._by_text.get(text, UNKNOWN)
        if found == UNKNOWN and "'" in text:  # it may be the one that keeps a name as text in a spreadsheet
            found = self._by_text.get(text.removeprefix("'").replace(";'", ";"), UNKNOWN)
        if found == UNKNOWN and (forms := _accessions(text)):
            found = _first(self._by_text, forms)
            if found == UNKNOWN:
                found = self._by_accession[0].get(forms[0], self._by_accession[1].get(forms[-1], UNKNOWN))
        if found == UNKNOWN and level >= ANY_CASE:
            found = self._by_case.get(fold(text), UNKNOWN)
        if found == UNKNOWN and level >= BARE:
            # A number after a point may be a version on one side. Two that differ may be two genes.
            parts = _parts(text)
            found = _first(self._by_case, _unversioned(text))
            found = _first(self._by_part, _unversioned(text)) if found == UNKNOWN else found
            found = _first(self._by_stem, parts) if found == UNKNOWN else found
            if (
                found == UNKNOWN and len(words := text.split(maxsplit=8)) > 1
            ):  # a FASTA header, as OMA keeps it
                ids = [words[0], *(word for word in words[1:] if _accessions(word))]
                found = next((hit for id_ in ids if (hit := self.find(id_, level)) != UNKNOWN), UNKNOWN)
        return found

    @cached_property
    def _by_text(self) -> dict[str, int]:
        if all(map(str.isascii, self._positions)):
            return self._positions
        return self._index(lambda text: {text, unicodedata.normalize("NFC", text).replace("\xa0", " ")})

    @cached_property
    def _by_accession(self) -> tuple[dict[str, int], dict[str, int]]:
        return self._index(lambda text: _accessions(text)[:1]), self._index(
            lambda text: _accessions(text)[-1:]
        )

    @cached_property
    def _by_case(self) -> dict[str, int]:
        return self._index(lambda text: [fold(text)])

    @cached_property
    def _by_part(self) -> dict[str, int]:
        return self._index(_parts)

    @cached_property
    def _by_stem(self) -> dict[str, int]:
        return self._index(_unversioned)

    def _index(self, forms: Callable[[str], Iterable[str]]) -> dict[str, int]:
        return index_of(
            (form, position) for text, position in self._positions.items() for form in forms(text)
        )


def index_of(entries: Iterable[tuple[str, int]]) -> dict[str, int]:
    index: dict[str, int] = {}
    for text, position in entries:
        if index.setdefault(text, position) != position:
            index[text] = AMBIGUOUS  # two nodes would do, so neither does
    return index


def fold(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


def _first(index: dict[str, int], forms: Iterable[str]) -> int:
    return next((index[form] for form in forms if form in index), UNKNOWN)


def _accessions(text: str) -> list[str]:
    """The accession in sp|P12345-2|NAME, AF-P12345-F1-model_v4 or 9606.ENSP…1.3; any isoform first."""
    if not (match := _ACCESSION.fullmatch(text)):
        return []
    protein, isoform, other = match.groups()
    return [protein + isoform, protein] if isoform else [protein or other]


def _parts(text: str) -> list[str]:
    """The ids inside db|ID|NAME, db:ID, 4932.YAL001C or a structure's file name."""
    parts = re.sub(r"^gi\|\d+\||\.(pdb|cif)(\.gz)?(?=(_\w+)?$)", "", fold(text)).split("|")
    parts = [re.sub(r"^[a-z][^:]*:|^\d+\.(?=[a-z])", "", part) for part in parts[len(parts) > 2 :]]
    return [part for part in parts if part]


def _unversioned(text: str) -> list[str]:
    stems = (
        (part, part if _COSMID.fullmatch(part) else re.sub(r"\.\d+$", "", part)) for part in _parts(text)
    )
    return [form for forms in stems for form in forms if form]
