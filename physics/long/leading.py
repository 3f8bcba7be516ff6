"""The leading eigenvalue E(s) of a long chain, by following its Q from the steady state along real s.

Each step predicts Q by its Taylor series in s (steps.py), and corrects it by Newton's method (divisibility.py). By
Perron and Frobenius no other level meets this one on the way.
"""

from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from flint import arb, arb_poly

from physics.errors import UnsolvedError
from physics.exact import require_moderate_field
from physics.long.divisibility import Equations
from physics.long.relation import carries_no_current
from physics.long.steps import ORDERS, Node, Piece, Tail
from physics.model import Model, require_process, require_size
from physics.numerics.precision import Number, working_precision
from physics.numerics.threads import Progress

MAX_SITES = 100
_BITS_PER_SITE, _MOST_BITS = 6, 30_000
_MOST_STEPS = 2000
_FAR = 4  # so far from s = 0 and from the mirror point, ε is all but constant or all but an exponential
_TRIES, _SHORTER, _LONGER = 4, 0.6, 1.05  # of a step. If the last try fails too, there are too few digits.
_LEAST_SHARE = 0.1  # steps that have shrunk so far only creep up to where the digits run out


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


class _Curve:
    """E(s) on one side of s = 0, as far as it has been followed."""

    def __init__(self, model: Model, way: int) -> None:
        self._model, self._way, self._bits = model, way, 256 + _BITS_PER_SITE * model.L
        self._equations: Equations | None = None
        self._last: Node | None = None
        self._share = 1.0  # of a node's reach, that a step can go and still be corrected
        self._ends: list[float] = []  # the |s| up to which each piece holds
        self._pieces: list[Piece | Tail] = []
        # With no bias there is no phase transition to step over, so E's series may be used further out than Q's.
        self._opening: Piece | None = None

    def evaluate(self, s: float, progress: Progress) -> tuple[float, float, float]:
        """Return E, E′ and E's error, in units of p."""
        while not self._opening or self._opening.reach < abs(s):
            if self._ends and abs(s) <= self._ends[-1]:
                return self._pieces[bisect_left(self._ends, abs(s))].evaluate(s)
            with working_precision(self._bits):
                self._extend()
            progress(min(max(self._ends, default=0) / (abs(s) or 1), 1))
        return self._opening.evaluate(s)

    def _extend(self) -> None:
        if len(self._pieces) > _MOST_STEPS or self._bits > _MOST_BITS:
            reached = self._way * self._ends[-1] if self._ends else 0
            raise UnsolvedError(
                f"The leading state was lost at s = {reached:.6g}. Try a shorter chain, or a smaller |s|."
            )
        if self._equations is None:  # the precision is new, and the last node may have had too little
            self._equations = Equations(self._model)
            if self._last is not None:
                self._last = self._node(self._equations, self._last.s, self._last.at(self._last.s)) or self._last
        if (node := self._next_node(self._equations)) is None:
            self._bits, self._equations, self._share = 3 * self._bits // 2, None, max(self._share, _SHORTER**2)
            return
        self._last = node
        self._ends[-1:] = [abs(node.s)] * bool(self._ends)
        mirror = mirror_point(self._model)
        tail = node.tail(mirror) if _FAR < abs(node.s) < self._way * mirror - _FAR else None
        self._pieces.append(tail or node.piece())
        self._ends.append(np.inf if tail else abs(node.s) + node.reach)

    def _next_node(self, equations: Equations) -> Node | None:
        if self._last is None:
            return self._node(equations, 0.0, arb_poly([]))
        if self._share <= _LEAST_SHARE:
            return None
        for shortening in range(_TRIES):
            s = self._last.s + self._way * self._last.reach * self._share * _SHORTER**shortening
            if node := self._node(equations, s, self._last.at(s)):
                self._share = min(self._share * (_SHORTER**shortening if shortening else _LONGER), 1)
                return node
        return None

    def _node(self, equations: Equations, s: float, q: Number) -> Node | None:
        """Correct a guess, and expand about it. Return None if the guess is too poor."""
        unbiased = self._model.q == self._model.p  # each root then has the factor ε, so Q_k starts at the order s^(L-k)
        orders = ORDERS + (equations.L if s == 0 and unbiased else 0)
        drive = [value.mid() for value in equations.relation.drive(arb(s), orders)]
        if s and (q := equations.corrected(q, drive[0])) is None:
            return None
        terms = equations.expanded(q, drive)
        if s == 0 and unbiased and self._opening is None:
            self._opening = Piece.at_zero([-term[equations.L - 1] for term in terms])
        return Node.of(s, terms, equations.L, arb_poly(drive) if unbiased and abs(s) < _FAR else None)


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
