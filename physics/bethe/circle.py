"""The limit of states that share a τ, as a mean over a circle round the model (Cauchy's integral).

Taking the nudge once round the circle permutes such states in cycles. Along a cycle of length c, Q is a
power series in nudge^(1/c), so its mean is its limit. The states never come close to each other, which is
why double-doubles are enough.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np
from flint import acb
from scipy.spatial import KDTree

from physics.bethe.homotopy import SEPARATION, Progress
from physics.bethe.limit import Branch
from physics.bethe.rootsets import RootSet, Station, confirmed
from physics.model import Model
from physics.numerics.precision import Array, Number, objects, working_precision
from physics.numerics.tape import Program, widen

_NODES = 16
_LEVELS = (11, 15, 19, 23, 28, 34)  # the circle shrinks until it holds no other collision
_PATIENCE = 0.05  # a path that needs more steps than this allows is quicker in flint
_NEGLIGIBLE = 1e-20
_APART = 3e-10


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
            x, sound = stations[0].reach(anchor, x, 4 * _PATIENCE, progress)
            x, rows, anchor = x[:, sound], rows[sound], stations[0]
            self.branches |= {
                int(row): Branch(home.model, home.constraint, x[:, j], level) for j, row in enumerate(rows)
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
                members, winding = np.searchsorted(own, cycle), len(cycle)
                if winding > 2 * x.shape[2]:  # so long a cycle goes round other collisions too
                    continue
                path = np.stack([here[:, cycle] for here in visited], axis=2).reshape(2, winding * _NODES, -1)
                limit, _, negative = _harmonics(path, winding)
                if not _meet_at_the_model(self._home.model, stations[0].level, winding, negative):
                    continue
                along = monics[:, members].reshape(2, winding * _NODES, sector.root_count)
                full, half, pole = _harmonics(along, winding)
                again[cycle] = pole < 0.1  # an infinite root is for flint
                if pole > 1e-12:
                    continue
                # Low coefficients that average out to rounding error belong to roots that meet at Λ = 0.
                sizes = np.abs(along[0]).max(axis=0)
                if _has_no_tiny_scale(self._home.model):
                    sizes = np.minimum(1e11 * sizes, sizes.max(initial=1))
                vanishing = np.logical_and.accumulate(np.abs(full[0]) <= _NEGLIGIBLE * sizes)
                full[:, vanishing] = half[:, vanishing] = 0
                residual = residuals[members].max(keepdims=True)
                for root_set in confirmed(self._home, sector, full[:, None], half[:, None], residual).values():
                    again[cycle] = False
                    self.limits |= dict.fromkeys(rows[cycle].tolist(), limit[0])
                    self.root_sets |= dict.fromkeys(rows[cycle].tolist(), root_set)
        return again


def _round_trip(stations: list[Station], x: Array, progress: Progress) -> tuple[list[Array], Array, Array]:
    """Return x at each station, the row that each path comes back as (-1 for none), and which came back."""
    visited, alive = [x], np.ones(x.shape[1], dtype=bool)
    for origin, station in zip(stations, [*stations[1:], stations[0]], strict=True):
        visited.append(visited[-1].copy())
        if alive.any():
            visited[-1][:, alive], alive[alive.copy()] = station.reach(
                origin, visited[-2][:, alive], _PATIENCE, progress
            )
    back = visited.pop()[0, alive]
    distances, nearest = KDTree(np.ascontiguousarray(x[0]).view(float)).query(back.view(float))
    successors = np.full(x.shape[1], -1)
    successors[alive] = np.where(distances < SEPARATION * np.abs(back).max(axis=1, initial=1), nearest, -1)
    return visited, successors, alive


def _cycles(successors: dict[int, int]) -> Iterator[list[int]]:
    while successors:
        cycle = [next(iter(successors))]
        while cycle[-1] in successors:
            cycle.append(successors.pop(cycle[-1]))
        if cycle.pop() == cycle[0]:
            yield cycle


@cache
def _fourier(winding: int) -> tuple[Program, Array]:
    """Return a program, and its constants, for two means of a cycle's samples and their negative powers."""
    count = winding * _NODES

    def formula(turns: Array, samples: Array) -> list[Number]:
        powers = [samples @ turns[np.arange(count) * k % count] for k in range(winding + 1)]
        return [2 * turns[0] * samples[::2].sum(), *powers]

    with working_precision(128):
        return Program(formula, count, count), widen(
            objects((acb(2 * k) / count).exp_pi_i() / count for k in range(count))
        )


def _harmonics(samples: Array, winding: int) -> tuple[Array, Array, float]:
    """Return wide samples' mean, their mean over every other node, and the relative size of their negative powers."""
    program, turns = _fourier(winding)
    result = program(turns, samples.transpose(0, 2, 1))
    negative = np.abs(result[0, :, 2:]).max(initial=0) / np.abs(samples[0]).max(initial=1)
    return result[:, :, 1], result[:, :, 0], float(np.nan_to_num(negative, nan=np.inf))


def _meet_at_the_model(model: Model, level: float, winding: int, negative: float) -> bool:
    """Return whether a cycle's mean is each member's limit, and not the average of a collision beside the model.

    States that really lie d apart show as a negative power: about d²/nudge for a near crossing, and
    d^c/nudge^(1-1/c) in a cycle of c. In a long cycle even a visible d hides below rounding error, but it
    would have to come from a tiny scale of the model.
    """
    if winding <= 2:
        return bool(negative * 2.0 ** (-level / winding) < _APART**2 and negative < 1e-12)
    return negative < _NEGLIGIBLE and (winding == 3 or _has_no_tiny_scale(model))


def _has_no_tiny_scale(model: Model) -> bool:
    """Return whether the model's own small numbers, such as q^L, stand out from rounding error."""
    rates = [rate / model.p for rate in (model.q, model.alpha, model.beta, model.gamma, model.delta) if rate]
    return bool(min(1, *rates) ** model.L * np.exp(-abs(model.s.real)) > _NEGLIGIBLE / 10)
