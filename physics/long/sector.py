"""Every state of a sector with at most two roots, at any length. The unknowns are the roots themselves.

1. Track them from a start system to the model, nudged by so much that no two states coincide.
2. Follow them to ever smaller nudges, until each one's roots have stopped moving.

As many different solutions as the sector has states are all of them.
"""

from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import pairwise

import numpy as np
from flint import acb

from physics.bethe.homotopy import Homotopy, setting_out, wide_constant
from physics.bethe.outcome import Ending, Outcome
from physics.bethe.problem import ENERGY_TOLERANCE, Problem
from physics.bethe.roots import ROOT_TOLERANCE, RootSet, RootSets
from physics.bethe.sectors import Sector, sector_points, vacuum_energy
from physics.long.two_roots import PARAMETERS, START, FewRootEquations, invariants, start_solutions
from physics.models.point import Point, nudge
from physics.numerics.errors import UnsolvedError
from physics.numerics.linear import Elimination
from physics.numerics.newton import Correction, Polisher, Polishing, Solutions, correct
from physics.numerics.precision import Array, Number, log2, midpoints, objects, size, working_precision
from physics.numerics.stepping import Stepper
from physics.numerics.tape import Program
from physics.numerics.threads import Progress, part_of
from physics.numerics.tracker import Corrector, Tracker, extrapolate
from physics.numerics.wide import BITS, LIMBS, largest, to_flint, widen

MAX_FEW_ROOT_SITES = {0: 500, 1: 500, 2: 100}  # by the number of roots
# Paths that meet at the model must come in along the nudge, or they may change places. These are that way's corners.
_DEPTHS = (2, 8, 20, 60, 120, 240)
_SHORTEST_LEG = 3
_METHOD = "few roots"
_SETTLED_DEPTH = 120  # before this a state may only seem to have stopped
_ROUTES = 4  # from the start system, each with another swing into complex parameters
_INFINITE = 1e14  # a root that the nudge alone keeps finite is larger than this, from depth 120 on
_CLEAR = 1e3  # times its error, from which a number is not zero
_ABSOLUTE_ERROR = ENERGY_TOLERANCE / _CLEAR**2
_CROWDED_BITS = 30
_BITS_PER_DEPTH = 4  # roots lie a low power of the nudge from a false solution
_FIRST_STRIDE, _SHORTEST_STRIDE = 2**-5, 2**-40  # in depth
_MOST_NEWTON_STEPS = 2000  # at a double root each gains only one bit
_NEWTON_STEPS_OF_A_STRIDE = 16  # a guess that needs more was too far off


def _parameters(point: Point, sector: Sector) -> Array:
    root = point.t.sqrt()
    return objects([root + 1 / root, *(omega / root for omega in sector_points(point, sector))])


@cache
def _tracker(L: int, N: int) -> Tracker:
    """The parameters are base + z·direction + z·(1 - z)·swing."""

    def corrector(constants: Array, rounding: Number, _: int) -> Corrector:
        base, direction, swing = constants.reshape(3, PARAMETERS)

        def at(z: Number, x: Array) -> Correction:
            return correct(
                FewRootEquations(L, base + np.multiply(direction + np.multiply(swing, 1 - z), z)), x, rounding, 0
            )

        return at

    return Tracker(corrector, 3 * PARAMETERS, N)


@cache
def _programs(L: int, N: int) -> tuple[Polisher, Program]:
    return Polisher(partial(FewRootEquations, L), PARAMETERS, N), Program(invariants, PARAMETERS, N)


class _Sample(Polishing):
    """The equations at one set of parameters in flint."""

    def __init__(self, L: int, N: int, parameters: Array) -> None:
        self._L, self._N, self._exact = L, N, parameters
        self._polisher, self._invariants = _programs(L, N)
        with working_precision(BITS):
            self._wide = widen(parameters, LIMBS[-1])

    def invariants(self, solutions: Solutions) -> Array:
        return self._invariants(self._wide, solutions.x, int(solutions.limbs.max(initial=2)))

    def polish(self, x: Array, limbs: Array, *, rough: bool = False) -> Solutions:
        found = self._polisher.polish(self._wide, np.ones(self._N), x, limbs, rough=rough)
        least = np.abs(self.invariants(found)[0, :, 2 + self._N :]).min(axis=1)
        found.errors[~(least > _CLEAR * found.errors * largest(found.x[0]))] = np.inf
        return found

    def with_absolute_accuracy(self, solutions: Solutions) -> Solutions:
        """Return the solutions with enough digits for the sum of two huge roots, which is finite."""
        return self.with_enough_limbs(solutions, lambda some: some.errors * largest(some.x[0]) <= _ABSOLUTE_ERROR)

    def doubtful(self, solutions: Solutions) -> Array:
        symmetric = self.invariants(solutions)[:, :, :2]
        return Solutions(symmetric, solutions.limbs, _CLEAR * solutions.errors, np.ones(2)).doubtful

    def reached_from(self, origin: "_Sample", solutions: Solutions, swing: Array, progress: Progress) -> Solutions:
        """Return the solutions at another sample, carried to this one."""
        with working_precision(BITS):
            constants = widen(
                objects([*self._exact, *(origin._exact - self._exact), *map(acb, swing.tolist())]), LIMBS[-1]
            )
        homotopy = Homotopy(_tracker(self._L, self._N), constants)
        return homotopy.follow(setting_out(solutions, 1), wide_constant(0), self, progress)[1]


@dataclass
class SectorOutcome(Outcome):
    """Its `ends` are the wide roots z, each at its own depth."""

    sector: Sector = field(kw_only=True)

    @property
    def x(self) -> Array:
        """The symmetric functions of each state's root energies."""
        with np.errstate(invalid="ignore"):
            functions = np.column_stack([self.root_energies.sum(axis=1), self.root_energies.prod(axis=1)])
        return np.where(self.solved[:, None], functions, np.nan)

    def precise_roots(self, row: int, depth: float, bits: int, known: Array | None) -> Array:
        """Return a state's z at a nudge, from fewer digits if those are `known`. Call it inside that precision."""
        z = to_flint(self.ends[:, row]) if known is None else known
        start = float(self.depths[row])
        if not len(z):
            return z
        if known is None and depth > start and _room(z) < -_CROWDED_BITS:
            z = self._walked(z, start, depth)
        return self._refined(z, depth, bits)

    def _refined(self, z: Array, depth: float, bits: float, steps: int = _MOST_NEWTON_STEPS) -> Array:
        equations = FewRootEquations(self.problem.L, midpoints(_parameters(self.problem.point(depth), self.sector)))
        for _ in range(steps):
            step = midpoints(Elimination(midpoints(equations.jacobian(z))).solve(midpoints(equations.residual(z))))
            z = midpoints(z - step)
            if log2(size(step) / size(z)) < -0.6 * bits:  # the next would be as small as the square of this
                return z
        raise UnsolvedError("The state's roots could not be refined.")

    def _refined_at(self, z: Array, depth: float, steps: int = _MOST_NEWTON_STEPS) -> Array:
        """Return the roots to as many bits as it takes to tell them from a false solution at this depth."""
        bits = _BITS_PER_DEPTH * depth
        with working_precision(int(2 * bits)):
            return self._refined(z, depth, bits, steps)

    def _walked(self, z: Array, start: float, end: float) -> Array:
        """Return roots that lie next to a false solution at a greater depth. One long step would land on that one."""
        history = [(start, self._refined_at(z, start))]

        def try_step(depth: float) -> float | None:
            # Roots that meet in the limit go as the square root of the nudge.
            known = np.array([[nudge(at / 2), *roots] for at, roots in history[:4]])
            guess = midpoints(extrapolate(known, nudge(depth / 2)))
            with suppress(UnsolvedError):
                found = self._refined_at(guess, depth, _NEWTON_STEPS_OF_A_STRIDE)
                if log2(size(found - guess)) < _room(found) - 4:
                    history.insert(0, (depth, found))
                    return 2
            return None

        Stepper(_FIRST_STRIDE, _SHORTEST_STRIDE, shorter=1 / 4).walk(try_step, start, end)
        return history[0][1]


def _room(z: Array) -> float:
    """Return log2 of the distance from some roots in flint to the nearest false solution."""
    return min(map(log2, invariants(objects([acb(0)]), z)[2 + len(z) :]))


def _at_the_boundary(L: int, N: int, boundary: _Sample, progress: Progress) -> Solutions:
    start = _Sample(L, N, objects(map(acb, START.tolist())))
    guesses = start_solutions(L, N)
    first = start.polish(guesses[None], np.full(len(guesses), 2), rough=True)
    tried = []
    for route in range(_ROUTES):
        # D stays off the real axis, where levels would collide, and each wall goes a way of its own.
        walls = np.exp(2j * np.pi * np.random.default_rng(route).random(PARAMETERS - 1))
        swing = (1 + route) * np.array([0.3j * START[0], *walls])
        tried.append(boundary.reached_from(start, first, swing, progress))
        if tried[-1].found.all():
            break
    return max(tried, key=lambda solutions: solutions.found.sum())


class _Nudges:
    """One sector's equations at any depth of the nudge."""

    def __init__(self, problem: Problem, sector: Sector) -> None:
        self._problem = problem
        self._sector = sector
        self._samples = dict[int, _Sample]()

    def at(self, depth: int) -> _Sample:
        if depth not in self._samples:
            with working_precision(BITS):
                parameters = _parameters(self._problem.point(depth), self._sector)
            self._samples[depth] = _Sample(self._problem.L, self._sector.root_count, parameters)
        return self._samples[depth]

    def carried(self, solutions: Solutions, start: int, end: int, progress: Progress) -> Solutions:
        """Return the solutions at one depth carried to another.

        In one long step a path may miss that it was about to turn, where the nudge gets as small as a string's
        deviation. It then ends on a false solution, and is taken again in two halves.
        """
        found = self.at(end).reached_from(self.at(start), solutions, np.zeros(PARAMETERS), progress)
        if len(rows := np.flatnonzero(~found.found & solutions.found)) and end - start > _SHORTEST_LEG:
            halfway = self.carried(solutions[rows], start, (start + end) // 2, progress)
            rows = rows[halfway.found]
            if len(rows):
                found = found.replaced(rows, self.carried(halfway[halfway.found], (start + end) // 2, end, progress))
                found.errors[self.at(end).doubtful(found)] = np.inf
        return found


def _root_sets(
    sector: Sector, vacuum: complex, root_of_t: complex, before: Array, after: Array, noise: Array
) -> RootSets:
    """Return the root sets, which stand if they have not moved between two depths. Those have their `invariants`."""
    roots = slice(2, 2 + sector.root_count)
    moves = (np.abs(after - before) + noise[:, None]) * abs(root_of_t)
    after = after * root_of_t
    infinite = np.abs(after[:, roots]) > _INFINITE
    errors = np.where(infinite, 0, moves[:, roots]).max(axis=1)
    settled = (moves[:, 0] < ENERGY_TOLERANCE / 100) & (errors < ROOT_TOLERANCE / 100 * largest(after[:, roots]))
    root_energies = np.where(infinite, np.inf, after[:, roots])
    return RootSets(sector, root_energies, vacuum + after[:, 0], np.where(settled, errors, np.inf))


@np.errstate(all="ignore")  # a lost path is not a number, and says so by its ending
def find_sector(problem: Problem, sector: Sector, progress: Progress) -> SectorOutcome:
    """Return every state's root set, or the reason why it has none."""
    with working_precision(BITS):
        limit = problem.point(_DEPTHS[-1])
        vacuum = complex(vacuum_energy(limit, sector))
        root_of_t = complex(limit.t.sqrt())
    if sector.root_count == 0:
        nothing = Solutions(np.empty((1, 1, 0), dtype=complex), np.array([2]), np.zeros(1), np.empty(0))
        outcome = SectorOutcome(problem, _METHOD, nothing, sector=sector)
        no_roots = RootSet(sector, np.empty(0, dtype=complex), vacuum, 0.0)
        outcome.accept(np.array([0]), RootSets.of([no_roots]), Ending.REGULAR)
        outcome.depths[0] = _SETTLED_DEPTH
        return outcome
    nudges = _Nudges(problem, sector)
    # Next to a special model the nudge is smaller, so the way in begins that much further out.
    depths = (_DEPTHS[0] - problem.extra_depth, *_DEPTHS) if problem.extra_depth else _DEPTHS
    solutions = _at_the_boundary(problem.L, sector.root_count, nudges.at(depths[0]), part_of(progress, 0, 0.6))
    outcome = SectorOutcome(problem, _METHOD, solutions, sector=sector)
    rows = np.arange(len(solutions.limbs))
    for start, end in pairwise(depths):
        rows, before = rows[solutions.found], solutions[solutions.found]
        if not len(rows):
            break
        solutions = nudges.at(end).with_absolute_accuracy(nudges.carried(before, start, end, part_of(progress, 0.6, 1)))
        outcome.at_model = outcome.at_model.replaced(rows, solutions)
        outcome.depths[rows] = end
        if end >= _SETTLED_DEPTH:
            both = nudges.at(start).invariants(before)[0], nudges.at(end).invariants(solutions)[0]
            root_sets = _root_sets(sector, vacuum, root_of_t, *both, solutions.errors * largest(solutions.x[0]))
            moving = np.isinf(root_sets.errors)
            outcome.accept(rows[~moving], root_sets[~moving], Ending.REGULAR)
            rows, solutions = rows[moving], solutions[moving]
    outcome.endings[rows[solutions.found]] = Ending.NO_LIMIT
    outcome.endings[outcome.endings == Ending.OPEN] = Ending.LOST
    return outcome
