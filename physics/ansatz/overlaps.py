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

    def steps(self) -> list[Array]:
        """Return a coordinate state as a product of matrices: its ket, an empty and an occupied site's, and its bra."""
        unit = np.eye(len(self._sets), dtype=int).astype(object)
        sites = np.array([self._both(x, unit) for x in range(1, len(self._sites) + 1)])
        return [self._first[0], sites, self._last[0]]

    def paired_profile(self, first: Array, sites: Array, last: Array) -> Array:
        """Return for each site the sums of this state's amplitudes times another's: with it empty, and occupied.

        The other is a product of matrices, as `steps` gives it. Kets and bras get a first axis for its sets of roots.
        """

        def through(x: int, side: Array, *, bra: bool) -> list[Array]:
            own = zip(*(self._both(x, each, bra=bra) for each in side), strict=True)
            parts = []
            for stack, matrix in zip(map(np.array, own), sites[x - 1], strict=True):
                mixed = product(matrix if bra else matrix.T, stack.reshape(len(stack), -1))
                parts.append(mixed.reshape(stack.shape))
            return parts

        ket = np.multiply.outer(first, self._first)
        kept = []
        for x in range(len(sites), 0, -1):
            kept.append(through(x, ket, bra=False))
            ket = np.add(*kept[-1])
        bra = np.multiply.outer(last, self._last)
        sums = []
        for x in range(1, len(sites) + 1):
            sums.append([bra.ravel() @ part.ravel() for part in kept.pop()])
            bra = np.add(*through(x, bra, bra=True))
        return np.array(sums, dtype=object)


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
        self._swapped, self._rows = frame.site_factors()
        self._matrix = frame.matrix
        weak_bias = abs(complex(point.t) - 1) * point.L <= _WEAK_BIAS
        self._order = slice(None)
        if frame.matrix and _lost_bits(point.mirrored(), weak_bias) < _lost_bits(point, weak_bias):
            # The mirror counts at the other door, which makes a factor e^s for each particle.
            self._rows[:, 1] *= point.fugacity
            self._order = slice(None, None, -1)
            root_energies = root_energies / point.t
            point = point.mirrored()
        self._chain = _Chain(point, root_energies, matrix=frame.matrix, weak_bias=weak_bias)

    def overlap(self, rows: Array) -> Number:
        """Return the sum of all amplitudes, each weighted by its sites' entries in L rows of (empty, occupied)."""
        weights = self._rows * (rows[:, ::-1] if self._swapped else rows).astype(object)
        return self._chain.overlap(weights[self._order])

    def profile(self) -> Array:
        """Return for each site the sum of the amplitudes in which it is occupied."""
        return self._chain.profile(self._rows[self._order], counted=0 if self._swapped else 1)[self._order]

    def paired_sums(self, other: "Overlaps") -> tuple[Array, Number]:
        """Return Σ l·n_x·r for each site, and Σ l·r. This is one of a state's two vectors, and `other` is the other."""
        if not self._matrix:  # just one of the two is a matrix product
            return other.paired_sums(self)
        first, sites, last = other._chain.steps()
        sites = sites * (self._rows * other._rows)[:, :, None, None]
        if self._order.step == -1:
            first, last = last, first
            sites = sites[::-1].transpose(0, 1, 3, 2)
        sums = self._chain.paired_profile(first, sites, last)[self._order]
        return sums[:, 0 if self._swapped else 1], sums[0].sum()
