"""A mesh of equal cells with signed values, as an image with a colour bar in a live plot."""

from typing import Any

import numpy as np
from bokeh.models import BasicTicker, CustomJSTickFormatter, LinearColorMapper
from bokeh.models.annotations.legends import ColorBar

from dashboard.drawings.parts import Layer
from dashboard.drawings.styles import FONT
from dashboard.plots.theme import Blend, Theme

_SHORT_LABEL = """
const value = Number(tick.toPrecision(2));
return (value && Math.abs(value) < 1e-3 ? value.toExponential() : String(value)).replaceAll("-", "−");
"""


def heat_data(layer: Layer) -> dict[str, Any]:
    """Return the columns of the image."""
    corner = {"x": [layer.x[0]], "y": [layer.y[0]]}
    size = {"dw": [np.ptp(layer.x)], "dh": [np.ptp(layer.y)]}
    return {"image": [np.array(layer.details["value"], dtype=np.float32, order="C")], **corner, **size}


def colour_bar(theme: Theme) -> Any:
    """Return a hidden colour bar, whose mapper has the page's colours."""
    mapper = LinearColorMapper(palette=["grey"], low=-1, high=1)
    theme.bind(mapper, palette=Blend(("negative", "card", "positive")), nan_color="provisional")
    bar = ColorBar(color_mapper=mapper, visible=False, padding=6, background_fill_color=None)
    bar.update(ticker=BasicTicker(desired_num_ticks=4), formatter=CustomJSTickFormatter(code=_SHORT_LABEL))
    bar.update(major_label_text_font=FONT, major_tick_line_color=None)
    theme.bind(bar, width=10, major_label_text_font_size=13, major_label_text_color="muted")
    return bar
