"""One of a long chain's two leading levels, by following its Q along real s from the steady state or the slowest mode.

Each step predicts Q by its Taylor series in s (steps.py), and corrects it by Newton's method (divisibility.py). By
Perron and Frobenius no other level meets the first on the way. That the second stays second is not proved.
"""

import math
from bisect import bisect_left
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from flint import acb_poly, arb, arb_poly

from physics.long.divisibility import DivisibilityEquations
from physics.long.gap import gap
from physics.long.relation import exact
from physics.long.steps import ORDERS, STEP_BITS, Node, Piece, Tail, composed
from physics.long.twins import ALONE_BITS, Twins, twins_near
from physics.models.process import Model
from physics.numerics.errors import UnsolvedError
from physics.numerics.precision import Number, as_meant, log2, precise, working_precision
from physics.numerics.stepping import LostPathError, Stepper
from physics.numerics.threads import Progress, silent

_BITS_PER_SITE, _MOST_BITS = 6, 30_000
_BITS_PER_SHARED_BIT = 5  # with 4, the series of a level next to its twin has been seen to be noise
_MOST_STEPS = 2000
_ROUNDING = 2.0**-52
_FAR = 4  # so far from s = 0 and from the mirror point, ε is all but constant or all but an exponential
_TRIES, _SHORTER, _LONGER = 4, 0.6, 1.05  # of a step. If the last try fails too, there are too few digits.
_ROUGHLY_ZERO = 1e-4  # a smaller root has few digits in doubles
_ROUGH_START_BITS, _SAME_ENERGY = 4, 1e-9
_MOST_START_BITS_PER_SITE = 60  # beyond that, what the start lacks is not digits
_LEAST_SHARE = 0.1  # steps that have shrunk so far only creep up to where the digits run out


class Track(NamedTuple):
    """Which curve is followed: of a model at s = 0, which `way` in s, and whether it is the second level's.

    One that `keeps_q` takes no shortcut on which only E is known.
    """

    model: Model
    way: int
    is_second: bool = False
    keeps_q: bool = False

    @property
    def name(self) -> str:
        return "second" if self.is_second else "leading"


@dataclass(frozen=True)
class _Curve:
    """E(s) on one side of s = 0, as far as it has been followed. A step makes a new curve, and changes no old one."""

    track: Track
    bits: int
    equations: DivisibilityEquations | None = None  # None while the precision is new
    last: Node | None = None
    share: float = 1.0  # of a node's reach, that a step can go and still be corrected
    pieces: tuple[Piece | Tail, ...] = ()
    ends: tuple[float, ...] = ()  # the |s| up to which each piece holds
    # With no bias there is no phase transition to step over, so E's series may be used further out than Q's.
    opening: Piece | None = None
    solutions: tuple[Number, ...] = ()  # Q where each piece begins

    @property
    def model(self) -> Model:
        return self.track.model

    @property
    def way(self) -> int:
        return self.track.way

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
                f"The {self.track.name} state was lost at s = {self.way * self.reached:.6g}: "
                f"other solutions lie so near to it that {lacking} do not tell them apart. "
                "Try a shorter chain, or a smaller |s|."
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
        equations = DivisibilityEquations(self.model, flipped=self.track.is_second)
        if self.last is None or self.last.s == 0:
            return replace(self, equations=equations, last=None, pieces=(), ends=(), solutions=())
        node = None
        with suppress(LostPathError):
            node = self._node(equations, self.last.s, self.last.at(self.last.s))
        return replace(self, equations=equations, last=node or self.last)

    def _started(self, equations: DivisibilityEquations) -> "_Curve":
        """Return the curve with its first node, at s = 0. The steady state's Q is Λ^L."""
        L = equations.L
        if self.track.is_second:
            if (q := _slowest_mode(self.model, equations)) is None:
                if self.bits > _MOST_START_BITS_PER_SITE * (L + 40):
                    raise UnsolvedError(
                        "The second level cannot be followed from s = 0, since its roots there did not settle."
                    )
                return replace(self, bits=3 * self.bits // 2, equations=None)
            return self._with(Node.of(0.0, equations.expanded(q, _drive(equations, 0.0)), L, None, has_poles=True))
        steady = arb_poly([])
        if not _is_unbiased(self.model):
            return self._with(Node.of(0.0, equations.expanded(steady, _drive(equations, 0.0)), L, None))
        # Each root has the factor ε, so Q_k starts at ε^(L-k). Expand in ε and not in s: in equilibrium ε ~ s².
        orders = ORDERS + L
        in_powers = equations.expanded(steady, [arb(0), arb(1), *[arb(0)] * (orders - 1)])
        drive = arb_poly(_drive(equations, 0.0, orders))
        opening = Piece.at_zero(composed([-term[L - 1] for term in in_powers], drive, orders + 1))
        started = self._with(Node.at_zero(in_powers, L, drive.truncate(ORDERS + 1)))
        return started if self.track.keeps_q else replace(started, opening=opening)

    def _with(self, node: Node) -> "_Curve":
        """Return the curve with a node's piece. The piece before it now ends at that node."""
        mirror = mirror_point(self.model)
        is_far = _FAR < abs(node.s) < self.way * mirror - _FAR
        tail = node.tail(mirror) if is_far and not self.track.keeps_q else None
        earlier = (*self.ends[:-1], abs(node.s)) if self.ends else ()
        end = np.inf if tail else abs(node.s) + node.reach
        pieces = (*self.pieces, tail or node.piece())
        return replace(
            self, last=node, pieces=pieces, ends=(*earlier, end), solutions=(*self.solutions, node.at(node.s))
        )

    def _node(self, equations: DivisibilityEquations, s: float, guess: Number) -> Node | None:
        """Correct a guess, and expand about it. Return None if the guess is too poor."""
        drive = _drive(equations, s, 0)[0]
        q = equations.corrected(guess, drive)
        if q is None and (twins := twins_near(equations, guess, drive, None)):
            if self.bits < _BITS_PER_SHARED_BIT * twins.shared_bits:
                raise LostPathError
            q = equations.corrected(_own_twin(self.track, equations, s, twins), drive)
        return None if q is None else self.expanded(equations, s, q)

    def expanded(self, equations: DivisibilityEquations, s: float, q: Number) -> Node:
        """Return the node of a solution at s ≠ 0, or of the second level's anywhere."""
        drive = _drive(equations, s)
        has_a_factor = _is_unbiased(self.model) and abs(s) < _FAR and not self.track.is_second
        factor = arb_poly(drive) if has_a_factor else None
        return Node.of(s, equations.expanded(q, drive), equations.L, factor, has_poles=self.track.is_second)


def _own_twin(track: Track, equations: DivisibilityEquations, s: float, twins: Twins) -> Number:
    """Return the guess for a track's level. The second is the lower twin of the first, but the higher of the third."""
    if not track.is_second:
        return twins.higher
    last = twins.higher[equations.L - 1]
    first = level_at(replace(track.model, s=s), silent)[0] / track.model.p
    is_the_first = log2((equations.relation.vacuum - last - first) / (1 + abs(last))) < ALONE_BITS - STEP_BITS
    return twins.lower if is_the_first else twins.higher


@lru_cache(maxsize=16)
def _gap_roots(model: Model) -> list[complex]:
    energies = gap(model).root_energies / model.p
    if not np.isfinite(energies).all():
        raise UnsolvedError("The second level cannot be followed from s = 0, since it has infinite roots there.")
    return list(energies.tolist())


def _slowest_mode(model: Model, equations: DivisibilityEquations) -> Number | None:
    """Return Q of the second level at s = 0: its L - 1 roots, and one more at Λ = 0."""
    roots = _gap_roots(model)
    guess = math.prod((acb_poly([-root, 1]) for root in roots), start=acb_poly([0, 1]))
    # No coefficient is known better than the product of the roots' sizes allows.
    sizes = math.prod((arb_poly([abs(root) + _ROUGHLY_ZERO, 1]) for root in roots), start=arb_poly([_ROUGHLY_ZERO, 1]))
    rough = exact(arb_poly([each.real for each in guess.coeffs()[:-1]]))
    # Like walls leave some roots only a few digits. Their sum has all of them, so that judges the solution.
    q = equations.corrected(rough, _drive(equations, 0.0)[0], sizes, near_bits=_ROUGH_START_BITS)
    if q is None or not abs(q[model.L - 1] - rough[model.L - 1]) < _SAME_ENERGY * (1 + abs(rough[model.L - 1])):
        return None
    return q.right_shift(1).left_shift(1)


def _drive(equations: DivisibilityEquations, s: float, orders: int = ORDERS) -> list[Number]:
    return [value.mid() for value in equations.relation.drive(arb(s), orders)]


def _is_unbiased(model: Model) -> bool:
    return as_meant(model.q / model.p) == 1


@dataclass
class _Memory:
    """The longest curve so far. One assignment replaces it, so neither Ctrl-C nor another thread meets half a step."""

    curve: _Curve


@lru_cache(maxsize=16)
def _memory(track: Track) -> _Memory:
    return _Memory(_Curve(track, bits=256 + _BITS_PER_SITE * track.model.L))


def _followed_to(track: Track, s: float, progress: Progress) -> _Curve:
    """Return a curve that has come as far as s."""
    memory = _memory(track)
    curve = memory.curve
    while curve.piece_at(s) is None:
        with working_precision(curve.bits):
            if memory.curve is curve:  # or another thread has taken this step while this one waited
                memory.curve = curve.extended()
            curve = memory.curve
        progress(min(curve.reached / (abs(s) or 1), 1))
    return curve


def level_at(model: Model, progress: Progress, *, is_second: bool = False) -> tuple[float, float, float]:
    """Return a level's E, E′ and E's error at the model's real s."""
    s, mirrored = on_the_near_side(model)
    piece = _followed_to(Track(replace(model, s=0), -1 if s < 0 else 1, is_second), s, progress).piece_at(s)
    assert piece is not None
    energy, slope, error = (model.p * value for value in piece.evaluate(s))
    if is_second:
        doors = model.alpha + model.beta + model.gamma + model.delta
        energy, error = energy - doors, error + doors * _ROUNDING
    return energy, -slope if mirrored else slope, float(error)


def _node_before(track: Track, s: float, progress: Progress) -> tuple[_Curve, Node]:
    """Return a curve that knows Q as far as s, and the node whose piece holds there."""
    curve = _followed_to(track, s, progress)
    if curve.piece_at(s) is curve.opening or isinstance(curve.piece_at(s), Tail):
        curve = _followed_to(track._replace(keeps_q=True), s, progress)
    place = bisect_left(curve.ends, abs(s))
    start = curve.pieces[place].s
    with working_precision(curve.bits):
        equations = curve.equations or DivisibilityEquations(track.model, flipped=track.is_second)
        if start == 0 and not track.is_second:
            node = _Curve(track, curve.bits)._started(equations).last
            assert node is not None
            return curve, node
        return curve, curve.expanded(equations, start, curve.solutions[place])


def solution_at(
    model: Model, progress: Progress, *, is_second: bool = False, more_bits: int = 0
) -> tuple[Number, Number, int]:
    """Return a level's Q at the model's real s, without its leading term, its E/p, and the precision that they have."""
    s, _ = on_the_near_side(model)
    track = Track(replace(model, s=0), -1 if s < 0 else 1, is_second)
    curve, node = _node_before(track, s, progress)
    for bits in (curve.bits + more_bits, 2 * curve.bits + more_bits):
        with working_precision(bits):
            equations = DivisibilityEquations(track.model, flipped=is_second)
            # The model's own s, since its mirror image is rounded. A coefficient may vanish here, but not all along.
            drive = equations.relation.drive(precise(as_meant(model.s.real)).real, 0)[0].mid()
            ends = [node.at(place) for place in (node.s, node.s + track.way * node.reach)]
            beside = arb_poly([abs(ends[0][k]) + abs(ends[1][k]) for k in range(model.L)])
            guess = node.at(s)
            if twins := twins_near(equations, guess, drive, beside):  # Newton's method might end in either
                guess = _own_twin(track, equations, s, twins)
            if (q := equations.corrected(guess, drive, beside)) is not None:
                return q, equations.relation.vacuum - q[model.L - 1], bits
    raise UnsolvedError(f"The {track.name} state's Q did not settle at s = {model.s:.6g}.")


def mirror_point(model: Model) -> float:
    """Return the s about which E(s) is symmetric, by Gallavotti and Cohen. It is infinite if particles pass one way."""
    with np.errstate(divide="ignore"):
        backward = np.log([model.gamma, model.delta, *[model.q / model.p] * (model.L - 1)]).sum()
        return float(backward - np.log([model.alpha, model.beta]).sum()) / 2


def on_the_near_side(model: Model) -> tuple[float, bool]:
    """Return s, or its mirror image if that is on the side of the mirror point where s = 0 is, and which it was."""
    s = model.s.real
    centre = mirror_point(model)
    beyond = s < centre if centre <= 0 else s > centre
    return (2 * centre - s, True) if beyond else (s, False)
