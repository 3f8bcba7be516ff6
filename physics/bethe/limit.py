"""One state's τ in high precision, followed while the nudge shrinks to nothing.

Where states share a τ, Newton's method alone would send them to one solution. They are apart at the
anchor, a generic point nearby, and stay apart along the way, as series in nudge^(1/c) for some whole c.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from flint import acb, ctx

from physics.bethe.fusion import Equations, parameters
from physics.constraints import Constraint
from physics.model import Model
from physics.numerics.precision import Array, Number, log2, objects, size, working_precision
from physics.point import Point

_MEMORY = 8
_MOST_TRIALS = 400
_DEEPEST = 64


class LostPathError(ArithmeticError):
    """The state could not be followed any further."""


@dataclass(frozen=True)
class Branch:
    """Enough to find one state again: its wide x at the anchor's level, or at the model if that is None."""

    model: Model
    constraint: Constraint | None
    x: Array
    level: float | None
    caution: int = 4  # a step stands if Newton's second correction is this many bits below its first


@lru_cache(maxsize=256)
def _equations(model: Model, constraint: Constraint | None, level: float, bits: int) -> Equations:
    with working_precision(bits):
        return Equations(model.L, parameters(Point.near(model, constraint, level)))


class Descent:
    """Walks a branch to ever deeper levels, where the nudge is 2^-level."""

    def __init__(self, branch: Branch) -> None:
        self.branch = branch
        self._history: list[tuple[float, Array]] = []
        self._stride, self._depth, self._trials = 2.0**-4, 2, 0

    def bits(self, level: float) -> int:
        """Return the precision that this state has needed so far, for a level."""
        return 64 * int(3 + self._depth * level / 64)

    def at(self, level: float, bits: int = 0) -> Array:
        """Return x at this level, with at least this precision. Levels must come in rising order."""
        branch = self.branch
        if not self._history:
            first = level if branch.level is None else branch.level
            with working_precision(self.bits(first)):
                guess = objects((acb(high) + low).mid() for high, low in branch.x.T.tolist())
            self._history.append((first, self._refine(first, guess, self.bits(first))))
        if branch.level is None and self._history[-1][0] < level:
            self._history = [(level, self._refine(level, self._history[-1][1], self.bits(level)))]
        while self._history[-1][0] < level:
            self._advance(level)
        x = self._history[-1][1]
        return self._refine(level, x, bits) if bits > self.bits(level) else x

    def _refine(self, level: float, x: Array, bits: int) -> Array:
        refined = self._newton(level, x, bits, None)[0]
        if refined is None:
            raise LostPathError("Newton's method did not converge")
        return refined

    def _newton(self, level: float, x: Array, bits: int, caution: int | None) -> tuple[Array | None, float]:
        """Return x converged to half of the bits and then one step on, and the bits gained by step two."""
        equations = _equations(self.branch.model, self.branch.constraint, level, bits)
        sizes: list[float] = []
        gain = np.inf
        with working_precision(bits):
            for _ in range(16):
                step = equations.newton_step(x)
                x = objects(value.mid() for value in x + step)
                sizes.append(log2(size(step)) if all(value.is_finite() for value in step) else np.inf)
                if sizes[-1] < -bits / 2:
                    return x, gain
                if len(sizes) > 1 and caution is not None:
                    gain = max(sizes[0] - sizes[1], sizes[1] - sizes[2] if len(sizes) > 2 else 0)
                    # As in the tracker, a low-lying state may overshoot once along its soft direction.
                    overshoot = len(sizes) == 2 and sizes[1] < -10 and caution == Branch.caution
                    if not (overshoot or sizes[-2] - sizes[-1] >= caution):
                        # Stalling at a tiny size after a good start means too few bits, not too long a step.
                        return None, np.inf if len(sizes) > 2 and sizes[-1] < -bits / 4 and gain >= caution else 0
        return None, 0

    def _advance(self, goal: float) -> None:
        self._trials += 1
        if self._trials > _MOST_TRIALS or self._depth > _DEEPEST:
            raise LostPathError("the states that share this τ could not be told apart")
        here = self._history[-1][0]
        level = min(here + self._stride, goal)
        with working_precision(self.bits(level)):
            guess = self._predict(level)
        x, gain = self._newton(level, guess, self.bits(level), self.branch.caution)
        if x is not None:
            self._history = [*self._history[1 - _MEMORY :], (level, x)]
            if gain > 2 * self.branch.caution and self._stride < level / 2:
                self._stride *= 2
        elif gain:
            self._depth *= 2
        else:
            self._stride /= 2 if len(self._history) > 1 else 16

    def _predict(self, level: float) -> Array:
        """Extrapolate in nudge^(1/c), with the c and the order that best foretell the newest known point."""
        levels = [known for known, _ in self._history]
        points = np.array([x for _, x in self._history], dtype=object)
        best: tuple[float, int, int] = (np.inf, 1, len(levels))
        if len(levels) > 2:
            probes = points @ np.cos(1.0 + np.arange(points.shape[1])).astype(object)
            for winding in range(1, 2 * self.branch.model.L + 3):
                for order, value in enumerate(_extrapolations(levels[:-1], probes[:-1], levels[-1], winding)):
                    best = min(best, (log2(value - probes[-1]), winding, order + 2))
                if best[0] < log2(probes[-1] - probes[-2]) - 24:
                    break
        _, winding, order = best
        return objects(value.mid() for value in _extrapolations(levels[-order:], points[-order:], level, winding)[-1])


def _extrapolations(levels: list[float], values: Array, level: float, winding: int) -> list[Number]:
    """Return the extrapolations to a level through the newest 1, 2, 3 … values, in nudge^(1/winding)."""
    *nodes, target = (_variable(value, winding, ctx.prec) for value in (*levels, level))
    differences, weight = list(values), acb(1)
    results = [differences[-1]]
    for k in range(1, len(levels)):
        differences = [
            (differences[i + 1] - differences[i]) / (nodes[i + k] - nodes[i]) for i in range(len(differences) - 1)
        ]
        weight *= target - nodes[-k]
        results.append(results[-1] + differences[-1] * weight)
    return results


@lru_cache(maxsize=4096)
def _variable(level: float, winding: int, bits: int) -> Number:
    with working_precision(bits):
        return (acb(2) ** (acb(-level) / winding)).mid()
