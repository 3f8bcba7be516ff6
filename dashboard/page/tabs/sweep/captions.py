"""What is written under a sweep's plot."""

from html import escape

from dashboard.common.text import cause, field_value, number, symbol
from dashboard.drawings.sweep_plots import PLOTS, plot_names
from dashboard.page.markup import badge, click_hint, command_button, warning
from dashboard.page.tabs.sweep.plot import SweepPlot
from dashboard.page.tabs.sweep.runs import Run
from dashboard.plots.legend import key
from physics import Model
from physics.sweeps.rows import Row


def _key(plot: SweepPlot) -> str:
    """Return what the colours and markers of a sweep's plot mean."""
    run, rows = plot.run, plot.rows
    sectors = {level.sector for row in rows[:1] for level in row.levels or ()}
    sectors |= {row.sector for row in run.marks or rows if row.sector}
    badges = " ".join(map(badge, sorted(sectors)))
    if plot.name == "flow" and "matrix" in sectors and not {"L", "n"} & set(run.plan.axes):
        return f"Solid: {badge('coordinate')}. Dashed: {badge('matrix')}."
    if plot.name == "flow" and list(run.plan.axes) == ["n"]:
        return f"{badges}. A line joins one state’s energies."
    if run.marks and badges:
        return f"Constraint points, by leading sector: {badges}."
    return f"{badges}." if plot.name in ("flow", "sector") and badges else ""


def where(row: Row) -> str:
    """Return a point's swept values."""
    return ", ".join(f"{symbol(name)} = {number(value)}" for name, value in row.point.items())


def _how(plot: SweepPlot) -> str:
    """Return what happens to the constraint along a sweep."""
    plan = plot.run.plan
    if plan.constraint is not None:
        moved = "the right field" if plan.adjust == "right" else symbol(plan.adjust)
        return f"Snapped at each point by moving {moved}."
    if PLOTS[plot.name].steady:
        return "In the steady state."
    if not isinstance(plan.model, Model):
        return "The fields are free."
    if "s_im" in plan.axes:
        meet = " The gap is 0 where the two leading levels have one real part, and such a line ends where they meet."
        is_plane = plot.name == "gap" and "s" in plan.axes and plot.by is None
        return "Here s is complex and free." + (meet if is_plane else "")
    return (
        "Here s is real and free." if "s" in plan.axes else f"With no constraint, at s = {field_value(plan.model.s)}."
    )


def without_a_plot(run: Run) -> str:
    """Return why a sweep has no plot, as HTML."""
    if run.failure:
        return warning(run.failure)
    return "Cancelled." if run.cancelled and not run.rows else "Computing the first points…"


def caption(plot: SweepPlot, *, is_a_sample: bool, followed: str) -> str:
    """Return the lines under a sweep's plot, as HTML. `followed` names the state whose roots may be shown."""
    run = plot.run
    parts = []
    if run.file:
        parts.append(f"From <b>{escape(run.file)}</b>: {escape(plot.drawing.title)}.")
    if is_a_sample:
        whole = command_button("Run the whole sweep", "sweep_run")
        parts.append(f"<b>A small sample, at L = {run.plan.model.L}.</b> {whole}")
    if plot.by is not None:
        parts.append(key(plot.drawing))
    elif len(run.plan.axes) == 2:
        parts.append(f"Colour: <b>{plot_names(run.plan.model)[plot.name]}</b>.")
    parts.append(_how(plot))
    if "n" not in run.plan.axes and any(layer.name == "joins" and len(layer.x) for layer in plot.drawing.layers):
        parts.append("Grey: a state changes its sector.")
    if any(layer.name == "jumps" and len(layer.x) for layer in plot.drawing.layers):
        parts.append("At each upright line it jumps to a nearer branch of the surface.")
    if plot.name == "roots":
        has_roots = len(plot.drawing.layers[0].x) > 0
        coloured = f"roots, coloured by {symbol(next(iter(run.plan.axes)))}"
        parts.append(f"{followed}: {coloured if has_roots else 'no finite root'}.")
    parts += [_key(plot), click_hint("Click to move there.")]
    if run.cancelled:
        parts.append("Cancelled.")
    if failed := [row for row in plot.rows if row.error]:
        parts.append(f"<br>{len(failed)} left out. At {where(failed[0])}: {escape(cause(failed[0].error or ''))}")
    if run.failure:
        parts.append(warning(run.failure))
    return " ".join(filter(None, parts))
