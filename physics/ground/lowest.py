"""Which states are carried to find a chain's lowest levels, for fields along z and -1 < Δ ≤ 1. J is 1.

Among free fermions, tier ν of the sector with M down spins has a state for each partition of ν: its parts are added to
the largest of j = 1 … M. The next tier is opened while this one has a level among the lowest. That this finds them
all is not proved.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations
from typing import NamedTuple

import numpy as np

from physics.ground.excited import Carried, Way, carried
from physics.ground.magnons import ground_count
from physics.ground.magnons import lowest as lowest_state
from physics.ground.waves import Walls
from physics.numerics.errors import UnsolvedError
from physics.numerics.stepping import LostPathError
from physics.numerics.threads import Progress

_SWINGS = (1, 0.4, -0.7, 0.15)  # a way may permute a tier's states, so all of them take the same one
# Towards Δ = -1 a wide way goes round places where low levels meet high ones, and so exchanges them.
_NARROW_BELOW, _NARROW_SWINGS = -0.5, (0.15, 0.05, -0.1, 0.02)
PROMISED = 1e-9  # a level's largest error
_SAME = 1e-7  # states whose marks agree so far are one


class Found(NamedTuple):
    """A level, with its number of down spins."""

    level: Carried
    down_spins: int


def _partitions(total: int, largest: int, most_parts: int) -> Iterator[tuple[int, ...]]:
    if total == 0:
        yield ()
    for first in range(min(total, largest), 0, -1) if most_parts else ():
        yield from ((first, *rest) for rest in _partitions(total - first, first, most_parts - 1))


def _are_alike(first: Carried, second: Carried) -> bool:
    if first.swing == second.swing and np.abs(first.earlier_marks - second.earlier_marks).max() > _SAME:
        return False
    return bool(np.abs(first.marks - second.marks).max() < _SAME)


def _is_the_lowest(chain: Walls, count: int, level: Carried) -> bool:
    """Return whether no lower state has so many down spins. That one is found from real equations, along no way."""
    state = lowest_state(*chain, count)
    return state is None or level.energy <= state.magnons.energy + state.error + _SAME


def _tier(chain: Walls, count: int, tier: int, known: list[Carried]) -> list[Carried]:
    """Return a tier's levels. None may be another's, or one that is `known` in this sector."""
    if 2 * count > chain.L:  # the roots are those of the fewer spins
        chain = chain._replace(fields=(-chain.fields[0], -chain.fields[1]))
        count = chain.L - count
    sets = []
    for parts in _partitions(tier, chain.L - count, count):
        sets.append(np.arange(1, count + 1) + np.append(parts, np.zeros(count - len(parts)))[::-1].astype(int))
    for swing in _NARROW_SWINGS if chain.anisotropy < _NARROW_BELOW else _SWINGS:
        with suppress(LostPathError, np.linalg.LinAlgError):
            levels = [carried(Way(chain, swing), numbers) for numbers in sets]
            pairs = [*combinations(levels, 2), *((level, other) for level in levels for other in known)]
            are_sound = all(level.error < PROMISED for level in levels) and not any(_are_alike(*pair) for pair in pairs)
            if are_sound and (tier > 0 or _is_the_lowest(chain, count, levels[0])):
                return levels
    raise UnsolvedError(
        "Some low levels could not be followed from free fermions. Slightly different couplings may do."
    )


def lowest_found(chain: Walls, wanted: int, progress: Progress) -> list[Found]:
    """Return so many of the lowest levels, in rising order."""
    found: list[Found] = []
    lowest: dict[tuple[int, int], float] = {}  # of each tier that was opened, by its count and its number
    waiting: set[tuple[int, int]] = set()  # those whose neighbours were not

    def open_tier(count: int, tier: int) -> None:
        if 0 <= count <= chain.L and (count, tier) not in lowest:
            levels = _tier(chain, count, tier, [each.level for each in found if each.down_spins == count])
            found.extend(Found(level, count) for level in levels)
            found.sort(key=lambda each: each.level.energy)
            lowest[count, tier] = min((level.energy for level in levels), default=np.inf)
            waiting.update([(count, tier)] if levels else [])

    open_tier(ground_count(*chain), 0)
    while waiting:
        count, tier = min(waiting, key=lambda key: lowest[key])
        if len(found) >= wanted and lowest[count, tier] > found[wanted - 1].level.energy + PROMISED:
            break
        progress(min(sum(each.level.energy <= lowest[count, tier] for each in found) / wanted, 1))
        waiting.remove((count, tier))
        open_tier(count, tier + 1)
        for neighbour in (count - 1, count + 1) if tier == 0 else ():
            open_tier(neighbour, 0)
    return found[:wanted]
