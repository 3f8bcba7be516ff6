"""The main screen, by dragging, typing and clicking, and reading what is plotted."""

from urllib.parse import quote

import numpy as np
import pytest
from playwright.sync_api import expect

from physics import steady_state
from tests.physics.oracles import kronecker_w, mismatch, model_with, solved


def test_the_opening_picture_and_selecting_states(visit):
    v, spectrum = visit(), solved(6, 3)
    expect(v.page.locator("#spectrum_note")).to_contain_text("42 coordinate + 22 matrix = 64 of 64, largest mismatch")
    assert mismatch(v.points("spectrum.exact"), np.linalg.eigvals(kronecker_w(spectrum.model))) < 1e-10
    np.testing.assert_allclose(v.points("spectrum.bethe"), spectrum.energies, atol=1e-12)
    for name in ("spectrum", "roots", "vector", "map", "constraint"):
        box = v.page.locator(f"#{name}").bounding_box()
        assert box["y"] + box["height"] <= 720 and box["x"] + box["width"] <= 1280
    centre, right, top = (np.array(v.pixel("roots", z)) for z in (0j, 1 + 0j, 1j))
    assert np.linalg.norm(right - centre) == pytest.approx(np.linalg.norm(top - centre), rel=0.02)

    v.click_at("spectrum", spectrum.energies[62])
    v.until(state=63)
    np.testing.assert_allclose(v.points("roots.selected"), spectrum.states[62].roots, atol=1e-9)
    np.testing.assert_allclose(v.data("vector.bars")["y"], np.abs(spectrum.states[62].vector()), atol=1e-10)
    np.testing.assert_allclose(v.data("vector.exact")["y"], v.data("vector.bars")["y"], atol=1e-9)
    v.click_at("roots", spectrum.states[2].roots[0])
    v.until(state=3)
    v.press("‹ Prev")
    v.press("Left")
    v.press("Λ")
    v.until(state=2, vector="left", plane="energy")
    np.testing.assert_allclose(v.data("vector.bars")["y"], spectrum.states[1].left_vector().real, atol=1e-10)
    np.testing.assert_allclose(v.points("roots.selected"), spectrum.states[1].root_energies, atol=1e-10)
    v.press("‹ Prev")
    expect(v.page.locator("#vector_note")).to_contain_text("Leading state")
    v.press("Steady state")
    v.until(vector="steady")
    np.testing.assert_allclose(v.data("vector.bars")["y"], steady_state(model_with(6)).probabilities, atol=1e-14)
    np.testing.assert_allclose(v.data("profile.density")["y"], steady_state(model_with(6)).density, atol=1e-14)


def test_dragging_keeps_the_surface_the_state_and_the_zoom(visit):
    v, other = visit("family=pp&state=7"), visit()
    sector = v.data("spectrum.bethe")["sector"][6]
    v.page.mouse.move(*v.pixel("spectrum", -1 + 0j))
    whole = v.ranges("spectrum")
    v.page.mouse.wheel(0, -400)
    v.settle()
    zoomed = v.ranges("spectrum")
    assert zoomed != whole
    v.drag("alpha", 1)
    v.until(alpha=3.0)
    spectrum = solved(6, 3, rates=(3, 0.55, 0.2, 0.13), family="++")
    np.testing.assert_allclose(v.points("spectrum.bethe"), spectrum.energies, atol=1e-11)
    assert float(v.box("s").input_value().replace("−", "-")) == pytest.approx(spectrum.model.s, abs=1e-3)
    assert v.settings["state"] != "7"
    assert spectrum.states[int(v.settings["state"]) - 1].sector == sector
    assert v.ranges("spectrum") == zoomed
    v.page.get_by_role("button", name="Undo the zoom").first.click()
    v.settle()
    assert v.ranges("spectrum")[0] < spectrum.energies.real.min()

    v.drag("s", 1)
    v.until(n=5)
    v.slider("s").press("ArrowLeft")
    v.until(n=4)
    v.click_at("map", complex(solved(6, 1, 0.8, (3, 0.55, 0.2, 0.13), "++").model.s, 0.8))
    v.until(n=1)
    assert float(v.settings["q"]) == pytest.approx(0.8, abs=0.03)
    assert other.box("alpha").input_value() == "0.7"
    np.testing.assert_allclose(other.points("spectrum.bethe"), solved(6, 3).energies, atol=1e-12)


def test_typed_boxes_limits_and_the_free_field(visit):
    v = visit()
    v.type("alpha", " 1/4 ")
    v.until(alpha=0.25)
    before = v.points("spectrum.bethe")
    for text, message in (("<i>x</i>", "“<i>x</i>” is not a number"), ("−0,2", "β must be from 0 to 3")):
        v.type("beta", text)
        expect(v.page.locator("#rates")).to_contain_text(message)
    v.settle()
    assert v.settings["beta"] == "0.55"
    np.testing.assert_array_equal(v.points("spectrum.bethe"), before)
    v.type("q", "0")
    v.until(q=0.0)
    v.type("n", "4")
    v.until(n=4)
    v.type("n", "5 ")
    expect(v.page.locator("#roots_note")).to_contain_text("every z is infinite")
    expect(v.page.locator("#notice")).to_have_text("")

    v.press("Reset")
    v.until(q=0.4)
    v.page.locator("#family").select_option("left door’s rates (+−)")
    expect(v.box("s")).to_have_value("−3.085 + iπ")
    v.page.locator("#snap").press("Space")
    v.until(snap=0)
    expect(v.box("s")).to_have_value("−3.085 + iπ")
    v.slider("s").press("ArrowLeft")
    expect(v.page.locator("#spectrum_note")).to_contain_text("64 inhomogeneous = 64 of 64")
    expect(v.page.locator("#vector_note")).to_contain_text("Ansatz")
    v.type("s", "0")
    expect(v.page.locator("#spectrum_note")).to_contain_text("63 coordinate + 1 matrix")


def test_the_proof_belongs_to_its_position_and_a_jordan_block_is_named(visit):
    v = visit("L=4&n=2")
    note = v.page.locator("#spectrum_note")
    v.press("Prove")
    expect(note).to_contain_text("Proven complete")
    v.type("alpha", "0.9")
    expect(note).not_to_contain_text("Proven")

    v = visit("L=4&n=3&q=0&alpha=1&beta=0&gamma=0&delta=0&state=3")
    expect(v.page.locator("#vector_note")).to_contain_text("Jordan block")
    v.press("Prove")
    expect(v.page.locator("#spectrum_note")).to_contain_text("No proof was found for the other")


def test_infinite_roots_are_counted_at_the_edge(visit):
    states = solved(6, 3, 0.5, (0.5, 0.5, 0.25, 0.25)).states
    number = 1 + next(k for k, state in enumerate(states) if np.isinf(state.roots).any())
    v = visit(f"q=0.5&alpha=0.5&beta=0.5&gamma=0.25&delta=0.25&state={number}")
    assert v.data("roots.far")["text"].tolist() == ["2 at ∞"]
    expect(v.page.locator("#spectrum_note")).to_contain_text("degenerate")


def test_a_link_opens_the_same_picture_and_names_bad_values_as_text(visit):
    first = visit("L=10&n=4&state=200&theme=dark&beta=" + quote("<img src=x onerror=alert(1)>"))
    expect(first.page.locator("#link_notice")).to_contain_text("beta was left out: “<img src=x onerror=alert(1)>”")
    expect(first.page.locator("#spectrum_note")).to_contain_text("1024 of 1024, largest mismatch")
    first.slider("gamma").press("ArrowRight")
    first.until(gamma=0.21)
    second = visit(first.page.url.split("?")[1])
    assert second.settings == first.settings
    np.testing.assert_allclose(second.points("roots.selected"), first.points("roots.selected"), atol=1e-9)
    assert second.ranges("spectrum")[0] < second.points("spectrum.bethe").real.min()
    assert len(second.data("vector.bars")["y"]) == 48


def test_heavy_work_shows_progress_blocks_nobody_and_can_be_cancelled(visit):
    heavy, light = visit(), visit()
    heavy.type("L", "12")
    cancel = heavy.page.locator("#busy").get_by_role("button", name="Cancel")
    expect(cancel).to_be_visible()
    light.type("q", "0.5")
    light.until(q=0.5)
    np.testing.assert_allclose(light.points("spectrum.bethe"), solved(6, 3, 0.5).energies, atol=1e-12)
    cancel.click()
    expect(heavy.page.locator("#notice")).to_contain_text("Cancelled")
    for name in ("spectrum", "roots", "vector"):
        expect(heavy.page.locator(f"#{name}")).to_have_css("opacity", "0.35")
    heavy.press("Try again")
    expect(cancel).to_be_visible()
    heavy.type("L", "4")
    heavy.until(L=4)
    assert len(heavy.points("spectrum.bethe")) == 16
    expect(heavy.page.locator("#spectrum")).to_have_css("opacity", "1")


def test_switching_the_theme_recolours_the_controls_and_the_plots(visit):
    v, colour = visit(color_scheme="light"), "element => getComputedStyle(element).color"
    plots = "[...Bokeh.documents[0].all_models].filter(model => model.type === 'Figure')"
    background = f"{plots}.find(plot => plot.name === 'roots').background_fill_color"
    assert v.page.evaluate(background) == "#ffffff"
    v.press("Switch between light and dark")
    v.page.wait_for_function(f"{background} === '#1a202b'")
    for locator in (v.box("alpha"), v.page.locator("#rates label").first, v.page.locator("#family")):
        assert locator.evaluate(colour) == v.page.locator("h1").evaluate(colour) == "rgb(238, 241, 246)"


@pytest.mark.parametrize("width", [390, 820])
def test_a_phone_and_a_tablet_need_no_sideways_scrolling(visit, width):
    v = visit(viewport={"width": width, "height": 900}, color_scheme="dark")
    assert v.page.evaluate("document.documentElement.scrollWidth") <= width
    assert v.page.evaluate("document.documentElement.dataset.theme") == "dark"
    assert min(v.page.locator(f"#{name}").bounding_box()["width"] for name in ("spectrum", "roots", "vector")) > 330


def test_above_ten_sites_the_comparison_waits_to_be_asked_for(visit):
    v = visit("L=11&n=5")
    note = v.page.locator("#spectrum_note")
    expect(note).to_contain_text("2048 of 2048")
    assert len(v.points("spectrum.exact")) == 0
    note.get_by_role("button", name="Compare with the exact values (about").click()
    expect(note).to_contain_text("2048 of 2048, largest mismatch")
    assert len(v.points("spectrum.exact")) + len(v.points("spectrum.poor")) == 2048
