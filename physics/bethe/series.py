"""The power-series endgame: one state's τ and Q in flint, to any precision, as the nudge shrinks to nothing.

The eigenvectors need this. Where states share a τ, Newton's method alone would send them to one solution. They
are apart on Cauchy's circle, and stay apart on the way in, as series in nudge^(1/c) with c their winding number.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from flint import acb, arb

from physics.bethe.fusion import equations_for
from physics.bethe.problem import Problem
from physics.bethe.sectors import Sector
from physics.bethe.tq import solve_tq, tq_table
from physics.numerics.newton import MOST_STRAIN, SquareSystem, correct
from physics.numerics.precision import Array, log2, midpoints, size, working_precision
from physics.numerics.stepping import LostPathError, Stepper
from physics.numerics.tracker import extrapolate
from physics.numerics.wide import to_flint

_MEMORY = 12
# In depth. With little to extrapolate from, a long step may land on another state's path, and nothing would show it.
_FIRST_STRIDE, _FIRST_GROWTHS = 2**-40, (2**20, 2**10, 2**5)
_MOST_TRIES = 400
_MOST_ROUNDS = 12  # each multiplies the digits by four
_SPARE_BITS = 192
_PROJECTIONS = 5


@dataclass(frozen=True)
class StatePath:
    """Enough to take one state's path up again: its wide x at a depth, and its winding number.

    A regular path has none. Its x is at the model, and within Newton's reach from that depth on.
    """

    problem: Problem
    x: Array
    depth: float
    winding: int | None

    @property
    def depths(self) -> list[float]:
        """Ever greater depths, of which the first is deep enough for a limit that is reached in proportion."""
        return [(self.depth + 50) * 2**k for k in range(6)]


@dataclass(frozen=True)
class _Midpoints:
    """Equations with no error bounds, which would grow from one of Newton's steps to the next."""

    system: SquareSystem

    def residual(self, x: Array) -> Array:
        return midpoints(self.system.residual(midpoints(x)))

    def jacobian(self, x: Array) -> Array:
        return midpoints(self.system.jacobian(midpoints(x)))

    def term_sizes(self, x: Array) -> Array:
        return self.system.term_sizes(x)


@lru_cache(maxsize=256)
def _equations(problem: Problem, depth: float, bits: int) -> SquareSystem:
    with working_precision(bits):
        return _Midpoints(equations_for(problem.L, problem.conserving, problem.point(depth).parameters))


@lru_cache(maxsize=64)
def _table(problem: Problem, sector: Sector, depth: float, bits: int) -> Array:
    with working_precision(bits):
        return tq_table(problem.point(depth), sector)


class PowerSeries:
    """Walks a path to ever greater depths, where the nudge is 2^-depth."""

    def __init__(self, path: StatePath) -> None:
        self.path = path
        self._history: list[tuple[float, Array]] = []  # newest first
        self._stepper = Stepper(_FIRST_STRIDE, shorter=1 / 3, tries_left=_MOST_TRIES)
        self._projections = 0
        # The bits that the equations lose grow in proportion to the depth. The tracker's limbs are a first guess.
        limbs = int(np.count_nonzero(path.x.any(axis=1)))
        self._lost_per_depth = 26 * limbs / path.depth if path.winding else 0.0
        self._fewest_bits = _SPARE_BITS + 53 * limbs

    def bits(self, depth: float) -> int:
        """Return the precision that this state needs at a depth."""
        return 64 * int((self._fewest_bits + 2 * self._lost_per_depth * depth) / 64)

    def at(self, depth: float, bits: int = 0) -> Array:
        """Return x at this depth, worked out in at least this precision. Depths must come in rising order."""
        path = self.path
        bits = max(bits, self.bits(depth))
        if not self._history:
            first = path.depth if path.winding else depth
            with working_precision(self.bits(first)):
                self._history = [(first, self._refined(first, to_flint(path.x), self.bits(first)))]
        if path.winding:
            self._stepper.walk(self._try_step, self._history[0][0], depth)
        self._history[0] = depth, self._refined(depth, self._history[0][1], bits)
        return self._history[0][1]

    def q(self, sector: Sector, depth: float, bits: int) -> Array:
        """Return the coefficients of the state's Q in a sector."""
        x = self.at(depth, bits)
        path = self.path
        doubled = 2 * max(bits, self.bits(depth))  # the normal equations cost half of the digits
        table = _table(path.problem, sector, depth, doubled)
        with working_precision(doubled):
            return solve_tq(table, x[-path.problem.L :])[0]

    def _refined(self, depth: float, x: Array, bits: int) -> Array:
        refined = self._solution_near(depth, x, bits)
        if refined is None:
            raise LostPathError
        return refined

    def _solution_near(self, depth: float, x: Array, bits: int) -> Array | None:
        """Return the solution to which Newton's method converges without strain, or None."""
        equations = _equations(self.path.problem, depth, bits)
        projections = self._projections
        with working_precision(bits):
            for _ in range(_MOST_ROUNDS):
                found = correct(equations, x, arb(2) ** -bits, projections)
                if not found.strain.mid() < MOST_STRAIN:
                    if projections:
                        return None
                    projections = self._projections = _PROJECTIONS
                    continue
                x = midpoints(found.x)
                if log2(found.strain) <= -bits / 4:  # it is on the valley's floor
                    projections = 0
                if found.remainder.mid() <= found.blur.mid():
                    if self.path.winding:
                        lost = log2(found.blur / size([*x, acb(1)])) + bits
                        self._lost_per_depth = max(self._lost_per_depth, lost / depth)
                    return x
        return None

    def _try_step(self, depth: float) -> float | None:
        winding = self.path.winding or 1
        with working_precision(self.bits(depth)):
            z, *places = ((acb(2) ** (acb(-each) / winding)).mid() for each in (depth, *dict(self._history)))
            history = np.array([[place, *x] for place, (_, x) in zip(places, self._history, strict=True)])
            guess = midpoints(extrapolate(history, z))
        if (x := self._solution_near(depth, guess, self.bits(depth))) is None:
            return None
        before = self._history
        self._history = [(depth, x), *before[: _MEMORY - 1]]
        if len(before) <= len(_FIRST_GROWTHS):
            return _FIRST_GROWTHS[len(before) - 1]
        return 2 if depth - before[0][0] > 1 else 4
