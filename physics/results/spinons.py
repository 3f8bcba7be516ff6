"""A critical chain's states of two spinons: the ground state with one root fewer, and two holes among its numbers."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from physics.ground.endless import sound_speed
from physics.ground.magnons import ground_count, ideal_count
from physics.ground.waves import Walls, allowed_numbers, free_waves, hole_wave_number
from physics.models.branches import conserves_spin
from physics.models.chain import XXZ
from physics.models.checks import first_items, is_integer
from physics.numerics.errors import UnsolvedError
from physics.numerics.precision import Array
from physics.numerics.threads import Progress, silent
from physics.results.ground import require_hermitian_chain
from physics.results.levels import MAX_LEVEL_SITES, BetheState, state_of_waves, walls_of, wave_rapidities

_HOLE_PLACES = 16  # of a long chain's L/2 + 1. Their 120 pairs show the continuum, and can be told apart.
MAX_SPINON_PAIRS = math.comb(_HOLE_PLACES, 2)
_FEWEST_SPINS = 4


class SpinonPair(NamedTuple):
    """A state with two `holes` among its quantum numbers, which have these `momenta` and `hole_rapidities`."""

    state: BetheState
    holes: tuple[int, int]
    momenta: tuple[float, float]
    hole_rapidities: Array


@dataclass(frozen=True)
class Spinons:
    """Some `pairs` above a chain's `ground_energy`, of which some more are `unsolved`.

    If the chain `is_flipped`, the roots are those of its up spins.
    """

    model: XXZ
    ground_energy: float
    is_flipped: bool
    pairs: list[SpinonPair]
    unsolved: int


def speed_of(chain: XXZ) -> float:
    """Return the speed of sound v of a chain with -1 < Δ ≤ 1."""
    return chain.unit * sound_speed(walls_of(chain).anisotropy)


def continuum_bounds(chain: XXZ, momenta: Array) -> tuple[Array, Array]:
    """Return the least and the most energy of two spinons in the endless chain, by their total momentum."""
    return speed_of(chain) * np.sin(momenta), 2 * speed_of(chain) * np.sin(momenta / 2)


def _flipped(chain: XXZ) -> XXZ:
    return replace(chain, left=tuple(np.negative(chain.left)), right=tuple(np.negative(chain.right)))


def _room(walls: Walls) -> float | None:
    """Return how many more roots the chain could take than its ground state has, or None if not all are free waves."""
    count = ground_count(*walls)
    allowed = allowed_numbers(walls, count)
    if 1 not in allowed or count not in allowed:
        return None
    return ideal_count(*walls) - count if walls.anisotropy < 1 else walls.L / 2 - count


def chain_of_waves(chain: XXZ) -> XXZ | None:
    """Return the chain or its flipped image, whichever has a ground state of free waves with more room above it."""
    rooms = {each: room for each in (chain, _flipped(chain)) if (room := _room(walls_of(each))) is not None}
    return max(rooms, key=lambda each: rooms[each], default=None)


def has_spinons(chain: XXZ) -> bool:
    """Return whether a chain's Δ is one at which its states of two spinons are found."""
    return 0 <= walls_of(chain).anisotropy <= 1


def _checked(chain: XXZ) -> XXZ:
    require_hermitian_chain(chain, "the spinons")
    if not conserves_spin(chain):
        raise ValueError("The spinons need both fields along z.")
    if not has_spinons(chain):
        span = "0 to 1" if chain.J > 0 else "-1 to 0"
        raise ValueError(f"anisotropy must be from {span} for the spinons, got {chain.anisotropy}.")
    if not _FEWEST_SPINS <= chain.L <= MAX_LEVEL_SITES:
        raise ValueError(f"L must be from {_FEWEST_SPINS} to {MAX_LEVEL_SITES} for the spinons, got {chain.L}.")
    if (own := chain_of_waves(chain)) is None:
        raise ValueError("These fields bind a root to a wall, and the spinons need free waves. Take weaker fields.")
    return own


def _hole_places(last: int, holes: Iterable[int] | None) -> list[int]:
    if holes is None:
        return list(np.unique(np.linspace(1, last, _HOLE_PLACES).round().astype(int)).tolist())
    given = first_items(holes, 3)
    if len(given) != 2 or not all(is_integer(j) and 1 <= j <= last for j in given) or given[0] == given[1]:
        raise ValueError(f"holes must be two different whole numbers from 1 to {last}, got {holes!r:.60}.")
    return sorted(given)


def _pair(chain: XXZ, last: int, holes: tuple[int, int]) -> SpinonPair | None:
    walls = walls_of(chain)
    numbers = [j for j in range(1, last + 1) if j not in holes]
    if (k := free_waves(walls, np.array(numbers, dtype=int))) is None:
        return None
    end = last - math.acos(walls.anisotropy) / (2 * math.pi)  # the j at which a spinon is at rest, with free ends
    first, second = (math.pi * abs(end - j) / chain.L for j in holes)
    places = wave_rapidities(chain, np.array([hole_wave_number(walls, k, j) for j in holes]))
    return SpinonPair(state_of_waves(chain, numbers, k), holes, (first, second), places)


def two_spinons(chain: XXZ, progress: Progress = silent, holes: Iterable[int] | None = None) -> Spinons:
    """Return the state with two `holes`, or else those with holes at up to 16 evenly spread quantum numbers."""
    own = _checked(chain)
    walls = walls_of(own)
    count = ground_count(*walls)
    sea = free_waves(walls, np.arange(1, count + 1))
    if sea is None:
        raise UnsolvedError("The ground state's roots did not settle.")
    ground_energy = state_of_waves(own, list(range(1, count + 1)), sea).energy
    wanted = list(combinations(_hole_places(count + 1, holes), 2))
    pairs = []
    for done, own_holes in enumerate(wanted):
        progress(done / len(wanted))
        if (pair := _pair(own, count + 1, own_holes)) is not None:
            pairs.append(pair)
    if not pairs:
        raise UnsolvedError("The roots with these holes did not settle.")
    return Spinons(chain, ground_energy, own is not chain, pairs, len(wanted) - len(pairs))
