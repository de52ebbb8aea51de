"""The forms that one id takes: with a database's prefix, a version, an isoform, or as a structure's name."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache
from itertools import accumulate, chain

UNKNOWN, AMBIGUOUS = -1, -2
# Ever looser ways to compare ids. Each tries the stricter ones first.
EXACT, ANY_CASE, BARE = range(3)

_THOROUGH = 300_000  # aliases of one network
_USUAL = re.compile("symbol|name|uniprot|refseq|entrez|locus|systematic|ensembl.?(gene|pro|trans)", re.I)
_WORD = re.compile(r"[^\W_]+")
_UNIPROT = r"[OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d(?:[A-Z][A-Z\d]{2}\d){1,2}"
# Accessions whose shape is so particular that what surrounds them is safe to remove.
_ACCESSION = re.compile(
    r"(?:(?:sp|tr|ref)\||gi\|\d+\|\w+\||[A-Za-z][\w/ -]*:|\d+\.|AF-|UniRef\d+_)?"
    rf"(?:({_UNIPROT})(-\d+)?(?:\.\d+|-PRO_\d+|-F\d+(?:-model_v\d+)?[\w.]*|\.(?:pdb|cif)[\w.]*)?"
    r"|(ENS[A-Z]*\d{11}|[ANWXY][MPR]_\d{6,})(?:\.\d+)?)(?:\|[^\s,;]*)?"
)
# The same, or an Arabidopsis locus, anywhere in a longer name.
_WITHIN = re.compile(rf"(?<![^\W_])(?:{_UNIPROT}|ENS[A-Z]*\d{{11}}|AT[1-5CM]G\d{{5}})(?![^\W_])")
# In a worm's C05D11.4 or ZK637.8 the number tells the genes of one cosmid apart.
_COSMID = re.compile(r"([a-z]\d{2,3}[a-z]\d{1,2}[a-z]{0,2}|(zk|zc|b0)\d{1,4})\.\d+")


class Ids:
    """Ids of one kind, with the position that each stands for. Only `thorough` ones are indexed by form."""

    def __init__(self, positions: dict[str, int], thorough: bool = True) -> None:
        self.positions, self.thorough = positions, thorough

    def as_written(self, text: str) -> int:
        return self._by_text.get(text, UNKNOWN)

    def find(self, text: str, level: int) -> int:
        found = self.as_written(text)
        if not self.thorough:
            return _first(self.positions, _accessions(text)) if found == UNKNOWN else found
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
            if found == UNKNOWN and len(words := text.split(maxsplit=1)) > 1:  # a FASTA header
                found = self.find(words[0], level)
        return found

    @cached_property
    def _by_text(self) -> dict[str, int]:
        if not self.thorough or all(map(str.isascii, self.positions)):
            return self.positions
        return self._index(lambda text: {text, unicodedata.normalize("NFC", text).replace("\xa0", " ")})

    @cached_property
    def _by_accession(self) -> tuple[dict[str, int], dict[str, int]]:
        """With any isoform, and without. An id that is its own accession is found by its text."""
        marked = ((_accessions(text), at) for text, at in self.positions.items() if not text.isalnum())
        forms = [entry for entry in marked if entry[0]]
        whole, bare = (index_of((found[i], at) for found, at in forms) for i in (0, -1))
        return whole, bare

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
        return index_of((form, position) for text, position in self.positions.items() for form in forms(text))


class Index:
    """All the ids of a network. STRING lists millions of aliases, so only the usual kinds are `thorough`."""

    def __init__(self, labels: Iterable[object], aliases: dict[str, dict[str, int]]) -> None:
        self.aliases = aliases
        self.kinds = {"": Ids(index_of((str(label), i) for i, label in enumerate(labels)))}
        ranked = sorted(aliases, key=lambda kind: (not _USUAL.search(kind), len(aliases[kind])))
        totals = dict(zip(ranked, accumulate(len(aliases[kind]) for kind in ranked), strict=True))
        self.kinds |= {kind: Ids(ids, totals[kind] <= _THOROUGH) for kind, ids in aliases.items()}

    def may_name(self, text: str) -> bool:
        """A quick and generous test: whether the text has a word that some id has."""
        if not self._words.isdisjoint(_WORD.findall(fold(text)) or [text]):
            return True
        return bool(self._others) and not self._others.isdisjoint([text, *_accessions(text)])

    @cached_property
    def _words(self) -> set[str]:
        """Each id's rarest word and its other rare ones, so not the 9606 or the HUMAN that many have."""
        texts = chain.from_iterable(ids.positions for ids in self.kinds.values() if ids.thorough)
        ids = [_WORD.findall(fold(text)) or [text] for text in texts]
        counts = Counter(chain.from_iterable(ids))
        rarest = {min(words, key=counts.__getitem__) for words in ids}
        return rarest | {word for word, count in counts.items() if count <= 20}

    @cached_property
    def _others(self) -> set[str]:
        return set[str]().union(*(ids.positions for ids in self.kinds.values() if not ids.thorough))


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


@lru_cache(maxsize=1024)
def _accessions(text: str) -> list[str]:
    """The accession in sp|P12345-2|NAME, AF-P12345-F1-model_v4 or 9606.ENSP…1.3; any isoform first."""
    if not (match := _ACCESSION.fullmatch(text)):
        return []
    protein, isoform, other = match.groups()
    return [protein + isoform, protein] if isoform else [protein or other]


def without_isoform(text: str) -> str:
    return (_accessions(text) or [text])[-1] if "-" in text else text


def _parts(text: str) -> list[str]:
    """The ids inside db|ID|NAME, db:ID, 4932.YAL001C or a structure's file name, and any accession."""
    parts = re.sub(r"^gi\|\d+\||\.(pdb|cif)(\.gz)?(?=(_\w+)?$)|_mrna$", "", fold(text)).split("|")
    parts = [re.sub(r"^[a-z][^:]*:|^\d+\.(?=[a-z])", "", part) for part in parts[len(parts) > 2 :]]
    return [part for part in parts if part] + [fold(accession) for accession in _WITHIN.findall(text)]


def _unversioned(text: str) -> list[str]:
    stems = (
        (part, part if _COSMID.fullmatch(part) else re.sub(r"\.\d+$", "", part)) for part in _parts(text)
    )
    return [form for forms in stems for form in forms if form]
