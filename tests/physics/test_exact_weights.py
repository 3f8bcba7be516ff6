"""The matrix Ansatz in fractions and in polynomials. The catalogue puts both into W at the named points."""

from fractions import Fraction
from itertools import product
from math import comb, factorial, prod

import numpy as np
import pytest

from physics import Model, steady_state, steady_weight
from physics.ansatz.blackboard import blackboard
from physics.models.process import exact_rates
from tests.physics.oracles import model_with


def words(L):
    return ["".join(word) for word in product("ED", repeat=L)]


@pytest.mark.parametrize("L", [1, 4, 7])
def test_the_weights_count_what_they_are_known_to(L):
    total = sum(map(steady_weight, words(L)))
    assert total(1, 1, 1, 1, 1) == 4**L * factorial(L)  # staircase tableaux
    assert total(0, 1, 1, 0, 0) == comb(2 * L + 2, L + 1) // (L + 2)
    assert total(1, 1, 1, 0, 0) == factorial(L + 1)
    assert all(coefficient > 0 for word in words(L) for coefficient in steady_weight(word).coeffs())


def test_forty_sites_have_their_closed_forms():
    sites = np.random.default_rng(0).integers(2, size=40).tolist()
    assert steady_state(Model(40, 1, 0, 1, 1, 0, 0)).probability([0] * 40) == Fraction(42, comb(82, 41))
    independent = steady_state(Model(40, 2, 0, 0.6, 1.4, 0, 0))
    assert independent.probability(sites) == prod(Fraction(3 if site else 7, 10) for site in sites)
    balanced = steady_state(Model(40, 1, 0.5, 0.5**20, 0.5**19, 1, 1))
    odds = [Fraction(2**x, 2**20) for x in range(40)]
    assert balanced.probability(sites) == prod(odd**site / (1 + odd) for odd, site in zip(odds, sites, strict=True))


@pytest.mark.parametrize("q", [0.123456789123, 1.7])
def test_on_forty_sites_the_flows_into_a_configuration_balance_those_out_of_it(q):
    model = model_with(40, q=q)
    (t, alpha, beta, gamma, delta), P = exact_rates(model), steady_state(model).probability
    assert t == (Fraction(q) if q < 1 else Fraction(17, 10))
    own = "1" * 20 + "0" * 20
    inflow = alpha * P(f"0{own[1:]}") + beta * P(f"{own[:-1]}1") + t * P(f"{own[:19]}01{own[21:]}")
    assert inflow == (gamma + delta + 1) * P(own)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: steady_weight("DEde"), "letters D and E"),
        (lambda: steady_weight("D" * 10), "at most 9"),
        (lambda: steady_state(model_with(41)).probability("1" * 41), "at most 40"),
        (lambda: steady_state(model_with(3)).probability("10"), "L = 3 zeros and ones"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    "rates", [(0, 1, 1, 0, 0), (0.4, 0.7, 0.55, 0.2, 0.13), (0.5, 0.5, 0.5, 1, 1), (1, 1, 1, 1, 1), (2, 0.3, 1, 0, 0.5)]
)
def test_each_line_of_the_blackboard_holds_and_the_last_number_is_the_probability(rates):
    model = Model(4, 1, *rates)
    q, alpha, beta, gamma, delta = exact = tuple(exact_rates(model))
    factors = {"": 1, "q": q, "1/alpha": 1 / alpha, "gamma/alpha": gamma / alpha, "1/beta": 1 / beta}
    factors["delta/beta"] = delta / beta
    for word, probability in zip(words(4), steady_state(model).probabilities, strict=True):
        board = blackboard(word, exact)
        for line in board.lines:
            assert board.weights[line.word] == sum(factors[name] * board.weights[each] for name, each in line.terms)
        assert float(board.weights[word] / board.total) == pytest.approx(probability, abs=1e-14)
