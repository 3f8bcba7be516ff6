"""What kind of roots a state has, and the quantum numbers of free waves. docs/model.md has the rule and its limits."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from physics.bethe.problem import Problem
from physics.bethe.sectors import Sector, sector_points
from physics.models.chain import XXZ
from physics.models.process import Model
from physics.models.rapidities import scattering_factor, wall_factor
from physics.numerics.precision import Array, working_precision

_DEPTH, _BITS = 120, 512  # a nudge that no double can tell, even under a square root
_AT_REST = 1e-5  # of p or |J|. A root at infinite rapidity has been seen to keep Λ = 2e-7.
_FREE = 1e-6  # in log|z|
_BOUND = 1 / 3  # of |S|, or of a wall's reflection. For the Heisenberg chain, 1/4 to 0.9 give the same groups.
_SAME = 1e-9
_WHOLE = 1e-5


@dataclass(frozen=True)
class RootGroup:
    """Some of a state's roots that belong together. `State.pattern` has each root in one such group.

    Attributes
    ----------
    kind
        "wave" is one free wave, "string" several roots that are bound to each other, and "wall" one or several that are
        bound to a wall. "infinite" is a root at infinite rapidity, Λ = 0. "other" is a root that fits no pattern.
    roots
        Their indices among the state's, from one end of a string to the other, or from the wall on.
    looseness
        The largest |S| or reflection amplitude that binds them: 0 in an exact string, and at most 1/3.
    wall
        The boundary point b, a value of z, that they are bound to.

    Examples
    --------
    >>> from physics import XXZ, solve
    >>> [(group.kind, group.roots) for group in solve(XXZ(L=4, J=1, anisotropy=1))[7].pattern]
    [('string', (0, 1))]
    """

    kind: str
    roots: tuple[int, ...]
    looseness: float = 0.0
    wall: complex | None = None


class Pattern(NamedTuple):
    """A state's groups, and each free wave's quantum number by its index, if they have any."""

    groups: tuple[RootGroup, ...]
    quantum_numbers: dict[int, int] | None


@lru_cache(maxsize=64)
def wall_points(problem: Problem, sector: Sector) -> tuple[complex, ...] | None:
    """Return a sector's four boundary points as values of z, or None where roots follow no pattern."""
    if sector.name == "inhomogeneous" or not problem.model.has_finite_roots:
        return None
    with working_precision(_BITS):
        r = problem.root_of_t(_DEPTH)
        return tuple(complex(omega / r) for omega in sector_points(problem.point(_DEPTH), sector))


def anisotropy_of(model: Model | XXZ) -> float:
    """Return Δ. A process has that of its spin chain."""
    return model.anisotropy if isinstance(model, XXZ) else (model.p + model.q) / (2 * (model.p * model.q) ** 0.5)


def _without_inverse_pairs(walls: tuple[complex, ...]) -> list[complex]:
    """Return the points that are left in the equations. Two with b·b′ = 1 cancel."""
    left = list(walls)
    for first, second in combinations(walls, 2):
        if first in left and second in left and abs(first * second - 1) < _SAME < abs(first - second):
            left.remove(first)
            left.remove(second)
    return left


# An end is a root's index and the power of its z, ±1. A wall's is its index after those of the roots, and 0.
_End = tuple[int, int]


def _bonds(
    z: dict[int, complex], is_free: Array, anisotropy: float, walls: dict[int, complex]
) -> list[tuple[float, _End, _End]]:
    """Return each pair of ends that may be bound, with its looseness, the tightest first."""
    bonds = []
    for j, l in combinations(z, 2):
        for ways in () if is_free[j] and is_free[l] else product((1, -1), repeat=2):
            first, second = z[j] ** ways[0], z[l] ** ways[1]
            zero = abs(first + second - 2 * anisotropy)
            pole = abs(first + second - 2 * anisotropy * first * second)
            if zero < _BOUND * pole and max(abs(first), abs(second)) > 1 + _FREE:
                bonds.append((zero / pole, (j, ways[0]), (l, ways[1])))
    for j, (index, b) in product(z, walls.items()):
        if not is_free[j] and abs(z[j] - b) < _BOUND * abs(1 - b * z[j]):
            bonds.append((abs(z[j] - b) / abs(1 - b * z[j]), (j, 1), (index, 0)))
    return sorted(bonds)


def _chains(
    members: list[int], walls: dict[int, complex], bonds: list[tuple[float, _End, _End]]
) -> list[tuple[list[int], float]]:
    """Return the members as chains, with their looseness. Each end binds once, and a chain has one wall at most."""
    chain_of = {member: [member] for member in [*members, *walls]}
    looseness = dict.fromkeys(chain_of, 0.0)
    used: set[_End] = set()
    for loose, first, second in bonds:
        one, other = chain_of[first[0]], chain_of[second[0]]
        if one is other or {first, second} & used or len(walls.keys() & {*one, *other}) > 1:
            continue
        used |= {first, second}
        joined = (one if one[-1] == first[0] else one[::-1]) + (other if other[0] == second[0] else other[::-1])
        for member in joined:
            chain_of[member], looseness[member] = joined, loose
    return [
        (chain, looseness[member]) for member, chain in chain_of.items() if member == min(chain) and member in members
    ]


def _wall_phases(k: Array, walls: list[complex]) -> Array:
    """Return half of the phase that waves gain at the walls. Conjugate points are taken together."""
    a = np.tan(k / 2)
    total = np.zeros(len(k))
    while walls:
        b = walls.pop()
        partner = next((each for each in walls if abs(each - b.conjugate()) < _SAME * abs(b)), None)
        if abs(b.imag) <= _SAME * abs(b):
            total += np.angle(wall_factor(b.real, a))
        elif partner is not None:
            walls.remove(partner)
            total += np.arctan2((1 - abs(b) ** 2) * np.sin(k), (1 + abs(b) ** 2) * np.cos(k) - 2 * b.real)
        else:
            total += (np.angle(wall_factor(b, a)) - np.angle(wall_factor(b, -a))) / 2
    return total


def _quantum_numbers(L: int, anisotropy: float, walls: list[complex], z: Array) -> list[int] | None:
    """Return each free wave's j, if all are whole. It has ground-state.md's signs, in which z = -e^(ik)."""
    sign = 1 if anisotropy <= -1 else -1
    anisotropy *= -sign
    k = np.abs(np.angle(sign * z))
    a = np.tan(k / 2)
    phases = L * k + _wall_phases(k, [sign * b for b in walls])
    if anisotropy:  # free fermions do not scatter
        direct = scattering_factor(anisotropy, a[:, None], a)
        reflected = scattering_factor(anisotropy, a[:, None], -a)
        phases -= np.angle(direct * reflected).sum(axis=1, where=~np.eye(len(a), dtype=bool))
    j = phases / np.pi
    return [round(each) for each in j] if (np.abs(j - j.round()) < _WHOLE).all() else None


def pattern_of(model: Model | XXZ, points: tuple[complex, ...] | None, roots: Array, root_energies: Array) -> Pattern:
    """Return the pattern of a state's roots, between a sector's `wall_points`."""
    if points is None:
        return Pattern(tuple(RootGroup("other", (j,)) for j in range(len(roots))), None)
    anisotropy = anisotropy_of(model)
    at_rest = np.abs(root_energies) < _AT_REST * model.unit
    is_free = np.abs(np.log(np.abs(roots))) < _FREE
    z = {j: complex(root) for j, root in enumerate(roots) if np.isfinite(root) and not at_rest[j]}
    active = _without_inverse_pairs(points)
    walls = dict(enumerate((b for b in active if abs(b) > 1 + _SAME), len(roots)))
    groups = [RootGroup("infinite" if at_rest[j] else "other", (j,)) for j in range(len(roots)) if j not in z]
    for chain, looseness in _chains(list(z), walls, _bonds(z, is_free, anisotropy, walls)):
        first, *others = sorted([chain, chain[::-1]], key=lambda way: (way[0] not in walls, way[0]))[0]
        if first in walls:
            groups.append(RootGroup("wall", tuple(others), looseness, walls[first]))
        elif others:
            groups.append(RootGroup("string", (first, *others), looseness))
        else:
            groups.append(RootGroup("wave" if is_free[first] else "other", (first,)))
    numbers = None
    if all(group.kind in ("wave", "infinite") for group in groups):
        numbers = _quantum_numbers(model.L, anisotropy, active, roots[list(z)])
    groups.sort(key=lambda group: min(group.roots))
    return Pattern(tuple(groups), None if numbers is None else dict(zip(z, numbers, strict=True)))
