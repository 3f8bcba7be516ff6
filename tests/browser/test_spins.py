import json
import re
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

from dashboard.settings.moves import requested_chain
from dashboard.settings.values import Settings
from physics import XXZ, ground_state, solve, spin_chain
from tests.physics.oracles import solved

TICK_LABELS = """() => {
    const plot = [...Bokeh.index.query(view => view.model.type === 'Figure' && view.model.name === 'spectrum')][0];
    const axis = plot.axis_views.find(view => view.dimension === 0), ticks = axis.tick_coords.major[0];
    return axis.compute_labels(ticks).items.map((label, k) => [ticks[k], label.text]);
}"""


def test_from_particles_to_spins_and_to_the_rates_own_chain(visit):
    v = visit("L=4&n=1")
    v.press("Spins")
    v.until(system="spins")
    expect(v.slider("alpha")).to_be_hidden()
    expect(v.page.locator("#map")).to_be_hidden()
    expect(v.page.get_by_role("button", name="Relaxation")).to_be_hidden()
    expect(v.page.locator("#spectrum_note")).to_contain_text("5 coordinate + 11 matrix")

    v.page.locator("#snap").click()
    for name, text in (("left_theta", "90"), ("right_theta", "0"), ("right_strength", "1"), ("anisotropy", "-0,4")):
        v.type(name, text)
    v.press("J = −1")
    v.until(J=-1, anisotropy=-0.4)
    spectrum = solve(XXZ(4, -1, -0.4, (0.8, 0, 0), (0, 0, 1)))
    np.testing.assert_allclose(v.data("spectrum.bethe")["y"], spectrum.exact, atol=1e-10)
    np.testing.assert_allclose(np.sort(v.data("spectrum.levels")["y"][::3]), spectrum.exact, atol=1e-12)
    v.click_at("spectrum", v.points("spectrum.bethe")[0])
    v.until(state=1)
    np.testing.assert_allclose(v.points("roots.selected"), spectrum.states[0].rapidities, atol=1e-9)
    np.testing.assert_allclose(v.data("magnetisation.x")["y"], spectrum.states[0].magnetisation()[:, 0], atol=1e-12)
    assert v.data("vector.bars")["pattern"][1] == "↑↑↑↓"

    v.choose_preset("Heisenberg, free ends")
    expect(v.page.locator("#vector_note")).to_contain_text("Ground state, Sz = 0")
    v.press("Export")
    assert len(json.loads(v.download(v.page.locator("#magnetisation_json")))["rows"]) == 6

    v.press("Explore")
    v.page.locator("#snap").click()
    v.press("Particles")
    v.until(system="particles")
    labels = v.page.evaluate(TICK_LABELS)
    assert len(labels) > 3 and all(float(text.replace("−", "-")) == tick for tick, text in labels)
    v.press("XXZ & matrices")
    v.press("Explore this chain")
    v.until(system="twin", snap=1)
    process = solved(6, 3)
    energies = v.points("spectrum.bethe") + spin_chain(process.model).constant
    np.testing.assert_allclose(energies, -process.energies.conj(), atol=1e-10)
    v.type("q", "0")
    expect(v.page.locator("#notice")).to_contain_text("Δ is infinite")


def test_long_chains_of_spins_and_the_way_back_into_reach(visit):
    v = visit("tab=chain&ground_sites=72&anisotropy=2")
    v.press("Spins")
    v.until(tab="ground")
    expect(v.page.locator("#snap")).to_be_hidden()
    expect(v.page.locator("#ground_roots_note")).to_contain_text("within reach")
    v.press("Set Δ = 0.5")
    v.until(anisotropy=0.5)
    chain = replace(requested_chain(Settings()), L=72)
    expect(v.page.locator("#ground_roots_note")).to_contain_text("74 zeros")
    assert v.data("ground_energies.energies")["y"][-1] == pytest.approx(ground_state(chain).energy / 72, abs=1e-12)

    v.press("Turn them")
    v.type("left_strength", "2.5")
    v.type("right_theta", "180")
    v.until(left_theta=0.0, left_strength=2.5, right_theta=180.0)
    chain = XXZ(72, 1, 0.5, (0, 0, 2.5), (0, 0, -1.1))
    ground = ground_state(chain)
    np.testing.assert_allclose(v.points("ground_roots.apart")[-1], ground.rapidities[-1], atol=1e-8)
    gap = min(ground_state(chain, ground.spin_z + way).energy for way in (1, -1)) - ground.energy
    assert v.data("ground_gaps.gaps")["y"][-1] == pytest.approx(gap, abs=1e-10)
    expect(v.page.locator("#ground_gaps_note")).to_contain_text(re.compile(r"c ≈ (0\.9\d|1\.0\d)"))

    v.page.select_option("#ground_view", "levels")
    expect(v.page.locator("#ground_gaps_note")).to_contain_text("speed")
    v.settle()
    assert v.data("ground_gaps.levels_by_spin")["energy"][0] == pytest.approx(ground.energy, abs=1e-9)
    v.page.select_option("#ground_view", "spinons")
    expect(v.page.locator("#ground_roots_note")).to_contain_text("Holes")
    v.settle()
    v.click_at("ground_gaps", v.points("ground_gaps.pairs")[-1])
    v.until(spinon_pair=120)
    v.page.select_option("#ground_view", "gap")
    expect(v.page.locator("#ground_roots_note")).not_to_contain_text("Holes")
    v.settle()
    assert v.data("ground_gaps.gaps")["y"][-1] == pytest.approx(gap, abs=1e-10)
    v.press("Particles")
    v.until(tab="chain")
