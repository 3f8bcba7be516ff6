"""Positions with no surface or no answer, and the ways back from them."""

import numpy as np
import pytest
from playwright.sync_api import expect

from physics import steady_state
from tests.physics.oracles import kronecker_w, mismatch, model_with, solved


def test_a_missing_surface_gives_way_to_the_nearest_and_returns(visit):
    v = visit("vector=steady")
    notice = v.page.locator("#notice")
    v.drag("q", 0)
    v.until(q=0.0, n=3)
    expect(notice).to_contain_text("the surface n = 3 lies at s = −∞. Showing n = 5")
    expect(v.box("n")).to_have_value("5")
    np.testing.assert_allclose(v.points("spectrum.bethe"), solved(6, 5, 0).energies, atol=1e-10)
    expect(v.page.locator("#vector_note")).to_contain_text(f"current {steady_state(model_with(6, q=0)).current:.4g}")
    v.press("Long chains")
    expect(notice).to_be_hidden()
    v.press("Explore")
    v.press("Set q = 0.1")
    v.until(q=0.1)
    expect(notice).to_be_hidden()
    np.testing.assert_allclose(v.points("spectrum.bethe"), solved(6, 3, 0.1).energies, atol=1e-10)
    v.drag("L", 0)
    v.until(L=1)
    assert len(v.points("spectrum.bethe")) == 2
    v.type("L", "6")
    v.until(L=6)
    expect(v.page.locator("#spectrum_note")).to_contain_text("42 coordinate + 22 matrix")


def test_a_link_to_a_family_with_no_surface_opens_at_the_requested_s(visit):
    v = visit("family=pp&gamma=0&s=-0.7&L=4")
    expect(v.page.locator("#notice")).to_contain_text("Showing s = −0.7, off the surfaces")
    assert mismatch(v.points("spectrum.bethe"), np.linalg.eigvals(kronecker_w(model_with(gamma=0, s=-0.7)))) < 1e-10
    v.slider("s").press("ArrowRight")
    v.until(s=-0.69)
    v.press("Set γ = 0.1")
    expect(v.page.locator("#spectrum_note")).to_contain_text("15 coordinate + 1 matrix")


@pytest.mark.parametrize(
    ("query", "element", "button", "mended"),
    [
        ("q=0&alpha=0&beta=0&vector=steady&L=4", "#vector_note", "Set q = 0.1", "mean density"),
        ("alpha=0&beta=0&gamma=0&delta=0&tab=chain&chain=10", "#long_profile_note", "Set α = 0.1", "mid-chain density"),
        ("q=0&n=5&tab=algebra", "#spin_chain", "Set q = 0.1", "not Hermitian"),
    ],
)
def test_a_result_that_does_not_exist_offers_the_change_that_makes_it(visit, query, element, button, mended):
    place = visit(query).page.locator(element)
    place.get_by_role("button", name=button).click()
    expect(place).to_contain_text(mended)


def test_jumps_clear_the_zoom_and_back_undoes_them(visit):
    v = visit("alpha=1.5")

    def zoomed_in():
        v.page.mouse.move(*v.pixel("spectrum", complex(np.mean(v.ranges("spectrum")[:2]))))
        v.page.mouse.wheel(0, -900)
        v.settle()
        assert not whole()

    def whole():
        (left, right), energies = v.ranges("spectrum")[:2], v.points("spectrum.bethe").real
        return left < energies.min() and energies.max() < right

    zoomed_in()
    v.press("Reset")
    v.until(alpha=0.7)
    assert whole()
    zoomed_in()
    v.choose_preset("One root")
    v.until(L=8)
    assert whole()
    v.press("Lessons")
    v.press("Start: Why two sectors")
    v.until(lesson=2, step=1)
    zoomed_in()
    v.page.locator("#lesson_next").click()
    v.until(step=2)
    assert whole()
    for settings in ({"lesson": 2, "step": 1, "n": 5}, {"L": 8, "lesson": 0}, {"L": 6, "alpha": 0.7}, {"alpha": 1.5}):
        v.page.go_back()
        v.until(**settings)
    expect(v.box("alpha")).to_have_value("1.5")
    np.testing.assert_allclose(
        v.points("spectrum.bethe"), solved(6, 3, rates=(1.5, 0.55, 0.2, 0.13)).energies, atol=1e-12
    )
    v.page.go_forward()
    expect(v.box("alpha")).to_have_value("0.7")
    expect(v.page.locator("#vary")).to_be_hidden()


def test_the_sweep_form_mends_itself_and_never_shows_an_old_plot_as_new(visit):
    v = visit("tab=sweep&sweep_y=beta&sweep_plot=gap&x_points=400&y_points=400")
    notice, run = v.page.locator("#sweep_notice"), v.page.locator("#sweep_run")
    expect(notice).to_contain_text("That is 160,000 points. The page sweeps up to 4,687 at L = 6")
    expect(run).to_be_disabled()
    v.press("Take 68 × 68 points")
    expect(notice).to_be_hidden()

    v.page.locator("#sweep_y").select_option("nothing else")
    v.page.locator("#sweep_x").select_option("L")
    v.until(sweep_x="L", sweep_y="none")
    run.click()
    expect(v.page.locator("#sweep_progress")).to_contain_text("5 of 5")
    expect(v.page.locator("#sweep_note")).to_have_text("Snapped at each point by moving s. Click to move there.")
    v.page.locator("#sweep_plot").select_option("Mean density")
    expect(v.page.locator("#sweep")).to_have_css("opacity", "0.35")
    v.page.evaluate("""() => {
        window.pairs = [];
        const [note, plot] = ['#sweep_note', '#sweep'].map(query => document.querySelector(query));
        const old = plot.firstChild;
        new MutationObserver(() => pairs.push(plot.contains(old))).observe(note, {childList: true});
    }""")
    v.press("Run again")
    expect(v.page.locator("#sweep_note")).to_contain_text("In the steady state")
    assert set(v.page.evaluate("pairs")) == {False}
    expect(v.page.locator("#sweep")).to_have_css("opacity", "1")
