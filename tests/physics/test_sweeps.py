from concurrent.futures import ThreadPoolExecutor
from itertools import count

import numpy as np
import pytest

from physics import Constraint, Model, gap, snap, steady_state, sweep
from tests.physics.oracles import kronecker_w, mismatch, model_with


@pytest.fixture
def here():
    with ThreadPoolExecutor(1) as executor:
        yield executor


def test_a_grid_on_all_cores_against_diagonalisation():
    constraint, seen = Constraint("++", 1), []
    rows = sweep(model_with(), {"alpha": [0.2, 0.9, 2], "q": [0.3, 1.5]}, constraint, on_row=seen.append)
    assert rows == seen
    assert [row.point for row in rows[2:4]] == [{"alpha": 2, "q": 0.3}, {"alpha": 0.2, "q": 1.5}]
    for row in rows:
        assert row.model == snap(model_with(**row.point), constraint)
        first, second = np.sort(np.linalg.eigvals(kronecker_w(row.model)).real)[:-3:-1]
        assert (row.leading, row.gap) == pytest.approx((first, first - second), abs=1e-10)
        assert (row.current, row.sector, row.levels) == (steady_state(row.model).current, "coordinate", None)


def test_curves_do_not_jump_between_batches_or_lines(here):
    rows = sweep(
        model_with(),
        {"alpha": np.linspace(0.1, 2, 48), "beta": [0.55, 0.57]},
        Constraint("--", 1),
        quantities=["roots"],
        executor=here,
    )
    energies = np.array([[level.energy for level in row.levels] for row in rows]).reshape(2, 48, 16)
    assert np.abs(np.diff(energies, axis=1)).max() < 0.1
    assert np.abs(energies[0, 0] - energies[1, 0]).max() < 0.05
    assert len({tuple(level.sector for level in row.levels) for row in rows}) == 1
    assert list(np.argsort(-energies[0, -1].real)) != list(np.argsort(-energies[0, 0].real))
    assert mismatch(energies[1, -1], np.linalg.eigvals(kronecker_w(rows[-1].model))) < 1e-10
    assert {len(level.root_energies) for level in rows[5].levels} == {1, 2}


def test_only_what_is_asked_for_is_computed(here, monkeypatch):
    monkeypatch.setattr("physics.sweeps.methods.complete_spectrum", None)
    (row,) = sweep(model_with(), {"L": [40]}, quantities=["gap", "density"], executor=here)
    assert (row.gap, row.current, row.leading) == (gap(model_with(40)).rate, None, None)
    assert 0.5 < row.density < 0.52


@pytest.mark.slow
def test_a_quantity_does_not_depend_on_what_else_is_asked_for(here):
    (row,) = sweep(Model(11, 1, 0, 0.7, 0, 0.2, 0), {"L": [11]}, quantities=["gap"], executor=here)
    assert (row.gap, row.error) == (pytest.approx(0.5, abs=1e-10), None)


def test_a_failed_point_is_a_row_with_its_reason(here):
    rows = sweep(model_with(), {"q": [-1, 0, 0.5], "n": [1, 4]}, Constraint("--", 0), executor=here)
    assert [row.error and row.error[:10] for row in rows] == [
        "q must be ",
        "With q = 0",
        None,
        "q must be ",
        "n must be ",
        "n must be ",
    ]
    assert [row.leading is None for row in rows] == [row.error is not None for row in rows]


@pytest.mark.parametrize(
    ("vary", "options", "message"),
    [
        ({"alpha": count()}, {}, "limit is 100,000"),
        ({"alpha": range(400), "beta": range(400)}, {}, "limit is 100,000"),
        ({"alpha": range(5000), "L": [10]}, {"quantities": ["spectrum"]}, "limit is 2,000,000"),
        ({"L": [4, 30]}, {}, "L must be at most 14"),
        ({"L": [2.5]}, {}, "whole numbers"),
        ({"mass": [1]}, {}, "vary must"),
        ({"q": []}, {}, "vary must"),
        ({"q": [np.nan]}, {}, "finite"),
        ({"n": [1]}, {}, "needs a constraint"),
        ({"s": [1]}, {"constraint": Constraint("--", 1)}, "gives way"),
        ({"q": [1]}, {"constraint": Constraint("--", 1), "adjust": "beta"}, "does not involve"),
        ({"q": [1]}, {"quantities": ["entropy"]}, "quantities must"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_work(vary, options, message):
    with pytest.raises(ValueError, match=message):
        sweep(model_with(), vary, executor=object(), **options)
