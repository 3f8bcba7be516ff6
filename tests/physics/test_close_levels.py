"""Levels that nearly coincide, or do so exactly, where a mean or a copy could pass for a state."""

import numpy as np
import pytest

from physics import XXZ, Constraint, Model, solve
from tests.catalogue.matrices import hamiltonian_by_flips
from tests.physics.oracles import balanced_w, mismatch


def hamiltonian(chain):
    return hamiltonian_by_flips(chain.L, chain.J, chain.anisotropy, chain.left, chain.right).toarray()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("chain", "number", "energy"),
    [
        (XXZ(7, 1, 15), 38, -27.188389301),
        (XXZ(9, 1, 20), 277, 1.468727459),
        (XXZ(10, 1, 5), 627, 5.500704695),
        (XXZ(11, 1, 3), 445, -8.2730918),
        (XXZ(4, 1, 1e4), 13, 10000.00020002),
        (XXZ(8, 1, 5, (1, 0, 0)), None, None),
        (XXZ(8, -1, 2, (0, 0, -(3**0.5)), (0, 0, 3**0.5)), None, None),
    ],
    ids=str,
)
def test_close_pairs_of_a_gapped_chain_are_told_apart(chain, number, energy):
    spectrum, truth = solve(chain), np.linalg.eigvalsh(hamiltonian(chain))
    assert (spectrum.complete, spectrum.method) == (True, "matrix-free")
    assert np.abs(spectrum.energies - truth).max() < 1e-10
    if number is not None:
        last_digit = 10.0 ** -len(repr(energy).split(".")[1])
        assert np.abs(spectrum.energies[number - 2 : number + 1] - energy).min() < last_digit


def test_a_strong_bias_with_one_door_has_each_level_once():
    spectrum = solve(Model(8, 1, 0.01, 0.5, 0, 1, 0), Constraint("--", 7))
    assert np.abs(spectrum.energies + 0.9952673996).min() < 1e-10
    assert mismatch(spectrum.energies, symmetrised_levels(spectrum.model)) < 1e-10


def test_a_strong_bias_with_no_door_has_all_its_states():
    spectrum = solve(Model(8, 1, 0.01, 0, 0, 0, 0))
    assert mismatch(spectrum.energies, symmetrised_levels(spectrum.model)) < 1e-10


@pytest.mark.slow
def test_a_longer_closed_chain_with_a_strong_bias_needs_no_fallback():
    spectrum = solve(Model(10, 1, 0.01, 0, 0, 0, 0))
    assert spectrum.method == "matrix-free"
    assert np.abs(np.sort(spectrum.energies.real) - symmetrised_levels(spectrum.model)).max() < 1e-10


def symmetrised_levels(model):
    """With detailed balance, W is similar to the matrix whose entries are √(W_ij·W_ji) off the diagonal."""
    w = balanced_w(model)[0].real
    return np.linalg.eigvalsh(np.sqrt(w * w.T) + 2 * np.diag(np.diag(w)))


def test_the_quantum_group_chain_has_its_jordan_block():
    field = 1j * (1 - 0.5**2) ** 0.5
    spectrum = solve(XXZ(3, 1, 0.5, (0, 0, field), (0, 0, -field)))
    at_one = [state for state in spectrum.states if abs(state.energy - 1) < 1e-13]
    assert len(at_one) == 6
    assert all(state.defective for state in at_one)


@pytest.mark.slow
@pytest.mark.parametrize(
    "chain",
    [
        XXZ(2, 1, 0.5, (1, 0, 0), (-1, 0, 0)),
        XXZ(3, 1, 0, (1, 0, 0), (1, 0, 0)),
        XXZ(4, 1, 0),
        XXZ(4, -1, 1, (1, 0, 0), (-1, 0, 0)),
        XXZ(4, 1, 1e4),
        XXZ(3, 1, -20, (0, 2e-13, 0.5), (0, 0, -0.5)),
    ],
    ids=str,
)
def test_a_hermitian_chain_has_orthonormal_vectors(chain):
    spectrum, matrix = solve(chain), hamiltonian(chain)
    vectors = np.column_stack([state.vector() for state in spectrum.states])
    assert np.abs(vectors.conj().T @ vectors - np.eye(2**chain.L)).max() < 1e-11
    assert np.abs(matrix @ vectors - vectors * spectrum.energies).max() < 1e-12 * np.abs(matrix).max()
    assert np.array_equal(spectrum.states[2].left_vector(), vectors[:, 2].conj())
