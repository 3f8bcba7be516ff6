"""Numbers that carry their derivatives along, so that a formula need not have them written out."""

from dataclasses import dataclass

import numpy as np

from physics.numerics.precision import Array, Number
from physics.numerics.tape import where


@dataclass(frozen=True)
class Dual:
    """A traced or a flint number, and its derivatives by each unknown. Put it on the left of a plain number."""

    value: Number
    slopes: Array

    @classmethod
    def unknowns(cls, values: Array) -> list["Dual"]:
        return [
            cls(value, row) for value, row in zip(values, np.eye(len(values), dtype=int).astype(object), strict=True)
        ]

    def __add__(self, other: Number) -> "Dual":
        if isinstance(other, Dual):
            return Dual(self.value + other.value, self.slopes + other.slopes)
        return Dual(self.value + other, self.slopes)

    def __neg__(self) -> "Dual":
        return Dual(-self.value, -self.slopes)

    def __sub__(self, other: Number) -> "Dual":
        return self.__add__(-other)

    def __mul__(self, other: "Dual") -> "Dual":
        return Dual(
            self.value * other.value, np.multiply(self.slopes, other.value) + np.multiply(other.slopes, self.value)
        )

    def __pow__(self, exponent: int) -> "Dual":
        """Return a whole power ≥ 1."""
        lower = self.value ** (exponent - 1)
        return Dual(lower * self.value, np.multiply(self.slopes, lower * exponent))

    def inverse(self) -> "Dual":
        inverse = 1 / self.value
        return Dual(inverse, np.multiply(self.slopes, -inverse * inverse))


def choose(condition: Number, yes: Dual, no: Dual) -> Dual:
    """Return one of two numbers, with its derivatives."""
    return Dual(where(condition, yes.value, no.value), where(condition, yes.slopes, no.slopes))
