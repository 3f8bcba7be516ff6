"""What the plots of the complex plane share: the frame that they fit, and the point under a click."""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, CustomJS

from physics.precision import Array


class Frame:
    """Keeps a plot fitted to a box, until the visitor pans or zooms. A change of `kind` fits it again."""

    def __init__(self, plot: Any) -> None:
        self._source = ColumnDataSource({"x": [-1, 1], "y": [-1, 1]})
        corners = plot.scatter("x", "y", source=self._source, alpha=0)
        for axis_range in (plot.x_range, plot.y_range):
            axis_range.update(renderers=[corners], range_padding=0)
        self._source.js_on_change("tags", CustomJS(args={"plot": plot}, code="plot.reset.emit()"))
        self.box = (-1.0, 1.0, -1.0, 1.0)

    def fit(self, box: tuple[float, float, float, float], kind: str = "", *, steady: bool = False) -> None:
        """Show (left, right, bottom, top). If `steady`, stay put while the box fits well enough."""
        old, same = self.box, self._source.tags == [kind]
        inside = old[0] <= box[0] and box[1] <= old[1] and old[2] <= box[2] and box[3] <= old[3]
        snug = all(box[k + 1] - box[k] > 0.72 * (old[k + 1] - old[k]) for k in (0, 2))
        if (steady and same and inside and snug) or (same and box == old):
            return
        self.box = padded(box, 0.03) if steady else box
        self._source.data = {"x": list(self.box[:2]), "y": list(self.box[2:])}
        self._source.tags = [kind]


def padded(box: tuple[float, float, float, float], share: float) -> tuple[float, float, float, float]:
    """Return a box grown on each side by a share of its size."""
    across, up = share * (box[1] - box[0]), share * (box[3] - box[2])
    return box[0] - across, box[1] + across, box[2] - up, box[3] + up


def around(values: Array, least: float) -> tuple[float, float, float, float]:
    """Return a box round complex values, symmetric about the real axis and at least this wide and high."""
    low, high = (values.real.min(), values.real.max()) if len(values) else (0, 0)
    middle, half = (low + high) / 2, max(high - low, least) / 2
    height = max(np.abs(values.imag).max(initial=0), least / 2)
    return float(middle - half), float(middle + half), -float(height), float(height)


def clicked(plot: Any, event: Any, values: Array, reach: float = 20) -> int | None:
    """Return the index of the value nearest to a click, if it is within this many pixels."""
    across = (values.real - event.x) * plot.inner_width / (plot.x_range.end - plot.x_range.start)
    up = (values.imag - event.y) * plot.inner_height / (plot.y_range.end - plot.y_range.start)
    distances = np.nan_to_num(np.hypot(across, up), nan=np.inf)
    return int(distances.argmin()) if len(values) and distances.min() <= reach else None
