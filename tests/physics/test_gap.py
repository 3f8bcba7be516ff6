import sys

import numpy as np
import pytest
import scipy.sparse.linalg

from physics import Model, UnsolvedError, gap, markov_matrix
from tests.physics.oracles import mismatch, solved

PHASES = {
    "low density": (0.4, 0.1, 0.6, 0.2, 0.1),
    "high density": (0.4, 0.7, 0.1, 0.2, 0.13),
    "maximal current": (0.4, 0.7, 0.55, 0.2, 0.13),
    "coexistence": (0, 0.2, 0.2, 0, 0),
    "symmetric": (1, 0.7, 0.55, 0.2, 0.13),
    "bias to the left": (1.5, 0.2, 0.1, 0.9, 0.6),
    "reservoirs against the bias": (0.4, 0.02, 0.03, 2, 2),
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "L"), [*((name, L) for name in PHASES for L in (3, 12)), ("maximal current", 16), ("low density", 15)]
)
def test_against_sparse_diagonalisation(name, L):
    model = Model(L, 1, *PHASES[name])
    start = np.random.default_rng(0).random(2**L)
    values = scipy.sparse.linalg.eigs(
        markov_matrix(model), 3, which="LR", v0=start, ncv=min(30, 2**L), return_eigenvectors=False
    )
    assert gap(model).energy == pytest.approx(np.sort(values.real)[-2], abs=1e-8)


def test_the_roots_are_those_of_the_full_solution():
    state = solved(9, 8, 0.8, (0.2, 1.2, 0.4, 0.2), p=2).states[1]
    found = gap(Model(9, 2, 0.8, 0.2, 1.2, 0.4, 0.2, s=3))
    assert mismatch(found.root_energies, state.root_energies) < 1e-9
    assert found.rate == pytest.approx(-state.energy.real, abs=1e-11)


def test_the_maximal_current_gap_closes_as_l_to_the_minus_three_halves():
    short, long = (gap(Model(L, 1, *PHASES["maximal current"])) for L in (64, 100))
    assert len(long.root_energies) == 99
    assert np.log(long.rate / short.rate) / np.log(100 / 64) == pytest.approx(-1.5, abs=0.04)


@pytest.mark.slow
def test_between_like_walls_the_gap_lies_between_those_of_unlike_ones():
    below, like, above = (gap(Model(100, 1, 0.4, 0.9, beta, 0, 0)).rate for beta in (0.899, 0.9, 0.901))
    assert like == pytest.approx((below + above) / 2, rel=1e-6)


def test_near_coexistence_the_gap_is_that_of_a_walking_domain_wall():
    alpha, beta, L = 0.2, 0.25, 100
    right, left = (rate * (1 - rate) / (1 - alpha - beta) for rate in (beta, alpha))
    walker = right + left - 2 * np.sqrt(right * left) * np.cos(np.pi / L)
    assert gap(Model(L, 1, 0, alpha, beta, 0, 0)).rate == pytest.approx(walker, rel=0.01)


@pytest.mark.slow
def test_with_a_shut_entrance_the_last_particle_leaves_at_rate_beta():
    assert gap(Model(7, 1, 0, 0, 0.6, 0, 0)).rate == pytest.approx(0.6, abs=1e-10)


@pytest.mark.slow
def test_a_gap_that_cannot_be_followed_is_an_error_and_no_number():
    with pytest.raises(UnsolvedError, match="shut door"):
        gap(Model(15, 1, 0, 0, 0.6, 0, 0))


@pytest.mark.slow
def test_like_walls_whose_strings_nearly_coincide():
    shorter, at, longer = (gap(Model(L, 1, 0.9, 3, 3, 0.2, 0.2)).rate for L in (39, 40, 41))
    unlike = [gap(Model(40, 1, 0.9, 3, 3 + step, 0.2, 0.2)).rate for step in (-0.01, 0.01)]
    assert at == pytest.approx(np.sqrt(shorter * longer), rel=1e-3)
    assert at == pytest.approx(np.mean(unlike), rel=1e-6)


def test_a_circle_that_holds_a_pole_gives_no_mean(monkeypatch):
    module = sys.modules[gap.__module__]
    values, nudge = np.array([0.5, 1, 1, 1, 1], dtype=complex), np.full(5, 1e-3j)

    def mean(residue):
        def roots_at(rates):
            return np.array([2 + residue * nudge[0] / (rates[0] - values[0]), 3])

        monkeypatch.setattr(module, "_walk", lambda _, path, *__: roots_at(path(1)))
        return module._mean_over_a_circle(roots_at(values + nudge), values, nudge)

    np.testing.assert_allclose(mean(0), [2 + 0.25 - 1.5, 3 + 0.5 / 3 - 1.5])
    assert mean(1e-6) is None
