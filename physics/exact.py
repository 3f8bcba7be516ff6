"""The Markov matrix W or the Hamiltonian H, and its eigenvalues by brute force. W stands for either."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse
import scipy.sparse.linalg

from physics.errors import UnsolvedError
from physics.model import MAX_SPARSE_SITES, Model, require_size
from physics.numerics.precision import Array, Number
from physics.numerics.wide import generic_phases
from physics.point import Point
from physics.spins.chain import XXZ, is_hermitian

MAX_DENSE_SITES = 12
_LARGEST_GAIN = 1e140  # of one inverse iteration, so that the square of a vector is still a double
_JORDAN = 1e-8  # a residual well above the distance between energies that count as one
_FLOOR = 1e-4  # what a rate that is zero counts as in the balancing
_LOPSIDED = 1e-2  # the least h⁺/h⁻ in the balancing. Rounding over this must stay below a residual of 1e-13
MAX_FIELD = 300  # e^s and the balancing weights must fit in a double


def occupations(L: int) -> Array:
    """Return the 2^L configurations as rows of 0 and 1. Site 1 is the most significant bit."""
    return (np.arange(2**L)[:, None] >> np.arange(L - 1, -1, -1)) & 1


def index_of(sites: Array) -> int:
    """Return the place of a configuration among the `occupations`."""
    return int(sites @ 2 ** np.arange(len(sites))[::-1])


def over_occupied_sites(factors: list[Number]) -> Array:
    """Return, for each configuration, the product of its occupied sites' factors."""
    products = np.ones(1, dtype=object)
    for factor in reversed(factors):
        products = np.concatenate([products, products * factor])
    return products


def require_moderate_field(model: Model) -> None:
    """Refuse an s whose exponential does not fit in doubles."""
    if abs(model.s.real) > MAX_FIELD:
        raise ValueError(f"s must have a real part within ±{MAX_FIELD}, got {model.s:.6g}.")


def markov_matrix(model: Model) -> "scipy.sparse.csr_array[np.inexact]":
    """Return W, which acts on column vectors: W[to, from]. It is real wherever e^s is.

    >>> markov_matrix(Model(L=1, p=1, q=0, alpha=2, beta=3, gamma=0, delta=0)).toarray()
    array([[-2.,  3.],
           [ 2., -3.]])
    """
    require_size(model, MAX_SPARSE_SITES, "the Markov matrix")
    require_moderate_field(model)
    return model.p * generator(Point.of(model))


def generator(point: Point) -> "scipy.sparse.csr_array[np.inexact]":
    """Return W/p for a point in doubles."""
    L, z = point.L, point.fugacity
    first = 1 << (L - 1)
    # Each move is (the bits it flips, their value before, its rate, its counting weight).
    moves = [(first, 0, point.alpha, z), (first, first, point.gamma, 1 / z)]
    moves += [(1, 1, point.beta, 1), (1, 0, point.delta, 1)]
    for bit in range(L - 1):
        moves += [(3 << bit, 2 << bit, 1.0, 1), (3 << bit, 1 << bit, point.t, 1)]
    states = np.arange(2**L)
    rows, columns, values = [], [], []
    for bits, before, rate, weight in moves:
        sources = states[states & bits == before]
        rows += [sources ^ bits, sources]
        columns += [sources, sources]
        values += [np.full(len(sources), rate * weight), np.full(len(sources), -rate)]
    entries = (np.concatenate(values), (np.concatenate(rows), np.concatenate(columns)))
    return scipy.sparse.csr_array(entries, shape=(2**L, 2**L))


@dataclass(frozen=True, eq=False)
class Operator:
    """A sparse matrix, with the `bias` of its L + 1 bonds, as logarithms.

    At small q or large |s|, W is so far from normal that LAPACK gets no digit right. The similar matrix S⁻¹·W·S
    that has the bias spread evenly over the bonds is not.
    """

    plain: Any
    bias: Array

    @cached_property
    def _logs(self) -> Array:
        return np.asarray(occupations(len(self.bias) - 1) @ np.cumsum(self.bias - self.bias.mean())[:-1])

    @cached_property
    def scale(self) -> Array:
        """The diagonal of S."""
        return np.exp(self._logs)

    @cached_property
    def balanced(self) -> Any:
        """S⁻¹·W·S."""
        matrix = self.plain.tocoo()
        values = matrix.data * np.exp(self._logs[matrix.col] - self._logs[matrix.row])
        return scipy.sparse.csr_array((values, (matrix.row, matrix.col)), shape=matrix.shape)


def _floored(*rates: complex) -> list[float]:
    return [abs(rate) if abs(rate) > 1e-15 else _FLOOR for rate in rates]


def markov_operator(point: Point) -> Operator:
    """Return W/p for a point in doubles."""
    bulk = np.ones(point.L - 1)
    alpha, beta, gamma, delta, t = _floored(point.alpha, point.beta, point.gamma, point.delta, point.t)
    forward = np.log([alpha * abs(point.fugacity), *bulk, beta])
    backward = np.log([gamma / abs(point.fugacity), *(t * bulk), delta])
    bias = forward if forward.sum() >= backward.sum() else -backward
    for door, rates in ((0, (point.alpha, point.gamma)), (-1, (point.beta, point.delta))):
        if point.t and not any(rates):  # behind a shut door the chain is in equilibrium, and can be made symmetric
            bias = (forward - backward) / 2
            bias[door] -= bias.sum()
    return Operator(generator(point), bias)


def unit_of(model: Model | XXZ) -> float:
    """Return the scale of a model's energies: p, or |J|."""
    return abs(model.J) if isinstance(model, XXZ) else model.p


def has_real_levels(model: Model | XXZ) -> bool:
    """Return whether a model is a Hermitian spin chain."""
    return isinstance(model, XXZ) and is_hermitian(model)


@lru_cache(maxsize=2)
def operator_of(model: Model | XXZ) -> Operator:
    """Return W or H over its `unit_of`. The result is shared: do not change it."""
    if isinstance(model, Model):
        return markov_operator(Point.of(model))
    bias = np.zeros(model.L + 1)
    for door, way, (x, y, _) in ((0, 1, model.left), (-1, -1, model.right)):
        lowering, raising = _floored((x + 1j * y) / model.J, (x - 1j * y) / model.J)
        # The smaller is a difference of x and y, and balancing it further would only magnify their rounding.
        lowering, raising = max(lowering, _LOPSIDED * raising), max(raising, _LOPSIDED * lowering)
        bias[door] = way * np.log(lowering / raising) / 2
    return Operator(model.hamiltonian() / unit_of(model), bias)


def _dense(model: Model | XXZ) -> Array:
    require_size(model, MAX_DENSE_SITES, "exact diagonalisation")
    return np.asarray(unit_of(model) * operator_of(model).balanced.toarray())


def by_falling_real_part(values: Array, unit: float = 1.0, *last: Array) -> Array:
    """Return the order of falling real part, the upper one of a conjugate pair first, then by the `last` keys."""
    order = np.argsort(-values.real, kind="stable")
    ties = np.cumsum(~(np.diff(values.real[order], prepend=np.inf) > -1e-13 * unit))
    return np.asarray(
        order[np.lexsort((*(key[order] for key in reversed(last)), -(values.imag[order] / unit).round(11), ties))]
    )


def leading_first(model: Model | XXZ, values: Array, *last: Array) -> Array:
    """Return the order of a model's eigenvalues: a process's by falling real part, a spin chain's by rising."""
    return by_falling_real_part(-values.conj() if isinstance(model, XXZ) else values, unit_of(model), *last)


def eigenvalues(model: Model | XXZ) -> Array:
    """Return W's eigenvalues, the leading one first, from W alone."""
    values = (scipy.linalg.eigvalsh if has_real_levels(model) else scipy.linalg.eigvals)(_dense(model))
    return np.asarray(values[leading_first(model, values)])


def eigenvalue_errors(model: Model | XXZ, values: Array) -> Array:
    """Return how far LAPACK's rounding may have moved each of these eigenvalues.

    It is the distance to the nearest eigenvalue of W with its entries disturbed in the last digits.
    Unlike a condition number, that stays meaningful at a Jordan block.
    """
    matrix = _dense(model)
    noise = np.random.default_rng(0).standard_normal(matrix.shape)
    moved = scipy.linalg.eigvals(matrix + 1e-15 * np.abs(matrix).max() * noise, overwrite_a=True)
    return np.array([np.abs(moved - value).min() for value in values])


def with_unit_norm(vector: Array) -> Array:
    """Return the vector with unit norm and its largest entry positive (the first one, on a tie)."""
    moduli = np.abs(vector)
    largest = vector[np.argmax(moduli >= moduli.max() * (1 - 1e-9))]
    return np.asarray(vector / largest / np.linalg.norm(vector / largest))


def residual(model: Model | XXZ, energy: complex, vector: Array, left: bool = False) -> float:
    """Return ‖W·v - E·v‖/(‖W‖·‖v‖), the worse of the balanced and the plain basis. ‖W‖ is W's largest entry."""
    operator, worst = operator_of(model), 0.0
    balanced = vector * operator.scale if left else vector / operator.scale
    for matrix, v in ((operator.plain, vector), (operator.balanced, balanced)):
        v = v / np.abs(v).max()
        leftover = (matrix.T if left else matrix) @ v - energy / unit_of(model) * v
        worst = max(worst, float(np.linalg.norm(leftover) / np.linalg.norm(v) / (abs(matrix).max() or 1)))
    return worst


def _inverse_iteration(model: Model | XXZ, energy: complex, offset: float, left: bool) -> tuple[Any, Any]:
    """Return the balanced W/p less the energy, and its LU factors for a shift that is off by `offset` of its size."""
    matrix = operator_of(model).balanced
    identity: Any = scipy.sparse.eye_array(2**model.L)
    shifted = ((matrix.T if left else matrix) - energy / unit_of(model) * identity) / (abs(matrix).max() or 1)
    # At a Jordan block a pivot is a power of the offset. If that rounds to 0 or a solution overflows, shift further.
    while offset < 1:
        with suppress(RuntimeError):
            factors = scipy.sparse.linalg.splu((shifted - 1j * offset * identity).tocsc(), permc_spec="MMD_AT_PLUS_A")
            if np.abs(factors.solve(generic_phases(2**model.L))).max() < _LARGEST_GAIN:
                return shifted, factors
        offset *= 100
    raise UnsolvedError(f"W - E cannot be factorised at E = {energy}.")


def has_eigenvectors(model: Model | XXZ, energy: complex, count: int) -> bool:
    """Return whether an eigenvalue has so many independent eigenvectors, by inverse iteration on as many vectors.

    At a Jordan block some of them cannot be made to satisfy W·v = E·v. That shows with few, so start with few.
    """
    shifted, factors = _inverse_iteration(model, energy, _JORDAN / 100, left=False)
    for width in sorted({min(4**k, count) for k in range(1, 8)}):
        block = np.random.default_rng(0).standard_normal((2**model.L, width)) + 0j
        for _ in range(3):
            block = np.linalg.qr(factors.solve(block))[0]
        if not np.abs(shifted @ block).max() <= _JORDAN:
            return False
    return True


def eigenvector(model: Model | XXZ, energy: complex, left: bool = False, guess: Array | None = None) -> Array:
    """Return W's eigenvector for the eigenvalue nearest to `energy`, by inverse iteration.

    A degenerate eigenvalue has many; the result is then the one nearest to the guess.
    """
    scale, factors = operator_of(model).scale ** (-1 if left else 1), _inverse_iteration(model, energy, 1e-14, left)[1]
    v = np.random.default_rng(0).standard_normal(2**model.L) + 0j if guess is None else guess / scale
    # At a Jordan block a later iterate can be worse than an earlier one, so keep the best.
    iterates = []
    for _ in range(3):
        v = factors.solve(v / np.abs(v).max())
        iterates.append(with_unit_norm(v / np.abs(v).max() * scale))
    return min(iterates, key=lambda iterate: residual(model, energy, iterate, left))
