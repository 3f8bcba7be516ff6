"""The paths' last stretch, from the endgame boundary along the nudge to the model.

A path ends only once its state has passed the check. One that fails stays open, and is taken further in.
"""

from dataclasses import replace
from itertools import groupby

import numpy as np

from physics.bethe import cauchy
from physics.bethe.homotopy import Homotopy, polished
from physics.bethe.outcome import Ending
from physics.bethe.roots import RootSets
from physics.bethe.sample import Sample
from physics.bethe.settling import Settler
from physics.numerics.precision import Array
from physics.numerics.threads import Progress
from physics.numerics.tracker import Paths
from physics.numerics.wide import more_limbs, put

_CREEPING = 3  # a path that is so much deeper, and still cannot reach the model, is taken to be singular


class Endgame:
    """Takes an outcome's open paths from the boundary to the model."""

    def __init__(self, settler: Settler, boundary: Sample, homotopy: Homotopy, progress: Progress) -> None:
        self._settler, self._outcome, self._progress = settler, settler.outcome, progress
        self._homotopy, self._boundary, self._sample = homotopy, boundary, boundary
        self._rows = settler.open_rows
        self._paths = self._at_the_boundary(self._rows)  # of the open rows

    @property
    def over(self) -> bool:
        return not len(self._rows)

    def finish_regular(self) -> None:
        """Settle the paths that reach a solution of their own at the model."""
        depth = self._sample.depth
        goal = self._settler.at_the_model(depth)
        closest = 2.0 ** (-(depth + _CREEPING) / 2)
        most_limbs = more_limbs(np.median(self._paths.limbs))
        options = replace(self._homotopy.options(), closest=closest, most_limbs=most_limbs)
        paths = self._homotopy.track(self._paths.with_strides(1), goal.place, options, self._report)
        self._settler.settle_regular(self._rows, polished(paths, goal), depth)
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
        settler = self._settler
        sectors = dict(settler.by_sector(self._rows))
        found = cauchy.limits(self._homotopy, self._sample, settler.check.centre, self._paths, sectors, self._report)
        for _, group in groupby(found, key=lambda limit: limit.root_set.sector):
            limits = list(group)
            windings = [len(limit.rows) for limit in limits]
            rows = self._rows[np.concatenate([limit.rows for limit in limits])]
            x = np.stack([limit.x for limit in limits], axis=1).repeat(windings, axis=1)
            root_sets = RootSets.of([limit.root_set for limit in limits for _ in limit.rows])
            passed = settler.settle(rows, x, root_sets, Ending.SINGULAR)
            self._outcome.windings[rows[passed]] = np.repeat(windings, windings)[passed]
        self._update()

    def _update(self) -> None:
        """Drop the paths that have ended. Those with one end start again."""
        self._drop_finished()
        if len(again := self._settler.reopen_duplicates()):
            self._rows = np.append(self._rows, again)
            self._paths = self._paths.joined(self._at_the_boundary(again))

    def _at_the_boundary(self, rows: Array) -> Paths:
        start = self._outcome.at_boundary[rows]
        return Paths.starting(start.x, self._boundary.place, 1, start.limbs)

    def _drop_finished(self) -> None:
        still_open = self._outcome.endings[self._rows] == Ending.OPEN
        self._rows, self._paths = self._rows[still_open], self._paths[still_open]

    def _report(self, _: float) -> None:
        self._progress(1 - len(self._rows) / len(self._outcome))
