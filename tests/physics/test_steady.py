from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import factorial

import numpy as np
import pytest
import scipy.linalg

from physics import Model, phase, solve, steady_state
from physics.long.phases import coexistence_line
from tests.physics.oracles import kronecker_w, model_with


@pytest.mark.parametrize("q", [0, 0.5, 1.25, 2])
@pytest.mark.parametrize("L", [1, 2, 5])
def test_the_null_vector_of_w_with_every_choice_of_shut_doors(L, q):
    for rates in product((0, 0.25), (0, 0.5), (0, 1), (0, 1)):
        model = Model(L, 1.25, q, *rates)
        null = scipy.linalg.null_space(kronecker_w(model), rcond=1e-12)
        if null.shape[1] > 1:
            with pytest.raises(ValueError, match="steady state"):
                steady_state(model)
            continue
        state, exact = steady_state(replace(model, s=0.7)), null[:, 0] / null.sum()
        density = [exact.reshape([2] * L).take(1, axis=site).sum() for site in range(L)]
        np.testing.assert_allclose(state.probabilities, exact, atol=1e-12)
        np.testing.assert_allclose(state.density, density, atol=1e-12)
        assert state.current == pytest.approx(model.alpha * (1 - density[0]) - model.gamma * density[0], abs=1e-12)


@pytest.mark.parametrize(("L", "alpha", "beta"), [(300, "1/5", "7/10"), (300, "9/10", "3/10"), (1000, "3", "4/5")])
def test_the_totally_asymmetric_current(L, alpha, beta):
    a, b = 1 / Fraction(alpha), 1 / Fraction(beta)

    def z(n):
        ballots = (k * factorial(2 * n - 1 - k) // (factorial(n) * factorial(n - k)) for k in range(1, n + 1))
        return sum(count * (b ** (k + 1) - a ** (k + 1)) for k, count in enumerate(ballots, 1))

    state = steady_state(Model(L, 1, 0, float(1 / a), float(1 / b), 0, 0))
    assert state.current == pytest.approx(float(z(L - 1) / z(L)), rel=1e-12)


def test_the_symmetric_line_is_the_limit_of_the_matrix_product():
    at, near = (steady_state(model_with(30, q=q)) for q in (1, 1 - 1e-13))
    np.testing.assert_allclose(at.density, near.density, atol=1e-10)
    assert at.current == pytest.approx(near.current, rel=1e-10)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("q", "rates", "name"),
    [
        (0.4, (0.1, 0.9, 0.2, 0.13), "low density"),
        (0.4, (0.7, 0.1, 0.2, 0.13), "high density"),
        (0.4, (1, 1, 0.2, 0.1), "maximal current"),
        (2, (0.13, 0.2, 1.5, 0.1), "low density"),
        (0.5, (0.25, 0.5, 1, 1), "low density"),
    ],
)
def test_a_thousand_sites_in_each_phase(q, rates, name):
    model = Model(1000, 1, q, *rates)
    state, limit = steady_state(model), phase(model)
    tolerance = 2e-3 if name == "maximal current" else 1e-10
    assert limit.name == name
    assert state.density[500] == pytest.approx(limit.density, abs=tolerance)
    assert state.current == pytest.approx(limit.current, rel=tolerance)
    assert state.current == pytest.approx(
        model.alpha * (1 - state.density[0]) - model.gamma * state.density[0], rel=1e-10
    )
    assert state.current == pytest.approx(
        model.beta * state.density[-1] - model.delta * (1 - state.density[-1]), rel=1e-10
    )


def test_against_the_bias_the_tiny_current_keeps_its_digits():
    currents = [steady_state(Model(L, 1, 2, 0.7, 0.7, 0, 0)).current for L in (300, 302)]
    assert currents[1] / currents[0] == pytest.approx(0.5, rel=1e-10)
    density = steady_state(Model(300, 1, 2, 0.7, 0.7, 0, 0)).density
    np.testing.assert_allclose(density + density[::-1], 1, atol=1e-12)
    assert density[100] == pytest.approx(1, abs=1e-10)


def test_the_current_is_the_slope_of_the_leading_eigenvalue():
    above, below = (solve(model_with(s=s)).states[0].energy.real for s in (1e-5, -1e-5))
    assert (above - below) / 2e-5 == pytest.approx(steady_state(model_with()).current, rel=1e-8)


def test_the_coexistence_line_divides_low_from_high_density():
    alphas, betas = coexistence_line(model_with())
    assert (alphas[-1], betas[-1]) == pytest.approx((0.5, 0.43))
    names = [phase(model_with(alpha=alphas[20] + shift, beta=betas[20])).name for shift in (-1e-6, 0, 1e-6)]
    assert names == ["low density", "coexistence", "high density"]
