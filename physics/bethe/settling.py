"""Ends the paths whose states pass the check. One that fails stays open, for the ladder to take further."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from physics.bethe.check import Check
from physics.bethe.outcome import Ending, Outcome
from physics.bethe.roots import RootSets, ordinary_root_sets, regular_root_sets
from physics.bethe.sample import Sample
from physics.bethe.sectors import Sector
from physics.numerics.newton import Solutions
from physics.numerics.precision import Array
from physics.numerics.wide import put

_AT_THE_MODEL = (60, 84)  # so much deeper, a regular solution is at its limit. The first gives the rival.
_PRECISIONS = 3  # in which a regular state is tried. If none will do, its Q is singular.


class Settler:
    """Fills in an outcome. `sector_indices` has the sector in which each path's roots are sought."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome
        self.check = Check(outcome.problem)
        self.sector_indices = outcome.sector_indices.copy()
        self._faults = np.full(len(outcome), Ending.NO_LIMIT)  # why each row was last left open
        self._sample = cache(lambda depth: Sample(outcome.problem, depth))

    @property
    def open_rows(self) -> Array:
        return np.flatnonzero(self.outcome.endings == Ending.OPEN)

    def at_the_model(self, depth: float) -> Sample:
        """Return the sample at which regular paths end, if they come from this depth."""
        return self._sample(depth + _AT_THE_MODEL[1])

    def by_sector(self, rows: Array) -> Iterator[tuple[Sector, Array]]:
        """Yield each sector with the places of its paths among some rows."""
        for index, sector in enumerate(self.outcome.problem.sectors):
            if len(own := np.flatnonzero(self.sector_indices[rows] == index)):
                yield sector, own

    def settle_regular(self, rows: Array, ends: Solutions, depth: float) -> None:
        """End the paths that have come from a depth to a solution of their own, with a Q that has a simple limit."""
        nearer = self.at_the_model(depth)
        rows, ends = rows[ends.found], ends[ends.found]
        for sector, own in self.by_sector(rows):
            tried, solutions = rows[own], ends[own]
            left = ~self.settle(
                tried, solutions.x, ordinary_root_sets(nearer, solutions, sector), Ending.REGULAR, nearer
            )
            for tries in range(_PRECISIONS):
                if not left.any():
                    break
                tried = tried[left]
                solutions = nearer.raised(solutions[left]) if tries else solutions[left]
                near = self._sample(depth + _AT_THE_MODEL[0])
                root_sets = regular_root_sets(near, nearer, solutions, sector, can_be_raised=tries + 1 < _PRECISIONS)
                left = ~self.settle(tried, solutions.x, root_sets, Ending.REGULAR, nearer)

    def settle(self, rows: Array, x: Array, root_sets: RootSets, ending: Ending, alike: Sample | None = None) -> Array:
        """End the paths of one sector whose states pass the check, and return which those are."""
        outcome = self.outcome
        passed = np.isfinite(root_sets.errors)
        if not passed.any():
            return passed
        rows = rows[passed]
        x = x[:, passed]
        root_sets = root_sets[passed]
        verdicts = self.check.each(x, root_sets, alike)
        good = verdicts.passed
        self._faults[rows[~good]] = verdicts.faults[~good]
        if ending is Ending.REGULAR:  # a solution may be simple at the smallest nudge, and still not at the model
            good &= verdicts.solutions.found
        root_sets = replace(root_sets, errors=np.maximum(root_sets.errors, verdicts.errors))
        outcome.accept(rows[good], root_sets[good], ending)
        outcome.windings[rows[good]] = 0
        multiple = np.flatnonzero(~verdicts.solutions.found)  # Newton's method has only spoilt these
        ends = replace(verdicts.solutions, x=put(verdicts.solutions.x, multiple, x[:, multiple]))
        outcome.at_model = outcome.at_model.replaced(rows[good], ends[good])
        passed[passed] = good
        return np.asarray(passed)

    def reopen_duplicates(self) -> Array:
        """Return the rows that are open again. Of two paths with one end, either may have jumped."""
        rows = self.check.duplicates(self.outcome.at_model)
        self.outcome.reject(rows, Ending.OPEN)
        self._faults[rows] = Ending.DUPLICATE
        return rows

    def close(self) -> None:
        """Give the paths that are still open their reasons, and check the states as a whole."""
        outcome = self.outcome
        simple = outcome.at_model.found
        rows = self.open_rows
        outcome.endings[rows] = self._faults[rows]
        if outcome.unsolved:  # the missing states may be the ones that share a τ
            return
        outcome.reject(self.check.alone(outcome.x, simple), Ending.ALONE)
        if not outcome.unsolved and not self.check.adds_up(outcome):
            # Simple solutions that differ cannot be miscounted, so suspect the others first.
            outcome.reject(np.flatnonzero(~simple | simple.all()), Ending.MISCOUNTED)
