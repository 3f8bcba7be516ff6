"""Every plot's numbers, and what some plots and notes say."""

import csv
import io
import json
import re

import numpy as np
import pytest

from dashboard.cli import main
from dashboard.common.assets import asset
from dashboard.drawings.motion import with_measured
from dashboard.page.work import jobs, long_jobs
from dashboard.web.template import body
from physics import XXZ, cumulants, evolve, steady_state
from tests.dashboard.page import Page
from tests.physics.oracles import model_with

SMALL = "L=3&n=1&chain=7&excited_sites=15&excited_roots=1&counted_sites=3&ground_sites=20&x_points=3"
ALONG_Z = "system=spins&left_theta=0&right_theta=0&snap=0&L=4&state=1"
PLOTS = {
    "tab=explore&vector=steady": "spectrum roots vector profile map",
    "tab=explore&system=spins": "spectrum roots vector magnetisation",
    "tab=inside": "parts weights",
    f"tab=inside&{ALONG_Z}": "presence spacing",
    "tab=relax": "relaxing distance mode_spectrum",
    "tab=motion&histories=favoured": "settling_profile settling_current",
    "tab=chain": "phases long_profile gap_roots gap",
    "tab=excited": "excited_z excited_energies excited_density excited_profile",
    "tab=fluctuations": "leading leading_roots rate_function variance",
    f"tab=ground&{ALONG_Z}": "ground_roots ground_energies ground_gaps",
    "tab=sweep": "sweep_spectrum sweep_roots",
}


def numbers_of(drawing):
    return list(csv.DictReader(io.StringIO(jobs.plot_file(drawing, "csv").decode())))


def column(rows, name):
    return np.array([float(row[name]) for row in rows])


def test_every_plot_has_a_save_button_and_is_tried_here():
    plots = set(re.findall(r'id="(\w+)" class="plot(?! chain)', body()))
    assert plots == set(re.findall(r'data-plot="(\w+)" data-form="pdf"', body()))
    assert plots - set(" ".join(PLOTS.values()).split()) == {"sweep", "space_time", "driven_space_time"}
    assert "sweep_download csv" in asset("tabs/sweep.html")


@pytest.mark.slow
@pytest.mark.parametrize("query", PLOTS)
def test_a_plots_numbers_are_a_table_that_holds_what_is_drawn(query):
    page = Page(f"{SMALL}&{query}")
    for plot in PLOTS[query].split():
        drawing = page.drawing(plot)
        rows = numbers_of(drawing)
        assert rows and all(None not in row and None not in row.values() for row in rows), plot
        assert {"q", "alpha"} <= set(rows[0]) or {"anisotropy", "left_z_re"} <= set(rows[0]), plot
        cells = {cell for row in rows for name, cell in row.items() if name not in drawing.settings}
        values = np.array([float(cell) for cell in cells if re.fullmatch(r"-?\d[\d.e+-]*", cell)])
        drawn = [layer.y[np.isfinite(layer.y)] for layer in drawing.layers if layer.hover or layer.name == "exact"]
        if plot not in ("vector", "weights", "ground_roots"):  # which draw moduli, or mirror images
            for height in np.concatenate([[], *drawn]):
                assert np.abs(values - height).min() < 1e-8, plot


def test_a_long_chains_numbers_are_its_own_with_every_digit(capsys):
    rows = numbers_of(Page("tab=chain&chain=30&q=1/3&alpha=0.1").drawing("long_profile"))
    model = model_with(30, q=1 / 3, alpha=0.1)
    assert (column(rows, "density") == steady_state(model).density).all()
    assert (rows[0]["L"], float(rows[0]["q"])) == ("30", 1 / 3)
    for chain, options in (
        (model, "profile -L 30 --q 1/3 --alpha 0.1"),
        (XXZ(20, 1, 0.5), "ground -L 20 --J 1 --anisotropy 0.5 --left-field 0,0,0 --right-field 0,0,0 --table roots"),
    ):
        assert main([*options.split(), "--format", "json"]) == 0
        assert json.loads(long_jobs.table(chain, "json")) == json.loads(capsys.readouterr().out)


def test_what_the_browser_has_measured_is_saved_too():
    drawing = Page("tab=relax&L=3&start=101").drawing("relaxing")
    rows = numbers_of(with_measured(drawing, {"measured": {"x": [0, 1.5], "y": [0.25, 0.5]}}))
    exact = [row for row in rows if row["series"] == "exact"]
    np.testing.assert_allclose(
        column(exact, "density"), evolve(model_with(3), "101", column(exact, "time")).density.mean(axis=1), atol=1e-12
    )
    assert [(row["series"], row["start"], row["time"], row["density"]) for row in rows[-2:]] == [
        ("measured", "xox", "0.0", "0.25"),
        ("measured", "xox", "1.5", "0.5"),
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rates", "slope"),
    [
        ("alpha=1&beta=1&q=0", -1.5),
        ("alpha=0.15&beta=0.15", -2),
        ("alpha=1&beta=1&q=1", -2),
        ("alpha=0.1&beta=1", None),
        ("alpha=1&beta=0.1", None),
    ],
)
def test_the_gaps_guide_is_the_power_law_of_its_phase(rates, slope):
    page = Page(f"tab=chain&chain=5&gamma=0&delta=0&{rates}")
    layers = {layer.name: layer for layer in page.drawing("gap").layers}
    measured = np.diff(np.log(layers["rates"].y[-2:])) / np.diff(np.log(layers["rates"].x[-2:]))
    assert measured == pytest.approx(slope or 0, abs=0.12)
    assert ("guide" in layers) == ("stays open" not in page.text("gap_note")) == (slope is not None)
    if slope is not None:
        assert np.diff(np.log(layers["guide"].y)) / np.diff(np.log(layers["guide"].x)) == pytest.approx(slope)


def test_a_selected_bound_root_is_in_view_and_looks_bound():
    page = Page("tab=excited&excited_sector=coordinate&excited_roots=1&excited_sites=20")
    assert abs(page.seen("excited_z.selected_bound")[0]) > 2
    assert page.layer("excited_z.selected_bound").marker == page.layer("excited_z.bound").marker
    assert not len(page.layer("excited_z.selected").x)


def test_the_rate_function_marks_half_the_mean_to_either_side():
    marks = Page("tab=fluctuations&counted_sites=4").seen("rate_function.halves")
    assert marks.real == pytest.approx(cumulants(model_with(4))[0] * np.array([0.5, 1.5]))


def test_explore_says_why_s_moved_and_why_there_is_no_zero():
    page = Page("L=3&n=1")
    assert "No E = 0" in page.text("spectrum_note") and page.element("gives_way")["hidden"]
    page.send("type", "s", "0.5")
    assert page.text("snap_note").startswith("Snap moved s to 0,") and "No E = 0" not in page.text("spectrum_note")
    page.send("move", "snap=0&s=0.5")
    assert page.session.position.model.s == 0.5 and not page.text("snap_note")
    page.move(snap=True, family="++", n=0)  # the mirror image of s = 0
    assert "No E = 0" not in page.text("spectrum_note") and not page.element("gives_way")["hidden"]
