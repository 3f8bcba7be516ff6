"""Linear algebra on arrays of flint or traced numbers."""

import numpy as np
from flint import acb_mat

from physics.numerics.precision import Array, Number, objects
from physics.numerics.tape import Traced, is_zero, outweighs, where


def _traced(matrix: Array) -> bool:
    return any(isinstance(entry, Traced) for entry in matrix[-1])


def product(first: Array, second: Array) -> Array:
    """Return the matrix product. In flint it keeps the error bounds."""
    if _traced(first) or _traced(second):
        return np.asarray(first @ second)
    return np.array((acb_mat(first.tolist()) * acb_mat(second.tolist())).tolist(), dtype=object)


def null_vector(matrix: Array) -> Array:
    """Return the x with matrix·x = 0 and last entry 1. Spare rows are allowed, and need not be satisfied."""
    if _traced(matrix):
        return objects([*Elimination(matrix[:, :-1]).solve(-matrix[:, -1]), 1])
    left = acb_mat(matrix[:, :-1].tolist()).mid()
    right = -acb_mat(matrix[:, -1:].tolist()).mid()
    if left.ncols() == 0:
        return np.array([1], dtype=object)
    if left.nrows() > left.ncols():  # least squares
        adjoint = left.conjugate().transpose()
        left, right = adjoint * left, adjoint * right
    return np.array([*left.solve(right, nonstop=True, algorithm="approx").mid().entries(), 1], dtype=object)


class Elimination:
    """Gaussian elimination of a traced or a flint matrix. On a tape, each state picks its own pivots."""

    def __init__(self, matrix: Array, pivoting: bool = True) -> None:
        self._rows = rows = matrix.copy()
        self._exchanges: list[list[tuple[int, Number]]] = []
        self._multipliers: list[list[tuple[int, Number]]] = []
        self.sign: Number = 1  # of the permutation
        self.pivots: list[Number] = []
        self.inverse_pivots: list[Number] = []
        for k in range(rows.shape[1]):
            below = [i for i in range(k + 1, len(rows)) if not is_zero(rows[i, k])]
            self._exchanges.append([])
            for i in below:
                if is_zero(rows[k, k]) or pivoting:
                    self._exchanges[k].append((i, True if is_zero(rows[k, k]) else outweighs(rows[i, k], rows[k, k])))
                    _exchange(rows[:, k:], k, *self._exchanges[k][-1])
                    self.sign = where(self._exchanges[k][-1][1], -self.sign, self.sign)
            self.pivots.append(rows[k, k])
            self.inverse_pivots.append(1 / rows[k, k])
            self._multipliers.append([(i, rows[i, k] * self.inverse_pivots[k]) for i in below])
            for i, multiplier in self._multipliers[k]:
                rows[i, k + 1 :] -= np.multiply(rows[k, k + 1 :], multiplier)

    def solve(self, right_side: Array) -> Array:
        """Return the x with matrix·x = right_side."""
        x = right_side.copy()
        unknowns = len(self.pivots)
        for k in range(unknowns):
            for exchange in self._exchanges[k]:
                _exchange(x, k, *exchange)
            for i, multiplier in self._multipliers[k]:
                x[i] -= x[k] * multiplier
        for k in reversed(range(unknowns)):
            for j in range(k + 1, unknowns):
                x[k] -= self._rows[k, j] * x[j]
            x[k] *= self.inverse_pivots[k]
        return x[:unknowns]


def _exchange(rows: Array, k: int, i: int, condition: Number) -> None:
    if condition is False:
        return
    first = np.copy(rows[k : k + 1])
    second = np.copy(rows[i : i + 1])
    rows[k : k + 1] = where(condition, second, first)
    rows[i : i + 1] = where(condition, first, second)
