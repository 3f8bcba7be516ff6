"""The lowest state with a given number of down spins, for fields along z and Δ > -1. J is 1."""

import math
from dataclasses import replace

import numpy as np

from physics.ground.equations import Anchor, Magnons
from physics.ground.newton import Layout, Lowest, newton
from physics.numerics.stepping import LostPathError, Stepper

_STEPS_FROM_A_GUESS = 40  # of Newton's method
STEPS_FROM_NEARBY = 12
NUDGE = 1e-12  # of both fields. It moves the energy by twice as much at most.
_LONGER = (2, 8, 64, 1024)  # times the chain's length, at which a string is first looked for
_SHORTEST_STRIDE, _LONGEST_STRIDE = 5e-5, 0.5  # by which ln L falls in one step


def ideal_count(L: int, anisotropy: float, fields: tuple[float, float]) -> float:
    """Return the number of down spins that would be lowest if it need not be whole, for |Δ| < 1."""
    gamma = math.acos(anisotropy)
    return L / 2 + sum(math.atan(field / math.sin(gamma)) for field in fields) / (2 * (math.pi - gamma))


def ground_count(L: int, anisotropy: float, fields: tuple[float, float]) -> int:
    """Return the number of down spins in the ground state. Of two that tie, it is the smaller.

    No search is needed, since two sectors cross just where a root has no energy.
    """
    if anisotropy < 1:
        return min(max(math.ceil(ideal_count(L, anisotropy, fields) - 0.5), 0), L)
    if sum(fields) > 0:
        return L - ground_count(L, anisotropy, (-fields[0], -fields[1]))
    lower, upper = sorted(field + anisotropy for field in fields)
    both_ends_up = L % 2 == 0 and upper < 0 and lower * upper >= 1
    return L // 2 - 1 if both_ends_up else L // 2


def _string_length(b: float, anisotropy: float, most: int) -> int:
    """Return how many roots a wall binds on an endless chain."""
    length = 0
    while b > 1 and length < most:
        length += 1
        b = -2 * anisotropy - 1 / b
    return length


def _most_bound(L: int, anisotropy: float, fields: tuple[float, float], count: int) -> tuple[Anchor, ...] | None:
    """Return the bound roots of an endless chain, the deepest first, or None where they need not be real."""
    wall = int(fields[1] > fields[0])
    stronger, weaker = fields[wall] - anisotropy, fields[1 - wall] - anisotropy
    if anisotropy > 1 and 2 * count == L and stronger < -1:  # the last root is pushed out past k = π
        return (Anchor(wall),)
    length = _string_length(stronger, anisotropy, count)
    # Where the product of the two b is above 1, the other wall pushes the first root out past its zero.
    if length == 0 or stronger * weaker < 1:
        return tuple(Anchor(wall, hangs=place > 0) for place in range(length))
    if length > 1:
        return None
    if weaker <= 1 or count == 1:
        return (Anchor(wall, outside=True),)
    if 1 / stronger + 1 / weaker + 2 * anisotropy <= 0:  # the two roots attract each other
        return None
    return Anchor(wall, outside=True), Anchor(1 - wall)


def _guess(
    L: int, anisotropy: float, fields: tuple[float, float], anchors: tuple[Anchor, ...], free: int, raising: int
) -> Magnons:
    """Return roughly the roots of a half-filled chain."""
    lowering = free - raising
    k = np.pi / 2 * np.arange(1, lowering + 1) / (lowering + 1)
    if anisotropy < 0:
        gamma = math.acos(anisotropy)
        k = 2 * np.arctan(np.tanh(gamma / np.pi * np.arcsinh(np.tan(k))) / math.tan(gamma / 2))
        spacing = min(np.pi / L, gamma / (raising + 1))
        k = np.append(k, np.pi - gamma + spacing * np.arange(1, raising + 1))
    sigmas = 2.0 * np.arange(len(anchors))[::-1] + 3  # a string is tightest at the wall
    return Magnons(L, anisotropy, fields, k, sigmas, anchors)


def _with_one_let_go(magnons: Magnons) -> Magnons:
    """Return the roots with the last bound one just on the free side of k = 0."""
    first = magnons.waves[0] if len(magnons.waves) else min(np.pi / magnons.L, math.acos(-magnons.anisotropy))
    waves = np.append(first / 3, magnons.waves)
    return replace(magnons, waves=waves, sigmas=magnons.sigmas[:-1], anchors=magnons.anchors[:-1])


def _by_shortening(guess: Magnons) -> Lowest | None:
    """Follow a long string from a chain that has room for all of it. Its last roots come free on the way."""
    found = None
    layout = Layout()
    for factor in _LONGER:
        longer = replace(guess, L=factor * guess.L, waves=guess.waves / factor)
        if found := newton(longer, layout, _STEPS_FROM_A_GUESS):
            break

    def try_step(place: float) -> float | None:
        """The place is -ln L, counted from the chain's own."""
        nonlocal found, layout
        assert found is not None
        shorter = replace(found.magnons, L=guess.L * math.exp(-place))
        following = newton(shorter, layout, STEPS_FROM_NEARBY)
        if following is None and shorter.anchors:
            following = newton(_with_one_let_go(shorter), Layout(near_0=True), STEPS_FROM_NEARBY)
            layout = Layout(near_0=True) if following else layout
        found = following or found
        return 1.5 if following else None

    if found:
        try:
            Stepper(_LONGEST_STRIDE, _SHORTEST_STRIDE, _LONGEST_STRIDE).walk(try_step, -math.log(factor), 0)
        except LostPathError:
            return None
    return found


def _search(L: int, anisotropy: float, fields: tuple[float, float], count: int) -> Lowest | None:
    """Try all the bound roots of an endless chain, then one fewer, and at last follow a string that loses many."""
    anchors = _most_bound(L, anisotropy, fields, count)
    if anchors is None:
        return None
    free = count - len(anchors)
    raising = max(count - ground_count(L, anisotropy, fields), 0) if anisotropy < 0 else 0
    guess = _guess(L, anisotropy, fields, anchors, free, min(raising, free))
    found = newton(guess, Layout(min(raising, free)), _STEPS_FROM_A_GUESS)
    if found is None and anchors:
        is_above = max(fields) < anisotropy
        layout = Layout(min(raising, free + 1), near_0=not is_above, near_pi=is_above)
        one_fewer = _guess(L, anisotropy, fields, anchors[:-1], free + 1, layout.raising)
        found = newton(one_fewer, layout, _STEPS_FROM_A_GUESS)
    if found is None and anisotropy < 0 and not raising:
        found = _by_shortening(guess)
    return found


def _up_to_half(L: int, anisotropy: float, fields: tuple[float, float], count: int) -> Lowest | None:
    # Where |b| is 1, or the product of the two b is, a root lies exactly where its equation reads 0/0.
    walls = np.array(fields) - anisotropy
    is_singular = np.abs(np.append(np.abs(walls), walls.prod()) - 1).min() < NUDGE / 10
    shift = NUDGE if is_singular else 0
    found = _search(L, anisotropy, (fields[0] - shift, fields[1] - shift), count)
    return found and replace(found, error=found.error + 2 * shift)


def lowest(L: int, anisotropy: float, fields: tuple[float, float], count: int) -> Lowest | None:
    """Return the lowest state with so many down spins, or None if its roots are not found.

    The roots are those of the down spins or of the up spins, whichever are fewer.
    """
    for way, own_count in ((1, count), (-1, L - count)):
        own_fields = (way * fields[0], way * fields[1])
        # At half filling either kind will do, unless the fields push its last root off the real axis.
        is_overfull = 2 * own_count == L and anisotropy >= 0 and ground_count(L, anisotropy, own_fields) < own_count
        if 2 * own_count <= L and not is_overfull and (found := _up_to_half(L, anisotropy, own_fields, own_count)):
            return replace(found, way=way)
    return None
