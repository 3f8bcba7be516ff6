"""Round numbers and slider ends, where the formulas read 0/0."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from physics import Constraint, Model, snap, solve
from physics.ansatz.eigenvectors import Builder
from physics.models.constraints import FAMILIES
from tests.physics.oracles import assert_whole, mismatch, solved, vector_residual

CASES = {
    "totally asymmetric": (6, 5, 0, (0.3, 0.6, 0, 0)),
    "no reverse boundary rates": (6, 3, 0.4, (0.3, 0.6, 0, 0)),
    "symmetric, n = 5": (6, 5, 1, (0.3, 0.6, 0.2, 0.1)),
    "symmetric, n = 3": (6, 3, 1, (0.3, 0.6, 0.2, 0.1)),
    "reverse bias": (6, 2, 1.5, (0.7, 0.55, 0.2, 0.13)),
    "resonance": (6, 3, 0.5, (1, 1, 1, 1)),
    "the sectors share an eigenvalue": (6, 3, 0.5, (0.5, 0.5, 0.25, 0.25)),
    "degenerate within a sector": (5, 4, 1, (1, 1, 1, 1)),
    "equilibrium": (4, 3, 0.5, (0.25, 0.5, 1, 1)),
    "strong bias": (8, 4, 0.02, (0.7, 0.6, 0.2, 0.1)),
    "totally asymmetric with a shut exit": (4, 3, 0, (3, 0, 0.5, 0)),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_energies_and_ansatz_vectors(case):
    spectrum = solved(*case)
    assert_whole(spectrum)
    degenerate = [state for state in spectrum.states if state.multiplicity > 1]
    for state in [*spectrum.states[:: 2 ** case[0] // 8 + 1], *degenerate[:3]]:
        assert vector_residual(spectrum.model, state.energy, state.vector()) < 1e-10
    for state in [*spectrum.states[:: 2 ** case[0] // 3], *degenerate[:2]]:
        assert vector_residual(spectrum.model, state.energy, state.left_vector(), left=True) < 1e-10


@pytest.mark.parametrize("name", ["totally asymmetric", "no reverse boundary rates", "resonance", "equilibrium"])
def test_roots_are_the_limit_of_those_of_nearby_generic_models(name):
    L, n, q, rates = CASES[name]
    at, near = solved(L, n, q, rates), solved(L, n, q + 1e-11, np.add(rates, [2e-11, 3e-11, 5e-11, 7e-11]).tolist())
    for state in at.states:
        rivals = [
            other for other in near.states if other.sector == state.sector and abs(other.energy - state.energy) < 1e-6
        ]
        assert min(mismatch(state.root_energies, other.root_energies) for other in rivals) < 1e-6


def test_in_the_symmetric_chain_a_state_of_m_magnons_has_its_other_roots_at_zero():
    spectrum = solved(9, 0, 1)
    moving = [
        np.count_nonzero(np.abs(state.root_energies) > 1e-8) for state in spectrum.states if state.sector == "matrix"
    ]
    assert np.bincount(moving).tolist() == [1, 9, 36, 84, 126, 126, 84, 36, 9]


def test_at_q_zero_every_z_is_infinite_and_every_root_energy_finite():
    state = solved(*CASES["totally asymmetric"]).states[1]
    assert np.isinf(state.roots).all()
    assert state.root_energies.sum() - 0.9 == pytest.approx(state.energy, abs=1e-12)


@pytest.mark.parametrize("case", [CASES["the sectors share an eigenvalue"], (6, 3, 0.3, (0.7, 0.7, 0.21, 0.7))])
def test_an_infinite_root_is_reported_as_infinite(case):
    states = solved(*case).states
    assert all(np.isinf(root) or abs(root) < 1e4 for state in states for root in state.root_energies)
    if case[2] == 0.5:
        (endless,) = (state for state in states if np.isinf(state.root_energies).any())
        assert np.isinf(endless.roots).sum() == 2
        assert endless.multiplicity == 2
        assert endless.mismatch < 1e-8


@pytest.mark.parametrize(
    ("n", "q", "rates"), [(4, 0.05, (2, 2, 2, 2)), (7, 0.05, (0.02, 0.02, 2, 2)), (7, 0.1, (0.02, 0.02, 2, 2))]
)
def test_nearly_degenerate_states_are_neither_averaged_nor_merged(n, q, rates):
    assert_whole(solved(8, n, q, rates))


@pytest.mark.parametrize(("q", "rates"), [(0.95, (0.02, 0.02, 0.02, 0.02)), (0.4, (0, 0.5, 0, 0.1))])
def test_shut_and_nearly_shut_doors(q, rates):
    spectrum = solved(8, 4, q, rates)
    assert spectrum.complete
    assert max(state.mismatch for state in spectrum.states) < 1e-9


@pytest.mark.slow
@pytest.mark.parametrize(
    "case",
    [
        (10, 9, 0.95),
        (9, 2, 0.05),
        (8, 7, 0.99),
        (6, 2, 1, (1, 1, 1, 1)),
        (5, 4, 0, (0, 0.6, 0, 0)),
        (6, 5, 0.01, (0, 1, 0.5, 2)),
    ],
)
def test_the_error_estimate_holds_against_hundreds_of_digits(case):
    states = solved(*case).states
    for state in [*states[:3], *states[3 :: len(states) // 3]]:
        level = 320 if case[2] == 0 else 160  # at q = 0, four roots meet as the nudge's fourth root
        precise = Builder(state._recipe(state._row)).roots(level, bits=10 * level).astype(complex)
        assert mismatch(state.root_energies, precise) <= 3 * state.error + 1e-13
        assert state.error < 1e-8


def test_a_jordan_block_is_blamed_on_lapack():
    spectrum = solved(5, 4, 0, (0.79, 0, 0.25, 0.01))
    assert_whole(spectrum)
    missed = [state for state in spectrum.states if state.mismatch > 1e-8]
    assert missed
    assert all(state.exact_is_poor and state.multiplicity > 1 for state in missed)
    assert not any(state.exact_is_poor for state in solved(5, 4).states)


@pytest.mark.slow
def test_degenerate_states_of_the_symmetric_chain_get_independent_vectors():
    spectrum = solved(*CASES["degenerate within a sector"])
    assert np.linalg.matrix_rank([state.vector() for state in spectrum.states], tol=1e-6) == 32


def slider(top, *round_values):
    return st.one_of(
        st.sampled_from(round_values), st.sampled_from(round_values), st.integers(0, 100 * top).map(lambda k: k / 100)
    )


@pytest.mark.slow
@settings(max_examples=100)
@example(L=1, q=0.5, rates=[0, 1, 3, 2], family="-+", pick=0)
@given(
    L=st.integers(1, 4),
    q=slider(2, 0.5, 1, 0, 0.25, 2),
    rates=st.lists(slider(3, 1, 0.5, 0, 0.25, 2, 3), min_size=4, max_size=4),
    family=st.sampled_from(["--", None, *FAMILIES]),
    pick=st.integers(0, 10**6),
)
def test_any_slider_position_is_solved_or_refused(L, q, rates, family, pick):
    model, constraint = Model(L, 1, q, *rates, s=pick % 3 - 1), family and Constraint(family, pick % L)
    try:
        model = snap(model, constraint) if constraint else model
    except ValueError as error:
        assert 0 in (q, *rates)
        assert "∞" in str(error)
        return
    spectrum = solve(model, constraint)
    assert_whole(spectrum)
    state = spectrum.states[pick % 2**L]
    assert vector_residual(model, state.energy, state.vector()) < 1e-10
