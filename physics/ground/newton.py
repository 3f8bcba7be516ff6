"""Newton's method for the roots of a chain with fields along z. It keeps them in order, and so on one state."""

import math
import sys
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from physics.ground.equations import Magnons, bound_equations, free_equations
from physics.numerics.precision import Array

_SETTLED = 1e-6  # of each spacing. After a step as small as that, the next is at the rounding error.
_SMALL_RESIDUAL = 1e-9  # for each site
_LEAST_SHARE = 0.2  # of a spacing between two roots, that is left of it after a step
_SHORTEST_STEP = 1e-4  # as a share of Newton's own
_SLACK = 1e-4  # by so much of it, a root may pass the k at which it has no energy


@dataclass(frozen=True)
class Lowest:
    """A solution, the error of its energy, and ⟨σᶻ⟩ at its two ends."""

    magnons: Magnons
    error: float
    edges: Array


class Layout(NamedTuple):
    """What is known of the free roots.

    If Δ < 0, the last so many are `raising` the energy. Where one more might have been bound, the first is `near_0`
    or the last `near_pi`.
    """

    raising: int = 0
    near_0: bool = False
    near_pi: bool = False


def _spacings(magnons: Magnons, layout: Layout) -> Array:
    """Return all the distances that must stay positive."""
    waves = magnons.waves
    parts = [np.diff(waves, prepend=0, append=np.pi), magnons.sigmas, np.abs(magnons.bound.u) - 1]
    if magnons.anisotropy < 0:
        no_energy = math.acos(-magnons.anisotropy)
        lowering = len(waves) - layout.raising
        parts.append(no_energy * (1 + _SLACK) - waves[:lowering][-1:])
        parts.append(waves[lowering:][:1] - no_energy * (1 - _SLACK))
    return np.concatenate(parts)


def _equations(magnons: Magnons, layout: Layout) -> tuple[Array, Array]:
    """Return the residuals and their derivatives, with the false solutions at k = 0 and π divided out."""
    residual, slopes = free_equations(magnons)
    free = len(residual)
    if magnons.anchors:
        bound_residual, bound_slopes = bound_equations(magnons)
        residual = np.concatenate([residual, bound_residual])
        slopes = np.vstack([slopes, bound_slopes])

    def divide(row: int, factor: float, its_slope: float) -> None:
        residual[row] /= factor
        slopes[row] /= factor
        slopes[row, row] -= residual[row] * its_slope / factor

    if layout.near_0:
        divide(0, magnons.waves[0], 1)
    if layout.near_pi:
        divide(free - 1, np.pi - magnons.waves[-1], -1)
    for row, (anchor, share) in enumerate(zip(magnons.anchors, np.tanh(magnons.sigmas), strict=True), free):
        if not anchor.outside:
            divide(row, share, 1 - share**2)
    return residual, slopes


def _finished(magnons: Magnons, steps: Array) -> Lowest:
    """Return a solution. The `steps` are Newton's next, and how the unknowns follow each of the two fields."""
    gradient = -4 * magnons.through_depths(np.ones((1, magnons.count)))[0]
    edges = 1 + gradient[:-2] @ steps[:, 1:] + gradient[-2:]
    if magnons.fields[0] == magnons.fields[1]:
        edges = np.full(2, edges.mean())
    terms = magnons.L * (4 + abs(magnons.anisotropy)) + np.abs(magnons.fields).sum()
    left_over = np.abs(gradient[:-2] * steps[:, 0]).sum()
    return Lowest(magnons, float(2 * left_over + 8 * sys.float_info.epsilon * terms), edges)


def _damped(magnons: Magnons, step: Array, layout: Layout) -> tuple[Magnons, float] | None:
    """Return the roots after as much of a step as keeps them apart, and the largest relative change of a spacing."""
    spacings = _spacings(magnons, layout)
    share = 1.0
    while share > _SHORTEST_STEP:
        moved = magnons.moved(share * step)
        changes = _spacings(moved, layout) / spacings - 1
        if changes.min() > _LEAST_SHARE - 1 and np.isfinite(moved.bound.log_distance).all():
            return moved, float(np.abs(changes).max())
        share /= 2
    return None


@np.errstate(all="ignore")
def newton(magnons: Magnons, layout: Layout, most_steps: int) -> Lowest | None:
    """Return the solution that these roots lead to, if they lead to one."""
    if magnons.count == 0:
        return _finished(magnons, np.empty((0, 3)))
    change, at_the_threshold = np.inf, None
    for _ in range(most_steps):
        residual, slopes = _equations(magnons, layout)
        try:
            steps = -np.linalg.solve(slopes[:, :-2], np.column_stack([residual, slopes[:, -2:]]))
        except np.linalg.LinAlgError:
            break
        if change < _SETTLED:
            return _finished(magnons, steps)
        # A root that is just about to be bound never settles, but the energy does.
        if at_the_threshold is None and np.abs(residual).max() < _SMALL_RESIDUAL * magnons.L:
            at_the_threshold = _finished(magnons, steps)
        if (damped := _damped(magnons, steps[:, 0], layout)) is None:
            break
        magnons, change = damped
    return at_the_threshold
