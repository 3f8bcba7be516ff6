"""The frame that a live plot fits, and the point under a click."""

from typing import Any

import numpy as np
from bokeh.models import CustomJS

from dashboard.common.assets import asset
from dashboard.drawings.parts import Box, padded
from physics.numerics.precision import Array


class Frame:
    """Keeps a plot fitted to a box, until the visitor pans or zooms."""

    def __init__(self, plot: Any) -> None:
        self._plot = plot
        fit = CustomJS(args={"plot": plot}, code=asset("scripts/frame.js"))
        for attribute in ("tags", "inner_width", "inner_height"):
            plot.js_on_change(attribute, fit)
        for event in ("reset", *(("pan", "wheel", "pinch") if plot.tools else ())):
            plot.js_on_event(event, fit)

    def fit(self, box: Box, kind: str = "", *, steady: bool = False, round: bool = False) -> None:
        """Show a box. A new `kind` undoes the zoom. If `steady`, small changes are ignored.

        If `round`, circles stay circles.
        """
        if steady and self._plot.tags[:2] == [kind, round]:
            old = self._plot.tags[2:]
            inside = old[0] <= box[0] and box[1] <= old[1] and old[2] <= box[2] and box[3] <= old[3]
            if inside and all(box[k + 1] - box[k] > 0.72 * (old[k + 1] - old[k]) for k in (0, 2)):
                return
        self._plot.tags = [kind, round, *map(float, padded(box, 0.03) if steady else box)]


def clicked(plot: Any, place: complex, values: Array, reach: float = 20) -> int | None:
    """Return the index of the value nearest to a click, if it is within this many pixels."""
    across = (values.real - place.real) * plot.inner_width / (plot.x_range.end - plot.x_range.start)
    up = (values.imag - place.imag) * plot.inner_height / (plot.y_range.end - plot.y_range.start)
    distances = np.nan_to_num(np.hypot(across, up), nan=np.inf)
    return int(distances.argmin()) if len(values) and distances.min() <= reach else None
