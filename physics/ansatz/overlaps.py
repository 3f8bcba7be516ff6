"""Single amplitudes and the profile of a state with few roots, by the Theorem, with nothing of size 2^L.

Going from site L to site 1, keep one ket for each set of roots that have not yet been placed. At a site the set stays,
or one of its roots becomes an excitation there. Those that are never placed have left through the wall.
"""

from dataclasses import replace
from itertools import combinations
from math import prod

import numpy as np

from physics.ansatz.algebra import TRIAL_SITES, Algebra, WeakBiasAlgebra
from physics.ansatz.flips import Unflipped
from physics.ansatz.waves import Waves
from physics.models.point import Point
from physics.numerics.linear import product
from physics.numerics.precision import Array, Number, log2, objects, working_precision

_TRIAL_BITS = 512
_WEAK_BIAS = 2  # L·|1 - t|, up to which WeakBiasAlgebra cancels the fewer bits


class _Chain:
    """A ket or a bra is an array by the algebra's k and the set of roots. In the coordinate sector there is one k."""

    def __init__(self, point: Point, root_energies: Array, *, matrix: bool, weak_bias: bool) -> None:
        N = len(root_energies)
        self._waves = waves = Waves(point, root_energies, matrix=matrix)
        kind = WeakBiasAlgebra if weak_bias else Algebra
        self._algebra = kind(point, waves.u[1]) if matrix else None
        self._sets = [subset for count in range(N, -1, -1) for subset in combinations(range(N), count)]
        single = waves.single_waves()
        self._sites = [self._site(x, *single) for x in range(1, point.L + 1)]
        departures = objects(prod(map(waves.departure, range(1, len(subset) + 1))) for subset in self._sets)
        self._first = np.eye(1, len(self._sets), dtype=int).astype(object)
        self._last = np.outer(self._algebra.bra if self._algebra else objects([1]), departures)

    def _site(self, x: int, waves: Array, scattering: Array) -> Array:
        """Return how one set leads to another at site x: without the site's parameter a, and then with it."""
        sets, u, v = self._sets, self._waves.u, self._waves.v
        matrices = np.zeros((2, len(sets), len(sets)), dtype=object)
        for row, subset in enumerate(sets):
            matrices[:, row, row] = 1, u[len(subset) + 1]
            for root in subset:
                rest = [other for other in subset if other != root]
                placed = (waves[root, :, x] * scattering[root][:, rest].prod(axis=1)).sum()
                matrices[:, row, sets.index(tuple(rest))] = placed, placed * v[len(subset)]
        return matrices

    def _both(self, x: int, side: Array, *, bra: bool = False) -> tuple[Array, Array]:
        """Return a ket or a bra taken through site x if that is empty, and if it is occupied."""
        without_a, with_a = self._sites[x - 1].transpose(0, 2, 1) if bra else self._sites[x - 1]
        plain = product(side, without_a)
        if self._algebra is None:
            return plain, np.multiply(product(side, with_a), self._waves.point.t ** (1 - x))
        apply = self._algebra.apply_to_bra if bra else self._algebra.apply
        if isinstance(self._algebra, WeakBiasAlgebra):  # a + e = (1 + e) + (a - 1), and 1 + a·d = a·(1 + d) - (a - 1)
            excess = product(side, with_a - without_a)
            return apply(plain, excess, letter="e"), apply(plain + excess, -excess, letter="d")
        weighted = product(side, with_a)
        return apply(plain, weighted, letter="e"), apply(weighted, plain, letter="d")

    def overlap(self, rows: Array) -> Number:
        """Return the sum of all amplitudes, each weighted by its sites' entries in L rows of (empty, occupied)."""
        ket: Number = self._first
        for x in range(len(rows), 0, -1):
            parts = zip(self._both(x, ket), rows[x - 1].tolist(), strict=True)
            ket = sum(np.multiply(part, weight) for part, weight in parts if weight != 0)
        return (self._last * ket).sum()

    def profile(self, rows: Array, counted: int) -> Array:
        """Return for each site the part of the `overlap` in which it is empty (0) or occupied (1)."""
        ket, kept = self._first, []
        for x in range(len(rows), 0, -1):
            parts = list(map(np.multiply, self._both(x, ket), rows[x - 1]))
            ket = parts[0] + parts[1]
            kept.append(parts[counted])
        bra, sums = self._last, []
        for x in range(1, len(rows) + 1):
            sums.append((bra * kept.pop()).sum())
            bra = np.add(*map(np.multiply, self._both(x, bra, bra=True), rows[x - 1]))
        return objects(sums)


def _lost_bits(point: Point, weak_bias: bool) -> float:
    """Return how many bits the matrix Ansatz cancels on a short chain with these rates."""
    with working_precision(_TRIAL_BITS):
        chain = _Chain(replace(point, L=TRIAL_SITES), objects([]), matrix=True, weak_bias=weak_bias)
        total = chain.overlap(np.ones((TRIAL_SITES, 2), dtype=int))
        return _TRIAL_BITS + log2(total.rad()) - log2(total) if total.is_finite() else np.inf


class Overlaps:
    """One state's sums over configurations.

    Against the bias or at a shut door, the matrix Ansatz may cancel thousands of bits on the chain and none on its
    mirror image. So it is evaluated on the better of the two.
    """

    def __init__(self, frame: Unflipped, root_energies: Array) -> None:
        point = frame.point
        (self._swapped, factors) = frame.site_factors()
        weak_bias = abs(complex(point.t) - 1) * point.L <= _WEAK_BIAS
        self._order = slice(None)
        if frame.matrix and _lost_bits(point.mirrored(), weak_bias) < _lost_bits(point, weak_bias):
            # The mirror counts at the other door, which makes a factor e^s for each particle.
            factors = [factor * point.fugacity for factor in factors]
            self._order = slice(None, None, -1)
            root_energies = root_energies / point.t
            point = point.mirrored()
        self._rows = np.array([[1, factor] for factor in factors], dtype=object)
        self._chain = _Chain(point, root_energies, matrix=frame.matrix, weak_bias=weak_bias)

    def overlap(self, rows: Array) -> Number:
        """Return the sum of all amplitudes, each weighted by its sites' entries in L rows of (empty, occupied)."""
        weights = self._rows * (rows[:, ::-1] if self._swapped else rows).astype(object)
        return self._chain.overlap(weights[self._order])

    def profile(self) -> Array:
        """Return for each site the sum of the amplitudes in which it is occupied."""
        return self._chain.profile(self._rows[self._order], counted=0 if self._swapped else 1)[self._order]
