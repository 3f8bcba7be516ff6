from dataclasses import replace

import numpy as np
import pytest

from physics import Model, solve
from tests.physics.oracles import model_with, precise_eigenvalues, solved


@pytest.mark.parametrize("make", [lambda: solved(4, 1, family="*+-", p=2), lambda: solve(model_with(4, s=0.3))])
def test_each_disc_holds_an_eigenvalue_of_its_own(make):
    spectrum = make()
    radii, truth = spectrum.certify(), precise_eigenvalues(spectrum.model, spectrum.constraint)
    distances = np.abs(spectrum.energies[:, None] - truth)
    assert radii.max() < 1e-13
    assert (distances.min(axis=1) <= radii + np.spacing(np.abs(spectrum.energies))).all()
    assert len(set(distances.argmin(axis=1))) == 16


def test_states_that_share_a_tau_are_not_proven():
    spectrum = solved(4, 3, 0, (1, 0, 0, 0))
    radii = spectrum.certify()
    assert all(
        np.isinf(radius) == (state.multiplicity > 1) for state, radius in zip(spectrum.states, radii, strict=True)
    )


def test_a_pair_replaced_by_its_mean_passes_the_trace_but_shows_in_the_radii():
    spectrum = solve(Model(4, 1, 1, 0.5, 0.5, 0.5, 0.5 + 1e-3, s=1e-3))
    energies = spectrum.energies.copy()
    first = np.abs(np.diff(energies)).argmin()
    split = abs(energies[first] - energies[first + 1])
    energies[first : first + 2] = energies[first : first + 2].mean()
    averaged = replace(spectrum, states=tuple(replace(state, energy=energies[state.number - 1]) for state in spectrum))
    assert averaged.complete
    assert spectrum.certify().max() < 1e-13 < split
    np.testing.assert_allclose(averaged.certify()[first : first + 2], split / 2, rtol=1e-2)


def test_a_solution_that_is_listed_twice_is_proven_for_neither():
    spectrum = solved(3, 1)
    spectrum._outcome.ends[:, 0] = spectrum._outcome.ends[:, 1]
    assert np.isinf(spectrum.certify()).sum() == 2
