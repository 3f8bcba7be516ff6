"""The selected state's mean spin along the chain."""

import numpy as np
from bokeh.models import ColumnDataSource, Line, Scatter

from dashboard.drawings.styles import SPIN_STYLES
from dashboard.page.theme import Theme, empty, hover
from dashboard.page.views.plane import Frame
from physics.toolkit import Array


class Magnetisation:
    def __init__(self, theme: Theme) -> None:
        self.plot = plot = theme.figure("site", "⟨σ⟩", zoom="height")
        plot.xaxis.ticker.update(min_interval=1, desired_num_ticks=6)
        self._frame = Frame(plot)
        self._source = ColumnDataSource({key: [] for key in ("site", *"xyz")}, name="magnetisation.spins")
        for axis, (role, marker, dash) in SPIN_STYLES.items():
            theme.draw(plot, self._source, Line(x="site", y=axis, line_dash=dash), line_color=role, line_width=2)
            glyph = Scatter(x="site", y=axis, marker=marker, line_color=None)
            points = theme.draw(plot, self._source, glyph, fill_color=role, size=9)
            hover(plot, points, ("site", "@site"), (f"⟨σ{axis}⟩", f"@{axis}{{0.0000000000}}"))

    def show(self, spins: Array | None) -> None:
        if spins is None:
            return empty(self._source)
        self._source.data = {"site": np.arange(1.0, len(spins) + 1), **dict(zip("xyz", spins.T.copy(), strict=True))}
        return self._frame.fit((0.6, len(spins) + 0.4, -1.08, 1.08))
