"""The limit of states that share a τ, as a mean over a circle round the model (Cauchy's integral).

Taking the nudge once round the circle permutes such states in cycles. Along a cycle of length c, Q is a
power series in nudge^(1/c), so its mean is its limit. The states never come close to each other, which is
why double-doubles are enough.
"""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from physics.bethe.homotopy import Progress, Route, carry, follow, separation
from physics.bethe.limit import Branch
from physics.bethe.rootsets import RootSet, Station, confirmed
from physics.precision import Array
from physics.sectors import Sector

_NODES = 16
_SHRINK = (0, 4, 8, 12, 16)  # levels by which the circle is made smaller, until it holds no other collision
_NEGLIGIBLE = 1e-12


def circle_root_sets(home: Station, level: float, x: Array, progress: Progress) -> Iterator[tuple[int, Branch, Array, RootSet]]:
    """Yield (row, branch, limit of x, root set) for those wide x, given at a level, that a circle settles."""
    model, constraint, rows = home.model, home.constraint, np.arange(x.shape[1])
    origin = Station(model, constraint, level).values[0]
    for deeper in _SHRINK:
        if not len(rows):
            return
        stations = [Station(model, constraint, level + deeper, k / _NODES) for k in range(_NODES)]
        if deeper:
            x, sound = carry(model.L, origin, x[0], stations[0].values, False, progress)
            x, rows, origin = x[:, sound], rows[sound], stations[0].values[0]
        unsettled = np.ones(len(rows), dtype=bool)
        with np.errstate(all="ignore"):
            settled = list(_settle(home, stations, x, progress)) if len(rows) else []
        for cycle, limit, root_set in settled:
            unsettled[cycle] = False
            for j in cycle:
                yield int(rows[j]), Branch(model, constraint, x[0, j], level + deeper), limit, root_set
        x, rows = x[:, unsettled], rows[unsettled]


def _round_trip(stations: list[Station], x: Array, progress: Progress) -> tuple[list[Array], Array]:
    """Return x at each station, and the row that each path comes back as: -1 if it is lost or is none of them."""
    L, series = x.shape[2], np.fft.fft([station.values[0] for station in stations], axis=0) / _NODES
    visited, alive = [x], np.arange(x.shape[1])
    for k in range(_NODES):

        def at(times: Array, k: int = k) -> tuple[Array, float]:
            return np.exp(2j * np.pi * np.outer(k + times, np.arange(_NODES)) / _NODES) @ series, 1.0

        visited.append(visited[-1].copy())
        if len(alive):
            route = Route(L, at, stations[(k + 1) % _NODES].values, 0, 1.0)
            visited[-1][:, alive], sound = follow(route, visited[-2][0, alive], False, progress)
            alive = alive[sound]
    back = visited.pop()[0, alive]
    distances, nearest = KDTree(np.ascontiguousarray(x[0]).view(float)).query(back.view(float))
    successors = np.full(x.shape[1], -1)
    successors[alive] = np.where(distances < separation(L) * np.abs(back).max(axis=1, initial=1), nearest, -1)
    return visited, successors


def _cycles(successors: dict[int, int]) -> Iterator[list[int]]:
    while successors:
        cycle = [next(iter(successors))]
        while cycle[-1] in successors:
            cycle.append(successors.pop(cycle[-1]))
        if cycle.pop() == cycle[0]:
            yield cycle


def _settle(home: Station, stations: list[Station], x: Array, progress: Progress) -> Iterator[tuple[list[int], Array, RootSet]]:
    visited, successors = _round_trip(stations, x, progress)
    for sector, rows, monic in stations[0].sort(x):
        samples = [station.q(sector, here[:, rows], monic) for station, here in zip(stations, visited, strict=True)]
        monics, residuals = np.stack([q for q, _ in samples], axis=2), np.max([left for _, left in samples], axis=0)
        for cycle in _cycles({int(row): int(successors[row]) for row in rows}):
            members = np.searchsorted(rows, cycle)
            along = monics[:, members].reshape(2, len(cycle) * _NODES, sector.root_count)
            path = np.stack([here[0, cycle] for here in visited], axis=1).reshape(len(cycle) * _NODES, -1)
            if _is_power_series(path, len(cycle)) and _is_power_series(along[0], len(cycle)):
                root_set = _limit(home, sector, along, residuals[members].max())
                if root_set is not None:
                    yield cycle, path.mean(axis=0), root_set


def _is_power_series(samples: Array, winding: int) -> bool:
    """Return whether no negative power shows: one would mean an infinite root, or a collision inside the circle."""
    negative = np.fft.fft(samples, axis=0)[-winding:] / len(samples)
    return bool(np.abs(negative).max(initial=0) <= _NEGLIGIBLE * np.abs(samples).max(initial=1))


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
