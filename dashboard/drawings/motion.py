"""What a simulation is compared with. The browser fills in the layers that are measured."""

import numpy as np

from dashboard.common.text import counted
from dashboard.drawings.parts import DIGITS, Drawing, Layer, around, holding, line, padded, points
from physics.numerics.precision import Array

_NOTHING = np.empty(0)
_SMALLEST = 1e-4  # a distance from the steady state below which the plot ends


def _measured(label: str, size: float) -> Layer:
    return Layer("measured", "points", _NOTHING, _NOTHING, colour="coordinate", label=label, size=size)


def _measured_driven(size: float) -> Layer:
    return Layer("driven", "points", _NOTHING, _NOTHING, colour="accent", marker="diamond", size=1.4 * size)


def _along_the_chain(name: str, density: Array, colour: str, label: str = "") -> Layer:
    return line(name, np.arange(1, len(density) + 1), density, colour=colour, label=label, size=2.5)


def _level(name: str, current: float | None, colour: str) -> Layer:
    level = [] if current is None else [current] * 2
    return line(name, [1, 1e9][: len(level)], level, colour=colour, size=2.5)


def settling_profile(density: Array, sites: int, driven: Array, colour: str) -> Drawing:
    """Return the steady density in a colour, and that of the `driven` process. Either may be empty."""
    size = 7 if sites <= 60 else 3.5
    layers = [
        _along_the_chain("exact", density, colour, "exact"),
        _along_the_chain("exact_driven", driven, "accent"),
        _measured("measured", size),
        _measured_driven(size),
    ]
    return Drawing(layers, "site", "density", (0.5, sites + 0.5, -0.03, 1.03))


def settling_current(current: float | None, driven: float | None, colour: str) -> Drawing:
    """Return the steady current as a level, and that of the `driven` process if there is one."""
    layers = [
        _level("exact", current, colour),
        _level("exact_driven", driven, "accent"),
        _measured("", 4),
        _measured_driven(4),
    ]
    levels = [level for level in (current, driven) if level is not None] or [0.0]
    margin = max(0.6 * abs(current or 0), 0.25 * abs(driven or 0), 0.12)
    return Drawing(layers, "time", "current", (1, 1e5, min(levels) - margin, max(levels) + margin), logarithmic="x")


def relaxing_density(times: Array, exact: Array, modes: Array, count: int) -> Drawing:
    """Return the mean density against time: of many runs, exactly, and as a sum of modes."""
    layers = [
        line("exact", times, exact, label="exact"),
        line(
            "modes",
            times[: len(modes)],
            modes,
            colour="accent",
            label=counted(count, "mode") if len(modes) else "",
            size=3,
            dash="dashed",
        ),
        _measured("mean of many runs", 6),
    ]
    _, _, low, high = padded(holding(times, exact, 0.05), 0.1)
    return Drawing(layers, "time", "mean density", (-0.02 * times[-1], times[-1], low, high))


def relaxing_distance(times: Array, exact: Array, modes: Array, final: float) -> Drawing:
    """Return the distance from the final density, on a logarithmic axis."""
    exact, modes = (np.maximum(np.abs(curve - final), _SMALLEST / 10) for curve in (exact, modes))
    layers = [
        line("exact", times, exact),
        line("modes", times[: len(modes)], modes, colour="accent", size=3, dash="dashed"),
        _measured("", 6),
    ]
    return Drawing(layers, "time", "|density − final|", (-0.02 * times[-1], times[-1], _SMALLEST, 1), logarithmic="y")


def mode_spectrum(energies: Array, count: int) -> Drawing:
    """Return the energies at s = 0, with the modes of the sum picked out."""
    hover = [("Re E", f"@x{DIGITS}"), ("Im E", f"@y{DIGITS}")]
    layers = [
        points("others", energies[count:], colour="muted", label="left out", size=6, alpha=0.6, hover=hover),
        points("modes", energies[:count], colour="accent", label="in the sum", marker="diamond", size=14, hover=hover),
    ]
    return Drawing(layers, "Re E", "Im E", padded(around(energies, 0.4), 0.06))
