"""Cauchy's endgame: the limit at a singular endpoint, as a mean over a circle round the model.

Taking the nudge once round the circle permutes the paths in cycles, whose length is the winding number c.
Along a cycle, x and Q are power series in nudge^(1/c), so their means are their limits. If the circle holds
any other collision than the model's own, the series have negative powers, and a smaller circle is needed.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from physics.bethe.homotopy import Homotopy, polished
from physics.bethe.problem import Problem
from physics.bethe.roots import RootSet, confirmed
from physics.bethe.sample import Sample
from physics.bethe.sectors import Sector
from physics.numerics.laurent import NODES, Laurent
from physics.numerics.newton import Solutions
from physics.numerics.precision import Array
from physics.numerics.threads import Progress
from physics.numerics.tracker import Paths
from physics.numerics.wide import divided, equal_pairs, generic_phases, largest, stacked, with_limbs

_DIGITS_PER_DEPTH = 0.8  # a smaller circle can tell finer splittings, and needs the digits for that
_HIDDEN_SPLITTING = 1 / 10  # of the tolerance: how far apart the states of one cycle may really be
_NEGLIGIBLE = 1e-20  # below the trace that a near miss in the last digit of a double would leave
_SAFETY = 1e3  # a single negative power may be small by luck


@dataclass(frozen=True)
class Limit:
    """The paths of one cycle, and their common wide x and root set at the model."""

    rows: Array
    x: Array
    root_set: RootSet


def limits(
    homotopy: Homotopy, first: Sample, centre: Sample, paths: Paths, sectors: dict[Sector, Array], progress: Progress
) -> Iterator[Limit]:
    """Take paths round the circle through a first sample, and yield the limits that it settles.

    `sectors` has the rows of each sector's paths.
    """
    problem = first.problem
    samples = [first, *(Sample(problem, first.depth, k / NODES) for k in range(1, NODES + 1))]
    paths = paths.with_strides(abs(first.place[0]))
    start = polished(paths, first)
    for sector, rows in sectors.items():
        start = start.replaced(rows, _with_enough_digits(first, start[rows], sector))
    visits = [start]
    for sample in samples[1:]:
        if not len(rows := np.flatnonzero(visits[-1].found)):
            return
        ends, solutions = homotopy.follow(paths[rows], sample.place, sample, progress, least_limbs=start.limbs[rows])
        paths = paths.replaced(rows, ends)
        visits.append(visits[-1].replaced(rows, solutions))
    successors = _monodromy(visits)

    for sector, rows in sectors.items():
        vacuum = complex(centre.vacuum_energy(sector)[0])
        rough = first.q(sector, start[rows])[0][0]
        x = stacked([visit.x[:, rows] / start.units for visit in visits[:NODES]])
        q = stacked([samples[k].q(sector, visits[k][rows], rough)[0] for k in range(NODES)])
        for cycles in _cycles({row: successors[row] for row in rows.tolist() if row in successors}, problem.L):
            members = np.searchsorted(rows, cycles)
            tau = Laurent.of(_along(x, members))
            meet = np.flatnonzero(_meet_at_the_model(tau, cycles.shape[1], problem))
            for j, root_set in _root_sets(_along(q, members[meet]), sector, vacuum, problem) if len(meet) else ():
                yield Limit(cycles[meet[j]], tau.mean[:, meet[j]] * start.units, root_set)


def _with_enough_digits(sample: Sample, solutions: Solutions, sector: Sector) -> Solutions:
    """Return the solutions with as many limbs as a circle at this depth needs, for x and for Q."""
    # The mean of two solutions misses the equations by the square of their distance, which must show.
    accuracy = min(10 ** (-_DIGITS_PER_DEPTH * sample.depth), sample.problem.tolerance**2 / _SAFETY)
    sizes = sample.radius ** np.arange(sector.root_count, 0, -1)

    def suffice(some: Solutions) -> Array:
        """Q's error is how far it moves when x moves by its own."""
        blurred = some.x.copy()
        shifts = np.outer(some.errors * largest(some.x[0] / some.units), generic_phases(len(some.units)) * some.units)
        blurred[some.limbs - 1, np.arange(len(some.limbs))] += shifts
        rough = sample.q(sector, some)[0][0]
        q, other = (sample.q(sector, each, rough)[0] for each in (some, replace(some, x=blurred)))
        doubts = np.abs((q - other).sum(axis=0) / sizes).max(axis=1, initial=0) / largest(q[0] / sizes)
        return np.asarray(np.maximum(doubts, some.errors) < accuracy)

    return sample.with_enough_limbs(solutions, suffice)


def _monodromy(visits: list[Solutions]) -> dict[int, int]:
    """Return, for each path that came all the way round, the path at whose start it has arrived."""
    start = visits[0]
    back = visits[-1]
    count = len(visits[0].limbs)
    errors = np.where(np.all([visit.found for visit in visits], axis=0), back.errors, np.inf)
    both = np.concatenate(stacked([start.x, back.x]).transpose(2, 0, 1, 3), axis=1)
    firsts, seconds = equal_pairs(both / start.units, np.concatenate([start.errors, errors]))
    return {j - count: i for i, j in zip(firsts.tolist(), seconds.tolist(), strict=True) if i < count <= j}


def _cycles(successors: dict[int, int], L: int) -> Iterator[Array]:
    """Yield the cycles of a permutation, all those of one winding number as one array."""
    cycles = []
    while successors:
        cycle = [next(iter(successors))]
        while cycle[-1] in successors:
            cycle.append(successors.pop(cycle[-1]))
        if cycle.pop() == cycle[0]:
            cycles.append(cycle)
    for winding in sorted(set(map(len, cycles))):
        if winding <= 4 * L:  # a longer cycle goes round other collisions too
            yield np.array([cycle for cycle in cycles if len(cycle) == winding])


def _along(values: Array, cycles: Array) -> Array:
    """Turn wide values by path and node into values by cycle and place along it."""
    return values[:, cycles].reshape(len(values), len(cycles), cycles.shape[1] * NODES, values.shape[-1])


def _smallest_scale(problem: Problem) -> float:
    """Return a size below which nothing can be due to the model's own small numbers, such as q^L or e^-|s|."""
    *rates, _ = np.abs(problem.parameters).tolist()
    sizes = [1, *filter(None, rates)]
    s = problem.model.parameters().get("s", 0).real
    return float(min(_NEGLIGIBLE, (min(sizes) / max(sizes)) ** problem.L * np.exp(-abs(s))))


def _meet_at_the_model(tau: Laurent, winding: int, problem: Problem) -> Array:
    """Return which cycles' means are each member's limit, and not the average of states that really differ.

    c states that lie d apart leave a negative power of relative size (d/spread)^c, or the square if c is 1.
    In a long cycle even a visible d hides below rounding error, but it would have to come from a tiny scale.
    """
    scale = largest(tau.mean[0])
    negative = tau.negative.max(axis=1) / scale
    spread = tau.spread.max(axis=1) / scale
    harmless = spread * np.minimum(_HIDDEN_SPLITTING * problem.tolerance / scale / spread, 1) ** max(winding, 2)
    return np.asarray(negative < np.fmax(harmless, _smallest_scale(problem)))


def _root_sets(monic: Array, sector: Sector, vacuum: complex, problem: Problem) -> Iterator[tuple[int, RootSet]]:
    """Yield, by cycle, the limits of the roots that stand. `monic` has Q by cycle and place along it."""
    full = np.concatenate([monic, with_limbs(np.ones((1, *monic.shape[1:3], 1)), len(monic))], axis=3)
    # Infinite roots cancel in their sum, so the energy is read off Q before any limit is taken.
    sums = Laurent.of(-monic[..., -1:].sum(axis=3, keepdims=True))
    energies, settled = vacuum + sums.mean[0, :, 0], sums.negative[:, 0] < problem.tolerance / _SAFETY
    # Divided by its largest coefficient, Q stays finite even if some of its roots do not.
    biggest = np.abs(full[0]).min(axis=1).argmax(axis=1)
    q = Laurent.of(divided(full, np.take_along_axis(full, biggest[None, :, None, None], axis=3)))
    # Coefficients that vanish at the low end are roots at Λ = 0, and at the high end roots at infinity.
    noise = _SAFETY * q.negative
    vanishing = (np.abs(q.mean[0]) <= noise) & (q.negative <= _smallest_scale(problem))
    zeros, infinite = (np.logical_and.accumulate(vanishing[:, ::way], axis=1).sum(axis=1) for way in (1, -1))
    for low, high in sorted(set(zip(zeros.tolist(), infinite.tolist(), strict=True))):
        cycles = np.flatnonzero((zeros == low) & (infinite == high))
        kept = slice(low, sector.root_count + 1 - high)
        mean, rival = q.mean[:, cycles, kept], q.mean[:, cycles, kept]
        rival[-1] += noise[cycles, kept] * generic_phases(mean.shape[2])
        mean, rival = (divided(each[..., :-1], each[..., -1:]) for each in (mean, rival))
        roots, errors, stand = confirmed(mean, rival)
        for j in np.flatnonzero(stand & settled[cycles]):
            root_energies = np.concatenate([np.zeros(low), roots[j], np.full(high, np.inf)])
            yield int(cycles[j]), RootSet(sector, root_energies, complex(energies[cycles[j]]), float(errors[j]))
