"""Bethe energies against W's eigenvalues, matched one to one. Nothing is diagonalised until it is asked for."""

from functools import cached_property

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from physics.models import exact
from physics.models.chain import XXZ
from physics.models.process import Model
from physics.numerics.precision import Array

DEGENERATE = 1e-9  # energies nearer than this, in units of p or |J|, count as one
POORLY_KNOWN = 1e-10  # an eigenvalue that rounding moves further than this is LAPACK's problem


def plane(values: Array) -> Array:
    """Return complex numbers as rows of (real, imaginary)."""
    return np.column_stack([values.real, values.imag])


def match(first: Array, second: Array) -> Array:
    """Return for each row of `first` a different row of `second`, as near as possible. Rows are real."""
    distances, nearest = map(np.asarray, KDTree(second).query(first))
    contested = (np.bincount(nearest)[nearest] > 1) | (distances > 1e-6)
    free = np.setdiff1d(np.arange(len(second)), nearest[~contested])
    nearest[contested] = free[linear_sum_assignment(cdist(first[contested], second[free]))[1]]
    return np.asarray(nearest)


class Comparison:
    """Shared by the states of one spectrum. An unsolved state has the energy nan and no partner."""

    def __init__(self, model: Model | XXZ, energies: Array) -> None:
        self.model = model
        self.energies = energies
        self._solved = np.isfinite(energies)
        self._unit = model.unit
        self._defective: dict[int, bool] = {}

    @cached_property
    def exact(self) -> Array:
        """W's eigenvalues, the leading one first."""
        return exact.eigenvalues(self.model)

    def take(self, eigenvalues: Array) -> None:
        """Use eigenvalues that have been worked out meanwhile."""
        self.exact = eigenvalues

    @cached_property
    def partners(self) -> Array:
        """The eigenvalue that each energy is matched with."""
        partners = self.energies.astype(np.result_type(self.energies, self.exact))
        partners[self._solved] = self.exact[match(plane(self.energies[self._solved]), plane(self.exact))]
        return partners

    @cached_property
    def multiplicities(self) -> Array:
        """How many states share each energy."""
        points = plane(self.energies[self._solved] / self._unit)
        counts = np.ones(len(self.energies), dtype=int)
        counts[self._solved] = KDTree(points).query_ball_point(points, DEGENERATE, return_length=True)
        return counts

    def defective(self, rank: int) -> bool:
        """Return whether an energy has fewer independent eigenvectors than states."""
        if not self.model.has_real_levels and self.multiplicities[rank] > 1 and rank not in self._defective:
            sharing = np.flatnonzero(np.abs(self.energies - self.energies[rank]) <= DEGENERATE * self._unit)
            verdict = not exact.has_eigenvectors(self.model, self.energies[rank], len(sharing))
            self._defective |= dict.fromkeys(sharing.tolist(), verdict)
        return self._defective.get(rank, False)

    @cached_property
    def poorly_known(self) -> Array:
        """Whether LAPACK gets each energy's partner poorly. It is only tested if some energy misses its partner."""
        flags = np.zeros(len(self.energies), dtype=bool)
        limit = POORLY_KNOWN * self._unit
        if not self.model.has_real_levels and (np.abs(self.energies - self.partners) > limit).any():
            flags[self._solved] = exact.eigenvalue_errors(self.model, self.partners[self._solved]) > limit / 10
        return flags
