"""Reading a list of names, as it is typed or pasted from a spreadsheet."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import tame
from tame_explorer._drawing.names import module_title
from tame_explorer._engine import Module
from tame_explorer._jobs.predictions import Node

MOST_NAMES = 2000  # a longer list is no longer a choice, and its table would take many seconds
MOST_WORDS = 8  # of one name, where only spaces part it from the next
_CELLS, _PIECES = re.compile(r"[\t\r\n]"), re.compile(r"[,;]")
_QUOTES = " \"'“”‘’\ufeff\xa0"
_indexes: WeakKeyDictionary[tame.Network, dict[str, list[int]]] = WeakKeyDictionary()


class Listed(NamedTuple):
    """The `nodes` of a list, each once, with the name that was `asked` for it.

    `twofold` counts the names that both networks have. They were taken as those of `home`.
    `unread` counts the names beyond `MOST_NAMES`.
    """

    nodes: tuple[Node, ...]
    asked: tuple[str, ...]
    missing: tuple[str, ...] = ()
    home: str = "g"
    twofold: int = 0
    unread: int = 0
    text: str = ""


class _Hit(NamedTuple):
    """Of two hits, the smaller is the better."""

    is_respelt: bool
    is_alias: bool
    node: int


def has_separators(text: str) -> bool:
    """Other than spaces, which may be part of a name."""
    return bool(_CELLS.search(text) or _PIECES.search(text))


def look_up(problem: tame.Problem, text: str, home: str = "") -> Listed:
    """Each name must match whole, in any case. Without a `home`, it is the network that has more of them."""
    every = list(dict.fromkeys(_names(problem, text)))
    hits = {name: _hits(problem, name) for name in every[:MOST_NAMES]}
    side = home or max("gh", key=lambda side: sum(side in each for each in hits.values()))
    nodes: dict[Node, str] = {}
    twofold = 0
    for name, each in hits.items():
        if each:
            # Unless the user has said which network is meant, the spelling may: Orc1 is not ORC1.
            best = min(each, key=lambda own: (not home and each[own].is_respelt, own != side))
            nodes.setdefault((best, each[best].node), name)
            twofold += len(each) == 2 and best == side
    missing = tuple(name for name, each in hits.items() if not each)
    return Listed(tuple(nodes), tuple(nodes.values()), missing, side, twofold, len(every) - len(hits), text)


def _names(problem: tame.Problem, text: str) -> Iterator[str]:
    """A cell is cut at its commas, and then at its spaces, only where it names no node whole."""
    is_column = has_separators(text)
    for cell in _CELLS.split(text):
        for piece in [cell] if _hits(problem, cell.strip(_QUOTES)) else _PIECES.split(cell):
            if piece := piece.strip(_QUOTES):
                words = [piece] if _hits(problem, piece) else list(_runs(problem, piece.split()))
                # In a column, "not a gene" is one unknown name, although NOT is an alias of ALG3.
                is_one_name = is_column and 2 * sum(bool(_hits(problem, word)) for word in words) <= len(
                    words
                )
                yield from [piece] if is_one_name else words


def _runs(problem: tame.Problem, words: list[str]) -> Iterator[str]:
    """From the left, the most words that make a name; or else one word."""
    start = 0
    while start < len(words):
        stops = range(min(start + MOST_WORDS, len(words)), start, -1)
        names = {stop: " ".join(words[start:stop]).strip(_QUOTES) for stop in stops}
        start = next((stop for stop in stops if _hits(problem, names[stop])), start + 1)
        if names[start]:
            yield names[start]


def _hits(problem: tame.Problem, name: str) -> dict[str, _Hit]:
    found = {side: _hit(network, name) for side, network in (("g", problem.g), ("h", problem.h))}
    return {side: hit for side, hit in found.items() if hit}


def _hit(network: tame.Network, name: str) -> _Hit | None:
    if network not in _indexes:
        index: dict[str, list[int]] = {}
        for node, spellings in enumerate(zip(network.names, map(str, network.labels), strict=True)):
            for spelling in {each.casefold() for each in spellings}:
                index.setdefault(spelling, []).append(node)
        _indexes[network] = index
    hits = [
        _Hit(name not in (network.names[node], str(network.labels[node])), False, node)
        for node in _indexes[network].get(name.casefold(), ())
    ]
    for ids in () if hits else network.aliases.values():
        spelt = ((spelling, ids.get(spelling, -1)) for spelling in (name, name.upper(), name.capitalize()))
        hits += [_Hit(spelling != name, True, node) for spelling, node in spelt if node >= 0]
    return min(hits, default=None)


def module_named(modules: Sequence[Module], problem: tame.Problem, text: str, in_part: bool) -> Module | None:
    """The strongest whose title is `text`; or, if a part will do, whose title or terms have its words."""
    titles, text = [module_title(module, problem).casefold() for module in modules], text.casefold()
    places = [k for k, title in enumerate(titles) if title == text]
    if in_part:
        places += [k for k, title in enumerate(titles) if all(word in title for word in text.split())]
        places += [
            k for k, each in enumerate(modules) if any(text in term.name.casefold() for term in each.terms)
        ]
    return modules[places[0]] if places else None
