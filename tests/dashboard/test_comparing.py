"""Curves for each value, overlays, sweeps over n and over complex s, and the film."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import holoviews as hv
import numpy as np
import pytest
from PIL import Image, ImageSequence

from dashboard import figures, read_sweep
from dashboard.cli import main
from dashboard.common.assets import presets
from dashboard.drawings import results
from dashboard.figures.paper import drawing_of
from dashboard.settings.moves import at_preset
from physics import XXZ, Constraint, gap, markov_matrix, solve, steady_state, sweep
from tests.dashboard.page import Page
from tests.dashboard.test_figures import CHAIN, printed
from tests.dashboard.walks import click, download, open_file
from tests.physics.oracles import model_with, solved


def swept(model, vary, constraint=None, quantities=("gap",)):
    return sweep(model, vary, constraint, quantities=quantities, executor=ThreadPoolExecutor(1))


def exact_gap(model):
    first, second = np.sort(np.linalg.eigvals(markov_matrix(model).toarray()).real)[::-1][:2]
    return first - second


def legend_of(figure):
    paper, _ = printed(figure)
    return {" ".join(entry.get_label().split()): entry for entry in paper.legends[0].legend_handles}


@pytest.mark.parametrize("order", [1, -1])
def test_each_value_has_a_curve_that_differs_in_grey_too(order):
    vary = dict([("s", [-1, 0.5, 1]), ("L", [2, 3, 5])][::order])
    figure = figures.sweep(swept(model_with(2), vary), "gap", by="L")
    legend = legend_of(figure)
    assert list(legend) == ["L = 2", "L = 3", "L = 5"]
    assert len({entry.get_marker() for entry in legend.values()}) == 3
    assert len({entry.get_linestyle() for entry in legend.values()}) == 3
    for curve, L in zip((each for each in figure if isinstance(each, hv.Curve)), vary["L"], strict=True):
        assert curve["y"] == pytest.approx([exact_gap(model_with(L, s=s)) for s in vary["s"]], abs=1e-10)


@pytest.mark.parametrize("order", [1, -1])
def test_curves_break_where_a_snapped_field_jumps_along_them(order):
    along = np.linspace(-0.9, 0.9, 7)
    rows = swept(CHAIN, dict([("anisotropy", along), ("n", [1, 2])][::order]), Constraint("--", 1))
    alone = results.sweep(swept(CHAIN, {"anisotropy": along}, Constraint("--", 1)), "gap", 0).layers[0].y
    assert np.isnan(alone).any()
    np.testing.assert_allclose(results.sweep(rows, "gap", 0, "n").layers[0].y, alone)


def test_a_map_over_whole_numbers_has_whole_ticks():
    paper, _ = printed(figures.sweep(swept(model_with(2), {"q": [0.1, 0.2], "L": [4, 6, 8]}, None, ["current"])))
    assert paper.axes[0].get_yticks().tolist() == [4, 6, 8]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--vary q=0:1:3 --by q -o a.pdf", "needs a sweep of two parameters"),
        ("--vary q=0:1:3 --vary L=2:3 --by s -o a.pdf", "q or L"),
        ("--vary q=0:1:9 --vary L=2:3 --by q -o a.pdf", "up to 8 values"),
        ("--vary q=0:1:3 --vary L=2:3 --by L -o a.csv", "a figure's curves"),
        ("--vary q=0:1:201 -o a.gif", "the limit is 200"),
        ("-L 12 --vary q=0:1:20 -o a.gif", "the limit is 500,000"),
        ("--family mm --n 1 --vary s_im=0:1:3", "with no constraint"),
        ("-L 20 --vary s_im=0:1:3 --quantities leading", "at most 14"),
    ],
)
def test_what_cannot_be_drawn_is_refused_before_the_sweep(options, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["sweep", *options.split()]) == 2
    assert message in capsys.readouterr().err and not list(tmp_path.iterdir())


@pytest.mark.slow
def test_the_command_line_draws_curves_and_a_long_chains_map(tmp_path):
    curves = "--vary s=-1:1:3 --vary L=2,3 --quantities gap --by l"
    assert main(["sweep", *curves.split(), "--workers", "1", "-o", str(tmp_path / "gap.svg")]) == 0
    assert "L\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}3" in (tmp_path / "gap.svg").read_text("utf-8")
    long = "-L 50 --vary alpha=0.1:0.9:5 --vary beta=0.1:0.9:5 --quantities density"
    assert main(["sweep", *long.split(), "--workers", "1", "-o", str(tmp_path / "map.html")]) == 0


def test_an_overlay_names_what_differs_and_what_is_shared():
    steady = [steady_state(replace(model_with(6), alpha=alpha)) for alpha in (0.2, 0.20001, 0.9)]
    first, second, third = map(figures.profile, steady)
    for figure in (first * second * third, first * (second * third)):
        paper, text = printed(figure)
        legend = legend_of(figure)
        assert list(legend) == ["α = 0.2", "α = 0.20001", "α = 0.9"]
        assert len({(entry.get_color(), entry.get_marker(), entry.get_linestyle()) for entry in legend.values()}) == 3
        assert (paper.axes[0].get_xlabel(), paper.axes[0].get_ylabel()) == ("site", "density")
        assert "L = 6, p = 1, q = 0.4, β = 0.55" in text
        drawn = [each.get_ydata().tolist() for each in paper.axes[0].lines[:3]]
        assert drawn == [each.density.tolist() for each in steady]
    assert hv.render(first * second, backend="bokeh").xaxis.axis_label == "site"
    assert printed(first * hv.HLine(0.5))[0].axes[0].get_xlabel() == "site"


def test_overlaid_spectra_keep_their_sectors_and_all_their_marks():
    figure = figures.spectrum(solved(3, 1)) * figures.spectrum(solved(4, 1))
    assert {"coordinate", "matrix"} < set(legend_of(figure))
    left, right, _, _ = drawing_of(figure).box
    assert left < solved(4, 1).energies.real.min() and solved(3, 1).energies.real.max() < right


def test_figures_that_cannot_share_axes_are_refused():
    spectrum, profile = solved(3, 1), figures.profile(steady_state(model_with(3)))
    free = [figures.spectrum(solve(XXZ(L, 1, 0.5))) for L in (2, 3)]
    pairs = [(profile, figures.spectrum(spectrum)), (figures.roots(spectrum), figures.roots(spectrum, plane="energy"))]
    pairs += [free, [figures.vector(spectrum[0])] * 2, [figures.correlations(spectrum[0])] * 2]
    for first, second in pairs:
        with pytest.raises(ValueError, match="side by side"):
            first * second


def test_a_sweep_over_n_joins_each_state_as_it_changes_its_sector():
    rows = swept(model_with(3), {"n": [0, 1, 2]}, Constraint("--", 0), ["spectrum"])
    joins = results.sweep(rows, "flow", 0).layers[0]
    by_label = [[row.levels[label] for row in rows] for label in range(8)]
    assert np.append(joins.y, np.nan).reshape(8, 4)[:, :3].tolist() == [
        [e.energy.real for e in own] for own in by_label
    ]
    assert sum(own[0].sector != own[-1].sector for own in by_label) == 6


@pytest.mark.parametrize("names", [("s", "s_im"), ("s_im", "s"), ("s_im",), ("q", "s_im")])
def test_complex_s_is_swept_and_read_again(names, tmp_path):
    values = {"s": [-1.0, 0.0], "s_im": [0.0, 1e-9, 2.0, np.pi], "q": [0.0, 1.0]}
    rows = swept(model_with(3, s=0.3), {name: values[name] for name in names})
    for row in rows:
        assert row.model.s == complex(row.point.get("s", 0.3), row.point["s_im"])
        assert row.gap == pytest.approx(exact_gap(row.model), abs=1e-9)
    rows.to_dataframe().to_csv(tmp_path / "rows.csv")
    assert read_sweep(tmp_path / "rows.csv").plan.axes == rows.plan.axes
    assert ("Re s = 0.3" in " ".join(results.sweep(rows, None, 0).title.split())) == ("s" not in names)


@pytest.mark.slow
def test_the_presets_map_shows_where_two_levels_meet():
    (preset,) = [each for each in presets() if each["set"].get("sweep_y") == "s_im"]
    page = Page(at_preset(preset["set"], "explore"))
    cells = page.layer("sweep.cells").details
    inside = np.abs(cells["up"]) < 2.7
    lowest = np.argmin(np.where(inside, cells["value"], np.inf))
    s = complex(cells["across"].flat[lowest], cells["up"].flat[lowest])
    assert cells["value"].flat[lowest] < 0.15 * gap(page.session.process).rate
    click(page, "sweep", s)
    assert page.session.position.model.s == pytest.approx(s)
    assert exact_gap(page.session.position.model) == pytest.approx(cells["value"].flat[lowest], abs=1e-9)
    page.session.close()


@pytest.mark.slow
def test_the_page_takes_a_list_and_its_file_opens_as_curves():
    page = Page("tab=sweep&L=3&n=1&sweep_x=s&x_points=4&sweep_plot=gap")
    page.send("sweep_axis", "y", "L")
    page.send("type", "y_values", "2, 3, 5")
    assert "L = 5" in " ".join(page.text("sweep_note").split())
    curve = page.layer("sweep.teal")
    click(page, "sweep", complex(curve.x[2], curve.y[2]))
    assert (page.settings.L, page.settings.s) == (5, curve.x[2])
    other = Page("tab=sweep")
    open_file(other, download(page, "sweep_download", "csv"))
    assert other.settings.curves == [2, 3, 5] and other.layer("sweep.teal").y == pytest.approx(curve.y)
    page.send("type", "y_values", "1 2 3 4 5 6 7 8 9")
    assert "up to 8 curves" in page.told("refuse")[-1]["reason"]
    page.send("sweep_kind", "map")
    assert list(page.drawing("sweep").y_ticks) == [2, 3, 4, 5]
    for each in (page, other):
        each.session.close()


def test_a_film_has_a_frame_for_each_point_on_axes_that_stay(tmp_path):
    rows = swept(model_with(3), {"q": [0.2, 0.0, 0.5, 0.9]}, Constraint("--", 0))  # at q = 0 there is no surface
    figures.save_film(rows, tmp_path / "flow.gif")
    with Image.open(tmp_path / "flow.gif") as film:
        frames = [np.array(frame.convert("L"), dtype=int) for frame in ImageSequence.Iterator(film)]
    assert len(frames) == 4 and frames[0].shape == (720, 1280)
    heading, ticks, marks = np.s_[:70], np.s_[575:640], np.s_[180:550]
    for frame in frames[1:]:
        differs = np.abs(frame - frames[0]) > 60
        assert differs[heading].any() and differs[marks].any() and not differs[ticks].any()


def words_of(text):
    return " ".join(text.split())


def test_a_sweeps_title_has_all_that_its_curves_depend_on():
    def giving_way(s):
        surface = Constraint("++", 1)
        options = {"adjust": "alpha", "quantities": ["current"], "executor": ThreadPoolExecutor(1)}
        return figures.sweep(sweep(model_with(3, s=s), {"n": [0, 1]}, surface, **options))

    assert list(legend_of(giving_way(-1) * giving_way(-2))) == ["s = −1", "s = −2"]
    assert "at s = 0" in words_of(drawing_of(giving_way(-1)).title)
    snapped = swept(CHAIN, {"anisotropy": [0.1, 0.2]}, Constraint("--", 1))
    assert "before snapping = (−0.3, 0.5, 0.9)" in words_of(results.sweep(snapped, None, 0).title)


def test_failed_points_are_named_and_values_in_no_order_are_sorted():
    rows = swept(model_with(3), {"alpha": [1, 0.1, 0.5], "q": [0, 0.3]}, Constraint("--", 1))
    figure = figures.sweep(rows, by="q")
    assert "q = 0 (no point)" in legend_of(figure) and "3 of 6 points failed" in printed(figure)[1]
    assert drawing_of(figure).layers[2].x.tolist() == [0.1, 0.5, 1]
    with pytest.raises(ValueError, match="Every point of this sweep has failed"):
        figures.sweep(swept(model_with(3), {"q": [0]}, Constraint("--", 1)))


@pytest.mark.parametrize("vary", [{"n": [0, 1, 2]}, {"anisotropy": [0.98, 0.99, 1, 1.01]}])
def test_no_line_is_lost_where_a_state_changes_its_sector_at_the_heisenberg_point(vary):
    rows = swept(XXZ(3, 1, 1, (0.3, 0, 0.5), (0, 0.4, 0.2)), vary, Constraint("--", 1), ["spectrum"])
    lines = [layer.y for layer in results.sweep(rows, "flow", 0).layers if layer.kind == "line"]
    assert sum(np.isfinite(np.diff(y)).sum() for y in lines) == 8 * (len(rows) - 1)


def test_the_constraints_axis_names_the_real_part_of_a_complex_s():
    labels = [drawing_of(figures.constraints(model_with(2, s=s))).x_label for s in (1, 1 + 1j, complex(1, np.pi))]
    assert labels == ["s", "Re s", "s − iπ"]
