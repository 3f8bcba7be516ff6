"""The L quadratic equations whose 2^L solutions are the transfer eigenvalues τ.

τ is a polynomial of degree L + 2 in η = w + t/w = Λ + 1 + t. Its values at w = 1 and w = (1 + t)/2 are known.
With ℓ = (1 + t)·Λ + (1 - t)²/2, which vanishes at the second of these, it is

    τ = (1 - t)²·μ + ℓ·(2κ - 2μ + Λ·(x_0 + x_1·η + … + x_{L-1}·η^(L-1) + η^L))

and the unknowns are the x_i. With y = w - (1 + t)/2 and f = τ/ℓ, the equations say that the orders y^2L … y² of
f(y)·f(-y) are those that Φ₀/ℓ gives, as y → ∞. Dividing by ℓ keeps them regular at t = -1, the XX chain.
Series here are in u = 1/y, with y^(L+1) divided out. docs/derivations.md, section 3, derives them.
"""

from collections.abc import Sequence

import numpy as np

from physics.numerics.linear import null_vector, product
from physics.numerics.precision import Array, Number, objects
from physics.numerics.tape import where

PARAMETERS = 6

_MIX = 0.625 + 0.75j  # any weight will do that no symmetry singles out


def _walls(values: Array) -> Number:
    """Return μ without its factor ((1 + t)/2)^(L-1)."""
    t, alpha, beta, gamma, delta, _ = values
    return (2 * (alpha - gamma) - 1 + t) * (2 * (beta - delta) - 1 + t) * 0.125


def tau_parts(L: int, values: Array, energy: Number) -> tuple[Number, Number]:
    """Return a and b in τ = a + b·(x_0 + x_1·η + … + η^L), at a value of Λ or as polynomials in it."""
    t, kappa = values[0], values[-1]
    mu = _walls(values) * ((1 + t) * 0.5) ** (L - 1)
    square = (1 - t) * (1 - t)
    ell = energy * (1 + t) + square * 0.5
    return ell * (2 * (kappa - mu)) + square * mu, ell * energy


def energy_of(values: Array, x: Array) -> Number:
    """Return E/p for x, or for each row of x, from τ's second coefficient and with no roots."""
    t, alpha, beta, gamma, delta, _ = values
    return (x.T[-1] - alpha - beta - gamma - delta) / 2 + (1 + t) / 4


def _times(series: Array, polynomial: Sequence[Number] | Array) -> Array:
    result = np.zeros(len(series), dtype=object)
    for k, coefficient in enumerate(polynomial):
        result[k:] += np.multiply(series[: max(len(series) - k, 0)], coefficient)
    return result


def _over(series: Array, polynomial: Sequence[Number]) -> Array:
    """Divide by a polynomial whose constant term is 1."""
    result = series.copy()
    for k in range(len(result)):
        for j in range(1, min(k + 1, len(polynomial))):
            result[k] -= polynomial[j] * result[k - j]
    return result


def _shifted(series: Array, places: int) -> Array:
    return np.asarray(np.concatenate([np.zeros(places, dtype=object), series])[: len(series)])


def _mirror(series: Array) -> Array:
    """Return the matrix that takes a series f to the orders u², u⁴ … u^2L of f(-u)·series(u)."""
    size = len(series)
    orders = np.arange(2, size, 2)[:, None] - np.arange(size)
    # An odd order of f meets only odd orders of the series, so the sign can go on the series.
    signed = np.concatenate([series, [0]])
    signed[1::2] = -signed[1::2]
    return np.asarray(signed[np.where(orders < 0, size, orders)])


def _half_square(f: Array) -> Array:
    """Return the orders u², u⁴ … u^2L of f(u)·f(-u)/2."""
    halves = []
    for middle in range(1, len(f) // 2 + 1):
        total = f[middle] * f[middle] * (0.5 if middle % 2 == 0 else -0.5)
        for k in range(middle):
            term = f[k] * f[2 * middle - k]
            total = total - term if k % 2 else total + term
        halves.append(total)
    return objects(halves)


class FusionEquations:
    """The quadratic equations at one set of a Point's `parameters`."""

    def __init__(self, L: int, values: Array) -> None:
        t, alpha, beta, gamma, delta, kappa = values
        m = (1 + t) * 0.5
        unit = np.zeros(2 * L + 1, dtype=object)
        unit[0] = 1

        # u·w, u²·w·η and u²·w·Λ are polynomials in u.
        w, w_eta, w_energy = [1, m], [1, 2 * m, m * m + t], [1, 0, t - m * m]
        powers = [_over(_times(unit, w_energy), w)]
        for _ in range(L):
            powers.append(_over(_times(powers[-1], w_eta), w))
        self.basis = np.array([_shifted(powers[i], L - i) for i in range(L)]).T
        # (1 - t)²·μ/ℓ, with the powers of m in μ cancelled against those in 1/ℓ = u·(1 + m·u)/(2m + 2(m² - t)·u)
        pole = objects(_walls(values) * (-2 * (t - m * m) ** (k + 1)) * m ** (L - 2 - k) for k in range(L - 1))
        self.offset = powers[L].copy()
        self.offset[L + 1 : L + 2] += np.multiply(objects([kappa - _walls(values) * m ** (L - 1)]), 2)
        self.offset[L + 2 :] += _times(pole, w)
        # Φ₀/ℓ = w^L·U(w; α, γ)·U(w; β, δ)/(y·(w² - t))
        phi = unit
        for x, y in ((alpha, gamma), (beta, delta)):
            phi = _times(phi, [1, x + y, (x - y) * (1 - m) + t - m * m])
        for _ in range(L):
            phi = _times(phi, w)
        phi = _over(phi, [1, 2 * m, m * m - t])
        self.target = _half_square(phi)
        self._known: tuple[Array | None, Array] = (None, self.offset)

    def _series(self, x: Array) -> Array:
        if x is not self._known[0]:
            self._known = x, product(self.basis, x[:, None])[:, 0] + self.offset
        return self._known[1]

    def residual(self, x: Array) -> Array:
        """Return half of what is left over in each equation."""
        return _half_square(self._series(x)) - self.target

    def jacobian(self, x: Array) -> Array:
        """Return the derivatives of the residual."""
        return product(_mirror(self._series(x)), self.basis)

    def term_sizes(self, x: Array) -> Array:
        """Return the sum of the sizes of each equation's terms, which sets its rounding error."""
        sizes = np.abs(self._series(x))
        return objects(sizes[: k + 1] @ sizes[k : 2 * k + 1][::-1] for k in range(1, len(x) + 1))

    def newton_step(self, x: Array) -> Array:
        """Return the correction that Newton's method adds to x."""
        return null_vector(np.column_stack([self.jacobian(x), self.residual(x)]))[:-1]


def _sums(base: Number, count: int) -> tuple[list[Number], list[Number]]:
    """Return [k] = 1 + base + … + base^(k-1) and [0] + … + [k-1], for k = 0 … count."""
    once, twice = [0 * base], [0 * base]
    for _ in range(count):
        twice.append(twice[-1] + once[-1])
        once.append(once[-1] * base + 1)
    return once, twice


def _conserving_values(L: int, values: Array) -> list[Number]:
    """Return x_0 + x_1·η + … + η^L at Λ = 0, for each number of particles in a chain that none can enter.

    It is the lowest order of the T-Q relation, dτ/dΛ = t^N·β·(1 - t + γ) + t^(L-N)·γ·(β + t - 1), with the
    factor (1 - t)² divided out by hand.
    """
    t, _, beta, gamma, _, _ = values
    m = (1 + t) * 0.5
    once, twice = _sums(t, L)
    mean_once, mean_twice = (sums[-1] for sums in _sums(m, L))
    return [
        m**L
        + beta * (mean_once - 2 * once[N])
        - gamma * (mean_once - 2 * once[L - N])
        + beta * gamma * (2 * twice[N] + 2 * twice[L - N] - mean_twice)
        for N in range(L + 1)
    ]


def particle_residuals(values: Array, x: Array) -> list[Number]:
    """Return what is left over in the linear equation of each number of particles. x may hold a column for each τ."""
    at_zero: Number = 1
    for unknown in x[::-1]:
        at_zero = at_zero * (1 + values[0]) + unknown
    return [at_zero - value for value in _conserving_values(len(x), values)]


class ConservingEquations:
    """The equations of a chain that keeps its number of particles N. Their unknowns are N, which never moves, and x.

    Symmetry makes states with different N share a τ, which is then a multiple solution of the quadratic equations.
    Adding the linear equation that holds for one N alone to the last of them makes it simple again. The sum has
    false solutions too, at which neither holds. The quadratic equation may get a further `weight`.
    """

    def __init__(self, L: int, values: Array, weight: Number = 1) -> None:
        self._mix = weight * _MIX
        self._all = FusionEquations(L, values)
        self._values = _conserving_values(L, values)
        self._powers = objects((1 + values[0]) ** k for k in range(L + 1))
        self._last: tuple[Array | None, Array] = (None, self._powers)

    def _target(self, particles: Number) -> Number:
        target = self._values[0]
        for count, value in enumerate(self._values[1:]):
            target = where(particles.real > count + 0.5, value, target)
        return target - self._powers[-1]

    def _split(self, unknowns: Array) -> Array:
        """Return x, as the same array for the same unknowns, so that its series is worked out once."""
        if unknowns is not self._last[0]:
            self._last = unknowns, unknowns[1:]
        return self._last[1]

    def residual(self, unknowns: Array) -> Array:
        x = self._split(unknowns)
        *others, last = self._all.residual(x)
        return objects([0, *others, self._powers[:-1] @ x - self._target(unknowns[0]) + last * self._mix])

    def jacobian(self, unknowns: Array) -> Array:
        matrix = np.eye(len(unknowns), dtype=int).astype(object)
        matrix[1:, 1:] = self._all.jacobian(self._split(unknowns))
        matrix[-1, 1:] = self._powers[:-1] + np.multiply(matrix[-1, 1:], self._mix)
        return matrix

    def term_sizes(self, unknowns: Array) -> Array:
        x = self._split(unknowns)
        *others, last = self._all.term_sizes(x)
        return objects([0, *others, np.abs(self._powers[:-1] * x).sum() + last * abs(self._mix) + 1])


def leftovers(values: Array, x: Array) -> list[Number]:
    """Return what is left over in each quadratic equation, and then the size of each one's terms."""
    equations = FusionEquations(len(x), values)
    return [*equations.residual(x), *equations.term_sizes(x)]


def equations_for(L: int, conserving: bool, values: Array, weight: Number = 1) -> FusionEquations | ConservingEquations:
    """Return the equations that a problem's paths follow. They have L + `conserving` unknowns."""
    return ConservingEquations(L, values, weight) if conserving else FusionEquations(L, values)
