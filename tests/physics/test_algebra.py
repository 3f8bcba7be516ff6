"""The XXZ chain and the finite representations."""

from functools import reduce

import numpy as np
import pytest

from physics import Constraint, Model, finite_representation, snap, spin_chain, steady_state
from tests.physics.oracles import kronecker_w, mismatch, model_with

PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


def from_pauli_matrices(chain):
    L = chain.model.L

    def spin(axis, site):
        return reduce(np.kron, [PAULI[axis] if k == site else np.eye(2) for k in range(L)])

    total = chain.constant * np.eye(2**L, dtype=complex)
    for axis, weight in enumerate((1, 1, chain.anisotropy)):
        total -= chain.coupling * weight * sum(spin(axis, j) @ spin(axis, j + 1) for j in range(L - 1))
        total -= chain.left_field[axis] * spin(axis, 0) + chain.right_field[axis] * spin(axis, L - 1)
    return total


@pytest.mark.parametrize("changes", [{}, {"L": 1}, {"s": 0.3 + 1j, "p": 1.25}, {"gamma": 0, "q": 1.7}])
def test_the_spin_chain_is_similar_to_minus_w(changes):
    model = model_with(**changes)
    chain = spin_chain(model)
    assert mismatch(-np.linalg.eigvals(from_pauli_matrices(chain)), np.linalg.eigvals(kronecker_w(model))) < 1e-10
    np.testing.assert_allclose(chain.hamiltonian().toarray(), from_pauli_matrices(chain), atol=1e-12)


def test_in_equilibrium_the_spin_chain_is_hermitian():
    hamiltonian = from_pauli_matrices(spin_chain(Model(4, 1, 0.5, 0.25, 0.5, 1, 1)))
    np.testing.assert_allclose(hamiltonian, hamiltonian.conj().T, atol=1e-14)


def test_there_is_no_spin_chain_at_q_zero():
    with pytest.raises(ValueError, match="q = 0"):
        spin_chain(model_with(q=0))


@pytest.mark.parametrize("N", [1, 2, 4])
def test_finite_matrices_obey_the_algebra_and_give_the_steady_state(N):
    m = snap(model_with(5, p=1.25), Constraint("*++", N - 1), vary="alpha")
    found = finite_representation(m)
    D, E = found.D, found.E
    assert found.dimension == N
    np.testing.assert_allclose(m.q * E @ D - m.p * D @ E, D + E, atol=1e-10)
    np.testing.assert_allclose(found.left @ (m.alpha * E - m.gamma * D), -found.left, atol=1e-10)
    np.testing.assert_allclose((m.beta * D - m.delta * E) @ found.right, -found.right, atol=1e-10)
    np.testing.assert_allclose(kronecker_w(m) @ found.probabilities(), 0, atol=1e-13)
    np.testing.assert_allclose(found.probabilities(), steady_state(m).probabilities, atol=1e-13)


@pytest.mark.parametrize("family", ["*++", "*--", "*+-", "*-+"])
def test_each_starred_surface_has_its_representation(family):
    found = finite_representation(snap(model_with(), Constraint(family, 2)))
    assert found.dimension == 3
    assert found.residual() < 1e-13
    with pytest.raises(ValueError, match="s must be 0"):
        found.probabilities()


@pytest.mark.parametrize("changes", [{}, {"q": 1}, {"q": 0, "alpha": 0}])
def test_as_a_rule_there_is_none(changes):
    assert finite_representation(model_with(**changes)) is None
