"""Follow τ's zeros as the couplings change, without landing on another state."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from physics.ground.zeros import Couplings, ZeroEquations, energy_of
from physics.numerics.precision import Array
from physics.numerics.stepping import LostPathError, Stepper

CouplingPath = Callable[[float], Couplings]

# Corrections are measured in each zero's distance from the next.
_LARGEST_CORRECTION = 0.3
_AIMED_CORRECTION = 0.08
_SETTLED = 1e-9
_CONTRACTION = 0.2  # each of Newton's steps must be so much smaller than the one before
_MOST_CORRECTIONS = 6
_SHORTEST_STEP, _LONGEST_STEP = 1e-6, 1.0
_MOST_STEPS = 600
_UNNOTICED_JUMP = 1e-4  # in the energy
_SHARE_OF_THE_CURVATURE = 0.1


class Solution(NamedTuple):
    """τ's zeros, the energy's derivatives by the fields' couplings, and the size of Newton's step.

    The `correction` is that as a share of the zeros' spacings.
    """

    couplings: Couplings
    zeros: Array
    gradient: Array
    correction: float
    largest_step: float

    @property
    def energy(self) -> complex:
        return energy_of(self.zeros, self.couplings.anisotropy)


def _newton(couplings: Couplings, x: Array) -> Iterator[Solution]:
    """Yield the result of each of Newton's steps."""
    if not np.isfinite(x).all():
        raise LostPathError
    equations = ZeroEquations(couplings, x)
    distances = np.abs(x[:, None] - x)
    np.fill_diagonal(distances, np.inf)
    room = distances.min(axis=1)
    for _ in range(_MOST_CORRECTIONS):
        residual, slopes = equations.at(x)
        try:
            steps = np.linalg.solve(slopes[:, : len(x)], np.column_stack([residual, slopes[:, len(x) :]]))
        except np.linalg.LinAlgError as error:
            raise LostPathError from error
        x = x - steps[:, 0]
        sizes = np.abs(steps[:, 0])
        yield Solution(couplings, x, steps[:, 1:].sum(axis=0), (sizes / room).max(), sizes.max())


def corrected(couplings: Couplings, guess: Array, accuracy: float) -> Solution | None:
    """Return the solution near a guess, unless Newton's method is slow to get there with this accuracy."""
    corrections: list[float] = []
    for found in _newton(couplings, guess):
        allowed = max(_CONTRACTION * corrections[-1], accuracy / 10) if corrections else _LARGEST_CORRECTION
        if not found.correction < allowed:
            return None
        corrections.append(found.correction)
        if max(found.correction, found.largest_step) < accuracy:
            return found._replace(correction=corrections[0])
    return None


def polished(solution: Solution) -> Solution:
    """Return a solution with as many digits as doubles allow."""
    for found in _newton(solution.couplings, solution.zeros):
        if max(found.correction, found.largest_step) < _SETTLED:
            break
    return found


def _predicted(history: Sequence[tuple[float, Solution]], place: float, couplings: Couplings) -> Array:
    """Return the zeros by the polynomial through the last few solutions.

    One zero stays near Δ + 1/Δ, which moves fast where Δ is small. Its distance from there is what is predicted.
    """

    def far_point(of: Couplings) -> complex:
        return of.anisotropy + 1 / of.anisotropy

    last = history[-1][1]
    is_far = np.arange(len(last.zeros)) == np.abs(last.zeros - far_point(last.couplings)).argmin()
    total = is_far * (far_point(couplings) + 0j)
    for own, known in history:
        weight = np.prod([(place - other) / (own - other) for other, _ in history if other != own])
        total += weight * (known.zeros - is_far * far_point(known.couplings))
    return np.asarray(total)


def _is_the_same_level(before: Solution, after: Solution) -> bool:
    """Return whether the energy has changed as its gradients say. Two close levels may have nearly the same zeros."""
    if before.couplings.anisotropy != after.couplings.anisotropy:
        return True  # there is no derivative by Δ, so the caller must check
    change = after.couplings.of_the_fields - before.couplings.of_the_fields
    expected = (before.gradient + after.gradient) @ change / 2
    curvature = (after.gradient - before.gradient) @ change / 2
    allowed = _UNNOTICED_JUMP + _SHARE_OF_THE_CURVATURE * abs(curvature)
    return bool(abs(after.energy - before.energy - expected) < allowed)


def follow(
    path: CouplingPath, start: Solution, stops: Sequence[float], first_step: float, accuracy: float
) -> Iterator[Solution]:
    """Yield the solution at each of some rising places on a path. The `start` is that at the first, and is left out."""
    history = [(stops[0], start)]

    def try_step(place: float) -> float | None:
        couplings = path(place)
        found = corrected(couplings, _predicted(history, place, couplings), accuracy)
        if found is None or not _is_the_same_level(history[-1][1], found):
            return None
        history[:] = *history[-3:], (place, found)
        return float(min((_AIMED_CORRECTION / (found.correction + _SETTLED)) ** (1 / len(history)), 2))

    stepper = Stepper(first_step, _SHORTEST_STEP, _LONGEST_STEP, tries_left=_MOST_STEPS)
    for stop in stops[1:]:
        stepper.walk(try_step, history[-1][0], stop)
        yield history[-1][1]
