"""The equations at one nudge of the model, solved for many states at once in wide numbers."""

from functools import cache, cached_property, partial

import numpy as np

from physics.bethe.fusion import PARAMETERS, equations_for
from physics.bethe.problem import Problem
from physics.bethe.sectors import Sector, vacuum_energy
from physics.bethe.tq import sector_columns, tau_columns, tq_program
from physics.models.point import nudge
from physics.numerics.newton import Polisher, Polishing, Solutions
from physics.numerics.precision import Array, objects, working_precision
from physics.numerics.wide import BITS, LIMBS, by_limbs, largest, put, widen, with_limbs

_NOT_LARGE = 3
_FITS = 100  # times a solution's error. In the T-Q relation a true one has been seen to leave 0.2 of that.


def particle_numbers(solutions: Solutions) -> Array:
    """Return the first unknown of a chain that conserves its particles. It is 0 where there is no solution."""
    return np.where(solutions.found, solutions.x[0, :, 0].real, 0).round().astype(int)


@cache
def _polisher(L: int, conserving: bool) -> Polisher:
    return Polisher(partial(equations_for, L, conserving), PARAMETERS, L + conserving)


class Sample(Polishing):
    """A problem's model, nudged by 2^-depth·e^(2πi·turn). Its constants are worked out in flint and then rounded.

    The paths' own parameter is the nudge's square root, and its value here is the `place`. Where particles are
    conserved, their number is among the unknowns, unless `by_particles` is turned off.
    """

    def __init__(self, problem: Problem, depth: float, turn: float = 0, *, by_particles: bool = True) -> None:
        self.problem, self.depth, self.turn = problem, depth, turn
        self.by_particles = by_particles and problem.conserving
        self._tables: dict[Sector, tuple[int, Array]] = {}
        self._of_tau = np.empty(0)
        with working_precision(self._bits(LIMBS[-1])):
            self.point = problem.point(depth, turn)
            self._parameters = self.point.parameters
        # At a large κ, τ's zeros and the roots lie about this far out.
        doublings = np.log2(max(abs(complex(self._parameters[-1])), 1)) // (problem.L + 1)
        self.radius = 2.0**doublings if doublings > _NOT_LARGE else 1.0

    @cached_property
    def parameters(self) -> Array:
        """τ's parameters, as wide numbers."""
        with working_precision(self._bits(LIMBS[-1])):
            return widen(self._parameters, LIMBS[-1])

    @cached_property
    def place(self) -> Array:
        with working_precision(self._bits(LIMBS[-1])):
            return widen(objects([nudge(self.depth / 2, self.turn / 2)]), LIMBS[-1])[:, 0]

    def _bits(self, limbs: int) -> int:
        """Return flint's precision for this many limbs. At q = 0 the T-Q relation cancels two powers of the nudge."""
        return BITS * limbs // LIMBS[-1] + 128 + 2 * round(self.depth + self.problem.extra_depth)

    def units(self, unknowns: int) -> Array:
        """Return the typical size of each unknown."""
        return np.asarray(self.radius ** np.arange(unknowns, 0, -1))

    def polish(self, x: Array, limbs: Array, *, rough: bool = False) -> Solutions:
        """Return the simple solutions of the quadratic equations next to the wide x."""
        polisher = _polisher(self.problem.L, self.by_particles)
        solutions = polisher.polish(self.parameters, self.units(x.shape[2]), x, limbs, rough=rough)
        if self.by_particles:
            solutions.errors[self._false(solutions)] = np.inf
        return solutions

    def _false(self, solutions: Solutions) -> Array:
        """Return which solutions of a conserving chain's equations are no states, since they have no Q.

        At a small t they lie so near to true ones that the quadratic equations hardly tell them apart.
        """
        false = np.zeros(len(solutions.limbs), dtype=bool)
        particles = particle_numbers(solutions)
        for sector in self.problem.sectors:
            if len(rows := np.flatnonzero(solutions.found & (particles == sector.particles))):
                residuals = self.q(sector, solutions[rows])[1]  # infinite where Q is not unique
                false[rows] = np.isfinite(residuals) & (residuals > _FITS * solutions.errors[rows])
        return false

    def table(self, sector: Sector, limbs: int) -> Array:
        """Return a sector's `tq_table` as a wide array of at least this many limbs."""
        if self._tables.get(sector, (0,))[0] < limbs:
            with working_precision(self._bits(limbs)):
                if len(self._of_tau) < limbs:
                    self._of_tau = widen(tau_columns(self.point), limbs)
                own = widen(sector_columns(self.point, sector), limbs)
            self._tables[sector] = limbs, np.concatenate([self._of_tau[:limbs], own], axis=2)
        return self._tables[sector][1]

    def vacuum_energy(self, sector: Sector) -> Array:
        """Return the energy to which a sector's roots add theirs, in two limbs."""
        with working_precision(self._bits(2)):
            return widen(objects([vacuum_energy(self.point, sector)]), 2)[:, 0]

    def q(self, sector: Sector, solutions: Solutions, rough: Array | None = None) -> tuple[Array, Array]:
        """Return the wide Q of each solution, without its leading 1, and the T-Q relation's relative residual.

        Given a rough Q in doubles, each equation is weighted by the size of its own terms. That keeps the
        digits of tiny coefficients, on which roots that crowd at Λ = 0 depend.
        """
        L = self.problem.L
        N = sector.root_count
        count = len(solutions.limbs)
        powers = self.radius ** (np.arange(L + N + 3) - N)  # Λ^k at the radius, over Q's leading term
        weights = np.tile(powers, (1, count, 1))
        if rough is not None:
            weights[0, :, :N] /= np.clip(np.fmax.accumulate(np.abs(rough) * powers[:N], axis=1), 1e-150, 1)
        inputs = np.concatenate([solutions.x[:, :, -L:], with_limbs(weights, len(solutions.x))], axis=2)
        monic = np.zeros((2, count, N), dtype=complex)
        left_over = np.zeros(count)
        for limbs, rows in by_limbs(solutions.limbs):
            table = self.table(sector, solutions.limbs.max())
            result = tq_program(L, N)(table.reshape(len(table), -1), inputs[:, rows], limbs)
            monic = put(monic, rows, result[:, :, :N])
            left_over[rows] = np.abs(result[0, :, N:] * powers).max(axis=1)
        scale = largest(monic[0] * powers[:N]) * largest(solutions.x[0] / solutions.units) * powers[-1]
        return monic, np.nan_to_num(left_over / scale, nan=np.inf)
