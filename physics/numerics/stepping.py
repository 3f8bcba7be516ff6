"""The one loop that follows a single path, step by step. Whoever calls it predicts, corrects and judges each step.

The tracker follows many paths at once on a tape, which has no loops, and so has a rule of its own.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from physics.numerics.errors import UnsolvedError

# It is given the next place. If the step stands, it returns the next stride over this one, and otherwise None.
TryStep = Callable[[float], float | None]

_STRETCH = 1.1  # by so much a stride may be stretched to reach the goal


class LostPathError(UnsolvedError):
    """A solution could not be followed any further."""

    def __init__(self, message: str = "The solution could not be followed to these parameters.") -> None:
        super().__init__(message)


@dataclass
class Stepper:
    """Chooses the steps along one path, towards rising places. It remembers its `stride` and its `tries_left`.

    A step that fails is tried again, `shorter` times as long. The path is lost when the stride falls below the
    `shortest`, or when no tries are left.
    """

    stride: float
    shortest: float = 0
    longest: float = math.inf
    shorter: float = 0.5
    tries_left: float = math.inf

    def step(self, try_step: TryStep, here: float, goal: float = math.inf) -> float:
        """Try until one step stands, and return the place that it has reached."""
        while self.stride >= self.shortest and self.tries_left > 0:
            self.tries_left -= 1
            left = goal - here
            # A sliver of a last step would spoil the next extrapolation, so the last two share what is left.
            place = goal if left < _STRETCH * self.stride else here + min(self.stride, left / 2)
            growth = try_step(place)
            factor = growth or self.shorter
            self.stride = min((place - here) * factor, self.longest)
            if growth:
                return place
        raise LostPathError

    def walk(self, try_step: TryStep, here: float, goal: float) -> None:
        """Take steps until the goal is reached."""
        while here < goal:
            here = self.step(try_step, here, goal)
