"""Linear algebra on arrays of flint or traced numbers."""

import numpy as np
from flint import acb_mat

from physics.numerics.precision import Array
from physics.numerics.tape import Traced


def _traced(matrix: Array) -> bool:
    return any(isinstance(entry, Traced) for entry in matrix[-1])


def product(first: Array, second: Array) -> Array:
    """Return the matrix product."""
    if _traced(first) or _traced(second):
        return np.asarray(first @ second)
    result = acb_mat(first.tolist()) * acb_mat(second.tolist())
    return np.array(result.mid().tolist(), dtype=object)


def null_vector(matrix: Array) -> Array:
    """Return the x with matrix·x = 0 and last entry 1. Spare rows are allowed, and need not be satisfied."""
    return _eliminate(matrix.copy()) if _traced(matrix) else _least_squares(matrix)


def _least_squares(matrix: Array) -> Array:
    left, right = acb_mat(matrix[:, :-1].tolist()).mid(), -acb_mat(matrix[:, -1:].tolist()).mid()
    if left.ncols() == 0:
        return np.array([1], dtype=object)
    if left.nrows() > left.ncols():
        adjoint = left.conjugate().transpose()
        left, right = adjoint * left, adjoint * right
    return np.array([*left.solve(right, nonstop=True, algorithm="approx").mid().entries(), 1], dtype=object)


def _eliminate(rows: Array) -> Array:
    """Gaussian elimination, in which each lane picks its own pivots."""
    unknowns = rows.shape[1] - 1
    inverses = []
    for k in range(unknowns):
        below = [i for i in range(k + 1, len(rows)) if isinstance(rows[i, k], Traced)]
        for i in below:
            rows[k, k:], rows[i, k:] = rows[k, k].exchange_if_smaller(rows[i, k], rows[k, k:], rows[i, k:])
        inverses.append(1 / rows[k, k])
        for i in below:
            rows[i, k + 1 :] -= np.multiply(rows[k, k + 1 :], rows[i, k] * inverses[k])
    x = np.ones(unknowns + 1, dtype=object)
    for k in reversed(range(unknowns)):
        x[k] = -(rows[k, k + 1 :] @ x[k + 1 :]) * inverses[k]
    return x
