"""Follow many solution paths at once, each with its own step, as a parameter goes from 0 to 1."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from physics.numerics.precision import Array

# (parameter, wide x, whether to spend more digits) for some paths
# → (wide x after one Newton step, the relative size of that step)
Corrector = Callable[[Array, Array, Array], tuple[Array, Array]]

_MEMORY = 6  # past points through which the next one is extrapolated
_SMALLEST_STEP = 1e-14
_MOST_NOISE = 1e-7


@dataclass(frozen=True)
class Care:
    """How cautiously to step. The ratio of Newton's second correction to its first is kept near `aim`."""

    aim: float
    largest_correction: float
    first_step: float  # as a share of the route's own
    rounds: int


def track(
    correct: Corrector, start: Array, first_step: float, noise: float, care: Care, report: Callable[[float], object]
) -> tuple[Array, Array]:
    """Return where each path ended, and which ones arrived. Corrections below `noise` count as zero.

    Points are wide arrays. Rounding one to doubles can throw Newton's method off a low-lying state.
    """
    _, count, unknowns = start.shape
    times = np.tile(-np.arange(_MEMORY, dtype=float), (count, 1))  # newest first
    points = np.zeros((2, count, _MEMORY, unknowns), dtype=complex)
    points[:, :, 0] = start
    known, tries = np.ones(count, dtype=int), np.zeros(count, dtype=int)
    step = np.full(count, first_step * care.first_step)
    trial, x = step.copy(), start.copy()
    previous, contraction, ideal = np.ones(count), np.zeros(count), np.ones(count)
    curvature, seen = np.full(count, 10.0 ** min(unknowns - 4, 10)), np.ones(count)
    hard = np.zeros(count, dtype=bool)
    active, floors = np.arange(count), np.full(count, noise)
    with np.errstate(all="ignore"):
        for done in range(care.rounds):
            x[:, active], size = correct(trial[active], x[:, active], hard[active])
            ratio, tried = size / previous[active], tries[active]
            # Tiny corrections that have stopped shrinking are rounding error. Ask for more digits, and
            # if that does not help, put up with it.
            noisy = (tried >= 2) & (ratio > 0.3) & (size < _MOST_NOISE)
            stalled = noisy & hard[active] & (ratio > 0.6) & (tried > 3)
            hard[active] |= noisy | (curvature[active] > 1e14)
            floors[active] = floor = np.where(stalled, np.maximum(floors[active], 10 * size), floors[active])
            # Newton's error is curvature·size².
            measurable = (tried > 0) & (size > floor)
            seen[active] = np.where(measurable, np.fmax(seen[active], ratio / previous[active]), seen[active])
            # Low-lying states overshoot along one soft direction and come straight back, so the better of
            # the first two ratios tells how good the guess was.
            latest = np.where(measurable, ratio, np.fmin(ratio, care.aim / 10))
            best_so_far = np.where((tried == 2) | stalled, np.minimum(contraction[active], latest), contraction[active])
            contraction[active] = np.where(tried < 2, latest, best_so_far)
            previous[active], tries[active] = size, tried + 1
            brisk = contraction[active] < 12 * care.aim
            # A point is kept only once its error cannot spoil the next guess.
            exact = (ratio < 0.1) & (np.maximum(curvature[active], seen[active]) ** 1.5 * size**2 < 1e-3)
            converged = (tried > 0) & brisk & (exact | (size <= floor))
            failed = ~converged & (
                ~(size < care.largest_correction) | (tried >= 5) | ((tried >= 2) & ~brisk & (size > _MOST_NOISE))
            )

            good = active[converged]
            times[good, 1:], points[:, good, 1:] = times[good, :-1], points[:, good, :-1]
            times[good, 0], points[:, good, 0] = trial[good], x[:, good]
            curvature[good] = np.maximum(seen[good], curvature[good] * np.where(known[good] > 1, 0.3, 1e-4))
            best = step[good] * (care.aim / (contraction[good] + 1e-30)) ** (1 / known[good])
            # A step that has been shrinking is nearing a branch point, and will have to shrink again.
            trend = np.where(known[good] > 3, np.minimum(best / ideal[good], 1), 1) ** 0.5
            ideal[good], known[good] = best, np.minimum(known[good] + 1, _MEMORY)
            step[good] = np.clip(best * trend, 0.3 * step[good], 2.5 * step[good])
            bad = active[failed]
            step[bad] = (trial[bad] - times[bad, 0]) * np.where(known[bad] > 1, 0.5, 0.1)

            going = (times[active, 0] < 1) & (step[active] > _SMALLEST_STEP)
            moving, active = active[going & (converged | failed)], active[going]
            report(1 - len(active) / count * 0.99**done)  # most paths arrive late, so the rounds count too
            if not len(active):
                break
            trial[moving], tries[moving] = np.minimum(times[moving, 0] + step[moving], 1), 0
            seen[moving] = 1
            x[:, moving] = _extrapolate(times[moving], points[:, moving], known[moving], trial[moving])
    return points[:, :, 0], times[:, 0] == 1


def _extrapolate(times: Array, points: Array, known: Array, target: Array) -> Array:
    """Evaluate the Lagrange polynomial through each path's known points."""
    used, diagonal = np.arange(_MEMORY) < known[:, None], np.eye(_MEMORY)
    distances = np.where(used, target[:, None] - times, 1)
    gaps = np.where(used[:, None, :], times[:, :, None] - times[:, None, :] + diagonal, 1).prod(axis=2)
    weights = used * distances.prod(axis=1, keepdims=True) / (distances * gaps)
    high = points[0, :, 0]
    offsets = np.ascontiguousarray((points[0] - high[:, None]) + points[1])
    change = (weights[:, None, :] @ offsets.view(float))[:, 0].view(complex)
    total = high + change
    return np.stack([total, change - (total - high)])
