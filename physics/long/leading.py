"""The leading eigenvalue E(s) of a long chain, by following its Q from the steady state along real s.

With T = Λ·T̃ - ε, the relation says that N = (Σ_k Q_k·Λ^k·C_k + ε·Q)/Λ, less its term in 1/Λ, is T̃·Q. The L
coefficients of the remainder of N by Q are the equations. Each step predicts Q by its Taylor series in s, and corrects
it by Newton's method. By Perron and Frobenius no other level meets this one on the way.
"""

from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import accumulate

import numpy as np
from flint import arb, arb_mat, arb_poly, ctx

from physics.errors import UnsolvedError
from physics.exact import require_moderate_field
from physics.long.relation import Relation, carries_no_current, exact
from physics.model import Model, require_process, require_size
from physics.numerics.precision import Array, Number, log2, working_precision
from physics.numerics.threads import Progress

MAX_SITES = 100
_ORDERS = 32
_STEP_BITS = 44  # a step is so long that the last term of each Q_k's series is 2^-this of Q_k
_SETTLED = 0.6  # the share of the precision that a solution must keep, or its series would be noise
_CONTRACTION_BITS, _MOST_JACOBIANS = 8, 12  # a round that gains fewer bits calls for a new Jacobian
_BITS_PER_SITE, _MOST_BITS = 6, 30_000
_MOST_STEPS = 2000
_ROUNDING = 1e-15
_TRIES, _SHORTER, _LONGER = 4, 0.6, 1.05  # of a step. If the last try fails too, there are too few digits.


@dataclass(frozen=True)
class Leading:
    """`energy` is E(s), `current` is E′(s), and `error` estimates the energy's error."""

    model: Model
    energy: float
    current: float
    error: float

    @property
    def rate(self) -> float:
        """The rate function at this current: it is seen over a long time T with a probability like e^(-rate·T)."""
        return self.model.s.real * self.current - self.energy


def _matrix(columns: list[Number], rows: int) -> Number:
    padded = [[*column.coeffs(), *[0] * rows][:rows] for column in columns]
    return arb_mat(padded).mid().transpose()


def _times(matrix: Number, polynomial: Number) -> Number:
    return arb_poly((matrix * _matrix([polynomial], matrix.ncols())).mid().entries())


def _exponential(rate: Number, orders: int) -> Number:
    """Return the Taylor series of e^(rate·h)."""
    return arb_poly(list(accumulate(range(1, orders), lambda last, m: last * rate / m, initial=arb(1))))


class _Equations:
    """The equations at one precision. A `q` is Q without its leading term."""

    def __init__(self, model: Model) -> None:
        self.L, self.relation = model.L, Relation(model)
        self.top = arb_poly([1]).left_shift(self.L)
        self._columns = [exact(column).left_shift(k).right_shift(1) for k, column in enumerate(self.relation.columns)]
        self._linear = _matrix(self._columns, 2 * self.L)

    def numerator(self, q: Number, drive: Number) -> Number:
        """Return what q adds to N."""
        return _times(self._linear, q) + (q * drive).right_shift(1)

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

    def corrected(self, guess: Number, drive: Number) -> Number | None:
        """Return the solution next to a guess, or None if the guess is too poor to be sure of it.

        Newton's method keeps its Jacobian for as long as that serves.
        """
        q, settled = guess, 2 * self.L - _SETTLED * ctx.prec
        for _ in range(_MOST_JACOBIANS):
            quotient, remainder = self.divide(q, drive)
            inverse, before = self.inverse_jacobian(q, drive, quotient), np.inf
            while (size := self._relative_size(step := _times(inverse, remainder), q)) < before - _CONTRACTION_BITS:
                q, before = exact(q - step), size
                remainder = self.divide(q, drive)[1]
            if max(before, size) < settled:
                return q if self._relative_size(q - guess, q) < -_STEP_BITS / 2 else None
        return None

    def _relative_size(self, step: Number, q: Number) -> float:
        return max(log2(step[k]) - log2(q[k]) for k in range(self.L))


@dataclass(frozen=True)
class _Node:
    """Q near a place s: Q_k(s + h) = e^{(L-k)·growth·h}·Σ_m series[m, k]·h^m, for h up to the `reach`.

    Where all roots draw in or spread out together, taking that growth out makes the reach several times as long.
    """

    s: float
    growth: Number
    series: Array
    reach: float

    @classmethod
    def of(cls, s: float, terms: list[Number], L: int) -> "_Node":
        """Take Q's Taylor series in h. The growth is taken out if that reaches further."""
        plain = np.array([[term[k] for k in range(L)] for term in terms])
        nodes = [cls(s, arb(0), plain, _reach(plain))]
        if s:
            growth, orders = (plain[1, 0] / plain[0, 0] / L).mid(), len(terms)
            steady = np.empty_like(plain)
            for k in range(L):
                product = _exponential(growth * (k - L), orders) * arb_poly(list(plain[:, k]))
                steady[:, k] = [product[m].mid() for m in range(orders)]
            nodes.append(cls(s, growth, steady, _reach(steady)))
        return max(nodes, key=lambda node: node.reach)

    def at(self, s: float) -> Number:
        """Return Q without its leading term."""
        h, L = arb(s) - self.s, self.series.shape[1]
        values = [arb_poly(list(own))(h) * (self.growth * h * (L - k)).exp() for k, own in enumerate(self.series.T)]
        return exact(arb_poly(values))

    def piece(self) -> "_Piece":
        terms = [float(-term * arb(self.reach) ** m) for m, term in enumerate(self.series[:, -1])]
        return _Piece(self.s, float(self.growth), self.reach, np.array(terms))


@dataclass(frozen=True)
class _Piece:
    """A node's E = -Q_{L-1} in doubles, with its series in h/reach."""

    s: float
    growth: float
    reach: float
    series: Array

    def evaluate(self, s: float) -> tuple[float, float, float]:
        """Return E, E′ and E's error."""
        offset, factor = (s - self.s) / self.reach, np.exp(self.growth * (s - self.s))
        polynomial, terms = (
            np.polynomial.Polynomial(self.series),
            np.abs(self.series * offset ** np.arange(len(self.series))),
        )
        energy, slope = factor * polynomial(offset), factor * polynomial.deriv()(offset) / self.reach
        return (
            float(energy),
            float(slope + self.growth * energy),
            float(factor * (terms[-2:].sum() + _ROUNDING * terms.sum())),
        )


class _Curve:
    """E(s) on one side of s = 0, as far as it has been followed."""

    def __init__(self, model: Model, way: int) -> None:
        self._model, self._way, self._bits = model, way, 256 + _BITS_PER_SITE * model.L
        self._equations: _Equations | None = None
        self._last: _Node | None = None
        self._share = 1.0  # of a node's reach, that a step can go and still be corrected
        self._ends: list[float] = []  # the |s| up to which each piece holds
        self._pieces: list[_Piece] = []

    def evaluate(self, s: float, progress: Progress) -> tuple[float, float, float]:
        """Return E, E′ and E's error, in units of p."""
        while not self._ends or self._ends[-1] < abs(s):
            with working_precision(self._bits):
                self._extend()
            progress(min(max(self._ends, default=0) / (abs(s) or 1), 1))
        return self._pieces[bisect_left(self._ends, abs(s))].evaluate(s)

    def _extend(self) -> None:
        if len(self._pieces) > _MOST_STEPS or self._bits > _MOST_BITS:
            reached = self._way * self._ends[-1] if self._ends else 0
            raise UnsolvedError(
                f"The leading state was lost at s = {reached:.6g}. Try a shorter chain, or a smaller |s|."
            )
        if self._equations is None:  # the precision is new, and the last node may have had too little
            self._equations = _Equations(self._model)
            if self._last is not None:
                self._last = self._node(self._equations, self._last.s, self._last.at(self._last.s)) or self._last
        if (node := self._next_node(self._equations)) is None:
            self._bits, self._equations, self._share = 3 * self._bits // 2, None, max(self._share, _SHORTER**2)
            return
        self._last = node
        self._ends[-1:] = [abs(node.s)] * bool(self._ends)
        self._pieces.append(node.piece())
        self._ends.append(abs(node.s) + node.reach)

    def _next_node(self, equations: _Equations) -> _Node | None:
        if self._last is None:
            return self._node(equations, 0.0, arb_poly([]))
        for shortening in range(_TRIES):
            s = self._last.s + self._way * self._last.reach * self._share * _SHORTER**shortening
            if node := self._node(equations, s, self._last.at(s)):
                self._share = min(self._share * (_SHORTER**shortening if shortening else _LONGER), 1)
                return node
        return None

    def _node(self, equations: _Equations, s: float, q: Number) -> _Node | None:
        """Correct a guess, and expand about it. Return None if the guess is too poor."""
        L = equations.L
        # At q = p, Q_k starts at the order s^(L-k).
        orders = _ORDERS + (L if s == 0 and self._model.q == self._model.p else 0)
        drive = [value.mid() for value in equations.relation.drive(arb(s), orders)]
        if s and (q := equations.corrected(q, drive[0])) is None:
            return None
        quotient = equations.divide(q, drive[0])[0]
        inverse = equations.inverse_jacobian(q, drive[0], quotient)
        qs, quotients, whole = [q], [quotient], equations.top + q
        for m in range(1, orders + 1):
            known = sum((qs[m - i] * drive[i] for i in range(1, m + 1)), equations.top * drive[m]).right_shift(1)
            known = exact(known - sum((quotients[i] * qs[m - i] for i in range(1, m)), arb_poly([])))
            qs.append(-_times(inverse, known % whole))
            quotients.append(exact(exact(known + equations.numerator(qs[m], drive[0]) - quotient * qs[m]) // whole))
        return _Node.of(s, qs, L)


def _reach(series: Array) -> float:
    """Return the step at which each Q_k's last two terms are negligible beside its largest."""
    sizes = np.array([[log2(value) for value in term] for term in series])
    last = len(series) - 1
    with np.errstate(invalid="ignore"):
        bounds = [
            np.fmax.reduce((sizes[: m - 8] - _STEP_BITS - sizes[m]) / (m - np.arange(m - 8))[:, None])
            for m in (last - 1, last)
        ]
    return float(2 ** min(np.fmin.reduce(bounds, axis=None), 3))


@lru_cache(maxsize=16)
def _curve(model: Model, way: int) -> _Curve:
    return _Curve(model, way)


def leading(model: Model, progress: Progress | None = None) -> Leading:
    """Return E(s) and E′(s) at the model's real s, for chains up to L = 100.

    What has been followed is remembered, so the further points of a curve are quick.

    >>> round(leading(Model(L=1, p=1, q=0, alpha=1, beta=1, gamma=0, delta=0, s=np.log(4))).energy, 12)
    1.0
    """
    require_process(model, "the leading eigenvalue")
    require_size(model, MAX_SITES, "the leading eigenvalue")
    require_moderate_field(model)
    if model.s.imag:
        raise ValueError(f"s must be real for the leading eigenvalue, got {model.s:.6g}.")
    if carries_no_current(model):
        return Leading(model, 0.0, 0.0, 0.0)
    s, mirrored = _on_the_near_side(model)
    curve = _curve(replace(model, s=0), -1 if s < 0 else 1)
    energy, current, error = (model.p * value for value in curve.evaluate(s, progress or (lambda _: None)))
    return Leading(model, energy, -current if mirrored else current, float(error))


def mirror_point(model: Model) -> float:
    """Return the s about which E(s) is symmetric, by Gallavotti and Cohen. It is infinite if particles pass one way."""
    with np.errstate(divide="ignore"):
        backward = np.log([model.gamma, model.delta, *[model.q / model.p] * (model.L - 1)]).sum()
        return float(backward - np.log([model.alpha, model.beta]).sum()) / 2


def _on_the_near_side(model: Model) -> tuple[float, bool]:
    """Return s, or its mirror image if that is on the side of the mirror point where s = 0 is, and which it was."""
    s, centre = model.s.real, mirror_point(model)
    beyond = s < centre if centre <= 0 else s > centre
    return (2 * centre - s, True) if beyond else (s, False)
