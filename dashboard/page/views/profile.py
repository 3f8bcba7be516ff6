"""The steady state's density along the chain."""

import numpy as np
from bokeh.models import ColumnDataSource, Line, Scatter, VArea

from dashboard.page.theme import Theme, hover
from dashboard.page.views.plane import Frame
from physics.toolkit import Array


class Profile:
    def __init__(self, theme: Theme, name: str) -> None:
        self.plot = plot = theme.figure("site", "density", zoom="width")
        plot.xaxis.ticker.update(min_interval=1, desired_num_ticks=4)
        self._frame = Frame(plot)
        self._source = ColumnDataSource({"x": [], "y": []}, name=f"{name}.density")
        self._theme, self._points = theme, Scatter(marker="square", line_color=None)
        theme.draw(plot, self._source, VArea(y1=0, y2="y", fill_alpha=0.15), fill_color="matrix")
        theme.draw(plot, self._source, Line(), line_color="matrix", line_width=2.5)
        points = theme.draw(plot, self._source, self._points, fill_color="matrix")
        hover(plot, points, ("site", "@x"), ("density", "@y{0.0000000000}"))

    def clear(self) -> None:
        self.show(np.empty(0))

    def show(self, density: Array) -> None:
        self._source.data = {"x": np.arange(1.0, len(density) + 1), "y": np.ascontiguousarray(density)}
        self._frame.fit((0.5, max(len(density), 1) + 0.5, -0.03, 1.03), str(len(density)))
        self._theme.bind(self._points, size=8 if len(density) <= 40 else 2)
