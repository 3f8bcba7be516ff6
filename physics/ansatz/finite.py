"""Finite matrices D and E for the Ansatz's algebra (the paper's Appendix C)."""

from dataclasses import dataclass, field
from itertools import product

import numpy as np
from flint import acb, acb_mat

from physics.models.checks import MAX_SPARSE_SITES, require_size
from physics.models.constraints import ON_SURFACE, c_star
from physics.models.matrices import require_moderate_field
from physics.models.process import BOUNDARY_RATES, Model, require_process
from physics.models.records import Record, Tabled, complex_columns
from physics.numerics.errors import UnsolvedError
from physics.numerics.precision import (
    Array,
    Number,
    as_meant,
    objects,
    precise,
    rounded,
    scaled,
    widest_ball,
    with_enough_bits,
    working_precision,
)

MAX_DIMENSION = 32
_FIRST_BITS, _MOST_BITS = 256, 2**16  # the entries span q^N, and the weights cancel some power of that


@dataclass(frozen=True, eq=False)
class Representation(Tabled):
    """Finite matrices for the matrix Ansatz. `finite_representation` returns them.

    With u = e^-s and [u] = (1 - u)/(q - p), they satisfy

        q·E·D - p·D·E = D + E
        (β·D - δ·E + 1)·right = 0
        left·(α·e^s·(E - [u]) - γ·(u·D + [u]) + 1) = 0

    At s = 0 they give the steady state: a configuration's weight is left·Π (D if occupied, else E)·right.

    Attributes
    ----------
    model
        The process.
    D, E
        The matrices of an occupied and of an empty site.
    left, right
        The two boundary vectors.

    Examples
    --------
    >>> from physics import Model, finite_representation
    >>> model = Model(L=2, p=1, q=0, alpha=0.25, beta=0.75, gamma=0, delta=0)
    >>> finite_representation(model).probabilities().round(4).tolist()
    [0.5625, 0.1875, 0.1875, 0.0625]
    """

    model: Model
    D: Array
    E: Array
    left: Array
    right: Array
    _sign: int = field(default=1, repr=False)  # of the right door's c*, from which the matrices are made
    _TABLES = ("matrices",)

    def _rows(self, table: str) -> list[Record]:
        matrices = {"D": self.D, "E": self.E, "left": self.left[None], "right": self.right[:, None]}
        return [
            {"matrix": name, "row": i + 1, "column": j + 1, **complex_columns("entry", value)}
            for name, matrix in matrices.items()
            for (i, j), value in np.ndenumerate(matrix)
        ]

    @property
    def dimension(self) -> int:
        """The size N of the matrices."""
        return len(self.D)

    def residual(self) -> float:
        """Return the largest error in the three relations, each beside the largest of its own terms."""
        m, D, E = self.model, self.D, self.E
        one = np.eye(self.dimension)
        u = np.exp(-m.s)
        bracket = -np.expm1(-m.s) / (m.q - m.p) * one
        on_left = [m.alpha / u * E, -m.alpha / u * bracket, -m.gamma * u * D, -m.gamma * bracket, one]
        on_right = [m.beta * D, -m.delta * E, one]
        relations = (
            [m.q * E @ D, -m.p * D @ E, -D, -E],
            [self.left @ term for term in on_left],
            [term @ self.right for term in on_right],
        )
        return float(max(np.abs(np.sum(terms, axis=0)).max() / np.abs(terms).max() for terms in relations))

    def probabilities(self) -> Array:
        """Return the steady state of the model's L sites from the matrices.

        The weights may cancel every digit of a double, so the matrices are made again in as many bits as it takes.
        """
        require_size(self.model, MAX_SPARSE_SITES, "the 2^L probabilities")
        if self.model.s != 0:
            raise ValueError(f"s must be 0 for a steady state, got {self.model.s:.6g}.")

        def attempt(_: int) -> tuple[list[Number], float]:
            values = _probabilities(self.model.L, *_matrices(self.model, self._sign, self.dimension))
            return values, widest_ball(values)

        try:
            probabilities = with_enough_bits(attempt, _FIRST_BITS, _MOST_BITS, "The weights")
        except UnsolvedError:
            raise UnsolvedError(
                f"These matrices give every configuration of L = {self.model.L} sites the weight 0. Use steady_state."
            ) from None
        return np.asarray(np.maximum(rounded(probabilities).real, 0))


def _probabilities(L: int, D: Array, E: Array, left: Array, right: Array) -> list[Number]:
    """Go in from both ends, so that only the last product has 2^L entries."""
    bras, kets = left[None], right[:, None]
    for _ in range(L // 2):
        bras = np.stack([bras @ E, bras @ D], axis=1).reshape(-1, len(D))
    for _ in range(L - L // 2):
        kets = np.hstack([E @ kets, D @ kets])
    total = bras.sum(axis=0) @ kets.sum(axis=1)
    return list((acb_mat((bras / total).tolist()) * acb_mat(kets.tolist())).entries())


def _rates(model: Model) -> list[Number]:
    """Return p, q, α, β, γ and δ in flint."""
    return [precise(as_meant(getattr(model, name))) for name in ("p", "q", *BOUNDARY_RATES)]


def _null_vector(diagonal: Array, beside: Number) -> Array:
    """Return the null vector of a lower bidiagonal matrix whose first entry is zero."""
    return np.cumprod(objects([acb(1), *(-beside / entry for entry in diagonal[1:])]))


def _matrices(model: Model, sign: int, N: int) -> tuple[Array, Array, Array, Array]:
    """Return D, E and the left and right vectors in flint.

    On the diagonal, a door's relation is the quadratic whose zeros are its c*. That is written with its one zero as a
    factor, so the matrices are exact for a chain on the surface, though the model's rates are rounded.
    """
    p, q, alpha, beta, gamma, delta = _rates(model)
    a = c_star(sign, beta, delta, p - q)
    fugacity = acb(model.s).exp()
    diagonal = objects(a * (q / p) ** k for k in range(N))
    D = np.diag(1 + diagonal) / (q - p)
    E = (np.diag(1 + 1 / diagonal) + np.eye(N, k=-1, dtype=int)) / (q - p)
    on_right = objects((x - a) * (beta * x + delta / a) / x for x in diagonal)
    from_the_end = objects(fugacity / x for x in diagonal[::-1])
    c = from_the_end[0]
    on_left = objects((y - c) * (alpha * y + gamma / c) / y for y in from_the_end)
    return D, E, _null_vector(on_left, alpha * fugacity)[::-1], _null_vector(on_right, -delta)


def _smallest(model: Model) -> tuple[int, int] | None:
    """Return the sign of the right door's c* and the size N, for the first of Table 2's surfaces that holds."""
    p, q, alpha, beta, gamma, delta = _rates(model)
    for N, left, right in product(range(1, MAX_DIMENSION + 1), (1, -1), (1, -1)):
        c = c_star(left, alpha, gamma, p - q)
        a = c_star(right, beta, delta, p - q)
        offset = c * a * (q / p) ** (N - 1) / acb(model.s).exp() - 1
        # With a weak bias c* is near to -1 whatever the rates are, and only 1 + c* tells them apart.
        if abs(offset) < ON_SURFACE and abs(offset * c) < ON_SURFACE * abs(1 + c):
            return right, N
    return None


def finite_representation(model: Model) -> Representation | None:
    """Return the smallest finite matrices D and E of a process, if it has any.

    Those of size N exist where c*_±(α,γ)·c*_±(β,δ) = e^s·(p/q)^(N-1), which is a starred surface with n = N - 1.

    Parameters
    ----------
    model
        A process of any length.

    Returns
    -------
    Representation or None
        None if there are none up to size 32, as at q = p.

    Examples
    --------
    >>> from physics import Model, finite_representation
    >>> model = Model(L=2, p=1, q=0, alpha=0.25, beta=0.75, gamma=0, delta=0)
    >>> finite_representation(model).dimension
    1
    """
    require_process(model, "the matrices D and E", "For a spin chain's own matrix, call chain.hamiltonian().")
    require_moderate_field(model)
    if as_meant(model.p) == as_meant(model.q):  # D and E are infinite
        return None
    with working_precision(_FIRST_BITS):
        if (found := _smallest(model)) is None:
            return None
        sign, N = found
        D, E, left, right = _matrices(model, sign, N)
        left = np.real_if_close(scaled(left))
        right = np.real_if_close(scaled(right))
        return Representation(model, rounded(D).real, rounded(E).real, left, right, _sign=sign)
