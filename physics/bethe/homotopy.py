"""The two homotopies along which all 2^L transfer eigenvalues are followed, with no matrix.

From infinity: as κ → ∞ the quadratic equations become P(y)·P(-y) = ±y^(2L+2) + 4κ², and P takes one of each
pair ±y of the right side's zeros. That is the start system. Every path from there is an eigenvalue of a chain
with complex parameters, so none runs off to infinity.

Along a line: all parameters move at once, and stay on the constraint, which keeps each state in its sector.
"""

from dataclasses import dataclass, replace
from functools import cache, lru_cache

import numpy as np
from flint import acb

from physics.bethe.fusion import PARAMETERS, FusionEquations, equations_for
from physics.bethe.sample import Sample
from physics.models.configurations import occupations
from physics.models.point import Chart, Line
from physics.numerics.newton import Correction, Polishing, Solutions, correct
from physics.numerics.polynomials import coefficients_from_roots
from physics.numerics.precision import Array, Number, objects, working_precision
from physics.numerics.threads import Progress, part_of
from physics.numerics.tracker import Corrector, Options, Paths, Stop, Tracker
from physics.numerics.wide import BITS, BITS_PER_LIMB, LIMBS, more_limbs, widen

_DIRECTION = np.exp(0.7j) / 2  # from which κ comes in: off the real axis, where levels collide
_BEND = 0.5j  # between real parameters a straight line would run into those collisions
_WELL_CONDITIONED = 1e-22  # a solution with a smaller error in two limbs can set out in plain doubles
_SQUARE = -1  # the bend that makes the place along a line the square of the paths' parameter
_FIRST_DIVE = 0.02  # a geometric stride. A longer one, with little to extrapolate from, may land on another path.
# From the quickest way to follow a path to the most careful
CARE = (
    Options(),
    Options(aim=0.01, most_strain=0.05, most_steps=800),
    Options(aim=1e-3, most_strain=0.01, most_growth=1.5, most_steps=2000),
)
_RETRIES = len(CARE) - 1


@dataclass(frozen=True)
class Homotopy:
    """A tracker with the wide constants of one family of equations. `care` is the first of `CARE` that it tries."""

    tracker: Tracker
    constants: Array
    care: int = 0

    def options(self, retries: int = 0, *, diving: bool = False) -> Options:
        """Return how to step. A dive goes towards 0, where paths may meet, and each step covers a share of the way."""
        options = CARE[min(self.care + retries, len(CARE) - 1)]
        return replace(options, geometric=True, most_growth=min(options.most_growth, 3)) if diving else options

    def follow(
        self,
        paths: Paths,
        goal: Array,
        end: Polishing,
        progress: Progress,
        *,
        least_limbs: Array | int = 1,
        diving: bool = False,
    ) -> tuple[Paths, Solutions]:
        """Track paths to a wide goal, and polish them at the sample where they end.

        Those that are lost, or end on another's solution, are tracked again with more care and more digits.
        If that does not help, they are not `found`.
        """
        ends = self.track(paths, goal, self.options(diving=diving), progress)
        solutions = polished(ends, end, least_limbs)
        retries = np.zeros(len(paths.limbs), dtype=int)
        least_limbs = solutions.limbs
        while True:
            if len(close := end.doubtful(solutions)):  # with more digits, only copies of one solution stay close
                solutions = solutions.replaced(close, end.raised(solutions[close]))
                close = end.doubtful(solutions)
            suspects = np.union1d(close, np.flatnonzero(~solutions.found))
            fewest = retries[suspects].min(initial=_RETRIES)
            if fewest == _RETRIES:
                solutions.errors[suspects] = np.inf
                return ends.settled_on(solutions), solutions
            # Of two paths with one end, the one that was tracked with less care is the likelier to have jumped.
            rows = suspects[retries[suspects] == fewest]
            options = self.options(fewest + 1, diving=diving)
            retries[rows] += 1
            # The first retry builds on the digits that a path set out with, and the last on those that it ended with.
            before = ends.limbs if fewest else paths.limbs
            limbs = np.array([more_limbs(count) for count in before[rows]])
            careful = replace(paths[rows], limbs=limbs, strides=paths.strides[rows] * options.aim)
            again = self.track(careful, goal, options, part_of(progress, 1, 1))
            ends = ends.replaced(rows, again)
            solutions = solutions.replaced(rows, polished(again, end, least_limbs[rows]))

    def dive(self, paths: Paths, end: Sample, progress: Progress) -> tuple[Paths, Solutions]:
        """Follow paths along the nudge to a smaller one."""
        return self.follow(paths.with_strides(_FIRST_DIVE), end.place, end, progress, diving=True)

    def track(self, paths: Paths, goal: Array, options: Options, progress: Progress) -> Paths:
        return self.tracker.track(paths, self.constants, goal, options, progress)


def polished(paths: Paths, end: Polishing, least_limbs: Array | int = 1) -> Solutions:
    """Return the solutions at a sample of those paths that have arrived there."""
    arrived = paths.stops == Stop.ARRIVED
    solutions = end.polish(np.where(arrived[:, None], paths.x, np.nan), paths.limbs)
    rows = np.flatnonzero(solutions.found & (solutions.limbs < least_limbs))  # the last digits take one round more
    return (
        solutions.replaced(rows, end.polish(solutions.x[:, rows], np.maximum(solutions.limbs, least_limbs)[rows]))
        if len(rows)
        else solutions
    )


@cache
def _tracker_from_infinity(L: int) -> Tracker:
    """κ = its final value + size·z/(1 - z)^(L+1). The unknowns are x_i·(1 - z)^(L-i), which stay finite at z = 1."""

    def corrector(constants: Array, rounding: Number, projections: int) -> Corrector:
        *others, kappa, size = constants

        def at(z: Number, scaled: Array) -> Correction:
            shrink, grow = (np.cumprod(np.full(L + 1, factor, dtype=object))[::-1] for factor in (1 - z, 1 / (1 - z)))
            equations = FusionEquations(L, objects([*others, kappa + size * z * grow[0]]))
            found = correct(equations, scaled * grow[1:], rounding, projections)
            return replace(found, x=found.x * shrink[1:])

        return at

    return Tracker(corrector, PARAMETERS + 1, L)


def from_infinity(end: Sample, progress: Progress, care: int = 0) -> Solutions:
    """Return every solution at a sample. With more `care`, κ also comes in from another direction."""
    direction = _DIRECTION * np.exp(0.9j * care)
    L, (t, *_, kappa) = end.problem.L, end.parameters[0]
    radius = max(1 + abs(t), abs(kappa) ** (1 / (L + 1)))  # of τ's zeros
    zeros = ((-1) ** L * 4 * direction**2) ** (0.5 / (L + 1)) * np.exp(1j * np.pi * np.arange(L + 1) / (L + 1))
    zeros = zeros * np.column_stack([1 - 2 * occupations(L), np.ones(2**L)])
    zeros[:, -1] *= np.sign(((-zeros).prod(axis=1) / direction).real)  # P(0) = 2κ fixes the last sign
    start = coefficients_from_roots(radius * zeros)[:, 1:-1]
    stride = 0.005 if radius < 1e3 else 0.1  # with a huge κ, a short first step would overflow
    paths = Paths.starting(start[None], 1, stride, np.ones(2**L, dtype=int))
    constants = np.column_stack([end.parameters, wide_constant(direction * radius ** (L + 1))])
    return Homotopy(_tracker_from_infinity(L), constants, care).follow(paths, wide_constant(0), end, progress)[1]


@lru_cache(maxsize=64)
def _tracker_along_a_line(chart: Chart, conserving: bool) -> Tracker:
    def corrector(constants: Array, rounding: Number, projections: int) -> Corrector:
        line = Line(chart, constants[: chart.size], constants[chart.size : -1])
        bend = constants[-1]

        def at(z: Number, x: Array) -> Correction:
            equations = equations_for(chart.L, conserving, line.parameters(z * (1 + bend - bend * z)))
            return correct(equations, x, rounding, projections)

        return at

    return Tracker(corrector, 2 * chart.size + 1, chart.L + conserving)


def _along(line: Line, conserving: bool, bend: complex = 0) -> Homotopy:
    constants = widen(np.concatenate([line.base, line.direction, [acb(bend)]]), LIMBS[-1])
    return Homotopy(_tracker_along_a_line(line.chart, conserving), constants)


def along_the_nudge(sample: Sample, care: int = 0) -> Homotopy:
    """Return the homotopy whose parameter is the square root of the nudge of a sample's model.

    Paths that meet in pairs are power series in that parameter too, and so can be extrapolated a long way.
    """
    with working_precision(BITS):
        return replace(_along(sample.problem.line(), sample.by_particles, _SQUARE), care=care)


def from_sample(origin: Sample, solutions: Solutions, end: Sample, progress: Progress) -> Solutions:
    """Return the solutions at one sample carried to another, which may be of another model."""
    with working_precision(BITS):
        line = Line.between(end.problem.chart_between_models(), end.point, origin.point)
        homotopy = _along(line, end.by_particles, _BEND)
    return homotopy.follow(setting_out(solutions, 1), wide_constant(0), end, progress)[1]


def inwards(origin: Sample, solutions: Solutions, end: Sample, progress: Progress, care: int = 0) -> Solutions:
    """Return the solutions at one sample carried to a smaller nudge of the same model."""
    return along_the_nudge(end, care).dive(setting_out(solutions, origin.place), end, progress)[1]


def setting_out(solutions: Solutions, z: float | Array) -> Paths:
    """Return new paths from solutions at this z, which may be wide."""
    easy = (solutions.errors < _WELL_CONDITIONED) & (solutions.limbs == 2)
    return Paths.starting(solutions.x, z, np.abs(z).max(), solutions.limbs - easy)


def fewest_limbs(solutions: Solutions) -> Array:
    """Return with how many limbs paths can set out from some solutions. The check may have given those more."""
    spare = np.floor(np.log2(_WELL_CONDITIONED / solutions.errors) / BITS_PER_LIMB) + 1
    return np.asarray(np.take(LIMBS, np.searchsorted(LIMBS, np.clip(solutions.limbs - spare, 1, solutions.limbs))))


def wide_constant(value: complex) -> Array:
    """Return a double as a wide number."""
    return np.asarray(np.eye(LIMBS[-1])[0] * value)
