from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given, settings
from hypothesis import strategies as st

from physics import Constraint, IncompleteWarning, UnsolvedError, snap, solve
from physics.bethe import cauchy, solver
from physics.models import matrices
from physics.models.constraints import FAMILIES, TABLE_1
from tests.physics.oracles import assert_whole, lose_a_state, mismatch, model_with, solved, vector_residual
from tests.physics.paper import Paper


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("L", [1, 2, 5])
def test_two_sectors_fill_the_spectrum_for_every_family_and_n(family, L):
    for n in range(L):
        assert_whole(solved(L, n, family=family, p=1.25))


@pytest.mark.slow
@pytest.mark.parametrize(("q", "n"), [(0.05, 0), (0.4, 5), (0.95, 9)])
def test_the_corners_of_the_range_at_ten_sites(q, n):
    spectrum = solved(10, n, q)
    assert_whole(spectrum)
    assert spectrum.method == "matrix-free"
    assert max(state.error for state in spectrum.states) < 1e-8


@pytest.mark.parametrize("family", TABLE_1)
def test_roots_solve_the_papers_bethe_equations_in_z(family):
    spectrum = solved(5, 2, 0.6, family=family, p=1.25)
    left, right = spectrum.constraint.signs
    for state in spectrum.states:
        sign = 1 if state.sector == "matrix" else -1
        paper = Paper(spectrum.model, sign * left, sign * right)
        np.testing.assert_allclose(paper.bethe_ratios(state.roots), 1, atol=1e-6)
        np.testing.assert_allclose(paper.energy_of(state.roots), state.root_energies, atol=1e-12)
        assert paper.energy(state.roots) == pytest.approx(state.energy, abs=1e-12)


@pytest.mark.parametrize("s", [0, 0.4, -6, 0.2 + 1j])
def test_off_the_constraints_the_energy_is_the_sum_of_l_roots(s):
    spectrum = solve(model_with(5, p=2, s=s))
    assert_whole(spectrum)
    np.testing.assert_allclose([state.root_energies.sum() for state in spectrum.states], spectrum.energies, atol=1e-9)


@pytest.mark.parametrize(("L", "n", "q", "family"), [(7, 3, 0.4, "--"), (6, 1, 0.9, "*+-"), (5, 4, 1, "--")])
def test_the_transfer_matrix_gives_the_same_roots(L, n, q, family):
    rates = (1, 1, 1, 1) if q == 1 else None
    free, transfer = (solved(L, n, q, rates, family, method) for method in ("matrix-free", "transfer"))
    assert (free.method, transfer.method) == ("matrix-free", "transfer")
    for one, other in zip(free.states, transfer.states, strict=True):
        assert one.sector == other.sector
        assert mismatch(one.root_energies, other.root_energies) < 1e-7


def test_matrix_free_builds_no_matrix_until_the_comparison_is_asked_for(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(matrices, "generator", None)
        matrices.operator_of.cache_clear()
        patch.setattr(scipy.linalg, "eig", None)
        spectrum = solved(6, 3)
    assert spectrum.complete
    assert max(state.mismatch for state in spectrum.states) < 1e-12
    assert sorted(np.sort_complex(spectrum.exact).tolist(), key=str) == sorted(
        (state.exact_energy for state in spectrum.states), key=str
    )


def test_lost_paths_fall_back_on_the_transfer_matrix_and_say_so(monkeypatch):
    real = solver.from_infinity

    def lossy(*arguments, **options):
        solutions = real(*arguments, **options)
        solutions.errors[0] = np.inf
        return solutions

    monkeypatch.setattr(solver, "from_infinity", lossy)
    spectrum = solved(4, 2)
    assert spectrum.method == "transfer"
    assert_whole(spectrum)


def test_a_state_that_cannot_be_solved_is_reported_and_not_filled_in(monkeypatch):
    lose_a_state(monkeypatch)
    monkeypatch.setattr(cauchy, "limits", lambda *_: [])
    monkeypatch.setattr(solver, "_CIRCLE_DEPTHS", (26,))
    with pytest.warns(IncompleteWarning, match="^1 of 8 states is unsolved: its roots did not settle"):
        spectrum = solve(model_with(3, s=0.3))
    last = spectrum.states[-1]
    assert (len(spectrum.states), spectrum.counts["unsolved"], spectrum.complete) == (8, 1, False)
    assert (last.sector, last.solved, len(last.roots)) == ("unsolved", False, 0)
    assert np.isnan(last.energy)
    assert [state.reason is None for state in spectrum.states] == [True] * 7 + [False]
    with pytest.raises(UnsolvedError, match="its roots did not settle"):
        last.vector()


def test_a_label_stays_with_its_state_through_crossings():
    constraint, spectrum, paths = Constraint("++", 2), None, []
    for q in np.linspace(0.6, 1.4, 41):
        spectrum = solve(snap(model_with(5, q=q), constraint), constraint, start=spectrum)
        assert spectrum.complete
        paths.append(sorted(spectrum.states, key=lambda state: state.label))
    assert [state.label for state in spectrum.states] != list(range(32))
    for states in zip(*paths, strict=True):
        assert len({state.sector for state in states}) == 1
        assert np.abs(np.diff([state.energy for state in states])).max() < 0.15


def test_progress_is_reported_and_can_cancel():
    seen = []
    solve(model_with(5, s=0.3), progress=seen.append)
    assert seen[0] < seen[-1] <= 1

    def cancel(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve(model_with(9, s=0.3), progress=cancel)


@pytest.mark.slow
@settings(max_examples=40)
@given(
    L=st.integers(1, 7),
    p=st.sampled_from([1e-3, 1, 1.7, 400]),
    t=st.floats(0.05, 0.95),
    rates=st.lists(st.floats(0.02, 2), min_size=4, max_size=4),
    family=st.sampled_from(TABLE_1),
    pick=st.integers(0, 10**6),
)
def test_generic_models_in_any_unit_of_time(L, p, t, rates, family, pick):
    spectrum = solved(L, pick % L, p * t, [p * rate for rate in rates], family, p=p)
    assert_whole(spectrum)
    state = spectrum.states[pick % 2**L]
    assert vector_residual(spectrum.model, state.energy, state.vector()) < 1e-10


def test_the_gallavotti_cohen_partner_has_the_same_roots_in_swapped_sectors():
    one, partner = solved(5, 1, family="+-"), solved(5, 3, family="-+")
    m = one.model
    assert np.exp(partner.model.s + m.s) == pytest.approx(m.gamma * m.delta * m.q**4 / (m.alpha * m.beta))
    assert replace(partner.model, s=m.s) == m
    for first, second in zip(one.states, partner.states, strict=True):
        assert first.sector != second.sector
        assert mismatch(first.root_energies, second.root_energies) < 1e-10


def test_of_a_conjugate_pair_of_roots_the_upper_one_comes_first():
    pairs = 0
    for state in solve(model_with(7, q=0.9, s=-1.83)):
        for first, second in pairwise(state.root_energies):
            if first.imag and abs(first - second.conjugate()) < 1e-9:
                pairs += 1
                assert first.imag > 0
    assert pairs > 100
