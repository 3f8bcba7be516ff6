"""A polynomial's zeros to the working precision, from guesses in doubles. Some may lie very near to each other."""

import numpy as np
from flint import acb, acb_poly, arb, ctx
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import connected_components

from physics.numerics.precision import Array, Number, log2, rounded

_CROWDED = 1e-6  # relative. Guesses that are nearer to each other may stand for one multiple zero.
_CROWDED_WHEN_ENLARGED = 0.05  # doubles scatter a multiple zero so far
_MOST_STEPS = 40


def _newton(polynomial: Number, z: Number) -> Number:
    slope = polynomial.derivative()
    last = np.inf
    for _ in range(_MOST_STEPS):
        step = (polynomial(z).mid() / slope(z).mid()).mid()
        if not log2(step) < last + 1 or log2(step) < log2(z) - ctx.prec:  # only rounding error is left
            break
        z = (z - step).mid()
        last = log2(step) - 1
    return z


def _clusters(guesses: Array, within: Array | float) -> list[Array]:
    count, labels = connected_components(np.abs(guesses[:, None] - guesses) <= within, directed=False)
    return [np.flatnonzero(labels == label) for label in range(count)]


def _cluster(polynomial: Number, guess: Number, count: int, resolution: Number) -> list[Number]:
    """Return so many zeros round a guess. Their middle is a simple zero of a derivative, and is looked at closely."""
    derivative = polynomial
    for _ in range(count - 1):
        derivative = derivative.derivative()
    middle = _newton(derivative, guess)
    if count == 1:
        return [middle]
    taylor = [term.mid() for term in polynomial(acb_poly([middle, 1])).coeffs()[: count + 1]]
    radius = max(abs(term / taylor[count]).mid().root(count - k).mid() for k, term in enumerate(taylor[:count]))
    if not radius > resolution:
        return [middle] * count
    enlarged = np.roots(rounded([term / taylor[count] / radius ** (count - k) for k, term in enumerate(taylor)])[::-1])
    parts = _clusters(enlarged, _CROWDED_WHEN_ENLARGED)
    if len(parts) == 1:
        parts = _clusters(enlarged, 0)
    starts = [(middle + radius * acb(complex(enlarged[part].mean()))).mid() for part in parts]
    return [
        z for start, part in zip(starts, parts, strict=True) for z in _cluster(polynomial, start, len(part), resolution)
    ]


def zeros_near(polynomial: Number, guesses: Array, resolution: arb) -> list[Number]:
    """Return a zero for each guess. Those that lie within the `resolution` of each other are given their middle."""
    zeros = [acb(0)] * len(guesses)
    for cluster in _clusters(guesses, _CROWDED * np.maximum(np.abs(guesses), 1)) if len(guesses) else ():
        found = _cluster(polynomial, acb(complex(guesses[cluster].mean())), len(cluster), resolution)
        distances = np.abs(guesses[cluster, None] - rounded(found))
        for place, nearest in zip(cluster, linear_sum_assignment(np.nan_to_num(distances))[1], strict=True):
            zeros[place] = found[nearest]
    return zeros
