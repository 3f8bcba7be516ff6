"""Single amplitudes and the profile of a state with few roots, by the Theorem, with nothing of size 2^L.

Going from site L to site 1, keep one ket for each set of roots that have not yet been placed. At a site the set stays,
or one of its roots becomes an excitation there. Those that are never placed have left through the wall.
"""

from itertools import combinations
from math import prod

import numpy as np

from physics.ansatz.algebra import Algebra
from physics.ansatz.flips import Unflipped
from physics.ansatz.waves import Waves
from physics.numerics.linear import product
from physics.numerics.precision import Array, Number, objects


class Overlaps:
    """A ket or a bra is an array by the algebra's k and the set of roots. In the coordinate sector there is one k."""

    def __init__(self, frame: Unflipped, root_energies: Array) -> None:
        point, N = frame.point, len(root_energies)
        self._waves = waves = Waves(point, root_energies, matrix=frame.matrix)
        self._algebra = Algebra(point, waves.u[1]) if frame.matrix else None
        self._swapped, self._factors = frame.site_factors()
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
        plain, with_a = (product(side, matrix.T if bra else matrix) for matrix in self._sites[x - 1])
        if self._algebra is None:
            empty, occupied = plain, np.multiply(with_a, self._waves.point.t ** (1 - x))
        else:
            apply = self._algebra.apply_to_bra if bra else self._algebra.apply
            empty, occupied = apply(plain, with_a, letter="e"), apply(with_a, plain, letter="d")
        occupied = np.multiply(occupied, self._factors[x - 1])
        return (occupied, empty) if self._swapped else (empty, occupied)

    def overlap(self, rows: Array) -> Number:
        """Return the sum of all amplitudes, each weighted by its sites' entries in L rows of (empty, occupied)."""
        ket: Number = self._first
        for x in range(len(rows), 0, -1):
            parts = zip(self._both(x, ket), rows[x - 1].tolist(), strict=True)
            ket = sum(np.multiply(part, weight) for part, weight in parts if weight)
        return (self._last * ket).sum()

    def profile(self) -> Array:
        """Return for each site the sum of the amplitudes in which it is occupied."""
        ket, occupied = self._first, []
        for x in range(len(self._sites), 0, -1):
            empty, full = self._both(x, ket)
            ket = empty + full
            occupied.append(full)
        bra, sums = self._last, []
        for x in range(1, len(self._sites) + 1):
            sums.append((bra * occupied.pop()).sum())
            bra = np.add(*self._both(x, bra, bra=True))
        return objects(sums)
