"""The paths' last stretch, from the endgame boundary along the nudge to the model."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from physics.bethe import cauchy
from physics.bethe.homotopy import along_the_nudge, polished
from physics.bethe.roots import regular_root_sets
from physics.bethe.sample import Sample
from physics.bethe.solution import Ending, Solution
from physics.numerics.precision import Array
from physics.numerics.threads import Progress
from physics.numerics.tracker import Options, Paths, Stop
from physics.numerics.wide import more_limbs, put
from physics.sectors import Sector

_AT_THE_MODEL = (60, 84)  # so many levels further in, a regular solution is at its limit. The first gives the rival.
_CREEPING = 1 / 8  # a path that is so much closer to the model, and still cannot reach it, is taken to be singular


class Endgame:
    """Takes the open paths of a solution from the boundary to the model, and fills in how each one ends."""

    def __init__(self, solution: Solution, sector_indices: Array, boundary: Sample, progress: Progress) -> None:
        self._solution, self._sector_indices, self._progress = solution, sector_indices, progress
        self._homotopy, self._sample = along_the_nudge(boundary), boundary
        self._rows = np.arange(len(sector_indices))
        start, radius = solution.at_boundary, 2.0**-boundary.level
        # The open paths stand at the sample. Those `underway` may have gone on, but nothing has checked them since.
        self._paths = self._underway = Paths.starting(start.x, radius, radius, start.limbs)
        self._regular = replace(start, errors=np.full(len(self._rows), np.inf))  # the ends of the regular paths
        self._drop_finished()

    @property
    def over(self) -> bool:
        return not len(self._rows)

    def finish_regular(self) -> None:
        """Settle the paths that reach a solution of their own at the model, with a Q that has a simple limit."""
        solution, rows, level = self._solution, self._rows, self._sample.level
        near, nearer = (Sample(solution.problem, level + more) for more in _AT_THE_MODEL)
        options = Options(closest=_CREEPING * 2.0**-level, most_limbs=more_limbs(np.median(self._paths.limbs)))
        paths = self._homotopy.track(self._paths, nearer.nudge, options, self._report)
        ends = polished(paths, nearer)
        self._regular = self._regular.replaced(rows, ends)
        for sector, own in self._by_sector(ends.found & ~np.isin(rows, self._regular.shared)):
            for row, root_set in zip(rows[own], regular_root_sets(near, nearer, ends[own], sector), strict=True):
                if root_set is not None:
                    solution.endings[row], solution.root_sets[row] = Ending.REGULAR, root_set
        done = solution.endings[rows] == Ending.REGULAR
        solution.ends = put(solution.ends, rows[done], ends.x[:, done])
        self._regular.errors[rows[~done]] = np.inf
        creeping = np.flatnonzero(paths.stops == Stop.CREEPING)
        self._underway = self._paths.replaced(creeping, paths[creeping])
        self._drop_finished()

    def move_in(self, level: int) -> None:
        """Follow the open paths to a smaller nudge."""
        solution = self._solution
        self._sample = Sample(solution.problem, level)
        self._paths, here = self._homotopy.follow(
            self._paths, self._sample.nudge, self._sample, self._report, underway=self._underway
        )
        solution.on_circles, solution.levels[self._rows] = put(solution.on_circles, self._rows, here.x), level
        solution.endings[self._rows[~here.found]] = Ending.LOST
        self._drop_finished()

    def finish_singular(self) -> None:
        """Settle the paths whose limits a circle through the present nudge gives."""
        solution, sectors = self._solution, dict(self._by_sector(np.ones(len(self._rows), dtype=bool)))
        for limit in cauchy.limits(self._homotopy, self._sample, self._paths, sectors, self._report):
            rows = self._rows[limit.rows]
            solution.endings[rows], solution.windings[rows] = Ending.SINGULAR, len(rows)
            solution.ends = put(solution.ends, rows, limit.x[:, None])
            for row in rows:
                solution.root_sets[row] = limit.root_set
        self._drop_finished()

    def _drop_finished(self) -> None:
        still_open = self._solution.endings[self._rows] == Ending.OPEN
        self._rows, self._paths, self._underway = (
            self._rows[still_open],
            self._paths[still_open],
            self._underway[still_open],
        )

    def _by_sector(self, chosen: Array) -> Iterator[tuple[Sector, Array]]:
        """Yield each sector with the places of its chosen paths among the open ones."""
        for index, sector in enumerate(self._solution.problem.sectors):
            if len(own := np.flatnonzero(chosen & (self._sector_indices[self._rows] == index))):
                yield sector, own

    def _report(self, _: float) -> None:
        self._progress(1 - len(self._rows) / len(self._sector_indices))
