"""The fluctuations of the current: E(s) and its roots, the rate function, and the cumulants."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from dashboard.common.series import S_RANGE, Curve, SecondCurve
from dashboard.common.text import family_name, number, unbroken
from dashboard.drawings.parts import (
    DIGITS,
    Drawing,
    Layer,
    around,
    enclosing,
    holding,
    line,
    padded,
    points,
)
from dashboard.drawings.titles import titled
from physics import Model
from physics.long.cumulants import gaussian_rate
from physics.long.leading import Leading
from physics.numerics.precision import Array

_LEAST_FRAME = 0.3  # of p. A smaller loop of roots is seen to be small.


def leading_curve(
    curve: Sequence[Leading], marks: Mapping[int, Leading], family: str, ends: tuple[float, float]
) -> Drawing:
    s, energies = [point.model.s.real for point in curve], [point.energy for point in curve]
    places = np.array([complex(point.model.s.real, point.energy) for point in marks.values()])
    hover = [("surface", "n = @n"), ("s", f"@x{DIGITS}"), ("E", f"@y{DIGITS}")]
    layers = [
        line("curve", s, energies, size=2.5, label="E(s)"),
        points(
            "marks",
            places,
            colour="accent",
            label=f"surfaces of family {family}",
            marker="diamond",
            size=13,
            details={"n": list(marks)},
            hover=hover,
        ),
    ]
    surfaces = {point.model.s.real: n for n, point in marks.items()}
    numbers = {"s": s, "leading": energies, "surface": [surfaces.get(place) for place in s]}
    return Drawing(layers, "s", "E(s)", holding(ends, energies, 0.01), numbers=[numbers])


def with_second_level(drawing: Drawing, second: SecondCurve) -> Drawing:
    """Return E(s) with the next level below it."""
    if not second.energies:
        return drawing
    s = list(second.energies)
    energies = list(second.energies.values())
    below = line("second", s, energies, colour="coordinate", dash="dashed", label="next level")
    (numbers,) = drawing.numbers
    numbers = {**numbers, "second": [second.energies.get(place) for place in numbers["s"]]}
    curve, *others = drawing.layers
    box = enclosing([drawing.box, holding(s, energies, 0.01)])
    return replace(drawing, layers=[curve, below, *others], box=box, numbers=[numbers])


def with_dot(drawing: Drawing, s: float) -> Drawing:
    """Return E(s) with a dot on its line, if that has come as far as s."""
    curve = drawing.layers[0]
    places = np.array([complex(s, np.interp(s, curve.x, curve.y))] if curve.x[0] <= s <= curve.x[-1] else [])
    dot = points("selected", places, colour="inhomogeneous", edge="ink", size=15, label=f"s = {number(s)}")
    return replace(drawing, layers=[*drawing.layers, dot])


def leading_roots(found: Leading) -> Drawing:
    """Return the leading state's roots in the plane of Λ."""
    roots = found.root_energies
    hover = [("Re Λ", f"@x{DIGITS}"), ("Im Λ", f"@y{DIGITS}")]
    layer = points("roots", roots, colour="inhomogeneous", size=8, label="the leading state", hover=hover)
    box = padded(around(np.append(roots, 0), _LEAST_FRAME * found.model.p), 0.08)
    drawing = Drawing([layer], "Re Λ", "Im Λ", box, round=True, numbers=[{"lambda": roots}])
    return titled(drawing, found.model, remark=unbroken(f"E = {number(found.energy)}"))


def rate_function(curve: Sequence[Leading], first_two: Array) -> Drawing:
    """Return how rare each current is, beside the Gaussian of the same mean and variance."""
    currents = np.array([point.current for point in curve])
    rates = np.array([point.rate for point in curve])
    layers = [line("exact", currents, rates, label="exact", size=2.5)]
    if first_two[1] > 0:
        grid = np.linspace(currents.min(), currents.max(), 101)
        layers.append(
            line("gaussian", grid, gaussian_rate(first_two, grid), colour="accent", label="Gaussian", dash="dashed")
        )
    off_the_mean = first_two[0] * np.array([0.5, 1.5])
    within = off_the_mean[(currents.min() < off_the_mean) & (off_the_mean < currents.max()) & bool(first_two[0])]
    marks = within + 1j * np.interp(within, currents, rates)
    layers.append(points("halves", marks, label="mean ± 50%", size=11))
    numbers = {"s": [point.model.s.real for point in curve], "current": currents, "rate_function": rates}
    return Drawing(layers, "current", "rate function", holding(currents, rates, 0.01), numbers=[numbers])


def fluctuations(model: Model, family: str, curve: Curve) -> tuple[Drawing, Drawing]:
    """Return E(s) with a family's surfaces on it, and the rate function."""
    energy = leading_curve(curve.points, curve.marks, family_name(family), S_RANGE)
    rate = rate_function(curve.points, curve.first_two)
    return titled(energy, model, without=("s",)), titled(rate, model, without=("s",))


def variance_by_length(model: Model, lengths: Sequence[int], variances: Sequence[float]) -> Drawing:
    values = np.array(variances)
    known = np.array(lengths[: len(values)])
    positive = values[values > 0]
    layers = [
        line("curve", known, values),
        Layer(
            "points",
            "points",
            known,
            values,
            label="variance",
            size=8,
            hover=[("L", "@x"), ("variance", f"@y{DIGITS}")],
        ),
    ]
    box = (
        0.8 * lengths[0],
        1.25 * lengths[-1],
        positive.min(initial=0.1) / 2,
        2 * positive.max(initial=1e-300 if len(positive) else 1),
    )
    ticks = {float(L): str(L) for L in lengths[::2]}
    numbers = {"L": known, "variance": values}
    drawing = Drawing(layers, "L", "variance", box, x_ticks=ticks, logarithmic="xy", numbers=[numbers])
    return titled(drawing, model, without=("L", "s"))


def cumulant_bars(values: Array) -> Drawing:
    orders = np.arange(1.0, len(values) + 1)
    layer = Layer("bars", "bars", orders, values, colour="accent", label="of the current, per unit time")
    (*_, low, high) = holding(orders, [0, *values])
    return Drawing(
        [layer], "order", "cumulant", (0.4, len(values) + 0.6, low, high), x_ticks={k: f"{k:g}" for k in orders}
    )
