"""The Sweep tab: its first plot, its lines, and its form after a file is opened."""

from base64 import b64encode
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from bokeh.models import HoverTool, Quad

from dashboard.cli import main
from dashboard.common.assets import presets
from dashboard.drawings import results
from dashboard.plots.composed import composed
from dashboard.plots.theme import Theme
from dashboard.settings.moves import requested_chain
from dashboard.settings.sweep_plans import form_axes
from dashboard.settings.values import Settings
from physics import Constraint, snap, sweep
from physics.sweeps.jumps import branch_jumps
from physics.sweeps.plan import Plan
from tests.dashboard.page import Page
from tests.physics.oracles import model_with

CHAIN, SURFACE = requested_chain(Settings()), Constraint("--", 3)


@pytest.mark.parametrize(
    ("name", "ends", "count"),
    [("anisotropy", (-2, 2), 6), ("left_phi", (-180, 180), 4), ("left_strength", (0.5, 3), 0)],
)
def test_the_jumps_of_a_snapped_field_are_those_of_a_fine_scan(name, ends, count):
    values, fine = np.linspace(*ends, 40), np.linspace(*ends, 39 * 20 + 1)
    plan = Plan(CHAIN, {name: values}, SURFACE, "right", ["gap"])
    fields = [snap(CHAIN.with_changes({name: value}), SURFACE).right for value in fine]
    moves = np.linalg.norm(np.diff(fields, axis=0), axis=1)
    sudden = 1 + np.flatnonzero(moves[1:-1] > 4 * np.maximum(moves[:-2], moves[2:]))
    assert len(sudden) == count
    assert branch_jumps(plan, [plan.located(k) for k in range(40)]) == (sudden // 20 + 1).tolist()


@pytest.mark.slow
@pytest.mark.parametrize("plot", ["flow", "gap"])
@pytest.mark.parametrize("snapped", [True, False])
def test_no_line_joins_levels_further_apart_than_the_hamiltonians_are(plot, snapped):
    """No eigenvalue moves by more than the norm of the change (Weyl)."""
    chain, constraint = replace(CHAIN, L=4), Constraint("--", 1) if snapped else None
    rows = sweep(
        chain,
        {"anisotropy": np.linspace(-0.9, 0.9, 30)},
        constraint,
        quantities=["spectrum", "gap"],
        executor=ThreadPoolExecutor(1),
    )
    layers = {layer.name: layer for layer in results.sweep(rows, plot, 0).layers}
    jumps = layers.pop("jumps").x[::3]
    assert bool(len(jumps)) == snapped
    matrices = {row.point["anisotropy"]: row.model.hamiltonian().toarray() for row in rows}
    segments = 0
    for layer in (layer for layer in layers.values() if layer.kind == "line"):
        for k in np.flatnonzero(np.isfinite(np.diff(layer.x))):
            start, end = layer.x[k : k + 2]
            assert not ((start < jumps) & (jumps < end)).any()
            most = np.linalg.norm(matrices[end] - matrices[start], 2) * (2 if plot == "gap" else 1)
            assert abs(layer.y[k + 1] - layer.y[k]) <= 1.05 * most
            segments += 1
    assert segments == (29 - len(jumps)) * (16 if plot == "flow" else 1)


def test_a_heat_maps_tooltip_has_the_swept_values():
    alphas = np.geomspace(0.05, 2, 5)
    rows = sweep(
        model_with(3), {"alpha": alphas, "q": [0.1, 0.2, 0.7]}, quantities=["current"], executor=ThreadPoolExecutor(1)
    )
    figure = composed(results.sweep(rows, "current", 0), Theme())
    (cells,) = [renderer.data_source.data for renderer in figure.renderers if isinstance(renderer.glyph, Quad)]
    (hover,) = figure.select(HoverTool)
    columns = {label: cells[field[1:].partition("{")[0]] for label, field in hover.tooltips}
    assert sorted(zip(columns["α"], columns["q"], columns["current"], strict=True)) == sorted(
        (row.point["alpha"], row.point["q"], row.current) for row in rows
    )


@pytest.mark.slow
def test_the_tab_opens_with_a_plot_that_follows_presets_until_the_visitor_has_one():
    page = Page("tab=sweep&system=spins")
    assert page.drawing("sweep").x_label == "left h" and not len(page.layer("sweep.jumps").x)
    assert not page.element("sweep_run")["disabled"] and not page.text("sweep_notice")
    titles = [preset["title"] for preset in presets()]
    page.send("preset", titles.index("Twisted fields"))
    assert "J = −1" in page.drawing("sweep").title.replace("\xa0", " ") and not page.element("sweep_run")["disabled"]
    page.move(system="particles", L=3, n=1)
    assert page.drawing("sweep").x_label == "α"
    page.move(x_points=3, sweep_plot="current")
    page.send("sweep_run")
    page.send("reset")
    assert len(page.layer("sweep.points").x) == 3 and "changed" in page.text("sweep_notice")


def test_a_large_sweep_is_not_started_unasked():
    page = Page("tab=sweep&L=7&x_points=400")
    assert "A small sample, at L = 4" in page.text("sweep_note") and page.text("sweep_progress").strip() == "40 of 40"


@pytest.mark.parametrize(
    ("options", "axes"),
    [
        ("--vary beta=0.01:1:3:log --vary q=0.1:0.5:2", {"beta": [0.01, 0.1, 1], "q": [0.1, 0.5]}),
        ("--p 2 --vary alpha=1:2:3", {"alpha": [0.5, 0.75, 1]}),
        ("--vary L=2,3,4", {"L": [2, 3, 4]}),
        ("--vary alpha=0.1,0.2,0.9", None),
        ("--vary p=1:2:3", None),
    ],
)
def test_the_form_describes_an_opened_file_or_says_that_it_does_not(options, axes, tmp_path):
    path = tmp_path / "run.csv"
    assert (
        main(["sweep", "-L", "3", *options.split(), "--quantities", "current", "--workers", "1", "-o", str(path)]) == 0
    )
    page = Page("tab=sweep&L=2&n=1&x_points=2")
    page.send("open_start", path.name, path.stat().st_size)
    page.send("open_piece", b64encode(path.read_bytes()))
    assert ("L\xa0=\xa03" in page.text("sweep_note")) == ("L=" not in options)
    assert ("The plot is the file’s" in page.text("sweep_notice")) == (axes is None)
    if axes is not None:
        assert form_axes(page.settings) == {name: pytest.approx(values) for name, values in axes.items()}


def test_the_first_plot_of_root_trajectories_follows_the_selected_state():
    page = Page("tab=sweep&L=3&n=1&state=7&sweep_plot=roots&x_from=0.7&x_to=1&x_points=2&plane=energy")
    np.testing.assert_allclose(
        page.seen("sweep.roots")[:1], page.layer("sweep_roots.selected").x + 1j * page.layer("sweep_roots.selected").y
    )
