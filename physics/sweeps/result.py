"""A whole sweep, and its rows as a table."""

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import closing

from physics.models.chain import POLAR, XXZ
from physics.models.checks import checked_callback
from physics.models.constraints import Constraint
from physics.models.process import Model
from physics.models.records import Record, Tabled, complex_columns, settings_record
from physics.results.printing import Printed, Summary
from physics.sweeps.columns import NumberedColumns
from physics.sweeps.grid import grid_text
from physics.sweeps.measure import measure_batch
from physics.sweeps.plan import Plan
from physics.sweeps.rows import Row, columns_of


class Sweep(Printed, Tabled, list[Row]):
    """A list of `Row`, one for each point. `sweep` and `dashboard.read_sweep` return it.

    Parameters
    ----------
    plan
        What was swept. Its `axes` has the values of each parameter.
    rows
        The rows so far.

    Examples
    --------
    >>> from physics import Model, sweep
    >>> model = Model(L=4, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13)
    >>> sweep(model, {"L": [2, 3, 4]}, quantities=["current"]).to_dataframe()["L"].tolist()
    [2, 3, 4]
    """

    _TABLES = ("sweep",)

    def __init__(self, plan: Plan, rows: Iterable[Row] = ()) -> None:
        super().__init__(rows)
        self.plan = plan

    def records(self, *, with_plan: bool = False) -> list[Record]:
        """Return the rows of its table.

        Parameters
        ----------
        with_plan
            Whether each row also says what the whole sweep is, as in a CSV file.
        """
        ending = plan_record(self.plan) if with_plan else {}
        tells_jumps = any(row.jump is not None for row in self)
        records = []
        for row in self:
            own = ending | jump_record(self.plan, row) if tells_jumps else ending
            records += [record | own for record in sweep_records(self.plan, row)]
        return records

    def _rows(self, table: str) -> list[Record]:
        return self.records(with_plan=True)

    def _summary(self) -> Summary:
        failed = sum(bool(row.error) for row in self)

        def columns(row: Row) -> Record:
            own: Record = dict(row.point)
            for name, cells in columns_of(self.plan.quantities).items():
                value = getattr(row, name)
                own |= cells.write(value) if isinstance(cells, NumberedColumns) else {name: value}
            if "spectrum" in self.plan.quantities:
                own["states"] = row.levels and len(row.levels)
            if failed:
                own["error"] = (row.error or "")[:40]
            return own

        remark = f", of which {failed} failed" if failed else ""
        return f"Sweep of {len(self)} points{remark}", self, columns


def place_record(plan: Plan, row: Row) -> Record:
    """Return the columns that say where a sweep's point is. A failed point has its requested values.

    A field's strength or angle is no column of the model's, and has one of its own where it is swept.
    """
    polar = {name: value for name, value in row.point.items() if name.endswith(POLAR)}
    if row.model is not None:
        return settings_record(row.model, row.constraint) | polar | {"point": row.index}
    record = settings_record(plan.model, plan.constraint)
    for name, value in row.point.items():
        record[f"{name}_re" if f"{name}_re" in record else name] = value
    if plan.constraint is not None:  # what gives way is not known
        record |= {name: None for name in record if name.partition("_")[0] == plan.adjust and name not in polar}
    return record | {"point": row.index}


def sweep_records(plan: Plan, row: Row) -> list[Record]:
    """Return a point's rows: one, or one for each state if the spectrum was asked for."""
    record = place_record(plan, row)
    for name, columns in columns_of(plan.quantities).items():
        record |= columns.write(getattr(row, name))
    record["error"] = row.error
    if "spectrum" not in plan.quantities:
        return [record]
    most = int(max(plan.lengths)) if "roots" in plan.quantities else 0
    records = []
    for level in row.levels or (None,):
        own = record | {
            "label": level and level.label,
            "sector": level and level.sector,
            **complex_columns("energy", level.energy if level else None),
        }
        roots = [] if level is None or level.root_energies is None else list(level.root_energies)
        for k in range(most):
            own |= complex_columns(f"lambda{k + 1}", roots[k] if k < len(roots) else None)
        records.append(own)
    return records


def plan_record(plan: Plan) -> Record:
    """Return the columns that end each row of a CSV file, which has no other place for its plan."""
    record = {"swept": " ".join(plan.axes), "gives_way": plan.adjust if plan.constraint else None}
    record["grid"] = grid_text(plan.axes)
    if isinstance(plan.model, XXZ) and plan.constraint is not None:  # the rows have only the snapped field
        record["asked"] = "right=" + "|".join(repr(part).strip("()") for part in plan.model.right)
    return record


def jump_record(plan: Plan, row: Row) -> Record:
    """Return the last column of a snapped spin chain's rows."""
    if not isinstance(plan.model, XXZ) or plan.constraint is None:
        return {}
    return {"jump": None if row.jump is None else int(row.jump)}


def measured(plan: Plan, index: int) -> Row:
    """Return one point's row, worked out in this process."""
    return measure_batch(plan.work, None, [plan.located(index)]).rows[0]


def sweep_settings(plan: Plan) -> Record:
    """Return what a sweep was asked to do."""
    adjust = plan.adjust if plan.constraint else None
    return settings_record(plan.model, plan.constraint) | {
        "vary": plan.axes,
        "adjust": adjust,
        "quantities": list(plan.quantities),
    }


def sweep(
    model: Model | XXZ,
    vary: Mapping[str, Iterable[float]],
    constraint: Constraint | None = None,
    *,
    adjust: str = "s",
    quantities: Iterable[str] | None = None,
    executor: Executor | None = None,
    on_row: Callable[[Row], object] | None = None,
) -> Sweep:
    """Vary one or two parameters over a grid. A point that fails has its reason, and the others go on.

    Parameters
    ----------
    model
        The `Model` or `XXZ` that has the other parameters.
    vary
        The values of one or two parameters, by name; the first runs fastest. A process has alpha, beta, gamma, delta,
        p, q, s and s_im. A swept s is real, unless its imaginary part s_im is swept too. A spin chain has anisotropy,
        J, left_x, left_y, left_z, left_strength, left_theta and left_phi (in degrees), and the same for right. Both
        have L and n. The limit is 100,000 points.
    constraint
        A surface to which each point is snapped again. With None, s is free.
    adjust
        What gives way to it: s or a boundary rate. A spin chain's right field always does.
    quantities
        Some of "leading", "gap", "current", "density", "sector", "cumulants", "spectrum" and "roots". By default, those
        of the first five that the model has. What needs every state goes up to L = 14.
    executor
        Any `concurrent.futures.Executor`. By default there is a process for each core, with no need of a `__main__`
        guard.
    on_row
        Called with each row as it is finished.

    Returns
    -------
    Sweep
        A row for each point.

    Raises
    ------
    ValueError
        At once, if a name is unknown or the grid is past a limit.

    Examples
    --------
    >>> from physics import Model, sweep
    >>> model = Model(L=4, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13)
    >>> rows = sweep(model, {"alpha": [0.2, 0.7], "q": [0.4, 0]}, quantities=["current"])
    >>> rows[1].point
    {'alpha': 0.7, 'q': 0.4}
    """
    rows = Sweep(Plan(model, vary, constraint, adjust, quantities))
    on_row = checked_callback("on_row", on_row)
    if executor is not None and not hasattr(executor, "submit"):
        raise ValueError(f"executor must be a concurrent.futures.Executor or None, got {executor!r:.60}.")
    with closing(rows.plan.rows(executor)) as finished:
        for row in finished:
            rows.append(row)
            if on_row is not None:
                on_row(row)
    return rows
