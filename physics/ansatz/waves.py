"""The paper's Theorem: an eigenvector as a sum of waves of excitations. One formula serves both sectors.

A basis state has k ≤ N excited sites. A site with j excited sites to its right carries the parameter
a = v_{N-j} if it is excited and a = u_{N-j+1} if not. Its (empty, occupied) components are
(a + e, 1 + a·d) between ⟨⟨V₁| and |V₂⟩⟩ in the matrix sector, and (1, a·t^(1-x)) in the coordinate one.
docs/derivations.md, section 7, says where each is proved.
"""

from functools import cached_property
from itertools import combinations

import numpy as np

from physics.ansatz.algebra import Algebra
from physics.bethe.sectors import flip, outer_root, root_energy, wall
from physics.models.configurations import over_occupied_sites
from physics.models.constraints import c_star
from physics.models.point import Point
from physics.numerics.precision import Array, Number, objects


class Waves:
    """The Ansatz for one set of roots: a `matrix` state of family "--", or a coordinate state of "++"."""

    def __init__(self, point: Point, root_energies: Array, *, matrix: bool) -> None:
        self.point = point
        self.matrix = matrix
        self.root_count = len(root_energies)
        t = point.t
        z = point.fugacity
        N = self.root_count
        right = c_star(1, point.beta, point.delta, 1 - point.t)
        u1 = 1 / z if matrix else z * point.alpha / point.gamma
        vN = right * (point.beta / point.delta if matrix else t ** (point.L - 1))
        self.u = {k: (u1 * t ** (k - 1)).mid() for k in range(1, N + 3)}
        self.v = {k: (vN * t ** (k - N)).mid() for k in range(N + 2)}
        self._energies = root_energies

    def departure(self, k: int) -> Number:
        """Return D_k, the amplitude for the k-th excitation to leave through the left boundary."""
        p, v = self.point, self.v[k]
        A, B = (p.alpha * p.fugacity, p.gamma / p.fugacity)[:: 1 if self.matrix else -1]
        return (A * v * v + (p.gamma - p.alpha + 1 - p.t) * v - B) / (v - self.u[k + 1])

    def single_waves(self) -> tuple[Array, Array]:
        """Return g(y)·y^x indexed [root, way, x], and b(Λ_i, y) indexed [root, way, i]. The ways are w and w̄."""
        t, u2, v1, N, energies = self.point.t, self.u[2], self.v[1], self.root_count, self._energies
        waves = np.empty((N, 2, self.point.L + 1), dtype=object)
        scattering = np.ones((N, 2, N), dtype=object)
        for root, energy in enumerate(energies):
            w = outer_root(t, energy).mid()
            for way, y in enumerate((w, t / w)):
                boundary = wall(t, self.point.alpha, self.point.gamma, y)
                g = (y + (u2 - t * v1) / (v1 - u2)) * boundary / (y * (y * y - t))
                waves[root, way] = [(g * y**x).mid() for x in range(self.point.L + 1)]
                for i, other in enumerate(energies):
                    if i != root:
                        b = flip(t, y) * (root_energy(t, flip(t, y)) - other) / (y * (energy - other))
                        scattering[root, way, i] = b.mid()
        return waves, scattering

    @cached_property
    def weights(self) -> Array:
        """ψ for each set of excited sites, indexed like the configurations.

        Excitations are placed from the right. Each factor depends only on the set of roots still to its
        left, so a sum over subsets replaces the paper's 2^N·N! terms.
        """
        L, N = self.point.L, self.root_count
        waves, scattering = self.single_waves()
        weights = np.zeros(2**L, dtype=object)
        patterns = np.array([0])
        sets = {tuple(range(N)): 0}
        partial = np.ones((1, 1), dtype=object)
        for left in range(N, -1, -1):
            weights[patterns] = partial.sum(axis=1) * np.prod(objects(map(self.departure, range(1, left + 1))))
            if left == 0:
                break
            smaller = list(combinations(range(N), left - 1))
            placed = np.array([[root for root in range(N) if root not in rest] for rest in smaller])
            parents = [
                [sets[tuple(sorted((*rest, root)))] for root in row]
                for rest, row in zip(smaller, placed.tolist(), strict=True)
            ]
            passing = np.array(
                [scattering[row][:, :, rest].prod(axis=2) for rest, row in zip(smaller, placed, strict=True)]
            )
            grown, blocks = [], []
            for x in range(1, L - N + left + 1):
                free = patterns < 1 << (L - x)
                amplitudes = (passing * waves[placed, :, x]).sum(axis=2)
                blocks.append((partial[free][:, parents] * amplitudes).sum(axis=2))
                grown.append(patterns[free] | 1 << (L - x))
            patterns = np.concatenate(grown)
            partial = np.concatenate(blocks)
            sets = {rest: index for index, rest in enumerate(smaller)}
        return weights

    def moments(self) -> Array:
        """Return, for each number k of excited sites, Σ ψ·Π a over every subset of the sites.

        Each site's vector is linear in its a, so these sums are all that the sites need to know of ψ.
        """
        L, N = self.point.L, self.root_count
        sums = self.weights[None]
        for done in range(L):
            before = sums.reshape(len(sums), -1, 2, 2**done)
            sums = np.zeros((min(len(before) + 1, N + 1), *before.shape[1:]), dtype=object)
            for j, (plain, excited) in enumerate(before.transpose(0, 2, 1, 3)):
                sums[j, :, 0] += plain
                sums[j, :, 1] += plain * self.u[N - j + 1]
                if j < N:
                    sums[j + 1, :, 0], sums[j + 1, :, 1] = excited, excited * self.v[N - j]
        return sums.reshape(len(sums), -1)

    def contract(self, moments: Array) -> Array:
        """Return the amplitudes over configurations for one row of `moments`, or for their sum."""
        L = self.point.L
        if not self.matrix:
            return moments * over_occupied_sites([self.point.t**-x for x in range(L)])
        algebra = Algebra(self.point, self.u[1])
        ket = moments[None]
        for done in range(L):
            without, with_a = ket.reshape(len(ket), -1, 2, 2**done).transpose(2, 0, 1, 3)
            sites = algebra.apply(without, with_a, letter="e"), algebra.apply(with_a, without, letter="d")
            ket = np.stack(sites, axis=2)
        return algebra.close(ket).ravel()
