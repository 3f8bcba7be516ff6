"""What a picture is made of, and the box that frames it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from dashboard.drawings.styles import MARKERS
from physics.numerics.precision import Array

Box = tuple[float, float, float, float]  # left, right, bottom, top
DIGITS = "{0.00000000}"  # the format of a number under the pointer
LEAST_LOG_RANGE = 200  # over a smaller factor, a logarithmic axis has crowded ticks
ROUNDING = 1e-9  # results that are nearer than this, for their size, may be equal
_NOISE = 1e-13  # what rounding makes of a result that is 0
_LEAST_SHARE = 0.01  # of a constant, that its axis shows to each side
Kind = Literal["points", "line", "bars", "area", "patch", "tiles", "text", "needles", "mesh"]
Columns = Mapping[str, Any]  # of a table: sequences of one length, or single values that fill their column
BY_SECTOR = "sector"  # as a colour: each point has the colour and the marker of its sector, in that column


@dataclass(frozen=True, eq=False)
class Layer:
    """Marks of one kind and one look. A line breaks at each nan.

    `colour` and `edge` are names in `styles.COLOURS`. `size` is a marker's, a line's or a text's, in pixels on the
    page. A layer with a `label` is in the legend. `details` has further columns, and `hover` names those to show.
    Some kinds need one: "text"; "angle" for needles; "width" and "height" for tiles. Points may have a "size" each.
    A "value" colours the points, or the cells of a mesh whose edges are x and y, on a scale that has the `label`.
    A mesh with a `reach` has signed values, and its scale runs from -reach to reach.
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
    reach: float = 0
    details: Mapping[str, Sequence[Any] | Array] = field(default_factory=dict)
    hover: Sequence[tuple[str, str]] = ()

    @property
    def edge_width(self) -> float:
        """The width of a marker's edge, in pixels."""
        return 2.0 if self.edge == "ink" and self.size > 12 and self.colour else min(max(self.size / 12, 0.7), 3)


def points(name: str, places: Array, **look: Any) -> Layer:
    """Return markers at complex places."""
    return Layer(name, "points", places.real, places.imag, **look)


def line(name: str, x: Any, y: Any, **look: Any) -> Layer:
    return Layer(name, "line", np.asarray(x, dtype=float), np.asarray(y, dtype=float), **look)


def texts(name: str, entries: Sequence[tuple[float, float, str]], **look: Any) -> Layer:
    """Return each entry's text at its x and y."""
    x, y, words = zip(*entries, strict=True)
    return Layer(name, "text", np.array(x), np.array(y), details={"text": list(words)}, **look)


def tiles(name: str, x: Array, y: Array, width: Array | float, height: float, **look: Any) -> Layer:
    """Return rectangles round these centres."""
    details = {"width": np.full(len(x), width), "height": np.full(len(x), height)}
    return Layer(name, "tiles", x, y, details=details, **look)


@dataclass(frozen=True, eq=False)
class Drawing:
    """Layers from the bottom up. A new `kind` undoes the visitor's zoom. If `round`, both axes have one scale.

    `x_ticks` and `y_ticks` name the only places that have a tick. `logarithmic` has the axes that are: "x" or "y".
    `numbers` are what is drawn, with every digit, as tables that a download puts one under the other.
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
    numbers: Sequence[Columns] = ()
    title: str = ""  # the parameters, which a printed figure must carry
    parameters: Mapping[str, Any] = field(default_factory=dict)  # the same by name. A remark may follow them there.
    settings: Columns = field(default_factory=dict)  # the same, as the first columns of a download
    columns: Sequence[str] = ()  # of a level diagram, by name
    file_name: str = ""  # of a saved figure, where a plot's own name does not fit all that it can show

    @property
    def axes(self) -> str:
        """What is drawn against what. A remark in brackets is no part of that."""
        scale = f", logarithmic in {' and '.join(self.logarithmic)}" if self.logarithmic else ""
        return f"{self.y_label} against {self.x_label.partition(' (')[0]}{scale}"

    @property
    def remark(self) -> str:
        """What the title says after the parameters."""
        return self.title.partition("; ")[2]

    @property
    def has_mesh(self) -> bool:
        return any(layer.kind == "mesh" for layer in self.layers)


def _split(layer: Layer) -> Iterator[Layer]:
    """Yield a layer, or one for each of its sectors."""
    if layer.colour != BY_SECTOR:
        yield layer
        return
    sectors = np.array(layer.details["sector"])
    for sector in dict.fromkeys(sectors.tolist()):
        own = sectors == sector
        yield replace(
            layer, x=layer.x[own], y=layer.y[own], colour=sector, marker=MARKERS[sector], label=sector, details={}
        )


def visible_layers(drawing: Drawing) -> list[Layer]:
    """Return the layers that have marks, with one for each sector."""
    return [each for layer in drawing.layers if len(layer.x) for each in _split(layer)]


def padded(box: Box, share: float) -> Box:
    """Return a box grown on each side by a share of its size."""
    across, up = share * (box[1] - box[0]), share * (box[3] - box[2])
    return box[0] - across, box[1] + across, box[2] - up, box[3] + up


def around(values: Array, least: float) -> Box:
    """Return a box round complex values, symmetric about the real axis and at least this wide and high."""
    low, high = (values.real.min(), values.real.max()) if len(values) else (0, 0)
    middle = (low + high) / 2
    half = max(high - low, least) / 2
    height = max(np.abs(values.imag).max(initial=0), least / 2)
    return float(middle - half), float(middle + half), -float(height), float(height)


def holding(x: Any, y: Any, least: float = 0.1) -> Box:
    """Return a box with a margin round the finite x and y. Values that differ only by rounding get `least` each way."""
    ends = []
    for values in map(np.asarray, (x, y)):
        finite = values[np.isfinite(values)]
        low, high = (float(finite.min()), float(finite.max())) if len(finite) else (0.0, 1.0)
        is_flat = high - low <= ROUNDING * max(abs(low), abs(high)) + _NOISE
        margin = max(least, _LEAST_SHARE * abs(high)) if is_flat else 0
        ends += [low - margin, high + margin]
    return padded((ends[0], ends[1], ends[2], ends[3]), 0.04)


def enclosing(boxes: Iterable[Box]) -> Box:
    """Return the smallest box round some others."""
    lefts, rights, bottoms, tops = zip(*boxes, strict=True)
    return min(lefts), max(rights), min(bottoms), max(tops)


def including(box: Box, layer: Layer) -> Box:
    """Return a box grown to hold a layer's finite marks too. On paper nobody can zoom out to them."""
    if not (finite := np.isfinite(layer.x)).any():
        return box
    return enclosing([box, holding(layer.x[finite], layer.y[finite])])
