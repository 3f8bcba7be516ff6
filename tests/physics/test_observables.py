"""Density, correlations and entanglement. tests/catalogue/measuring.py asks for them at the field's named points."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.linalg

from physics import XXZ, Constraint, Model, leading, snap, solve, steady_state
from physics.models.constraints import FAMILIES
from tests.catalogue.process import configurations
from tests.catalogue.surfaces import few_root_sector
from tests.physics.oracles import kronecker_w, model_with, solved


def weights_by_lapack(model, energy):
    values, left, right = scipy.linalg.eig(kronecker_w(model), left=True)
    nearest = np.abs(values - energy).argmin()
    weights = left[:, nearest].conj() * right[:, nearest]
    return weights / weights.sum()


@pytest.mark.parametrize("family", [None, "--", "+-", "*++"])
def test_every_states_density_and_correlations_are_those_of_lapacks_vectors(family):
    spectrum = solved(4, 1, family=family) if family else solve(model_with(4, s=-0.7 + 0.2j))
    sites = np.array(configurations(4))
    for state in spectrum:
        weights = weights_by_lapack(spectrum.model, state.energy)
        density = weights @ sites
        np.testing.assert_allclose(state.density(), density, atol=1e-10)
        pairs = sites.T @ (weights[:, None] * sites)
        np.testing.assert_allclose(state.correlations(), pairs - np.outer(density, density), atol=1e-9)


def test_the_leading_states_density_is_real_and_at_s_0_the_steady_one():
    state = solve(model_with(6, s=-1.5))[0]
    assert state.density().dtype == state.correlations().dtype == float
    np.testing.assert_allclose(state.density()[[0, 5]], [0.60431361, 0.44155252], atol=1e-8)
    assert state.correlations()[1, 4] == pytest.approx(0.0114826086, abs=1e-10)
    state, steady = solve(model_with(6))[0], steady_state(model_with(6))
    np.testing.assert_allclose(state.density(), steady.density, atol=1e-12)
    np.testing.assert_allclose(state.correlations(), steady.correlations, atol=1e-12)


@pytest.mark.parametrize(
    "changes", [{"s": -10}, {"s": 10}, {"q": 0, "s": -10}, {"q": 0, "gamma": 0, "delta": 0, "s": 3}]
)
def test_every_entry_of_the_left_vector_is_right_however_small(changes):
    """The driven rates out of a configuration must add up to the bare ones plus E(s)."""
    model = model_with(5, **changes)
    state = solve(model)[0]
    log_left = state._weighted.log_left
    driven = kronecker_w(model).real * np.exp(log_left[:, None] - log_left)
    np.testing.assert_allclose(driven.sum(axis=0), state.energy.real, atol=1e-10)


def test_at_a_jordan_block_the_error_says_so():
    state = next(state for state in solve(Model(3, 1, 0, 1, 0, 0, 0)) if state.defective)
    for measure in (state.density, state.correlations):
        with pytest.raises(ValueError, match=r"Σ l·r vanishes.*Jordan block"):
            measure()


def leading_with_two_roots(L):
    constraint = Constraint("--", L - 3)
    return solve(snap(model_with(L), constraint), constraint, sector="matrix")[0]


@pytest.mark.slow
def test_a_low_current_is_a_jam_whose_first_site_obeys_the_sum_rule():
    state = leading_with_two_roots(40)
    model, density = state.model, state.density()

    def slope(name):
        """Return x·∂E/∂x."""
        up, down = (leading(replace(model, **{name: getattr(model, name) * (1 + step)})) for step in (1e-5, -1e-5))
        return (up.energy - down.energy) / 2e-5

    inflow = model.alpha * (1 - density[0]) - model.gamma * density[0]
    assert slope("alpha") - slope("gamma") + inflow == pytest.approx(leading(model).current, abs=1e-9)
    density = leading_with_two_roots(100).density()
    np.testing.assert_allclose(density[[0, 49, 99]], [0.6746628373, 0.8087516607, 0.4950317238], atol=1e-10)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("sector", ["matrix", "coordinate"])
def test_the_long_chains_density_is_lapacks_in_each_family(family, sector):
    constraint = Constraint(family, 2)
    model = snap(model_with(5), constraint)
    for state in few_root_sector(model, sector, 2, constraint).states[::5]:
        expected = weights_by_lapack(model, state.energy) @ np.array(configurations(5))
        np.testing.assert_allclose(state.density(), expected, atol=1e-9)


def test_the_steady_correlations_on_long_chains():
    assert steady_state(model_with(40)).correlations[9, 29] == pytest.approx(-0.000989797951887, abs=1e-15)
    near, symmetric = (steady_state(model_with(30, q=q)).correlations for q in (1 - 1e-10, 1))
    np.testing.assert_allclose(near, symmetric, atol=1e-9)
    assert np.triu(symmetric, 1).max() == 0 > np.triu(symmetric, 1).min()
    # Where the doors' densities fit the bulk's, the sites are independent.
    product = steady_state(Model(50, 1, 0, 0.3, 0.7, 0, 0)).correlations
    np.testing.assert_allclose(product, 0.21 * np.eye(50), atol=1e-15)
    with pytest.raises(ValueError, match="200"):
        _ = steady_state(model_with(201)).correlations


def test_the_xx_chains_ground_state_is_that_of_free_fermions():
    L, sites = 8, np.arange(1, 9)
    waves = np.sqrt(2 / (L + 1)) * np.sin(np.pi * np.outer(sites, sites[: L // 2]) / (L + 1))
    hopping = waves @ waves.T  # ⟨c†_i·c_j⟩, up to signs
    state = solve(XXZ(L, 1, 0))[0]
    np.testing.assert_allclose(state.correlations(), 4 * (np.diag(hopping.diagonal()) - hopping**2), atol=1e-10)
    for cut, entropy in enumerate(state.entanglement(), 1):
        filled = np.linalg.eigvalsh(hopping[:cut, :cut]).clip(1e-16, 1 - 1e-16)
        assert entropy == pytest.approx(-(filled * np.log(filled) + (1 - filled) * np.log(1 - filled)).sum(), abs=1e-10)


def test_two_axes_on_one_site_give_the_third_and_other_axes_are_refused():
    state = solve(XXZ(3, 1, 0.5, (0.7, 0.2, 0.4), (-0.3, 0.5, 0.9)))[2]
    x, y, z = state.magnetisation().T
    np.testing.assert_allclose(state.correlations("xy").diagonal(), 1j * z - x * y, atol=1e-12)
    assert state.correlations("xx").dtype == float
    for axes in ("z", "ab", "zzz", None):
        with pytest.raises(ValueError, match="axes must be two of x, y and z"):
            state.correlations(axes)


def test_one_spin_in_fields_that_nearly_cancel_points_along_what_is_left():
    ground = solve(XXZ(1, 1, 1e4, (0, 1e-6, 1e-6), (1e-6, 0, 0)))[0]
    np.testing.assert_allclose(ground.magnetisation(), -np.ones((1, 3)) / np.sqrt(3), atol=1e-12)


def test_one_site_with_tiny_rates_has_no_jordan_block():
    for state in solve(Model(1, 1, 0.4, 3e-13, 1e-13, 0, 0)):
        assert state.multiplicity == 2 and not state.defective
