"""What the page draws and writes of a spin chain."""

import re
from dataclasses import replace

import numpy as np
import pytest

from dashboard.common.assets import presets
from dashboard.drawings import results
from dashboard.drawings.places import COLUMN, free_waves, level_diagram
from dashboard.page.work import jobs
from dashboard.settings.moves import at_preset
from physics import XXZ, ground_state, solve, spin_chain
from physics.models.rapidities import rapidities
from tests.dashboard.page import Page

SPIN_PRESETS = [preset for preset in presets() if preset["set"].get("system") == "spins"]


def test_every_level_stands_in_the_middle_of_its_own_column():
    spectrum = solve(XXZ(4, 1, 1))
    drawing = results.spectrum(spectrum, 0, True)
    markers = next(layer for layer in drawing.layers if layer.name == "bethe")
    spins = [spectrum[number - 1].spin_z for number in markers.details["state"]]
    assert [float(drawing.x_ticks[x].replace("−", "-")) for x in markers.x] == spins


def test_a_crowded_column_is_as_wide_as_its_levels_are_dense():
    energies = np.sort(np.random.default_rng(0).normal(size=4096))
    levels = level_diagram(12, energies, np.array(["matrix"] * 4096), None)
    outline = levels.outlines()
    assert levels.crowded and levels.width < COLUMN / 5
    np.testing.assert_allclose(np.abs(outline.real), COLUMN / 2 * np.exp(-(outline.imag**2) / 2), atol=0.04)


@pytest.mark.slow
def test_a_crowded_diagram_can_be_printed():
    drawing = results.spectrum(solve(XXZ(9, 1, 0.6, (0, 0, 0.3))), 0, False)
    assert "density of levels" in jobs.plot_file(drawing, "svg").decode()


@pytest.mark.parametrize("J", [1, -1])
@pytest.mark.parametrize("anisotropy", [-2, -1 - 1e-6, -1, -0.999, -0.5, 0, 1e-9, 0.5, 0.999, 1, 1 + 1e-6, 2])
def test_the_dashed_lines_hold_every_real_wave_number(J, anisotropy):
    chain = XXZ(2, J, anisotropy)
    found = rapidities(chain, 4 * J * (np.cos(np.linspace(0.03, 3.11, 100)) - anisotropy) + 0j, 0)
    guide = free_waves(chain, "rapidity")
    assert np.nanmin(np.abs(found.imag[:, None] - guide.imag[np.isfinite(guide)]), axis=1).max() < 1e-7
    assert found.real.max() <= np.nanmax(guide.real)


@pytest.mark.parametrize(("J", "anisotropy"), [(1, 0.5), (-1, 0.5), (-1, -0.5), (-1, 0), (-1, -1)])
def test_a_long_chain_with_free_ends_has_no_root_bound_to_a_wall(J, anisotropy):
    drawing = results.ground_roots(ground_state(XXZ(20, J, anisotropy)))
    assert [layer.label for layer in drawing.layers if layer.label and len(layer.x)] == ["free waves"]


@pytest.mark.parametrize(("anisotropy", "has_strings"), [(0, False), (1, True)])
def test_free_fermions_are_never_said_to_have_strings(anisotropy, has_strings):
    page = Page(f"system=spins&L=4&anisotropy={anisotropy}&left_strength=0&right_strength=0&snap=0")
    notes = []
    for state in range(1, 17):
        page.move(state=state)
        notes.append(page.text("roots_note"))
    assert any("string" in note for note in notes) == has_strings


def test_the_twin_has_one_convention_and_shows_its_constant():
    particles, twin = Page("L=3&n=1&state=2"), Page("L=3&n=1&state=2&system=twin")
    constant = float(twin.text("notice").split("−")[-1].split(". ")[0])
    assert twin.seen("spectrum.selected").real == pytest.approx(-particles.seen("spectrum.selected").real - constant)
    chain = spin_chain(particles.session.position.model).xxz
    twin.move(tab="algebra")
    twin.move(tab="theory")
    for element in ("spin_chain", "theory"):
        html = twin.element(element)["html"].replace("−", "-")
        assert f"- {constant}" in html and f"{chain.J:.4g}" in html
        assert re.search(rf"[>(]{chain.left[0].real:.3g}"[:-1], html)
        assert "10^{-1" not in html


@pytest.mark.parametrize("preset", SPIN_PRESETS, ids=lambda preset: preset["title"])
def test_inside_the_ansatz_shows_every_spin_preset(preset):
    page = Page(at_preset(preset["set"], "inside"))
    assert np.abs(page.seen("weights.bars").imag).max() == pytest.approx(1)
    if page.element("inside")["data"]["conserved"] == "true":
        state = solve(page.session.position.model)[0]
        np.testing.assert_allclose(page.seen("presence.bars").imag, state.density(), atol=1e-12)
        assert page.seen("spacing.bars").imag.sum() == pytest.approx(1)


def test_controls_that_play_no_part_are_hidden():
    page = Page(replace(at_preset(SPIN_PRESETS[1]["set"], "explore"), L=3))

    def hidden():
        names = ("left_theta", "left_phi", "right_theta", "right_phi", "n", "vector_kind")
        return [name for name in names if page.element(name)["hidden"]]

    assert hidden() == ["left_phi", "right_theta", "right_phi", "n", "vector_kind"]
    page.move(left_theta=20.0, right_strength=1.0)
    page.move(snap=True, vector="left")
    assert hidden() == []
