"""A sector's one or two roots in flint, at any depth of the nudge. It goes where the tracker's wide numbers do not."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from flint import acb

from physics.bethe.problem import Problem
from physics.bethe.sectors import Sector, sector_points
from physics.long.two_roots import FewRootEquations, invariants
from physics.models.point import Point, nudge
from physics.numerics.errors import UnsolvedError
from physics.numerics.linear import Elimination
from physics.numerics.precision import Array, log2, midpoints, objects, rounded, size, working_precision
from physics.numerics.stepping import Stepper
from physics.numerics.tracker import extrapolate

_OPPOSITE = 1e-5
_FINITE = 10  # a pair with a larger z + 1/z is a string on its way to infinity
_CROWDED_BITS = 30
_DEEPER = 64  # each stride over the last, where the roots go as powers of the nudge
BITS_PER_DEPTH = 4  # roots lie a low power of the nudge from a false solution
_FIRST_STRIDE, _SHORTEST_STRIDE = 2**-5, 2**-40  # in depth
_MOST_NEWTON_STEPS = 2000  # at a double root each gains only one bit
_NEWTON_STEPS_OF_A_STRIDE = 16  # a guess that needs more was too far off
_NEAR_BITS = 12  # a guess must be so near, or it may have found a neighbouring state


def parameters_at(point: Point, sector: Sector) -> Array:
    root = point.t.sqrt()
    return objects([root + 1 / root, *(omega / root for omega in sector_points(point, sector))])


def are_opposite(z: Array) -> Array:
    """Return which rows are two roots with k + k′ = π, as at Δ = 0. With like ends, only the nudge places those."""
    if z.shape[-1] != 2:
        return np.zeros(z.shape[:-1], dtype=bool)
    first, second = z[..., 0], z[..., 1]
    cancel = np.minimum(np.abs(first + second), np.abs(first + 1 / second)) < _OPPOSITE
    return np.asarray(cancel & (np.abs(first + 1 / first) < _FINITE))


def _room(z: Array) -> float:
    """Return log2 of the distance from some roots in flint to the nearest false solution."""
    return min(map(log2, invariants(objects([acb(0)]), z)[2 + len(z) :]))


def is_hard(z: Array) -> bool:
    """Return whether a long step of the nudge would take some roots in flint to another solution."""
    return _room(z) < -_CROWDED_BITS or bool(are_opposite(rounded(z)))


@dataclass(frozen=True)
class FineRoots:
    """The roots z of one sector's states."""

    problem: Problem
    sector: Sector

    def deeper(self, history: list[tuple[float, Array]], goal: float) -> tuple[float, Array]:
        """Return the next depth on the way to a goal, and the roots there. Any may grow as a power of the nudge."""
        last, z = history[-1]
        if is_hard(z):
            return goal, self.walked(z, last, goal)
        if len(history) == 1:
            return last + 1, self._refined_at(z, last + 1)
        before, earlier = history[-2]
        depth = min(goal, last + _DEEPER * (last - before))
        guess = midpoints(z * objects(ratio ** (acb(depth - last) / (last - before)) for ratio in z / earlier))
        return depth, self._refined_at(guess, depth)

    def refined(self, z: Array, depth: float, bits: float, steps: int = _MOST_NEWTON_STEPS) -> Array:
        equations = FewRootEquations(self.problem.L, midpoints(parameters_at(self.problem.point(depth), self.sector)))
        for _ in range(steps):
            step = midpoints(Elimination(midpoints(equations.jacobian(z))).solve(midpoints(equations.residual(z))))
            z = midpoints(z - step)
            if log2(size(step) / size(z)) < -0.6 * bits:  # the next would be as small as the square of this
                return z
        raise UnsolvedError("The state's roots could not be refined.")

    def _refined_at(self, z: Array, depth: float, steps: int = _MOST_NEWTON_STEPS) -> Array:
        """Return the roots to as many bits as it takes to tell them from a false solution at this depth."""
        bits = BITS_PER_DEPTH * (depth + self.problem.extra_depth)
        with working_precision(int(2 * bits)):
            return self.refined(z, depth, bits, steps)

    def walked(self, z: Array, start: float, end: float) -> Array:
        """Return roots that are hard to follow at a greater depth."""
        history = [(start, self._refined_at(z, start))]

        def try_step(depth: float) -> float | None:
            # Roots that meet in the limit go as the square root of the nudge.
            known = np.array([[nudge(at / 2), *roots] for at, roots in history[:4]])
            guess = midpoints(extrapolate(known, nudge(depth / 2)))
            with suppress(UnsolvedError):
                found = self._refined_at(guess, depth, _NEWTON_STEPS_OF_A_STRIDE)
                if log2(size(found - guess)) < min(_room(found), -_NEAR_BITS) - 4:
                    history.insert(0, (depth, found))
                    return 2
            return None

        Stepper(_FIRST_STRIDE, _SHORTEST_STRIDE, shorter=1 / 4).walk(try_step, start, end)
        return history[0][1]
