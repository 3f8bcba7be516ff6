"""A model's parameters in high precision, moved a little off the points where the formulas read 0/0.

This nudge is the one mechanism for every limit and resonance: q = 0, q = p, a closed boundary, round
numbers. No formula has a branch for them. Each is evaluated at a generic point 2^-level away.
"""

import cmath
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

from flint import acb

from physics.constraints import Constraint, surface_fugacity, surface_through
from physics.model import Model
from physics.numerics.precision import Array, Number, as_meant, precise

# The parameters move along square roots of primes, so no rational relation between them survives. The
# common phase steers round the real parameters at which two levels collide.
_DIRECTION = (2, 3, 5, 7, 11, 13)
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

        Call it inside `working_precision`. e^s is taken from the surface, since the model's s is rounded.
        `turn` takes the nudge round the model in the complex plane, as a fraction of a full circle.
        """
        nudge = (acb(2) ** -level * acb(2 * turn).exp_pi_i()).mid()
        return cls._shifted(model, constraint, nudge, precise, acb(complex(model.s)).exp())._mapped(acb.mid)

    @classmethod
    def along(cls, model: Model, constraint: Constraint | None, nudges: Array) -> "Point":
        """Return the same points in doubles, as arrays, for nudges of the form 2^-level·e^(2πi·turn)."""
        return cls._shifted(model, constraint, nudges, float, cmath.exp(model.s))

    @classmethod
    def _shifted(
        cls,
        model: Model,
        constraint: Constraint | None,
        nudge: Number,
        number: Callable[[Fraction], Number],
        fugacity: Number,
    ) -> "Point":
        *shifts, twist = (nudge * _PHASE * prime**0.5 for prime in _DIRECTION)
        rates = (model.q, model.alpha, model.beta, model.gamma, model.delta)
        t, alpha, beta, gamma, delta = (
            number(as_meant(rate / model.p)) + shift for rate, shift in zip(rates, shifts, strict=True)
        )
        surface = constraint or surface_through(model)
        if surface is not None:
            fugacity = surface_fugacity(surface, model.L, t, alpha, beta, gamma, delta)
        return cls(model.L, t, alpha, beta, gamma, delta, fugacity if constraint else fugacity * (1 + twist))

    @classmethod
    def of(cls, model: Model) -> "Point":
        """Return the model itself in doubles."""
        rates = (model.q, model.alpha, model.beta, model.gamma, model.delta)
        t, alpha, beta, gamma, delta = (rate / model.p for rate in rates)
        return cls(model.L, t, alpha, beta, gamma, delta, _real_if_close(cmath.exp(model.s)))

    def in_doubles(self) -> "Point":
        """Return the point rounded to doubles, real where the imaginary part is lost in rounding."""
        return self._mapped(lambda value: _real_if_close(complex(value)))

    def real_part(self) -> "Point":
        """Return the point with a real nudge, for a model whose parameters are real."""
        return self._mapped(lambda value: value.real)

    def _mapped(self, change: Callable[[Number], Number]) -> "Point":
        return Point(self.L, *map(change, (self.t, self.alpha, self.beta, self.gamma, self.delta, self.fugacity)))

    def partner(self) -> "Point":
        """Return the point whose W is similar to the transpose of this one's."""
        ratio = self.gamma * self.delta / (self.alpha * self.beta)
        return replace(self, fugacity=ratio * self.t ** (self.L - 1) / self.fugacity)


def _real_if_close(value: complex) -> complex:
    return value.real if abs(value.imag) <= 1e-15 * abs(value) else value
