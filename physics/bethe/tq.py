"""The T-Q relation, which is the Bethe equations cleared of poles, as a linear system for Q.

    τ(w)·Q(Λ(w)) = Φ(w)·Q(Λ(σ(w))) + Φ(w̄)·Q(Λ(σ(w̄)))
    Φ(w) = w^(L-1-N)·σ(w)^N·U_F(w)·(1 + t - 2w̄)/(w - w̄)

Since Λ(σ(w)) = Λ(w)·w/σ(w), the right side takes Λ^k to Λ^k·A_k(Λ) with a polynomial A_k. So
Σ_k Q_k·Λ^k·(τ - A_k) = 0, a banded system with L + 3 more equations than unknowns. A state belongs to the
sector in which they all hold.
"""

from functools import cache

import numpy as np
from flint import acb_poly

from physics.bethe.fusion import tau_parts
from physics.bethe.sectors import Sector, boundary_polynomial, flip
from physics.models.point import Point
from physics.numerics.linear import null_vector, product
from physics.numerics.precision import Array, Number
from physics.numerics.tape import Program


def _column(polynomial: Number, length: int) -> list[Number]:
    return [polynomial[k].mid() for k in range(length)]


def inhomogeneous_strength(point: Point) -> Number:
    """Return c = (1 - t^L·e^-s)·(αβ·e^s - γδ/t), the factor of the term that the relation gains off the surfaces."""
    return point.parameters[-1] - point.alpha * point.beta * point.t**point.L - point.gamma * point.delta / point.t


def _right_side(point: Point, sector: Sector) -> list[Number]:
    """Return A_0 … A_N as polynomials in Λ."""
    L, N, t = point.L, sector.root_count, point.t
    w = energy = acb_poly([0, 1])
    # quotients[j] = (w^j - w̄^j)/(w - w̄), a polynomial in η = w + w̄
    eta = energy + 1 + t
    quotients: dict[int, Number] = {
        -2: eta * (-1 / (t * t)),
        -1: acb_poly([-1 / t]),
        0: acb_poly([0]),
        1: acb_poly([1]),
    }
    for j in range(1, L + 3):
        quotients[j + 1] = eta * quotients[j] - t * quotients[j - 1]
    common = boundary_polynomial(point, sector, w) * (w * (1 + t) - 2 * t)
    sides = []
    for k in range(N + 1):
        terms = (common * flip(t, w) ** (N - k)).coeffs()
        sides.append(sum(quotients[L - 2 - N + k + j] * term for j, term in enumerate(terms)))
    if sector.name == "inhomogeneous":
        # -(κ - αβ·t^L - γδ/t)·Q(0)·(1 + t - 2w)·(1 + t - 2w̄)
        sides[0] += (energy * 2 * (1 + t) + (1 - t) * (1 - t)) * inhomogeneous_strength(point)
    return sides


def tq_table(point: Point, sector: Sector) -> Array:
    """Return the coefficients in Λ of what each x_i adds to τ (L columns), then of τ - A_k at x = 0."""
    L, t = point.L, point.t
    energy = acb_poly([0, 1])
    known, factor = tau_parts(L, point.parameters, energy)
    basis = [factor * (energy + 1 + t) ** i for i in range(L + 1)]
    fixed = basis.pop() + known
    columns = basis + [fixed - side for side in _right_side(point, sector)]
    return np.array([_column(column, L + 3) for column in columns], dtype=object).T


def solve_tq(table: Array, x: Array, weights: Array | None = None) -> tuple[Array, Array]:
    """Return the coefficients of Q for one τ, and what is left over in each equation.

    The equations with the larger weights are the ones preferred for finding Q.
    """
    L = len(x)
    bands = table[:, L:] + product(table[:, :L], x[:, None])
    system = np.zeros((len(table) + bands.shape[1] - 1, bands.shape[1]), dtype=object)
    for k, band in enumerate(bands.T):
        system[k : k + len(band), k] = band
    coefficients = null_vector(system if weights is None else system * weights[:, None])
    return coefficients, product(system, coefficients[:, None])[:, 0]


@cache
def tq_program(L: int, N: int) -> Program:
    """Return `solve_tq` for many states: (x, weights) → (Q without its leading 1, the leftovers)."""

    def formula(table: Array, own: Array) -> list[Number]:
        coefficients, leftovers = solve_tq(table.reshape(L + 3, -1), own[:L], own[L:])
        return [*coefficients[:-1], *leftovers]

    return Program(formula, (L + 3) * (L + N + 1), 2 * L + N + 3)
