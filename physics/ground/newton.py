"""Newton's method for the roots of a chain with fields along z. It keeps them in order, and so on one state."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from physics.ground.equations import ROUNDING, Magnons, bound_equations, free_equations
from physics.numerics.precision import Array

_SETTLED = 1e-6  # of each spacing. After a step as small as that, the next is at the rounding error.
_SMALL_RESIDUAL = 1e-9  # for each site
_LEAST_RESIDUAL = 1e-13  # for each site. Rounding may leave so much.
_BLURRED = 1e-4  # a root is at a threshold if its place is unsure by this share of its distance from there
_LEAST_SHARE = 0.2  # of a spacing between two roots, that is left of it after a step
_SHORTEST_STEP = 1e-4  # as a share of Newton's own
_SLACK = 1e-4  # by so much of it, a root may pass the k at which it has no energy


class Layout(NamedTuple):
    """What is known of the free roots.

    If Δ < 0, the last so many are `raising` the energy. Where one more might have been bound, the first is `near_0`
    or the last `near_pi`.
    """

    raising: int = 0
    near_0: bool = False
    near_pi: bool = False


@dataclass(frozen=True)
class Lowest:
    """A solution, the error of its energy, and ∂E/∂h at its two ends.

    If it `is_at_a_threshold`, a root is so nearly both free and bound that rounding may have set its place, and the
    `error` too. `way` is -1 if all that belongs to the chain with its spins and fields flipped.
    """

    magnons: Magnons
    layout: Layout
    error: float
    edges: Array
    is_at_a_threshold: bool
    way: int = 1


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


def _equations(magnons: Magnons, layout: Layout) -> tuple[Array, Array, Array]:
    """Return the residuals and their derivatives, with the false solutions at k = 0 and π divided out.

    Last comes the rounding error of each residual, which that division magnifies.
    """
    residual, slopes = free_equations(magnons)
    free = len(residual)
    if magnons.anchors:
        bound_residual, bound_slopes = bound_equations(magnons)
        residual = np.concatenate([residual, bound_residual])
        slopes = np.vstack([slopes, bound_slopes])
    rounding = ROUNDING * np.concatenate([magnons.L * magnons.waves + np.pi, np.full(len(magnons.anchors), magnons.L)])

    def divide(row: int, factor: float, its_slope: float) -> None:
        rounding[row] /= factor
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
    return residual, slopes, rounding


def _is_nearly_solved(magnons: Magnons, layout: Layout, residual: Array) -> bool:
    """Return whether the residuals are small, other than by a root at k = 0 or π.

    Such a root solves its equation in any chain, but its wave function vanishes, and the energy is no level.
    """
    allowed = np.full(len(residual), _SMALL_RESIDUAL * magnons.L)
    waves = magnons.waves
    if len(waves) and not layout.near_0:
        allowed[0] *= min(waves[0] * magnons.L, 1)
    if len(waves) and not layout.near_pi:
        allowed[len(waves) - 1] *= min((np.pi - waves[-1]) * magnons.L, 1)
    return bool((np.abs(residual) < allowed).all())


def _finished(magnons: Magnons, layout: Layout, steps: Array) -> Lowest:
    """Return a solution.

    The `steps` are Newton's next, the one that rounding might hide, and how the unknowns follow each of the two fields.
    """
    gradient = -4 * magnons.through_depths(np.ones((1, magnons.count)))[0]
    edges = 1 + gradient[:-2] @ steps[:, 2:] + gradient[-2:]
    if magnons.fields[0] == magnons.fields[1]:
        edges = np.full(2, edges.mean())
    left_over = np.abs(gradient[:-2, None] * steps[:, :2]).sum()
    from_thresholds = np.concatenate([np.minimum(magnons.waves, np.pi - magnons.waves), magnons.sigmas])
    is_at_a_threshold = bool((np.abs(steps[:, :2]).sum(axis=1) > _BLURRED * from_thresholds).any())
    return Lowest(magnons, layout, float(2 * left_over + magnons.rounding), edges, is_at_a_threshold)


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
        return _finished(magnons, layout, np.empty((0, 4)))
    change = largest = np.inf
    unsettled = []
    for _ in range(most_steps):
        residual, slopes, rounding = _equations(magnons, layout)
        try:
            steps = -np.linalg.solve(slopes[:, :-2], np.column_stack([residual, rounding, slopes[:, -2:]]))
        except np.linalg.LinAlgError:
            break
        # Beside a pole of a logarithm the steps are tiny long before the residual is, so go on while that falls.
        before = largest
        largest = np.abs(residual).max()
        if change < _SETTLED and not _LEAST_RESIDUAL * magnons.L < largest < before:
            return _finished(magnons, layout, steps)
        # A root that is just about to be bound never settles, but the energy does.
        if _is_nearly_solved(magnons, layout, residual):
            unsettled.append(_finished(magnons, layout, steps))
        if (damped := _damped(magnons, steps[:, 0], layout)) is None:
            break
        magnons, change = damped
    return min(unsettled, key=lambda found: found.error, default=None)
