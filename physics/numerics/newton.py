"""Newton's method on a tape, with the measures that tell whether it can be trusted.

The *strain* of a step is the relative change of the Jacobian's determinant along it. It is small just where
Newton's method converges fast, whatever basis the unknowns are in.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from math import prod
from typing import Protocol

import numpy as np

from physics.numerics.linear import Elimination
from physics.numerics.precision import Array, Number
from physics.numerics.tape import Program, where
from physics.numerics.wide import LIMBS, by_limbs, equal_pairs, generic_phases, largest, more_limbs, put, with_rounding

MOST_STRAIN = 0.2  # at a multiple root the strain is 0.5 or more
# Rounding error must strain nothing even if it is this much larger than estimated. With 1e5, paths were lost at L = 12.
_MARGIN = 1e7
_UNDERESTIMATE = 1e3  # by how much the rounding error that was seen has exceeded its estimate
_MOST_ROUNDS = 8
_DOUBT = 1e8  # two copies of one solution have been seen 1e4 times further apart than their estimated errors
_ALIKE = 1e-12  # solutions that differ by more than this, and by more than their errors, are in no doubt


class SquareSystem(Protocol):
    """As many equations as unknowns."""

    def residual(self, x: Array) -> Array: ...

    def jacobian(self, x: Array) -> Array: ...

    def term_sizes(self, x: Array) -> Array: ...


@dataclass(frozen=True)
class Correction:
    """The corrected x. `noise` is the strain that rounding error might cause, and `blur` the size of that error.

    `remainder` is about how far Newton's method has yet to go, and `jacobian` the last that it used.
    """

    x: Array
    strain: Number
    noise: Number = 0.0
    blur: Number = 0.0
    remainder: Number = 0.0
    jacobian: Elimination | None = None


def _strain(before: Elimination, after: Elimination) -> Number:
    ratio = prod(pivot * inverse for pivot, inverse in zip(after.pivots, before.inverse_pivots, strict=True))
    return abs(ratio * before.sign * after.sign - 1)


def projections_for(limbs: int) -> int:
    """Return how often to `project` a guess. Solutions that need many digits lie in ever narrower valleys."""
    for most_limbs, times in ((2, 0), (4, 2), (8, 3)):
        if limbs <= most_limbs:
            return times
    return 4


def _project(system: SquareSystem, x: Array, times: int) -> Array:
    """Hold the last unknown, and solve all equations but the one that the others nearly repeat.

    Solutions that nearly coincide lie along a narrow, curved valley. From beside it Newton's method leaps far
    along it, however good the guess. So the guess is first put on the valley's floor (Lyapunov and Schmidt).
    """
    for _ in range(times):
        x = x - np.append(Elimination(system.jacobian(x)[:, :-1]).solve(system.residual(x)), 0)
    return x


def correct(system: SquareSystem, x: Array, rounding: Number, projections: int, weights: Number = 1) -> Correction:
    """Take two of Newton's steps, in numbers whose relative rounding error is `rounding`.

    Sizes are measured with these `weights` on the unknowns.
    """
    # At a generic complex point no pivot is small by more than a few digits, so pivoting can wait until they count.
    pivoting = projections > 0
    x = _project(system, x, projections)
    first = Elimination(system.jacobian(x), pivoting)
    x = _project(system, x - first.solve(system.residual(x)), projections - 1)
    second = Elimination(system.jacobian(x), pivoting)
    step = second.solve(system.residual(x))
    phases = 0 * x + generic_phases(len(x))  # in x's own kind of number
    blur = np.multiply(second.solve(system.term_sizes(x) * phases), rounding * _MARGIN)
    x = _project(system, x - step, projections - 1)
    # A third Jacobian, with the rounding error magnified, shows what the second step or that error does.
    strain = _strain(first, second)
    later = _strain(second, Elimination(system.jacobian(x + blur), pivoting))
    step_size, blur_size = ((np.abs(vector) * weights).sum() for vector in (step, blur))
    strain = where(step_size > blur_size, where(later < strain, strain, later), strain)
    return Correction(x, strain, later, blur_size * (_UNDERESTIMATE / _MARGIN), step_size * strain * strain, second)


@dataclass(frozen=True)
class Solutions:
    """Many wide x, with each one's number of limbs and relative error, which is inf where Newton's method failed.

    `units` are the typical sizes of the unknowns, in which errors are measured. They are powers of two.
    """

    x: Array
    limbs: Array
    errors: Array
    units: Array

    @property
    def found(self) -> Array:
        return np.isfinite(self.errors)

    @property
    def shared(self) -> Array:
        """The rows whose solution is also another's."""
        return self._with_a_neighbour(self.errors)

    @property
    def doubtful(self) -> Array:
        """The rows whose solution is not clearly apart from every other."""
        return self._with_a_neighbour(np.maximum(self.errors, np.minimum(_DOUBT * self.errors, _ALIKE)))

    def _with_a_neighbour(self, reach: Array) -> Array:
        return np.unique(equal_pairs(self.x / self.units, reach))

    def __getitem__(self, rows: Array) -> "Solutions":
        return Solutions(self.x[:, rows], self.limbs[rows], self.errors[rows], self.units)

    def replaced(self, rows: Array, others: "Solutions") -> "Solutions":
        """Return these solutions with others in some rows, and in their units."""
        result = Solutions(put(self.x.copy(), rows, others.x), self.limbs.copy(), self.errors.copy(), others.units)
        result.limbs[rows], result.errors[rows] = others.limbs, others.errors
        return result


class Polishing(ABC):
    """Equations with their constants, whose solutions can be given more digits."""

    @abstractmethod
    def polish(self, x: Array, limbs: Array) -> Solutions:
        """Return the simple solutions next to the wide x."""

    def doubtful(self, solutions: Solutions) -> Array:
        """Return the rows whose solution is not clearly apart from every other."""
        return solutions.doubtful

    def raised(self, solutions: Solutions) -> Solutions:
        """Return the solutions in the next higher precision."""
        return self.polish(solutions.x, np.array([more_limbs(limbs) for limbs in solutions.limbs], dtype=int))

    def with_enough_limbs(self, solutions: Solutions, suffice: Callable[[Solutions], Array]) -> Solutions:
        """Return the solutions, each raised until its digits suffice, or it is lost, or there are no more limbs."""
        rows = np.arange(len(solutions.limbs))
        while True:
            some = solutions[rows]
            rows = rows[~suffice(some) & some.found & (some.limbs < LIMBS[-1])]
            if not len(rows):
                return solutions
            solutions = solutions.replaced(rows, self.raised(solutions[rows]))


class Polisher:
    """Runs Newton's method to the end on many guesses. `system` makes the equations from their shared constants."""

    def __init__(self, system: Callable[[Array], SquareSystem], constants: int, unknowns: int) -> None:
        def formula(projections: int, shared: Array, x: Array) -> list[Number]:
            found = correct(system(shared[:constants]), x, shared[-1], projections, shared[constants:-1])
            return [found.strain, found.noise, found.blur, found.remainder, *found.x]

        self._program = cache(
            lambda projections: Program(partial(formula, projections), constants + unknowns + 1, unknowns)
        )

    def polish(self, constants: Array, units: Array, x: Array, limbs: Array, *, rough: bool = False) -> Solutions:
        """Return the simple solutions next to the wide x, as accurately as the limbs allow.

        A guess that strains is given up, since it may end at another's solution, unless all are known to be `rough`.
        """
        x = x.copy()
        limbs = np.maximum(limbs, 2)
        errors = np.full(len(limbs), np.inf)
        constants = np.column_stack([constants, np.eye(len(constants), 1) / units])
        for count, everyone in by_limbs(limbs):
            for projections in (0, max(projections_for(count), 1)):  # few need them, so try without
                rows = everyone[np.isinf(errors[everyone]) & (limbs[everyone] == count)]
                for _ in range(_MOST_ROUNDS):
                    if not len(rows):
                        break
                    result = self._program(projections)(with_rounding(constants, count), x[:, rows], count)
                    strain, noise = result[0, :, :2].real.T
                    blur, remainder = result[0, :, 2:4].real.T / largest(result[0, :, 4:] / units)
                    trusted = (strain < MOST_STRAIN) & (noise < MOST_STRAIN)
                    x = put(x, rows[trusted | rough], result[:, trusted | rough, 4:])
                    converged = trusted & (remainder <= blur)
                    errors[rows[converged]] = np.maximum(blur, remainder)[converged]
                    short = (strain < MOST_STRAIN) & (count < LIMBS[-1]) & (~trusted | (blur > 1))
                    limbs[rows[short]] = more_limbs(count)
                    errors[rows[short]] = np.inf
                    rows = rows[(trusted | rough) & ~converged & ~short]
        return Solutions(x, limbs, errors, units)
