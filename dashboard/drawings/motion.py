"""What a simulation is compared with. The browser fills in the layers that are measured."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from dashboard.common.relaxing import Relaxation
from dashboard.common.text import counted
from dashboard.drawings.parts import DIGITS, Columns, Drawing, Layer, around, holding, line, padded, points
from dashboard.drawings.titles import titled
from physics import Model
from physics.numerics.precision import Array
from physics.results.evolution import Evolution

_NOTHING = np.empty(0)
_SERIES = {"measured": "measured", "driven": "measured, favoured"}  # the layers that the browser fills in
_EXACT_DRIVEN = "exact, favoured"
_FEW_TIMES = 30  # up to so many, each has a marker
_LETTERS = str.maketrans("01", "ox")  # a spreadsheet would read zeros and ones as a number
_SMALLEST = 1e-4  # a distance from the steady state below which the plot ends


def _measured(label: str, size: float) -> Layer:
    return Layer("measured", "points", _NOTHING, _NOTHING, colour="coordinate", label=label, size=size)


def _measured_driven(size: float) -> Layer:
    return Layer(
        "driven",
        "points",
        _NOTHING,
        _NOTHING,
        colour="accent",
        label=_SERIES["driven"],
        marker="diamond",
        size=1.4 * size,
    )


def _along_the_chain(name: str, density: Array, colour: str, label: str) -> Layer:
    return line(name, np.arange(1, len(density) + 1), density, colour=colour, label=label, size=2.5)


def _level(name: str, current: float | None, colour: str, label: str) -> Layer:
    level = [] if current is None else [current] * 2
    return line(name, [1, 1e9][: len(level)], level, colour=colour, label=label, size=2.5)


def settling_profile(density: Array, sites: int, driven: Array, colour: str) -> Drawing:
    """Return the steady density in a colour, and that of the `driven` process. Either may be empty."""
    size = 7 if sites <= 60 else 3.5
    layers = [
        _along_the_chain("exact", density, colour, "exact"),
        _along_the_chain("exact_driven", driven, "accent", _EXACT_DRIVEN),
        _measured("measured", size),
        _measured_driven(size),
    ]
    numbers = [
        {"series": series, "site": range(1, len(values) + 1), "density": values}
        for series, values in (("exact", density), (_EXACT_DRIVEN, driven))
    ]
    return Drawing(layers, "site", "density", (0.5, sites + 0.5, -0.03, 1.03), numbers=numbers)


def settling_current(current: float | None, driven: float | None, colour: str) -> Drawing:
    """Return the steady current as a level, and that of the `driven` process if there is one."""
    layers = [
        _level("exact", current, colour, "exact"),
        _level("exact_driven", driven, "accent", _EXACT_DRIVEN),
        _measured("measured", 4),
        _measured_driven(4),
    ]
    levels = [level for level in (current, driven) if level is not None] or [0.0]
    margin = max(0.6 * abs(current or 0), 0.25 * abs(driven or 0), 0.12)
    box = (1, 1e5, min(levels) - margin, max(levels) + margin)
    numbers = [{"series": "exact", "time": None, "current": [current]}]
    if driven is not None:
        numbers.append({"series": _EXACT_DRIVEN, "time": None, "current": [driven]})
    return Drawing(layers, "time", "current", box, logarithmic="x", numbers=numbers)


def space_time() -> Drawing:
    """Return the axes of a space-time picture. Its cells and its frame are measured."""
    cells = Layer("measured", "mesh", _NOTHING, _NOTHING, label="occupation")
    return Drawing([cells], "site", "time ago", (0, 1, 0, 1), grid=False)


def _relaxing(name: str, times: Array, exact: Array, modes: Array, count: int) -> tuple[list[Layer], list[Columns]]:
    """Return the layers and the numbers of a quantity against time: exactly, as a sum of modes, and of many runs."""
    summed = counted(count, "mode")
    layers = [
        line("exact", times, exact, label="exact"),
        line("modes", times[: len(modes)], modes, colour="accent", label=summed, size=3, dash="dashed"),
        _measured("mean of many runs", 6),
    ]
    numbers: list[Columns] = [
        {"series": "exact", "time": times, name: exact},
        {"series": summed, "time": times[: len(modes)], name: modes},
    ]
    return layers, numbers


def relaxing_density(times: Array, exact: Array, modes: Array, count: int) -> Drawing:
    """Return the mean density against time."""
    layers, numbers = _relaxing("density", times, exact, modes, count)
    _, _, low, high = padded(holding(times, exact, 0.1), 0.1)
    return Drawing(layers, "time", "mean density", (-0.02 * times[-1], times[-1], low, high), numbers=numbers)


def relaxing_distance(times: Array, exact: Array, modes: Array, count: int, final: float) -> Drawing:
    """Return the distance from the final density, on a logarithmic axis."""
    layers, numbers = _relaxing("distance", times, np.abs(exact - final), np.abs(modes - final), count)
    layers = [replace(layer, y=np.maximum(layer.y, _SMALLEST / 10)) for layer in layers]
    box = (-0.02 * times[-1], times[-1], _SMALLEST, 1)
    return Drawing(layers, "time", "|density − final|", box, logarithmic="y", numbers=numbers)


def relaxation(model: Model, initial: str, result: Relaxation) -> dict[str, Drawing]:
    """Return the "density" against time, its "distance" from the final one, and the "modes" among the energies."""
    curves = result.times, result.exact, result.summed
    start = {"start": initial.translate(_LETTERS)}
    remark = f"from {initial}, {counted(result.count, 'mode')}"
    named = partial(titled, model=model, without=("s",), remark=remark, columns=start)
    return {
        "density": named(relaxing_density(*curves, result.count)),
        "distance": named(relaxing_distance(*curves, result.count, result.final)),
        "modes": titled(mode_spectrum(result.modes.spectrum, result.count), model),
    }


def evolution(result: Evolution) -> Drawing:
    """Return the mean density against time, at the times that were asked for."""
    order = np.argsort(result.times)
    times = result.times[order]
    density = result.density.mean(axis=1)[order]
    label = "exact" if result.energies is None else counted(len(result.energies), "mode")
    layers = [line("curve", times, density, label=label)]
    if len(times) <= _FEW_TIMES:
        layers.append(Layer("points", "points", times, density, label=label, size=6))
    drawing = Drawing(layers, "time", "mean density", holding(times, density))
    if result.origin is None:
        return drawing
    model, initial = result.origin
    return titled(drawing, model, without=("s",), remark=f"from {initial}")


def mode_spectrum(energies: Array, count: int) -> Drawing:
    """Return the energies at s = 0, with the modes of the sum picked out."""
    hover = [("Re E", f"@x{DIGITS}"), ("Im E", f"@y{DIGITS}")]
    layers = [
        points("others", energies[count:], colour="muted", label="left out", size=6, alpha=0.6, hover=hover),
        points("modes", energies[:count], colour="accent", label="in the sum", marker="diamond", size=14, hover=hover),
    ]
    numbers = {"energy": energies + 0j, "in_the_sum": np.arange(len(energies)) < count}
    return Drawing(layers, "Re E", "Im E", padded(around(energies, 0.4), 0.06), numbers=[numbers])


def with_measured(drawing: Drawing, measured: Mapping[str, Columns]) -> Drawing:
    """Return a drawing with what the browser has measured, which is given by layer as "x", "y" and a mesh's "value"."""
    for place, layer in enumerate(drawing.layers):
        if layer.name not in _SERIES or layer.name not in measured:
            continue
        columns = {name: np.array(values, dtype=float) for name, values in measured[layer.name].items()}
        x = columns.pop("x")
        y = columns.pop("y")
        layers = list(drawing.layers)
        layers[place] = replace(layer, x=x, y=y, details=columns)
        if layer.kind == "mesh":
            sites, times = np.meshgrid((x[1:] + x[:-1]) / 2, (y[1:] + y[:-1]) / 2)
            numbers = {"site": sites.ravel(), "time_ago": times.ravel(), "occupation": columns["value"].ravel()}
            drawing = replace(drawing, box=(x[0], x[-1], y[0], y[-1]))
        else:
            numbers = dict(zip(drawing.numbers[0], (_SERIES[layer.name], x, y), strict=True))
        drawing = replace(drawing, layers=layers, numbers=[*drawing.numbers, numbers])
    return drawing
