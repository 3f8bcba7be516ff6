"""The frame that a live plot fits, and the point under a click."""

import math
from typing import Any

import numpy as np
from bokeh.models import CustomJS

from dashboard.common.assets import asset
from dashboard.drawings.parts import Box
from physics.numerics.precision import Array

_SLACK = 1e-6  # so that rounding error does not decide on a step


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
        """Show a box. A new `kind` undoes the zoom. A `steady` frame moves in steps, and so rests during a short drag.

        If `round`, circles stay circles.
        """
        edges = (*_in_steps(*box[:2]), *_in_steps(*box[2:])) if steady else box
        tags = [kind, round, *map(float, edges)]
        if tags != self._plot.tags:
            self._plot.tags = tags


def _in_steps(low: float, high: float) -> tuple[float, float]:
    """Return a range with its ends moved out to whole steps, of a twentieth of its length or so."""
    step = 2.0 ** math.floor(math.log2(high - low) + _SLACK) / 16
    return step * math.floor(low / step + _SLACK), step * math.ceil(high / step - _SLACK)


def clicked(plot: Any, place: complex, values: Array, reach: float = 20) -> int | None:
    """Return the index of the value nearest to a click, if it is within this many pixels."""
    across = (values.real - place.real) * plot.inner_width / (plot.x_range.end - plot.x_range.start)
    up = (values.imag - place.imag) * plot.inner_height / (plot.y_range.end - plot.y_range.start)
    distances = np.nan_to_num(np.hypot(across, up), nan=np.inf)
    return int(distances.argmin()) if len(values) and distances.min() <= reach else None
