"""Follow the solutions x(z) of a system of equations as the complex parameter z moves straight towards a goal.

Each step predicts x by extrapolation and corrects it by Newton's method. `advance` is one step of one path,
written over the number type. `Tracker` records it on a tape and runs it for many paths at once.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from enum import IntEnum
from functools import cache, partial

import numpy as np

from physics.numerics.newton import MOST_STRAIN, Correction, Solutions, projections_for
from physics.numerics.precision import Array, Number
from physics.numerics.tape import Program, rough_inverse, rough_root, where
from physics.numerics.threads import Progress, part_of
from physics.numerics.wide import LIMBS, more_limbs, put, with_limbs, with_rounding

MEMORY = 6  # past points from which the next one is extrapolated
_HALVINGS = 6  # of a logarithm, by square roots, until it is small enough to be its own first-order term

Corrector = Callable[[Number, Array], Correction]  # takes z and the predicted x


class Stop(IntEnum):
    """Why a path is not moving."""

    RUNNING = 0
    ARRIVED = 1
    NEEDS_DIGITS = 2
    STALLED = 3  # no step, however short, could be corrected
    OUT_OF_STEPS = 4
    CREEPING = 5  # its steps shrink with the distance to the goal, as they do towards a singular endpoint


@dataclass(frozen=True)
class Options:
    """How cautiously to step."""

    aim: float = 0.05  # the strain that each stride is chosen for
    most_strain: float = MOST_STRAIN  # a step that strains more is taken back
    most_growth: float = 8  # of the stride, from one step to the next
    most_setbacks: int = 40  # steps taken back in a row
    most_steps: int = 250  # in one precision
    most_limbs: int = LIMBS[-1]
    most_limbs_to_crawl: int = LIMBS[-1]  # for a path that has run out of steps, and not out of digits
    second_stride: float = 0  # if given, the first step only finds the path's slope, and the next tries this
    closest: float = 0  # a path that is this near its goal, and still cannot reach it, is creeping
    geometric: bool = False  # strides are in log z, as suits a dive along real z towards a singular point at 0


@dataclass(frozen=True)
class Path:
    """One path's state. Each row of `history` is a z and then its x, newest first. Unused rows are not numbers."""

    stop: Number
    stride: Number
    steps: Number
    setbacks: Number
    history: Array

    @classmethod
    def starting(cls, x: Array, z: complex, stride: float) -> "Path":
        history = np.full((MEMORY, 1 + len(x)), np.nan, dtype=complex)
        history[0] = z, *x
        return cls(Stop.RUNNING, stride, 0, 0, history)


_STOP, _STRIDE, _STEPS, _SETBACKS, _HISTORY = range(5)  # where a Path's members are among its entries on a tape


def extrapolate(history: Array, z: Number) -> Array:
    """Extrapolate to z by Newton's divided differences, up to the smallest term. Later ones would add only noise."""
    places, differences = history[:, 0], history[:, 1:]
    total = best = differences[0]
    smallest = 1e300
    for k in range(1, len(places)):
        factors = np.array([(z - places[k - 1]) * rough_inverse(gap) for gap in places[:-k] - places[k:]])
        differences = (differences[:-1] - differences[1:]) * factors[:, None]
        total = total + differences[0]
        size = np.abs(differences[0]).sum()
        better = size < smallest
        best = where(better, total, best)
        smallest = where(better, size, smallest)
    return np.asarray(best)


def _both(first: Number, second: Number) -> Number:
    return where(first, second, False)


def _between(low: Number, value: Number, high: Number) -> Number:
    return where(value > low, where(value < high, value, high), low)


def _rough_log(value: Number) -> Number:
    """Return n·(value^(1/n) - 1), which tends to the logarithm. A tape has square roots, and no logarithm."""
    for _ in range(_HALVINGS):
        value = rough_root(value)
    return (value - 1) * 2**_HALVINGS


def _rough_decay(length: Number) -> Number:
    """Return about e^-length: one over the number whose `_rough_log` is this length."""
    return rough_inverse((1 + length * 0.5**_HALVINGS) ** 2**_HALVINGS)


def advance(path: Path, goal: Number, correct: Corrector, options: Options) -> Path:
    """Return the path after one try at a step towards the goal."""
    here = path.history[0, 0]
    distance = abs(goal - here)
    length = where(options.geometric, _rough_log(here * rough_inverse(goal)), distance)
    short = path.stride < 0.99 * length  # a sliver of a step would spoil the next extrapolation
    stride = where(short, path.stride, length)
    straight = here + (goal - here) * (stride * rough_inverse(distance))
    z = where(short, where(options.geometric, here * _rough_decay(stride), straight), goal)
    found = correct(z, extrapolate(path.history, z))

    running, gentle, clean = path.stop < 0.5, found.strain < options.most_strain, found.noise < MOST_STRAIN
    taken = _both(running, _both(gentle, clean))
    # The strain grows with about the sixth power of the stride. Going by the eighth root settles without ringing.
    growth = rough_root(rough_root(rough_root(options.aim * rough_inverse(found.strain + 1e-30))))
    if_taken = where(short, stride * _between(0.5, growth, options.most_growth), path.stride)
    has_a_slope = abs(path.history[1, 0]) + 1 > 0
    if_taken = where(has_a_slope, if_taken, where(options.second_stride > 0, options.second_stride, if_taken))
    # A new path has nothing to extrapolate from, and its first stride may have to be a billion times shorter.
    if_not = stride * where(path.setbacks > 1.5, 0.05, _between(0.2, 0.8 * growth, 0.6))

    stop = where(path.steps > options.most_steps, Stop.OUT_OF_STEPS, Stop.RUNNING)
    stop = where(distance < options.closest, Stop.CREEPING, stop)
    failure = where(path.setbacks > options.most_setbacks, Stop.STALLED, stop)
    # Once, a poor prediction may look gentle by luck. Twice in a row, it is rounding error.
    failure = where(_both(gentle, path.setbacks > 0.5), Stop.NEEDS_DIGITS, failure)
    return Path(
        stop=where(running, where(taken, where(short, stop, Stop.ARRIVED), failure), path.stop),
        stride=where(running, where(taken, if_taken, if_not), path.stride),
        steps=path.steps + 1,
        setbacks=where(taken, 0, path.setbacks + 1),
        history=where(taken, np.vstack([np.append(z, found.x), path.history[:-1]]), path.history),
    )


@dataclass(frozen=True)
class Paths:
    """Many paths: each one's wide history, its stride, the number of limbs that it needs, and why it stopped."""

    history: Array
    strides: Array
    limbs: Array
    stops: Array

    @classmethod
    def starting(cls, x: Array, z: complex | Array, stride: float, limbs: Array) -> "Paths":
        """Return new paths from the wide points x, at a z that may be wide too."""
        history = np.full((*x.shape[:2], MEMORY, 1 + x.shape[2]), np.nan, dtype=complex)
        history[:, :, 0, 1:] = x
        history[:, :, 0, 0] = with_limbs(np.atleast_1d(z), len(x))[: len(x), None]
        return cls(history, np.full(len(limbs), float(stride)), limbs.copy(), np.full(len(limbs), Stop.RUNNING))

    @property
    def x(self) -> Array:
        return self.history[:, :, 0, 1:]

    def __getitem__(self, rows: Array) -> "Paths":
        return Paths(self.history[:, rows], self.strides[rows], self.limbs[rows], self.stops[rows])

    def replaced(self, rows: Array, others: "Paths") -> "Paths":
        """Return these paths with others in some rows."""
        result = Paths(
            put(self.history.copy(), rows, others.history), self.strides.copy(), self.limbs.copy(), self.stops.copy()
        )
        result.strides[rows], result.limbs[rows], result.stops[rows] = others.strides, others.limbs, others.stops
        return result

    def joined(self, others: "Paths") -> "Paths":
        """Return these paths, and others after them."""
        limbs = max(len(self.history), len(others.history))
        history = np.concatenate([with_limbs(self.history, limbs), with_limbs(others.history, limbs)], axis=1)
        strides = np.append(self.strides, others.strides)
        stops = np.append(self.stops, others.stops)
        return Paths(history, strides, np.append(self.limbs, others.limbs), stops)

    def with_strides(self, stride: float) -> "Paths":
        """Return these paths with one length for their next step."""
        return replace(self, strides=np.full(len(self.limbs), float(stride)))

    def settled_on(self, solutions: Solutions) -> "Paths":
        """Return these paths with their last points polished. From a rough one, no step is short enough."""
        history = with_limbs(self.history, len(solutions.x))
        found = solutions.found
        history[:, found, 0, 1:] = with_limbs(solutions.x, len(history))[:, found]
        return replace(self, history=history)


class Tracker:
    """Tracks the paths of one kind of system. `corrector` takes its shared constants and the rounding error."""

    def __init__(self, corrector: Callable[[Array, Number, int], Corrector], constants: int, unknowns: int) -> None:
        def step(projections: int, shared: Array, own: Array) -> Sequence[Number]:
            goal, *options, rounding = shared[constants:]
            path = Path(*own[:_HISTORY], history=own[_HISTORY:].reshape(-1, 1 + unknowns))  # type: ignore[misc]
            path = advance(path, goal, corrector(shared[:constants], rounding, projections), Options(*options))
            return [path.stop, path.stride, path.steps, path.setbacks, *path.history.ravel()]

        shared = constants + 2 + len(fields(Options))
        self._program = cache(
            lambda projections: Program(partial(step, projections), shared, _HISTORY + MEMORY * (1 + unknowns))
        )

    def track(self, paths: Paths, constants: Array, goal: Array, options: Options, progress: Progress) -> Paths:
        """Return the paths once each has stopped. One that needs digits or crawls goes on with more limbs."""
        shared = np.column_stack([constants, goal, np.eye(len(goal), 1) * list(vars(options).values())])
        going = np.ones(len(paths.limbs), dtype=bool)
        while going.any():
            limbs = paths.limbs[going].min()
            rows = np.flatnonzero(going & (paths.limbs == limbs))
            before = 1 - going.mean()
            share = len(rows) / len(paths.limbs)
            some = paths if share == 1 else paths[rows]
            ended = self._run(some, with_rounding(shared, limbs), part_of(progress, before, before + share))
            crawling = (ended.stops == Stop.OUT_OF_STEPS) & (limbs < options.most_limbs_to_crawl)
            promoted = (crawling | (ended.stops == Stop.NEEDS_DIGITS)) & (limbs < options.most_limbs)
            ended.limbs[promoted] = more_limbs(limbs)
            paths = ended if share == 1 else paths.replaced(rows, ended)
            going[rows[~promoted]] = False
        return paths

    def _run(self, paths: Paths, shared: Array, progress: Progress) -> Paths:
        """Advance paths of one precision until they stop."""
        limbs = int(paths.limbs[0])
        count = len(paths.limbs)
        history = paths.history[:limbs]
        program = self._program(projections_for(limbs))
        entries = np.zeros((len(history), count, _HISTORY + history[0, 0].size), dtype=complex)
        entries[:, :, _HISTORY:] = history.reshape(len(history), count, -1)
        entries[0, :, _STRIDE] = paths.strides
        entries = program.iterate(shared, entries, limbs, progress)
        history = entries[:, :, _HISTORY:].reshape(limbs, *history.shape[1:])
        return Paths(history, entries[0, :, _STRIDE].real, paths.limbs.copy(), entries[0, :, _STOP].real.astype(int))
