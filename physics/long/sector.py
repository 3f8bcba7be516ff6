"""Every state of a sector with at most two roots, at any length. The unknowns are the roots themselves.

1. Track them from a start system to the model, nudged by so much that no two states coincide.
2. Follow them to ever smaller nudges, until each one's roots have stopped moving.

As many different solutions as the sector has states are all of them.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import pairwise

import numpy as np
from flint import acb, acb_poly

from physics.bethe.homotopy import Homotopy, setting_out, wide_constant
from physics.bethe.outcome import Ending, Outcome
from physics.bethe.problem import ENERGY_TOLERANCE, Problem
from physics.bethe.roots import ROOT_TOLERANCE, RootSet, RootSets
from physics.bethe.sectors import Sector, root_energy, vacuum_energy
from physics.long.fine_roots import BITS_PER_DEPTH, FineRoots, are_opposite, is_hard, parameters_at
from physics.long.two_roots import PARAMETERS, START, FewRootEquations, invariants, start_solutions
from physics.numerics.errors import UnsolvedError
from physics.numerics.newton import Correction, Polisher, Polishing, Solutions, correct
from physics.numerics.precision import Array, Number, midpoints, objects, working_precision
from physics.numerics.stepping import LostPathError
from physics.numerics.tape import Program
from physics.numerics.threads import Progress, part_of
from physics.numerics.tracker import Corrector, Tracker
from physics.numerics.wide import BITS, LIMBS, largest, to_flint, widen

MAX_FEW_ROOT_SITES = {0: 500, 1: 500, 2: 100}  # by the number of roots
# Paths that meet at the model must come in along the nudge, or they may change places. These are that way's corners.
_DEPTHS = (2, 8, 20, 60, 120, 240)
_SHORTEST_LEG = 1
_LOOKS = 13  # at the boundary points, along one leg
_METHOD = "few roots"
_SETTLED_DEPTH = 120  # before this a state may only seem to have stopped
_ROUTES = 4  # from the start system, each with another swing into complex parameters
_INFINITE = 1e14  # a root that the nudge alone keeps finite is larger than this, from depth 120 on
_CLEAR = 1e3  # times its error, from which a number is not zero
_ABSOLUTE_ERROR = ENERGY_TOLERANCE / _CLEAR**2
_IDLE_BITS, _MOST_IDLE_BITS = 40, 490  # a Λ that is 0 comes out as about 2^-540 at best
_FREE = 1e-5  # a t that is nearer to -1 is about Δ = 0
_VALLEY_DEPTH = 20  # from here on, a pair with k + k′ = π is seen to be one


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
    """The equations at one set of parameters in flint.

    A conserving chain's also hold with a root at Λ = 0, whatever the nudge. That *idle* solution is of a state with a
    particle less. Given the size below which a Λ is `zero`, it is not `found`, and its path is taken again.
    """

    def __init__(self, L: int, N: int, parameters: Array, zero: float | None = None) -> None:
        self._L, self._N, self.exact, self._zero = L, N, parameters, zero
        self._polisher, self._invariants = _programs(L, N)
        with working_precision(BITS):
            self._wide = widen(parameters, LIMBS[-1])

    def invariants(self, solutions: Solutions) -> Array:
        return self._invariants(self._wide, solutions.x, int(solutions.limbs.max(initial=2)))

    def polish(self, x: Array, limbs: Array, *, rough: bool = False) -> Solutions:
        found = self._polisher.polish(self._wide, np.ones(self._N), x, limbs, rough=rough)
        least = np.abs(self.invariants(found)[0, :, 2 + self._N :]).min(axis=1)
        found.errors[~(least > _CLEAR * found.errors * largest(found.x[0]))] = np.inf
        return found if self._zero is None else self.without_idle_roots(found, self._zero)

    def with_absolute_accuracy(self, solutions: Solutions) -> Solutions:
        """Return the solutions with enough digits for the sum of two huge roots, which is finite."""
        return self.with_enough_limbs(solutions, lambda some: some.errors * largest(some.x[0]) <= _ABSOLUTE_ERROR)

    def without_idle_roots(self, solutions: Solutions, zero: float) -> Solutions:
        """Return the solutions, of which the idle ones are not `found`. Those in doubt get more limbs first."""
        least = np.abs(self.invariants(solutions)[0, :, 2 : 2 + self._N]).min(axis=1) / largest(solutions.x[0])
        is_in_doubt = solutions.found & (least < np.maximum(_CLEAR * solutions.errors, zero))
        can_tell = (_CLEAR * solutions.errors < zero) | (solutions.limbs == LIMBS[-1])
        solutions = replace(solutions, errors=np.where(is_in_doubt & can_tell, np.inf, solutions.errors))
        # Next to a root of unity an idle root is all but triple, and far less sharp than its error says.
        may_be_blurred = (least < np.cbrt(solutions.errors)) & (solutions.limbs < LIMBS[-1])
        if len(rows := np.flatnonzero(solutions.found & (is_in_doubt | may_be_blurred))):
            return solutions.replaced(rows, self.without_idle_roots(self.raised(solutions[rows]), zero))
        return solutions

    def doubtful(self, solutions: Solutions) -> Array:
        symmetric = self.invariants(solutions)[:, :, :2]
        return Solutions(symmetric, solutions.limbs, _CLEAR * solutions.errors, np.ones(2)).doubtful

    def reached_from(self, origin: Array, solutions: Solutions, swing: Array, progress: Progress) -> Solutions:
        """Return the solutions at other parameters, carried to these."""
        with working_precision(BITS):
            constants = widen(objects([*self.exact, *(origin - self.exact), *map(acb, swing.tolist())]), LIMBS[-1])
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

    @property
    def _fine(self) -> FineRoots:
        return FineRoots(self.problem, self.sector)

    def precise_roots(self, row: int, depth: float, bits: int, known: Array | None) -> Array:
        """Return a state's z at a nudge, from fewer digits if those are `known`. Call it inside that precision."""
        z = to_flint(self.ends[:, row]) if known is None else known
        start = float(self.depths[row])
        if not len(z):
            return z
        if known is None and depth > start and is_hard(z):
            z = self._fine.walked(z, start, depth)
        return self._fine.refined(z, depth, bits)

    def q_along_the_nudge(self, row: int, sector: Sector) -> Callable[[float, int], Array]:
        with working_precision(BITS):
            history = [(float(self.depths[row]), to_flint(self.ends[:, row]))]

        def q_at(depth: float, bits: int) -> Array:
            with working_precision(max(bits, int(2 * BITS_PER_DEPTH * depth))):
                while sector.root_count and history[-1][0] < depth:
                    history.append(self._fine.deeper(history, depth))
                z = self._fine.refined(history[-1][1], depth, bits) if sector.root_count else ()
                t = self.problem.point(depth).t
                factors = (acb_poly([-root_energy(t, root * t.sqrt()), 1]) for root in z)
                return midpoints(objects(math.prod(factors, start=acb_poly([1])).coeffs()))

        return q_at


def _idle_below(depth: int) -> float:
    """Return a size that no state's Λ falls to at a nudge. One that ends at 0 goes as the nudge or as its square."""
    return 2.0 ** -min(_IDLE_BITS + 3 * depth, _MOST_IDLE_BITS)


def _at_the_boundary(L: int, sector: Sector, boundary: _Sample, progress: Progress) -> Solutions:
    N = sector.root_count
    start = _Sample(L, N, objects(map(acb, START.tolist())))
    guesses = start_solutions(L, N)
    first = start.polish(guesses[None], np.full(len(guesses), 2), rough=True)
    tried = []
    for route in range(_ROUTES):
        # D stays off the real axis, where levels would collide, and each wall goes a way of its own.
        walls = np.exp(2j * np.pi * np.random.default_rng(route).random(PARAMETERS - 1))
        swing = (1 + route) * np.array([0.3j * START[0], *walls])
        tried.append(boundary.reached_from(start.exact, first, swing, progress))
        if sector.particles is not None:
            states = boundary.without_idle_roots(tried[-1], _idle_below(0))
            tried[-1] = states[np.argsort(~states.found, kind="stable")[: sector.size(L)]]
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
                parameters = parameters_at(self._problem.point(depth), self._sector)
            true_depth = depth + self._problem.extra_depth
            can_slip = self._sector.particles is not None and true_depth > _DEPTHS[0]  # idle paths are carried so far
            zero = _idle_below(true_depth) if can_slip else None
            self._samples[depth] = _Sample(self._problem.L, self._sector.root_count, parameters, zero)
        return self._samples[depth]

    def _in_the_order_of(self, end: int, start: int) -> Array:
        """Return the parameters at one depth, with each wall's two points in the order that leads to those at another.

        They come from a square root, whose sign may turn on the way.
        """
        with working_precision(BITS):
            points = (self._problem.point(depth) for depth in np.linspace(start, end, _LOOKS).tolist())
            along = np.array([parameters_at(point, self._sector) for point in points])
            parameters = along[0]
            for first in (1, 3):
                apart = along[:, first] - along[:, first + 1]
                turns = sum((before * after.conjugate()).real < 0 for before, after in pairwise(apart))
                if turns % 2:
                    parameters[[first, first + 1]] = parameters[[first + 1, first]]
        return np.asarray(parameters)

    def _along_their_valley(self, pairs: Solutions, start: int, end: int) -> Solutions:
        """Return opposite pairs at a greater depth. Their equations are too near to singular for the tracker."""
        fine = FineRoots(self._problem, self._sector)
        x = np.full((LIMBS[-1], *pairs.x.shape[1:]), np.nan, dtype=complex)
        for row in range(x.shape[1]):
            with working_precision(BITS), suppress(UnsolvedError, LostPathError):
                x[:, row] = widen(fine.walked(to_flint(pairs.x[:, row]), start, end), LIMBS[-1])
        return self.at(end).polish(x, np.full(x.shape[1], LIMBS[-1]))

    def carried(self, solutions: Solutions, start: int, end: int, progress: Progress) -> Solutions:
        """Return the solutions at one depth carried to another. Two that end as one are both lost."""
        is_near = start + self._problem.extra_depth >= _VALLEY_DEPTH and abs(self._problem.parameters[0] + 1) < _FREE
        is_pair = solutions.found & are_opposite(solutions.x[0]) & is_near
        if not is_pair.any():
            return self._tracked(solutions, start, end, progress)
        pairs = np.flatnonzero(is_pair)
        found = solutions.replaced(pairs, self._along_their_valley(solutions[pairs], start, end))
        # A string at k = π/2 only looks like such a pair, and is lost in the valley.
        if len(others := np.flatnonzero(~is_pair | ~found.found)):
            found = found.replaced(others, self._tracked(solutions[others], start, end, progress))
        found.errors[self.at(end).doubtful(found)] = np.inf
        return found

    def _tracked(self, solutions: Solutions, start: int, end: int, progress: Progress) -> Solutions:
        """Return the solutions at one depth, carried to another by the tracker.

        In one long step a path may miss that it was about to turn, where the nudge gets as small as a string's
        deviation. It then ends on a false solution, and is taken again in two halves.
        """
        found = self.at(end).reached_from(self._in_the_order_of(end, start), solutions, np.zeros(PARAMETERS), progress)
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
    further_out = (depth - problem.extra_depth for depth in (_DEPTHS[0], _VALLEY_DEPTH))
    depths = (*(depth for depth in further_out if depth < _DEPTHS[0]), *_DEPTHS)
    solutions = _at_the_boundary(problem.L, sector, nudges.at(depths[0]), part_of(progress, 0, 0.6))
    outcome = SectorOutcome(problem, _METHOD, solutions, sector=sector)
    rows = np.arange(len(solutions.limbs))
    for start, end in pairwise(depths):
        if not solutions.found.any():
            break
        rows, before = rows[solutions.found], solutions[solutions.found]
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
