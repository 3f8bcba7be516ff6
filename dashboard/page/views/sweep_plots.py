"""A sweep's rows as HoloViews plots."""

from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the renderer without hv.extension's notebook set-up
import numpy as np

from dashboard.page.theme import ACCENT, COLOURS, MARKERS
from dashboard.text import symbol
from physics import Constraint
from physics.precision import Array
from physics.sweeps import Plan, Row

LABELS = {
    "flow": "Eigenvalue flow",
    "roots": "Root trajectories",
    "leading": "Leading eigenvalue E(s)",
    "gap": "Gap",
    "current": "Current",
    "density": "Mean density",
    "sector": "Which sector leads",
}
_AXIS_LABELS = {
    "leading": "Re E(s)",
    "sector": "Re E(s)",
    "gap": "gap",
    "current": "current",
    "density": "mean density",
}


def quantities(plot: str) -> tuple[str, ...]:
    """Return what a plot needs computed."""
    return {"flow": ("spectrum",), "leading": ("leading", "sector"), "sector": ("leading", "sector")}.get(plot, (plot,))


def _value(row: Row, plot: str) -> float:
    value = getattr(row, "leading" if plot == "sector" else plot)
    return np.nan if value is None else float(value.real)


def _markers(x: Array, y: Array, sectors: Array, size: float, alpha: float = 1) -> list[Any]:
    return [
        hv.Scatter((x[sectors == sector], y[sectors == sector])).opts(
            color=colour, marker=MARKERS[sector], size=size, alpha=alpha, tools=["hover"]
        )
        for sector, colour in COLOURS.items()
        if (sectors == sector).any()
    ]


def _flow(plan: Plan, rows: list[Row]) -> list[Any]:
    name = next(iter(plan.axes))
    points = [
        (row.point[name], level.energy.real, level.label, level.sector) for row in rows for level in row.levels or ()
    ]
    if not points:
        return []
    x, y, labels, sectors = (np.array(column) for column in zip(*points, strict=True))
    if name in ("L", "n"):
        return _markers(x, y, sectors, 6, 0.7)
    layers = []
    for sector in np.unique(sectors):
        own = np.flatnonzero(sectors == sector)
        own = own[np.argsort(labels[own], kind="stable")]
        breaks = np.flatnonzero(np.diff(labels[own])) + 1
        curve = hv.Curve((np.insert(x[own], breaks, np.nan), np.insert(y[own], breaks, np.nan)))
        dash = "dashed" if sector == "matrix" else "solid"
        layers.append(curve.opts(color=COLOURS[sector], line_width=1.6 if labels.max() < 128 else 0.6, line_dash=dash))
    return layers


def trajectories(plan: Plan, rows: list[Row], label: int) -> tuple[Array, Array]:
    """Return the finite roots of the state with this label along the sweep, and the index of each one's row."""
    groups = [
        (k, row.levels[min(label, len(row.levels) - 1)].root_energies) for k, row in enumerate(rows) if row.levels
    ]
    pairs = [(root, k) for k, roots in groups if roots is not None for root in roots[np.isfinite(roots)]]
    return np.array([root for root, _ in pairs], dtype=complex), np.array([k for _, k in pairs], dtype=int)


def _roots(plan: Plan, rows: list[Row], label: int) -> list[Any]:
    name = next(iter(plan.axes))
    roots, owners = trajectories(plan, rows, label)
    swept = hv.Dimension("swept", label=symbol(name), range=(min(plan.axes[name]), max(plan.axes[name])))
    points = hv.Points((roots.real, roots.imag, [rows[k].point[name] for k in owners]), vdims=[swept])
    return [
        points.opts(
            color="swept", cmap="viridis", size=7, line_color="#8b929e", line_width=0.5, colorbar=True, tools=["hover"]
        )
    ]


def _curve(plan: Plan, rows: list[Row], plot: str, marks: list[Row]) -> list[Any]:
    name = next(iter(plan.axes))
    x, y = np.array([row.point[name] for row in rows]), np.array([_value(row, plot) for row in rows])
    layers = [hv.Curve((x, y)).opts(color=ACCENT, line_width=2.5)]
    if plot == "sector" and plan.constraint is not None:
        return layers + _markers(x, y, np.array([row.sector for row in rows]), 8)
    layers.append(hv.Scatter((x, y)).opts(color=ACCENT, size=5, tools=["hover"]))
    marked = [row for row in marks if row.model is not None and row.leading is not None]
    s = np.array([row.model.s.real for row in marked if row.model])
    return layers + _markers(
        s, np.array([_value(row, plot) for row in marked]), np.array([row.sector for row in marked]), 13
    )


def _heat_map(plan: Plan, rows: list[Row], plot: str) -> list[Any]:
    x, y = (np.array(values, dtype=float) for values in plan.axes.values())
    grid, sectors = np.full(plan.size, np.nan), list(COLOURS)
    for row in rows:
        grid[row.index] = _value(row, plot) if plot != "sector" else sectors.index(row.sector) if row.sector else np.nan
    names = [symbol(name) for name in plan.axes]
    mesh = hv.QuadMesh((x, y, grid.reshape(len(y), len(x))), names, vdims=[hv.Dimension("value", label=LABELS[plot])])
    if plot == "sector":
        return [mesh.opts(cmap=list(COLOURS.values()), clim=(-0.5, len(sectors) - 0.5), line_alpha=0)]
    return [mesh.opts(cmap="viridis", colorbar=True, line_alpha=0, tools=["hover"])]


def constraint_marks(plan: Plan, family: str) -> Plan | None:
    """Return the sweep over a family's surfaces that belongs on a free curve E(s), if this is one."""
    if list(plan.axes) != ["s"] or plan.constraint is not None or "leading" not in plan.quantities:
        return None
    constraint, s = Constraint(family, 0), plan.axes["s"]
    every = Plan(plan.model, {"n": range(plan.model.L)}, constraint, "s", plan.quantities)
    models = [every.located(n).model for n in range(every.size)]
    within = [n for n, model in enumerate(models) if model and not model.s.imag and min(s) <= model.s.real <= max(s)]
    return Plan(plan.model, {"n": within}, constraint, "s", plan.quantities) if within else None


def compose(plan: Plan, rows: list[Row], plot: str, marks: list[Row], label: int) -> Any:
    """Return the Bokeh figure of the rows finished so far."""
    names = list(plan.axes)
    options: dict[str, Any] = {"xlabel": symbol(names[0]), "ylabel": _AXIS_LABELS.get(plot, "Re E")}
    if len(names) == 2:
        layers, options["ylabel"] = _heat_map(plan, rows, plot), symbol(names[1])
    elif plot == "roots":
        layers, options = _roots(plan, rows, label), {"xlabel": "Re Λ", "ylabel": "Im Λ"}
    else:
        layers = _flow(plan, rows) if plot == "flow" else _curve(plan, rows, plot, marks)
        low, high = min(plan.axes[names[0]]), max(plan.axes[names[0]])
        options["xlim"] = (low - 0.02 * (high - low), high + 0.02 * (high - low))
    overlay = hv.Overlay(layers or [hv.Curve([])])
    options |= {
        "show_legend": False,
        "show_grid": len(names) == 1,
        "responsive": True,
        "title": "",
        "shared_axes": False,
    }
    return hv.render(overlay.opts(active_tools=["pan", "wheel_zoom"], **options), backend="bokeh")
