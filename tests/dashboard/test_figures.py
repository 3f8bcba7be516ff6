import os
import re
import subprocess
import sys
from pathlib import Path

import holoviews as hv
import matplotlib.pyplot
import nbformat
import numpy as np
import pytest
from matplotlib.text import Text
from nbclient import NotebookClient
from PIL import Image

from dashboard import figures
from dashboard.cli import main
from physics import XXZ, Constraint, solve, steady_state, sweep
from tests.physics.oracles import model_with, solved

ROOT = Path(__file__).parents[2]
CHAIN = XXZ(L=4, J=1, anisotropy=0.5, left=(0.7, 0, 0.4), right=(-0.3, 0.5, 0.9))


@pytest.fixture(autouse=True)
def no_figure_stays_open():
    yield
    matplotlib.pyplot.close("all")


@pytest.fixture(scope="module")
def flow():
    return sweep(model_with(3), {"alpha": np.geomspace(0.01, 2, 6)}, Constraint("--", 1), quantities=["roots", "gap"])


@pytest.fixture(scope="module")
def heat_map():
    return sweep(model_with(20), {"alpha": [0.1, 0.2, 0.9], "beta": [0.3, 0.6]}, quantities=["current"])


def marks(figure, label):
    (element,) = [each for each in figure if each.label == label and isinstance(each, hv.Points)]
    return element.dimension_values(0) + 1j * element.dimension_values(1)


def printed(figure):
    """Return the Matplotlib figure and its texts, once all are seen to be large enough and on the paper."""
    paper = figures.to_matplotlib(figure)
    paper.draw_without_rendering()
    inside, box = paper.bbox_inches.padded(0.01), paper.get_tightbbox()
    assert inside.contains(*box.min) and inside.contains(*box.max)
    texts = [text for text in paper.findobj(Text) if text.get_visible() and text.get_text()]
    assert min(text.get_fontsize() for text in texts) >= 5
    return paper, " | ".join(" ".join(text.get_text().split()) for text in texts)


def test_the_spectrum_has_each_sector_in_a_shape_of_its_own():
    spectrum = solved(4, 1)
    figure = figures.spectrum(spectrum, 2)
    for sector in ("coordinate", "matrix"):
        assert marks(figure, sector).tolist() == [each.energy for each in spectrum.states if each.sector == sector]
    np.testing.assert_array_equal(np.sort(marks(figure, "exact")), np.sort(spectrum.exact))
    assert marks(figure, "state 3") == spectrum.energies[2]
    paper, text = printed(figure)
    shapes = {entry.get_label(): entry.get_marker() for entry in paper.legends[0].legend_handles}
    assert len({shapes[name] for name in ("exact", "coordinate", "matrix")}) == 3  # so that it reads in grey
    assert "L = 4, p = 1, q = 0.4, α = 0.7" in text and "n = 1" in text


def test_the_roots_are_the_states_own():
    spectrum, spins = solved(4, 1), solve(CHAIN).states[3]
    state = spectrum.states[0]
    np.testing.assert_array_equal(marks(figures.roots(spectrum, state), "state 1"), state.roots)
    np.testing.assert_array_equal(marks(figures.roots(state, plane="energy"), "state 1"), state.root_energies)
    np.testing.assert_array_equal(marks(figures.roots(spins), "state 4"), spins.rapidities)


def test_bars_and_profiles_are_the_librarys_numbers():
    steady, spins = steady_state(model_with(4)), solve(CHAIN).states[0]
    np.testing.assert_array_equal(figures.vector(steady).Rectangles.Ansatz["y1"], steady.probabilities)
    np.testing.assert_allclose(figures.vector(spins).Rectangles.Ansatz["y1"], np.abs(spins.vector()))
    np.testing.assert_array_equal(figures.profile(steady).Points.I["y"], steady.density)
    np.testing.assert_array_equal(marks(figures.profile(spins), "⟨σᶻ⟩").imag, spins.magnetisation()[:, 2])


def test_a_heat_map_names_its_colours(heat_map):
    assert hv.render(figures.sweep(heat_map), backend="bokeh").right[0].title == "current"
    paper, text = printed(figures.sweep(heat_map))
    plot, bar = paper.axes
    assert bar.get_ylabel() == "current" and bar.get_position().x0 > plot.get_position().x1
    assert plot.collections[0].get_array().ravel().tolist() == [row.current for row in heat_map]
    assert "γ = 0.2" in text and "α =" not in text


def test_every_figure_fits_a_column_and_shows_in_a_browser(flow):
    spectrum, spins = solved(4, 1), solve(CHAIN)
    made = [figures.spectrum(spins), figures.roots(spins, 5), figures.vector(spectrum.states[7], left=True)]
    made += [figures.vector(solved(8, 4).states[0]), figures.profile(spectrum.states[1])]
    for figure in [*made, *(figures.sweep(flow, plot) for plot in ("flow", "roots", "gap"))]:
        paper, text = printed(figure)
        assert "L = " in text and (paper.legends or len(paper.axes) == 2)
        assert hv.render(figure, backend="bokeh").renderers
    assert paper.axes[0].get_xscale() == "log"


def test_files_for_print(tmp_path):
    figure = figures.spectrum(solved(4, 1))
    for name in ("a.pdf", "a.SVG", "a.png"):
        figures.save(figure, tmp_path / name)
    with Image.open(tmp_path / "a.png") as picture:
        assert picture.width == 1011 and picture.info["dpi"] == pytest.approx((300, 300), abs=0.1)
    pdf = (tmp_path / "a.pdf").read_bytes()
    assert pdf.startswith(b"%PDF") and b"/Type3" not in pdf and b"/Subtype /Image" not in pdf
    assert re.search(r'<svg[^>]* width="242.64pt"', (tmp_path / "a.SVG").read_text())


def test_bad_arguments_are_named(heat_map, tmp_path):
    spectrum = solved(4, 1)
    for call, message in [
        (lambda: figures.spectrum(spectrum.model), "spectrum must be a Spectrum, got Model"),
        (lambda: figures.spectrum(spectrum, 16), "index from 0 to 15"),
        (lambda: figures.roots(spectrum, plane="rapidity"), "plane must be one of energy, z"),
        (lambda: figures.vector(spectrum), "state must be a State or a SteadyState"),
        (lambda: figures.sweep(heat_map, "gap"), "plot must be one of current"),
        (lambda: figures.save(figures.spectrum(spectrum), tmp_path / "a.jpg"), "path must end in"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "start"),
    [
        ("solve -L 3 --table vector --state 2 -o a.png", b"\x89PNG"),
        ("sector -L 20 --n 18 --table roots -o a.pdf", b"%PDF"),
        ("profile -o a.svg", b"<?xml"),
        ("gap -o a.PDF", b"%PDF"),
        ("cumulants -o a.txt --format pdf", b"%PDF"),
        ("sweep -L 3 --vary s=-1:1:3 -o a.pdf", b"%PDF"),
        ("solve -L 2 -o a.html", b"<!DOCTYPE html>"),
        ("solve -L 2 -o a.json", b'{"format"'),
        ("solve -L 2 -o a.dat", b"version,"),
        ("solve -L 2 -o a.png --format csv", b"version,"),
        ("solve -L 2 -o a.xlsx --format csv", b"version,"),
    ],
)
def test_an_output_goes_by_its_ending_unless_a_format_is_given(command, start, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(command.split()) == 0
    (written,) = tmp_path.iterdir()
    assert written.read_bytes().lstrip().startswith(start)


def test_the_library_and_the_command_line_start_with_no_plotting_library():
    program = """import sys, physics, dashboard.cli
print(physics.solve(physics.XXZ(2, 1, 1)).to_dataframe().shape[0])
print(*{"bokeh", "holoviews", "matplotlib", "panel"} & set(sys.modules))"""
    assert subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True).split() == ["4"]


@pytest.mark.slow
def test_the_example_notebook_goes_from_a_model_to_a_figure(tmp_path):
    notebook = nbformat.read(ROOT / "docs" / "example.ipynb", as_version=4)
    for source in (
        "import matplotlib.pyplot as plt; plt.plot([1, 2]);",
        "%matplotlib inline",
        "plt.plot([2]); plt.show()",
    ):
        notebook.cells.append(nbformat.v4.new_code_cell(source))
    NotebookClient(notebook, timeout=120, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert not [output.text for output in outputs if output.get("name") == "stderr"]
    shown = [output.data.get("text/html", "") for output in outputs if output.output_type == "execute_result"]
    assert "42 coordinate + 22 matrix" in shown[0] and shown[0].count("<tr>") == 10
    pictures = [output.output_type for output in outputs if "image/png" in output.get("data", ())]
    assert pictures == ["execute_result"] * 3 + ["display_data"] * 2  # ours, and then the user's own
    assert (tmp_path / "spectrum.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.slow
def test_the_users_plotting_is_left_as_it_was(tmp_path):
    program = """import sys, holoviews as hv, holoviews.plotting.mpl, matplotlib.pyplot as plt
plt.switch_backend("svg"), plt.ion()
def state():
    return dict(plt.rcParams), plt.get_backend(), plt.isinteractive(), plt.get_fignums(), hv.Store.current_backend
before = state()
from dashboard import figures
from physics import XXZ, solve
figure = figures.spectrum(solve(XXZ(2, 1, 1)))
figures.save(figure, sys.argv[1]), figures.save(figure + figure, sys.argv[1])
assert state() == before"""
    subprocess.run([sys.executable, "-c", program, tmp_path / "a.pdf"], cwd=ROOT, check=True)


@pytest.mark.slow
def test_the_users_settings_do_not_reach_a_figure(tmp_path):
    def files():
        for name in ("a.png", "a.pdf"):
            figures.save(figures.spectrum(solved(4, 1)), tmp_path / name)
        return (tmp_path / "a.png").read_bytes(), len((tmp_path / "a.pdf").read_bytes())

    plain = files()
    own = {"text.usetex": True, "font.family": "cmr10", "pdf.use14corefonts": True, "savefig.bbox": "tight"}
    with matplotlib.style.context(["dark_background", own]):
        assert files() == plain


@pytest.mark.slow
def test_the_command_line_ignores_a_notebooks_back_end(tmp_path):
    command = [sys.executable, "-m", "dashboard.cli", "solve", "-L", "2", "-o", tmp_path / "a.pdf"]
    subprocess.run(command, cwd=ROOT, env=os.environ | {"MPLBACKEND": "not_installed"}, check=True)
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.slow
@pytest.mark.parametrize("count", [2, 4])
def test_panels_fill_two_columns_and_do_not_overlap(count, heat_map, tmp_path):
    spectrum = solved(4, 1)
    made = [
        figures.spectrum(spectrum),
        figures.roots(spectrum, 1),
        figures.sweep(heat_map),
        figures.vector(spectrum[0]),
    ]
    paper, text = printed(hv.Layout(made[:count]))
    assert paper.get_figwidth() == 7 and "(b)" in text
    assert len(paper.subfigs) == count
    for panel in paper.subfigs:
        for part in (*panel.axes, *panel.legends):
            box = part.get_tightbbox()
            assert panel.bbox.padded(1).contains(*box.min) and panel.bbox.padded(1).contains(*box.max)
    paper.savefig(tmp_path / "a.pdf")
    assert b"/Type3" not in (tmp_path / "a.pdf").read_bytes()
