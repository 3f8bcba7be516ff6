"""The leading eigenvalue E(s) of a long chain, by following its Q from the steady state along real s.

Each step predicts Q by its Taylor series in s (steps.py), and corrects it by Newton's method (divisibility.py). By
Perron and Frobenius no other level meets this one on the way.
"""

from bisect import bisect_left
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from flint import arb, arb_poly

from physics.long.divisibility import DivisibilityEquations
from physics.long.relation import carries_no_current
from physics.long.steps import ORDERS, Node, Piece, Tail, composed
from physics.models.checks import checked_progress, require_size
from physics.models.matrices import require_moderate_field
from physics.models.process import Model, require_process
from physics.models.records import Record, Tabled
from physics.numerics.errors import UnsolvedError
from physics.numerics.precision import Number, as_meant, working_precision
from physics.numerics.stepping import LostPathError, Stepper
from physics.numerics.threads import Progress

MAX_LEADING_SITES = 100
_BITS_PER_SITE, _MOST_BITS = 6, 30_000
_MOST_STEPS = 2000
_FAR = 4  # so far from s = 0 and from the mirror point, ε is all but constant or all but an exponential
_TRIES, _SHORTER, _LONGER = 4, 0.6, 1.05  # of a step. If the last try fails too, there are too few digits.
_LEAST_SHARE = 0.1  # steps that have shrunk so far only creep up to where the digits run out


@dataclass(frozen=True)
class Leading(Tabled):
    """The leading eigenvalue at one real s. `leading` returns it.

    Attributes
    ----------
    model
        The process.
    energy
        E(s).
    current
        E′(s), the current in the histories that s favours.
    error
        An estimate of the energy's error.

    Examples
    --------
    >>> from physics import Model, leading
    >>> found = leading(Model(L=7, p=1, q=0, alpha=1, beta=1, gamma=0, delta=0))
    >>> round(found.current, 12), round(abs(found.rate), 12)
    (0.3, 0.0)
    """

    model: Model
    energy: float
    current: float
    error: float
    _TABLES = ("leading",)

    def _rows(self, table: str) -> list[Record]:
        return [{"energy": self.energy, "energy_error": self.error, "current": self.current, "rate": self.rate}]

    @property
    def rate(self) -> float:
        """The rate function at this current: it is seen over a long time T with a probability like e^(-rate·T)."""
        return self.model.s.real * self.current - self.energy


@dataclass(frozen=True)
class _Curve:
    """E(s) on one side of s = 0, as far as it has been followed. A step makes a new curve, and changes no old one."""

    model: Model
    way: int
    bits: int
    equations: DivisibilityEquations | None = None  # None while the precision is new
    last: Node | None = None
    share: float = 1.0  # of a node's reach, that a step can go and still be corrected
    pieces: tuple[Piece | Tail, ...] = ()
    ends: tuple[float, ...] = ()  # the |s| up to which each piece holds
    # With no bias there is no phase transition to step over, so E's series may be used further out than Q's.
    opening: Piece | None = None

    @property
    def reached(self) -> float:
        """The |s| up to which the pieces hold."""
        return self.ends[-1] if self.ends else 0.0

    def piece_at(self, s: float) -> Piece | Tail | None:
        """Return the piece that holds at s, or None if the curve has not come so far."""
        if self.opening is not None and abs(s) <= self.opening.reach:
            return self.opening
        if self.pieces and abs(s) <= self.reached:
            return self.pieces[bisect_left(self.ends, abs(s))]
        return None

    def extended(self) -> "_Curve":
        """Return the curve with one more piece, or with more digits. Call it inside the curve's precision."""
        if len(self.pieces) > _MOST_STEPS or self.bits > _MOST_BITS:
            lacking = f"{_MOST_BITS} bits" if self.bits > _MOST_BITS else f"{_MOST_STEPS} steps"
            raise UnsolvedError(
                f"The leading state was lost at s = {self.way * self.reached:.6g}: other solutions lie so near to it "
                f"that {lacking} do not tell them apart. Try a shorter chain, or a smaller |s|."
            )
        if self.equations is None:
            return self._with_new_equations()
        if self.last is None:
            return self._started(self.equations)
        with suppress(LostPathError):
            return self._stepped(self.equations, self.last)
        return replace(self, bits=3 * self.bits // 2, equations=None, share=max(self.share, _SHORTER**2))

    def _stepped(self, equations: DivisibilityEquations, last: Node) -> "_Curve":
        """Return the curve with the next node. Strides are in units of the last one's reach."""
        nodes = []

        def try_step(share: float) -> float | None:
            s = last.s + self.way * last.reach * share
            nodes.append(self._node(equations, s, last.at(s)))
            if nodes[-1] is None:
                return None
            return _LONGER if len(nodes) == 1 else 1

        stepper = Stepper(self.share, _LEAST_SHARE, longest=1, shorter=_SHORTER, tries_left=_TRIES)
        stepper.step(try_step, 0)
        assert nodes[-1] is not None
        return replace(self._with(nodes[-1]), share=stepper.stride)

    def _with_new_equations(self) -> "_Curve":
        """The last node may have had too few digits, so it is made again."""
        equations = DivisibilityEquations(self.model)
        if self.last is None or self.last.s == 0:
            return replace(self, equations=equations, last=None, pieces=(), ends=())
        node = self._node(equations, self.last.s, self.last.at(self.last.s))
        return replace(self, equations=equations, last=node or self.last)

    def _started(self, equations: DivisibilityEquations) -> "_Curve":
        """Return the curve with its first node, at the steady state, whose Q is Λ^L."""
        L = equations.L
        steady = arb_poly([])
        if not _is_unbiased(self.model):
            return self._with(Node.of(0.0, equations.expanded(steady, _drive(equations, 0.0)), L, None))
        # Each root has the factor ε, so Q_k starts at ε^(L-k). Expand in ε and not in s: in equilibrium ε ~ s².
        orders = ORDERS + L
        in_powers = equations.expanded(steady, [arb(0), arb(1), *[arb(0)] * (orders - 1)])
        drive = arb_poly(_drive(equations, 0.0, orders))
        opening = Piece.at_zero(composed([-term[L - 1] for term in in_powers], drive, orders + 1))
        return replace(self._with(Node.at_zero(in_powers, L, drive.truncate(ORDERS + 1))), opening=opening)

    def _with(self, node: Node) -> "_Curve":
        """Return the curve with a node's piece. The piece before it now ends at that node."""
        mirror = mirror_point(self.model)
        tail = node.tail(mirror) if _FAR < abs(node.s) < self.way * mirror - _FAR else None
        earlier = (*self.ends[:-1], abs(node.s)) if self.ends else ()
        end = np.inf if tail else abs(node.s) + node.reach
        return replace(self, last=node, pieces=(*self.pieces, tail or node.piece()), ends=(*earlier, end))

    def _node(self, equations: DivisibilityEquations, s: float, guess: Number) -> Node | None:
        """Correct a guess, and expand about it. Return None if the guess is too poor."""
        drive = _drive(equations, s)
        if (q := equations.corrected(guess, drive[0])) is None:
            return None
        factor = arb_poly(drive) if _is_unbiased(self.model) and abs(s) < _FAR else None
        return Node.of(s, equations.expanded(q, drive), equations.L, factor)


def _drive(equations: DivisibilityEquations, s: float, orders: int = ORDERS) -> list[Number]:
    return [value.mid() for value in equations.relation.drive(arb(s), orders)]


def _is_unbiased(model: Model) -> bool:
    return as_meant(model.q / model.p) == 1


@dataclass
class _Memory:
    """The longest curve so far. One assignment replaces it, so neither Ctrl-C nor another thread meets half a step."""

    curve: _Curve


@lru_cache(maxsize=16)
def _memory(model: Model, way: int) -> _Memory:
    return _Memory(_Curve(model, way, bits=256 + _BITS_PER_SITE * model.L))


def _followed_to(model: Model, s: float, progress: Progress) -> Piece | Tail:
    """Return the piece of the curve that holds at s."""
    memory = _memory(replace(model, s=0), -1 if s < 0 else 1)
    curve = memory.curve
    while (piece := curve.piece_at(s)) is None:
        with working_precision(curve.bits):
            if memory.curve is curve:  # or another thread has taken this step while this one waited
                memory.curve = curve.extended()
            curve = memory.curve
        progress(min(curve.reached / (abs(s) or 1), 1))
    return piece


def leading(model: Model, progress: Progress | None = None) -> Leading:
    """Return the leading eigenvalue E(s) of a long chain, which generates the cumulants of the current.

    E is followed from s = 0 and the way is remembered, so the further points of a curve are quick. Here s weights the
    left door alone. Codes that weight each of the L + 1 bonds by e^(∓s′), as DMRG codes do, have s = ∓(L + 1)·s′.

    Parameters
    ----------
    model
        A process with L ≤ 100, and a real s with |s| ≤ 300.
    progress
        Called with the fraction that is done. It may raise an exception to cancel.

    Returns
    -------
    Leading
        E(s), E′(s) and the rate function.

    Raises
    ------
    ValueError
        If s is complex or the chain is too long.
    UnsolvedError
        If the state could not be followed so far.

    Examples
    --------
    >>> import math
    >>> from physics import Model, leading
    >>> round(leading(Model(L=1, p=1, q=0, alpha=1, beta=1, gamma=0, delta=0, s=math.log(4))).energy, 12)
    1.0
    """
    require_process(model, "the leading eigenvalue", "A spin chain's ground energy is ground_state(chain).energy.")
    require_size(model, MAX_LEADING_SITES, "the leading eigenvalue")
    require_moderate_field(model)
    if model.s.imag:
        raise ValueError(f"s must be real for the leading eigenvalue, got {model.s:.6g}.")
    if carries_no_current(model):
        return Leading(model, 0.0, 0.0, 0.0)
    s, mirrored = _on_the_near_side(model)
    piece = _followed_to(model, s, checked_progress(progress))
    energy, current, error = (model.p * value for value in piece.evaluate(s))
    return Leading(model, energy, -current if mirrored else current, float(error))


def mirror_point(model: Model) -> float:
    """Return the s about which E(s) is symmetric, by Gallavotti and Cohen. It is infinite if particles pass one way."""
    with np.errstate(divide="ignore"):
        backward = np.log([model.gamma, model.delta, *[model.q / model.p] * (model.L - 1)]).sum()
        return float(backward - np.log([model.alpha, model.beta]).sum()) / 2


def _on_the_near_side(model: Model) -> tuple[float, bool]:
    """Return s, or its mirror image if that is on the side of the mirror point where s = 0 is, and which it was."""
    s = model.s.real
    centre = mirror_point(model)
    beyond = s < centre if centre <= 0 else s > centre
    return (2 * centre - s, True) if beyond else (s, False)
