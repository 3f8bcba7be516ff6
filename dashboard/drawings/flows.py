"""The lines of an eigenvalue flow: which level at one point of a sweep is joined to which at the next."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from physics.numerics.precision import Array
from physics.sweeps.rows import Row


@dataclass(frozen=True)
class Flow:
    """Every level of a sweep, line after line. `breaks` has the place at which each line but the first begins."""

    x: Array
    y: Array
    sectors: Array
    breaks: Array

    @property
    def alone(self) -> Array:
        """Which levels are joined to no other."""
        begins = np.isin(np.arange(len(self.x) + 1), [0, *self.breaks, len(self.x)])
        return np.asarray(begins[:-1] & begins[1:])

    def lines(self, sector: str) -> tuple[Array, Array]:
        """Return the x and y of a sector's lines, with a nan between each two."""
        own = np.insert(self.sectors == sector, self.breaks, self.sectors[self.breaks] == sector)
        return np.insert(self.x, self.breaks, np.nan)[own], np.insert(self.y, self.breaks, np.nan)[own]


def _straight_on(rows: Sequence[Row], jumps: Sequence[int]) -> list[list[int]]:
    """Return, for each row, the number of the line that each of its real levels lies on.

    A level goes where its last step points. The labels would not do: they follow each state round a detour through
    complex parameters, which exchanges levels that are far apart wherever the sweep passes a point such as Δ = 0.
    """
    numbers = []
    last = step = np.empty(0)  # by line
    sectors = np.empty(0, dtype=str)
    for place, row in enumerate(rows):
        energies = np.array([level.energy.real for level in row.levels or ()])
        named = np.array([level.sector for level in row.levels or ()], dtype=str)
        lines = np.arange(len(energies))
        goes_on = len(last) == len(energies) and place not in jumps
        if goes_on:
            same_sectors = sorted(named) == sorted(sectors)
            before = np.lexsort((last + step, sectors) if same_sectors else (last + step,))
            lines[np.lexsort((energies, named) if same_sectors else (energies,))] = before
        by_line = np.argsort(lines)
        step = energies[by_line] - last if goes_on else np.zeros(len(energies))
        last, sectors = energies[by_line], named[by_line]
        numbers.append(lines.tolist())
    return numbers


def flow(name: str, rows: Sequence[Row], jumps: Sequence[int]) -> Flow | None:
    """Return the lines along the parameter of this name, if there is a level. They break before the rows at `jumps`."""
    if all(row.model is None or row.model.has_real_levels for row in rows):
        numbers = _straight_on(rows, jumps)
    else:
        numbers = [[level.label for level in row.levels or ()] for row in rows]
    levels = [
        (number, bisect_right(jumps, place), place, row.point[name], level.energy.real, level.sector)
        for place, row in enumerate(rows)
        for number, level in zip(numbers[place], row.levels or (), strict=True)
    ]
    if not levels:
        return None
    lines, stretches, places, x, y, sectors = (np.array(column) for column in zip(*sorted(levels), strict=True))
    ends = (np.diff(lines) != 0) | (np.diff(stretches) != 0) | (np.diff(places) != 1) | (sectors[1:] != sectors[:-1])
    return Flow(x.astype(float), y, sectors, np.flatnonzero(ends) + 1)
