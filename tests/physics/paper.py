"""The paper's formulas as printed, in its own variable z, for comparison with the library's rewritten ones."""

from functools import reduce
from itertools import combinations, permutations, product

import numpy as np


class Paper:
    """The matrix sector of family (ε, ε'). The coordinate sector has the same equations with both signs reversed."""

    def __init__(self, model, left, right):
        self.m, self.left, self.right = model, left, right
        self.root = np.sqrt(model.q / model.p)

    def energy_of(self, z):
        return np.sqrt(self.m.p * self.m.q) * (z + 1 / z) - self.m.p - self.m.q

    def lambdas(self):
        m = self.m
        return (-m.alpha - m.gamma) * (self.left > 0), (-m.beta - m.delta) * (self.right > 0)

    def energy(self, roots):
        return sum(self.lambdas()) + sum(map(self.energy_of, roots))

    def a(self, z1, z2):
        return 1j / (z1 * z2 - 1) * ((self.root + 1 / self.root) * z2 - z1 * z2 - 1)

    def scattering(self, z1, z2):
        return -self.a(z1, z2) / self.a(z2, z1)

    def wall(self, z, side):
        m, shift = self.m, self.lambdas()[side]
        x, y = (m.beta, m.delta) if side else (m.alpha, m.gamma)
        return self.energy_of(z) + (shift + y) * (1 - 1 / (z * self.root)) + (shift + x) * (1 - self.root / z)

    def bethe_ratios(self, roots):
        """The left side over the right side of each Bethe equation."""
        ratios = []
        for j, z in enumerate(roots):
            left = np.prod([self.scattering(other, z) * self.scattering(1 / z, other) for other in np.delete(roots, j)])
            right = (
                z ** (2 * self.m.L) * self.wall(z, 0) * self.wall(z, 1) / (self.wall(1 / z, 0) * self.wall(1 / z, 1))
            )
            ratios.append(left / right)
        return np.array(ratios)

    def theorem(self, roots):
        """Return the Theorem's vector, summed over the whole Weyl group, and its parts by departed excitations."""
        m, n, t = self.m, len(roots), self.root**2
        u = {k: -np.exp(-m.s) * (m.gamma / m.alpha if self.left > 0 else -1) * t ** (k - 1) for k in range(1, n + 2)}
        discriminant = np.sqrt((m.beta - m.delta + m.q - m.p) ** 2 + 4 * m.beta * m.delta)
        v = {k: t ** (k - n) * (m.p - m.q + m.delta - m.beta + discriminant) / (2 * m.delta) for k in range(1, n + 1)}

        def transmission(zs):
            k, z = len(zs), zs[-1]
            d = (
                v[k]
                / (v[k] - u[k + 1])
                * (m.alpha * np.exp(m.s) * v[k] + m.gamma - m.alpha + m.p - m.q - m.gamma / (np.exp(m.s) * v[k]))
            )
            p1 = z + (m.p * u[2] - m.q * v[1]) / (v[1] - u[2]) / np.sqrt(m.p * m.q)
            return (
                d / (p1 * self.wall(z, 0)) * (z * z - 1) / np.prod([self.a(z, y) * self.a(y, 1 / z) for y in zs[:-1]])
            )

        # Walk the group from its unit, by the generators: exchanges and the reflection of the first root.
        def values(element):
            return [roots[abs(k) - 1] ** np.sign(k) for k in element]

        amplitudes, queue = {tuple(range(1, n + 1)): 1}, [tuple(range(1, n + 1))]
        for g in queue:
            zs = values(g)
            moves = [((*g[:j], g[j + 1], g[j], *g[j + 2 :]), self.scattering(zs[j], zs[j + 1])) for j in range(n - 1)]
            for h, factor in [*moves, ((-g[0], *g[1:]), transmission(zs[:1]) / transmission([1 / zs[0]]))]:
                if h not in amplitudes:
                    amplitudes[h] = amplitudes[g] * factor
                    queue.append(h)
        assert len(amplitudes) == len(list(product(permutations(range(n)), range(2**n))))

        word = self._words(u[1])
        parts = np.zeros((n + 1, 2**m.L), dtype=complex)
        for gone in range(n + 1):
            cosets = {g[gone:]: g for g in amplitudes}
            for sites in combinations(range(1, m.L + 1), n - gone):
                psi = sum(
                    amplitudes[g]
                    * np.prod([transmission(values(g)[:k]) for k in range(1, gone + 1)])
                    * np.prod(np.power(values(g)[gone:], sites))
                    for g in cosets.values()
                )
                before = [gone + sum(site < x for site in sites) for x in range(1, m.L + 1)]
                parameters = [v[k + 1] if x in sites else u[k + 1] for x, k in enumerate(before, 1)]
                parts[gone] += psi * self.root ** (sum(sites) - len(sites)) * word(parameters)
        return parts

    def _words(self, u1):
        """Represent the algebra on E^k|V₂⟩⟩, from the paper's three relations alone."""
        m, size = self.m, self.m.L + 2
        one, E = np.eye(size), np.eye(size, k=-1)
        D = np.zeros((size, size))
        D[:, 0] = (m.delta * E[:, 0] - one[:, 0]) / m.beta
        for k in range(size - 1):
            D[:, k + 1] = (m.q * E @ D[:, k] - D[:, k] - E[:, k]) / m.p

        def bracket(x):
            return (1 - x) / (m.q - m.p) * one

        condition = m.alpha * np.exp(m.s) * (E - bracket(u1)) - m.gamma * np.exp(-m.s) * (D - bracket(1 / u1)) + one
        bra = np.zeros(size, dtype=complex)
        bra[0] = 1
        for k in range(size - 1):
            bra[k + 1] = -(bra @ condition[:, k]) / condition[k + 1, k]

        def word(parameters):
            sites = [(E - bracket(x), x * D + bracket(x)) for x in parameters]
            return np.array([reduce(np.matmul, factors, bra)[0] for factors in product(*sites)])

        return word
