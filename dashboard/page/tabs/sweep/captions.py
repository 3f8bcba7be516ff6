"""What is written under a sweep's plot."""

from html import escape

from dashboard.common.text import cause, number, symbol
from dashboard.common.wording import wording_of
from dashboard.drawings.sweep_plots import PLOTS, plot_names
from dashboard.page.markup import badge, warning
from dashboard.page.tabs.sweep.plot import SweepPlot
from dashboard.page.tabs.sweep.runs import AnyRun, Opened
from physics.sweeps.rows import Row


def _key(run: AnyRun, rows: list[Row]) -> str:
    """Return what the colours and markers of a sweep's plot mean."""
    sectors = {level.sector for row in rows[:1] for level in row.levels or ()}
    sectors |= {row.sector for row in run.marks or rows if row.sector}
    badges = " ".join(map(badge, sorted(sectors)))
    if run.plot == "roots":
        return f"The selected state's roots, coloured by {symbol(next(iter(run.plan.axes)))}."
    if run.plot == "flow" and "matrix" in sectors and not {"L", "n"} & set(run.plan.axes):
        return f"Solid: {badge('coordinate')}. Dashed: {badge('matrix')}."
    if run.marks and badges:
        return f"Constraint points, by leading sector: {badges}."
    return f"{badges}." if run.plot in ("flow", "sector") and badges else ""


def where(row: Row) -> str:
    """Return a point's swept values."""
    return ", ".join(f"{symbol(name)} = {number(value)}" for name, value in row.point.items())


def _how(run: AnyRun) -> str:
    """Return what happens to the constraint along a sweep."""
    if run.plan.constraint is not None:
        moved = "the right field" if run.plan.adjust == "right" else symbol(run.plan.adjust)
        return f"Snapped at each point by moving {moved}."
    return "In the steady state." if PLOTS[run.plot].steady else wording_of(run.plan.model).free


def caption(run: AnyRun, plot: SweepPlot | None) -> str:
    """Return the lines under a sweep's plot, as HTML."""
    if plot is None and run.failure:
        return warning(run.failure)
    if plot is None:
        return "Cancelled." if run.cancelled else "Computing the first points…"
    rows = plot.rows
    parts = []
    if isinstance(run, Opened):
        parts.append(f"From <b>{escape(run.name)}</b>: {escape(plot.drawing.title)}.")
    if run.sample:
        parts.append(f"<b>A small sample, at L = {run.plan.model.L}.</b> Run starts your own sweep.")
    if len(run.plan.axes) == 2:
        parts.append(f"Colour: <b>{plot_names(run.plan.model)[run.plot]}</b>.")
    parts.append(_how(run))
    if any(layer.name == "jumps" and len(layer.x) for layer in plot.drawing.layers):
        parts.append("At each upright line it jumps to a nearer branch of the surface.")
    parts += [_key(run, rows), "Click to move there."]
    if run.cancelled:
        parts.append("Cancelled.")
    if failed := [row for row in rows if row.error]:
        parts.append(f"<br>{len(failed)} left out. At {where(failed[0])}: {escape(cause(failed[0].error or ''))}")
    if run.failure:
        parts.append(warning(run.failure))
    return " ".join(filter(None, parts))
