"""The sectors of the spectrum: which boundary points each one flips, and how many roots it has.

Everything is in units of p and in the variable w = √t·z, which stays finite at q = 0. See docs/derivations.md,
section 2.
"""

from dataclasses import dataclass
from math import comb, prod

import numpy as np

from physics.models.constraints import Constraint
from physics.models.point import Point
from physics.numerics.precision import Array, Number


@dataclass(frozen=True)
class Sector:
    """A set of Bethe equations. `flipped` holds boundary points as (side, sign), with side 0 on the left.

    Where particles are conserved, each number of `particles` has equations of its own. A constraint's sector has
    more roots than those need, and the `idle` ones stay at Λ = 0.
    """

    name: str
    root_count: int
    flipped: frozenset[tuple[int, int]]
    particles: int | None = None
    idle: int = 0

    def size(self, L: int) -> int:
        """Return the number of states in the sector."""
        if self.particles is not None:
            return comb(L, self.particles)
        return sum(comb(L, k) for k in range(self.root_count + 1))


_POINTS = frozenset((side, sign) for side in (0, 1) for sign in (1, -1))


def sectors_of(L: int, constraint: Constraint | None) -> tuple[Sector, ...]:
    """Return the coordinate and the matrix sector of a constraint, or the single sector off them all."""
    if constraint is None:
        return (Sector("inhomogeneous", L, frozenset()),)
    signs = constraint.signs
    if constraint.starred:
        flipped = frozenset(enumerate(signs))
    else:
        flipped = frozenset(point for point in _POINTS if signs[point[0]] < 0)
    return (
        Sector("coordinate", constraint.n, flipped),
        Sector("matrix", L - 1 - constraint.n, _POINTS - flipped),
    )


def conserving_sectors(L: int, constraint: Constraint | None) -> tuple[Sector, ...]:
    """Return a sector for each number of particles. Its roots are the particles, or with all points flipped the holes.

    With no constraint it is whichever are fewer, and all are states of the ordinary coordinate Ansatz.
    """
    most = L // 2 if constraint is None else L - 1 - constraint.n
    sectors = []
    for count in range(L + 1):
        holes = count > most
        roots, flipped = (L - count, _POINTS) if holes else (count, frozenset())
        name = "coordinate" if holes or constraint is None else "matrix"
        idle = 0
        if constraint is not None:
            idle = (constraint.n if holes else most) - roots
        sectors.append(Sector(name, roots, flipped, count, idle))
    return tuple(sectors)


def root_energy(t: Number, w: Number) -> Number:
    """Return Λ(w) = w + t/w - 1 - t, the energy that one Bethe root adds.

    It is the same for w and its partner t/w, so it names a root uniquely.
    """
    return (w - 1) * (w - t) / w


def outer_root(t: Number, energy: Number) -> Number:
    """Return the w with Λ(w) = energy and |w| ≥ √t."""
    eta, edge = energy + 1 + t, 2 * t**0.5
    return (eta + (eta - edge) ** 0.5 * (eta + edge) ** 0.5) / 2


def paper_roots(t: float, energies: Array) -> Array:
    """Return the paper's z with |z| ≥ 1 for these Λ in doubles. It is infinite at t = 0, and where Λ is."""
    z = np.full(len(energies), np.inf, dtype=complex)
    finite = np.isfinite(energies)
    if t:
        z[finite] = outer_root(t, energies[finite]) / t**0.5
        z[np.abs(z) < 1] *= 1 + 2**-50
    return z


def flip(t: Number, w: Number) -> Number:
    """Return σ(w) = 1 + t - w."""
    return 1 + t - w


def wall(t: Number, x: Number, y: Number, w: Number) -> Number:
    """Return U(w; x, y), where (x, y) is (α, γ) or (β, δ)."""
    return w * w + (x + y - 1 - t) * w + t - y - x * t


def boundary_point(point: Point, side: int, sign: int) -> Number:
    """Return ω_±, a zero of that boundary's U. It is (t + c*_±)/(1 + c*_±), but stays finite where c* does not."""
    x, y = (point.beta, point.delta) if side else (point.alpha, point.gamma)
    b = 1 - point.t + y - x
    return (1 + point.t - x - y + sign * (b * b + 4 * x * y) ** 0.5) / 2


def sector_points(point: Point, sector: Sector) -> list[Number]:
    """Return the four boundary points, flipped as in the sector."""
    points = {key: boundary_point(point, *key) for key in sorted(_POINTS)}
    return [flip(point.t, omega) if key in sector.flipped else omega for key, omega in points.items()]


def boundary_polynomial(point: Point, sector: Sector, w: Number) -> Number:
    """Return U_F(w), the product of w - ω over the boundary points, flipped as in the sector."""
    return prod(w - omega for omega in sector_points(point, sector))


def vacuum_energy(point: Point, sector: Sector) -> Number:
    """Return the energy to which the roots add theirs: Σ (ω - (1 + t)/2) over the flipped points."""
    return sum((boundary_point(point, *key) - (1 + point.t) / 2 for key in sector.flipped), 0 * point.t)
