"""The Bethe equations of one or two roots, in a form that stays well conditioned for strings.

In z = w/√t they have five parameters: D = 2Δ, and the four boundary points ζ.
With u(z) = Π (z - ζ), m = 2(L - 1 - N) and

    a = D - z₁ - z₂      b = D - z₁ - 1/z₂      c = D - 1/z₁ - z₂      e = D - 1/z₁ - 1/z₂

they are u(z₁)·a·b = z₁^-m·u(1/z₁)·c·e and u(z₂)·a·c = z₂^-m·u(1/z₂)·b·e, or for one root u(z) = z^-m·u(1/z).
In a string a vanishes to hundreds of digits, and both say only that. Their ratio, in which a cancels, then takes
the place of one. docs/derivations.md, section 4, has the equations in their usual form.
"""

from dataclasses import dataclass
from functools import reduce
from itertools import combinations

import numpy as np

from physics.numerics.dual import Dual, choose
from physics.numerics.precision import Array, Number, objects
from physics.numerics.tape import where

PARAMETERS = 5
_TIGHT = 0.1  # a pair is a string if a is so much smaller than b and c

# The start system. With a large Δ the roots hardly scatter, and with these walls hardly any is bound to one.
_START_D = 60
_START_WALLS = 0.1 * np.exp(0.4j) * 1j ** np.arange(4)
START = np.array([_START_D, *_START_WALLS])


def start_solutions(L: int, N: int) -> Array:
    """Return good guesses of all solutions at the START: free waves, strings, and strings that hang on a wall."""
    if N == 1:
        return np.asarray(np.exp(1j * np.pi * np.arange(1, L + 2) / (L + 2))[:, None])
    waves = list(combinations(np.exp(1j * np.pi * np.arange(1, L + 1) / (L + 1)), 2))
    firsts = np.concatenate([_START_D / (1 + np.exp(1j * np.pi * np.arange(1, L - 2) / (L - 2))), 1 / _START_WALLS])
    return np.concatenate([waves, np.column_stack([firsts, _START_D - firsts])])


def _inside(z: Number) -> Number:
    """Return the condition |z| < 1. A tape's modulus is out by up to √2, which a high power makes harmless."""
    return abs(z**64) < 1


@dataclass(frozen=True)
class _Choices:
    """Which form the equations take. It is settled at the first guess, and must not change between Newton's steps."""

    inside: list[Number]
    string: Number = False
    first_is_outer: Number = False
    first_is_free: Number = False  # of the walls


class FewRootEquations:
    """A `SquareSystem` in the unknowns z₁, or z₁ and z₂."""

    def __init__(self, L: int, parameters: Array) -> None:
        self._L, self._D, self._walls = L, parameters[0], parameters[1:]
        self._choices: _Choices | None = None
        self._known: tuple[Array | None, list[Dual]] = (None, [])

    def _wall(self, z: Dual) -> Dual:
        factors: list[Dual] = [z - point for point in self._walls]
        return reduce(Dual.__mul__, factors)

    def _evaluated(self, x: Array) -> list[Dual]:
        if x is not self._known[0]:
            self._known = x, self._left_over(x)
        return self._known[1]

    def _left_over(self, x: Array) -> list[Dual]:
        inside = self._choices.inside if self._choices else [_inside(z) for z in x]
        pairs = [(z, z.inverse()) for z in Dual.unknowns(x)]
        outer, inner = (
            [choose(flip, pair[1 - k], pair[k]) for flip, pair in zip(inside, pairs, strict=True)] for k in (0, 1)
        )
        u = [*map(self._wall, outer)]
        v = [*map(self._wall, inner)]
        power = 2 * (self._L - 1 - len(x))
        if len(x) == 1:
            self._choices = _Choices(inside)
            return [u[0] - inner[0] ** power * v[0]]
        a, b, c, e = (-first - second + self._D for first in (outer[0], inner[0]) for second in (outer[1], inner[1]))
        ratios = outer[1] * inner[0], outer[0] * inner[1]
        nearer = where(abs(b.value) < abs(c.value), abs(b.value), abs(c.value))
        free = [abs((wall * z**4).value) for wall, z in zip(u, inner, strict=True)]
        chosen = self._choices = self._choices or _Choices(
            inside, abs(a.value) < nearer * _TIGHT, _inside(ratios[0].value), free[0] > free[1]
        )
        first = u[0] * a * b - inner[0] ** power * v[0] * c * e
        second = u[1] * a * c - inner[1] ** power * v[1] * b * e
        sides = u[0] * v[1] * b * b, u[1] * v[0] * c * c
        large, small = (choose(chosen.first_is_outer, sides[k], sides[1 - k]) for k in (0, 1))
        ratio = large - choose(chosen.first_is_outer, *ratios) ** power * small
        return [
            choose(chosen.string, choose(chosen.first_is_free, first, second), first),
            choose(chosen.string, ratio, second),
        ]

    def residual(self, x: Array) -> Array:
        return objects(each.value for each in self._evaluated(x))

    def jacobian(self, x: Array) -> Array:
        return np.array([each.slopes for each in self._evaluated(x)])

    def term_sizes(self, x: Array) -> Array:
        """Return how much each equation changes with a relative change of the roots, which is how it is rounded."""
        return np.asarray(np.abs(self.jacobian(x) * x).sum(axis=1))


def invariants(parameters: Array, z: Array) -> list[Number]:
    """Return what does not change if roots are swapped or inverted, then each Λ/√t, then what must not vanish.

    The equations also hold, and mean nothing, where z = ±1 or two roots are one.
    """
    energies = z + 1 / z - parameters[:1]
    return [energies.sum(), energies.prod(), *energies, *(z - 1 / z), *(z[1:] - z[:1]), *(z[1:] - 1 / z[:1])]
