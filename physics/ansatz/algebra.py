"""The matrix Ansatz algebra d·e - t·e·d = 1 - t, on the basis |k⟩ = e^k|V₂⟩⟩.

The paper's matrices are D = (1 + d)/(q - p) and E = (1 + e)/(q - p). A ket is an array whose first axis
is k; further axes ride along.
"""

import numpy as np

from physics.numerics.precision import Array, Number, objects
from physics.point import Point


class Algebra:
    """The algebra at one point, with the left vector that belongs to the parameter u₁."""

    def __init__(self, point: Point, u1: Number) -> None:
        t, beta, delta = point.t, point.beta, point.delta
        powers = objects(t**k for k in range(point.L + 1))
        # d|k⟩ = (1 - t^k)|k-1⟩ + t^k·((1 - t + δ - β)/β)|k⟩ + t^k·(δ/β)|k+1⟩
        self.down = 1 - powers
        self.stay = powers * ((1 - t + delta - beta) / beta)
        self.up = powers * (delta / beta)
        # ⟨⟨V₁|(A·e - B·d + A·u₁ - B/u₁ + t - 1) = 0 gives ⟨⟨V₁|k+1⟩ from the two before.
        A, B = point.alpha * point.fugacity, point.gamma / point.fugacity
        constant = A * u1 - B / u1 + t - 1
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
