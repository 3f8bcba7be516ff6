"""The lines of an eigenvalue flow: which level at one point of a sweep is joined to which at the next."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dashboard.drawings.parts import ROUNDING
from physics import XXZ
from physics.models.chain import distance_bound
from physics.numerics.precision import Array
from physics.sweeps.rows import Row

_CURVED = 2  # a curved way between two points may be so much longer than the straight one


@dataclass(frozen=True)
class Flow:
    """Every level of a sweep, line after line. `breaks` has the place at which each line but the first begins.

    At those among them that are `turns`, the same state goes on in another sector.
    """

    x: Array
    y: Array
    sectors: Array
    breaks: Array
    turns: Array

    @property
    def alone(self) -> Array:
        """Which levels are joined to no other."""
        begins = np.isin(np.arange(len(self.x) + 1), [0, *self.breaks, len(self.x)])
        return np.asarray(begins[:-1] & begins[1:])

    def lines(self, sector: str) -> tuple[Array, Array]:
        """Return the x and y of a sector's lines, with a nan between each two."""
        own = np.insert(self.sectors == sector, self.breaks, self.sectors[self.breaks] == sector)
        return np.insert(self.x, self.breaks, np.nan)[own], np.insert(self.y, self.breaks, np.nan)[own]

    def whole_lines(self) -> tuple[Array, Array]:
        """Return the same for each state, whatever its sector."""
        breaks = np.setdiff1d(self.breaks, self.turns)
        return np.insert(self.x, breaks, np.nan), np.insert(self.y, breaks, np.nan)

    def changes(self) -> tuple[Array, Array]:
        """Return the same for just the steps on which a state changes its sector."""
        gaps = np.full(len(self.turns), np.nan)
        x, y = (np.column_stack([each[self.turns - 1], each[self.turns], gaps]).ravel() for each in (self.x, self.y))
        return x, y


def _leaps(before: Row, after: Row) -> set[int]:
    """Return the labels that have moved further than a real level can, as in older files. No line joins those."""
    if not (isinstance(before.model, XXZ) and isinstance(after.model, XXZ) and before.levels and after.levels):
        return set()
    most = _CURVED * distance_bound(before.model, after.model) + ROUNDING * before.model.unit
    pairs = zip(before.levels, after.levels, strict=False)
    is_real = before.model.has_real_levels and after.model.has_real_levels
    return {first.label for first, last in pairs if is_real and abs(last.energy - first.energy) > most}


def flow(name: str, rows: Sequence[Row], jumps: Sequence[int]) -> Flow | None:
    """Return the lines along the parameter of this name, if there is a level. They break before the rows at `jumps`."""
    leaps = [set(), *(_leaps(before, after) for before, after in pairwise(rows))]
    levels = [
        (
            level.label,
            place,
            place in jumps or level.label in leaps[place],
            row.point[name],
            level.energy.real,
            level.sector,
        )
        for place, row in enumerate(rows)
        for level in row.levels or ()
    ]
    if not levels:
        return None
    lines, places, begins, x, y, sectors = (np.array(column) for column in zip(*sorted(levels), strict=True))
    ends = (np.diff(lines) != 0) | begins[1:] | (np.diff(places) != 1)
    turns = (sectors[1:] != sectors[:-1]) & ~ends
    return Flow(x.astype(float), y, sectors, np.flatnonzero(ends | turns) + 1, np.flatnonzero(turns) + 1)
