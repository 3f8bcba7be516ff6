"""The cumulants of the current, by expanding the T-Q relation about the steady state in powers of ε.

At order m, Σ_k Q_k^(m)·Λ^k·C_k - Λ^L·T^(m) = Σ_{0<i<m} T^(i)·Q^(m-i). The matrix on the left is Hessenberg and the same
for all m, so it is eliminated once. It loses about four bits for each site, and two precisions must agree.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from flint import arb, arb_poly

from physics.long.relation import Relation, carries_no_current, exact
from physics.models.checks import is_integer, require_size
from physics.models.process import Model, require_process
from physics.models.records import Record, Tabled
from physics.numerics.precision import GOOD_BITS, Array, Number, log2, with_enough_bits, working_precision

MAX_CUMULANT_SITES, MAX_ORDER = 500, 12
_VANISHING_BITS = 150  # a cumulant that is so much smaller than the largest is zero, as the odd ones in equilibrium
_BITS_PER_SITE, _MOST_BITS = 4, 60_000


def _energy_in_powers(relation: Relation, order: int) -> list[Number]:
    """Return the coefficients of E in powers of ε."""
    L = len(relation.columns)
    # Column k less a multiple of the one before starts at the order Λ^(k+1). It is kept with that divided out.
    reduced = [relation.columns[0].right_shift(1)]
    multiples = [arb(0)]
    for column in relation.columns[1:]:
        multiples.append((column[0].mid() / reduced[-1][0].mid()).mid())
        reduced.append((column - reduced[-1] * multiples[-1]).right_shift(1))
    qs = list[Number]()
    ts = list[Number]()
    for m in range(1, order + 1):
        source = arb_poly([-1] if m == 1 else []).left_shift(L)
        known = sum((t * q for t, q in zip(ts, reversed(qs), strict=True)), source)
        rest = known.right_shift(1)
        weights = []
        for column in reduced:
            weights.append((rest[0].mid() / column[0].mid()).mid())
            rest = (rest - column * weights[-1]).right_shift(1)
        for k in reversed(range(L - 1)):
            weights[k] -= multiples[k + 1] * weights[k + 1]
        qs.append(exact(arb_poly(weights)))
        ts.append(exact(-rest.left_shift(1) - (m == 1)))
    return [-q[L - 1] for q in qs]


def _at_working_precision(model: Model, order: int) -> list[Number]:
    relation = Relation(model)
    drive = arb_poly(relation.drive(arb(0), order))
    energy = arb_poly([])
    for coefficient in reversed(_energy_in_powers(relation, order)):
        energy = ((energy + coefficient) * drive).truncate(order + 1)
    return [energy[m].mid() * math.factorial(m) for m in range(1, order + 1)]


def _twice(model: Model, order: int, bits: int) -> tuple[Array, float]:
    """Return the cumulants, and log2 of their worst relative error as a second precision shows it."""
    rough = _at_working_precision(model, order)
    with working_precision(bits + 64):
        values = _at_working_precision(model, order)
        errors = np.array([log2(value - other) for value, other in zip(values, rough, strict=True)])
    sizes = np.array([log2(value) for value in values])
    scales = np.maximum(sizes, sizes.max() - _VANISHING_BITS + GOOD_BITS)
    known = errors < sizes - GOOD_BITS
    return np.where(known, list(map(float, values)), 0), float((errors - scales).max())


def cumulants(model: Model, order: int = 4) -> Array:
    """Return the cumulants of the current per unit time: E′(0), E″(0), …

    Parameters
    ----------
    model
        A process with L ≤ 500. Its s plays no part; `leading` gives E at other s.
    order
        How many, from 1 to 12.

    Returns
    -------
    numpy.ndarray
        The mean current, its variance, and the higher ones.

    Raises
    ------
    ValueError
        If the chain is too long.
    UnsolvedError
        If the digits run out.

    Examples
    --------
    >>> from physics import Model, cumulants
    >>> cumulants(Model(L=1, p=1, q=0, alpha=1, beta=1, gamma=0, delta=0)).tolist()
    [0.5, 0.25, 0.125, 0.0625]
    """
    require_process(model, "the cumulants", "A spin chain has no counting field.")
    require_size(model, MAX_CUMULANT_SITES, "the cumulants")
    if not is_integer(order) or not 1 <= order <= MAX_ORDER:
        raise ValueError(f"order must be a whole number from 1 to {MAX_ORDER}, got {order!r}.")
    if carries_no_current(model):
        return np.zeros(order)
    order = int(order)
    attempt = partial(_twice, model, max(order, 2))  # the variance never vanishes
    values = with_enough_bits(attempt, 256 + _BITS_PER_SITE * model.L, _MOST_BITS, "The cumulants")
    return model.p * values[:order]


@dataclass(frozen=True, eq=False)
class Cumulants(Tabled):
    """What `cumulants` returns, with its model, for the sake of its table."""

    model: Model
    values: Array
    _TABLES = ("cumulants",)

    def _rows(self, table: str) -> list[Record]:
        return [{"order": order, "cumulant": value} for order, value in enumerate(self.values.tolist(), 1)]


def gaussian_rate(first_two: Array, current: Array) -> Array:
    """Return the rate function that the current would have if its mean and its variance were all."""
    return np.asarray((current - first_two[0]) ** 2 / (2 * first_two[1]))
