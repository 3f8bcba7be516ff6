"""What a picture is made of, and the box that frames it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from physics.toolkit import Array

Box = tuple[float, float, float, float]  # left, right, bottom, top
DIGITS = "{0.00000000}"  # the format of a number under the pointer
Kind = Literal["points", "line", "bars", "area", "patch", "text"]


@dataclass(frozen=True, eq=False)
class Layer:
    """Marks of one kind and one look. A line breaks at each nan.

    `colour` and `edge` are names in `styles.COLOURS`. `size` is a marker's, a line's or a text's, in pixels on the
    page. A layer with a `label` is in the legend. `details` has further columns, and `hover` names those to show.
    """

    name: str
    kind: Kind
    x: Array
    y: Array
    colour: str | None = "ink"
    label: str = ""
    size: float = 2
    marker: str = "circle"
    edge: str | None = None
    dash: str = "solid"
    alpha: float = 1
    align: str = "center"
    details: Mapping[str, Sequence[Any] | Array] = field(default_factory=dict)
    hover: Sequence[tuple[str, str]] = ()


def points(name: str, places: Array, **look: Any) -> Layer:
    """Return markers at complex places."""
    return Layer(name, "points", places.real, places.imag, **look)


def line(name: str, x: Any, y: Any, **look: Any) -> Layer:
    return Layer(name, "line", np.asarray(x, dtype=float), np.asarray(y, dtype=float), **look)


@dataclass(frozen=True, eq=False)
class Drawing:
    """Layers from the bottom up. A new `kind` undoes the visitor's zoom. If `round`, both axes have one scale.

    `x_ticks` and `y_ticks` name the only places that have a tick. `logarithmic` has the axes that are: "x" or "y".
    """

    layers: Sequence[Layer]
    x_label: str
    y_label: str
    box: Box
    kind: str = ""
    round: bool = False
    x_ticks: Mapping[float, str] | None = None
    y_ticks: Mapping[float, str] | None = None
    grid: bool = True
    logarithmic: str = ""


def padded(box: Box, share: float) -> Box:
    """Return a box grown on each side by a share of its size."""
    across, up = share * (box[1] - box[0]), share * (box[3] - box[2])
    return box[0] - across, box[1] + across, box[2] - up, box[3] + up


def around(values: Array, least: float) -> Box:
    """Return a box round complex values, symmetric about the real axis and at least this wide and high."""
    low, high = (values.real.min(), values.real.max()) if len(values) else (0, 0)
    middle, half = (low + high) / 2, max(high - low, least) / 2
    height = max(np.abs(values.imag).max(initial=0), least / 2)
    return float(middle - half), float(middle + half), -float(height), float(height)


def holding(x: Any, y: Any, least: float = 1e-9) -> Box:
    """Return a box with a margin round the finite x and y."""
    ends = []
    for values in map(np.asarray, (x, y)):
        finite = values[np.isfinite(values)]
        low, high = (float(finite.min()), float(finite.max())) if len(finite) else (0.0, 1.0)
        ends += [low - least * (low == high), high + least * (low == high)]
    return padded((ends[0], ends[1], ends[2], ends[3]), 0.04)
