"""High-precision arithmetic, and the number types that the formulas share."""

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeAlias, TypeVar

import numpy as np
from flint import acb, arb, ctx
from numpy.typing import NDArray

from physics.numerics.errors import UnsolvedError

# A float, a complex, a flint number or an array of them: a formula over Number runs on each.
Number: TypeAlias = Any
Array: TypeAlias = NDArray[Any]

Result = TypeVar("Result")

GOOD_BITS = 56  # a double's, and a few to spare
SIMPLE_DENOMINATOR = 10**6  # a fraction with a larger one is not what anybody has typed
_SPARE_BITS = 64
_IMAGINARY_NOISE = 1e-12
_LOCK = threading.RLock()


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """Compute with this many bits. flint has one precision for the whole process, so threads take turns."""
    with _LOCK:
        before, ctx.prec = ctx.prec, bits
        try:
            yield
        finally:
            ctx.prec = before


def with_enough_bits(attempt: Callable[[int], tuple[Result, float]], bits: int, most: int, what: str) -> Result:
    """Return the first result that has a double's digits, with the precision rising from `bits` to at `most` so many.

    `attempt` runs inside each precision. It returns its result and log2 of the result's relative error. While some
    digits are right, the error tells how many bits are missing. If none is, the precision is doubled.
    """
    while bits <= most:
        with working_precision(bits):
            result, error = attempt(bits)
        if error < -GOOD_BITS:
            return result
        bits += int(error) + GOOD_BITS + _SPARE_BITS if error < -8 else bits
    raise UnsolvedError(f"{what} did not settle within {most:,} bits.")


def widest_ball(values: Iterable[Number]) -> float:
    """Return log2 of the largest error bound among some flint numbers."""
    return max(log2(value.rad()) for value in values)


@lru_cache(maxsize=1024)
def as_meant(value: float) -> Fraction:
    """Return the simple fraction that a float stands for, such as 3/10 for 0.3, or else the float exactly.

    In binary 0.3 + 0.7 misses 1 by 1e-16, which would turn an exact resonance into a near one.
    """
    exact = Fraction(value)
    simple = exact.limit_denominator(SIMPLE_DENOMINATOR)
    return simple if abs(simple - exact) <= abs(exact) * Fraction(1, 2**50) else exact


def precise(value: Fraction) -> Number:
    """Return a fraction as a flint number at the working precision."""
    return acb(value.numerator) / value.denominator


def objects(values: Iterable[Number]) -> Array:
    """Return flint numbers as a one-dimensional array, for NumPy's indexing and broadcasting."""
    return np.fromiter(values, dtype=object)


def midpoints(values: Array) -> Array:
    """Return an array of flint numbers without their error bounds."""
    return np.asarray(np.frompyfunc(lambda value: acb(value).mid(), 1, 1)(values))


def rounded(values: Number) -> Array:
    """Return flint numbers, in any nesting, as complex doubles."""
    return np.asarray(values, dtype=object).astype(complex)


def tidy(values: Array, unit: float = 1) -> Array:
    """Drop imaginary parts that are rounding error, so that a real number is not put on a side by chance."""
    return np.where(np.abs(values.imag) < 1e-14 * np.maximum(np.abs(values.real), unit), values.real + 0j, values)


def real_if_possible(values: Array) -> Array:
    """Return a real array if all imaginary parts are rounding error, beside the largest value or beside 1."""
    is_real = np.abs(values.imag).max(initial=0) < _IMAGINARY_NOISE * np.abs(values).max(initial=1)
    return values.real.copy() if is_real else values


def size(values: Iterable[Number]) -> Number:
    """Return the largest modulus, as an exact flint real that neither overflows nor underflows."""
    return max((abs(value.mid()).mid() for value in values), default=arb(0))


def scaled(values: Array) -> Array:
    """Round flint numbers of any magnitude to doubles, the largest of modulus 1."""
    return rounded(midpoints(values) / size(values))


def log2(value: Number) -> float:
    """Return log2 of a flint number's modulus to within one: -inf for zero, +inf if it is not a number."""
    modulus = abs(value.mid()).mid()
    if not modulus.is_finite():
        return np.inf
    mantissa, exponent = modulus.man_exp()
    return float(int(exponent) + mantissa.bit_length()) if mantissa else -np.inf
