"""The limit of states that share a τ, as a mean over a circle round the model (Cauchy's integral).

Taking the nudge once round the circle permutes such states in cycles. Along a cycle of length c, Q is a
power series in nudge^(1/c), so its mean is its limit. The states never come close to each other, which is
why double-doubles are enough.
"""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from physics.bethe.homotopy import Progress, separation
from physics.bethe.limit import Branch
from physics.bethe.rootsets import RootSet, Station, confirmed
from physics.precision import Array
from physics.sectors import Sector

_NODES = 16
_LEVELS = (10, 15, 20, 26, 33)  # the circle shrinks until it holds no other collision
_PATIENCE = 0.05  # a path that needs more steps than this allows is quicker in flint
_NEGLIGIBLE = 1e-12


class Circles:
    """Takes states inward from an anchor. By row, `branches` has the deepest place that each one reached,
    and `limits` and `root_sets` have those that a circle settled.
    """

    def __init__(self, home: Station, anchor: Station, rows: Array, x: Array, progress: Progress) -> None:
        self._home, self._progress = home, progress
        self.branches: dict[int, Branch] = {}
        self.limits: dict[int, Array] = {}
        self.root_sets: dict[int, RootSet] = {}
        for level in _LEVELS:
            if not len(rows):
                break
            stations = [Station(home.model, home.constraint, level, k / _NODES) for k in range(_NODES)]
            x, sound = stations[0].reach(anchor, x[0], 4 * _PATIENCE, progress)
            x, rows, anchor = x[:, sound], rows[sound], stations[0]
            self.branches |= {
                int(row): Branch(home.model, home.constraint, x[0, j], level) for j, row in enumerate(rows)
            }
            with np.errstate(all="ignore"):
                again = self._settle(stations, rows, x) if len(rows) else sound[sound]
            x, rows = x[:, again], rows[again]

    def _settle(self, stations: list[Station], rows: Array, x: Array) -> Array:
        """Record the cycles that have a limit, and return which states a smaller circle may still help."""
        visited, successors, again = _round_trip(stations, x, self._progress)
        for sector, own, monic in stations[0].sort(x):
            samples = [station.q(sector, here[:, own], monic) for station, here in zip(stations, visited, strict=True)]
            monics, residuals = np.stack([q for q, _ in samples], axis=2), np.max([left for _, left in samples], axis=0)
            for cycle in _cycles({int(j): int(successors[j]) for j in own}):
                members, length = np.searchsorted(own, cycle), len(cycle) * _NODES
                along = monics[:, members].reshape(2, length, sector.root_count)
                path = np.stack([here[0, cycle] for here in visited], axis=1).reshape(length, -1)
                if _negative_powers(path, len(cycle)) > _NEGLIGIBLE:
                    continue
                pole = _negative_powers(along[0], len(cycle))
                root_set = _limit(self._home, sector, along, residuals[members].max()) if pole <= _NEGLIGIBLE else None
                again[cycle] = root_set is None and pole < 0.1  # an infinite root is for flint
                if root_set is not None:
                    self.limits |= dict.fromkeys(rows[cycle].tolist(), path.mean(axis=0))
                    self.root_sets |= dict.fromkeys(rows[cycle].tolist(), root_set)
        return again


def _round_trip(stations: list[Station], x: Array, progress: Progress) -> tuple[list[Array], Array, Array]:
    """Return x at each station, the row that each path comes back as (-1 for none), and which came back."""
    visited, alive = [x], np.ones(x.shape[1], dtype=bool)
    for origin, station in zip(stations, [*stations[1:], stations[0]], strict=True):
        visited.append(visited[-1].copy())
        if alive.any():
            visited[-1][:, alive], alive[alive.copy()] = station.reach(
                origin, visited[-2][0, alive], _PATIENCE, progress
            )
    back = visited.pop()[0, alive]
    distances, nearest = KDTree(np.ascontiguousarray(x[0]).view(float)).query(back.view(float))
    successors = np.full(x.shape[1], -1)
    successors[alive] = np.where(distances < separation(x.shape[2]) * np.abs(back).max(axis=1, initial=1), nearest, -1)
    return visited, successors, alive


def _cycles(successors: dict[int, int]) -> Iterator[list[int]]:
    while successors:
        cycle = [next(iter(successors))]
        while cycle[-1] in successors:
            cycle.append(successors.pop(cycle[-1]))
        if cycle.pop() == cycle[0]:
            yield cycle


def _negative_powers(samples: Array, winding: int) -> float:
    """Return the relative size of the negative powers. They mean a pole, or a collision inside the circle."""
    negative = np.fft.fft(samples, axis=0)[-winding:] / len(samples)
    return float(np.nan_to_num(np.abs(negative).max(initial=0) / np.abs(samples).max(initial=1), nan=np.inf))


def _limit(home: Station, sector: Sector, along: Array, residual: float) -> RootSet | None:
    """Return the root set of Q's mean, if the mean over every other node bears it out."""
    offsets = (along[0] - along[0, 0]) + along[1]
    means = np.array([[along[0, 0], offsets[::stride].mean(axis=0)] for stride in (1, 2)])
    # Low coefficients that average out to rounding error belong to roots that meet at Λ = 0.
    vanishing = np.logical_and.accumulate(np.abs(means[0].sum(axis=0)) <= _NEGLIGIBLE * np.abs(along[0]).max(axis=0))
    means[:, :, vanishing] = 0
    high = means.sum(axis=1)
    full, half = np.stack([high, means[:, 0] - high + means[:, 1]], axis=1)[:, :, None]
    return confirmed(home, sector, full, half, np.array([residual])).get(0)
