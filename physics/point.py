"""A model's parameters in high precision, moved a little off the points where the formulas read 0/0.

This nudge is the one mechanism for every limit and resonance: q = 0, q = p, a closed boundary, round
numbers. No formula has a branch for them. Each is evaluated at a generic point 2^-level away.
"""

from dataclasses import dataclass, replace

from flint import acb

from physics.constraints import Constraint, boundary_factor, surface_through
from physics.model import Model
from physics.precision import Number, as_meant, precise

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
        nudge = acb(_PHASE) * acb(2) ** -level * acb(2 * turn).exp_pi_i()
        *shifts, twist = (nudge * acb(prime).sqrt() for prime in _DIRECTION)
        rates = (model.q, model.alpha, model.beta, model.gamma, model.delta)
        t, alpha, beta, gamma, delta = (
            (precise(as_meant(rate / model.p)) + shift).mid() for rate, shift in zip(rates, shifts, strict=True)
        )
        surface = constraint or surface_through(model)
        if surface is None:
            fugacity = acb(complex(model.s)).exp()
        else:
            left = boundary_factor(surface, 0, alpha, gamma, 1 - t)
            right = boundary_factor(surface, 1, beta, delta, 1 - t)
            fugacity = left * right * t ** surface.power(model.L)
        if constraint is None:
            fugacity *= 1 + twist
        return cls(model.L, t, alpha, beta, gamma, delta, fugacity.mid())

    @classmethod
    def of(cls, model: Model) -> "Point":
        """Return the model itself in doubles."""
        rates = (model.q, model.alpha, model.beta, model.gamma, model.delta)
        t, alpha, beta, gamma, delta = (rate / model.p for rate in rates)
        return cls(model.L, t, alpha, beta, gamma, delta, _real_if_close(complex(acb(complex(model.s)).exp())))

    def in_doubles(self) -> "Point":
        """Return the point rounded to doubles, real where the imaginary part is lost in rounding."""
        values = (self.t, self.alpha, self.beta, self.gamma, self.delta, self.fugacity)
        return Point(self.L, *(_real_if_close(complex(value)) for value in values))

    def partner(self) -> "Point":
        """Return the point whose W is similar to the transpose of this one's."""
        ratio = self.gamma * self.delta / (self.alpha * self.beta)
        return replace(self, fugacity=ratio * self.t ** (self.L - 1) / self.fugacity)


def _real_if_close(value: complex) -> complex:
    return value.real if abs(value.imag) <= 1e-15 * abs(value) else value
