"""Questions about the current's fluctuations: its cumulants, and E(s)."""

from dataclasses import replace
from math import factorial

import numpy as np
from flint import arb

from physics import cumulants, leading, steady_state
from tests.catalogue.process import (
    DENSE_SITES,
    SPARSE_SITES,
    assert_leads,
    assert_near,
    has_one_steady_state,
    perron_root,
    perturbed_cumulants,
    precisely,
    sparse_generator,
)
from tests.catalogue.questions import Question
from tests.catalogue.stationary import NOISE, current_allowance

FIELDS = (-30, -8, -3, -1, -0.1, 1e-6, 0.3, 1, 3, 8, 30)  # for the points that have no s of their own


def is_impassable(rates):
    """If no particle can cross the chain, the number that have entered is bounded, and E(s) = 0."""
    return rates.alpha * rates.beta == 0 == rates.gamma * rates.delta * rates.q ** (rates.L - 1)


def symmetric_variance(rates):
    """Derrida, Douçot and Roche's, for the symmetric process."""
    a, b = 1 / (rates.alpha + rates.gamma), 1 / (rates.beta + rates.delta)
    left, right, N = rates.alpha * a, rates.delta * b, rates.L + a + b - 1
    cubics = [x * (x - 1) * (2 * x - 1) for x in (a, b, N)]
    correlated = (cubics[0] + cubics[1] - cubics[2]) / (3 * N**3 * (N - 1))
    return (left + right - 2 * left * right) / N + correlated * (left - right) ** 2


def unit_tasep_variance(L):
    """Derrida, Evans and Mallick's."""
    above = 3 * factorial(4 * L + 1) * (factorial(L) * factorial(L + 2)) ** 2
    return above / (2 * factorial(2 * L + 1) ** 3 * factorial(2 * L + 3))


def ask_cumulants(model, rates, random):
    order = int(random.choice([2, 4, 4, 12] if model.L <= DENSE_SITES else [2, 4]))
    found = cumulants(model, order)
    if is_impassable(rates):
        assert_near(found, np.zeros(order))
        return "no particle can cross"
    assert has_one_steady_state(rates)
    if model.L <= DENSE_SITES:
        truth = np.array(perturbed_cumulants(rates, order), dtype=float)
        # One that nearly vanishes moves with the rates' last digits, by as much as its neighbours do.
        for m in range(order):
            neighbours = np.abs(truth[max(m - 1, 0) : m + 2]).max()
            assert_near(found[m], truth[m], rel=1e-11, within=1e-14 * max(neighbours, truth[1]))
        return "perturbation theory"
    assert found[1] > 0
    assert_near(found[0], steady_state(model).current, **current_allowance(rates))
    if rates.q == 1:
        assert_near(found[1], symmetric_variance(rates), rel=1e-12)
        return "a closed form"
    if rates[1:6] == (0, 1, 1, 0, 0):
        assert_near(found[1], unit_tasep_variance(model.L), rel=1e-12)
        return "a closed form"
    return "the matrix product's current"


def ask_leading(model, rates, random):
    if abs(model.s) < 1e-3 and random.random() < 0.9:
        model = replace(model, s=float(random.choice(FIELDS)))
        rates = rates._replace(s=arb(model.s))
    found = leading(model)
    assert found.error <= 1e-11 * max(abs(found.energy), 1), f"the error is {found.error}"
    if is_impassable(rates):
        assert found.energy == found.current == found.rate == 0
        return "no particle can cross"
    if model.L < DENSE_SITES:
        energy, current = perron_root(rates)
        assert_near(found.energy, energy, rel=1e-11, within=1e-15)
        assert_near(found.current, current, rel=1e-9, within=1e-12 * float(abs(energy)) + 1e-15)
        return "W's characteristic polynomial"
    if model.L <= SPARSE_SITES:
        assert_leads(sparse_generator(rates), found.energy, 1e-11 * max(abs(found.energy), 1))
        return "the pivots of E - W"
    # The chain read backwards has other equations unless q = 0, where it has p = 0 and is no Model.
    slack = 1e-10 * abs(found.energy) + NOISE
    assert model.s * steady_state(model).current - slack <= found.energy <= model.s * found.current + slack
    if model.q < 0.01:
        return "convexity"
    mirror = replace(model, p=model.q, q=1, alpha=model.delta, beta=model.gamma, gamma=model.beta, delta=model.alpha)
    image = leading(replace(mirror, s=-model.s))
    assert_near(found.energy, image.energy, rel=1e-10, within=1e-15)
    assert_near(found.current, -image.current, rel=1e-8, within=1e-12 * abs(found.energy) + 1e-15)
    return "convexity and the mirror image"


QUESTIONS = [
    Question(
        "cumulants",
        precisely(ask_cumulants),
        covers=("cumulants",),
        lengths=(1, 2, 3, 5, 20, 60),
        quick_lengths=(1, 2, 4, 20),
    ),
    Question(
        "leading",
        precisely(ask_leading),
        covers=("leading",),
        lengths=(1, 2, 3, 5, 9, 16),
        quick_lengths=(1, 2, 4, 7),
    ),
]
