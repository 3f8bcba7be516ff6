"""All 2^L transfer eigenvalues with no matrix, by following them from a place where they are known.

As κ → ∞ the quadratic equations become P(y)·P(-y) = ±y^(2L+2) + 4κ², and P takes one of each pair ±y of
the right side's zeros. Every path from there is an eigenvalue of a chain with complex parameters, so none
runs off to infinity. L quadratics have at most 2^L solutions: 2^L distinct ends prove that none is missing.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from flint import acb
from scipy.spatial import KDTree
from threadpoolctl import ThreadpoolController

from physics.bethe.fusion import PARAMETERS, Equations, newton_program, parameters
from physics.bethe.roots import coefficients_from_roots
from physics.bethe.tracker import Care, track
from physics.constraints import Constraint, surface_fugacity
from physics.exact import occupations
from physics.point import Point
from physics.precision import Array, objects, rounded, working_precision
from physics.wide.tape import widen

Progress = Callable[[float], object]

_BRISK = Care(aim=0.015, largest_correction=0.05, first_step=1, rounds=3000)
_CAREFUL = Care(aim=2e-3, largest_correction=0.01, first_step=1e-2, rounds=6000)
_METICULOUS = Care(aim=1e-4, largest_correction=1e-3, first_step=1e-5, rounds=20_000)
_PATHS_PER_THREAD = 256
_FEW = 0.02  # as a share of all paths; more losses than this are no matter of precision


def noise(L: int) -> float:
    """Return the Newton correction below which double-doubles stop improving the worst states' x."""
    return 1e-11 * 10.0 ** max(L - 10, 0)


def separation(L: int) -> float:
    """Return the distance below which double-doubles cannot vouch that two solutions differ."""
    return 100 * noise(L)


def relative_size(step: Array, x: Array) -> Array:
    """Return the size of each row of steps, relative to its x."""
    return np.asarray(np.abs(step).max(axis=1) / np.maximum(np.abs(x).max(axis=1), 1))


def crowded(x: Array, radius: float) -> Array:
    """Return which rows have another within this relative distance, or are not numbers."""
    finite = np.isfinite(x).all(axis=1)
    rows = x[finite] / np.maximum(np.abs(x[finite]).max(axis=1, keepdims=True), 1) ** 0.5
    rows = np.column_stack([rows.real, rows.imag])
    close = np.ones(len(x), dtype=bool)
    reach = radius * np.maximum(np.abs(rows).max(axis=1, initial=0), 1)
    close[finite] = KDTree(rows).query_ball_point(rows, reach, p=np.inf, return_length=True) > 1
    return close


def polish(L: int, values: Array, x: Array, most_steps: int = 8) -> tuple[Array, Array]:
    """Run Newton's method on wide x at wide parameters. Return x, and each row's last relative step."""
    program, x = newton_program(L, PARAMETERS), x.copy()
    sizes, active = np.full(x.shape[1], np.inf), np.arange(x.shape[1])
    with np.errstate(all="ignore"):
        for _ in range(most_steps):
            result = program(values, x[:, active])
            size = relative_size(result[0, :, L:], result[0, :, :L])
            stalled = (size < noise(L)) & (sizes[active] < noise(L)) & (size > 0.1 * sizes[active])
            settled = (size < 1e-20) | (stalled & ((size < 1e-14) | (size > sizes[active])))
            x[:, active], sizes[active] = result[:, :, :L], size
            active = active[~settled]
            if not len(active):
                break
    return x, sizes


@dataclass(frozen=True)
class Route:
    """A path through parameter space. `at` gives the parameters and the scale of x at times in (0, 1]."""

    L: int
    at: Callable[[Array], tuple[Array, Array | float]]
    end: Array  # the parameters at time 1, as a wide array
    shared: int  # how many of the leading parameters stay fixed
    first_step: float
    brisk: bool = True  # whether a path that jumps to another is sure to be noticed

    def correct(self, times: Array, x: Array) -> tuple[Array, Array]:
        """Take one Newton step on each path, in double-doubles."""
        values, scale = self.at(times)
        own = np.column_stack([values[:, self.shared :], x * scale])
        result = newton_program(self.L, self.shared)(widen(values[0, : self.shared]), widen(own))[0]
        x = result[:, : self.L] / scale
        return x, relative_size(result[:, self.L :] / scale, x)

    def correct_in_flint(self, times: Array, x: Array) -> tuple[Array, Array]:
        """Take one Newton step on each path, with 256 bits."""
        values, scale = self.at(times)
        with working_precision(256):
            steps = [
                Equations(self.L, objects(map(acb, row))).newton_step(objects(map(acb, guess)))
                for row, guess in zip(values, x * scale, strict=True)
            ]
        step = rounded(steps) / scale
        return x + step, relative_size(step, x)


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


def _track_in_threads(route: Route, start: Array, care: Care, progress: Progress) -> tuple[Array, Array]:
    """Share the paths among as many threads as BLAS may use, so that one setting governs both."""
    allowed = max((library["num_threads"] for library in _blas().info()), default=1)
    threads = max(min(allowed, len(start) // _PATHS_PER_THREAD), 1)
    x, arrived, done = np.empty_like(start), np.empty(len(start), dtype=bool), np.zeros(threads)

    def share(k: int) -> None:
        def report(fraction: float) -> None:
            done[k] = fraction
            progress(float(done.mean()))

        own = slice(k, None, threads)
        x[own], arrived[own] = track(route.correct, start[own], route.first_step, noise(route.L), care, report)

    newton_program(route.L, route.shared)
    with ThreadPoolExecutor(threads) as pool:
        list((pool.map if threads > 1 else map)(share, range(threads)))
    return x, arrived


def follow(route: Route, start: Array, patience: float, progress: Progress) -> tuple[Array, Array]:
    """Return the ends of all paths, as a wide array, and which are sound: simple solutions, reached once.

    Lost and merged paths are tracked again with more care, and at last in flint. That is for a patience of 1.
    Less is for an end where paths may really meet: it gives up once many are lost or a retry does not help.
    """
    L, scale = route.L, route.at(np.ones(1))[1]
    x, converged = widen(start), np.zeros(len(start), dtype=bool)
    again, generic = ~converged, patience == 1
    for attempt, care in enumerate((_BRISK, _CAREFUL, _CAREFUL, _METICULOUS, _METICULOUS)[not route.brisk :]):
        limited = replace(care, rounds=int(care.rounds * patience * max(L - 9, 1)))
        ends, arrived = _track_in_threads(route, start[again], limited, progress)
        polished, steps = polish(L, route.end, widen(ends * scale))
        converged[again] = arrived & (steps < noise(L))
        x[:, again] = np.where(converged[again, None], polished, widen(ends * scale))
        before, again = again, ~converged | crowded(x[0], separation(L))
        stuck = (~converged).sum() > max(2, _FEW * 2**L) or (attempt > 0 and (again == before).all())
        if not again.any() or (stuck and not generic):
            return x, ~again
    if generic and again.sum() <= _FEW * 2**L:
        ends, converged[again] = track(
            route.correct_in_flint, start[again], route.first_step, 1e-14, _CAREFUL, progress
        )
        x[:, again] = widen(ends * scale)
        again = ~converged | crowded(x[0], 1e-13)
    return x, ~again


def from_infinity(L: int, end: Array, patience: float, progress: Progress) -> tuple[Array, Array]:
    """Return every solution at these wide parameters, and which of them are sound."""
    values = end[0]
    radius, direction = 1 + values[0], np.exp(0.7j) / 2

    def at(times: Array) -> tuple[Array, Array]:
        # P's zeros start at |y| ≈ radius/time, and x is scaled to stay finite as they go out.
        moved = np.tile(values, (len(times), 1))
        moved[:, -1] += direction * radius ** (L + 1) * np.expm1(-(L + 1) * np.log(times))
        return moved, (radius / times)[:, None] ** np.arange(L, 0, -1)

    zeros = ((-1) ** L * 4 * direction**2) ** (0.5 / (L + 1)) * np.exp(1j * np.pi * np.arange(L + 1) / (L + 1))
    zeros = zeros * np.column_stack([1 - 2 * occupations(L), np.ones(2**L)])
    zeros[:, -1] *= np.sign(((-zeros).prod(axis=1) / direction).real)  # P(0) = 2κ fixes the last sign
    return follow(
        Route(L, at, end, PARAMETERS - 1, 1e-3), radius * coefficients_from_roots(zeros)[:, 1:-1], patience, progress
    )


def carry(
    L: int, constraint: Constraint | None, origin: Array, x: Array, end: Array, patience: float, progress: Progress
) -> tuple[Array, Array]:
    """Return the solutions x at `origin` carried to the wide parameters `end`, and which are sound."""

    def kappa_on_surface(values: Array) -> Array:
        t, alpha, beta, gamma, delta, _ = values.T
        if constraint is None:
            return np.zeros(len(values))
        fugacity = surface_fugacity(constraint, L, t, alpha, beta, gamma, delta)
        return np.asarray(parameters(Point(L, t, alpha, beta, gamma, delta, fugacity))[-1])

    # Staying on the constraint all the way keeps each state in its sector.
    ends = np.array([origin, end[0]])
    ends[:, -1] -= kappa_on_surface(ends)

    def at(times: Array) -> tuple[Array, float]:
        # Between real parameters a straight line would run into the points where two levels collide.
        values = ends[1] + ((1 - times) * (1 + 0.5j * times))[:, None] * (ends[0] - ends[1])
        values[:, -1] += kappa_on_surface(values)
        return values, 1.0

    return follow(Route(L, at, end, 0, 1.0), x, patience, progress)
