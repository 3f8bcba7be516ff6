"""The Markov matrix W, and its eigenvalues by brute force."""

from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse
import scipy.sparse.linalg

from physics.errors import UnsolvedError
from physics.model import Model, require_size
from physics.numerics.precision import Array
from physics.numerics.wide import generic_phases
from physics.point import Point

MAX_SPARSE_SITES = 20
MAX_DENSE_SITES = 12
_LARGEST_GAIN = 1e140  # of one inverse iteration, so that the square of a vector is still a double
_JORDAN = 1e-8  # a residual well above the distance between energies that count as one
MAX_FIELD = 300  # e^s and the balancing weights must fit in a double


def occupations(L: int) -> Array:
    """Return the 2^L configurations as rows of 0 and 1. Site 1 is the most significant bit."""
    return (np.arange(2**L)[:, None] >> np.arange(L - 1, -1, -1)) & 1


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


@lru_cache(maxsize=2)
def generator(point: Point) -> "scipy.sparse.csr_array[np.inexact]":
    """Return W/p for a point in doubles. The result is shared: do not change it."""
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


def log_balancing(point: Point) -> Array:
    """Return the logarithm of the diagonal of S, such that S⁻¹·W·S has its bias spread evenly over the bonds.

    Without it W is so far from normal at small q or large |s| that LAPACK gets no digit right.
    """
    floor, bulk = 1e-4, np.ones(point.L - 1)
    alpha, beta, gamma, delta, t = (
        abs(rate) if abs(rate) > 1e-15 else floor
        for rate in (point.alpha, point.beta, point.gamma, point.delta, point.t)
    )
    forward = np.log([alpha * abs(point.fugacity), *bulk, beta])
    backward = np.log([gamma / abs(point.fugacity), *(t * bulk), delta])
    bias = forward if forward.sum() >= backward.sum() else -backward
    for door, rates in ((0, (point.alpha, point.gamma)), (-1, (point.beta, point.delta))):
        if point.t and not any(rates):  # behind a shut door the chain is in equilibrium, and can be made symmetric
            bias = (forward - backward) / 2
            bias[door] -= bias.sum()
    return np.asarray(occupations(point.L) @ np.cumsum(bias - bias.mean())[:-1].astype(float))


def balancing(point: Point) -> Array:
    """Return the diagonal of S."""
    return np.exp(log_balancing(point))


@lru_cache(maxsize=2)
def balanced(point: Point) -> "scipy.sparse.csr_array[np.inexact]":
    """Return S⁻¹·W·S/p. The result is shared: do not change it."""
    logs, matrix = log_balancing(point), generator(point).tocoo()
    values = matrix.data * np.exp(logs[matrix.col] - logs[matrix.row])
    return scipy.sparse.csr_array((values, (matrix.row, matrix.col)), shape=matrix.shape)


def _dense(model: Model) -> Array:
    require_size(model, MAX_DENSE_SITES, "exact diagonalisation")
    return np.asarray(model.p * balanced(Point.of(model)).toarray())


def by_falling_real_part(values: Array, unit: float = 1.0, *last: Array) -> Array:
    """Return the order of falling real part, the upper one of a conjugate pair first, then by the `last` keys."""
    order = np.argsort(-values.real, kind="stable")
    ties = np.cumsum(~(np.diff(values.real[order], prepend=np.inf) > -1e-13 * unit))
    return np.asarray(
        order[np.lexsort((*(key[order] for key in reversed(last)), -(values.imag[order] / unit).round(11), ties))]
    )


def eigenvalues(model: Model) -> Array:
    """Return W's eigenvalues by falling real part, from W alone."""
    values = scipy.linalg.eigvals(_dense(model), overwrite_a=True)
    return np.asarray(values[by_falling_real_part(values, model.p)])


def eigenvalue_errors(model: Model, values: Array) -> Array:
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


def residual(model: Model, energy: complex, vector: Array, left: bool = False) -> float:
    """Return ‖W·v - E·v‖/(‖W‖·‖v‖), the worse of the balanced and the plain basis. ‖W‖ is W's largest entry."""
    point = Point.of(model)
    scale = balancing(point)
    worst = 0.0
    for matrix, v in ((generator(point), vector), (balanced(point), vector * scale if left else vector / scale)):
        v = v / np.abs(v).max()
        leftover = (matrix.T if left else matrix) @ v - energy / model.p * v
        worst = max(worst, float(np.linalg.norm(leftover) / np.linalg.norm(v) / (abs(matrix).max() or 1)))
    return worst


def _inverse_iteration(model: Model, energy: complex, offset: float, left: bool) -> tuple[Any, Any]:
    """Return the balanced W/p less the energy, and its LU factors for a shift that is off by `offset` of its size."""
    matrix = balanced(Point.of(model))
    identity: Any = scipy.sparse.eye_array(2**model.L)
    shifted = ((matrix.T if left else matrix) - energy / model.p * identity) / (abs(matrix).max() or 1)
    # At a Jordan block a pivot is a power of the offset. If that rounds to 0 or a solution overflows, shift further.
    while offset < 1:
        with suppress(RuntimeError):
            factors = scipy.sparse.linalg.splu((shifted - 1j * offset * identity).tocsc(), permc_spec="MMD_AT_PLUS_A")
            if np.abs(factors.solve(generic_phases(2**model.L))).max() < _LARGEST_GAIN:
                return shifted, factors
        offset *= 100
    raise UnsolvedError(f"W - E cannot be factorised at E = {energy}.")


def has_eigenvectors(model: Model, energy: complex, count: int) -> bool:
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


def eigenvector(model: Model, energy: complex, left: bool = False, guess: Array | None = None) -> Array:
    """Return W's eigenvector for the eigenvalue nearest to `energy`, by inverse iteration.

    A degenerate eigenvalue has many; the result is then the one nearest to the guess.
    """
    point = Point.of(model)
    scale, factors = balancing(point) ** (-1 if left else 1), _inverse_iteration(model, energy, 1e-14, left)[1]
    v = np.random.default_rng(0).standard_normal(2**model.L) + 0j if guess is None else guess / scale
    # At a Jordan block a later iterate can be worse than an earlier one, so keep the best.
    iterates = []
    for _ in range(3):
        v = factors.solve(v / np.abs(v).max())
        iterates.append(with_unit_norm(v / np.abs(v).max() * scale))
    return min(iterates, key=lambda iterate: residual(model, energy, iterate, left))
