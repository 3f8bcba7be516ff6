"""Independent routes that the tests compare the library with. Nothing here calls the library's formulas."""

from functools import reduce

import numpy as np
from scipy.optimize import linear_sum_assignment

from physics import Model

RATES = {"alpha": 0.7, "beta": 0.55, "gamma": 0.2, "delta": 0.13}


def model_with(L=4, p=1, q=0.4, **changes):
    return Model(L=L, p=p, q=q, **{**RATES, **changes})


def kronecker_w(m):
    """W as the paper writes it: a sum of Kronecker products."""
    bulk = np.array([[0, 0, 0, 0], [0, -m.q, m.p, 0], [0, m.q, -m.p, 0], [0, 0, 0, 0]])
    left = np.array([[-m.alpha, m.gamma * np.exp(-m.s)], [m.alpha * np.exp(m.s), -m.gamma]])
    right = np.array([[-m.delta, m.beta], [m.delta, -m.beta]])

    def placed(block, before, after):
        return reduce(np.kron, [np.eye(2**before), block, np.eye(2**after)])

    bonds = sum(placed(bulk, j, m.L - 2 - j) for j in range(m.L - 1))
    return placed(left, 0, m.L - 1) + placed(right, m.L - 1, 0) + bonds


def mismatch(first, second):
    """The largest distance, relative to max(1, |E|), when two lists are matched one to one."""
    first, second = np.asarray(first), np.asarray(second)
    assert first.shape == second.shape
    cost = np.abs(first[:, None] - second[None, :]) / np.maximum(1, np.abs(second))
    return cost[linear_sum_assignment(cost)].max(initial=0)
