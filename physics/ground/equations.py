"""The Bethe equations of a chain with fields along z, in the form that suits the lowest state of each Sᶻ.

J is 1. A magnon is a down spin with the wave number k, and adds -4·(cos k + Δ) to the energy. A wall has b = hᶻ - Δ.
These are the equations of docs/derivations.md, section 4, with two boundary points cancelled.

A free root has a real k and a whole quantum number j:

    L·k + Σ_walls arg(e^{ik/2} - b·e^{-ik/2}) - Σ_others Φ(k, k′) = π·j

A bound root has a real u = e^{-ik} with |u| > 1. With t(u, k′) = (u + 2Δ + e^{ik′})·(u + 2Δ + e^{-ik′}), M roots obey

    u^(2L - 2M)·Π_walls (u - b)·Π_others t(u, k′) = the same products at 1/u

So it lies exponentially near to a zero of the left side: to b, or to -2Δ - 1/u′ if it hangs on another bound root u′.
Its unknown is σ in |u| - 1 = (|zero| - 1)·tanh σ, which gives that distance with no subtraction.
"""

import sys
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from physics.numerics.precision import Array

ROUNDING = 8 * sys.float_info.epsilon  # of a sum, beside the size of its terms

_TINY = 1e-300  # keeps a logarithm or a quotient finite where a factor is exactly 0


class Anchor(NamedTuple):
    """What a bound root belongs to. One that `hangs` on the root before it is in a string.

    One that is pushed `outside` its zero by the other wall has coth σ for tanh σ.
    """

    wall: int
    hangs: bool = False
    outside: bool = False


class Bound(NamedTuple):
    """The bound roots' u, and the logarithms of their distances from their zeros.

    The derivatives of each have a column for each σ, and then one for each field.
    """

    u: Array
    log_distance: Array
    u_slopes: Array
    log_distance_slopes: Array


@dataclass(frozen=True)
class Magnons:
    """The roots of one state: the free ones' k as rising `waves`, and the bound ones' σ."""

    L: float  # it is whole, except on the way from a longer chain
    anisotropy: float
    fields: tuple[float, float]
    waves: Array
    sigmas: Array
    anchors: tuple[Anchor, ...]

    @property
    def count(self) -> int:
        return len(self.waves) + len(self.sigmas)

    @property
    def walls(self) -> Array:
        return np.asarray(np.array(self.fields) - self.anisotropy)

    @cached_property
    def bound(self) -> Bound:
        n = len(self.sigmas)
        bound = Bound(np.zeros(n), np.zeros(n), np.zeros((n, n + 2)), np.zeros((n, n + 2)))
        for m, (anchor, sigma) in enumerate(zip(self.anchors, self.sigmas, strict=True)):
            if anchor.hangs:
                zero = -2 * self.anisotropy - 1 / bound.u[m - 1]
                zero_slopes = bound.u_slopes[m - 1] / bound.u[m - 1] ** 2
            else:
                zero = self.walls[anchor.wall]
                zero_slopes = np.eye(1, n + 2, n + anchor.wall)[0]
            reach = zero - np.sign(zero)
            way = -1 if anchor.outside else 1
            share = np.tanh(sigma) ** way
            bound.u[m] = np.sign(zero) + reach * share
            bound.u_slopes[m] = share * zero_slopes
            # The slope of the share is 1 - share², which would round to 0 for a tightly bound root.
            bound.u_slopes[m, m] += reach * way * 4 * np.exp(-2 * sigma) / (1 + way * np.exp(-2 * sigma)) ** 2
            # |1 - share| = 2/(e^{2σ} ± 1). A zero that has come inside the unit circle gives nan.
            bound.log_distance[m] = np.log(2 * (abs(zero) - 1)) - 2 * sigma - np.log1p(way * np.exp(-2 * sigma))
            bound.log_distance_slopes[m] = zero_slopes / reach
            bound.log_distance_slopes[m, m] -= 1 + share
        return bound

    @cached_property
    def depths(self) -> Array:
        """cos k + Δ for each root, the free ones first. The magnon lowers the energy by four times that."""
        u = self.bound.u
        below_one = np.concatenate([-2 * np.sin(self.waves / 2) ** 2, (u - 1) ** 2 / (2 * u)])
        return np.asarray(below_one + (1 + self.anisotropy))

    def through_depths(self, by_depths: Array) -> Array:
        """Turn rows of derivatives by each root's depth into those by each k, each σ and the two fields."""
        free = len(self.waves)
        u = self.bound.u
        by_u = by_depths[:, free:] * (1 - u**-2) / 2
        return np.hstack([by_depths[:, :free] * -np.sin(self.waves), by_u @ self.bound.u_slopes])

    @property
    def energy(self) -> float:
        return float((self.L - 1) * self.anisotropy + sum(self.fields) - 4 * self.depths.sum())

    @property
    def rounding(self) -> float:
        """What rounding may leave in the sum for the energy."""
        return float(ROUNDING * (self.L * (4 + abs(self.anisotropy)) + np.abs(self.fields).sum()))

    def moved(self, step: Array) -> "Magnons":
        """Return the roots after a step in each k and σ."""
        free = len(self.waves)
        return replace(self, waves=self.waves + step[:free], sigmas=self.sigmas + step[free:])


def free_equations(magnons: Magnons) -> tuple[Array, Array]:
    """Return what is left over in the free roots' equations, and its derivatives by each k, σ and field.

    Their quantum numbers follow without a gap on those of the roots that are bound below k = 0.
    """
    k, anisotropy, b = magnons.waves, magnons.anisotropy, magnons.walls
    own = np.arange(len(k))
    others = magnons.depths
    depth = others[own, None]
    sine = np.sin(k)[:, None]
    cosine = np.cos(k)[:, None]

    real = depth + others * (1 + 2 * anisotropy * cosine)  # Φ is the phase of real + i·imaginary
    imaginary = 2 * anisotropy * sine * others
    phases = np.arctan2(imaginary, real)
    inverse_norm = 1 / (real**2 + imaginary**2 + _TINY)
    phases[own, own] = inverse_norm[own, own] = 0
    # Between two roots that both raise the energy, Φ has gone on past ±π.
    earlier_raising = np.maximum(np.cumsum(depth < 0) - 1, 0)
    scattering = phases.sum(axis=1) + 2 * np.pi * np.sign(anisotropy) * earlier_raising

    half = k[:, None] / 2
    reflection = np.arctan2((1 + b) * np.sin(half), (1 - b) * np.cos(half)).sum(axis=1)
    wall_norm = ((1 + b) * np.sin(half)) ** 2 + ((1 - b) * np.cos(half)) ** 2
    numbers = own + 1 + np.count_nonzero(magnons.bound.u > 0)
    residual = magnons.L * k + reflection - scattering - np.pi * numbers

    slopes = magnons.through_depths(-2 * anisotropy * sine * depth * inverse_norm)
    scattering_slope = (inverse_norm * real) @ others * 2 * anisotropy * cosine[:, 0]
    scattering_slope += (inverse_norm * imaginary) @ (2 * anisotropy * others + 1) * sine[:, 0]
    slopes[own, own] = magnons.L + ((1 - b**2) / (2 * wall_norm)).sum(axis=1) - scattering_slope
    slopes[:, -2:] += sine / wall_norm
    return residual, slopes


def _log_size(values: Array) -> Array:
    return np.asarray(np.log(np.abs(values) + _TINY))


def _side(magnons: Magnons, *, inner: bool) -> tuple[Array, Array]:
    """Return the logarithm of the products' size at each bound u, or at 1/u, and its derivatives.

    The factors that are a bound root's distance from its zero are left out.
    """
    bound = magnons.bound
    free = len(magnons.waves)
    own = np.arange(len(bound.u))
    place = (1 / bound.u if inner else bound.u)[:, None]
    shifted = place + 2 * magnons.anisotropy
    cosines = np.cos(magnons.waves)
    of_waves = (shifted + cosines) ** 2 + np.sin(magnons.waves) ** 2
    with_u = shifted + bound.u
    with_inverse = shifted + 1 / bound.u
    of_walls = place - magnons.walls

    left_out = np.inf  # its reciprocal is 0, and the sum of logarithms skips it
    with_u[own, own] = with_inverse[own, own] = left_out
    for m, anchor in enumerate(magnons.anchors):
        if anchor.hangs and inner:
            with_u[m - 1, m] = left_out
        elif anchor.hangs:
            with_inverse[m, m - 1] = left_out
        elif not inner:
            of_walls[m] = left_out  # `_other_wall` has the second

    factors = np.hstack([of_waves, with_u, with_inverse, of_walls])
    logarithm = np.where(factors == left_out, 0, _log_size(factors)).sum(axis=1)
    by_place = np.hstack([2 * (shifted + cosines) / of_waves, 1 / factors[:, free:]]).sum(axis=1)
    by_u = 1 / with_u - 1 / (with_inverse * bound.u**2)
    by_u[own, own] = by_place * (-(bound.u**-2) if inner else 1)
    slopes = np.hstack([-2 * shifted * np.sin(magnons.waves) / of_waves, by_u @ bound.u_slopes])
    slopes[:, -2:] -= 1 / of_walls
    return logarithm, slopes


def _other_wall(magnons: Magnons, m: int) -> tuple[float, Array]:
    """Return log|u - b| for a root on one wall and the other wall's b, and its derivatives by each σ and field."""
    bound, anchor = magnons.bound, magnons.anchors[m]
    b = magnons.walls[anchor.wall]
    apart = magnons.fields[anchor.wall] - magnons.fields[1 - anchor.wall]
    if apart == 0:  # the two fields are then varied together
        return bound.log_distance[m], bound.log_distance_slopes[m]
    way = np.sign(b) * (1 if anchor.outside else -1)
    distance = way * np.exp(bound.log_distance[m])
    slopes = distance * bound.log_distance_slopes[m]
    slopes[-2 + anchor.wall] += 1
    slopes[-1 - anchor.wall] -= 1
    return np.log(abs(apart + distance)), slopes / (apart + distance)


def bound_equations(magnons: Magnons) -> tuple[Array, Array]:
    """Return the logarithm of each bound root's left side over its right, and its derivatives."""
    bound = magnons.bound
    free = len(magnons.waves)
    power = 2 * (magnons.L - magnons.count)
    outer, outer_slopes = _side(magnons, inner=False)
    inner, inner_slopes = _side(magnons, inner=True)
    residual = outer - inner + power * _log_size(bound.u) + bound.log_distance
    slopes = outer_slopes - inner_slopes
    slopes[:, free:] += power * bound.u_slopes / bound.u[:, None] + bound.log_distance_slopes
    for m, anchor in enumerate(magnons.anchors):
        if anchor.hangs:  # its distance is a factor of the right side of the root before it
            residual[m - 1] -= bound.log_distance[m]
            slopes[m - 1, free:] -= bound.log_distance_slopes[m]
        else:
            logarithm, its_slopes = _other_wall(magnons, m)
            residual[m] += logarithm
            slopes[m, free:] += its_slopes
    return residual, slopes
