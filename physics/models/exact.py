"""Eigenvalues and eigenvectors by brute force, to compare with. W stands for the Hamiltonian H too."""

from contextlib import suppress
from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse
import scipy.sparse.linalg

from physics.models.chain import XXZ
from physics.models.checks import require_size
from physics.models.matrices import largest_entry, operator_of
from physics.models.process import Model
from physics.numerics.errors import UnsolvedError
from physics.numerics.precision import Array
from physics.numerics.wide import generic_phases

MAX_DENSE_SITES = 12
_LARGEST_GAIN = 1e140  # of one inverse iteration, so that the square of a vector is still a double
_JORDAN = 1e-8  # a residual well above the distance between energies that count as one


def _dense(model: Model | XXZ) -> Array:
    require_size(model, MAX_DENSE_SITES, "exact diagonalisation")
    return np.asarray(model.unit * operator_of(model).balanced.toarray())


def by_falling_real_part(values: Array, unit: float = 1.0, *last: Array) -> Array:
    """Return the order of falling real part, the upper one of a conjugate pair first, then by the `last` keys."""
    order = np.argsort(-values.real, kind="stable")
    ties = np.cumsum(~(np.diff(values.real[order], prepend=np.inf) > -1e-13 * unit))
    return np.asarray(
        order[np.lexsort((*(key[order] for key in reversed(last)), -(values.imag[order] / unit).round(11), ties))]
    )


def leading_first(model: Model | XXZ, values: Array, *last: Array) -> Array:
    """Return the order of a model's eigenvalues: a process's by falling real part, a spin chain's by rising."""
    turned = values if model.leading_sign > 0 else -values.conj()
    return by_falling_real_part(turned, model.unit, *last)


def eigenvalues(model: Model | XXZ) -> Array:
    """Return W's eigenvalues, the leading one first, from W alone."""
    matrix = _dense(model)
    # NumPy lets other threads run only while it has over 500 values to find. Those of a blank matrix cost nothing.
    stack = np.array([matrix, 0 * matrix]) if 250 < len(matrix) <= 500 else matrix[None]
    values = np.linalg.eigvalsh(stack)[0] if model.has_real_levels else np.linalg.eigvals(stack)[0].astype(complex)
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
    operator = operator_of(model)
    worst = 0.0
    balanced = vector * operator.scale if left else vector / operator.scale
    for matrix, v in ((operator.plain, vector), (operator.balanced, balanced)):
        v = v / np.abs(v).max()
        leftover = (matrix.T if left else matrix) @ v - energy / model.unit * v
        worst = max(worst, float(np.linalg.norm(leftover) / np.linalg.norm(v) / (largest_entry(matrix) or 1)))
    return worst


def residual_by_entry(model: Model | XXZ, energy: complex, vector: Array, left: bool = False) -> float:
    """Return the largest entry of W·v - E·v, each over the sizes of its own terms. No rescaling of W changes it."""
    matrix = operator_of(model).plain.T if left else operator_of(model).plain
    own = energy / model.unit * vector
    terms = abs(matrix) @ np.abs(vector) + np.abs(own)
    return float((np.abs(matrix @ vector - own) / np.where(terms > 0, terms, 1)).max())


def _inverse_iteration(model: Model | XXZ, energy: complex, offset: float, left: bool) -> tuple[Any, Any]:
    """Return the balanced W/p less the energy, and its LU factors for a shift that is off by `offset` of its size."""
    matrix = operator_of(model).balanced
    identity: Any = scipy.sparse.eye_array(2**model.L, format="csr")
    shifted = ((matrix.T if left else matrix) - energy / model.unit * identity) / (largest_entry(matrix) or 1)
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
    # One site has no bond, and its whole W may be smaller than the distance between energies that count as one.
    smallness = min(largest_entry(operator_of(model).balanced), 1)
    for width in sorted({min(4**k, count) for k in range(1, 8)}):
        block = np.random.default_rng(0).standard_normal((2**model.L, width)) + 0j
        for _ in range(3):
            block = np.linalg.qr(factors.solve(block))[0]
        if not smallness * np.abs(shifted @ block).max() <= _JORDAN:
            return False
    return True


def eigenvector(model: Model | XXZ, energy: complex, left: bool = False, guess: Array | None = None) -> Array:
    """Return W's eigenvector for the eigenvalue nearest to `energy`, by inverse iteration.

    A degenerate eigenvalue has many; the result is then the one nearest to the guess.
    """
    scale = operator_of(model).scale ** (-1 if left else 1)
    factors = _inverse_iteration(model, energy, 1e-14, left)[1]
    v = np.random.default_rng(0).standard_normal(2**model.L) + 0j if guess is None else guess / scale
    # At a Jordan block a later iterate can be worse than an earlier one, so keep the best.
    iterates = []
    for _ in range(3):
        v = factors.solve(v / np.abs(v).max())
        iterates.append(with_unit_norm(v / np.abs(v).max() * scale))
    return min(iterates, key=lambda iterate: residual(model, energy, iterate, left))
