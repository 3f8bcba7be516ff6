"""A model's parameters in high precision, moved a little off the points where the formulas read 0/0.

This nudge is the one mechanism for every limit and resonance: q = 0, q = p, a closed boundary, round
numbers. No formula has a branch for them. Each is evaluated at a generic point 2^-level away.
"""

import cmath
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from flint import acb

from physics.constraints import Constraint, surface_fugacity, surface_through
from physics.model import Model, is_closed
from physics.numerics.precision import Array, Number, as_meant, objects, precise

# The parameters move along square roots of primes, so no rational relation between them survives. The
# common phase steers round the real parameters at which two levels collide.
_PRIMES = (2, 3, 5, 7, 11, 13)
_PHASE = 0.25 + 0.125j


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
    def near(cls, model: Model, constraint: Constraint | None, level: float, turn: float = 0) -> "Point":
        """Return a generic point within 2^-level of the model, on the constraint if there is one.

        Call it inside `working_precision`. `turn` takes the nudge round the model in the complex plane, as a
        fraction of a full circle.
        """
        return Line.through(model, constraint).at(nudge(level, turn)).mapped(acb.mid)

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

    def partner(self) -> "Point":
        """Return the point whose W is similar to the transpose of this one's."""
        ratio = self.gamma * self.delta / (self.alpha * self.beta)
        return replace(self, fugacity=ratio * self.t ** (self.L - 1) / self.fugacity)


def _real_if_close(value: complex) -> complex:
    return value.real if abs(value.imag) <= 1e-15 * abs(value) else value


def nudge(level: float, turn: float = 0) -> Number:
    """Return 2^-level·e^(2πi·turn) in flint."""
    return (acb(2) ** -level * acb(2 * turn).exp_pi_i()).mid()


@dataclass(frozen=True)
class Line:
    """The points base + z·direction. The coordinates are t, α, β, γ, δ and e^s over that of the `surface`, if any."""

    L: int
    surface: Constraint | None
    base: Array
    direction: Array

    @classmethod
    def through(cls, model: Model, constraint: Constraint | None) -> "Line":
        """Return the line along which a model is nudged. e^s is taken from the surface, since the model's s is rounded.

        Each rate moves in proportion to itself, and one that is zero in proportion to the smallest.
        """
        rates = [rate / model.p for rate in (model.q, model.alpha, model.beta, model.gamma, model.delta)]
        smallest = min([1, *filter(None, rates)])
        surface = constraint or surface_through(model)
        factor = acb(1) if surface else acb(complex(model.s)).exp()
        sizes = [*(rate or smallest for rate in rates), 0 if constraint else factor]
        if is_closed(model):  # with α = δ = 0 no particle enters, and each state keeps its number of particles
            sizes[1] = sizes[4] = 0
        direction = [acb(_PHASE * prime**0.5) * size for prime, size in zip(_PRIMES, sizes, strict=True)]
        return cls(
            model.L, surface, objects([*(precise(as_meant(rate)) for rate in rates), factor]), objects(direction)
        )

    def coordinates(self, z: Number) -> Array:
        return np.asarray(self.base + np.multiply(self.direction, z))

    def at(self, z: Number) -> Point:
        *rates, factor = self.coordinates(z)
        fugacity = factor if self.surface is None else factor * surface_fugacity(self.surface, self.L, *rates)
        return Point(self.L, *rates, fugacity)  # type: ignore[call-arg]

    def towards(self, point: Point) -> "Line":
        """Return the line from this one's base that reaches a point at z = 1."""
        rates = point.t, point.alpha, point.beta, point.gamma, point.delta
        on_surface = 1 if self.surface is None else surface_fugacity(self.surface, self.L, *rates)
        return replace(self, direction=objects([*rates, point.fugacity / on_surface]) - self.base)
