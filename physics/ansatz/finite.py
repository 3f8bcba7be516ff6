"""Finite matrices D and E for the Ansatz's algebra (the paper's Appendix C)."""

import cmath
from dataclasses import dataclass
from itertools import product

import numpy as np

from physics.constraints import ON_SURFACE, c_star
from physics.exact import require_moderate_field
from physics.model import MAX_SPARSE_SITES, Model, require_size
from physics.numerics.precision import Array, as_meant

MAX_DIMENSION = 32


@dataclass(frozen=True, eq=False)
class Representation:
    """Matrices and vectors that satisfy, with u = e^-s and [u] = (1 - u)/(q - p),

        q·E·D - p·D·E = D + E
        (β·D - δ·E + 1)·right = 0
        left·(α·e^s·(E - [u]) - γ·(u·D + [u]) + 1) = 0

    At s = 0 they give the steady state: a configuration's weight is left·Π (D if occupied, else E)·right.
    """

    model: Model
    D: Array
    E: Array
    left: Array
    right: Array

    @property
    def dimension(self) -> int:
        """The size N of the matrices."""
        return len(self.D)

    def residual(self) -> float:
        """Return the largest relative error in the three relations."""
        m, D, E = self.model, self.D, self.E
        on_left, on_right = _boundary_matrices(m, D, E)
        scale = max(np.abs(D).max(), np.abs(E).max()) * m.p
        bulk = np.abs(m.q * E @ D - m.p * D @ E - D - E).max() * m.p / scale**2
        ends = [np.abs(self.left @ on_left).max(), np.abs(on_right @ self.right).max()]
        return float(max(bulk, ends[0] / max(np.abs(on_left).max(), 1), ends[1] / max(np.abs(on_right).max(), 1)))

    def probabilities(self) -> Array:
        """Return the steady state of the model's L sites from the matrices."""
        require_size(self.model, MAX_SPARSE_SITES, "the 2^L probabilities")
        if self.model.s != 0:
            raise ValueError(f"s must be 0 for a steady state, got {self.model.s:.6g}.")
        kets = self.right[:, None]
        for _ in range(self.model.L):
            kets = np.hstack([self.E @ kets, self.D @ kets])
        weights = self.left @ kets
        return np.asarray(weights / weights.sum())


def _boundary_matrices(m: Model, D: Array, E: Array) -> tuple[Array, Array]:
    one, u = np.eye(len(D)), np.exp(-m.s)
    bracket = (1 - u) / (m.q - m.p) * one
    return m.alpha / u * (E - bracket) - m.gamma * (u * D + bracket) + one, m.beta * D - m.delta * E + one


def _chain(diagonal: Array, beside: Array) -> Array:
    """Return the null vector of a lower bidiagonal matrix whose first entry is zero."""
    vector = np.cumprod([1, *(-beside / diagonal[1:])])
    return np.asarray(np.real_if_close(vector / np.abs(vector).max()))


def finite_representation(model: Model) -> Representation | None:
    """Return the smallest finite representation, or None if there is none up to size 32.

    One of size N exists where c*_±(α,γ)·c*_±(β,δ) = e^s·(p/q)^(N-1), which is Table 2 with n = N - 1.

    >>> finite_representation(Model(L=5, p=1, q=0, alpha=0.25, beta=0.75, gamma=0, delta=0)).dimension
    1
    """
    m, t = model, model.q / model.p
    require_moderate_field(m)
    drift, pairs = as_meant(m.p) - as_meant(m.q), []
    for left, right in product((1, -1), repeat=2) if drift else ():  # D and E are infinite at q = p
        try:
            pairs.append(
                (
                    c_star(left, as_meant(m.alpha), as_meant(m.gamma), drift),
                    c_star(right, as_meant(m.beta), as_meant(m.delta), drift),
                )
            )
        except ZeroDivisionError:
            continue
    for N, (c, a) in product(range(1, MAX_DIMENSION + 1), pairs):
        if abs(c * a * t ** (N - 1) / cmath.exp(m.s) - 1) < ON_SURFACE:
            ladder = float(a) * t ** np.arange(N)
            D, E = np.diag(1 + ladder) / (m.q - m.p), (np.diag(1 + 1 / ladder) + np.eye(N, k=-1)) / (m.q - m.p)
            on_left, on_right = _boundary_matrices(m, D, E)
            bra = _chain(np.diag(on_left)[::-1], np.diag(on_left, -1)[::-1])[::-1]
            return Representation(m, D, E, bra, _chain(np.diag(on_right), np.diag(on_right, -1)))
    return None
