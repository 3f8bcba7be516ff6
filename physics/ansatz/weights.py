"""A state's weights l(C)·r(C)/Σ l·r, and the density and correlations in them.

W is far from normal, so Σ l·r may be smaller than its terms by many orders. Both vectors are therefore built at one
nudge, and are multiplied and summed before anything is rounded.
"""

from dataclasses import dataclass

import numpy as np

from physics.ansatz.eigenvectors import MOST_BITS, Builder, Recipe, algebraic
from physics.models.configurations import occupations
from physics.numerics.errors import UnsolvedError
from physics.numerics.linear import product
from physics.numerics.precision import (
    Array,
    log2,
    midpoints,
    real_if_possible,
    rounded,
    size,
    with_enough_bits,
    working_precision,
)
from physics.numerics.stepping import LostPathError

NO_WEIGHTS = (
    "This state has no density or correlations: Σ l·r vanishes, since its vectors merge with another state's, "
    "as at a Jordan block."
)

VANISHING_BITS = 4  # by so much Σ l·r falls from one nudge to the next, beside the vectors, if it is going to 0

_AGREEMENT = 1e-11  # between two nudges or two precisions
_SPARE_BITS = 4  # beyond a double's, of each weight as a share of their sum
_FAR_FROM_MERGING = 4  # bits. A simple state whose Σ l·r loses fewer is not moved by a nudge in any digit of a double.


@dataclass(frozen=True)
class Weighted:
    """What the weights give at one nudge.

    `log_left` is ln|l|. `lost_bits` is log2 of Σ|l·r|/|Σ l·r|, and `overlap_bits` that of |Σ l·r|/(max|l|·max|r|).
    Only the latter shows a Jordan block of a triangular W, where l·r has a single term.
    """

    density: Array
    correlations: Array
    log_left: Array
    lost_bits: float
    overlap_bits: float

    def agrees_with(self, other: "Weighted") -> bool:
        pairs = (self.density, other.density), (self.correlations, other.correlations)
        close = all(np.abs(own - others).max() < _AGREEMENT * np.abs(own).max(initial=1) for own, others in pairs)
        return close and abs(self.overlap_bits - other.overlap_bits) < VANISHING_BITS


def _from_vectors(left: Array, right: Array) -> Weighted:
    weights = left * right
    overlap = weights.sum().mid()
    weights = weights / overlap
    sites = occupations(len(weights).bit_length() - 1).astype(object)
    together = product(sites.T, weights[:, None] * sites)  # ⟨n_i·n_j⟩
    density = together.diagonal()
    correlations = together - np.outer(density, density)
    log_left = np.array([-np.inf if value == 0 else float(abs(value).log()) for value in left])
    return Weighted(
        real_if_possible(rounded(density)),
        real_if_possible(rounded(correlations)),
        log_left,
        lost_bits=log2(np.abs(weights).sum()),
        overlap_bits=log2(overlap) - log2(size(left)) - log2(size(right)),
    )


def _both_vectors(builder: Builder, depth: float, bits: int) -> tuple[list[Array], int]:
    """Return l and r at one nudge, with the least precision whose weights a higher one has borne out."""
    builder.series.at(depth)
    tried: list[tuple[Array, int]] = []  # the weights so far, each with its bits

    def attempt(bits: int) -> tuple[list[Array], float]:
        left, right = (builder.amplitudes(algebraic, depth, bits, side) for side in (True, False))
        if left is None or right is None:
            return [], np.inf
        left, right = midpoints(left), midpoints(right)
        weights = left * right
        # Rounding error may keep its shape as the precision rises, but not its size.
        change = log2(size(weights - tried[-1][0])) - log2(weights.sum()) if tried else np.inf
        tried.append((weights, bits))
        return [left, right], change + _SPARE_BITS

    vectors = with_enough_bits(attempt, max(bits, builder.least_bits(depth, left=True)), MOST_BITS, "The weights l·r")
    return vectors, tried[-2][1]


def weighted(recipe: Recipe, *, simple: bool) -> Weighted:
    """Return the limit of what the weights give, as the nudge shrinks. A `simple` state has its energy to itself."""
    builder = Builder(recipe)
    before, bits, falls = None, 0, 0
    for depth in recipe.path.depths:
        try:
            vectors, bits = _both_vectors(builder, depth, bits)
        except LostPathError:
            if recipe.path.winding:
                break
            continue
        with working_precision(2 * bits):
            now = _from_vectors(*vectors)
        if simple and not recipe.path.winding and now.lost_bits < _FAR_FROM_MERGING:
            return now
        if before is not None:
            if now.agrees_with(before):
                return now
            falls = falls + 1 if now.overlap_bits <= before.overlap_bits - VANISHING_BITS else 0
            if falls == 2:
                raise ValueError(NO_WEIGHTS)
        before = now
    raise UnsolvedError("The weights l·r did not settle as the nudge was made smaller.")
