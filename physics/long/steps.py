"""Taylor series along the curve E(s), and how far each of them holds."""

from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np
from flint import arb, arb_poly

from physics.long.relation import exact
from physics.numerics.precision import Array, Number, log2

ORDERS = 32
STEP_BITS = 44  # a step is so long that the last term of each Q_k's series is 2^-this of Q_k
_LONGEST_STEP = 8
_LATE_ORDERS = 8  # the last terms are compared with those that are at least so much earlier
_ROUNDING = 1e-15


def _exponential(rate: Number, orders: int) -> Number:
    """Return the Taylor series of e^(rate·h)."""
    return arb_poly(list(accumulate(range(1, orders), lambda last, m: last * rate / m, initial=arb(1))))


def _reciprocal(series: Number, orders: int) -> Number:
    terms = [1 / series[0]]
    for m in range(1, orders):
        terms.append(-sum((series[i] * terms[m - i] for i in range(1, m + 1)), arb(0)).mid() / series[0])
    return exact(arb_poly(terms))


def composed(outer: list[Number], inner: Number, orders: int) -> list[Number]:
    """Return the first Taylor coefficients of Σ_m outer[m]·inner^m, where `inner` has no constant term."""
    total = arb_poly([])
    for coefficient in reversed(outer[:orders]):
        total = exact((total * inner + coefficient).truncate(orders))
    return [total[m] for m in range(orders)]


def _reach(series: Array) -> float:
    """Return the step at which each column's last two terms are negligible beside its largest."""
    sizes = np.array([[log2(value) for value in term] for term in series])
    bounds = []
    with np.errstate(invalid="ignore"):
        for m in (len(series) - 2, len(series) - 1):
            early = np.arange(m - _LATE_ORDERS)
            bounds.append(np.fmax.reduce((sizes[early] - STEP_BITS - sizes[m]) / (m - early)[:, None]))
    return float(2 ** min(np.fmin.reduce(bounds, axis=None), np.log2(_LONGEST_STEP)))


def _summed(series: Array, x: float) -> tuple[float, float, float]:
    """Return a series' value, its derivative and the value's error."""
    polynomial = np.polynomial.Polynomial(series)
    terms = np.abs(series * x ** np.arange(len(series)))
    return float(polynomial(x)), float(polynomial.deriv()(x)), float(terms[-2:].sum() + _ROUNDING * terms.sum())


@dataclass(frozen=True)
class Piece:
    """E(s + h) = e^(growth·h)·Σ_m series[m]·(h/reach)^m, in doubles."""

    s: float
    growth: float
    reach: float
    series: Array

    @classmethod
    def at_zero(cls, terms: list[Number]) -> "Piece":
        """Take E's own Taylor coefficients at s = 0."""
        reach = _reach(np.array(terms)[:, None])
        return cls(0, 0, reach, np.array([float(term * arb(reach) ** m) for m, term in enumerate(terms)]))

    def evaluate(self, s: float) -> tuple[float, float, float]:
        """Return E, E′ and E's error."""
        factor = float(np.exp(self.growth * (s - self.s)))
        value, slope, error = _summed(self.series, (s - self.s) / self.reach)
        return factor * value, factor * (slope / self.reach + self.growth * value), factor * error


@dataclass(frozen=True)
class Tail:
    """E(s + h) = Σ_m series[m]·(y - 1)^m, where y = sinh((d - |h|)/2)/sinh(d/2) and d is the way to the mirror point.

    In a chain that is all but one-way, E levels off like y², or like y where the jammed states are degenerate. Other
    solutions crowd in on this one there, so that following it would take ever more digits.
    """

    s: float
    mirror: float
    series: Array

    def evaluate(self, s: float) -> tuple[float, float, float]:
        d = abs(self.mirror - self.s)
        h = abs(s - self.s)
        scale = np.exp(-h / 2) / -np.expm1(-d)  # written so that d may be infinite
        value, slope, error = _summed(self.series, -scale * np.expm1(h - d) - 1)
        return value, float(slope * scale * (1 + np.exp(h - d)) / 2 * np.sign(self.s - self.mirror)), error


@dataclass(frozen=True)
class Node:
    """Q near a place s: Q_k(s + h) = (factor(h)·e^(growth·h))^(L-k)·Σ_m series[m, k]·h^m, for h up to the `reach`.

    Where all roots draw in or spread out together, taking that out makes the reach several times as long. Where two
    roots pass through ∞ at h = `pole`, the series of each Q_k below the last has been multiplied by 1 - h/pole.
    """

    s: float
    factor: Number
    growth: Number
    series: Array
    reach: float
    pole: Number | None = None

    @classmethod
    def of(cls, s: float, terms: list[Number], L: int, factor: Number | None, *, has_poles: bool = False) -> "Node":
        """Take Q's Taylor series in h, and one that each root is known to have as a factor."""
        plain = np.empty((ORDERS + 1, L), dtype=object)
        orders = ORDERS + 1
        factor = arb_poly([1]) if factor is None else factor
        reciprocal = _reciprocal(factor, orders)
        power = arb_poly([1])
        for k in reversed(range(L)):
            power = exact((power * reciprocal).truncate(orders))
            product = arb_poly([term[k] for term in terms]) * power
            plain[:, k] = [product[m].mid() for m in range(orders)]
        node = cls._furthest(s, factor, plain)
        if not has_poles or L < 2 or plain[-1, -2] == 0 or plain[-2, -2] == 0:
            return node
        pole = (plain[-2, -2] / plain[-1, -2]).mid()
        regular = plain.copy()
        regular[1:, :-1] = np.frompyfunc(arb.mid, 1, 1)(plain[1:, :-1] - plain[:-1, :-1] * (1 / pole))
        return max(node, replace(cls._furthest(s, factor, regular), pole=pole), key=lambda each: each.reach)

    @classmethod
    def at_zero(cls, in_powers: list[Number], L: int, drive: Number) -> "Node":
        """Take Q's series in ε, where each root has the factor ε, and ε's own series in s."""
        plain = np.empty((ORDERS + 1, L), dtype=object)
        for k in range(L):
            plain[:, k] = composed([term[k] for term in in_powers[L - k :]], drive, ORDERS + 1)
        return cls._furthest(0.0, drive, plain)

    @classmethod
    def _furthest(cls, s: float, factor: Number, plain: Array) -> "Node":
        """Return the node with no growth or with that of Q_0, whichever reaches further."""
        orders, L = plain.shape
        nodes = [cls(s, factor, arb(0), plain, _reach(plain))]
        if plain[0, 0] != 0:
            growth = (plain[1, 0] / plain[0, 0] / L).mid()
            steady = np.empty_like(plain)
            for k in range(L):
                product = _exponential(growth * (k - L), orders) * arb_poly(list(plain[:, k]))
                steady[:, k] = [product[m].mid() for m in range(orders)]
            nodes.append(cls(s, factor, growth, steady, _reach(steady)))
        return max(nodes, key=lambda node: node.reach)

    def at(self, s: float) -> Number:
        """Return Q without its leading term."""
        h = arb(s) - self.s
        L = self.series.shape[1]
        scale = self.factor(h) * (self.growth * h).exp()
        *lower, last = (arb_poly(list(own))(h) * scale ** (L - k) for k, own in enumerate(self.series.T))
        divisor = 1 if self.pole is None else 1 - h / self.pole
        return exact(arb_poly([*(each / divisor for each in lower), last]))

    def _energy(self) -> Number:
        """Return the series of E = -Q_{L-1}, without its growth."""
        return -self.factor * arb_poly(list(self.series[:, -1]))

    def piece(self) -> Piece:
        energy = self._energy()
        terms = [float(energy[m] * arb(self.reach) ** m) for m in range(ORDERS + 1)]
        return Piece(self.s, float(self.growth), self.reach, np.array(terms))

    def tail(self, mirror: float) -> Tail | None:
        """Return E from here to the mirror point, if its series in y holds as far as y = 0."""
        orders = ORDERS + 1
        half = arb(np.sign(mirror - self.s) / 2)
        far = arb(np.exp(-abs(mirror - self.s)))
        y = (_exponential(-half, orders) - _exponential(half, orders) * far) * (1 / (1 - far))
        left = self._energy() * _exponential(self.growth, orders)
        power = arb_poly([1])
        terms = []
        for m in range(orders):
            terms.append((left[m] / power[m]).mid())
            left = left - power * terms[m]
            power = (power * y.right_shift(1)).left_shift(1).truncate(orders)
        series = np.array(terms, dtype=float)
        return Tail(self.s, mirror, series) if max(abs(series[-_LATE_ORDERS:])) < _ROUNDING * abs(series[0]) else None
