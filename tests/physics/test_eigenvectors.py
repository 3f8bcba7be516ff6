import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse.linalg
from flint import ctx

from physics import Constraint, Model, solve
from physics.ansatz.eigenvectors import Builder, TrialVector, algebraic, theorem
from physics.models.constraints import FAMILIES, TABLE_1
from tests.physics.oracles import kronecker_w, model_with, solved, vector_residual
from tests.physics.paper import Paper


@pytest.mark.parametrize("family", TABLE_1)
@pytest.mark.parametrize("n", [0, 1, 2])
def test_the_matrix_sector_is_the_theorems_sum_over_the_weyl_group(family, n):
    spectrum = solved(4, n, 0.7, family=family, p=1.25)
    paper = Paper(spectrum.model, *spectrum.constraint.signs)
    for state in [state for state in spectrum.states if state.sector == "matrix"][::3]:
        parts = paper.theorem(state.roots)
        literal = parts.sum(axis=0) / np.linalg.norm(parts.sum(axis=0))
        vector = state.vector()
        assert np.linalg.norm(literal - np.vdot(vector, literal) * vector) < 1e-6
        norms = np.linalg.norm(parts, axis=1)
        np.testing.assert_allclose(state.anatomy().shares, norms / norms.sum(), atol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("family", [*FAMILIES, None])
def test_left_and_right_vectors_are_biorthogonal_with_no_eigensolver(family, monkeypatch):
    spectrum = solved(4, 1, family=family, p=1.25) if family else solve(model_with(p=1.25, s=0.3 + 0.2j))
    for module, name in [
        (scipy.linalg, "eig"),
        (scipy.linalg, "eigvals"),
        (scipy.sparse.linalg, "splu"),
        (np.linalg, "eig"),
    ]:
        monkeypatch.setattr(module, name, None)
    right, left = (
        np.array([method(state) for state in spectrum.states])
        for method in (lambda s: s.vector(), lambda s: s.left_vector())
    )
    for state, v, l in zip(spectrum.states, right, left, strict=True):
        assert state.vector_source == "ansatz"
        assert np.linalg.norm(v) == pytest.approx(1, abs=1e-14)
        assert vector_residual(spectrum.model, state.energy, v) < 1e-12
        assert vector_residual(spectrum.model, state.energy, l, left=True) < 1e-12
    overlaps = left @ right.T
    assert np.abs(overlaps - np.diag(np.diag(overlaps))).max() < 1e-12 < np.abs(np.diag(overlaps)).min()


@pytest.mark.slow
@pytest.mark.parametrize(("L", "n", "q"), [(8, 7, 0.3), (10, 5, 0.4), (9, 0, 0.05)])
def test_long_chains_where_doubles_get_no_digit_right(L, n, q):
    spectrum = solved(L, n, q)
    for state in spectrum.states[1 :: 2**L // 3]:
        assert vector_residual(spectrum.model, state.energy, state.vector()) < 1e-10


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_the_theorem_and_the_creation_operators_give_the_same_vectors(family):
    for state in solved(4, 1, family=family, p=1.25).states:
        builder = Builder(state._recipe(state._row))
        for left in (False, True):
            one, other = (TrialVector.of(builder.amplitudes(f, 100, 640, left), 100, 640) for f in (theorem, algebraic))
            np.testing.assert_allclose(one.vector, other.vector, atol=1e-14)


def test_the_anatomy_of_a_state_of_table_2_has_its_waves():
    state = next(state for state in solved(5, 2, family="*+-").states if state.sector == "matrix")
    assert len(state.anatomy().weights) == len(state.roots) + 1
    assert sum(state.anatomy().shares) == pytest.approx(1)
    with pytest.raises(ValueError, match="No Ansatz"):
        solve(model_with(s=0.3)).states[0].anatomy()


@pytest.mark.slow
def test_the_sixteen_states_of_a_symmetric_chain_off_the_constraints_span_sixteen_dimensions():
    states = solve(Model(4, 1, 1, 0.5, 0.5, 0.5, 0.5)).states
    assert max(state.multiplicity for state in states) > 1
    assert not any(state.defective for state in states)
    for vectors in ([state.vector() for state in states], [state.left_vector() for state in states]):
        assert np.linalg.matrix_rank(vectors, tol=1e-6) == 16


@pytest.mark.parametrize("constraint", [None, Constraint("--", 3)])
def test_a_jordan_block_is_called_defective(constraint):
    model = Model(4, 1, 0, 1, 0, 0, 0)
    for state in solve(model, constraint).states:
        eigenvectors = 16 - np.linalg.matrix_rank(kronecker_w(model) - state.energy * np.eye(16), tol=1e-9)
        assert state.defective == (eigenvectors < state.multiplicity)
        assert vector_residual(model, state.energy, state.vector()) < 1e-12
        if abs(state.energy + 1) < 1e-9:
            assert (state.multiplicity, eigenvectors) == (10, 2)


def test_one_excitation_is_a_sum_of_two_plane_waves():
    state = next(state for state in solved(7, 5).states[2:] if state.sector == "matrix")
    psi, (z,) = np.array([state.anatomy().weights[0][(x,)] for x in range(1, 8)]), state.roots
    np.testing.assert_allclose(psi[2:] + psi[:-2], (z + 1 / z) * psi[1:-1], atol=1e-12)


@pytest.mark.slow
def test_threads_do_not_disturb_each_others_precision():
    before, spectrum = ctx.prec, pickle.loads(pickle.dumps(solved(6, 3)))
    with ThreadPoolExecutor(4) as pool:
        vectors = list(pool.map(lambda state: state.vector(), spectrum.states))
    assert (
        max(vector_residual(spectrum.model, s.energy, v) for s, v in zip(spectrum.states, vectors, strict=True)) < 1e-12
    )
    assert ctx.prec == before
