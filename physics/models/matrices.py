"""The Markov matrix W or the Hamiltonian H, plain and balanced. W stands for either."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import scipy.sparse

from physics.models.chain import XXZ
from physics.models.checks import MAX_SPARSE_SITES, require_size
from physics.models.configurations import occupations
from physics.models.point import Point
from physics.models.process import Model, require_process
from physics.numerics.precision import Array

_FLOOR = 1e-4  # what a rate that is zero counts as in the balancing
_LOPSIDED = 1e-2  # the least h⁺/h⁻ in the balancing. Rounding over this must stay below a residual of 1e-13
MAX_FIELD = 300  # e^s and the balancing weights must fit in a double


def require_moderate_field(model: Model) -> None:
    """Refuse an s whose exponential does not fit in doubles."""
    if abs(model.s.real) > MAX_FIELD:
        raise ValueError(f"s must have a real part within ±{MAX_FIELD}, got {model.s:.6g}.")


def markov_matrix(model: Model) -> "scipy.sparse.csr_array[np.inexact]":
    """Return the matrix W of a process. `Model` writes it out.

    Parameters
    ----------
    model
        A process with L ≤ 20 and |Re s| ≤ 300. A spin chain's matrix is `XXZ.hamiltonian`.

    Returns
    -------
    scipy.sparse.csr_array
        W[to, from], real wherever e^s is. In an index, site 1 is the most significant bit.

    Examples
    --------
    >>> from physics import Model, markov_matrix
    >>> markov_matrix(Model(L=2, p=1, q=0, alpha=1, beta=1, gamma=0, delta=0)).diagonal()
    array([-1., -2., -1., -1.])
    """
    require_process(model, "the Markov matrix", "A spin chain's matrix is chain.hamiltonian().")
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
        matrix = self.plain
        values = matrix.data * np.exp(self._logs[matrix.indices] - np.repeat(self._logs, np.diff(matrix.indptr)))
        return scipy.sparse.csr_array((values, matrix.indices, matrix.indptr), shape=matrix.shape)


def largest_entry(matrix: Any) -> float:
    """Return the size of a sparse matrix's largest entry."""
    return float(np.abs(matrix.data).max(initial=0))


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


@lru_cache(maxsize=2)
def operator_of(model: Model | XXZ) -> Operator:
    """Return W or H over its `unit`. The result is shared: do not change it."""
    if isinstance(model, Model):
        return markov_operator(Point.of(model))
    bias = np.zeros(model.L + 1)
    for door, way, (x, y, _) in ((0, 1, model.left), (-1, -1, model.right)):
        lowering, raising = _floored((x + 1j * y) / model.J, (x - 1j * y) / model.J)
        # The smaller is a difference of x and y, and balancing it further would only magnify their rounding.
        lowering, raising = max(lowering, _LOPSIDED * raising), max(raising, _LOPSIDED * lowering)
        bias[door] = way * np.log(lowering / raising) / 2
    return Operator(model.hamiltonian() / model.unit, bias)
