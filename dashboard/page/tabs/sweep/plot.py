"""A sweep's plot, with a cursor where the sliders stand. It is built anew as rows come in."""

import numpy as np
from bokeh.document import Document

from dashboard.drawings import sweeps
from dashboard.drawings.grids import nearest_value
from dashboard.drawings.sweep_plots import PLOTS, drawn_axes
from dashboard.drawings.sweeps import trajectories
from dashboard.page.internals import as_current
from dashboard.page.tabs.sweep.runs import Run
from dashboard.plots.composed import Cursor, composed
from dashboard.plots.frame import clicked
from dashboard.plots.theme import Theme
from physics.sweeps.rows import Row


class SweepPlot:
    """Some `rows` of a `run` as a `drawing`, and as the Bokeh `figure`.

    `label` is the state whose roots are shown. It has a curve for each value of the parameter `by`.
    """

    def __init__(self, run: Run, rows: list[Row], name: str, label: int, by: str | None, theme: Theme) -> None:
        self.run = run
        self.rows = rows
        self.name = name
        self.label = label
        self.by = by
        self._axes = drawn_axes(run.plan, name, by)
        self.drawing = sweeps.sweep(run.plan, rows, name, list(run.marks), label, by)
        with as_current(Document()):  # HoloViews changes the current document, whoever's that is
            self.figure = composed(self.drawing, theme)
        self.cursor = Cursor(self.figure, len(self._axes))

    def row_at(self, place: complex) -> Row | None:
        """Return the row under a click, if there is one."""
        if self.name == "roots":
            roots, owners = trajectories(self.rows, self.label)
            index = clicked(self.figure, place, roots)
            return None if index is None else self.rows[owners[index]]
        along = zip(self._axes, (place.real, place.imag), strict=False)
        point = {name: nearest_value(self.run.plan.axes[name], at) for name, at in along}
        rows = [row for row in self.rows if point.items() <= row.point.items()]
        if self.by is None or not rows:
            return next(iter(rows), None)
        distances = np.abs(PLOTS[self.name].heights(rows) - place.imag)
        return rows[np.nan_to_num(distances, nan=np.inf).argmin()]
