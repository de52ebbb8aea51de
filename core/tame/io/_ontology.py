"""Read an ontology in OBO: the words for each term, and the broader terms that it implies.

Five tags are needed, so a library such as obonet would save few lines, and would bypass the limits and Stop.
"""

import re
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from tame._base import limits
from tame._base.errors import InputError
from tame._base.report import Report, examples, set_preview
from tame._base.work import Progress
from tame.io._announce import announcing
from tame.io._text.document import Document, is_file

_TAG = re.compile(r"([A-Za-z_]+)\s*:\s*(.*)")
_ESCAPES = {"n": " ", "t": " ", "W": " "}
# A comment, and before it a list of qualifiers, ends a value, unless a backslash protects its mark.
_COMMENT, _QUALIFIERS = re.compile(r"\s!(\s|$)"), re.compile(r"\s\{[^{}=]*+=[^{}]*+\}$")


@dataclass(frozen=True, eq=False)
class Ontology:
    """`parents` follows ``is_a`` and ``part_of``. `current` leads from an old id to a newer one."""

    names: dict[str, str]
    parents: dict[str, tuple[str, ...]]
    current: dict[str, str]
    report: Report
    _successors: dict[str, list[str]] = field(default_factory=dict, repr=False)
    _implied: dict[frozenset[str], frozenset[str]] = field(default_factory=dict, repr=False)

    def implied(self, terms: frozenset[str]) -> frozenset[str]:
        """These terms and all their ancestors, except the roots, which are true of everything."""
        if terms not in self._implied:
            own = _in_use(terms, self._successors)
            found = _reached(own, self.parents)
            self._implied[terms] = frozenset(term for term in found if term in own or self.parents.get(term))
        return self._implied[terms]


def _reached(terms: Iterable[str], links: Mapping[str, Sequence[str]]) -> set[str]:
    """The terms, and all that the links lead to."""
    found = set(terms)
    waiting = list(found)
    while waiting:
        new = set(links.get(waiting.pop(), ())) - found
        found |= new
        waiting += new
    return found


def _in_use(terms: Iterable[str], successors: Mapping[str, Sequence[str]]) -> set[str]:
    """Where ``alt_id`` and ``replaced_by`` lead in the end."""
    return {term for term in _reached(terms, successors) if term not in successors}


@announcing
def read_ontology(
    source: Any, *, progress: Progress | None = None, cancel: threading.Event | None = None, **overrides: Any
) -> Ontology:
    """Read an OBO file, such as the Gene Ontology's ``go-basic.obo``. Its one option is ``encoding``."""
    if isinstance(source, Ontology):
        return source
    if not is_file(source):
        raise InputError(f"ontology must be an OBO file, not a {type(source).__name__}.")
    document = Document(source, "ontology", overrides, progress, cancel)
    names: dict[str, str] = {}
    parents: dict[str, tuple[str, ...]] = {}
    successors: dict[str, list[str]] = {}
    for line, tags in _terms(document):
        if len(ids := _words(tags, "id")) != 1:
            raise document.error(f"a [Term] needs one id, and this one has {len(ids)}.", line)
        (term,) = ids
        related = (value.split() for value in tags.get("relationship", ()))
        part_of = [words[1] for words in related if len(words) > 1 and words[0] in ("part_of", "BFO:0000050")]
        parents[term] = (*parents.get(term, ()), *_words(tags, "is_a"), *part_of)
        names[term] = _text(tags["name"][0]) if "name" in tags else names.get(term, "")
        for old in _words(tags, "alt_id"):
            successors.setdefault(old, []).append(term)
        for new in _words(tags, "replaced_by"):
            successors.setdefault(term, []).append(new)
        document.limit(len(names), limits.MAX_ROWS, "terms")
    if not names:
        raise document.error(
            f"there is no [Term] here; it begins {examples(document.head.splitlines(), 1)}. An ontology must "
            "be in OBO format, such as go-basic.obo from the Gene Ontology, and not OWL or JSON."
        )
    report = document.report
    report.format = "obo"
    report.counts |= {"terms": len(names), "links": sum(map(len, parents.values()))}
    if missing := sorted({term for above in parents.values() for term in above} - names.keys()):
        report.warnings.append(
            f"{len(missing):,} parents are not defined here ({examples(missing)}). The file may be cut off."
        )
    set_preview(report, ["term", "name"], names.items())
    current = {old: new[0] for old, new in successors.items()}
    return Ontology(names, parents, current, document.finish(), successors)


def _terms(document: Document) -> Iterator[tuple[int, dict[str, list[str]]]]:
    """Each [Term] stanza: its line, and the values of each tag."""
    start, tags = 0, dict[str, list[str]]()
    for number, line in document.lines("!"):
        if line.startswith("["):
            if start:
                yield start, tags
            start, tags = number * line.lower().startswith("[term]"), {}
        elif start and (found := _TAG.match(line)):
            tags.setdefault(found[1].lower(), []).append(found[2])
    if start:
        yield start, tags


def _words(tags: dict[str, list[str]], name: str) -> list[str]:
    return [value.split()[0] for value in tags.get(name, ()) if value]


def _text(value: str) -> str:
    plain = _QUALIFIERS.sub("", _COMMENT.split(value, maxsplit=1)[0].rstrip()).rstrip()
    return re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), plain)
