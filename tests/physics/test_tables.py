"""Every public result has its tables, and they hold its numbers."""

import inspect
from pathlib import Path

import numpy as np
import pytest

import physics
from physics import Model, evolve, finite_representation, gap, leading, phase, solve, spin_chain, steady_state
from physics.models.records import Tabled, tables_of
from tests.physics.oracles import model_with, solved

MODEL = model_with(3)
NO_RESULTS = {"Model", "XXZ", "Constraint", "UnsolvedError", "IncompleteWarning"}
PARTS_OF_RESULTS = {"Row", "Level", "EnergyLevel", "RootGroup"}
NO_TABLES = {*NO_RESULTS, *PARTS_OF_RESULTS, "Refined"}  # a table of doubles would lose its digits


def complex_column(frame, name):
    return (frame[f"{name}_re"] + 1j * frame[f"{name}_im"]).to_numpy()


def test_every_public_result_has_tables():
    classes = {name: getattr(physics, name) for name in physics.__all__ if inspect.isclass(getattr(physics, name))}
    assert {name for name, kind in classes.items() if not issubclass(kind, Tabled)} == NO_TABLES
    assert all(tables_of(classes[name]) for name in classes.keys() - NO_TABLES)


def test_the_tables_hold_their_results_numbers():
    mode = gap(MODEL)
    assert mode.to_dataframe()["gap"].tolist() == [mode.rate]
    np.testing.assert_array_equal(complex_column(mode.to_dataframe("roots"), "lambda"), mode.root_energies)
    found = leading(model_with(3, s=0.5))
    assert found.to_dataframe()[["s_re", "energy", "rate"]].to_numpy().tolist() == [[0.5, found.energy, found.rate]]
    assert phase(MODEL).to_dataframe().to_dict("records") == [
        {"phase": "maximal current", "density": 0.5, "current": pytest.approx(0.15)}
    ]
    steady = steady_state(MODEL)
    np.testing.assert_array_equal(steady.to_dataframe("vector")["amplitude_re"], steady.probabilities)
    evolution = evolve(MODEL, [1, 0, 0], [0, 2])
    np.testing.assert_array_equal(evolution.to_dataframe().pivot(index="time", columns="site"), evolution.density)
    twin = spin_chain(MODEL)
    assert complex_column(twin.to_dataframe(), "right_field_z").tolist() == [twin.right_field[2]]
    matrices = finite_representation(Model(2, 1, 0, 0.25, 0.75, 0, 0))
    assert matrices.to_dataframe().set_index("matrix")["entry_re"]["D"] == matrices.D[0, 0]
    parts = solved(4, 1)[0].anatomy()
    waves = parts.to_dataframe().set_index("excited_sites")
    assert complex_column(waves.loc[["2 4"]], "psi").tolist() == [parts.weights[0][2, 4]]
    assert waves.groupby("departed")["share"].first().tolist() == parts.shares.tolist()

    manual = (Path(__file__).parents[2] / "docs" / "formats.md").read_text(encoding="utf-8")
    for result in (found, phase(MODEL), evolution, matrices, parts):
        own = {name.removesuffix("_re").removesuffix("_im") for name in result.to_dataframe().columns[-3:]}
        assert [name for name in own if name not in manual] == []


def test_a_table_that_a_result_lacks_is_refused_with_those_that_it_has():
    with pytest.raises(ValueError, match=r'table must be "gap" or "roots", got \'density\''):
        gap(MODEL).to_dataframe("density")
    with pytest.raises(ValueError, match='table must be "phase", got'):
        phase(MODEL).to_dataframe("")
    with pytest.raises(ValueError, match='"vector", "profile", "density" or "correlations", got'):
        solve(MODEL)[0].to_dataframe("spins")
