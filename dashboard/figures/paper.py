"""A drawing as a figure for a journal's column, with its legend and its parameters."""

import io
import sys
import textwrap
from functools import partial
from pathlib import Path
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import holoviews.plotting.mpl
import matplotlib.pyplot
from matplotlib.lines import Line2D

from dashboard.drawings.parts import Drawing, Layer
from dashboard.formats.files import FIGURE_FORMATS
from dashboard.plots.elements import MATPLOTLIB_MARKERS, POINTS_PER_PIXEL, Look, overlay, visible_layers

DPI = 300
_WIDTH, _HEIGHT = 3.37, 2.9  # inches. The width is a column of the Physical Review's.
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
    figure, axes = plot.handles["fig"], plot.handles["axis"]
    figure.set_size_inches(_WIDTH, _HEIGHT)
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
            figure.colorbar(coloured, ax=axes, label=layer.label, pad=0.03)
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


def figure(drawing: Drawing) -> Any:
    """Return the HoloViews object of a drawing."""
    _show_in_notebooks()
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
        fig_inches=_WIDTH,
        show_legend=False,
        show_frame=True,
        fontsize={"title": _SMALL_FONT},
        hooks=hooks,
    )


def _show_in_notebooks() -> None:
    """Have HoloViews display its objects, unless the notebook has set that up itself."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if shell is not None and hasattr(shell, "kernel") and not getattr(hv.extension, "_loaded", False):
        hv.extension("matplotlib", logo=False)
        hv.output(dpi=DPI // 2)


def as_bytes(element: Any, form: str) -> bytes:
    """Return a figure's file."""
    rendered = hv.render(element, backend="matplotlib")
    file = io.BytesIO()
    try:
        with matplotlib.rc_context({"pdf.fonttype": 42}):  # journals refuse Type 3 fonts
            rendered.savefig(file, format=form, dpi=DPI)
    finally:
        matplotlib.pyplot.close(rendered)
    return file.getvalue()


def drawing_as_bytes(drawing: Drawing, form: str) -> bytes:
    return as_bytes(figure(drawing), form)


def save(figure: Any, path: str | Path) -> None:
    """Write a figure, 8.6 cm wide, as for a journal's column.

    Parameters
    ----------
    figure
        What one of the other functions returned.
    path
        Its ending chooses PDF, SVG or a PNG of 300 dpi.

    Raises
    ------
    ValueError
        If it has another ending.

    Examples
    --------
    >>> import tempfile
    >>> from dashboard import figures
    >>> from physics import Model, solve
    >>> model = Model(L=4, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     figures.save(figures.spectrum(solve(model)), f"{folder}/spectrum.pdf")
    """
    if (form := Path(path).suffix.lower().lstrip(".")) not in FIGURE_FORMATS:
        raise ValueError(f"path must end in .pdf, .svg or .png, got {str(path)!r}.")
    Path(path).write_bytes(as_bytes(figure, form))
