"""Wide arrays, whose first axis holds the limbs and whose second the states."""

from collections.abc import Iterator
from functools import cache

import numpy as np
from flint import acb
from scipy.spatial import KDTree

from physics.numerics.precision import Array, objects
from physics.numerics.tape import Program

LIMBS = (1, 2, 3, 4, 6, 8, 12, 16)  # each has a kernel to compile, and n limbs cost about n³
BITS_PER_LIMB = 52  # that are sure
BITS = 53 * LIMBS[-1] + 128  # flint's precision for constants that are rounded to wide numbers
NOTHING = np.empty((1, 0))  # the shared inputs of a formula that has none

_ALIKE_IN_DOUBLES = 1e-11


def more_limbs(limbs: int) -> int:
    """Return the next higher precision, or the highest."""
    return next((higher for higher in LIMBS if higher > limbs), LIMBS[-1])


def with_rounding(constants: Array, limbs: int) -> Array:
    """Return wide constants, with the relative rounding error of this precision as one more."""
    return np.column_stack([constants, np.eye(len(constants), 1) * 2.0 ** (-BITS_PER_LIMB * limbs)])


def widen(values: Array, limbs: int) -> Array:
    """Return flint numbers as a wide array. Call it inside a `working_precision` that has enough bits."""
    parts = []
    for value in values.flat:
        parts.append(complex(value))
        for _ in range(limbs - 1):
            if parts[-1]:  # or nothing is left
                value = value - parts[-1]
            parts.append(parts[-1] and complex(value))
    return np.array(parts, dtype=complex).reshape(-1, limbs).T.reshape(limbs, *values.shape).copy()


def to_flint(wide: Array) -> Array:
    """Return one state's wide numbers as flint numbers."""
    return objects(sum(limbs, acb(0)).mid() for limbs in wide.T.tolist())


def with_limbs(wide: Array, limbs: int) -> Array:
    """Return a copy that has room for at least this many limbs."""
    return np.concatenate([wide, np.zeros((max(limbs - len(wide), 0), *wide.shape[1:]))])


def put(wide: Array, rows: Array, values: Array) -> Array:
    """Return a wide array with some states replaced. It is the same array, unless it needed more limbs."""
    wide = wide if len(wide) >= len(values) else with_limbs(wide, len(values))
    wide[: len(values), rows], wide[len(values) :, rows] = values, 0
    return wide


def stacked(wides: list[Array]) -> Array:
    """Return wide arrays by state as one, by state and then by their place in the list."""
    return np.stack([with_limbs(wide, max(map(len, wides))) for wide in wides], axis=2)


def by_limbs(limbs: Array) -> Iterator[tuple[int, Array]]:
    """Yield each precision in rising order, with the rows that have it by then."""
    count = 0
    while len(higher := limbs[limbs > count]):
        count = int(higher.min())
        yield count, np.flatnonzero(limbs == count)


def largest(values: Array) -> Array:
    """Return the largest modulus along the last axis, and at least 1: the scale of relative errors."""
    return np.asarray(np.abs(values).max(axis=-1, initial=1))


def generic_phases(count: int) -> Array:
    """Return numbers of modulus 1 that no symmetry of a problem will respect."""
    return np.asarray(np.exp(1j * np.arange(count) ** 2))


@cache
def _division(size: int) -> Program:
    return Program(lambda _, own: list(np.multiply(own[:-1], 1 / own[-1])), 0, size + 1)


def divided(values: Array, divisors: Array) -> Array:
    """Return wide rows of values, each divided by one wide number."""
    both = np.concatenate([values, divisors], axis=-1)
    rows = both.reshape(len(both), -1, both.shape[-1])
    return _division(values.shape[-1])(NOTHING, rows, len(both)).reshape(values.shape)


@cache
def _subtraction(size: int) -> Program:
    return Program(lambda _, both: list(both[:size] - both[size:]), 0, 2 * size)


def equal_pairs(x: Array, errors: Array) -> tuple[Array, Array]:
    """Return the pairs of states i < j that are no further apart than the sum of their relative errors."""
    finite = np.flatnonzero(np.isfinite(errors))
    scale = largest(x[0, finite])
    # Look for neighbours in doubles first, along one generic direction.
    shadow = x[0, finite] @ generic_phases(x.shape[2]) / scale / x.shape[2]
    places = np.column_stack([shadow.real, shadow.imag, np.log(scale)])
    reach = max(_ALIKE_IN_DOUBLES, 4 * errors[finite].max(initial=0))
    i, j = finite[KDTree(places).query_pairs(reach, p=np.inf, output_type="ndarray")].T
    if not len(i):
        return i, j
    gaps = _subtraction(x.shape[2])(NOTHING, np.concatenate([x[:, i], x[:, j]], axis=2), len(x))[0]
    equal = np.abs(gaps).max(axis=1) <= (errors[i] + errors[j]) * largest(x[0, i])
    return i[equal], j[equal]
