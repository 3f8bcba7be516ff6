"""The simulation in the browser, the relaxation, and a newcomer's way in."""

import csv
import io
from dataclasses import asdict

import numpy as np
import pytest
from playwright.sync_api import expect

from physics import Model, evolve, steady_state
from tests.physics.oracles import model_with

PHASES = {
    "low density": Model(30, 1, 0.2, 0.15, 0.8, 0.05, 0.1),
    "high density": Model(30, 1, 0.2, 0.8, 0.15, 0.05, 0.1),
    "maximal current": Model(30, 1, 0, 1, 1, 0, 0),
    "coexistence": Model(16, 1, 0, 0.25, 0.25, 0, 0),
    "q > p": Model(30, 1, 1.7, 0.3, 0.2, 0.9, 0.6),
}
BATCHES = """async (model) => {
    const { Process, between, randomFrom } = await import("process");
    const process = new Process(model, [], randomFrom(7));
    process.runUntil(5000);
    return Array.from({ length: 40 }, () => {
        const start = process.tally();
        process.runUntil(process.time + 10000);
        const { density, current } = between(start, process.tally());
        return [current, ...density];
    });
}"""
SITES = "import('motion').then((motion) => motion.configuration())"


def test_a_first_visit_moves_and_the_averages_are_the_matrix_ansatz(visit):
    v = visit("seed=3")
    expect(v.page.locator("#welcome")).to_be_visible()
    expect(v.page.locator("#spectrum_note")).to_contain_text("42 coordinate + 22 matrix")
    v.press("Start the first lesson")
    v.until(lesson=9, step=1)
    expect(v.page.locator("#welcome")).to_be_hidden()
    v.press("Close")
    assert v.page.locator("nav button:visible").count() <= 8
    for name, model in PHASES.items():
        batches, steady = np.array(v.page.evaluate(BATCHES, asdict(model))), steady_state(model)
        errors = batches.std(axis=0, ddof=1) / np.sqrt(len(batches))
        assert (np.abs(batches.mean(axis=0) - [steady.current, *steady.density]) < 4.5 * errors).all(), name
        assert errors.max() < 0.01  # or anything would pass

    v.type("beta", "0.1")
    v.type("sites", "12")
    v.press("1000×")
    v.page.wait_for_function("Number(document.querySelector('#clock').textContent) > 4000")
    steady = steady_state(model_with(12, beta=0.1))
    np.testing.assert_allclose(v.data("settling_profile.exact")["y"], steady.density, atol=1e-12)
    np.testing.assert_allclose(v.data("settling_profile.measured")["y"], steady.density, atol=0.06)
    assert float(v.page.locator("#measured_current").text_content()) == pytest.approx(steady.current, abs=0.015)


@pytest.mark.parametrize("motion", ["reduce", "no-preference"])
def test_the_first_lesson_has_its_tracks_after_a_pause_too(visit, motion):
    v = visit("tab=motion&speed=10", reduced_motion=motion)
    if motion != "reduce":
        v.press("Pause")
    v.press("Lessons")
    v.press("Start: Particles, and why roots")
    v.until(lesson=9)
    expect(v.page.locator("#motion_play")).to_have_text("Play" if motion == "reduce" else "Pause")
    assert len(v.page.evaluate("import('motion').then((motion) => motion.spaceTimeOf('space_time').value)")) > 3


def test_with_reduced_motion_it_waits_and_is_stepped_and_clicked(visit):
    v = visit("tab=motion&sites=5&seed=1&alpha=0&delta=0&gamma=0&q=0", reduced_motion="reduce")
    expect(v.page.locator("#welcome")).to_be_hidden()
    expect(v.page.locator("#motion_play")).to_have_text("Play")
    v.press("Empty")
    v.press("Step")  # nothing can move
    v.page.locator("#particles canvas").click()
    assert v.page.evaluate(SITES) == [0, 0, 1, 0, 0]
    v.press("Step")
    assert v.page.evaluate(SITES) == [0, 0, 0, 1, 0]
    for key in ("ArrowRight", "Enter"):
        v.page.locator("#particles canvas").press(key)
    assert v.page.evaluate(SITES) == [1, 0, 0, 1, 0]


def test_the_three_relaxation_curves_agree_and_a_mode_opens_in_explore(visit):
    v = visit("tab=relax&L=4&seed=5&start=step")
    v.page.get_by_role("button", name="Site 4").click()
    v.type("modes", "3")
    v.until(start="1101", modes=3)
    exact = v.data("relaxing.exact")
    for layer, modes in (("exact", None), ("modes", 3)):
        expected = evolve(model_with(4), "1101", exact["x"], modes).density.mean(axis=1)
        np.testing.assert_allclose(v.data(f"relaxing.{layer}")["y"], expected, atol=1e-10)
    expect(v.page.locator("#relaxing")).to_have_attribute("data-runs", "4000")
    # A mean density has a variance of at most 1/4.
    np.testing.assert_allclose(v.data("relaxing.measured")["y"], exact["y"][::2], atol=3 * 0.5 / np.sqrt(4000))
    energy = v.points("mode_spectrum.modes")[2]
    v.click_at("mode_spectrum", energy)
    v.until(tab="explore", state=3, n=3)
    assert v.points("spectrum.selected") == pytest.approx(energy)

    v = visit("tab=relax&L=4&q=0&alpha=1&beta=0&gamma=0&delta=0")
    expect(v.page.locator("#relaxing_note")).to_contain_text("Jordan block")


def test_a_step_enlarges_its_plot_and_says_when_its_numbers_are_old(visit):
    v = visit("lesson=3&step=1")
    expect(v.page.locator("#spectrum")).to_be_hidden()
    assert abs(v.pixel("roots", 1 + 0j)[0] - v.pixel("roots", -1 + 0j)[0]) > 350
    assert len(v.points("roots.below")) == 9 and not len(v.points("roots.above"))
    expect(v.page.locator("#lesson_text")).to_contain_text("1.000")
    v.slider("alpha").press("ArrowRight")
    expect(v.page.locator("#lesson_changed")).to_be_visible()
    expect(v.page.locator("#lesson_text")).to_contain_text("1.000")
    v.press("Restore it")
    expect(v.page.locator("#lesson_changed")).to_be_hidden()
    v.press("Show all")
    expect(v.page.locator("#spectrum")).to_be_visible()


def test_on_a_phone_a_step_brings_its_plot_into_view(visit):
    v = visit("tab=lessons", viewport={"width": 390, "height": 800}, has_touch=True, is_mobile=True)
    v.press("Start: The spin chain")
    v.until(lesson=8)
    for step in (10, 2, 3):
        v.page.evaluate("document.querySelector('#lesson_next').click(); scrollTo(0, 2000)")
        v.until(step=step)
    box = v.page.locator("#roots").bounding_box()
    assert box["y"] > 0 and box["y"] + box["height"] < 800


def test_what_the_browser_has_simulated_is_saved(visit):
    def save(plot, form):
        v.page.locator(".card", has=v.page.locator(f"#{plot}")).locator("summary").click()
        return v.download(v.page.locator(f"[data-plot={plot}][data-form={form}]"))

    def rows(plot):
        return list(csv.DictReader(io.StringIO(save(plot, "csv").decode())))

    v = visit("tab=motion&sites=5&speed=10&seed=3&L=3")
    v.page.wait_for_function("Number(document.querySelector('#clock').textContent) > 10")
    v.press("Pause")
    v.settle()
    measured = [float(row["density"]) for row in rows("settling_profile") if row["series"] == "measured"]
    assert measured == v.data("settling_profile.measured")["y"].tolist()
    cells = rows("space_time")
    assert [float(row["site"]) for row in cells[:6]] == [1, 2, 3, 4, 5, 1]
    assert 0.1 < np.mean([float(row["occupation"]) for row in cells]) < 0.9
    assert "time ago" in save("space_time", "svg").decode()
    assert save("settling_current", "pdf").startswith(b"%PDF")
    v.press("Relaxation")
    expect(v.page.locator("#relaxing")).to_have_attribute("data-runs", "4000")
    assert "mean of many runs" in save("distance", "svg").decode()
    assert {row["series"] for row in rows("relaxing")} == {"exact", "2 modes", "measured"}
    v.press("Export")
    assert len(v.download(v.page.locator("#long_chain_csv")).splitlines()) == 1 + 100
