"""A drawing as a HoloViews overlay, with options for both Bokeh and Matplotlib."""

from typing import Any

import holoviews as hv
import numpy as np
from bokeh.models import HoverTool

from dashboard.drawings.parts import Drawing, Layer, visible_layers
from dashboard.drawings.styles import COLOURS

POINTS_PER_PIXEL = 0.45  # a plot of the page's, shrunk to a journal's column

_COLOUR_MAP = "viridis"  # its lightness rises steadily, so it reads in grey too
_SIGNED_COLOUR_MAP = "RdBu_r"  # white at zero
MATPLOTLIB_MARKERS = {
    "circle": "o",
    "square": "s",
    "triangle": "^",
    "inverted_triangle": "v",
    "diamond": "d",
    "plus": "P",
    "x": "X",
}
_BAR_WIDTH = 0.72
Options = dict[str, Any]


def light_colour(name: str | None) -> str | None:
    """Return a colour as it is on white."""
    return None if name is None else COLOURS[name][0]


def _points(layer: Layer) -> tuple[Any, Options, Options]:
    finite = np.isfinite(layer.x) & np.isfinite(layer.y)
    places, marker = (layer.x[finite], layer.y[finite]), MATPLOTLIB_MARKERS[layer.marker]
    fill = light_colour(layer.colour)
    edge = light_colour(layer.edge)
    size = layer.size
    web: Options = {"marker": layer.marker, "fill_color": fill, "line_color": edge, "line_width": layer.edge_width}
    paper: Options = {
        "marker": marker,
        "facecolors": fill or "none",
        "edgecolors": edge or "none",
        "linewidth": POINTS_PER_PIXEL * layer.edge_width,
    }
    element = hv.Points(places, label=layer.label)
    if "value" in layer.details:
        element = hv.Points(
            (*places, np.asarray(layer.details["value"])[finite]), vdims=[hv.Dimension("value", label=layer.label)]
        )
        paper = {"color": "value", "cmap": _COLOUR_MAP}
        web = paper | {"colorbar": True, "clabel": layer.label, "line_color": light_colour("muted"), "line_width": 0.5}
    elif "size" in layer.details:
        element = hv.Points((*places, layer.details["size"]), vdims=["size"])
        size = hv.dim("size")
    web |= {"size": size, "alpha": layer.alpha, "tools": ["hover"] if layer.hover else []}
    return element, web, paper | {"s": (size * POINTS_PER_PIXEL) ** 2, "alpha": layer.alpha}


def _line(layer: Layer) -> tuple[Any, Options, Options]:
    both = {"color": light_colour(layer.colour), "alpha": layer.alpha}
    web = both | {"line_width": layer.size, "line_dash": layer.dash}
    paper = both | {"linewidth": layer.size * POINTS_PER_PIXEL, "linestyle": layer.dash}
    return hv.Curve((layer.x, layer.y), label=layer.label), web, paper


def _filled(layer: Layer) -> tuple[Any, Options, Options]:
    x = layer.x
    y = layer.y
    fill = light_colour(layer.colour)
    edge = light_colour(layer.edge)
    if layer.kind == "bars":
        element = hv.Rectangles(
            (x - _BAR_WIDTH / 2, np.minimum(y, 0), x + _BAR_WIDTH / 2, np.maximum(y, 0)), label=layer.label
        )
    elif layer.kind == "tiles":
        across, up = (np.asarray(layer.details[name]) / 2 for name in ("width", "height"))
        element = hv.Rectangles((x - across, y - up, x + across, y + up))
    else:
        outline = (x, y) if layer.kind == "patch" else (np.r_[x, x[-1], x[0]], np.r_[y, 0, 0])
        element = hv.Polygons([np.column_stack(outline)])
    web = {"fill_color": fill, "line_color": edge, "fill_alpha": layer.alpha}
    paper = {"facecolor": fill, "edgecolor": edge or "none", "linewidth": 0.3, "alpha": layer.alpha}
    return element, web, paper | {"color": fill}  # or Bokeh's default colour reaches Matplotlib, and wins


def _text(layer: Layer) -> tuple[Any, Options, Options]:
    element = hv.Labels((layer.x, layer.y, layer.details["text"]), vdims=["text"])
    colour = light_colour(layer.colour)
    web = {"text_color": colour, "text_font_size": f"{layer.size:g}px", "text_align": layer.align}
    return element, web, {"color": colour, "size": layer.size * POINTS_PER_PIXEL, "horizontalalignment": layer.align}


def _needles(layer: Layer) -> tuple[Any, Options, Options]:
    element = hv.VectorField((layer.x, layer.y, layer.details["angle"], np.ones(len(layer.x))))
    both = {"color": light_colour(layer.colour), "pivot": "mid"}
    return element, both, both | {"rescale_lengths": False, "scale": 1.1, "width": 0.1}  # in units of a bar's spacing


def _mesh(layer: Layer) -> tuple[Any, Options, Options]:
    others = [name for name in layer.details if name != "value"]
    grids = (layer.details[name] for name in ("value", *others))
    element = hv.QuadMesh((layer.x, layer.y, *grids), vdims=[hv.Dimension("value", label=layer.label), *others])
    scale: Options = {"cmap": _COLOUR_MAP}
    if layer.reach:
        blank = {"NaN": light_colour("provisional")}
        scale = {"cmap": _SIGNED_COLOUR_MAP, "clim": (-layer.reach, layer.reach), "clipping_colors": blank}
    web = {"colorbar": True, "clabel": layer.label, "line_alpha": 0, "tools": ["hover"]}
    paper = {"edgecolors": "face", "linewidths": 0.2}  # or a PDF shows seams between the cells
    return element, scale | web, scale | paper


_ELEMENTS = {"points": _points, "line": _line, "text": _text, "needles": _needles, "mesh": _mesh}


def paper_looks(layer: Layer) -> Options:
    """Return the keywords with which Matplotlib draws a layer."""
    return _ELEMENTS.get(layer.kind, _filled)(layer)[2]


def _tooltips(element: Any, layer: Layer) -> Options:
    """Return the layer's own rows under the pointer, if the element has all their columns."""
    wanted = {field.lstrip("@").partition("{")[0] for _, field in layer.hover}
    if not wanted or not wanted <= {dimension.name for dimension in element.dimensions()}:
        return {}
    return {"tools": [HoverTool(tooltips=list(layer.hover))]}


def overlay(drawing: Drawing, backends: tuple[str, ...], kind: type = hv.Overlay) -> Any:
    """Return a drawing's layers and axes. The backends must have been imported."""
    elements = []
    for layer in visible_layers(drawing) or [Layer("nothing", "line", np.empty(0), np.empty(0))]:
        element, web, paper = _ELEMENTS.get(layer.kind, _filled)(layer)
        if "hover" in web.get("tools", ()):
            web |= _tooltips(element, layer)
        for backend in backends:
            element = element.opts(backend=backend, **(web if backend == "bokeh" else paper))
        elements.append(element)
    left, right, bottom, top = drawing.box
    options: Options = {
        "xlabel": drawing.x_label,
        "ylabel": drawing.y_label,
        "xlim": (left, right),
        "ylim": (bottom, top),
    }
    for axis, ticks in (("x", drawing.x_ticks), ("y", drawing.y_ticks)):
        options[f"log{axis}"] = axis in drawing.logarithmic
        if ticks is not None:
            options |= {f"{axis}ticks": list(ticks.items())} if ticks else {f"{axis}axis": None}
    result = kind(elements)
    for backend in backends:
        result = result.opts(backend=backend, **options)
    return result
