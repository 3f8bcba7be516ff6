"""A chain with fields in any direction, and the way to its ground state from one with fields along z. J is 1."""

import math
from typing import NamedTuple

import numpy as np

from physics.ground.equations import Magnons
from physics.ground.following import CouplingPath, Solution, corrected, follow
from physics.ground.magnons import ground_count, ideal_count, lowest
from physics.ground.zeros import Couplings, log_products, not_zero, outer_roots
from physics.numerics.polynomials import zeros_by_aberth
from physics.numerics.precision import Array
from physics.numerics.stepping import LostPathError

_SAFE_ANGLE = 2.5  # levels have been seen to cross only at an angle of π
_OFFSET = np.array([0.05, 0.03])  # of the fields along z at the start. It fades as they are tilted.
_FIRST_ACROSS = (1e-4, 1e-6, 1e-8)  # squared. At 0 itself two of the equations' points coincide.
_SWING = 0.25  # radians
_NEARLY = 0.01  # an angle so near to π, or fields across z so weak, may leave two levels all but degenerate
_WIDE_OFFSET = 5  # times the usual one


class Approach(NamedTuple):
    """A way from fields along z to tilted ones.

    After a correction as small as the `accuracy`, the zeros are good enough to go on from. One that `starts_far`
    begins well away from where two Sᶻ tie, even if the fields are strong.
    """

    accuracy: float
    starts_far: bool


# The second is slower. It is for two levels so close that their zeros differ by less than the first can see.
APPROACHES = (Approach(accuracy=1e-3, starts_far=False), Approach(accuracy=1e-5, starts_far=True))


class Tilted(NamedTuple):
    """A chain by each field's parts `along` and `across` z, and the `angle` between the two across.

    The angle is counted from the direction in which the ground state has no nodes: parallel for odd L, else opposed.
    """

    L: int
    anisotropy: complex
    along: Array
    across: Array
    angle: complex

    @property
    def parity(self) -> int:
        return 1 if self.L % 2 else -1

    @property
    def field_unit(self) -> float:
        """Weak fields get a nudge in proportion."""
        return float(min(np.hypot(self.along, self.across).max(), 1))

    @property
    def may_be_degenerate(self) -> bool:
        """Whether another level might lie too near to the ground state to show on a circle."""
        is_frustrated = self.across.all() and np.pi - self.angle.real < _NEARLY
        return bool(is_frustrated or self.across.max() < _NEARLY or abs(self.anisotropy) > 1)

    def couplings(self) -> Couplings:
        K = self.parity * self.across.prod() * np.cos(self.angle)
        return Couplings(self.anisotropy, self.along + 0j, self.across**2 + 0j, K)

    def nudged(self, t: complex) -> "Tilted":
        """Return a chain nearby. For t > 0 both fields are tilted and the angle is below π, so no levels cross.

        The direction is arbitrary, but has no symmetry. Δ moves less on a long chain, whose τ changes as e^(L·Δ).
        """
        inwards = 1 if self.anisotropy.real < 0.75 or self.anisotropy.real > 1 else -1
        return Tilted(
            self.L,
            self.anisotropy + inwards * t * min(1, 20 / self.L),
            self.along + t * self.field_unit * np.array([0.71, -0.43]),
            self.across + t * self.field_unit * np.array([1.37, 0.59]),
            self.angle - t * 0.83 * (1 if self.angle.real > 1 else -1),
        )


def _zeros_along_z(magnons: Magnons) -> Array:
    """Return all of τ's zeros but x = 2Δ, from the T-Q relation.

    With x = z + 1/z, τ is (φ(z) + φ(1/z))/Π(x + 2·cos k), where φ has a factor for each wall and two for each root.
    """
    L = int(magnons.L)
    anisotropy = magnons.anisotropy
    count = magnons.count
    waves = np.concatenate([np.exp(1j * magnons.waves), magnons.bound.u])
    cosines = (waves + 1 / waves) / 2
    shifted = 2 * anisotropy + np.concatenate([waves, 1 / waves])

    def term(z: Array) -> tuple[Array, Array]:
        """Return log φ and its derivative."""
        factors = not_zero(z[:, None] - np.concatenate([shifted, -magnons.walls, [1 / anisotropy]]))
        logarithm = (L - count) * np.log(z) + log_products(factors) - np.log(z**2 - 1)
        return logarithm, (L - count) / z + (1 / factors).sum(axis=1) - 2 * z / (z**2 - 1)

    def log_slope(x: Array) -> Array:
        z = outer_roots(x)
        outer, outer_slope = term(z)
        inner, inner_slope = term(1 / z)
        largest = np.maximum(outer.real, inner.real)
        outer = np.exp(outer - largest)
        inner = np.exp(inner - largest)
        by_z = (outer * outer_slope - inner * inner_slope / z**2) / (outer + inner)
        return np.asarray(by_z / (1 - z**-2) - (1 / (x[:, None] + 2 * cosines)).sum(axis=1))

    spare = 1.5 * np.exp(1j * np.arange(1, L - 2 * count + 1))
    z = np.concatenate([[anisotropy], shifted, spare])  # roughly where they lie
    return zeros_by_aberth(log_slope, (z + 1 / z) * (1 + 1e-4j))


def _offset(L: int, anisotropy: float, along: Array, approach: Approach) -> Array:
    """Return a change of the fields along z that leads away from where two Sᶻ tie, and makes the walls unlike."""
    fields = (along[0], along[1])
    count = ground_count(L, anisotropy, fields)
    if anisotropy < 1:
        way = 1 if ideal_count(L, anisotropy, fields) < count else -1
    else:
        way = np.sign(along.sum()) * (-1 if 2 * count == L else 1)
    offset = way * (_OFFSET if way * (along[0] - along[1]) > 0 else _OFFSET[::-1])
    if not approach.starts_far:
        return np.asarray(offset)
    # The sectors feel only arctan h, which a small change of a strong field hardly moves. So that is what is changed,
    # unless it would make the field stronger still.
    wide = _WIDE_OFFSET * offset
    return np.asarray(np.where(wide * along < 0, np.tan(np.arctan(along) + wide) - along, wide))


def _tilted_slightly(path: CouplingPath, anisotropy: float, L: int, accuracy: float) -> tuple[float, Solution]:
    """Return the first place on a path that leads away from fields along z, and the zeros there."""
    left, right = path(-np.inf).along.real
    found = lowest(L, anisotropy, (left, right), ground_count(L, anisotropy, (left, right)))
    if found is None:
        raise LostPathError
    x = _zeros_along_z(found.magnons)
    for across in _FIRST_ACROSS:
        place = math.log(across / max(np.abs(path(0).across).max(), 0.1))
        log_value = np.log((anisotropy**2 - 1) * path(place).K / anisotropy)
        last = 2 * anisotropy - np.exp(log_value - log_products(2 * anisotropy - x))
        if begun := corrected(path(place), np.append(x, last), accuracy):
            return place, begun
    raise LostPathError


def arrival(chain: Tilted, approach: Approach) -> Solution:
    """Return the level that the ground state leads to, in a real chain that is not singular.

    Both paths swing a little into complex couplings, since on a real one two zeros may collide.
    """
    anisotropy = chain.anisotropy.real
    offset = _offset(chain.L, anisotropy, chain.along, approach)
    angle = min(chain.angle.real, _SAFE_ANGLE)
    full = chain._replace(angle=angle).couplings()

    def tilting(place: float) -> Couplings:
        share = math.exp(place) * np.exp(-1j * _SWING * math.tanh(place))
        return Couplings(anisotropy, full.along + (1 - share) * offset, share * full.across, share * full.K)

    def turning(place: float) -> Couplings:
        """Each step covers a share of the way to π, so that none can skip a near crossing there."""
        short_of_pi = (np.pi - angle) * np.exp(-place - 1j * _SWING * min(last, 1) * math.sin(np.pi * place / last))
        return chain._replace(angle=np.pi - short_of_pi).couplings()

    first, solution = _tilted_slightly(tilting, anisotropy, chain.L, approach.accuracy)
    (solution,) = follow(tilting, solution, [first, 0], first_step=0.5, accuracy=approach.accuracy)
    if angle < chain.angle.real:
        last = math.log((np.pi - angle) / (np.pi - chain.angle.real))
        (solution,) = follow(turning, solution, [0, last], first_step=0.2, accuracy=approach.accuracy)
    return solution
