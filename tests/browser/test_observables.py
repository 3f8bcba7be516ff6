"""What s does to the particles, and what is measured in a state."""

from dataclasses import asdict

import numpy as np
import pytest
from playwright.sync_api import expect

from physics import XXZ, Constraint, Model, leading, snap, solve, steady_state
from physics.results.driven import driven_process
from tests.physics.oracles import model_with

DRIVEN = (
    model_with(6, s=-3),
    model_with(6, s=1.5),
    Model(5, 1, 0, 1, 1, 0, 0, -1),
    Model(1, 1, 1, 0.5, 0.5, 0.3, 0.1, 2),
)
BATCHES = """async (model) => {
    const { between, randomFrom } = await import("process");
    const { Driven } = await import("driven");
    const process = new Driven(model, [], randomFrom(7));
    process.runUntil(1000);
    return Array.from({ length: 40 }, () => {
        const start = process.tally();
        process.runUntil(process.time + 5000);
        const { density, current } = between(start, process.tally());
        return [current, ...density];
    });
}"""
IMAGE = "name => Array.from(Bokeh.documents[0].get_model_by_name(name).data.image[0])"


def test_the_driven_process_settles_on_the_slope_of_e_and_on_the_density(visit):
    v = visit("tab=motion&seed=3&speed=1000")
    for model in DRIVEN:
        rates = asdict(model) | {"logLeft": driven_process(model).log_left.tolist()}
        batches = np.array(v.page.evaluate(BATCHES, rates))
        errors = batches.std(axis=0, ddof=1) / np.sqrt(len(batches))
        exact = [leading(model).current, *solve(model)[0].density()]
        assert (np.abs(batches.mean(axis=0) - exact) < 4.5 * errors).all(), model
        assert errors.max() < 0.005  # or anything would pass

    v.press("With s")
    expect(v.slider("sites")).to_be_hidden()
    expect(v.page.locator("#snap")).to_be_hidden()
    for s in (-3, 1.5):  # neither lies on a surface, and Snap is on
        v.type("s", str(s))
        v.until(s=float(s), snap=1)
        v.page.wait_for_function("Number(document.querySelector('#clock').textContent) > 9000")
        model = model_with(6, s=s)
        density = solve(model)[0].density()
        np.testing.assert_allclose(v.data("settling_profile.exact_driven")["y"], density, atol=1e-12)
        np.testing.assert_allclose(v.data("settling_profile.driven")["y"], density, atol=0.1)  # 4σ in a jam
        measured = v.page.locator("#driven_current").text_content().replace("−", "-")
        assert float(measured) == pytest.approx(leading(model).current, abs=0.02)
    v.type("s", "-30")
    expect(v.page.locator("#driven_title")).to_contain_text("|s| ≤ 10")
    v.press("Typical")
    expect(v.page.locator("#driven_particles")).to_be_hidden()
    expect(v.slider("sites")).to_be_visible()


def shown_map(v, name, L):
    return np.array(v.page.evaluate(IMAGE, f"{name}.pairs"), dtype=float).reshape(L, L)


def blank_diagonal(correlations):
    return np.where(np.eye(len(correlations)), np.nan, correlations)


def test_long_chains_have_the_correlations_and_the_leading_states_density(visit):
    v = visit("tab=chain&chain=12")
    v.page.select_option("#chain_view", "correlations")
    v.until(chain_view="correlations")
    expected = blank_diagonal(steady_state(model_with(12)).correlations)
    np.testing.assert_allclose(shown_map(v, "long_profile", 12), expected, rtol=1e-6)

    v.press("Excited states")
    v.until(tab="excited")
    constraint = Constraint("--", 37)
    state = solve(snap(model_with(40), constraint), constraint, sector="matrix")[0]
    np.testing.assert_allclose(v.data("excited_density.curve")["y"], state.density(), atol=1e-12)
    np.testing.assert_allclose(v.data("excited_density.steady")["y"], steady_state(model_with(40)).density, atol=1e-12)
    v.press("Coordinate")
    expect(v.page.locator("#excited_density_note")).to_contain_text("needs the leading state")
    assert not len(v.data("excited_density.curve")["y"])


def test_a_spin_states_card_has_its_correlations_and_its_entanglement(visit):
    v = visit("system=spins&L=4&snap=0&left_strength=0&right_strength=0&state=1&spin_view=entanglement")
    ground = solve(XXZ(4, 1, 0.5))[0]
    np.testing.assert_allclose(v.data("magnetisation.entropy")["y"], ground.entanglement(), atol=1e-12)
    v.page.select_option("#spin_view", "correlations")
    v.until(spin_view="correlations")
    np.testing.assert_allclose(shown_map(v, "magnetisation", 4), blank_diagonal(ground.correlations()), rtol=1e-6)
    v.type("L", "1")
    expect(v.page.locator("#magnetisation_note")).to_contain_text("One site")
