"""All 2^L transfer eigenvalues with no matrix, by following them from a place where they are known.

As κ → ∞ the quadratic equations become P(y)·P(-y) = ±y^(2L+2) + 4κ², and P takes one of each pair ±y of
the right side's zeros. Every path from there is an eigenvalue of a chain with complex parameters, so none
runs off to infinity. L quadratics have at most 2^L solutions: 2^L distinct ends prove that none is missing.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from physics.bethe.fusion import PARAMETERS, newton_program, parameters
from physics.constraints import Constraint, surface_fugacity
from physics.exact import occupations
from physics.numerics.polynomials import coefficients_from_roots
from physics.numerics.precision import Array
from physics.numerics.tape import Program, widen
from physics.numerics.threads import allowed_threads, in_threads
from physics.numerics.tracker import Care, track
from physics.point import Point

Progress = Callable[[float], object]

_BRISK = Care(aim=0.012, largest_correction=0.05, first_step=1, rounds=3000)
_CAREFUL = Care(aim=2e-3, largest_correction=0.01, first_step=1e-2, rounds=6000)
_METICULOUS = Care(aim=1e-4, largest_correction=1e-3, first_step=1e-5, rounds=20_000)
_PATHS_PER_THREAD = 256
_FEW = 0.02  # as a share of all paths; more losses than this are no matter of precision
NOISE = 1e-11  # a relative Newton correction that counts as none
SEPARATION = 1e-9  # solutions nearer than this are not taken to differ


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
    program, x = newton_program(L, PARAMETERS - 1), x.copy()
    own = np.repeat(np.column_stack([values[:, -1], [1, 0]])[:, None], x.shape[1], axis=1)  # κ, and no zoom
    sizes, active = np.full(x.shape[1], np.inf), np.arange(x.shape[1])
    limbs = [2 if step < 3 and L <= 10 else 3 for step in range(most_steps)]  # few need a fourth step
    with np.errstate(all="ignore"):
        for step in range(most_steps):
            result = program(values[:, :-1], np.concatenate([own, x], axis=2)[:, active], limbs[step])
            x[:, active], sizes[active] = result[:, :, :L], relative_size(result[0, :, L:], result[0, :, :L])
            active = active[sizes[active] > 1e-20]
            if not len(active):
                break
    return x, sizes


@dataclass(frozen=True)
class Route:
    """A path through parameter space. `at` gives the parameters at times in (0, 1], and `end` the wide last ones."""

    L: int
    at: Callable[[Array], Array]
    end: Array
    first_step: float
    radius: float | None = None  # if set, only κ changes, and τ's zeros lie at about radius/time
    brisk: bool = True  # whether a path that jumps to another is sure to be noticed

    @property
    def program(self) -> Program:
        return newton_program(self.L, PARAMETERS - 1 if self.radius else 0)

    def correct(self, times: Array, x: Array, hard: Array) -> tuple[Array, Array]:
        """Take one Newton step on each path, with a third limb on the hard ones."""
        L, values, shared = self.L, self.at(times), PARAMETERS - 1 if self.radius else 0
        own = widen(np.column_stack([values[:, shared:], times if self.radius else np.ones(len(times))]))
        common, own = widen(values[0, :shared]), np.concatenate([own, x], axis=2)
        if hard.all() or not hard.any():
            result = self.program(common, own, 3 if hard[0] else 2)
        else:
            result = np.empty((2, len(times), 2 * L), dtype=complex)
            result[:, hard], result[:, ~hard] = (
                self.program(common, own[:, hard], 3),
                self.program(common, own[:, ~hard]),
            )
        weights = (self.radius or 1.0) ** -np.arange(L, 0, -1)
        return result[:, :, :L], relative_size(result[0, :, L:] * weights, result[0, :, :L] * weights)


def _track_in_threads(route: Route, start: Array, care: Care, progress: Progress) -> tuple[Array, Array]:
    threads = max(min(allowed_threads(), start.shape[1] // _PATHS_PER_THREAD), 1)
    x, arrived = np.empty_like(start), np.empty(start.shape[1], dtype=bool)

    def share(k: int, report: Progress) -> None:
        own = slice(k, None, threads)
        x[:, own], arrived[own] = track(route.correct, start[:, own], route.first_step, NOISE, care, report)

    _ = route.program  # recorded once, before the threads want it
    in_threads(share, threads, progress)
    return x, arrived


def follow(route: Route, start: Array, patience: float, progress: Progress) -> tuple[Array, Array]:
    """Return the ends of all paths, as a wide array, and which are sound: simple solutions, reached once.

    Lost and merged paths are tracked again with more care. A patience below 1 is for an end where paths may
    really meet: it gives up once many are lost or a retry does not help.
    """
    L, x, converged = route.L, start.copy(), np.zeros(start.shape[1], dtype=bool)
    again, generic = ~converged, patience == 1
    for attempt, care in enumerate((_BRISK, _CAREFUL, _CAREFUL, _METICULOUS, _METICULOUS)[not route.brisk :]):
        limited = replace(care, rounds=int(care.rounds * patience * max(L - 9, 1)))
        ends, arrived = _track_in_threads(route, start[:, again], limited, progress)
        polished, steps = polish(L, route.end, ends)
        converged[again] = arrived & (steps < NOISE)
        x[:, again] = np.where(converged[again, None], polished, ends)
        before, again = again, ~converged | crowded(x[0], SEPARATION)
        stuck = (~converged).sum() > max(2, _FEW * max(L - 9, 1) * 2**L) or (attempt > 0 and (again == before).all())
        if not again.any() or (stuck and not generic):
            return x, ~again
    return x, ~again


def from_infinity(L: int, end: Array, patience: float, progress: Progress) -> tuple[Array, Array]:
    """Return every solution at these wide parameters, and which of them are sound."""
    values = end[0]
    radius, direction = 1 + values[0], np.exp(0.7j) / 2

    def at(times: Array) -> Array:
        moved = np.tile(values, (len(times), 1))
        slowing = (1 - times) / (1 - times + 1e-10)  # at small q, levels part only closer to the end than doubles count
        moved[:, -1] += direction * radius ** (L + 1) * np.expm1(-(L + 1) * np.log(times)) * slowing
        return moved

    zeros = ((-1) ** L * 4 * direction**2) ** (0.5 / (L + 1)) * np.exp(1j * np.pi * np.arange(L + 1) / (L + 1))
    zeros = zeros * np.column_stack([1 - 2 * occupations(L), np.ones(2**L)])
    zeros[:, -1] *= np.sign(((-zeros).prod(axis=1) / direction).real)  # P(0) = 2κ fixes the last sign
    start = radius * coefficients_from_roots(radius * zeros)[:, 1:-1]
    return follow(Route(L, at, end, 0.01, abs(radius)), widen(start), patience, progress)


def carry(
    L: int, constraint: Constraint | None, origin: Array, x: Array, end: Array, patience: float, progress: Progress
) -> tuple[Array, Array]:
    """Return the wide solutions x at `origin` carried to the wide parameters `end`, and which are sound."""

    def kappa_on_surface(values: Array) -> Array:
        t, alpha, beta, gamma, delta, _ = values.T
        if constraint is None:
            return np.zeros(len(values))
        fugacity = surface_fugacity(constraint, L, t, alpha, beta, gamma, delta)
        return np.asarray(parameters(Point(L, t, alpha, beta, gamma, delta, fugacity))[-1])

    # Staying on the constraint all the way keeps each state in its sector.
    ends = np.array([origin, end[0]])
    ends[:, -1] -= kappa_on_surface(ends)

    def at(times: Array) -> Array:
        # Between real parameters a straight line would run into the points where two levels collide.
        values = ends[1] + ((1 - times) * (1 + 0.5j * times))[:, None] * (ends[0] - ends[1])
        values[:, -1] += kappa_on_surface(values)
        return np.asarray(values)

    return follow(Route(L, at, end, 1.0), x, patience, progress)
