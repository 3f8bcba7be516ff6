"""The steady state's density along the chain."""

import numpy as np
from bokeh.models import ColumnDataSource

from dashboard.page.theme import COLOURS, Theme, hover
from dashboard.page.views.plane import Frame
from physics.precision import Array


class Profile:
    def __init__(self, theme: Theme, name: str) -> None:
        self.plot = plot = theme.figure(name, "site", "density", zoom="width")
        plot.xaxis.ticker.update(min_interval=1, desired_num_ticks=4)
        self._frame = Frame(plot)
        self._source = ColumnDataSource({"x": [], "y": []}, name=f"{name}.density")
        plot.varea("x", 0, "y", source=self._source, color=COLOURS["matrix"], alpha=0.15)
        plot.line("x", "y", source=self._source, color=COLOURS["matrix"], line_width=2.5)
        self._points = plot.scatter("x", "y", source=self._source, marker="square", color=COLOURS["matrix"])
        hover(plot, self._points, ("site", "@x"), ("density", "@y{0.0000000000}"))

    def clear(self) -> None:
        self.show(np.empty(0))

    def show(self, density: Array) -> None:
        self._source.data = {"x": np.arange(1.0, len(density) + 1), "y": np.ascontiguousarray(density)}
        self._frame.fit((0.5, max(len(density), 1) + 0.5, -0.03, 1.03), str(len(density)))
        self._points.glyph.size = 7 if len(density) <= 40 else 2
