"""What a Python user expects of the library's objects, and its answers to the wrong kind of model."""

from dataclasses import replace

import numpy as np
import pytest

import physics
from physics import XXZ, Constraint, Model, State, cumulants, evolve, nearest_constraint, snap, solve
from physics.numerics.precision import with_enough_bits
from tests.physics.oracles import model_with, solved

CHAIN = XXZ(4, 1, 0.5, (0.7, 0, 0.4), (-0.3, 0.5, 0.9))


def test_a_spectrum_is_a_sequence_of_its_states():
    spectrum = solved(3, 1)
    assert (len(spectrum), tuple(spectrum)) == (8, spectrum.states)
    assert (spectrum[0], spectrum[-1], spectrum[2:4]) == (spectrum.states[0], spectrum.states[7], spectrum.states[2:4])


def test_the_exact_eigenvalues_cannot_be_spoilt():
    with pytest.raises(ValueError, match="read-only"):
        solved(2, 1).exact[0] = 7


def test_a_sectors_states_have_one_numbering():
    constraint = Constraint("--", 2)
    spectrum = solve(snap(model_with(4), constraint), constraint, sector="coordinate")
    numbers = list(range(1, 12))
    assert [state.number for state in spectrum] == spectrum.to_dataframe()["state"].tolist() == numbers
    assert set(spectrum[0].to_dataframe()["state"]) == {1}
    assert spectrum[0].mismatch < 1e-12


def test_an_array_of_no_dimensions_is_a_number():
    numbers = (3, 1, 0.4, 0.7, 0.55, 0.2, 0.13, 0.5j)
    model = Model(*map(np.array, numbers))
    assert repr(model) == repr(Model(*numbers))
    assert XXZ(*map(np.array, (2, 1, 0.5)), left=(np.array(1), 0, 0)) == XXZ(2, 1, 0.5, (1, 0, 0))
    assert Constraint("--", np.array(1)) == Constraint("--", 1)
    assert len(cumulants(model, np.array(2))) == 2
    assert evolve(model, [0, 0, np.array(1)], [np.array(0.5)], modes=np.array(1)).density.shape == (1, 3)


@pytest.mark.parametrize("L", [6, 11])
def test_evolve_leaves_numpys_global_random_numbers_alone(L):
    before = repr(np.random.get_state())  # noqa: NPY002
    density = evolve(model_with(L), [0] * L, [300]).density[0]
    assert repr(np.random.get_state()) == before  # noqa: NPY002
    assert density == pytest.approx(physics.steady_state(model_with(L)).density, abs=1e-8)


@pytest.mark.parametrize(
    "name",
    ["markov_matrix", "phase", "finite_representation", "spin_chain", "leading", "gap", "steady_state"],
)
def test_a_spin_chain_is_told_what_to_call_instead(name):
    with pytest.raises(ValueError, match=r"got XXZ\. .*(hamiltonian\(\)|solve\(chain\)|ground_state\(chain\))"):
        getattr(physics, name)(CHAIN)


@pytest.mark.parametrize("n", range(4))
def test_the_nearest_surface_of_a_spin_chain(n):
    assert nearest_constraint(snap(CHAIN, Constraint("--", n))) in [Constraint("--", n), Constraint("--", 3 - n)]
    moves = [
        np.subtract(snap(CHAIN, each).right, CHAIN.right) for each in (nearest_constraint(CHAIN), Constraint("--", n))
    ]
    assert np.linalg.norm(moves[0]) <= np.linalg.norm(moves[1]) + 1e-12


def test_the_precision_does_not_rise_for_ever():
    tried = []
    with pytest.raises(physics.UnsolvedError, match="The sum did not settle within 1,000 bits"):
        with_enough_bits(lambda bits: (tried.append(bits), np.inf), 100, 1000, "The sum")
    assert tried == [100, 200, 400, 800]


def test_a_state_is_built_once_and_only_when_it_is_asked_for(monkeypatch):
    built = []
    build = State.__init__
    monkeypatch.setattr(
        State, "__init__", lambda self, **fields: built.append(fields["number"]) or build(self, **fields)
    )
    spectrum = solve(Model(3, 1, 0.4, 0.7, 0.55, 0.2, 0.13, s=0.3))
    assert (len(spectrum), spectrum.complete, spectrum.counts, built) == (8, True, {"inhomogeneous": 8}, [])
    assert spectrum[-1].energy == spectrum.energies[7]
    assert built == [8]
    assert isinstance(spectrum.states, tuple) and spectrum.states[7] is spectrum[7]
    assert sorted(built) == list(range(1, 9))
    with pytest.raises(IndexError, match="has 8 states, counted from 0, and none at 8"):
        spectrum[8]
    some = replace(spectrum, states=spectrum[2:5])
    assert len(some.fingerprints) == len(some.certify()) == len(some.energies) == 3
