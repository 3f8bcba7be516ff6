"""Equations for the L + 2 zeros of τ, for any fields. J is 1, and a zero is x = ζ + 1/ζ.

With D = Δ² - 1 and K = h_leftˣ·h_rightˣ + h_leftʸ·h_rightʸ, two values of τ are known:

    Δ·Π(2Δ - x) = D·K        Π(Δ + 1/Δ - x) = -Δ^(L-2)·D·h_leftᶻ·h_rightᶻ

Each zero gives two points ξ = (ζ - Δ)², and ζ = ±1 give two more. Fusion says that at these 2L + 6 points

    G(ξ) = (ξ - Δ²)^(2L+1)·(ξ - D²/Δ²)·Π_walls (ξ² - (|h|² + D)·ξ + D·(hᶻ)²)

equals one polynomial of degree L + 5. So L + 6 of the points fix that polynomial, and the other L are equations. They
are well conditioned in doubles if those L are picked far apart. They are another form of the quadratic equations of
docs/derivations.md, section 3.
"""

from typing import NamedTuple

import numpy as np

from physics.bethe.sectors import outer_root
from physics.numerics.precision import Array

_TINY = 1e-30  # stands for any smaller factor
_BLOCK = 16  # so many factors can be multiplied with no overflow
_PINNED = 1e-3  # a ζ that is so near to 1/Δ may be exponentially near


class Couplings(NamedTuple):
    """All that τ knows of a chain. The arrays are by wall, and `across` is (hˣ)² + (hʸ)². All may be complex."""

    anisotropy: complex
    along: Array
    across: Array
    K: complex

    @property
    def of_the_fields(self) -> Array:
        """All but Δ, in the order of the derivatives."""
        return np.array([*self.along, *self.across, self.K])


class _LogG(NamedTuple):
    """log G at each point with its derivatives, as that of the `last` factor ξ - D²/Δ² and that of the `rest`."""

    rest: Array
    rest_by_xi: Array
    last: Array
    last_by_xi: Array
    by_couplings: Array


def log_products(factors: Array) -> Array:
    """Return the logarithm of each row's product, up to a multiple of 2πi."""
    blocks = np.multiply.reduceat(factors, np.arange(0, factors.shape[-1], _BLOCK), axis=-1)
    return np.asarray(np.log(blocks).sum(axis=-1))


def not_zero(factors: Array) -> Array:
    """Return factors that can all be divided by."""
    return np.where(np.abs(factors) < _TINY, _TINY, factors)


def outer_roots(x: Array) -> Array:
    """Return the ζ with ζ + 1/ζ = x and |ζ| ≥ 1."""
    return np.asarray(outer_root(1, x - 2))


def energy_of(x: Array, anisotropy: complex) -> complex:
    """Return E, which is τ's second coefficient."""
    return complex((len(x) + 1) * anisotropy + 1 / anisotropy - x.sum())


def _far_apart(points: Array, count: int) -> Array:
    """Return a mask of Leja's points: the largest, and then each time the one farthest from those so far."""
    with np.errstate(divide="ignore"):
        distances = np.log(np.abs(points[:, None] - points))
    picked = np.zeros(len(points), dtype=bool)
    remoteness = np.zeros(len(points))
    index = np.abs(points).argmax()
    for _ in range(count):
        picked[index] = True
        remoteness += distances[index]
        index = remoteness.argmax()
    return picked


class ZeroEquations:
    """The equations near some zeros, from which the points are picked once.

    Derivatives have a column for each zero, and then for each wall's `along`, each wall's `across`, and K.
    """

    def __init__(self, couplings: Couplings, near: Array) -> None:
        self._couplings = couplings
        self._L = len(near) - 2
        self._D = couplings.anisotropy**2 - 1
        self._near = outer_roots(near)
        self._picked = _far_apart((self._zetas(near) - couplings.anisotropy) ** 2, self._L)

    def _zetas(self, x: Array) -> Array:
        outer = outer_roots(x)
        # A ζ that crosses the unit circle keeps its place in the list.
        outer = np.where(np.abs(outer - self._near) <= np.abs(1 / outer - self._near), outer, 1 / outer)
        return np.concatenate([outer, 1 / outer, [1, -1]])

    def _known_values(self, x: Array) -> tuple[Array, Array, Array]:
        """Return for each of τ's two values its factors, log(value/their product), and the slopes of log(value)."""
        anisotropy, along, _, K = self._couplings
        factors = not_zero(np.array([[2 * anisotropy], [anisotropy + 1 / anisotropy]]) - x)
        values = np.log([self._D * K / anisotropy + 0j, -self._D * along.prod()])
        values[1] += (self._L - 2) * np.log(anisotropy + 0j)
        value_slopes = np.array([[0, 0, 0, 0, 1 / K], [*(1 / along), 0, 0, 0]])
        return factors, values - log_products(factors), value_slopes

    def _log_g(self, zetas: Array) -> _LogG:
        anisotropy, along, across, _ = self._couplings
        xi = (zetas - anisotropy) ** 2
        column = xi[:, None]
        middle = along**2 + across + self._D
        walls = not_zero(column * (column - middle) + self._D * along**2)
        bulk = xi - anisotropy**2
        power = 2 * self._L + 1
        last = not_zero((zetas - 1 / anisotropy) * (zetas + 1 / anisotropy - 2 * anisotropy))  # ξ - D²/Δ²
        return _LogG(
            rest=power * np.log(bulk) + np.log(walls).sum(axis=1),
            rest_by_xi=power / bulk + ((2 * column - middle) / walls).sum(axis=1),
            last=np.log(last),
            last_by_xi=1 / last,
            by_couplings=np.hstack([2 * along * (self._D - column) / walls, -column / walls, 0 * column]),
        )

    def _fusion(self, xi: Array, log_g: _LogG) -> tuple[Array, Array, Array, Array]:
        """Return the picked points' residuals, their derivatives by each ξ and by the couplings, and their first terms.

        Row i is G(ξ_i)/Π(ξ_i - ξ_o) - Σ weight_o/(ξ_i - ξ_o), over the other points o.
        """
        picked, others = self._picked, ~self._picked
        logarithm = log_g.rest + log_g.last
        by_xi = log_g.rest_by_xi + log_g.last_by_xi
        across = xi[picked, None] - xi[others]
        among = xi[others, None] - xi[others]
        np.fill_diagonal(among, 1)
        log_own = logarithm[picked] - log_products(across)
        log_weights = logarithm[others] - log_products(among)

        largest = log_weights.real.max()
        scale = np.maximum(log_own.real, largest)
        own = np.exp(log_own - scale)
        weights = np.exp(log_weights - largest)
        terms = np.exp(largest - scale)[:, None] / across
        residual = own - terms @ weights

        over_across = 1 / across
        over_among = 1 / among
        np.fill_diagonal(over_among, 0)
        pull = weights * (over_among.sum(axis=1) - by_xi[others]) + over_among @ weights
        by_own = own * (by_xi[picked] - over_across.sum(axis=1)) + (terms * over_across) @ weights
        by_points = np.zeros((self._L, len(xi)), dtype=complex)
        by_points[:, others] = residual[:, None] * over_across + terms * pull
        by_points[:, picked] = np.diag(by_own)
        by_couplings = own[:, None] * log_g.by_couplings[picked]
        by_couplings -= terms @ (weights[:, None] * log_g.by_couplings[others])
        return residual, by_points, by_couplings, own

    def at(self, x: Array) -> tuple[Array, Array]:
        """Return the residuals and their derivatives. Each row has a scale of its own."""
        anisotropy = self._couplings.anisotropy
        count = len(x)
        zetas = self._zetas(x)
        moving = zetas[:-2]
        factors, log_ratios, value_slopes = self._known_values(x)
        log_g = self._log_g(zetas)

        # A zero that is pinned to ζ = 1/Δ would say twice that it is. Its distance is taken from τ's second value.
        nearest = int(np.abs(moving * anisotropy - 1).argmin())
        zeta, its_zero = zetas[nearest], nearest % count
        is_pinned = self._picked[nearest] and abs(zeta * anisotropy - 1) < _PINNED
        if is_pinned:
            beside = zeta + 1 / anisotropy - 2 * anisotropy
            shifted = zeta - anisotropy
            log_distance = log_ratios[1] + np.log(factors[1, its_zero])
            log_g.last[nearest] = np.log(-zeta * beside / shifted) + log_distance
            log_g.last_by_xi[nearest] = (1 / zeta + 1 / beside - 1 / shifted) / (2 * shifted)

        residual, by_points, by_couplings, own = self._fusion((zetas - anisotropy) ** 2, log_g)
        xi_by_x = 2 * (moving - anisotropy) * moving**2 / (moving**2 - 1)
        by_zeros = (by_points[:, :-2] * xi_by_x).reshape(self._L, 2, count).sum(axis=1)
        slopes = np.hstack([by_zeros, by_couplings])
        if is_pinned:
            row = np.count_nonzero(self._picked[:nearest])
            by_other_zeros = np.where(np.arange(count) == its_zero, 0, 1 / factors[1])
            slopes[row] += own[row] * np.concatenate([by_other_zeros, value_slopes[1]])

        ratios = np.exp(log_ratios)
        residual = np.concatenate([residual, 1 - ratios])
        slopes = np.vstack([slopes, np.hstack([-1 / factors, -ratios[:, None] * value_slopes])])
        sizes = np.abs(slopes[:, :count]).max(axis=1)
        return residual / sizes, slopes / sizes[:, None]
