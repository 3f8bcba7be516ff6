"""The textbook points, nearly closed and closed chains, and the ends of the range of s."""

from math import comb

import numpy as np
import pytest

from physics import Constraint, Model, gap, solve, steady_state
from physics.models import exact
from tests.physics.oracles import (
    assert_whole,
    kronecker_w,
    mismatch,
    model_with,
    precise_eigenvalues,
    solved,
    vector_residual,
)

GOLDEN = 2.618


@pytest.mark.parametrize("rates", [(1, 1, 0, 0), (0.5, 0.5, 0.5, 0.5)])
def test_the_textbook_symmetric_chain(rates):
    spectrum = solved(8, 4, 1, rates)
    assert spectrum.complete
    # Its energies depend on α + γ and β + δ alone, and with all rates equal W is symmetric.
    assert mismatch(spectrum.energies, np.linalg.eigvalsh(kronecker_w(Model(8, 1, 1, 0.5, 0.5, 0.5, 0.5)))) < 1e-10


@pytest.mark.slow
def test_a_chain_that_only_fills_has_the_escape_rates_as_its_energies():
    spectrum = solved(10, 9, 0, (1, 0, 0, 0))
    assert spectrum.complete
    assert mismatch(spectrum.energies, np.diag(kronecker_w(spectrum.model))) < 1e-10  # W is triangular
    assert all(state.defective for state in spectrum.states[1:])
    state = spectrum.states[100]  # its Jordan block is so long that plain inverse iteration overflows
    assert vector_residual(spectrum.model, state.energy, state.vector()) < 1e-12
    assert np.isfinite(exact.eigenvector(spectrum.model, state.energy)).all()


@pytest.mark.slow
def test_a_chain_with_one_nearly_shut_door():
    assert_whole(solve(Model(6, 1, 0.15, 1e-4, 0, 0, 0)))


@pytest.mark.slow
def test_two_paths_with_one_end_are_noticed_in_a_nearly_closed_chain():
    assert_whole(solve(Model(8, GOLDEN, 1 / GOLDEN, 1e-8, 1e-8, 1e-8, 1e-8), Constraint("--", 7)))


@pytest.mark.slow
@pytest.mark.parametrize("s", [250, -300])
def test_a_huge_counting_field(s):
    spectrum = solve(model_with(4, s=s))
    assert spectrum.complete
    radii = spectrum.certify()
    assert (radii < 1e-12 * np.maximum(np.abs(spectrum.energies), 1)).all()
    m = spectrum.model
    assert mismatch(spectrum.energies, precise_eigenvalues(m)) < 1e-12
    assert vector_residual(m, spectrum.states[0].energy, spectrum.states[0].vector()) < 1e-12


@pytest.mark.parametrize(("L", "q", "n"), [(4, 0.4, None), (4, 1, 1), (4, 1.5, 3), (3, 0, None)])
def test_a_closed_chain_keeps_its_particles(L, q, n):
    model = Model(L, 1, q, 0, 0, 0, 0)
    spectrum = solve(model, None if n is None else Constraint("--", n))
    assert spectrum.complete
    assert mismatch(spectrum.energies, precise_eigenvalues(model)) < 1e-10
    assert np.bincount([state.particles for state in spectrum.states]).tolist() == [comb(L, k) for k in range(L + 1)]
    numbers = np.array([index.bit_count() for index in range(2**L)])
    for state in spectrum.states[::5]:
        assert vector_residual(model, state.energy, state.vector()) < 1e-12
        assert np.abs(state.vector()[numbers != state.particles]).max() < 1e-14


def test_one_particle_in_a_closed_chain_is_a_standing_wave():
    states = [state for state in solve(Model(5, 1, 0.4, 0, 0, 0, 0)).states if state.particles == 1]
    waves = 2 * np.sqrt(0.4) * np.cos(np.pi * np.arange(1, 5) / 5) - 1.4
    assert mismatch([state.energy for state in states], [0, *waves]) < 1e-12
    assert solved(3, 1).states[0].particles is None


@pytest.mark.parametrize("function", [steady_state, gap])
def test_a_closed_chain_has_no_single_steady_state(function):
    with pytest.raises(ValueError, match="closed"):
        function(Model(4, 1, 0.4, 0, 0, 0, 0))
