"""The parameters in high precision, moved a little off the points where the formulas read 0/0.

This nudge is the one mechanism for every limit and resonance: q = 0, q = p, a closed boundary, round
numbers. No formula has a special case for them. Each is evaluated at a generic point 2^-depth away.
"""

import cmath
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from flint import acb

from physics.models.constraints import Constraint, surface_fugacity
from physics.models.process import Model
from physics.numerics.precision import Array, Number, objects

# The parameters move along square roots of primes, so no rational relation between them survives. The
# common phase steers round the real parameters at which two levels collide.
_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23)
_PHASE = 0.25 + 0.125j
_TINY = 1 / 50  # a coordinate that is smaller, and not zero, puts the model next to a special one
_ORDINARY = 1 / 2  # the size of a coordinate in a model with nothing special about it


@dataclass(frozen=True)
class Point:
    """The parameters in units of p: t = q/p, the boundary rates, and the fugacity e^s."""

    L: int
    t: Number
    alpha: Number
    beta: Number
    gamma: Number
    delta: Number
    fugacity: Number

    @classmethod
    def of(cls, model: Model) -> "Point":
        """Return the model itself in doubles."""
        rates = (model.q, model.alpha, model.beta, model.gamma, model.delta)
        t, alpha, beta, gamma, delta = (rate / model.p for rate in rates)
        return cls(model.L, t, alpha, beta, gamma, delta, _real_if_close(cmath.exp(model.s)))

    def in_doubles(self) -> "Point":
        """Return the point rounded to doubles, real where the imaginary part is lost in rounding."""
        return self.mapped(lambda value: _real_if_close(complex(value)))

    def real_part(self) -> "Point":
        """Return the point with a real nudge, for a model whose parameters are real."""
        return self.mapped(lambda value: value.real)

    def mapped(self, change: Callable[[Number], Number]) -> "Point":
        return Point(self.L, *map(change, (self.t, self.alpha, self.beta, self.gamma, self.delta, self.fugacity)))

    @property
    def parameters(self) -> Array:
        """(t, α, β, γ, δ, κ), all that τ depends on. s enters only through κ = τ(1)/(1 - t)²."""
        t, z = self.t, self.fugacity
        kappa = self.alpha * self.beta * z + self.gamma * self.delta * t ** (self.L - 1) / z
        return objects([t, self.alpha, self.beta, self.gamma, self.delta, kappa])

    def mirrored(self) -> "Point":
        """Return the chain read from right to left, in units of its own p. Its energies are these over t."""
        rates = (rate / self.t for rate in (self.delta, self.gamma, self.beta, self.alpha))
        return Point(self.L, 1 / self.t, *rates, 1 / self.fugacity)  # type: ignore[call-arg]

    def partner(self) -> "Point":
        """Return the point whose W is similar to the transpose of this one's."""
        ratio = self.gamma * self.delta / (self.alpha * self.beta)
        return replace(self, fugacity=ratio * self.t ** (self.L - 1) / self.fugacity)


def _real_if_close(value: complex) -> complex:
    return value.real if abs(value.imag) <= 1e-15 * abs(value) else value


def nudge(depth: float, turn: float = 0) -> Number:
    """Return 2^-depth·e^(2πi·turn) in flint."""
    return (acb(2) ** -depth * acb(2 * turn).exp_pi_i()).mid()


class Chart(Protocol):
    """A choice of `size` coordinates for the parameters."""

    def __hash__(self) -> int: ...

    @property
    def L(self) -> int: ...

    @property
    def size(self) -> int: ...

    def point(self, coordinates: Array) -> Point: ...

    def parameters(self, coordinates: Array) -> Array: ...


@dataclass(frozen=True)
class Rates:
    """The chart of processes. Its coordinates are t, α, β, γ, δ and e^s over that of the `surface`, if any."""

    L: int
    surface: Constraint | None
    size = 6

    def _on_surface(self, rates: Sequence[Number]) -> Number:
        return 1 if self.surface is None else surface_fugacity(self.surface, self.L, *rates)

    def point(self, coordinates: Array) -> Point:
        *rates, factor = coordinates
        return Point(self.L, *rates, factor * self._on_surface(rates))  # type: ignore[call-arg]

    def parameters(self, coordinates: Array) -> Array:
        return self.point(coordinates).parameters

    def coordinates(self, point: Point) -> Array:
        rates = point.t, point.alpha, point.beta, point.gamma, point.delta
        return objects([*rates, point.fugacity / self._on_surface(rates)])


@dataclass(frozen=True)
class Plain:
    """The chart whose coordinates are τ's own `parameters`. It has points only where α = δ = 0, and s plays no part."""

    L: int
    size = 6

    def point(self, coordinates: Array) -> Point:
        return Point(self.L, *coordinates[:5], acb(1))  # type: ignore[call-arg]

    def parameters(self, coordinates: Array) -> Array:
        return coordinates

    def coordinates(self, point: Point) -> Array:
        return point.parameters


@dataclass(frozen=True)
class Line:
    """The points with the coordinates base + z·direction. At z = 2^extra_depth, none of the coordinates is tiny."""

    chart: Chart
    base: Array
    direction: Array
    extra_depth: int = 0

    @classmethod
    def generic(cls, chart: Chart, base: Array, fixed: Sequence[int] = (), factor: int | None = None) -> "Line":
        """Return the line along which a point is nudged, with some coordinates held `fixed`.

        Each moves in proportion to itself, and one that is zero in proportion to the smallest. If that one is tiny,
        all move as little as it does. Far out, the line then leads away from the special model that lies so near.
        The coordinate `factor` multiplies e^s, and may have any size without being special.
        """
        sizes = [complex(value) for value in base]
        smallest = min([1, *(abs(size) for k, size in enumerate(sizes) if size and k != factor)])
        extra_depth = math.ceil(math.log2(_ORDINARY / smallest)) if smallest < _TINY else 0
        direction = []
        for k, (prime, size) in enumerate(zip(_PRIMES, sizes, strict=False)):
            if extra_depth and k != factor and abs(size) < _ORDINARY:
                size = _ORDINARY
            step = acb(_PHASE * prime**0.5) * (size or smallest) * acb(2) ** -extra_depth
            direction.append(acb(0) if k in fixed else step)
        return cls(chart, base, objects(direction), extra_depth)

    @classmethod
    def between(cls, chart: Rates | Plain, start: Point, end: Point) -> "Line":
        """Return the line that has one point at z = 0 and another at z = 1."""
        return cls(chart, chart.coordinates(start), chart.coordinates(end) - chart.coordinates(start))

    def coordinates(self, z: Number) -> Array:
        return np.asarray(self.base + np.multiply(self.direction, z))

    def parameters(self, z: Number) -> Array:
        return self.chart.parameters(self.coordinates(z))
