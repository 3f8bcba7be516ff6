"""A sweep as curves, a heat map, a flow of eigenvalues, or the trajectories of one state's roots."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dashboard.common.text import differences, listed, symbol
from dashboard.drawings.flows import flow
from dashboard.drawings.grids import cell_edges, is_logarithmic, ticks_for
from dashboard.drawings.parts import BY_SECTOR, DIGITS, Box, Drawing, Layer, holding, line
from dashboard.drawings.styles import CURVE_STYLES, MAX_CURVES
from dashboard.drawings.sweep_plots import PLOTS, axis_label, fixed_parameters, plot_names
from physics.numerics.precision import Array
from physics.sweeps.grid import WHOLE_AXES
from physics.sweeps.jumps import branch_jumps
from physics.sweeps.plan import Plan
from physics.sweeps.rows import Row

_FEW_LEVELS = 128  # more are drawn with thinner lines
_HOVER = [("x", f"@x{DIGITS}"), ("y", f"@y{DIGITS}")]  # `sweep` puts the axes' labels in the place of x and y


def _symbol(plan: Plan, name: str) -> str:
    return symbol("s_re" if name == "s" and "s_im" in plan.axes else name)


def _by_sector(name: str, x: Array, y: Array, sectors: Sequence[str | None], size: float) -> Layer:
    known = np.array([sector is not None for sector in sectors], dtype=bool)
    return Layer(
        name,
        "points",
        x[known],
        y[known],
        colour=BY_SECTOR,
        size=size,
        details={"sector": list(filter(None, sectors))},
        hover=_HOVER,
    )


def _flow(name: str, rows: Sequence[Row], jumps: Sequence[int]) -> list[Layer]:
    """Return each state's energy as a line. Along a whole number it has markers, which show its sector."""
    if (levels := flow(name, rows, jumps)) is None:
        return []
    if name in WHOLE_AXES or len(rows) == 1:
        x, y = levels.whole_lines() if name == "n" else ([], [])  # labels begin again when L changes
        joins = line("joins", x, y, colour="muted", size=1, alpha=0.6, label="one state")
        return [joins, _by_sector("levels", levels.x, levels.y, levels.sectors.tolist(), 8)]
    width = 1.6 if len(levels.x) <= _FEW_LEVELS * len(rows) else 0.6
    layers = []
    for sector in np.unique(levels.sectors).tolist():
        dash = "dashed" if sector == "matrix" else "solid"
        layers.append(line(sector, *levels.lines(sector), colour=sector, label=sector, size=width, dash=dash))
    alone = levels.alone
    layers.append(line("joins", *levels.changes(), colour="muted", size=width, label="a state changes its sector"))
    return [*layers, _by_sector("levels", levels.x[alone], levels.y[alone], levels.sectors[alone].tolist(), 4)]


def trajectories(rows: Sequence[Row], label: int) -> tuple[Array, Array]:
    """Return the finite roots of the state with this label along the sweep, and the index of each one's row."""
    groups = [
        (k, row.levels[min(label, len(row.levels) - 1)].root_energies) for k, row in enumerate(rows) if row.levels
    ]
    pairs = [(root, k) for k, roots in groups if roots is not None for root in roots[np.isfinite(roots)]]
    return np.array([root for root, _ in pairs], dtype=complex), np.array([k for _, k in pairs], dtype=int)


def _roots(name: str, rows: Sequence[Row], label: int) -> Drawing:
    roots, owners = trajectories(rows, label)
    details = {"value": np.array([rows[k].point[name] for k in owners], dtype=float)}
    layer = Layer("roots", "points", roots.real, roots.imag, label=symbol(name), size=7, details=details, hover=_HOVER)
    return Drawing([layer], "Re Λ", "Im Λ", holding(roots.real, roots.imag, 0.1))


def _along_rising(x: Array, y: Array, jumps: Sequence[int]) -> tuple[Array, Array]:
    """Return a curve's points with a nan at each jump. With no jump, values that were given in no order are sorted."""
    if jumps:
        return np.insert(x.astype(float), jumps, np.nan), np.insert(y, jumps, np.nan)
    order = np.argsort(x, kind="stable")
    return x[order], y[order]


def _curve(plan: Plan, rows: Sequence[Row], plot: str, marks: Sequence[Row], jumps: Sequence[int]) -> list[Layer]:
    x = np.array([next(iter(row.point.values())) for row in rows])
    y = PLOTS[plot].heights(rows)
    label = plot_names(plan.model)["leading" if plot == "sector" else plot]
    broken = _along_rising(x, y, jumps)
    curve = line("curve", *broken, colour="accent", size=2.5, label=label[0].lower() + label[1:])
    if plot == "sector":
        return [curve, _by_sector("points", x, np.nan_to_num(y), [row.sector for row in rows], 8)]
    s = np.array([row.model.parameters()["s"].real if row.model else np.nan for row in marks])
    marked = _by_sector("marks", s, PLOTS[plot].heights(marks), [row.sector for row in marks], 13)
    return [curve, Layer("points", "points", x, y, colour="accent", size=5, hover=_HOVER), marked]


def _heat_map(plan: Plan, rows: Sequence[Row], plot: str) -> Drawing:
    (x_name, xs), (y_name, ys) = ((name, sorted(set(values))) for name, values in plan.axes.items())
    places = np.array([[row.point[x_name], row.point[y_name]] for row in rows], dtype=float).reshape(-1, 2).T
    x = cell_edges(xs)
    y = cell_edges(ys)
    grid = np.full((len(ys), len(xs)), np.nan)
    if plot == "sector":
        layer = _by_sector(
            "sectors", places[0], places[1], [row.sector for row in rows], float(np.clip(300 / max(grid.shape), 2, 16))
        )
    else:
        grid[np.searchsorted(ys, places[1]), np.searchsorted(xs, places[0])] = PLOTS[plot].heights(rows)
        label = axis_label(plan.model, plot)
        across, up = np.meshgrid(xs, ys)  # a cell's middle is not its point, unless the points are evenly spaced
        details = {"value": grid, "across": across, "up": up}
        hover = [("x", f"@across{DIGITS}"), ("y", f"@up{DIGITS}"), (label, f"@value{DIGITS}")]
        layer = Layer("cells", "mesh", x, y, label=label, details=details, hover=hover)
    return Drawing(
        [layer],
        _symbol(plan, x_name),
        _symbol(plan, y_name),
        (x[0], x[-1], y[0], y[-1]),
        x_ticks=ticks_for(x_name, xs, x[[0, -1]].tolist()),
        y_ticks=ticks_for(y_name, ys, y[[0, -1]].tolist()),
        grid=False,
        logarithmic="".join(axis for axis, values in (("x", xs), ("y", ys)) if is_logarithmic(values)),
    )


def _box(values: Sequence[float], layers: Sequence[Layer]) -> Box:
    left, right, bottom, top = holding(values, np.concatenate([[], *(layer.y for layer in layers)]), 0.1)
    return (
        (min(values) / 1.15, 1.15 * max(values), bottom, top) if is_logarithmic(values) else (left, right, bottom, top)
    )


def _along(plan: Plan, name: str, plot: str, layers: list[Layer]) -> Drawing:
    """Return some layers over the axis of a swept parameter."""
    values = plan.axes[name]
    box = _box(values, layers)
    ticks = ticks_for(name, values, box[:2])
    logarithmic = "x" if is_logarithmic(values) else ""
    label = axis_label(plan.model, plot)
    return Drawing(layers, _symbol(plan, name), label, box, x_ticks=ticks, logarithmic=logarithmic)


def _along_one_axis(plan: Plan, rows: Sequence[Row], plot: str, marks: Sequence[Row]) -> Drawing:
    """Return a flow or a curve. Where a snapped field jumps, the lines break and an upright one stands."""
    (name,) = plan.axes
    jumps = branch_jumps(plan, rows)
    layers = _flow(name, rows, jumps) if plot == "flow" else _curve(plan, rows, plot, marks, jumps)
    drawing = _along(plan, name, plot, layers)
    x = np.repeat([(rows[place - 1].point[name] + rows[place].point[name]) / 2 for place in jumps], 3)
    y = np.tile([*drawing.box[2:], np.nan], len(jumps))
    upright = line("jumps", x, y, colour="muted", size=1, label="the snapped field jumps")
    return replace(drawing, layers=[*layers, upright])


def require_curves(plan: Plan, by: object) -> None:
    """Refuse a parameter for each of whose values a sweep cannot have a curve."""
    if len(plan.axes) != 2:
        raise ValueError(f"by needs a sweep of two parameters, and this one varies only {next(iter(plan.axes))}.")
    if not isinstance(by, str) or by not in plan.axes:
        raise ValueError(f"by must be one of the swept parameters, {' or '.join(plan.axes)}, got {by!r:.60}.")
    if (count := len(set(plan.axes[by]))) > MAX_CURVES:
        raise ValueError(f"by takes up to {MAX_CURVES} values, and {by} has {count}. Leave it out for a map.")


def _curves(plan: Plan, rows: Sequence[Row], plot: str, by: str) -> Drawing:
    """Return a curve for each value of one parameter, along the other. Each breaks where a snapped field jumps."""
    (name,) = set(plan.axes) - {by}
    if name != next(iter(plan.axes)):  # a row knows only of a jump along the first
        rows = [replace(row, jump=None) for row in rows]
    values = list(dict.fromkeys(plan.axes[by]))
    named = "s_re" if by == "s" and "s_im" in plan.axes else by
    labels = differences([{named: value} for value in values]) if values[1:] else [listed({named: values[0]})]
    layers = []
    for value, label, (colour, marker, dash) in zip(values, labels, CURVE_STYLES, strict=False):
        own = [row for row in rows if row.point[by] == value]
        x = np.array([row.point[name] for row in own], dtype=float)
        y = PLOTS[plot].heights(own)
        broken = _along_rising(x, y, branch_jumps(plan, own))
        if own and np.isnan(y).all():
            label = f"{label} (no point)"
        layers.append(line(f"{colour}_curve", *broken, colour=colour, label=label, dash=dash))
        if plot == "sector":
            layers.append(_by_sector(colour, x, np.nan_to_num(y), [row.sector for row in own], 8))
        else:
            layers.append(
                Layer(colour, "points", x, y, colour=colour, label=label, size=7, marker=marker, hover=_HOVER)
            )
    return _along(plan, name, plot, layers)


def sweep(
    plan: Plan, rows: Sequence[Row], plot: str, marks: Sequence[Row] = (), label: int = 0, by: str | None = None
) -> Drawing:
    """Return the rows so far, with a curve for each value of the parameter `by`.

    `marks` are constraint points on E(s), and `label` is the state whose roots are shown.
    """
    if by is not None:
        require_curves(plan, by)
        drawing = _curves(plan, rows, plot, by)
    elif len(plan.axes) == 2:
        drawing = _heat_map(plan, rows, plot)
    elif plot == "roots":
        drawing = _roots(next(iter(plan.axes)), rows, label)
    else:
        drawing = _along_one_axis(plan, rows, plot, marks)
    axes = {"x": drawing.x_label, "y": drawing.y_label}
    layers = [
        replace(layer, hover=[(axes.get(name, name), field) for name, field in layer.hover]) for layer in drawing.layers
    ]
    fixed = fixed_parameters(plan, is_steady=PLOTS[plot].steady)
    names_s = "s" in fixed or not {"s", "s_im"}.isdisjoint(plan.axes)
    remark = "; in the steady state, at s = 0" if PLOTS[plot].steady and names_s else ""
    return replace(drawing, layers=layers, title=listed(fixed) + remark, parameters=fixed)
