"""States of free waves with given quantum numbers, for fields along z and Δ > -1. J is 1.

With z = -e^(ik), a = tan(k/2) and b = h - Δ at each wall, the Bethe equations are real:

    L·k_j + Σ_walls arg(1 - b + i(1 + b)·a_j) - Σ_{l≠j} arg[F(a_j, a_l)·F(a_j, -a_l)] = π·j

docs/model.md has F.
"""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import scipy.optimize

from physics.ground.magnons import ideal_count
from physics.models.rapidities import scattering_factor, wall_factor
from physics.numerics.precision import Array
from physics.numerics.stepping import LostPathError, Stepper
from physics.numerics.tracker import extrapolate

_MOST_STEPS = 60
_MOST_SHRINKING = 5  # of a spacing in one step
_SETTLED = 1e-7  # of the spacings. The next step would be its square.
_ON_THE_BORDER = 1e-9
_ROUNDING = 4e-15  # of an equation, for each site
_SMALL_ANISOTROPY = 0.1  # below it, a root past infinity is not found from a guess
_FIRST_STRIDE, _STEPS_OF_A_STRIDE, _MEMORY = 0.3, 8, 3  # strides are in log Δ


class Walls(NamedTuple):
    """A chain with J = 1 and these fields along z."""

    L: int
    anisotropy: float
    fields: tuple[float, float]

    @property
    def points(self) -> Array:
        """The two b."""
        return np.asarray(np.subtract(self.fields, self.anisotropy))

    def energy(self, cosines: Array) -> complex:
        """Return E, from the cos k of the roots."""
        return complex((self.L - 1) * self.anisotropy + sum(self.fields) - 4 * (cosines + self.anisotropy).sum())


def allowed_numbers(chain: Walls, count: int) -> range:
    """Return the j that so many waves may have. Below lie those of bound roots, and above an infinite rapidity."""
    return range(_binding_walls(chain) + 1, math.ceil(_infinite_number(chain, count) - _ON_THE_BORDER))


def _binding_walls(chain: Walls) -> int:
    return int((chain.points > 1).sum())


def _infinite_number(chain: Walls, count: int) -> float:
    if chain.anisotropy >= 1:
        return float(chain.L - count + 1 + np.sign(1 + chain.points).sum() / 2)
    missing = ideal_count(chain.L, chain.anisotropy, chain.fields) - count
    return count + (1 - math.acos(chain.anisotropy) / math.pi) * (2 * missing + 1)


def phases(chain: Walls, k: Array) -> tuple[Array, Array]:
    """Return the left sides of the equations, and their derivatives by each k."""
    anisotropy = chain.anisotropy
    a = np.tan(k / 2)
    b = chain.points[:, None]
    walls = wall_factor(b, a)
    values = chain.L * k + np.angle(walls).sum(axis=0)
    own = ((1 + b) * 1j / walls).imag.sum(axis=0)
    slopes = np.zeros((len(k), len(k)))
    if anisotropy:  # free fermions do not scatter
        first, second = a[:, None], a[None, :]
        direct = scattering_factor(anisotropy, first, second)
        reflected = scattering_factor(anisotropy, first, -second)
        others = ~np.eye(len(k), dtype=bool)
        values -= np.angle(direct * reflected).sum(axis=1, where=others)
        direct, reflected = 1 / direct, 1 / reflected
        by_own = (1 - anisotropy) * second * (reflected - direct).imag + anisotropy * (direct + reflected).real
        own -= by_own.sum(axis=1, where=others)
        slopes = np.where(
            others, (anisotropy - 1) * first * (reflected - direct).imag - anisotropy * (reflected - direct).real, 0
        )
    return values, (slopes + np.diag(own)) * (1 + a * a) / 2 + chain.L * np.eye(len(k))


def _guess(chain: Walls, numbers: Array) -> Array:
    """Return roughly the k, as they lie in a half-filled chain."""
    bound = _binding_walls(chain)
    infinite = _infinite_number(chain, len(numbers))
    shares = np.minimum((numbers - bound) / (infinite - bound), 1 - _ON_THE_BORDER)
    rapidities = np.arcsinh(np.tan(np.pi / 2 * shares))
    if chain.anisotropy >= 1:
        return np.asarray(2 * np.arctan(2 / np.pi * rapidities))
    gamma = math.acos(chain.anisotropy)
    k = 2 * np.arctan(np.tanh(gamma / np.pi * rapidities) / math.tan(gamma / 2))
    return np.where(numbers < infinite - _ON_THE_BORDER, k, np.pi - 0.9 * gamma)


@np.errstate(all="ignore")  # a step that goes astray is not a number, and is refused
def _settled(chain: Walls, numbers: Array, k: Array, most_steps: int) -> Array | None:
    """Return the k that Newton's method finds from a guess, or None."""
    is_allowed = numbers[-1] in allowed_numbers(chain, len(numbers))
    end = np.pi - math.acos(min(chain.anisotropy, 1)) if is_allowed else np.pi
    for _ in range(most_steps):
        values, slopes = phases(chain, k)
        misses = values - np.pi * numbers
        if is_allowed and np.abs(misses).max() < _ROUNDING * chain.L:  # a root next to infinity gets no nearer
            return k
        if not np.isfinite(slopes).all():
            break
        try:
            step = -np.linalg.solve(slopes, misses)
        except np.linalg.LinAlgError:
            break
        spacings = np.diff([0, *k, end])
        changes = np.diff([0, *step, 0])
        room = (1 - 1 / _MOST_SHRINKING) * spacings[changes < 0] / -changes[changes < 0]
        k = k + min(room.min(initial=1), 1) * step
        if (np.abs(changes) < _SETTLED * spacings).all():
            return k
    return None


def _from_a_larger_anisotropy(chain: Walls, numbers: Array) -> Array | None:
    """Return the k at a small Δ > 0. A root past infinity then lies within about Δ of π less another's k."""
    start = chain._replace(anisotropy=_SMALL_ANISOTROPY)
    if (k := _settled(start, numbers, _guess(start, numbers), _MOST_STEPS)) is None:
        return None
    history = [[_SMALL_ANISOTROPY, *k]]

    def try_step(place: float) -> float | None:
        anisotropy = math.exp(-place)
        guess = extrapolate(np.array(history[:_MEMORY]), anisotropy).real
        if (found := _settled(chain._replace(anisotropy=anisotropy), numbers, guess, _STEPS_OF_A_STRIDE)) is None:
            return None
        history.insert(0, [anisotropy, *found])
        return 2

    with suppress(LostPathError):
        stepper = Stepper(_FIRST_STRIDE, tries_left=_MOST_STEPS)
        stepper.walk(try_step, -math.log(_SMALL_ANISOTROPY), -math.log(chain.anisotropy))
        return np.array(history[0][1:])
    return None


def free_waves(chain: Walls, numbers: Array) -> Array | None:
    """Return the rising k of some rising j, or None. The last j may be just past those that are allowed."""
    if not len(numbers):
        return np.empty(0)
    is_past = numbers[-1] not in allowed_numbers(chain, len(numbers))
    is_hard = is_past and 0 < chain.anisotropy < _SMALL_ANISOTROPY
    if is_hard and (k := _from_a_larger_anisotropy(chain, numbers)) is not None:
        return k
    guess = _guess(chain, numbers)
    if (k := _settled(chain, numbers, guess, _MOST_STEPS)) is not None or is_past:
        return k
    return _settled(chain, numbers, guess / 2, _MOST_STEPS)  # next to Δ = 1, an equation may fall again towards k = π


def hole_wave_number(chain: Walls, k: Array, number: int) -> float:
    """Return the k at which a root with an unused quantum number would be among some others, or nan if at no real λ."""

    def miss(place: float) -> float:
        # A root does not scatter off itself, but the function that counts them all is smooth, so that term is put back.
        alone, with_itself = (phases(chain, np.full(count, place))[0][0] for count in (1, 2))
        return float(phases(chain, np.append(k, place))[0][-1] + alone - with_itself - np.pi * number)

    end = (np.pi - math.acos(min(chain.anisotropy, 1))) * (1 - _ON_THE_BORDER)
    if number not in allowed_numbers(chain, len(k)) or miss(end) <= 0:
        return math.nan
    if miss(_ON_THE_BORDER) >= 0:  # the walls are just about to bind it
        return 0.0
    return float(scipy.optimize.brentq(miss, _ON_THE_BORDER, end))
