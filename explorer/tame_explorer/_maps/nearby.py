"""What lies around a chosen pair, triangle or module, and the window that shows it."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

import tame
from tame_explorer._drawing.names import module_title
from tame_explorer._drawing.partners import Partners, guesses
from tame_explorer._engine import Array, Module, has_symbols
from tame_explorer._maps.differences import companions
from tame_explorer._maps.layout import Layout, closeup
from tame_explorer._maps.scene import CLOSEST, Region, Scene, Window, core

MOST_NEIGHBOURS = 14
Slot = tuple[int, int]  # a node of G and the node of H drawn in the same place; -1 for none


def _neighbours(network: tame.Network, node: int) -> set[int]:
    if node < 0:
        return set()
    adjacency = network.adjacency
    return set(adjacency.indices[adjacency.indptr[node] : adjacency.indptr[node + 1]].tolist())


def surroundings(alignment: tame.Alignment, g: Sequence[int], h: Sequence[int]) -> tuple[list[Slot], int]:
    """The chosen slots, then the neighbours best tied to them; and how many neighbours there are."""
    problem, chosen = alignment.problem, list(zip(g, h, strict=True))
    # A chosen cell need not be matched. It is drawn as if it were, and its nodes' real partners are set free.
    partner = {i: j for i, j in enumerate(alignment.partner.tolist()) if j >= 0 and i not in g and j not in h}
    owner = {j: i for i, j in partner.items()}
    ties: Counter[Slot] = Counter()
    for i, j in chosen:
        of_g = {(a, partner.get(a, -1)) for a in _neighbours(problem.g, i) - set(g)}
        of_h = {(owner.get(b, -1), b) for b in _neighbours(problem.h, j) - set(h)}
        for slot in of_g | of_h:
            ties[slot] += 4 if slot in of_g and slot in of_h else 1
    placed = guesses(alignment)
    best = sorted(ties, key=lambda slot: (-ties[slot], min(slot) < 0, slot[0] >= 0 and placed[slot[0]], slot))
    return chosen + best[:MOST_NEIGHBOURS], len(ties)


def is_module(g: Sequence[int]) -> bool:
    """A module of three pairs is drawn as any triangle is."""
    return len(g) > 3


def alone(
    partners: Partners, g: Sequence[int], h: Sequence[int], size: tuple[int, int], most: int
) -> tuple[Scene, int]:
    """The chosen nodes and their best neighbours, laid out by themselves; and how many are left out."""
    alignment = partners.alignment
    if is_module(g):
        near = companions(partners, g, h)
        of_g, of_h = near.only_g[:3], near.only_h[:3]
        slots = [*zip(g[:most], h, strict=False), *((i, -1) for i in of_g), *((-1, j) for j in of_h)]
        chosen, left_out = 0, max(0, len(g) - most)
    else:
        slots, count = surroundings(alignment, g, h)
        chosen, left_out = len(g), max(0, count - MOST_NEIGHBOURS)
    return scene_of(alignment, slots, size, chosen), left_out


def scene_of(
    alignment: tame.Alignment, slots: Sequence[Slot], size: tuple[int, int], chosen: int = 0
) -> Scene:
    """Only these slots, of which so many are `chosen`."""
    layout = closeup(alignment, slots)
    window = Window.around(layout.bounds, size, font=11.5, closest=2 * CLOSEST)
    return Scene(layout, window, chosen=np.arange(chosen), dims=False)


def chosen_places(layout: Layout, g: Sequence[int], h: Sequence[int]) -> Array:
    """With a module come its companions."""
    if not is_module(g):
        return layout.places(g, h)
    near = companions(Partners(layout.alignment), g, h)
    of_g = [*near.only_g, *(i for i, _ in near.paired + near.closer_g)]
    of_h = [*near.only_h, *(j for _, j in near.paired + near.closer_h)]
    return layout.places([*g, *of_g], [*h, *of_h])


def window_on(layout: Layout, chosen: Array, size: tuple[int, int], font: float) -> Window:
    """On a pair's first node, on a triangle, or on a module without its strays."""
    places = chosen[:1] if len(chosen) == 2 else chosen if len(chosen) == 3 else core(layout, chosen)
    return window_around(layout, places, size, font)


def window_around(layout: Layout, places: Array, size: tuple[int, int], font: float) -> Window:
    """Near enough to read their names, and never further out than the whole map."""
    closest = (2.5 if len(places) > 3 else 1) * CLOSEST * font / 12
    near, whole = (
        Window.around(layout.at[places], size, font, closest),
        Window.around(layout.bounds, size, font),
    )
    return whole if whole.scale > near.scale else near


def regions(modules: Sequence[Module], problem: tame.Problem) -> list[Region]:
    """Where some modules are named by their terms, only those. The key is the place in `modules`."""
    by_members = bool(modules) and not any(module.name for module in modules) and has_symbols(problem.g)
    return [
        Region(module_title(module, problem), module.g, f"module {k}")
        for k, module in enumerate(modules)
        if module.name or by_members
    ]
