"""A drawing as a figure for a journal's column, with its legend and its parameters."""

import textwrap
from collections.abc import Iterable
from functools import partial
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import holoviews.plotting.mpl
import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from dashboard.drawings.overlays import overlaid
from dashboard.drawings.parts import Drawing, Layer, visible_layers
from dashboard.plots.elements import MATPLOTLIB_MARKERS, POINTS_PER_PIXEL, light_colour, overlay

_BACKENDS = ("bokeh", "matplotlib")
WIDTH, HEIGHT = 3.37, 2.9  # inches. The width is a column of the Physical Review's.
_FONT, _SMALL_FONT = 8, 7  # points
_TITLE_WIDTH, _LABEL_WIDTH = 58, 54  # characters


def _legend_looks(layer: Layer) -> dict[str, Any]:
    colour = light_colour(layer.colour)
    edge = light_colour(layer.edge)
    if layer.kind == "line":
        return {"color": colour, "linestyle": layer.dash, "linewidth": layer.size * POINTS_PER_PIXEL}
    marker = "s" if layer.kind == "bars" else MATPLOTLIB_MARKERS[layer.marker]
    looks = {"marker": marker, "markersize": min(max(layer.size * POINTS_PER_PIXEL, 3.5), 6)}
    return looks | {"markerfacecolor": colour or "none", "markeredgecolor": edge or "none", "markeredgewidth": 0.7}


def legend_entries(layers: Iterable[Layer]) -> list[Line2D]:
    """Return an entry for each label. A line and its markers may share one."""
    looks: dict[str, dict[str, Any]] = {}
    for layer in layers:
        if layer.label and "value" not in layer.details:
            looks.setdefault(layer.label, {"linestyle": "none"}).update(_legend_looks(layer))
    return [Line2D([], [], label=textwrap.fill(label, _LABEL_WIDTH), **own) for label, own in looks.items()]


def _legend_columns(entries: list[Line2D]) -> int:
    longest = max(len(str(entry.get_label())) for entry in entries)
    if longest > _LABEL_WIDTH // 2:
        return 1
    return 3 if longest < 16 and len(entries) != 4 else 2


def _lay_out(drawing: Drawing, plot: Any, _: object) -> None:
    """Fit a Matplotlib plot into the column, with the legend under it."""
    axes = plot.handles["axis"]
    figure = axes.figure  # a panel, or else the whole of a figure that HoloViews has made itself
    if isinstance(figure, Figure):
        figure.set_size_inches(WIDTH, HEIGHT)
        figure.set_layout_engine("constrained")
    entries = legend_entries(visible_layers(drawing))
    if entries and not figure.legends:
        figure.legend(
            handles=entries,
            loc="outside lower center",
            ncols=_legend_columns(entries),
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


class PaperOverlay(hv.Overlay):  # type: ignore[misc]
    """A figure. Times another it is one figure of both, and times an element of one's own it keeps its frame."""

    def __mul__(self, other: Any) -> Any:
        own = drawing_of(self)
        others = drawing_of(other)
        if own is not None and others is not None:
            return overlay_of(overlaid([own, others]))
        product = super().__mul__(other)
        for backend in _BACKENDS if isinstance(product, hv.Overlay) else ():
            product = product.opts(backend=backend, **self.opts.get("plot", backend=backend).kwargs)
        return product


for _backend in _BACKENDS:
    hv.Store.register({PaperOverlay: hv.Store.registry[_backend][hv.Overlay]}, _backend)


def overlay_of(drawing: Drawing) -> Any:
    """Return the HoloViews object of a drawing."""
    title = _wrapped(drawing.title)
    result = overlay(drawing, _BACKENDS, PaperOverlay)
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


def drawing_of(figure: Any) -> Drawing | None:
    """Return the drawing of a HoloViews object, if `overlay_of` has made that."""
    if not isinstance(figure, hv.Overlay):
        return None
    hooks = figure.opts.get("plot", backend="matplotlib").kwargs.get("hooks", ())
    return next((hook.args[0] for hook in hooks if getattr(hook, "func", None) is _lay_out), None)
