import csv
import io
import json

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from dashboard.cli import main
from physics import Constraint, cumulants, gap, snap, solve, steady_state
from tests.physics.oracles import model_with, solved


def test_the_other_tabs_follow_the_settings(visit):
    v = visit("tab=inside&state=5")
    widths = v.data("parts.shares")["width"]
    np.testing.assert_allclose(widths / widths.sum(), solved(6, 3).states[4].anatomy().shares, atol=1e-12)
    v.click_at("parts", 40 - 2j)
    v.until(departed=2)
    assert len(v.data("weights.bars")["y"]) == 6

    v.press("Long chains")
    v.until(tab="chain")
    v.click_at("phases", 0.2 + 0.8j)
    expect(v.page.locator("#phases_note")).to_contain_text("Low density")
    v.type("chain", "300")
    v.until(chain=300)
    rates = {name: float(v.settings[name]) for name in ("alpha", "beta")}
    np.testing.assert_allclose(v.data("long_profile.density")["y"], steady_state(model_with(300, **rates)).density)
    assert v.data("gap.rates")["y"][-1] == pytest.approx(gap(model_with(100, **rates)).rate, rel=1e-8)
    assert len(v.points("gap_roots.roots")) == 99

    v.press("XXZ & matrices")
    expect(v.page.locator("#matrices")).to_contain_text("Here there are none")
    v.press("Show me a 2 × 2 example")
    expect(v.page.locator("#matrices")).to_contain_text("Here they are 2 × 2")
    v.press("Theory")
    expect(v.page.locator("#theory")).to_contain_text("coordinate: 7 states")
    expect(v.page.locator("#theory svg").first).to_be_visible()
    expect(v.page.locator("#theory")).not_to_contain_text("$$")


def test_a_lesson_from_the_keyboard(visit):
    v = visit("tab=lessons")
    v.page.get_by_role("button", name="Start: Why two sectors").press("Enter")
    expect(v.page.locator("#lesson_title")).to_contain_text("Why two sectors, 1/4")
    v.page.locator("#lesson_next").press("Enter")
    v.until(step=2, n=5, asking=1)
    v.page.get_by_role("button", name="Still 1").press("Enter")
    v.until(step=2, n=4, state=1, asking=0)
    expect(v.page.locator("#lesson_text")).to_contain_text("Not quite.")
    expect(v.page.locator("#spectrum_note")).to_contain_text("57 coordinate + 7 matrix")
    v.page.locator("#lesson_back").press("Enter")
    v.until(step=1, n=5, state=2)
    v.choose_preset("Symmetric, q = 1")
    v.until(q=1.0, lesson=0)


def test_a_sweep_is_drawn_clicked_played_downloaded_and_cancelled(visit):
    v = visit("tab=sweep&L=4&n=1&x_from=0.2&x_to=1.4&x_points=7")
    expect(v.page.locator("#sweep_progress")).to_contain_text("7 of 7")
    expect(v.page.locator("#sweep_run")).to_have_text("Run")
    v.settle()
    v.click_at("sweep", 1.02 - 2j)
    v.until(alpha=1.0)
    np.testing.assert_allclose(
        v.points("sweep_spectrum.bethe"), solved(4, 1, rates=(1, 0.55, 0.2, 0.13)).energies, atol=1e-12
    )
    rows = list(csv.DictReader(io.StringIO(v.download(v.page.locator("#sweep_csv")).decode())))
    assert len(rows) == 7 * 16
    v.press("Play")
    v.until(alpha=1.4)

    v.page.locator("#sweep_y").select_option("q")
    v.until(sweep_y="q", sweep_plot="current")
    v.page.locator("#sweep_plot").select_option("Gap")
    v.type("x_points", "400")
    v.until(x_points=400, sweep_plot="gap")
    v.press("Run")
    expect(v.page.locator("#sweep_note")).to_contain_text("Colour: Gap")
    v.page.locator("#sweep_run").click()
    expect(v.page.locator("#sweep_note")).to_contain_text("Cancelled")
    expect(v.page.locator("#sweep_progress")).not_to_contain_text("8000 of")


def test_plots_and_numbers_can_be_taken_away(visit):
    v = visit("state=4&vector=steady")
    card = v.page.locator(".card", has=v.page.locator("#spectrum"))
    card.locator("summary").click()
    v.page.keyboard.press("Escape")
    expect(card.get_by_role("button", name="PNG")).to_be_hidden()
    card.locator("summary").click()
    assert v.download(card.get_by_role("button", name="PNG")).startswith(b"\x89PNG")
    card = v.page.locator(".card", has=v.page.locator("#vector"))
    card.locator("summary").click()
    drawing = v.download(card.get_by_role("button", name="SVG").first).decode()
    assert all(text in drawing for text in ("probability", "Ansatz", "0.55")) and "<image" not in drawing
    v.page.get_by_text("Right", exact=True).click()
    v.until(vector="right")
    v.press("Export")
    document = json.loads(v.download(v.page.locator("#vector_json")))
    amplitudes = [complex(row["amplitude_re"], row["amplitude_im"]) for row in document["rows"]]
    np.testing.assert_allclose(amplitudes, solved(6, 3).states[3].vector(), atol=1e-14)
    assert document["settings"]["family"] == "mm"
    assert b"spectrum.states[3]" in v.download(v.page.locator("#script_file"))


def test_excited_states_and_fluctuations_of_a_long_chain(visit):
    v = visit("tab=chain&chain=10&excited_sites=20&counted_sites=8")
    v.press("Excited states")
    expect(v.page.locator("#excited_energies_note")).to_contain_text("211 of 211")
    v.press("1 root")
    v.until(excited_roots=1)
    states = solve(snap(model_with(20), Constraint("--", 18)), Constraint("--", 18), sector="matrix").states
    v.click_at("excited_energies", complex(9, states[8].energy.real))
    v.until(excited_state=9)
    np.testing.assert_allclose(v.data("excited_profile.real")["y"], states[8].profile().real, atol=1e-12)
    v.type("q", "0")
    v.press("Set q = 0.1")
    v.type("q", "0.4")

    v.press("Fluctuations")
    expect(v.page.locator("#variance_note")).to_contain_text("L = 250")
    v.settle()
    marks = v.data("leading.marks")
    assert sorted(marks["n"]) == [4, 5, 6, 7]
    np.testing.assert_allclose(marks["y"], [solved(8, int(n)).energies[0].real for n in marks["n"]], atol=1e-11)
    assert v.data("variance.points")["y"][4] == pytest.approx(cumulants(model_with(10))[1])
    v.type("counted_s", "-0.5")
    expect(v.page.locator("#leading_roots_note")).to_contain_text("At s = −0.5")
    assert v.points("leading_roots.roots").sum() == pytest.approx(v.points("leading.selected")[0].imag, abs=1e-10)


def test_a_saved_sweep_is_opened_and_clicked(visit, tmp_path):
    path, bad = tmp_path / "<i>run.csv", tmp_path / "bad.csv"
    options = "-L 3 --family pp --n 1 --vary beta=0.01:1:3:log --quantities gap,current --workers 1"
    assert main(["sweep", *options.split(), "-o", str(path)]) == 0
    bad.write_text(path.read_text().replace("0.4", "<b>x</b>"))
    v = visit("tab=sweep")
    v.page.locator("#sweep_file").set_input_files(bad)
    expect(v.page.locator("#sweep_notice")).to_contain_text("row 2, column q: “<b>x</b>” is not a number")
    with v.page.expect_file_chooser() as chooser:
        v.press("Open…")
    chooser.value.set_files(path)
    expect(v.page.locator("#sweep_note")).to_contain_text("From <i>run.csv")
    v.settle()
    assert v.plot("sweep", "plot.x_scale.type") == "LogScale"
    row = list(csv.DictReader(io.StringIO(path.read_text())))[1]
    v.click_at("sweep", complex(0.12, float(row["gap"])))
    v.until(L=3, beta=0.1, family="pp", n=1)
    first, second = v.points("sweep_spectrum.bethe")[:2]
    assert (first - second).real == pytest.approx(float(row["gap"]), abs=1e-12)
    assert v.download(v.page.locator("#sweep_csv")) == path.read_bytes()

    assert (
        main(
            ["sweep", *["-L", "200", "--vary", "q=0.1:0.3:3", "--quantities", "current"], "-o", str(tmp_path / "long")]
        )
        == 0
    )
    v.page.locator("#sweep_file").set_input_files(tmp_path / "long")
    v.until(L=3, q=0.1, chain=200, sweep_plot="current")

    with bad.open("wb") as file:
        file.truncate(101 * 10**6)
    v.page.locator("#sweep_file").set_input_files(bad)
    expect(v.page.locator("#sweep_notice")).to_contain_text("has 101 MB, and the page opens up to 100 MB")
    v.page.locator("#x_log").check()
    v.until(x_log=1, x_points=3)
    v.press("Run")
    expect(v.page.locator("#sweep_note")).to_contain_text("In the steady state")
    expect(v.page.locator("#sweep_note")).not_to_contain_text("From")
    expect(v.page.locator("#sweep_run")).to_have_text("Run")
    rows = csv.DictReader(io.StringIO(v.download(v.page.locator("#sweep_csv")).decode()))
    assert [float(row["q"]) for row in rows] == pytest.approx([0.1, 0.03**0.5, 0.3])  # the last file's form


def test_an_offline_file_slides_through_a_sweep(browser, tmp_path):
    path = tmp_path / "sweep.html"
    assert (
        main(
            [
                "sweep",
                *["-L", "4", "--family", "mm", "--n", "1", "--vary", "alpha=0.5:1.5:3", "--workers", "1"],
                "-o",
                str(path),
            ]
        )
        == 0
    )
    page, asked = browser.new_page(offline=True), []
    page.on("request", lambda request: request.url.startswith(("blob:", "data:")) or asked.append(request.url))
    page.on("pageerror", lambda error: asked.append(error))
    page.goto(path.as_uri())
    page.wait_for_selector("body[data-state=live]")
    page.get_by_role("slider").press("ArrowRight")
    expect(page.get_by_text("α = 1,")).to_be_visible()
    spectrum = solved(4, 1, rates=(1, 0.55, 0.2, 0.13))
    roots = np.concatenate([state.root_energies for state in spectrum.states])
    for name, values in (("spectrum.bethe", spectrum.energies), ("roots.roots", roots)):
        shown = page.evaluate("name => [...Bokeh.documents[0].get_model_by_name(name).data.x]", name)
        np.testing.assert_allclose(np.sort(shown), np.sort(values.real), atol=1e-10)
    assert asked == [path.as_uri()]
    page.close()


def test_a_list_gives_curves_in_a_form_of_two_lines_and_the_sweep_is_saved_as_a_film(visit):
    v = visit("tab=sweep&L=2&n=1&x_points=3")
    form = v.page.locator(".form", has=v.page.locator("#sweep_y"))
    height = form.bounding_box()["height"]
    v.page.locator("#sweep_y").select_option("L")
    v.type("y_values", "2, 4")
    v.until(y_values="2,4")
    expect(v.page.locator("#sweep_note .entry")).to_have_text(["━━● L = 2", "╍╍■ L = 4"])
    assert form.bounding_box()["height"] == height
    with Image.open(io.BytesIO(v.download(v.page.locator("#sweep_film")))) as film:
        assert film.n_frames == 6
    v.press("Map")
    expect(v.box("y_to")).to_have_value("4")
    assert form.bounding_box()["height"] == height
