"""The matrix Ansatz algebra d·e - t·e·d = 1 - t, on the basis |k⟩ = e^k|V₂⟩⟩.

The paper's matrices are D = (1 + d)/(q - p) and E = (1 + e)/(q - p). A ket is an array whose first axis
is k; further axes ride along.
"""

import numpy as np

from physics.models.constraints import c_star
from physics.models.point import Point
from physics.numerics.precision import Array, Number, objects

TRIAL_SITES = 24  # a chain on which it is cheap to see which of two equivalent forms cancels fewer digits


def _left_relation(point: Point, u1: Number) -> tuple[Number, Number, Number]:
    """Return A, B and the constant in ⟨⟨V₁|(A·e - B·d + constant) = 0."""
    A, B = point.alpha * point.fugacity, point.gamma / point.fugacity
    return A, B, A * u1 - B / u1 + point.t - 1


class Algebra:
    """The algebra at one point, with the left vector that belongs to the parameter u₁."""

    def __init__(self, point: Point, u1: Number) -> None:
        t, beta, delta = point.t, point.beta, point.delta
        powers = objects(t**k for k in range(point.L + 1))
        # d|k⟩ = (1 - t^k)|k-1⟩ + t^k·((1 - t + δ - β)/β)|k⟩ + t^k·(δ/β)|k+1⟩
        self.down = 1 - powers
        self.stay = powers * ((1 - t + delta - beta) / beta)
        self.up = powers * (delta / beta)
        # The left vector's relation gives ⟨⟨V₁|k+1⟩ from the two before.
        A, B, constant = _left_relation(point, u1)
        bra = [0 * t, 0 * t + 1]
        for k in range(point.L):
            known = B * self.down[k] * bra[-2] + (B * self.stay[k] - constant) * bra[-1]
            bra.append(known / (A - B * self.up[k]))
        self.bra = objects(bra[1:])

    def apply(self, ket: Array, one: Array | None = None, *, letter: str) -> Array:
        """Return e·ket or d·ket, plus the ket `one` if given. The result is one longer in k."""
        count = len(ket)
        result = np.zeros((count + 1, *ket.shape[1:]), dtype=object)
        if letter == "e":
            result[1:] = ket
        else:
            along = (slice(count), *[None] * (ket.ndim - 1))
            result[1:] = self.up[along] * ket
            result[:-1] += self.stay[along] * ket
            result[:-2] += (self.down[along] * ket)[1:]
        if one is not None:
            result[:-1] += one
        return result

    def apply_to_bra(self, bra: Array, one: Array, *, letter: str) -> Array:
        """Return bra·e or bra·d, plus the bra `one`. The result is one shorter in k."""
        if letter == "e":
            return np.asarray(one[:-1] + bra[1:])
        along = (slice(len(bra) - 1), *[None] * (bra.ndim - 1))
        result = one[:-1] + self.up[along] * bra[1:] + self.stay[along] * bra[:-1]
        result[1:] += self.down[along][1:] * bra[:-2]
        return np.asarray(result)

    def close(self, ket: Array) -> Array:
        """Return ⟨⟨V₁|ket⟩."""
        return np.tensordot(self.bra[: len(ket)], ket, axes=1)

    def steady_weights(self) -> Array:
        """Return ⟨⟨V₁|Π (1 + d if occupied, 1 + e if empty)|V₂⟩⟩ for each configuration."""
        ket = np.ones((1, 1), dtype=object)
        for _ in range(len(self.bra) - 1):
            ket = np.concatenate([self.apply(ket, ket, letter=letter) for letter in "ed"], axis=1)
        return self.close(ket)


class WeakBiasAlgebra:
    """The same algebra on the basis |k⟩ = Π_{j<k} (e - 1/(c·t^j))|V₂⟩⟩, where c is the right wall's c* nearer to -1.

        e|k⟩ = |k+1⟩ + |k⟩/(c·t^k)        d|k⟩ = t^k·(δ/β)|k+1⟩ + c·t^k|k⟩

    As t → 1, 1 + e and 1 + d vanish like 1 - t. Powers of e then cancel that much at every site. Here the small
    factor stands in the diagonal, so the letters mean 1 + e and 1 + d. Kets and bras have two axes.
    """

    def __init__(self, point: Point, u1: Number) -> None:
        t, beta, delta = point.t, point.beta, point.delta
        c = min((c_star(sign, beta, delta, 1 - t) for sign in (1, -1)), key=lambda c: abs(c + 1).mid())
        powers = objects(t**k for k in range(point.L + 1))[:, None]
        stay, up = powers * c, powers * (delta / beta)
        self._stay = {"e": 1 + 1 / stay, "d": 1 + stay}
        self._up = {"e": np.ones_like(up), "d": up}
        A, B, constant = _left_relation(point, u1)
        ratios = (stay * B - 1 / stay * A - constant) / -(up * B - A)
        self.bra = np.cumprod(objects([t**0, *ratios[:-1, 0]]))

    def apply(self, ket: Array, one: Array, *, letter: str) -> Array:
        """Return (1 + e)·ket or (1 + d)·ket, plus the ket `one`. The result is one longer in k."""
        count = len(ket)
        result = np.zeros((count + 1, ket.shape[1]), dtype=object)
        result[1:] = self._up[letter][:count] * ket
        result[:-1] += self._stay[letter][:count] * ket + one
        return result

    def apply_to_bra(self, bra: Array, one: Array, *, letter: str) -> Array:
        """Return bra·(1 + e) or bra·(1 + d), plus the bra `one`. The result is one shorter in k."""
        count = len(bra) - 1
        return np.asarray(one[:-1] + self._stay[letter][:count] * bra[:-1] + self._up[letter][:count] * bra[1:])
