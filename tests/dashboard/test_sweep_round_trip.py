"""A sweep that is written and read again is the same sweep, whatever its plan."""

import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from dashboard import read_sweep
from dashboard.formats.export import as_csv
from dashboard.formats.sweep_file import SweepFile
from dashboard.formats.sweep_reader import sweep_from
from physics import XXZ, Constraint, Sweep
from physics.models.constraints import FAMILIES, adjustable
from physics.sweeps.grid import logarithmic_values
from physics.sweeps.plan import Plan, axes_of
from physics.sweeps.result import measured
from physics.sweeps.rows import quantities_of
from tests.physics.oracles import model_with

CHAIN = XXZ(2, 1, 0.5, (0.7, 0.1, 0.4), (-0.3, 0.5, 0.9))


@st.composite
def values_of(draw, name):
    if name in ("L", "n"):
        return {"L": [2, 3], "n": [1, 0]}[name]
    count, low = draw(st.integers(2, 4)), draw(st.sampled_from([0.1, 0.25, 0.35]))
    if draw(st.booleans()):
        return logarithmic_values(name, low, 1.9, count)
    return np.linspace(low, 1.9, count).round(12).tolist()


@st.composite
def plans(draw, cheap=False):
    spins = not cheap and draw(st.booleans())
    constraint = Constraint(draw(st.sampled_from(FAMILIES)), 1) if cheap or draw(st.booleans()) else None
    adjust = draw(st.sampled_from(adjustable(constraint.family))) if constraint and not spins else "s"
    model = CHAIN if spins else model_with(2, s=constraint.with_phase(-1) if constraint else 0.3)
    names = draw(st.lists(st.sampled_from(axes_of(model)), min_size=1, max_size=2, unique=True))
    quantities = draw(st.sets(st.sampled_from(["current"] if cheap else quantities_of(model)), min_size=1))
    try:
        return Plan(model, {name: draw(values_of(name)) for name in names}, constraint, adjust, quantities)
    except ValueError:
        return assume(False)


def run(plan):
    rows = Sweep(plan, (measured(plan, index) for index in range(plan.size)))
    assume(any(row.model for row in rows))
    return rows


@pytest.mark.slow
@settings(max_examples=60)
@given(plans(), st.sampled_from(["csv", "json"]))
def test_a_file_opens_as_the_sweep_that_was_written(plan, form):
    rows = run(plan)
    with tempfile.TemporaryDirectory() as folder:
        file = SweepFile(Path(folder) / "sweep", form, plan, resume=False)
        for row in rows:
            file.add(row)
        file.close()
        opened = read_sweep(file.path)
    assert list(opened.plan.axes.items()) == list(plan.axes.items())
    assert (opened.plan.quantities, [row.point for row in opened]) == (plan.quantities, [row.point for row in rows])
    assert opened.records(with_plan=True) == rows.records(with_plan=True)


@pytest.mark.slow
@settings(max_examples=150)
@given(plans(cheap=True))
def test_in_a_file_with_no_plan_a_column_that_the_constraint_fixes_is_no_axis(plan):
    rows = run(plan)
    opened = sweep_from(as_csv(rows.records()).encode(), "old.csv")
    assert list(opened.plan.axes.items()) == list(plan.axes.items())


def test_a_swept_column_that_names_no_parameter_is_refused():
    plan = Plan(model_with(2), {"q": [0.1, 0.2]}, None, "s", ["current"])
    text = as_csv(Sweep(plan, [measured(plan, 0)]).records(with_plan=True)).replace(",q,,", ",speed,,")
    with pytest.raises(ValueError, match="row 2, column swept: “speed” is not one or two of alpha"):
        sweep_from(text.encode(), "sweep.csv")


@pytest.mark.slow
@settings(max_examples=40)
@given(plans(cheap=True), st.integers(1, 3))
def test_a_part_of_a_csv_file_opens_with_the_whole_grid(plan, count):
    rows = Sweep(plan, run(plan)[:count])
    assume(any(row.model for row in rows))
    opened = sweep_from(as_csv(rows.records(with_plan=True)).encode(), "part.csv")
    assert opened.plan.axes == {name: pytest.approx(values, rel=1e-11) for name, values in plan.axes.items()}
