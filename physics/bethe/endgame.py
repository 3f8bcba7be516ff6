"""The paths' last stretch, from the endgame boundary along the nudge to the model.

A path ends only once its state has passed the check. One that fails stays open, and is taken further in.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from physics.bethe import cauchy
from physics.bethe.check import Check
from physics.bethe.homotopy import Homotopy, polished
from physics.bethe.outcome import Ending, Outcome
from physics.bethe.roots import RootSet, regular_root_sets
from physics.bethe.sample import Sample
from physics.bethe.sectors import Sector
from physics.numerics.precision import Array
from physics.numerics.threads import Progress
from physics.numerics.tracker import Paths
from physics.numerics.wide import more_limbs, put

_AT_THE_MODEL = (60, 84)  # so much deeper, a regular solution is at its limit. The first gives the rival.
_CREEPING = 3  # a path that is so much deeper, and still cannot reach it, is taken to be singular
_PRECISIONS = 3  # in which a regular state is tried. If none will do, its Q is singular.


class Endgame:
    """Takes the open paths of a solution from the boundary to the model, and fills in how each one ends."""

    def __init__(
        self, outcome: Outcome, sector_indices: Array, boundary: Sample, homotopy: Homotopy, progress: Progress
    ) -> None:
        self._outcome, self._sector_indices, self._progress = outcome, sector_indices, progress
        self._homotopy, self._boundary, self._sample = homotopy, boundary, boundary
        self._check = Check(outcome.problem)
        count = len(sector_indices)
        self._rows = np.flatnonzero(outcome.endings == Ending.OPEN)
        self._paths = self._at_the_boundary(self._rows)  # of the open rows
        self._faults = np.full(count, Ending.NO_LIMIT)  # why each row was last left open
        # What the check made of the finished rows: those that are `found` are simple solutions.
        self._checked = replace(outcome.at_boundary, errors=np.full(count, np.inf))

    @property
    def over(self) -> bool:
        return not len(self._rows)

    def finish_regular(self) -> None:
        """Settle the paths that reach a solution of their own at the model, with a Q that has a simple limit."""
        depth = self._sample.depth
        near, nearer = (Sample(self._outcome.problem, depth + more) for more in _AT_THE_MODEL)
        closest = 2.0 ** (-(depth + _CREEPING) / 2)
        most_limbs = more_limbs(np.median(self._paths.limbs))
        options = replace(self._homotopy.options(), closest=closest, most_limbs=most_limbs)
        paths = self._paths.with_strides(1)
        ends = polished(self._homotopy.track(paths, nearer.place, options, self._report), nearer)
        for sector, own in self._by_sector(ends.found):
            rows, solutions = self._rows[own], ends[own]
            for tries_left in reversed(range(_PRECISIONS)):
                root_sets = regular_root_sets(near, nearer, solutions, sector, can_be_raised=tries_left > 0)
                left = ~self._settle(rows, solutions.x, root_sets, Ending.REGULAR, nearer)
                if not (tries_left and left.any()):
                    break
                rows = rows[left]
                solutions = nearer.raised(solutions[left])
        self._update()

    def move_in(self, depth: int) -> None:
        """Follow the open paths to a smaller nudge."""
        outcome = self._outcome
        self._sample = Sample(self._outcome.problem, depth)
        self._paths, here = self._homotopy.dive(self._paths, self._sample, self._report)
        outcome.on_circles = put(outcome.on_circles, self._rows, here.x)
        outcome.depths[self._rows] = depth
        outcome.endings[self._rows[~here.found]] = Ending.LOST
        self._drop_finished()

    def finish_singular(self) -> None:
        """Settle the paths whose limits a circle through the present nudge gives."""
        sectors = dict(self._by_sector(np.ones(len(self._rows), dtype=bool)))
        found = cauchy.limits(self._homotopy, self._sample, self._check.centre, self._paths, sectors, self._report)
        for _, group in groupby(found, key=lambda limit: limit.root_set.sector):
            limits = list(group)
            windings = [len(limit.rows) for limit in limits]
            rows = self._rows[np.concatenate([limit.rows for limit in limits])]
            x = np.stack([limit.x for limit in limits], axis=1).repeat(windings, axis=1)
            root_sets = [limit.root_set for limit in limits for _ in limit.rows]
            passed = self._settle(rows, x, root_sets, Ending.SINGULAR)
            self._outcome.windings[rows[passed]] = np.repeat(windings, windings)[passed]
        self._update()

    def close(self) -> None:
        """Give the paths that are still open their reasons, and check the states as a whole."""
        outcome, simple = self._outcome, self._checked.found
        outcome.endings[self._rows] = self._faults[self._rows]
        if outcome.unsolved:  # the missing states may be the ones that share a τ
            return
        outcome.reject(self._check.alone(outcome.x, simple), Ending.ALONE)
        if not outcome.unsolved and not self._check.adds_up(outcome.x, list(filter(None, outcome.root_sets))):
            # Simple solutions that differ cannot be miscounted, so suspect the others first.
            outcome.reject(np.flatnonzero(~simple | simple.all()), Ending.MISCOUNTED)

    def _settle(
        self, rows: Array, x: Array, root_sets: Sequence[RootSet | None], ending: Ending, alike: Sample | None = None
    ) -> Array:
        """End the paths of one sector whose states pass the check, and return which those are."""
        outcome = self._outcome
        passed = np.array([found is not None for found in root_sets])
        if not passed.any():
            return passed
        rows = rows[passed]
        x = x[:, passed]
        candidates = list(filter(None, root_sets))
        verdicts = self._check.each(x, candidates, alike)
        good = verdicts.passed
        self._faults[rows[~good]] = verdicts.faults[~good]
        if ending is Ending.REGULAR:  # a solution may be simple at the smallest nudge, and still not at the model
            good &= verdicts.solutions.found
        for j in np.flatnonzero(good).tolist():
            found = candidates[j]
            error = max(found.error, float(verdicts.errors[j]))
            outcome.root_sets[rows[j]] = RootSet(found.sector, found.root_energies, found.energy, error)
        outcome.endings[rows[good]], outcome.windings[rows[good]] = ending, 0
        outcome.ends = put(outcome.ends, rows[good], x[:, good])
        self._checked = self._checked.replaced(rows[good], verdicts.solutions[good])
        passed[passed] = good
        return passed

    def _update(self) -> None:
        """Drop the paths that have ended. Of two with one end, either may have jumped, so both start again."""
        self._drop_finished()
        if len(again := self._check.duplicates(self._checked)):
            self._outcome.reject(again, Ending.OPEN)
            self._faults[again], self._checked.errors[again] = Ending.DUPLICATE, np.inf
            self._rows = np.append(self._rows, again)
            self._paths = self._paths.joined(self._at_the_boundary(again))

    def _at_the_boundary(self, rows: Array) -> Paths:
        start = self._outcome.at_boundary[rows]
        return Paths.starting(start.x, self._boundary.place, 1, start.limbs)

    def _drop_finished(self) -> None:
        still_open = self._outcome.endings[self._rows] == Ending.OPEN
        self._rows, self._paths = self._rows[still_open], self._paths[still_open]

    def _by_sector(self, chosen: Array) -> Iterator[tuple[Sector, Array]]:
        """Yield each sector with the places of its chosen paths among the open ones."""
        for index, sector in enumerate(self._outcome.problem.sectors):
            if len(own := np.flatnonzero(chosen & (self._sector_indices[self._rows] == index))):
                yield sector, own

    def _report(self, _: float) -> None:
        self._progress(1 - len(self._rows) / len(self._sector_indices))
