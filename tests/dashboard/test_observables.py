"""Density, correlations and entanglement as tables and as figures."""

import csv
import io

import holoviews as hv
import numpy as np
import pytest

from dashboard import figures
from dashboard.cli import main
from physics import XXZ, Model, solve, steady_state
from physics.results.driven import driven_process
from tests.physics.oracles import model_with

CHAIN = XXZ(4, 1, 0.5, (0.7, 0, 0.4))
SPINS = "solve -L 4 --anisotropy 0.5 --left-field 0.7,0,0.4"


def written(command, capsys):
    assert main(command.split()) == 0
    return list(csv.DictReader(io.StringIO(capsys.readouterr().out)))


def test_each_is_a_table_of_the_command_line_and_of_pandas(capsys):
    state, spins, steady = solve(model_with(4, s=-1))[0], solve(CHAIN)[0], steady_state(model_with(4))
    for command, frame, column, expected in (
        ("solve -L 4 --s -1 --table density", state.to_dataframe("density"), "density_re", state.density()),
        (
            "solve -L 4 --s -1 --table correlations",
            state.to_dataframe("correlations"),
            "correlation_re",
            state.correlations(),
        ),
        (
            "profile -L 4 --table correlations",
            steady.to_dataframe("correlations"),
            "correlation_re",
            steady.correlations,
        ),
        ("profile -L 4", steady.to_dataframe(), "density", steady.density),
        (f"{SPINS} --table entanglement", spins.to_dataframe("entanglement"), "entropy", spins.entanglement()),
    ):
        rows = written(command, capsys)
        assert list(rows[0]) == list(frame.columns)
        assert [float(row[column]) for row in rows] == frame[column].tolist() == expected.ravel().tolist()
    rows = [row for row in written(f"{SPINS} --table correlations", capsys) if row["axes"] == "xz"]
    assert (rows[1]["site"], rows[1]["other_site"]) == ("1", "2")
    assert [float(row["correlation_re"]) for row in rows] == spins.correlations("xz").real.ravel().tolist()


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("solve -L 3 --table entanglement", "Only spins"),
        ("solve -L 1 --anisotropy 1 --table entanglement", "one spin cannot be cut"),
        ("profile -L 1000 --table correlations", "200"),
        ("sector -L 40 --n 38 --table correlations", "Take --table density"),
    ],
)
def test_what_does_not_exist_is_refused(command, cause, capsys):
    assert main(command.split()) == 2
    assert cause in capsys.readouterr().err


def cells(figure):
    (mesh,) = [each for each in figure if isinstance(each, hv.QuadMesh)]
    return mesh.dimension_values(2, flat=False)


def test_a_map_has_site_i_across_and_a_scale_that_is_white_at_zero():
    state = solve(CHAIN)[0]
    figure = figures.correlations(state, "xz")
    expected = np.where(np.eye(4), np.nan, state.correlations("xz").real)
    np.testing.assert_array_equal(cells(figure), expected.T)
    axes, bar = figures.to_matplotlib(figure).axes
    assert axes.collections[0].get_clim() == (-np.nanmax(np.abs(expected)), np.nanmax(np.abs(expected)))
    assert bar.get_ylabel() == "⟨σˣᵢσᶻⱼ⟩ − ⟨σˣᵢ⟩⟨σᶻⱼ⟩"


def test_rounding_error_is_not_drawn_as_a_pattern():
    independent = solve(Model(4, 1, 0, 0.3, 0.7, 0, 0))[0]
    assert np.nanmax(np.abs(cells(figures.correlations(independent)))) == 0


def test_the_curves_are_the_states_own():
    state, spins = solve(model_with(4, s=-1))[0], solve(CHAIN)[0]
    for figure, values in (
        (figures.density(state), state.density()),
        (figures.entanglement(spins), spins.entanglement()),
    ):
        np.testing.assert_array_equal(figure.get(0).dimension_values(1), values)
    with pytest.raises(ValueError, match="Only spins"):
        figures.entanglement(state)
    with pytest.raises(ValueError, match="Only spins have axes"):
        figures.correlations(state, "zz")


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["pdf", "html"])
def test_the_command_line_draws_them(ending, tmp_path):
    for number, command in enumerate(
        ("sector -L 20 --n 18 --table density", "profile -L 30 --table correlations", f"{SPINS} --table entanglement")
    ):
        path = tmp_path / f"{number}.{ending}"
        assert main([*command.split(), "-o", str(path)]) == 0
        assert path.read_bytes().startswith(b"%PDF" if ending == "pdf" else b"<!")


def test_a_closed_chain_has_no_driven_process():
    with pytest.raises(ValueError, match="closed"):
        driven_process(Model(4, 1, 0.4, 0, 0, 0, 0, s=-1))
