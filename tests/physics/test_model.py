from dataclasses import FrozenInstanceError

import numpy as np
import pytest

from physics import Constraint, gap, markov_matrix, solve, steady_state
from tests.physics.oracles import kronecker_w, mismatch, model_with, solved


@pytest.mark.parametrize("L", [1, 2, 5])
@pytest.mark.parametrize("s", [0, -0.7, 0.3 + 1.1j])
def test_w_is_the_papers_sum_of_kronecker_products(L, s):
    model = model_with(L, p=1.25, s=s)
    np.testing.assert_allclose(markov_matrix(model).toarray(), kronecker_w(model), atol=1e-14)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("beta", -0.3),
        ("q", np.nan),
        ("alpha", np.inf),
        ("gamma", "1"),
        ("delta", 1j),
        ("p", 0),
        ("s", np.nan),
        ("s", None),
        ("L", 0),
        ("L", 2.5),
        ("L", True),
        ("L", 10**9),
    ],
)
def test_a_bad_argument_is_named(name, value):
    with pytest.raises(ValueError, match=f"^{name} must"):
        model_with(**{name: value})


def test_a_model_is_frozen():
    with pytest.raises(FrozenInstanceError):
        model_with().q = 0.5


@pytest.mark.parametrize("compute", [markov_matrix, solve, gap, lambda model: steady_state(model).probabilities])
def test_a_chain_past_the_limit_is_refused(compute):
    with pytest.raises(ValueError, match="L must be at most"):
        compute(model_with(201))


def test_solve_names_what_is_wrong():
    for arguments, options, message in [
        ((model_with(), Constraint("--", 1)), {}, "model is off the constraint"),
        ((model_with(), Constraint("--", 4)), {}, "n must be from 0 to L - 1 = 3"),
        ((model_with(),), {"method": "guess"}, "method must be"),
        ((model_with(13),), {"method": "transfer"}, "L must be at most 12"),
        ((model_with(),), {"start": 3}, "start must be"),
        ((model_with(s=1e4),), {}, "s must"),
    ]:
        with pytest.raises(ValueError, match=message):
            solve(*arguments, **options)


def test_balancing_rescues_the_exact_eigenvalues_at_strong_bias():
    spectrum = solved(9, 0, q=0.05)
    assert mismatch(spectrum.energies, spectrum.exact) < 1e-11
