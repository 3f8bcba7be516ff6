"""A sector's flipped boundary points as a change of rates.

With them changed, every coordinate sector is that of family "++" and every matrix sector that of "--", with
the same roots and no point flipped. So one Ansatz serves all eight families, for right and left vectors.
"""

from dataclasses import replace
from math import prod

import numpy as np

from physics.bethe.sectors import Sector
from physics.models.configurations import over_occupied_sites
from physics.models.constraints import Constraint, c_star
from physics.models.point import Point
from physics.numerics.precision import Array, Number, objects


def from_partner(point: Point, amplitudes: Array) -> Array:
    """Return a left eigenvector from a right one of the `partner`. Wᵀ = M⁻¹·W'·M with a diagonal M."""
    return np.asarray(amplitudes * over_occupied_sites(_partner_factors(point)))


def _partner_factors(point: Point) -> list[Number]:
    """Return each site's factor in M⁻¹. Dividing by M would spoil flint's midpoints where the error bounds are wide."""
    return [point.beta / point.delta / point.t ** (point.L - site) for site in range(1, point.L + 1)]


class Unflipped:
    """`point` and `sector` are where to build one side's eigenvector, on the `matrix` vacuum or the plain one."""

    def __init__(self, point: Point, constraint: Constraint | None, sector: Sector, left: bool) -> None:
        self._original, self._left, self._starred = point, left, constraint is not None and constraint.starred
        # The partner has the same roots in the other sector.
        self.matrix = constraint is not None and (sector.name == "matrix") != left
        self.sector = replace(sector, flipped=frozenset())
        walls = (point.alpha, point.gamma), (point.beta, point.delta)
        near, self._far = (
            prod(c_star(sign, *walls[side], 1 - point.t) for flipped, sign in sorted(sector.flipped) if flipped == side)
            for side in (0, 1)
        )
        fugacity = (point.partner() if left != self._starred else point).fugacity / (near * self._far)
        rates = point.alpha * near, point.beta * self._far, point.gamma / near, point.delta / self._far
        self.point = Point(point.L, point.t, *rates, fugacity)

    def site_factors(self) -> tuple[bool, Array]:
        """Return `restore` site by site: whether holes and particles change places, and each site's two factors.

        The factors are those of an empty and an occupied site, before they do.
        """
        factors = np.array([[1, self._far]] * self.point.L, dtype=object)
        partner = objects(_partner_factors(self._original))
        if self._starred:
            factors[:, 1] *= partner
        if self._left:
            factors[:, 0 if self._starred else 1] *= partner
        return self._starred, factors

    def restore(self, amplitudes: Array) -> Array:
        """Return the eigenvector of W itself."""
        amplitudes = amplitudes * over_occupied_sites([self._far] * self.point.L)
        if self._starred:  # particles and holes change places
            amplitudes = from_partner(self._original, amplitudes)[::-1]
        return from_partner(self._original, amplitudes) if self._left else amplitudes
