"""A drawing as a Bokeh plot that HoloViews composes, once. That is slow, but takes any mesh and any colour scale."""

from collections.abc import Iterable
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the renderer without hv.extension's notebook set-up
from bokeh.models.annotations.geometry import Span
from bokeh.models.annotations.legends import ColorBar
from bokeh.models.glyph import Glyph
from bokeh.models.glyphs import Quad

from dashboard.drawings.parts import Drawing
from dashboard.drawings.styles import ACCENT
from dashboard.plots.elements import overlay
from dashboard.plots.theme import Theme


def composed(drawing: Drawing, theme: Theme) -> Any:
    """Return a drawing as a Bokeh plot with the page's look."""
    layers = overlay(drawing, ("bokeh",))
    layers = layers.opts(
        backend="bokeh",
        active_tools=["pan", "wheel_zoom"],
        show_legend=False,
        show_grid=drawing.grid,
        responsive=True,
        title="",
        shared_axes=False,
    )
    plot = hv.render(layers, backend="bokeh")
    plot.output_backend = "canvas"
    theme.dress(plot)
    for glyph in plot.select(Glyph):
        theme.adopt(glyph)
    for cells in plot.select(Quad):
        cells.update(line_color=cells.fill_color, line_alpha=1)  # or seams show between them
    for bar in plot.select(ColorBar):
        bar.update(bar_line_color=None, title=None)
        theme.bind(bar, background_fill_color="card", major_label_text_color="muted")
        theme.bind(bar, major_label_text_font_size=13, width=12)
    return plot


class Cursor:
    """A dotted line across each of a plot's first `axes`."""

    def __init__(self, plot: Any, axes: int) -> None:
        directions: Any = ("height", "width")[:axes]
        colour = ACCENT if axes == 1 else "white"
        self._lines = [Span(dimension=way, line_color=colour, line_width=2, line_dash="dotted") for way in directions]
        for line in self._lines:
            plot.add_layout(line)

    def point_at(self, values: Iterable[float | None]) -> None:
        """Move each line to its value, or with None hide it."""
        for line, value in zip(self._lines, values, strict=False):
            line.location = value
