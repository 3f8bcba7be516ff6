"""Which method finds a chain's ground state, and how far each one reaches."""

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy.linalg

from physics.ground.circle import Circle, best_edges, ground_circle
from physics.ground.ends import EDGE_PROMISE, Ends
from physics.ground.magnons import ground_count, lowest
from physics.ground.newton import Lowest
from physics.ground.thresholds import ends_along_z, energy_along_z
from physics.ground.tilted import Tilted
from physics.models.chain import XXZ
from physics.models.checks import MAX_SPINS
from physics.numerics.precision import Array

MAX_TILTED_SITES = 500

_NEGLIGIBLE = 1e-10  # a field this weak moves no level by more, and is counted in the error
_DEGENERATE = 1e-6  # the end spins of levels that are so close may be those of a mixture
_FERROMAGNETIC = -1 + 1e-14  # nearer to -1, doubles cannot tell the roots apart
_ATTRACTION = 2.0  # up to this L·|Δ| the zeros can be followed in doubles at Δ < 0
_STRINGS = -0.5  # below this Δ, a wall may bind strings


@dataclass(frozen=True)
class FoundGround:
    """A ground state in units of |J|. Its roots or its zeros are given by their energies Λ.

    `spin` is the total along the fields' common axis, if they have one. `edges` and `zeros` work theirs out on demand.
    """

    energy: float
    error: float
    edges: Callable[[], Ends]
    spin: float | None = None
    roots: Array | None = None
    zeros: Callable[[], Array] | None = None


def _staggered(L: int, *, is_turned: bool) -> Array:
    """Return the signs that the two ends' x, y and z take, if every other spin is turned about z."""
    last = -1 if is_turned and L % 2 == 0 else 1
    return np.array([[1.0, 1, 1], [last, last, 1]])


class Standard(NamedTuple):
    """The same chain with J = 1, and a row for each field.

    Turning every other spin about z changes the signs of J and Δ. `turned` is what that has done to the last spin.
    """

    L: int
    anisotropy: float
    fields: Array
    turned: Array

    @classmethod
    def of(cls, chain: XXZ) -> "Standard":
        turned = _staggered(chain.L, is_turned=chain.J < 0)
        fields = turned * np.real([chain.left, chain.right]) / abs(chain.J)
        return cls(chain.L, math.copysign(1, chain.J) * chain.anisotropy, fields, turned)


class Axis(NamedTuple):
    """The direction of the conserved spin at each end, the fields along it, and the size of what is left of them."""

    directions: Array
    fields: tuple[float, float]
    left_over: float


def common_axis(chain: Standard) -> Axis | None:
    """Return the axis of both fields, if they lie along z, or along any one line in an isotropic chain."""
    candidates = [np.array([[0.0, 0, 1], [0, 0, 1]])]
    if abs(chain.anisotropy) == 1 and chain.fields.any():
        staggered = _staggered(chain.L, is_turned=chain.anisotropy < 0)
        strongest = max(staggered * chain.fields, key=np.linalg.norm)
        candidates.append(staggered * strongest / np.linalg.norm(strongest))
    for directions in candidates:
        along = (chain.fields * directions).sum(axis=1)
        left_over = np.linalg.norm(chain.fields - along[:, None] * directions, axis=1).sum()
        if left_over < _NEGLIGIBLE:
            return Axis(directions, (float(along[0]), float(along[1])), float(left_over))
    return None


def _cost_of_a_flip(L: int, anisotropy: float, fields: tuple[float, float]) -> float:
    """Return the least energy that one down spin adds to a chain of up spins."""
    diagonal = np.full(L, -4 * anisotropy)
    diagonal[0] += 2 * (anisotropy - fields[0])
    diagonal[-1] += 2 * (anisotropy - fields[1])
    return float(scipy.linalg.eigvalsh_tridiagonal(diagonal, np.full(L - 1, -2.0), select="i", select_range=(0, 0))[0])


def _tipping(chain: Standard, axis: Axis, spin: float, energy: float) -> float:
    """Return how far what is left over of the fields may tip an end spin. It mixes in the two next Sᶻ."""
    most = 4 * axis.left_over  # over the gap, by first-order perturbation theory
    if most / _DEGENERATE < EDGE_PROMISE:
        return most / _DEGENERATE
    others = [_conserving(chain, axis, other) for other in (spin - 1, spin + 1) if abs(other) <= chain.L / 2]
    gap = min(0 if other is None else abs(other.energy - energy) for other in others)
    return most / max(gap, _DEGENERATE)


def _polarised_edges(chain: Standard, axis: Axis, way: int, energy: float) -> Ends:
    return Ends(way * axis.directions * chain.turned, _tipping(chain, axis, way * chain.L / 2, energy))


def _conserving_edges(chain: Standard, axis: Axis, spin: float, found: Lowest) -> Ends:
    along, error = ends_along_z(found)
    tipping = _tipping(chain, axis, spin, found.magnons.energy)
    return Ends(along[:, None] * axis.directions * chain.turned, error + tipping)


def _polarised(chain: Standard, axis: Axis, way: int, error: float = 0) -> FoundGround:
    """Return the state with all spins along the axis, or all against it."""
    terms = np.array([(chain.L - 1) * chain.anisotropy, way * axis.fields[0], way * axis.fields[1]])
    error += axis.left_over + 2 * sys.float_info.epsilon * np.abs(terms).sum()
    energy = float(terms.sum())
    return FoundGround(
        energy, error, partial(_polarised_edges, chain, axis, way, energy), way * chain.L / 2, np.empty(0)
    )


def _ferromagnet(chain: Standard, axis: Axis) -> FoundGround | None:
    """Return the ground state at Δ ≤ -1, if it is polarised. It is so just where no single flip lowers the energy."""
    way = 1 if sum(axis.fields) <= 0 else -1
    cost = _cost_of_a_flip(chain.L, chain.anisotropy, (way * axis.fields[0], way * axis.fields[1]))
    # Where the cost is 0 to within rounding, as in the kink chain, every flip might gain so much.
    error = chain.L * (max(-cost, 0) + max(chain.anisotropy + 1, 0))
    return _polarised(chain, axis, way, error) if error < _NEGLIGIBLE else None


def _conserving(chain: Standard, axis: Axis, spin: float | None) -> FoundGround | None:
    if spin is not None and abs(spin) == chain.L / 2:
        return _polarised(chain, axis, int(np.sign(spin)))
    if chain.anisotropy < _FERROMAGNETIC:
        return _ferromagnet(chain, axis) if spin is None else None
    count = ground_count(chain.L, chain.anisotropy, axis.fields) if spin is None else round(chain.L / 2 - spin)
    if (found := lowest(chain.L, chain.anisotropy, axis.fields, count)) is None:
        return None
    edges = partial(_conserving_edges, chain, axis, chain.L / 2 - count, found)
    roots = -4 * found.magnons.depths
    energy, error = energy_along_z(found)
    return FoundGround(energy, error + axis.left_over, edges, chain.L / 2 - count, roots)


def _tilted_edges(circle: Circle, directions: Array, handedness: float, turned: Array) -> Ends:
    """Return ⟨σ⟩ at both ends in x, y and z. The `directions` are those of the fields across z, as x + iy."""
    spins, error = best_edges(circle)
    radial, sideways, along = spins.T
    across = directions * (radial + 1j * handedness * sideways)
    return Ends(np.column_stack([across.real, across.imag, along]) * turned, math.sqrt(2) * error)


def _zero_energies(circle: Circle) -> Array:
    return np.asarray(2 * circle.zeros() - 4 * circle.chain.anisotropy)


def _tilted(chain: Standard) -> FoundGround | None:
    parity = _staggered(chain.L, is_turned=True)[:, 0]
    across = parity * (chain.fields[:, 0] + 1j * chain.fields[:, 1])
    bearings = np.angle(np.where(across == 0, across[::-1], across))  # a field along z takes the other's
    angle = float(np.angle(np.exp(1j * (bearings[1] - bearings[0]))))
    # The mirror image in y has the same energy, so only the angle's size counts.
    circle = ground_circle(Tilted(chain.L, chain.anisotropy, chain.fields[:, 2], np.abs(across), abs(angle)))
    if circle is None:
        return None
    edges = partial(_tilted_edges, circle, parity * np.exp(1j * bearings), math.copysign(1, angle), chain.turned)
    return FoundGround(circle.energy, circle.error, edges, zeros=partial(_zero_energies, circle))


def _longest_tilted(anisotropy: float) -> float:
    if anisotropy <= _STRINGS:
        return 0
    if anisotropy < 0:
        return _ATTRACTION / -anisotropy
    if anisotropy <= 1:
        return np.inf
    # Beyond two correlation lengths the two Néel states barely mix, and a path may leave the lower for the upper.
    return math.exp(min(np.pi**2 / (2 * math.acosh(anisotropy)), 100)) / 4


def reach(chain: Standard, spin: float | None = None) -> int:
    """Return the largest L for which there is a method of long chains, at these couplings. It is 0 if there is none."""
    axis = common_axis(chain)
    if axis is None:
        return int(min(_longest_tilted(chain.anisotropy), MAX_TILTED_SITES))
    if chain.anisotropy < _FERROMAGNETIC and _conserving(chain, axis, spin) is None:
        return 0
    return MAX_SPINS


def find(chain: Standard, spin: float | None) -> FoundGround | None:
    """Return the ground state, or the lowest with this spin along the fields, or None if it is not found."""
    if (axis := common_axis(chain)) is not None:
        return _conserving(chain, axis, spin)
    return _tilted(chain) if reach(chain) >= chain.L else None
