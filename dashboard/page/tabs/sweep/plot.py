"""A sweep's plot, with a cursor where the sliders stand. It is built anew as rows come in."""

from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the renderer without hv.extension's notebook set-up
from bokeh.document import Document
from bokeh.models.annotations.geometry import Span
from bokeh.models.annotations.legends import ColorBar
from bokeh.models.glyphs import Quad

from dashboard.drawings import sweeps
from dashboard.drawings.parts import Drawing
from dashboard.drawings.styles import ACCENT
from dashboard.drawings.sweeps import nearest_value, trajectories
from dashboard.page.internals import as_current
from dashboard.page.tabs.sweep.runs import Run
from dashboard.plots.elements import Look, overlay
from dashboard.plots.frame import clicked
from dashboard.plots.theme import Theme
from physics.sweeps.rows import Row


def _rendered(drawing: Drawing, theme: Theme) -> Any:
    """Return a drawing as a Bokeh plot with the page's look."""
    layers = overlay(drawing, Look(theme.dark, theme.scale), ("bokeh",))
    layers = layers.opts(
        backend="bokeh",
        active_tools=["pan", "wheel_zoom"],
        show_legend=False,
        show_grid=drawing.grid,
        responsive=True,
        title="",
        shared_axes=False,
    )
    with as_current(Document()):  # HoloViews changes the current document, whoever's that is
        plot = hv.render(layers, backend="bokeh")
    plot.output_backend = "canvas"
    theme.dress(plot)
    for cells in plot.select(Quad):
        cells.update(line_color=cells.fill_color, line_alpha=1)  # or seams show between them
    for bar in plot.select(ColorBar):
        bar.update(bar_line_color=None, title=None)
        theme.bind(bar, background_fill_color="card", major_label_text_color="muted")
        theme.bind(bar, major_label_text_font_size=13, width=12)
    return plot


class SweepPlot:
    """Some `rows` of a `run` as a `drawing`, and as the Bokeh `figure`. `label` is the state whose roots are shown."""

    def __init__(self, run: Run, rows: list[Row], name: str, label: int, theme: Theme) -> None:
        self.run = run
        self.rows = rows
        self.name = name
        self._axes = run.plan.axes
        self.label = label
        self._shows_roots = name == "roots"
        self.drawing = sweeps.sweep(run.plan, rows, name, list(run.marks), label)
        self.figure = _rendered(self.drawing, theme)
        directions: Any = () if self._shows_roots else ("height", "width")[: len(self._axes)]
        colour = ACCENT if len(directions) == 1 else "white"
        self._cursor = [Span(dimension=way, line_color=colour, line_width=2, line_dash="dotted") for way in directions]
        for span in self._cursor:
            self.figure.add_layout(span)

    def point_at(self, place: dict[str, float | None]) -> None:
        """Move the cursor to some values of the swept parameters."""
        for span, value in zip(self._cursor, place.values(), strict=False):
            span.location = value

    def row_at(self, place: complex) -> Row | None:
        """Return the row under a click, if there is one."""
        if self._shows_roots:
            roots, owners = trajectories(self.rows, self.label)
            index = clicked(self.figure, place, roots)
            return None if index is None else self.rows[owners[index]]
        along = zip(self._axes.items(), (place.real, place.imag), strict=False)
        point = {name: nearest_value(values, at) for (name, values), at in along}
        return next((row for row in self.rows if row.point == point), None)
