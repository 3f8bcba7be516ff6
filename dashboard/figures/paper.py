"""A drawing as a figure for a journal's column, with its legend and its parameters."""

import textwrap
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from dashboard.drawings.parts import Drawing, Layer
from dashboard.plots.elements import MATPLOTLIB_MARKERS, POINTS_PER_PIXEL, Look, overlay, visible_layers

WIDTH, HEIGHT = 3.37, 2.9  # inches. The width is a column of the Physical Review's.
_FONT, _SMALL_FONT = 8, 7  # points
_TITLE_WIDTH = 58  # characters


def _legend_entry(layer: Layer) -> Line2D:
    colour = Look().colour(layer.colour)
    edge = Look().colour(layer.edge)
    if layer.kind == "line":
        looks: dict[str, Any] = {"color": colour, "linestyle": layer.dash, "linewidth": layer.size * POINTS_PER_PIXEL}
    else:
        marker = "s" if layer.kind == "bars" else MATPLOTLIB_MARKERS[layer.marker]
        looks = {"linestyle": "none", "marker": marker, "markersize": min(max(layer.size * POINTS_PER_PIXEL, 3.5), 6)}
        looks |= {"markerfacecolor": colour or "none", "markeredgecolor": edge or "none", "markeredgewidth": 0.7}
    return Line2D([], [], label=layer.label, **looks)


def _lay_out(drawing: Drawing, plot: Any, _: object) -> None:
    """Fit a Matplotlib plot into the column, with the legend under it."""
    axes = plot.handles["axis"]
    figure = axes.figure  # a panel, or else the whole of a figure that HoloViews has made itself
    if isinstance(figure, Figure):
        figure.set_size_inches(WIDTH, HEIGHT)
        figure.set_layout_engine("constrained")
    entries = {
        layer.label: _legend_entry(layer)
        for layer in visible_layers(drawing)
        if layer.label and "value" not in layer.details
    }
    if entries and not figure.legends:
        columns = 3 if max(map(len, entries)) < 16 and len(entries) != 4 else 2
        figure.legend(
            handles=list(entries.values()),
            loc="outside lower center",
            ncols=columns,
            fontsize=_SMALL_FONT,
            frameon=False,
            columnspacing=1.2,
            handletextpad=0.4,
        )
    for layer in drawing.layers:
        if "value" in layer.details and len(figure.axes) == 1:
            coloured = next(marks for marks in axes.collections if marks.get_array() is not None)
            is_cut_off = layer.reach and (np.abs(layer.details["value"]) > layer.reach).any()
            figure.colorbar(coloured, ax=axes, label=layer.label, pad=0.03, extend="both" if is_cut_off else "neither")
    axes.spines[:].set(visible=True, linewidth=0.6)
    axes.set_box_aspect(None)
    axes.set_aspect("equal" if drawing.round else "auto", adjustable="box")
    for each in figure.axes:  # a colour bar too
        each.tick_params(labelsize=_SMALL_FONT, width=0.6, length=2.5)
        for text in (each.xaxis.label, each.yaxis.label):
            text.set_fontsize(_FONT)
        each.yaxis.offsetText.set_fontsize(_SMALL_FONT)


def _wrapped(title: str) -> str:
    """Return a title on as few lines as it needs, of about equal length."""
    ways = [textwrap.fill(title, width, break_on_hyphens=False) for width in range(_TITLE_WIDTH // 2, _TITLE_WIDTH + 1)]
    return min(ways, key=lambda lines: lines.count("\n"))


def overlay_of(drawing: Drawing) -> Any:
    """Return the HoloViews object of a drawing."""
    title = _wrapped(drawing.title)
    result = overlay(drawing, Look(), ("bokeh", "matplotlib"))
    result = result.opts(
        backend="bokeh",
        title=title,
        width=620,
        height=440,
        legend_position="bottom",
        legend_cols=3,
        fontsize={"title": 10},
    )
    hooks = [partial(_lay_out, drawing)]
    return result.opts(
        backend="matplotlib",
        title=title,
        fig_inches=WIDTH,
        show_legend=False,
        show_frame=True,
        fontsize={"title": _SMALL_FONT},
        hooks=hooks,
    )


def is_own(element: Any) -> bool:
    """Return whether a HoloViews object was made by `overlay_of`."""
    hooks = element.opts.get("plot", backend="matplotlib").kwargs.get("hooks", ())
    return any(getattr(hook, "func", None) is _lay_out for hook in hooks)
