"""What "solved" means. The check is given each state's τ, roots and energy, and not how they were found.

1. τ solves the quadratic equations at the model itself. Either Newton's method converges there, to a *simple*
   solution. Or the solution is multiple, and then far less is left over than the mean of two solutions would leave.
2. The roots give the energy that τ does, and put into the T-Q relation they give τ back.
3. No two states have one simple solution, and no state has a multiple one to itself.
4. Each sector has its size, and the energies add up to the trace of W.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.spatial import KDTree

from physics.bethe.fusion import PARAMETERS, energy_of, leftovers
from physics.bethe.outcome import Ending, Outcome
from physics.bethe.problem import Problem, mean_energy
from physics.bethe.roots import RootSets
from physics.bethe.sample import Sample
from physics.numerics.newton import Solutions
from physics.numerics.precision import Array
from physics.numerics.tape import Program
from physics.numerics.wide import LIMBS, by_limbs, largest

_NO_NUDGE = 1100  # a depth at which the nudge is too small for any double, and so for any wide number
_ROUNDING = 4 * np.finfo(float).eps  # of a sum of a few doubles, relative to their sizes
_SAME_TAU = 1e-9  # relative to its size
_ROOTS_MISFIT = 1e-11  # of the T-Q relation, relative to its terms
_MULTIPLE_MISFIT = 1e-20  # the mean of two τ that differ by _SAME_TAU leaves about 1e-18


@dataclass(frozen=True)
class Verdicts:
    """By state: its fault or None, the error that the check has seen, and Newton's solution if its τ is simple."""

    faults: Array
    errors: Array
    solutions: Solutions

    @property
    def passed(self) -> Array:
        return np.asarray(np.equal(self.faults, np.array(None)))


class Check:
    """Judges the states of one problem. `centre` has the equations with no nudge."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.centre = Sample(problem, _NO_NUDGE)
        self._parameters = self.centre.parameters[0]

    def each(self, x: Array, root_sets: RootSets, alike: Sample | None = None) -> Verdicts:
        """Judge states of one sector by rules 1 and 2. x has their wide unknowns.

        A sample that is `alike` has the model's T-Q relation to every digit of a double, and saves working it out.
        """
        L, sector = self._problem.L, root_sets.sector
        tau = x[0, :, -L:]
        units = self.centre.units(L)
        rounding = self._rounding(tau) + _ROUNDING * abs(self.centre.vacuum_energy(sector)[0])
        tolerance = self._problem.tolerance + rounding

        solutions = self._newton(x, tolerance)
        simple = solutions.found
        best = np.where(simple[:, None], solutions.x[0, :, -L:], tau)
        moved = np.abs((best - tau) / units).max(axis=1) / largest(tau / units)
        doubt = self._energy_bounds(solutions)
        misfit = np.zeros(len(tau))
        if not simple.all():
            doubt[~simple], misfit[~simple] = self._as_a_mean(x[:, ~simple, -L:])
        solves = (doubt <= tolerance) & (misfit < _MULTIPLE_MISFIT) & (moved < _SAME_TAU)

        energies = root_sets.energies
        energy_errors = np.abs(energies - energy_of(self._parameters, best))
        if self._problem.model.has_real_levels:
            imaginary = self._problem.energies(energies).imag / abs(self._problem.unit)
            energy_errors = np.maximum(energy_errors, np.abs(imaginary))
        table = (alike or self.centre).table(sector, 1)[0]
        root_errors = self._misfit_of_roots(table, best, root_sets.root_energies)

        faults = np.full(len(tau), None)
        faults[~(root_errors < _ROOTS_MISFIT)] = Ending.WRONG_ROOTS
        faults[~(energy_errors <= tolerance)] = Ending.WRONG_ENERGY
        faults[~solves] = Ending.NO_SOLUTION
        return Verdicts(faults, np.maximum(energy_errors + doubt + rounding, root_errors), solutions)

    def duplicates(self, solutions: Solutions) -> Array:
        """Return the rows that break rule 3 with a simple solution. `solutions` are those of the verdicts."""
        rows = solutions.doubtful
        while len(rows) and solutions.limbs[rows].max() < LIMBS[-1]:
            # With more digits, only copies of one solution stay close.
            closer = self.centre.raised(solutions[rows])
            still = closer.doubtful
            if len(still) == len(rows):
                break
            solutions = solutions.replaced(rows, closer)
            rows = rows[still]
        return rows

    def alone(self, x: Array, simple: Array) -> Array:
        """Return the rows that break rule 3 with a multiple solution. x has all states' τ in doubles."""
        multiple = np.flatnonzero(~simple)
        if not len(multiple):
            return multiple
        scaled = x / self.centre.units(self._problem.L)
        places = np.ascontiguousarray(scaled / largest(scaled)[:, None]).view(float)
        # Many states may share one τ, and a tree of equal points is slow to search.
        distinct, own, counts = np.unique(places.round(13), axis=0, return_inverse=True, return_counts=True)
        lonely = multiple[counts[own[multiple]] == 1]
        distances = np.asarray(KDTree(distinct).query(distinct[own[lonely]], k=2, p=np.inf)[0])
        return np.asarray(lonely[~(distances[:, 1] < _SAME_TAU)])

    def adds_up(self, outcome: Outcome) -> bool:
        """Return whether all 2^L states together keep rule 4."""
        L = self._problem.L
        sizes = [sector.size(L) for sector in self._problem.sectors]
        counts = np.bincount(outcome.sector_indices, minlength=len(sizes))
        excess = abs((outcome.energies - mean_energy(L, self._parameters)).sum())
        # The energies' errors have random signs, but the rounding of the parameters is common to them all.
        allowed = self._problem.tolerance * 2 ** (L / 2) + self._rounding(outcome.x).sum()
        return counts.tolist() == sizes and bool(excess <= allowed)

    def _newton(self, x: Array, tolerance: Array) -> Solutions:
        """Return the simple solutions next to x, with enough digits for their energies.

        That Newton's method stays put proves little, since it repeats the rounding errors of whoever found x.
        """
        solutions = self.centre.polish(x, _limbs_of(x))
        # A conserving chain's false solutions show only in more digits than it took to find them.
        poor = (self._energy_bounds(solutions) > tolerance) | self._problem.conserving
        while len(rows := np.flatnonzero(poor & solutions.found & (solutions.limbs < LIMBS[-1]))):
            solutions = solutions.replaced(rows, self.centre.raised(solutions[rows]))
            poor = self._energy_bounds(solutions) > tolerance
        return solutions

    def _energy_bounds(self, solutions: Solutions) -> Array:
        """Return how far the energies of simple solutions may be off."""
        return np.asarray(solutions.errors * largest(solutions.x[0] / solutions.units) * solutions.units[-1])

    def _as_a_mean(self, x: Array) -> tuple[Array, Array]:
        """Return how far apart the energies would be if each x were a mean of solutions, and its relative misfit.

        What a mean leaves over in the first quadratic equation is twice the variance of the energies.
        """
        L = self._problem.L
        values = np.empty((x.shape[1], 2 * self._problem.L))
        for limbs, rows in by_limbs(_limbs_of(x)):
            values[rows] = np.abs(_leftovers(L)(self.centre.parameters, x[:, rows], limbs)[0])
        scales = self.centre.units(L)[::-1] ** 2
        residuals, terms = values[:, :L] / scales, values[:, L:] / scales
        return np.sqrt(values[:, 0] / 2), residuals.max(axis=1) / largest(terms)

    def _rounding(self, x: Array) -> Array:
        """Return the rounding error of each τ's energy in doubles."""
        return np.asarray(_ROUNDING * (np.abs(x[:, -1]) + np.abs(self._parameters[:-1]).sum() + 1))

    def _misfit_of_roots(self, table: Array, x: Array, roots: Array) -> Array:
        """Return what is left over in the T-Q relation when Q is made from the roots, relative to its terms."""
        L, N, radius = self._problem.L, roots.shape[1], self.centre.radius
        # Q's coefficients, in powers of Λ/radius. An infinite root is a constant factor, and a large one nearly so.
        q = np.zeros((N + 2, len(x)), dtype=complex)  # the first row stays 0, and stands for the power -1
        q[1] = 1
        uncancelled = np.abs(q)  # the coefficients if no terms cancelled, which set the size of their rounding errors
        shrinks = 1 / np.maximum(np.abs(roots) / radius, 1)
        constants = np.where(np.isinf(roots), 1, -roots / radius * shrinks)
        for shrink, constant in zip(shrinks.T, constants.T, strict=True):
            q[1:] = q[:-1] * shrink + q[1:] * constant
            uncancelled[1:] = uncancelled[:-1] * shrink + uncancelled[1:] * np.abs(constant)
        sizes = np.abs(q) + uncancelled * (N * _ROUNDING / _ROOTS_MISFIT)
        table = table * radius ** np.arange(L + 3)[:, None]
        of_tau = table[:, :L] @ x.T
        terms_of_tau = np.abs(table[:, :L]) @ np.abs(x.T)
        left_over = np.zeros((L + N + 3, len(x)), dtype=complex)
        terms = np.zeros((L + N + 3, len(x)))
        for k, fixed in enumerate(table[:, L:].T[:, :, None]):
            left_over[k : k + L + 3] += q[k + 1] * (of_tau + fixed)
            terms[k : k + L + 3] += sizes[k + 1] * (terms_of_tau + np.abs(fixed))
        return np.asarray(np.abs(left_over).max(axis=0) / largest(terms.T))


@cache
def _leftovers(L: int) -> Program:
    return Program(leftovers, PARAMETERS, L)


def _limbs_of(x: Array) -> Array:
    """Return the precision in which each state's wide unknowns are given, and at least two limbs."""
    used = np.maximum(len(x) - x[::-1].any(axis=2).argmax(axis=0), 2)
    return np.asarray(np.take(LIMBS, np.searchsorted(LIMBS, used)))
