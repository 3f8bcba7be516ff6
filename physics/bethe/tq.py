"""The T-Q relation, which is the Bethe equations cleared of poles, as a linear system for Q.

    τ(w)·Q(Λ(w)) = Φ(w)·Q(Λ(σ(w))) + Φ(w̄)·Q(Λ(σ(w̄)))
    Φ(w) = w^(L-1-N)·σ(w)^N·U_F(w)·(1 + t - 2w̄)/(w - w̄)

Since Λ(σ(w)) = Λ(w)·w/σ(w), the right side takes Λ^k to Λ^k·A_k(Λ) with a polynomial A_k. So
Σ_k Q_k·Λ^k·(τ - A_k) = 0, a banded system with L + 3 more equations than unknowns. A state belongs to the
sector in which they all hold. See docs/derivations.md, sections 2 and 4.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
from flint import acb_mat, acb_poly

from physics.bethe.fusion import tau_parts
from physics.bethe.sectors import Sector, boundary_polynomial, flip
from physics.models.point import Point
from physics.numerics.linear import null_vector, product
from physics.numerics.precision import Array, Number, objects
from physics.numerics.tape import Program


def _matrix(polynomials: Sequence[Number], length: int) -> Number:
    """Return a flint matrix with the first coefficients of a polynomial in each row."""
    matrix = acb_mat(len(polynomials), length)
    for row, polynomial in enumerate(polynomials):
        for column, value in enumerate(polynomial.coeffs()[:length]):
            matrix[row, column] = value
    return matrix


def inhomogeneous_strength(point: Point) -> Number:
    """Return c = (1 - t^L·e^-s)·(αβ·e^s - γδ/t), the factor of the term that the relation gains off the surfaces."""
    return point.parameters[-1] - point.alpha * point.beta * point.t**point.L - point.gamma * point.delta / point.t


def _right_side(point: Point, sector: Sector) -> Number:
    """Return the coefficients in Λ of A_0 … A_N, as the rows of a flint matrix."""
    L, N, t = point.L, sector.root_count, point.t
    w = energy = acb_poly([0, 1])
    # quotients[j + 2] = (w^j - w̄^j)/(w - w̄), a polynomial in η = w + w̄
    eta = energy + 1 + t
    quotients = [eta * (-1 / (t * t)), acb_poly([-1 / t]), acb_poly([0]), acb_poly([1])]
    for _ in range(L + 2):
        quotients.append(eta * quotients[-1] - t * quotients[-2])
    common = boundary_polynomial(point, sector, w) * (w * (1 + t) - 2 * t)
    flipped = flip(t, w)
    in_w = [common * (flipped ** (N - k)).left_shift(k) for k in range(N + 1)]
    sides = _matrix(in_w, N + 6) * _matrix(quotients[L - N :], L + 3)
    if sector.name == "inhomogeneous":
        # -(κ - αβ·t^L - γδ/t)·Q(0)·(1 + t - 2w)·(1 + t - 2w̄)
        sides[0, 0] += (1 - t) * (1 - t) * inhomogeneous_strength(point)
        sides[0, 1] += 2 * (1 + t) * inhomogeneous_strength(point)
    return sides


def tau_of(point: Point, sector: Sector, q: Sequence[Number]) -> Number:
    """Return τ as a polynomial in Λ, from the coefficients of Q: the relation's right side over Q."""
    rows = _right_side(point, sector).mid().tolist()
    right = sum((acb_poly(row).left_shift(k) * q[k] for k, row in enumerate(rows)), acb_poly([]))
    return right // acb_poly(list(q))


def _columns(rows: Number) -> Array:
    return objects(rows.mid().entries()).reshape(rows.nrows(), rows.ncols()).T


def tau_columns(point: Point) -> Array:
    """Return the coefficients in Λ of what each x_i adds to τ. All sectors share them."""
    energy = acb_poly([0, 1])
    eta = energy + 1 + point.t
    basis = [tau_parts(point.L, point.parameters, energy)[1]]
    for _ in range(point.L - 1):
        basis.append(basis[-1] * eta)
    return _columns(_matrix(basis, point.L + 3))


def sector_columns(point: Point, sector: Sector) -> Array:
    """Return the coefficients in Λ of each τ - A_k at x = 0."""
    energy = acb_poly([0, 1])
    known, factor = tau_parts(point.L, point.parameters, energy)
    fixed = _matrix([known + factor * (energy + 1 + point.t) ** point.L], point.L + 3)
    return _columns(acb_mat([[1]] * (sector.root_count + 1)) * fixed - _right_side(point, sector))


def tq_table(point: Point, sector: Sector) -> Array:
    """Return all that the T-Q relation needs of the model: the L `tau_columns`, and then the `sector_columns`."""
    return np.hstack([tau_columns(point), sector_columns(point, sector)])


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
