"""The equations for the leading state's Q, their solution next to a guess, and its Taylor series in s.

With T = Λ·T̃ - ε, the relation says that N = (Σ_k Q_k·Λ^k·C_k + ε·Q)/Λ, less its term in 1/Λ, is T̃·Q. The L
coefficients of the remainder of N by Q are the equations.
"""

import numpy as np
from flint import arb_mat, arb_poly, ctx

from physics.long.relation import Relation, exact
from physics.long.steps import STEP_BITS
from physics.models.process import Model
from physics.numerics.precision import Number, log2

NEAR_BITS = STEP_BITS / 2  # a solution that agrees less with its guess is another one
_SETTLED = 0.6  # the share of the precision that a solution must keep, or its series would be noise
_CONTRACTION_BITS, _MOST_JACOBIANS = 8, 12  # a round that gains fewer bits calls for a new Jacobian


def _matrix(columns: list[Number], rows: int) -> Number:
    padded = [[*column.coeffs(), *[0] * rows][:rows] for column in columns]
    return arb_mat(padded).mid().transpose()


def times(matrix: Number, polynomial: Number) -> Number:
    """Return the polynomial whose coefficients are a matrix times another's."""
    return arb_poly((matrix * _matrix([polynomial], matrix.ncols())).mid().entries())


def relative_size(step: Number, q: Number, beside: Number | None) -> float:
    """Return log2 of the largest change of a coefficient, over its size in q or `beside` it."""
    floors = arb_poly([]) if beside is None else beside
    changes = (log2(step[k]) - max(log2(q[k]), log2(floors[k])) for k in range(step.length()) if step[k] != 0)
    return max(changes, default=-np.inf)


class DivisibilityEquations:
    """The equations at one precision. A `q` is Q without its leading term."""

    def __init__(self, model: Model, *, flipped: bool = False) -> None:
        self.L = model.L
        self.relation = Relation(model, flipped=flipped)
        self.top = arb_poly([1]).left_shift(self.L)
        self._columns = [exact(column).left_shift(k).right_shift(1) for k, column in enumerate(self.relation.columns)]
        self._linear = _matrix(self._columns, 2 * self.L)

    def numerator(self, q: Number, drive: Number) -> Number:
        """Return what q adds to N."""
        return times(self._linear, q) + (q * drive).right_shift(1)

    def divide(self, q: Number, drive: Number) -> tuple[Number, Number]:
        """Return T̃ and the remainder."""
        quotient, remainder = divmod(exact(self.numerator(q, drive) + self.top.right_shift(1) * drive), self.top + q)
        return exact(quotient), exact(remainder)

    def remainders(self, q: Number) -> Number:
        """Return the matrix that takes a polynomial's orders Λ^L and up to their remainder by Q."""
        columns = [-q]
        for _ in range(self.L - 1):
            columns.append(exact(columns[-1].left_shift(1).truncate(self.L) - q * columns[-1][self.L - 1]))
        return _matrix(columns, self.L)

    def inverse_jacobian(self, q: Number, drive: Number, quotient: Number) -> Number:
        own = arb_poly([drive]) - quotient.left_shift(1)
        columns = [column + own.left_shift(k).right_shift(1) for k, column in enumerate(self._columns)]
        high = _matrix([column.right_shift(self.L) for column in columns], self.L)
        jacobian = (_matrix(columns, self.L) + self.remainders(q) * high).mid()
        identity = arb_mat(np.eye(self.L, dtype=int).tolist())
        return jacobian.solve(identity, nonstop=True, algorithm="approx").mid()

    def corrected(
        self, guess: Number, drive: Number, beside: Number | None = None, *, near_bits: float = NEAR_BITS
    ) -> Number | None:
        """Return the solution next to a guess, or None if they do not agree to `near_bits`.

        Newton's method keeps its Jacobian for as long as that serves. A coefficient that may vanish is judged by the
        size of that of another polynomial, `beside`.
        """
        q, settled = guess, 2 * self.L - _SETTLED * ctx.prec
        for _ in range(_MOST_JACOBIANS):
            quotient, remainder = self.divide(q, drive)
            inverse = self.inverse_jacobian(q, drive, quotient)
            before = np.inf
            while (size := relative_size(step := times(inverse, remainder), q, beside)) < before - _CONTRACTION_BITS:
                q = exact(q - step)
                before = size
                remainder = self.divide(q, drive)[1]
            if max(before, size) < settled:
                return q if relative_size(q - guess, q, beside) < -near_bits else None
        return None

    def expanded(self, q: Number, drive: list[Number]) -> list[Number]:
        """Return a solution's Taylor coefficients in s, from those of ε."""
        quotient = self.divide(q, drive[0])[0]
        inverse = self.inverse_jacobian(q, drive[0], quotient)
        qs, quotients, whole = [q], [quotient], self.top + q
        for m in range(1, len(drive)):
            known = sum((qs[m - i] * drive[i] for i in range(1, m + 1)), self.top * drive[m]).right_shift(1)
            known = exact(known - sum((quotients[i] * qs[m - i] for i in range(1, m)), arb_poly([])))
            qs.append(-times(inverse, known % whole))
            quotients.append(exact(exact(known + self.numerator(qs[m], drive[0]) - quotient * qs[m]) // whole))
        return qs
