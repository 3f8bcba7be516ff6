"""Functions sampled at equal steps round a circle, which they may take several turns to close on."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from flint import acb

from physics.numerics.precision import Array, Number, objects, working_precision
from physics.numerics.tape import Program
from physics.numerics.wide import BITS, LIMBS, widen

NODES = 8  # in one turn. The mean's error is (radius / distance to the nearest singularity)^NODES.
_ORDERS = 2  # negative powers down to z^-2 are looked for. A function that is even in z has no z^-1 to betray it.


@dataclass(frozen=True)
class Laurent:
    """By cycle and function: the wide mean, the largest negative power, and how far the samples stray from the mean.

    If there are no negative powers, the mean is the value at the centre (Cauchy's integral).
    """

    mean: Array
    negative: Array
    spread: Array

    @classmethod
    def of(cls, samples: Array) -> "Laurent":
        """Take wide samples by cycle, place along it and function."""
        limbs, cycles, count, functions = samples.shape
        program, turns = _fourier(count // NODES)
        powers = program(turns, samples.transpose(0, 1, 3, 2).reshape(limbs, -1, count), limbs)
        powers = powers.reshape(limbs, cycles, functions, powers.shape[-1])
        rounding = 2.0 ** (-52 * limbs) * np.abs(samples[0]).max(axis=1)
        negative = np.nan_to_num(np.abs(powers[0, :, :, 1:]).max(axis=2), nan=np.inf)
        spread = np.abs(samples[0] - powers[0, :, None, :, 0]).max(axis=1)
        return cls(powers[..., 0], np.maximum(negative, rounding), spread)


def term_at_the_radius(samples: Array, angles: Array, power: int) -> Array:
    """Return the term of a Laurent series in this power. The first axis of the samples goes with their angles."""
    return np.asarray(np.tensordot(np.exp(-1j * power * angles), samples, axes=1) / len(angles))


def negative_powers(samples: Array, angles: Array, orders: int = _ORDERS) -> Array:
    """Return the sizes of the terms in 1/z, 1/z² … They vanish if the mean is the value at the centre."""
    return np.abs([term_at_the_radius(samples, angles, -order) for order in range(1, orders + 1)])


@cache
def _fourier(winding: int) -> tuple[Program, Array]:
    """Return a program, and its constants, that give `term_at_the_radius` in wide numbers, for the powers 0, -1 …"""
    count = winding * NODES

    def formula(turns: Array, samples: Array) -> list[Number]:
        return [samples @ turns[np.arange(count) * k % count] for k in range(_ORDERS * winding + 1)]

    with working_precision(BITS):
        turns = objects((acb(2 * k) / count).exp_pi_i() / count for k in range(count))
        return Program(formula, count, count), widen(turns, LIMBS[-1])
