"""Two solutions for Q that lie nearer to each other than a guess does to either.

The two leading levels do so on the coexistence line at s < 0. Newton's method sees one double solution there, and gains
only a bit in each round. But with Q_(L-1) held, and so the energy, all equations but one are regular. What that one
misses is a parabola in Q_(L-1), whose zeros are the twins.
"""

from contextlib import suppress
from typing import NamedTuple

from flint import arb

from physics.long.divisibility import NEAR_BITS, DivisibilityEquations, relative_size, times
from physics.long.relation import exact
from physics.long.steps import STEP_BITS
from physics.numerics.precision import Number, log2
from physics.numerics.stepping import LostPathError

ALONE_BITS = 8  # any third solution is 2^this times as far from twins as their guess, or their own distance
_MOST_PARABOLAS = 12  # each gains half as many bits again
_MOST_ROUNDS = 40
_GENERIC_BITS = 10  # a guess that is spoilt by so much misses every equation


class Twins(NamedTuple):
    """A guess for the Q of each level that is good enough for Newton's method, and the bits in which they agree."""

    higher: Number
    lower: Number
    shared_bits: float


class _Valley:
    """The Q near a guess that solve all equations but one."""

    def __init__(self, equations: DivisibilityEquations, guess: Number, drive: Number, beside: Number | None) -> None:
        self._equations = equations
        self._drive = drive
        self._beside = beside
        self._last = equations.L - 1
        self.scale = 1 + abs(guess[self._last])
        self._inverse = equations.inverse_jacobian(guess, drive, equations.divide(guess, drive)[0])
        # The Jacobian is all but singular, so that nearly any step of Newton's method runs along the valley.
        self._along = guess
        for _ in range(2):
            step = self._newton_step(exact(guess + self._along * arb(2) ** -_GENERIC_BITS))
            self._along = exact(step * (1 / step[self._last]))

    def _newton_step(self, q: Number) -> Number:
        return times(self._inverse, self._equations.divide(q, self._drive)[1])

    def miss(self, q: Number) -> Number:
        """Return what is left of the one equation."""
        return self._newton_step(q)[self._last]

    def moved(self, q: Number, distance: Number, width: Number) -> Number:
        """Return the Q whose Q_(L-1) is so much larger, to the square of a parabola's relative `width`."""
        q = exact(q + self._along * distance)
        for _ in range(_MOST_ROUNDS):
            step = self._newton_step(q)
            across = exact(step - self._along * step[self._last]).truncate(self._last)
            q = exact(q - across)
            size = relative_size(across, q, self._beside)
            if size < 2 * log2(width / self.scale):
                return q
            if not size < -NEAR_BITS:
                break
        raise LostPathError


def _zeros(valley: _Valley, q: Number) -> Twins | None:
    """Draw ever narrower parabolas, until one is as narrow as the twins lie apart."""
    width = (valley.scale * arb(2) ** -STEP_BITS).mid()
    first_curvature = None
    for _ in range(_MOST_PARABOLAS):
        left, middle, right = (valley.miss(valley.moved(q, side * width, width)) for side in (-1, 0, 1))
        curvature = ((left + right - 2 * middle) / width**2).mid()
        vertex = ((left - right) / (2 * width * curvature)).mid()
        half_squared = (vertex**2 - 2 * middle / curvature).mid()
        half = abs(half_squared).sqrt().mid()
        first_curvature = curvature if first_curvature is None else first_curvature
        is_near = log2((abs(vertex) + half) / valley.scale) < -NEAR_BITS
        if not (is_near and log2(curvature / first_curvature - 1) < -ALONE_BITS):
            return None
        q = valley.moved(q, vertex, width)
        if half > max(width, abs(vertex)) / 2:
            higher, lower = (valley.moved(q, side * half, width) for side in (-1, 1))
            missed = abs(valley.miss(higher)) + abs(valley.miss(lower))  # it is large for a complex pair too
            is_alone = log2(missed / (curvature * half**2)) < -ALONE_BITS
            return Twins(higher, lower, -log2(half / valley.scale)) if is_alone else None
        width = half
    return None


def twins_near(equations: DivisibilityEquations, guess: Number, drive: Number, beside: Number | None) -> Twins | None:
    """Return two real solutions next to a guess, or None. `beside` is that of `DivisibilityEquations.corrected`."""
    with suppress(LostPathError):
        return _zeros(_Valley(equations, guess, drive, beside), guess)
    return None
