"""A sweep's rows as HoloViews plots."""

from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the renderer without hv.extension's notebook set-up
import numpy as np

from dashboard.drawings.styles import ACCENT, MARKERS
from dashboard.page.theme import Theme
from dashboard.settings import STEADY_PLOTS
from dashboard.text import symbol
from physics import XXZ, Model
from physics.sweeps import Plan, Row
from physics.toolkit import Array

_NAMES = {
    "flow": "Eigenvalue flow",
    "roots": "Root trajectories",
    "leading": "Leading eigenvalue E(s)",
    "gap": "Gap",
    "current": "Current",
    "density": "Mean density",
    "variance": "Variance of the current",
    "sector": "Which sector leads",
}
_AXIS_LABELS = {
    "leading": "Re E(s)",
    "sector": "Re E(s)",
    "gap": "gap",
    "current": "current",
    "density": "mean density",
    "variance": "variance",
}


def plot_names(spins: bool) -> dict[str, str]:
    """Return what each kind of plot is called, for particles or for spins."""
    if not spins:
        return _NAMES
    return {name: label for name, label in _NAMES.items() if name not in STEADY_PLOTS} | {
        "leading": "Ground-state energy"
    }


def _value(row: Row, plot: str) -> float:
    if plot == "variance":
        return row.cumulants[1] if row.cumulants else np.nan
    value = getattr(row, "leading" if plot == "sector" else plot)
    return np.nan if value is None else float(value.real)


def _markers(theme: Theme, x: Array, y: Array, sectors: Array, size: float, alpha: float = 1) -> list[Any]:
    return [
        hv.Scatter((x[sectors == sector], y[sectors == sector])).opts(
            color=theme.colour(sector), marker=marker, size=size * theme.scale, alpha=alpha, tools=["hover"]
        )
        for sector, marker in MARKERS.items()
        if (sectors == sector).any()
    ]


def _flow(theme: Theme, plan: Plan, rows: list[Row]) -> list[Any]:
    name = next(iter(plan.axes))
    points = [
        (row.point[name], level.energy.real, level.label, level.sector) for row in rows for level in row.levels or ()
    ]
    if not points:
        return []
    x, y, labels, sectors = (np.array(column) for column in zip(*points, strict=True))
    if name in ("L", "n"):
        return _markers(theme, x, y, sectors, 6, 0.7)
    layers = []
    for sector in np.unique(sectors):
        own = np.flatnonzero(sectors == sector)
        own = own[np.argsort(labels[own], kind="stable")]
        breaks = np.flatnonzero(np.diff(labels[own])) + 1
        curve = hv.Curve((np.insert(x[own], breaks, np.nan), np.insert(y[own], breaks, np.nan)))
        dash = "dashed" if sector == "matrix" else "solid"
        layers.append(
            curve.opts(
                color=theme.colour(sector),
                line_width=(1.6 if labels.max() < 128 else 0.6) * theme.scale,
                line_dash=dash,
            )
        )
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


def _curve(theme: Theme, plan: Plan, rows: list[Row], plot: str, marks: list[Row]) -> list[Any]:
    name = next(iter(plan.axes))
    x, y = np.array([row.point[name] for row in rows]), np.array([_value(row, plot) for row in rows])
    layers = [hv.Curve((x, y)).opts(color=ACCENT, line_width=2.5 * theme.scale)]
    if plot == "sector" and plan.constraint is not None:
        return layers + _markers(theme, x, y, np.array([row.sector for row in rows]), 8)
    layers.append(hv.Scatter((x, y)).opts(color=ACCENT, size=5 * theme.scale, tools=["hover"]))
    marked = [row for row in marks if row.model is not None and row.leading is not None]
    s = np.array([row.model.s.real for row in marked if isinstance(row.model, Model)])
    return layers + _markers(
        theme, s, np.array([_value(row, plot) for row in marked]), np.array([row.sector for row in marked]), 13
    )


def _heat_map(theme: Theme, plan: Plan, rows: list[Row], plot: str) -> list[Any]:
    x, y = (np.array(values, dtype=float) for values in plan.axes.values())
    grid, sectors = np.full(plan.size, np.nan), list(MARKERS)
    for row in rows:
        grid[row.index] = _value(row, plot) if plot != "sector" else sectors.index(row.sector) if row.sector else np.nan
    names = [symbol(name) for name in plan.axes]
    mesh = hv.QuadMesh(
        (x, y, grid.reshape(len(y), len(x))),
        names,
        vdims=[hv.Dimension("value", label=plot_names(isinstance(plan.model, XXZ))[plot])],
    )
    if plot == "sector":
        return [
            mesh.opts(cmap=[theme.colour(sector) for sector in sectors], clim=(-0.5, len(sectors) - 0.5), line_alpha=0)
        ]
    return [mesh.opts(cmap="viridis", colorbar=True, line_alpha=0, tools=["hover"])]


def compose(theme: Theme, plan: Plan, rows: list[Row], plot: str, marks: list[Row], label: int) -> Any:
    """Return the Bokeh figure of the rows finished so far."""
    names = list(plan.axes)
    options: dict[str, Any] = {"xlabel": symbol(names[0]), "ylabel": _AXIS_LABELS.get(plot, "Re E")}
    if isinstance(plan.model, XXZ) and plot != "gap":
        options["ylabel"] = "E"
    if len(names) == 2:
        layers, options["ylabel"] = _heat_map(theme, plan, rows, plot), symbol(names[1])
    elif plot == "roots":
        layers, options = _roots(plan, rows, label), {"xlabel": "Re Λ", "ylabel": "Im Λ"}
    else:
        layers = _flow(theme, plan, rows) if plot == "flow" else _curve(theme, plan, rows, plot, marks)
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
