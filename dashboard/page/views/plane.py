"""What the plots of the complex plane share: the frame that they fit, and the point under a click."""

from typing import Any

import numpy as np
from bokeh.models import CustomJS

from dashboard.assets import asset
from physics.toolkit import Array


class Frame:
    """Keeps a plot fitted to a box, until the visitor pans or zooms. In the `round` kinds, circles stay so."""

    def __init__(self, plot: Any, *, round: tuple[str, ...] = ()) -> None:
        self._plot = plot
        fit = CustomJS(args={"plot": plot, "roundKinds": list(round)}, code=asset("scripts/frame.js"))
        for attribute in ("tags", "inner_width", "inner_height"):
            plot.js_on_change(attribute, fit)
        for event in ("reset", *(("pan", "wheel", "pinch") if plot.tools else ())):
            plot.js_on_event(event, fit)

    def fit(self, box: tuple[float, float, float, float], kind: str = "", *, steady: bool = False) -> None:
        """Show (left, right, bottom, top). A new `kind` undoes the zoom. If `steady`, small changes are ignored."""
        if steady and self._plot.tags[:1] == [kind]:
            old = self._plot.tags[1:]
            inside = old[0] <= box[0] and box[1] <= old[1] and old[2] <= box[2] and box[3] <= old[3]
            if inside and all(box[k + 1] - box[k] > 0.72 * (old[k + 1] - old[k]) for k in (0, 2)):
                return
        self._plot.tags = [kind, *map(float, padded(box, 0.03) if steady else box)]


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


def clicked(plot: Any, place: complex, values: Array, reach: float = 20) -> int | None:
    """Return the index of the value nearest to a click, if it is within this many pixels."""
    across = (values.real - place.real) * plot.inner_width / (plot.x_range.end - plot.x_range.start)
    up = (values.imag - place.imag) * plot.inner_height / (plot.y_range.end - plot.y_range.start)
    distances = np.nan_to_num(np.hypot(across, up), nan=np.inf)
    return int(distances.argmin()) if len(values) and distances.min() <= reach else None
