"""The L quadratic equations whose 2^L solutions are the transfer eigenvalues τ.

τ is a polynomial of degree L + 2 in η = w + t/w = Λ + 1 + t. Its values at w = 1 and w = (1 + t)/2 are
known, so with Λ_m = Λ((1 + t)/2) it is

    τ = constant + slope·Λ + Λ·(Λ - Λ_m)·(x_0 + x_1·η + … + x_{L-1}·η^(L-1) + (1 + t)·η^L)

and the unknowns are the x_i. With y = w - (1 + t)/2, the equations say that the orders y^(2L+2) … y⁴ of
τ(y)·τ(-y) - Φ₀(y)·Φ₀(-y) vanish as y → ∞. Series here are in u = 1/y, with y^(L+2) divided out.
"""

from collections.abc import Sequence

import numpy as np

from physics.numerics.linear import null_vector, product
from physics.numerics.precision import Array, Number, objects
from physics.point import Point

PARAMETERS = 6


def parameters(point: Point) -> Array:
    """Return (t, α, β, γ, δ, κ), all that τ depends on. s enters only through κ = τ(1)/(1 - t)²."""
    t, z = point.t, point.fugacity
    kappa = point.alpha * point.beta * z + point.gamma * point.delta * t ** (point.L - 1) / z
    return objects([t, point.alpha, point.beta, point.gamma, point.delta, kappa])


def known_part(L: int, values: Array) -> tuple[Number, Number, Number]:
    """Return the constant, the slope and Λ_m of τ, written so that they stay finite at t = 1."""
    t, alpha, beta, gamma, delta, kappa = values
    middle = (2 * (alpha - gamma) - 1 + t) * (2 * (beta - delta) - 1 + t) * 0.125
    for _ in range(L - 1):
        middle = middle * (1 + t) * 0.5
    square = (1 - t) * (1 - t)
    return square * kappa, 2 * (1 + t) * (kappa - middle), square * (-0.5 / (1 + t))


def energy_of(L: int, values: Array, x: Array) -> Number:
    """Return E/p for x, or for each row of x, from τ's second coefficient and with no roots."""
    t, alpha, beta, gamma, delta, _ = values
    middle_energy = known_part(L, values)[2]
    second = x.T[-1] - (1 + t) * (2 * (1 + t) + middle_energy)
    return (second + 2 * t) / (2 * (1 + t)) - (alpha + beta + gamma + delta) / 2 + 1 + t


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


class Equations:
    """The quadratic equations at one set of `parameters`."""

    def __init__(self, L: int, values: Array) -> None:
        t, alpha, beta, gamma, delta, _ = values
        constant, slope, middle_energy = known_part(L, values)
        m = (1 + t) * 0.5
        unit = np.zeros(2 * L + 1, dtype=object)
        unit[0] = 1
        # u·w, u²·w·η and u²·w·Λ are polynomials in u.
        w, w_eta, w_energy = [1, m], [1, 2 * m, m * m + t], [1, 0, t - m * m]
        energy = _over(_times(unit, w_energy), w)
        powers = [_over(_times(energy - np.multiply(_shifted(unit, 1), middle_energy), w_energy), w)]
        for _ in range(L):
            powers.append(_over(_times(powers[-1], w_eta), w))
        self.basis = np.array([_shifted(powers[i], L - i) for i in range(L)]).T
        linear = np.multiply(energy, slope) + np.multiply(_shifted(unit, 1), constant)
        self.offset = np.multiply(powers[L], 1 + t) + _shifted(linear, L + 1)
        # Φ₀ = w^(L-1)·U(w; α, γ)·U(w; β, δ)·((1 + t)·w - 2t)/(w² - t)
        phi = _times(unit, [1 + t, (1 + t) * m - 2 * t])
        for x, y in ((alpha, gamma), (beta, delta)):
            phi = _times(phi, [1, x + y, (x - y) * (1 - m) + t - m * m])
        for _ in range(L - 1):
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
