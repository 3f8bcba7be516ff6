"""Carry every state from one model to another along a route, so that each keeps its label.

Real levels may collide on the route, so the paths run beside it, a millionth away in a fixed complex direction. They
step aside at the first model, and back at the last. Hence two steps in a row make the same path as one long step, and
the way back retraces the way there. An ordinary state is saved the two steps aside: its path leaves the first model
itself, bows out to the same side, and ends on the last.

A long stride could also leap over a narrow avoided crossing, and land on the other state with no strain at all. The
Jacobian's determinant then changes its sign, and over two crossings it dips. So its phase and its size are tracked as
two more unknowns, and must go as predicted.
"""

from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial
from itertools import pairwise
from math import prod
from typing import Any

import numpy as np
from flint import acb

from physics.bethe.conserving import with_particle_numbers
from physics.bethe.couplings import DETOUR, OfProcesses, OfSpins, distance_from_chord
from physics.bethe.fusion import equations_for
from physics.bethe.homotopy import Homotopy, along_the_nudge, fewest_limbs, polished, setting_out, wide_constant
from physics.bethe.outcome import BOUNDARY_DEPTH, Ending, Outcome
from physics.bethe.sample import Sample
from physics.models.branches import conserves_spin
from physics.models.chain import XXZ
from physics.models.constraints import Constraint
from physics.models.process import Model, is_closed
from physics.models.route import Route
from physics.numerics.newton import MOST_STRAIN, Correction, Solutions, correct, projections_for
from physics.numerics.precision import Array, Number, midpoints, objects, working_precision
from physics.numerics.tape import Program, rough_inverse, rough_root, where
from physics.numerics.threads import Progress, part_of, silent
from physics.numerics.tracker import Corrector, Options, Paths, Stop, Tracker
from physics.numerics.wide import BITS, LIMBS, by_limbs, put, widen, with_limbs

Couplings = OfProcesses | OfSpins

_SHORTEST_CHORD = 1e-4  # as a share of the route
_LARGEST_RATIO = 20  # of e^s between a chord's ends. Towards a far smaller one, straight steps would creep.
_FAINT = 2.0**-100  # the scale of those two unknowns, at which they cannot sway the others' extrapolation
_DEGREE = 16  # of the root of the determinant's size that is tracked, as that itself may overflow
_DEEPEST_DIP = 0.25  # by so much that size may miss its prediction. With 1, double crossings were still leapt.
# A path that crawls even with so many limbs is at a singular point of the route. In 16 it would take minutes to fail.
_MOST_LIMBS_TO_CRAWL = 3
_FIRST_STRIDE = 1e-4  # as a share of a chord
# A path that needs more limbs, or that creeps up to the model, is no ordinary state's.
_ORDINARY = Options(most_limbs=4, most_limbs_to_crawl=2, second_stride=1, closest=1e-4)
_TURNS = np.exp(1j * np.pi / 8 * np.arange(4))


def _modulus(value: Number) -> Number:
    """Return about |value|. A tape's `abs` is |Re| + |Im|, whose mean over some turns is nearly round."""
    return sum(abs(value * complex(turn)) for turn in _TURNS) * (np.pi / 16)


def _phase(value: Number) -> Number:
    return value * rough_inverse(_modulus(value))


def _fourth_root(value: Number) -> Number:
    return rough_root(rough_root(value))


def _powers(r: Number, couplings: Couplings) -> Array:
    """Return what each unknown is multiplied by to give x: r^(L-i), and 1 for a number of particles."""
    powers = [r ** (couplings.L - i) for i in range(couplings.L)]
    return objects([1, *powers] if couplings.conserving else powers)


def _corrected(couplings: Couplings, coordinates: Array, y: Array, rounding: Number, projections: int) -> Correction:
    """Correct the unknowns x_i/r^(L-i), and add the phase and the size of their Jacobian's determinant."""
    L = couplings.L
    parameters, r = couplings.parameters(coordinates)
    inverse = 1 / r if isinstance(couplings, OfSpins) else 1
    equations = equations_for(L, couplings.conserving, parameters, weight=inverse**L)
    found = correct(equations, y * _powers(r, couplings), rounding, projections)
    assert found.jacobian is not None
    # Equation k is of the order 2k in r, but for a conserving chain's last, which is of the order L.
    excess = L * (L + 1) // 2 - L * couplings.conserving
    pivots = found.jacobian.pivots
    moduli = list(map(_modulus, pivots))
    turns = (pivot * rough_inverse(modulus) for pivot, modulus in zip(pivots, moduli, strict=True))
    phase = prod(turns, start=found.jacobian.sign)
    size = _fourth_root(prod(map(_fourth_root, moduli)))
    if isinstance(couplings, OfSpins):
        phase = phase * _phase(inverse) ** excess
    return replace(found, x=np.append(found.x * _powers(inverse, couplings), [_phase(phase) * _FAINT, size * _FAINT]))


@lru_cache(maxsize=64)
def _tracker(couplings: Couplings) -> Tracker:
    def corrector(constants: Array, rounding: Number, projections: int) -> Corrector:
        end, back, bow = np.split(constants, 3)

        def at(z: Number, predicted: Array) -> Correction:
            coordinates = end + np.multiply(back + np.multiply(bow, 1 - z), z)
            found = _corrected(couplings, coordinates, predicted[:-2], rounding, projections)
            turn = abs(found.x[-2] - predicted[-2]) * (1 / _FAINT)
            dip = abs(predicted[-1] * rough_inverse(found.x[-1]) - 1) * (_DEGREE / _DEEPEST_DIP)
            surprise = where(turn > dip, turn, dip) * MOST_STRAIN
            return replace(found, strain=where(surprise > found.strain, surprise, found.strain))

        return at

    return Tracker(corrector, 3 * couplings.size, couplings.L + couplings.conserving + 2)


@lru_cache(maxsize=64)
def _entering(couplings: Couplings, projections: int) -> Program:
    """Return the program that turns x into the paths' unknowns. Its constants are the coordinates and the powers."""

    def formula(shared: Array, x: Array) -> list[Number]:
        coordinates, powers = np.split(shared, [couplings.size])
        return list(_corrected(couplings, coordinates, x * powers, 0, projections).x)

    unknowns = couplings.L + couplings.conserving
    return Program(formula, couplings.size + unknowns, unknowns)


@cache
def _scaling(unknowns: int) -> Program:
    return Program(lambda powers, y: list(y * powers), unknowns, unknowns)


def _run(program: Any, shared: Array, x: Array, limbs: Array, outputs: int) -> Array:
    """Return a program's results for wide x, each in its own precision. The program depends on that."""
    results = np.zeros((1, len(limbs), outputs), dtype=complex)
    for count, rows in by_limbs(limbs):
        results = put(results, rows, program(count)(shared, with_limbs(x[:, rows], count), count))
    return results


@dataclass(frozen=True)
class _Chords(Homotopy):
    """A homotopy through several points, whose wide coordinates are the `constants`. Its paths begin and end as x.

    `entering` has the constants of the program of that name, and `leaving` the powers of r at the end.
    """

    couplings: Any = None
    entering: Any = None
    leaving: Any = None

    def track(self, paths: Paths, goal: Array, options: Options, progress: Progress) -> Paths:
        options = replace(options, most_limbs_to_crawl=min(options.most_limbs_to_crawl, _MOST_LIMBS_TO_CRAWL))
        unknowns = paths.x.shape[2]
        limbs = paths.limbs.copy()
        y = _run(
            lambda count: _entering(self.couplings, projections_for(count)), self.entering, paths.x, limbs, unknowns + 2
        )
        stops = np.full(len(limbs), Stop.ARRIVED)
        for k, constants in enumerate(self.constants):
            rows = np.flatnonzero(stops == Stop.ARRIVED)
            if not len(rows):
                break
            share = part_of(progress, k / len(self.constants), (k + 1) / len(self.constants))
            own = options if k + 1 == len(self.constants) else replace(options, closest=0)  # a corner is not singular
            starts = Paths.starting(y[:, rows], 1, paths.strides[0], limbs[rows])
            ended = self.tracker.track(starts, constants, goal, own, share)
            y = put(y, rows, ended.x)
            limbs[rows], stops[rows] = ended.limbs, ended.stops
        x = _run(lambda _: _scaling(unknowns), self.leaving, y[:, :, :-2], limbs, unknowns)
        return replace(Paths.starting(x, 0, 1, limbs), stops=stops)


def _conserves(model: Model | XXZ) -> bool:
    return conserves_spin(model) if isinstance(model, XXZ) else is_closed(model)


def _is_straight(couplings: Any, first: Array, between: Array, last: Array) -> bool:
    """Return whether a point lies near the chord between two others."""
    sizes = couplings.sizes(first, last)
    return distance_from_chord(first / sizes, last / sizes, between / sizes) < DETOUR


def _waypoints(couplings: Any, route: Route, low: tuple[float, Any], high: tuple[float, Any]) -> list[Any]:
    """Return the models between two places on a route through which chords follow it closely."""
    width = high[0] - low[0]
    first = couplings.of(low[1])
    last = couplings.of(high[1])
    factors = np.abs([first[-1], last[-1]])
    is_steep = factors.max() > _LARGEST_RATIO * factors.min()
    for share in (low[0] + width * 0.62, low[0] + width * 0.29) if width > _SHORTEST_CHORD else ():
        model = route.at(share)
        if model is not None and (is_steep or not _is_straight(couplings, first, couplings.of(model), last)):
            middle = share, model
            return [*_waypoints(couplings, route, low, middle), model, *_waypoints(couplings, route, middle, high)]
    return []


def _plotted(start: Sample, end: Sample, route: Route) -> tuple[Couplings, list[Any]]:
    """Return the coordinates for a route, and the models at which its chords meet, both ends among them."""
    first, last = start.problem, end.problem
    if route.reverses_the_coupling:  # paths that keep to the surface get lost at J = 0, and take minutes over it
        route = Route.between(first.model, last.model, None)
    couplings: Couplings = OfSpins(
        last.L, conserving=False, surface=route.constraint and Constraint("--", route.constraint.n)
    )
    if isinstance(last.model, Model):
        is_open = not (first.conserving or last.conserving)
        couplings = OfProcesses(last.L, conserving=False, surface=route.constraint if is_open else None)
    models = [first.model, *_waypoints(couplings, route, (0, first.model), (1, last.model)), last.model]
    if all(map(_conserves, models)):
        couplings = replace(couplings, conserving=True, surface=None)
    return couplings, models


def _in_flint(values: Array) -> Array:
    return objects(map(acb, values.tolist()))


def _idle(guide: Array) -> Array:
    """Return a guide that goes no part of its way, as suits a point that the solver has put on the surface."""
    return np.append(guide[:-1], guide[-1:] * 0)


def _asides(couplings: Any, models: list[Any], start: Sample, end: Sample) -> list[Array]:
    """Return how far beside each model the paths run. Near a special model they keep closer, as the nudge does."""
    depths = np.linspace(start.problem.extra_depth, end.problem.extra_depth, len(models)) + BOUNDARY_DEPTH
    return [_in_flint(couplings.aside(model) * 2.0**-depth) for model, depth in zip(models, depths, strict=True)]


def _through(couplings: Any, models: list[Any], corners: list[Array]) -> list[tuple[Array, Array]]:
    """Return the two ends of each chord, with its guide. There is a corner at or beside each model.

    Two guides lead to different points of a surface, so a corner is first put on it. Or its chords would not meet.
    """
    guides = [_in_flint(couplings.guide(*pair)) for pair in pairwise(models)]
    for k, guide in enumerate(guides):
        if len(guide) and guide[-1] != 0:
            corners[k : k + 2] = (midpoints(couplings.guided(np.append(each, guide))) for each in corners[k : k + 2])
    chords = zip(pairwise(corners), guides, strict=True)
    return [(np.append(before, guide), np.append(after, guide)) for (before, after), guide in chords]


def _homotopy(couplings: Any, chords: list[tuple[Array, Array, Array]], radii: list[Number], limbs: int) -> _Chords:
    """Return the homotopy along chords, each given by its first point, its last and its bow. `radii` are both r."""
    constants = [widen(np.concatenate([last, first - last, bow]), limbs) for first, last, bow in chords]
    entering = widen(np.append(chords[0][0], _powers(1 / radii[0], couplings) + acb(0)), limbs)
    leaving = widen(_powers(radii[1], couplings) + acb(0), limbs)
    return _Chords(_tracker(couplings), np.array(constants), couplings=couplings, entering=entering, leaving=leaving)


def _beside(couplings: Any, models: list[Any], start: Sample, end: Sample) -> _Chords:
    """Return the way from one endgame boundary to another: a step aside, along the route, and a step back."""
    with working_precision(BITS):
        (first, first_r), (last, last_r) = map(couplings.nudged, (start, end))
        asides = _asides(couplings, models, start, end)
        corners = [_in_flint(couplings.of(model)) + aside for model, aside in zip(models, asides, strict=True)]
        ends = _through(couplings, models, corners)
        first = np.append(first, _idle(ends[0][0][len(first) :]))
        last = np.append(last, _idle(ends[-1][1][len(last) :]))
        chords = [(before, after, 0 * before) for before, after in [(first, ends[0][0]), *ends, (ends[-1][1], last)]]
        return _homotopy(couplings, chords, [first_r, last_r], LIMBS[-1])


def _bowed(couplings: Any, models: list[Any], start: Sample, end: Sample) -> _Chords:
    """Return the way from one model itself to another, whose chords bow out as far as `_beside` steps aside."""
    with working_precision(BITS):
        (first, first_r), (last, last_r) = map(couplings.nudged, (start, end))
        corners = [first, *(_in_flint(couplings.of(model)) for model in models[1:-1]), last]
        asides = _asides(couplings, models, start, end)
        chords = []
        for k, (before, after) in enumerate(_through(couplings, models, corners)):
            bow = 0 * before
            bow[: len(first)] = 2 * (asides[k] + asides[k + 1])  # z·(1 - z) is 1/4 halfway
            chords.append((before, after, bow))
        return _homotopy(couplings, chords, [first_r, last_r], _ORDINARY.most_limbs)


def carried_directly(start: Outcome, end: Sample, route: Route, progress: Progress) -> tuple[Array, Solutions]:
    """Return the rows of an earlier model's ordinary states, and what they have become at the model `end` itself.

    Each path is tried once. One that is not `found` has to be `carried` by the endgame's boundary.
    """
    origin = Sample(start.problem, end.depth)
    couplings, models = _plotted(origin, end, route)
    keeps_its_unknowns = couplings.conserving == start.problem.conserving == end.problem.conserving
    rows = np.flatnonzero(start.endings == Ending.REGULAR)
    rows = rows[fewest_limbs(start.at_model[rows]) <= _ORDINARY.most_limbs]
    if not (keeps_its_unknowns and len(rows)):
        return rows[:0], start.at_model[rows[:0]]
    solutions = start.at_model[rows]
    paths = Paths.starting(solutions.x, 1, _FIRST_STRIDE, fewest_limbs(solutions))
    ends = _bowed(couplings, models, origin, end).track(paths, np.zeros(_ORDINARY.most_limbs), _ORDINARY, progress)
    return rows, polished(ends, end)


def _at_the_boundary(outcome: Outcome, rows: Array, boundary: Sample) -> Solutions:
    """Return some states' solutions at their own endgame boundary. Those that came directly go out along the nudge."""
    solutions = outcome.at_boundary[rows]
    if len(direct := np.flatnonzero(~solutions.found & outcome.solved[rows])):
        at_model = outcome.at_model[rows[direct]]
        paths = Paths.starting(at_model.x, 0, 1, fewest_limbs(at_model))
        found = along_the_nudge(boundary).follow(paths, boundary.place, boundary, silent)[1]
        solutions = solutions.replaced(direct, found)
    return solutions


def carried(start: Outcome, rows: Array, end: Sample, route: Route, progress: Progress) -> Solutions:
    """Return the solution at the endgame boundary `end` that each of some of an earlier model's states has become."""
    origin = Sample(start.problem, BOUNDARY_DEPTH)
    couplings, models = _plotted(origin, end, route)
    solutions = _at_the_boundary(start, rows, origin)
    if not couplings.conserving:  # a number of particles, if there is one, ends here
        solutions = replace(solutions, x=solutions.x[:, :, -couplings.L :])
    paths = setting_out(solutions, 1)
    follow = partial(_beside(couplings, models, origin, end).follow, paths, wide_constant(0))
    if end.problem.conserving and not couplings.conserving:
        return with_particle_numbers(lambda plain, report: follow(plain, report)[1], end, progress)
    return follow(end, progress)[1]
