"""The zeros of monic polynomials. Coefficients run from the constant term up."""

from collections.abc import Callable
from functools import cache
from itertools import pairwise

import numpy as np
from flint import acb, acb_poly, ctx

from physics.numerics.precision import Array, Number, log2, objects, rounded
from physics.numerics.tape import Program, rough_inverse
from physics.numerics.threads import Progress, allowed_threads, in_threads
from physics.numerics.wide import NOTHING, with_limbs

_MOST_ITERATIONS = 300  # at a multiple zero Weierstrass's iteration gains only a fraction of a bit each time
_WORTH_A_THREAD = 5000  # entries of companion matrices
_SETTLED = 1e-13
_WORTH_A_TAPE = 60  # zeros. LAPACK is quicker for fewer.
_ROUNDS_ON_A_TAPE, _TAPES_OF_ROUNDS = 9, 2
_ROUGHLY_SETTLED = 1e-9  # the next move would be about the cube of this
_ABERTH_STEPS, _ABERTH_SETTLED = 100, 1e-11


def coefficients_from_roots(roots: Array) -> Array:
    """Return the monic polynomial of each row of roots."""
    coefficients = np.zeros((len(roots), roots.shape[1] + 1), dtype=complex)
    coefficients[:, 0] = 1
    for root in roots.T:
        coefficients = np.roll(coefficients, 1, axis=1) - root[:, None] * coefficients
    return coefficients


def _companion_roots(monic: Array) -> Array:
    """Return the zeros of each row of coefficients, whose leading 1 is left out."""
    count, degree = monic.shape
    companion = np.zeros((count, degree, degree), dtype=monic.dtype)
    companion[:, 0] = -monic[:, ::-1]
    companion[:, 1:, :-1] = np.eye(degree - 1)
    roots = np.empty((count, degree), dtype=complex)

    def share(own: slice, _: Progress) -> None:
        roots[own] = np.linalg.eigvals(companion[own])

    in_threads(share, allowed_threads() if companion.size > _WORTH_A_THREAD else 1, lambda _: None)
    return roots


@cache
def _aberth(degree: int) -> Program:
    """Return some rounds of Aberth's iteration: (coefficients, zeros) → (the last round's moves, zeros)."""

    def formula(_: Array, own: Array) -> list[Number]:
        roots = list(own[degree:])
        for _round in range(_ROUNDS_ON_A_TAPE):
            moves = []
            for j, root in enumerate(roots):
                value, slope = root + own[degree - 1], 1
                for coefficient in own[: degree - 1][::-1]:
                    slope = value + slope * root
                    value = coefficient + value * root
                repulsion = sum(rough_inverse(root - other) for other in roots[:j] + roots[j + 1 :])
                moves.append(value * rough_inverse(slope - value * repulsion))
                roots[j] = root - moves[-1]
        return [*moves, *roots]

    return Program(formula, 0, 2 * degree)


def _rough_roots(monic: Array) -> Array:
    """Return what `_companion_roots` does. Simple zeros of like size are found several times as quickly."""
    count, degree = monic.shape
    roots = np.abs(monic[:, :1]) ** (1 / degree) * np.exp(1j * (2 * np.pi * np.arange(degree) / degree + 0.7))
    rows = np.arange(count)
    for _ in range(_TAPES_OF_ROUNDS if count * degree > _WORTH_A_TAPE and degree > 1 else 0):
        moves, roots[rows] = np.hsplit(_aberth(degree)(NOTHING, np.hstack([monic[rows], roots[rows]])[None], 1)[0], 2)
        rows = rows[~(np.abs(moves) < _ROUGHLY_SETTLED * np.abs(roots[rows])).all(axis=1)]
        if not len(rows):
            return np.asarray(roots)
    roots[rows] = _companion_roots(monic[rows])
    return np.asarray(roots)


@cache
def _horner(degree: int) -> Program:
    def formula(_: Array, own: Array) -> list[Number]:
        values = np.ones(degree, dtype=object)
        for coefficient in own[:degree][::-1]:
            values = np.add(values * own[degree:], coefficient)
        return list(values)

    return Program(formula, 0, 2 * degree)


def _evaluate(monic: Array, roots: Array) -> Array:
    inputs = np.concatenate([monic, with_limbs(roots[None], len(monic))], axis=2)
    return np.asarray(_horner(roots.shape[1])(NOTHING, inputs, len(monic))[0])


def _weierstrass_steps(monic: Array, roots: Array) -> Array:
    gaps = roots[:, :, None] - roots[:, None, :] + np.eye(roots.shape[1])
    return np.asarray(_finite(_evaluate(monic, roots) / gaps.prod(axis=2)))


def _finite(values: Array) -> Array:
    return np.where(np.isfinite(values), values, 0)


def wide_roots(monic: Array, rival: Array) -> tuple[Array, Array]:
    """Return the zeros of wide polynomials in doubles, and how far each may be from a rival polynomial's zero."""
    count, degree = monic.shape[1:]
    if degree == 0:
        return np.empty((count, 0), dtype=complex), np.empty((count, 0))
    roots = _rough_roots(_finite(monic[0]))
    rows = np.arange(count)
    roots *= 1 + 1e-14 * np.exp(2.4j * np.arange(degree))  # equal guesses would never part
    for _ in range(_MOST_ITERATIONS):  # Weierstrass's iteration, which keeps the sum of the roots exact
        steps = _weierstrass_steps(monic[:, rows], roots[rows])
        roots[rows] -= steps
        rows = rows[(np.abs(steps) > _SETTLED * np.maximum(np.abs(roots[rows]), 1)).any(axis=1)]
        if not len(rows):
            break
    # A value δ of the polynomial moves a zero by the r with Π max(r, distance to each zero) = δ. That holds
    # in a cluster too, where δ over the slope does not.
    both = _evaluate(np.hstack([monic, with_limbs(rival, len(monic))[: len(monic)]]), np.vstack([roots, roots]))
    value = np.maximum(np.abs(both[:count]), np.abs(both[count:]))
    distances = np.sort(np.abs(roots[:, :, None] - roots[:, None, :]), axis=2)[:, :, :0:-1]
    outer = np.concatenate([np.ones((count, degree, 1)), distances], axis=2).cumprod(axis=2)
    return roots, np.fmin.reduce((value[:, :, None] / outer) ** (1 / np.arange(degree, 0, -1)), axis=2)


def remainders(monic: Array, roots: Array) -> Array:
    """Return what rounding has taken from the simple zeros of wide polynomials: their second limbs."""
    return np.asarray(-_weierstrass_steps(monic, roots)) if roots.size else roots.copy()


def _first_guesses(coefficients: Array) -> list[Number]:
    """Guess zeros that may differ by thousands of orders of magnitude, one scale of Newton's polygon at a time."""
    heights = [max(log2(value), -1e7) for value in coefficients]
    hull: list[int] = []

    def slope(i: int, j: int) -> float:
        return (heights[j] - heights[i]) / (j - i)

    for k in range(len(heights)):
        while len(hull) > 1 and slope(hull[-2], hull[-1]) <= slope(hull[-1], k):
            hull.pop()
        hull.append(k)
    corners = [b for a, b, c in zip(hull, hull[1:], hull[2:], strict=False) if slope(a, b) - slope(b, c) > 16]
    guesses = []
    for low, high in pairwise([0, *corners, hull[-1]]):
        scale = acb(2) ** round(-slope(low, high))
        monic = rounded([coefficients[k] / coefficients[high] * scale ** (k - high) for k in range(low, high)])
        spread = 1e-12 * np.exp(2.4j * np.arange(high - low))  # equal guesses would never part
        guesses += [scale * root for root in (_companion_roots(monic[None])[0] + spread).tolist()]
    return guesses


def precise_roots(coefficients: Array, bits: float, floor: float = -np.inf) -> Array | None:
    """Return the zeros of a flint polynomial, or None if they do not settle.

    The iteration stops once no zero moves by more than 2^-bits of itself, or by more than 2^floor.
    """
    if len(coefficients) == 1:
        return objects([])
    if not all(acb(value).is_finite() for value in coefficients):
        return None
    polynomial = acb_poly(list(coefficients))
    roots = _first_guesses(objects(map(acb, coefficients)))
    for _ in range(ctx.prec // 2):
        settled = True
        for j, root in enumerate(roots):
            gaps = acb(1)
            for other in roots[:j] + roots[j + 1 :]:
                gaps *= root - other
            step = (polynomial(root).mid() / gaps.mid()).mid()
            roots[j] = (root - step).mid()
            settled = settled and log2(step) < max(log2(root) - bits, floor)
        if settled:
            return objects(roots)
    return None


def zeros_by_aberth(log_slope: Callable[[Array], Array], guesses: Array) -> Array:
    """Return all zeros of a polynomial p in doubles, from a guess of each and a function that gives p′/p."""
    x = guesses.astype(complex)
    moving = np.arange(len(x))
    for _ in range(_ABERTH_STEPS):
        differences = x[moving, None] - x
        differences[np.arange(len(moving)), moving] = np.inf
        with np.errstate(all="ignore"):  # on a zero itself p′/p is not finite
            step = np.nan_to_num(1 / (log_slope(x[moving]) - (1 / differences).sum(axis=1)))
        x[moving] -= step
        moving = moving[np.abs(step) > _ABERTH_SETTLED * np.maximum(np.abs(x[moving]), 1)]
        if not len(moving):
            break
    return x
