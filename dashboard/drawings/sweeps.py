"""A sweep as a curve, a heat map, a flow of eigenvalues, or the trajectories of one state's roots."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dashboard.common.text import parameters, symbol
from dashboard.drawings.flows import flow
from dashboard.drawings.parts import BY_SECTOR, DIGITS, Box, Drawing, Layer, holding, line
from dashboard.drawings.sweep_plots import PLOTS, axis_label, plot_names
from physics.numerics.precision import Array
from physics.sweeps.grid import WHOLE_AXES
from physics.sweeps.jumps import branch_jumps
from physics.sweeps.plan import Plan
from physics.sweeps.rows import Row

_FEW_LEVELS = 128  # more are drawn with thinner lines
_HOVER = [("x", f"@x{DIGITS}"), ("y", f"@y{DIGITS}")]  # `sweep` puts the axes' labels in the place of x and y


def is_logarithmic(values: Sequence[float]) -> bool:
    """Return whether values are spaced by a constant factor, over more than a decade."""
    if len(values) < 3 or min(values) <= 0 or max(values) < 10 * min(values):
        return False
    return bool(np.ptp(np.diff(np.log(values))) < 1e-3)


def nearest_value(values: Sequence[float], place: float) -> float:
    """Return the value of an axis that is drawn nearest to a place on it."""
    distances = np.log(np.divide(values, place)) if is_logarithmic(values) and place > 0 else np.subtract(values, place)
    return values[int(np.abs(distances).argmin())]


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
    """Return each state's energy as a line, or as markers along a whole number."""
    if (levels := flow(name, rows, jumps)) is None:
        return []
    if name in WHOLE_AXES or len(rows) == 1:
        return [_by_sector("levels", levels.x, levels.y, levels.sectors.tolist(), 6)]
    width = 1.6 if len(levels.x) <= _FEW_LEVELS * len(rows) else 0.6
    layers = []
    for sector in np.unique(levels.sectors).tolist():
        dash = "dashed" if sector == "matrix" else "solid"
        layers.append(line(sector, *levels.lines(sector), colour=sector, label=sector, size=width, dash=dash))
    alone = levels.alone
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


def _curve(plan: Plan, rows: Sequence[Row], plot: str, marks: Sequence[Row], jumps: Sequence[int]) -> list[Layer]:
    x = np.array([next(iter(row.point.values())) for row in rows])
    y = PLOTS[plot].heights(rows)
    label = plot_names(plan.model)["leading" if plot == "sector" else plot]
    broken = (np.insert(values.astype(float), jumps, np.nan) for values in (x, y))
    curve = line("curve", *broken, colour="accent", size=2.5, label=label[0].lower() + label[1:])
    if plot == "sector":
        return [curve, _by_sector("points", x, np.nan_to_num(y), [row.sector for row in rows], 8)]
    s = np.array([row.model.parameters()["s"].real if row.model else np.nan for row in marks])
    marked = _by_sector("marks", s, PLOTS[plot].heights(marks), [row.sector for row in marks], 13)
    return [curve, Layer("points", "points", x, y, colour="accent", size=5, hover=_HOVER), marked]


def _edges(values: Sequence[float]) -> Array:
    """Return the borders of the cells round rising values."""
    logarithmic = is_logarithmic(values)
    places = np.log(values) if logarithmic else np.array(values, dtype=float)
    outer = (
        [2 * places[0] - places[1], 2 * places[-1] - places[-2]] if len(places) > 1 else places[0] + np.array([-1, 1])
    )
    edges = np.convolve([outer[0], *places, outer[1]], [0.5, 0.5], "valid")
    return np.exp(edges) if logarithmic else edges


def _heat_map(plan: Plan, rows: Sequence[Row], plot: str) -> Drawing:
    (x_name, xs), (y_name, ys) = ((name, sorted(set(values))) for name, values in plan.axes.items())
    places = np.array([[row.point[x_name], row.point[y_name]] for row in rows], dtype=float).reshape(-1, 2).T
    x = _edges(xs)
    y = _edges(ys)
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
    logarithmic = "x" * is_logarithmic(xs) + "y" * is_logarithmic(ys)
    return Drawing(
        [layer], symbol(x_name), symbol(y_name), (x[0], x[-1], y[0], y[-1]), grid=False, logarithmic=logarithmic
    )


def _box(values: Sequence[float], layers: Sequence[Layer]) -> Box:
    left, right, bottom, top = holding(values, np.concatenate([[], *(layer.y for layer in layers)]), 0.1)
    return (
        (min(values) / 1.15, 1.15 * max(values), bottom, top) if is_logarithmic(values) else (left, right, bottom, top)
    )


def _round_ticks(low: float, high: float) -> dict[float, str] | None:
    """Return ticks at 1, 2 and 5 for a logarithmic axis that is too short for its powers of ten to do."""
    if high > 300 * low:
        return None
    powers = range(int(np.floor(np.log10(low))), int(np.ceil(np.log10(high))))
    ticks = [float(f"{digit}e{power}") for power in powers for digit in (1, 2, 5)]
    return {tick: f"{tick:g}" for tick in ticks if low <= tick <= high}


def _along_one_axis(plan: Plan, rows: Sequence[Row], plot: str, marks: Sequence[Row]) -> Drawing:
    """Return a flow or a curve. Where a snapped field jumps, the lines break and an upright one stands."""
    name, values = next(iter(plan.axes.items()))
    jumps = branch_jumps(plan, rows)
    layers = _flow(name, rows, jumps) if plot == "flow" else _curve(plan, rows, plot, marks, jumps)
    box = _box(values, layers)
    x = np.repeat([(rows[place - 1].point[name] + rows[place].point[name]) / 2 for place in jumps], 3)
    y = np.tile([box[2], box[3], np.nan], len(jumps))
    layers.append(line("jumps", x, y, colour="muted", size=1, label="the snapped field jumps"))
    logarithmic = "x" if is_logarithmic(values) else ""
    return Drawing(layers, symbol(name), axis_label(plan.model, plot), box, logarithmic=logarithmic)


def sweep(plan: Plan, rows: Sequence[Row], plot: str, marks: Sequence[Row] = (), label: int = 0) -> Drawing:
    """Return the rows so far. `marks` are constraint points on E(s), and `label` is the state whose roots are shown."""
    if len(plan.axes) == 2:
        drawing = _heat_map(plan, rows, plot)
    elif plot == "roots":
        drawing = _roots(next(iter(plan.axes)), rows, label)
    else:
        drawing = _along_one_axis(plan, rows, plot, marks)
    axes = {"x": drawing.x_label, "y": drawing.y_label}
    layers = [
        replace(layer, hover=[(axes.get(name, name), field) for name, field in layer.hover]) for layer in drawing.layers
    ]
    x_ticks = _round_ticks(*drawing.box[:2]) if "x" in drawing.logarithmic else None
    y_ticks = _round_ticks(*drawing.box[2:]) if "y" in drawing.logarithmic else None
    title = parameters(plan.model, plan.constraint, plan.varying | ({"s"} if PLOTS[plot].steady else set()))
    return replace(drawing, layers=layers, title=title, x_ticks=x_ticks, y_ticks=y_ticks)
