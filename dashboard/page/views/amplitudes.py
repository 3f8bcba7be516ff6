"""Bars over patterns of sites, with each pattern drawn as a column of dots under its bar."""

import numpy as np
from bokeh.models import ColumnDataSource, FixedTicker, PrintfTickFormatter, Rect, Scatter, VBar

from dashboard.page.theme import Theme, empty, hover
from dashboard.page.views.plane import Frame
from dashboard.text import number
from physics.toolkit import Array

PARTICLES, SPINS, EXCITATIONS = "○●", "↑↓", "·◆"  # how a site's 0 and 1 are written
_MARKERS = {"○": "circle", "●": "circle", "↑": "triangle", "↓": "inverted_triangle", "·": "diamond", "◆": "diamond"}
MOST_BARS = 64
LARGEST = 48  # how many are shown when there are more than MOST_BARS


def largest(values: Array) -> Array:
    """Return the indices of the values to show, in their own order."""
    return (
        np.arange(len(values))
        if len(values) <= MOST_BARS
        else np.sort(np.argsort(-np.abs(values), kind="stable")[:LARGEST])
    )


class Amplitudes:
    """Real values are signed bars. Complex ones are bars of their modulus under a needle that shows the phase."""

    def __init__(self, theme: Theme, name: str) -> None:
        self._theme = theme
        self.plot = plot = theme.figure("", "amplitude", zoom="width")
        plot.xaxis.visible = plot.xgrid.visible = False
        plot.yaxis.ticker, plot.yaxis.formatter = FixedTicker(ticks=[]), PrintfTickFormatter(format="%.3g")
        self._frame = Frame(plot)
        self._bars = ColumnDataSource({key: [] for key in ("x", "y", "pattern", "value")}, name=f"{name}.bars")
        self._exact = ColumnDataSource({"x": [], "y": []}, name=f"{name}.exact")
        self._needles = ColumnDataSource({"x": [], "y": [], "text": [], "angle": []}, name=f"{name}.phases")
        self._dots = ColumnDataSource({"x": [], "y": [], "filled": [], "marker": []})
        self._sites = ColumnDataSource({"x": [], "y": [], "text": []})
        self._tiles = ColumnDataSource({"x": [], "y": [], "height": []})
        self._columns, self._rings = VBar(width=0.72, top="y", line_width=0.5), Scatter(fill_color=None)
        self._marks = Scatter(marker="marker", fill_alpha="filled", line_width=0.7, line_alpha=0.6)
        hover(plot, theme.draw(plot, self._bars, self._columns), ("sites", "@pattern"), ("value", "@value"))
        plot.tools[-1].mode = "vline"
        theme.draw(plot, self._exact, self._rings, line_color="ink", line_width=1.2)
        theme.draw(plot, self._dots, self._marks, line_color="muted", fill_color="ink")
        theme.draw(plot, self._tiles, Rect(width=1, line_color=None), fill_color="muted")
        theme.label(plot, self._needles, "muted", 11, angle="angle")
        theme.label(plot, self._sites, "muted", 12, text_align="right")

    def clear(self) -> None:
        empty(self._bars, self._exact, self._needles, self._dots, self._tiles, self._sites)
        self.plot.yaxis.visible = self.plot.ygrid.visible = False

    def show(self, patterns: Array, values: Array, exact: Array | None, sector: str, label: str, signs: str) -> bool:
        """Draw values over rows of 0 and 1, with rings at the exact ones. Return whether they are complex."""
        count, L = patterns.shape
        x, twisted = np.arange(count, dtype=float), bool(np.abs(values.imag).max() > 1e-9 * np.abs(values).max())
        heights = np.abs(values) if twisted else values.real.copy()
        low, high = min(heights.min(), 0), max(heights.max(), 1e-300)
        span, crowded = high - low, count > MOST_BARS
        texts = ["".join(signs[bit] for bit in row) for row in patterns.tolist()]
        self._bars.data = {"x": x, "y": heights, "pattern": texts, "value": [number(value, 8) for value in values]}
        self._theme.bind(self._columns, fill_color=sector, line_color=sector)
        rings = np.empty(0) if exact is None else np.abs(exact) if twisted else exact.real.copy()
        self._exact.data = {"x": x[: len(rings)], "y": rings}
        self._theme.bind(self._rings, size=1.5 if crowded else 7)
        needles = count if twisted and not crowded else 0
        if needles or len(self._needles.data["x"]):
            angles = np.angle(values[:needles])
            self._needles.data = {
                "x": x[:needles],
                "y": np.full(needles, high + 0.15 * span),
                "text": ["➜"] * needles,
                "angle": angles,
            }
        pitch = span * min(0.085, 0.75 / L)
        rows = low - 0.05 * span - pitch * (np.arange(L) + 0.5)
        few = patterns[: 0 if crowded else count]
        self._dots.data = {
            "x": np.repeat(x[: len(few)], L),
            "y": np.tile(rows, len(few)),
            "filled": few.ravel() * 1.0,
            "marker": [_MARKERS[signs[bit]] for bit in few.ravel().tolist()],
        }
        dot = 6.5 if count > 32 else 8
        self._theme.bind(
            self._marks, size=dot if signs == PARTICLES else 1.45 * dot if signs == EXCITATIONS else 1.1 * dot
        )
        # Too many dots would merge into lines. Tiles shade to grey instead, and part again under the zoom.
        columns, sites = np.nonzero(patterns if crowded else few[:0])
        if crowded or len(self._tiles.data["x"]):
            self._tiles.data = {"x": columns * 1.0, "y": rows[sites], "height": np.full(len(sites), 0.7 * pitch)}
        ends = [0, L - 1][: min(L, 2)]
        self._sites.data = {
            "x": [-0.5 - 0.008 * count] * len(ends),
            "y": rows[ends],
            "text": [str(k + 1) for k in ends],
        }
        step = float(f"{span / 2.6:.1g}")
        self.plot.yaxis.ticker.ticks = [k * step for k in range(int(np.ceil(low / step)), int(high / step) + 1)]
        self.plot.yaxis.update(axis_label=f"|{label}|" if twisted else label, bounds=(low, high), visible=True)
        self.plot.ygrid.visible = True
        top = high + span * (0.24 if needles else 0.06)
        self._frame.fit((-0.5 - 0.055 * count, count - 0.3, rows[-1] - pitch * 0.8, top), str(count))
        return twisted
