"""The chosen family's surfaces in the plane of s and one rate."""

from typing import ClassVar

import numpy as np
from bokeh.models import ColumnDataSource, Line, MultiLine, Scatter

from dashboard.drawings.styles import ACCENT
from dashboard.page.position import requested
from dashboard.page.session import Session, View
from dashboard.page.theme import hover
from dashboard.page.views.plane import Frame
from dashboard.settings import CHOICES, LIMITS, on_the_sliders
from dashboard.text import symbol
from physics import Constraint
from physics.toolkit import surface_curve


class ConstraintMap(View):
    tab = "explore"
    topics: ClassVar = {"position", "map", "family", "n", "snap", "s", *CHOICES["map"]}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        theme = session.theme
        self._plot = plot = theme.figure("s", "q")
        self._frame, self._drawn = Frame(plot), b""
        self._curves = ColumnDataSource({"x": [], "y": [], "n": []}, name="map.surfaces")
        self._active = ColumnDataSource({"x": [], "y": []})
        self._points = ColumnDataSource({"x": [], "y": []}, name="map.points")
        self._asked, self._shown = (ColumnDataSource({"x": [], "y": []}) for _ in range(2))
        lines = theme.draw(
            plot, self._curves, MultiLine(xs="x", ys="y", line_alpha=0.7), line_color="muted", line_width=1.2
        )
        theme.draw(plot, self._active, Line(line_color=ACCENT), line_width=3)
        theme.draw(plot, self._points, Line(line_dash="dotted"), line_color="ink", line_width=1.5)
        theme.draw(plot, self._asked, Scatter(fill_color=None), size=15, line_color="ink", line_width=1.5)
        theme.draw(plot, self._shown, Scatter(fill_color=ACCENT), size=9, line_color="ink", line_width=1.5)
        hover(plot, lines, ("surface", "n = @n"))
        self.on_click(plot, self._tap)
        self.place("map", plot)

    def _tap(self, place: complex) -> None:
        self.session.move(**on_the_sliders({"s": place.real, self.session.settings.map: place.imag}))

    def refresh(self) -> None:
        if self.session.spins:
            return
        settings, position = self.session.settings, self.session.particles
        name, top = settings.map, LIMITS[settings.map][1]
        asked = requested(settings)
        model, constraint = position.model, position.constraint
        n = constraint.n if settings.snap and constraint and constraint.family == settings.family else None
        rates = top * np.linspace(0, 1, 61) ** 2
        curves = np.array([surface_curve(model, Constraint(settings.family, k), name, rates) for k in range(model.L)])
        if (drawn := curves.tobytes() + f"{n} {top}".encode()) != self._drawn:
            self._drawn = drawn
            self._curves.data = {"x": list(curves), "y": [rates] * model.L, "n": list(range(model.L))}
            self._active.data = {"x": [], "y": []} if n is None else {"x": curves[n], "y": rates}
        shown = [asked, model]
        s = [point.s.real for point in shown]
        y = [getattr(point, name) for point in shown]
        self._points.data = {"x": s, "y": y}
        self._asked.data, self._shown.data = {"x": s[:1], "y": y[:1]}, {"x": s[1:], "y": y[1:]}
        typical = curves[:, 27:][np.isfinite(curves[:, 27:])]
        low, high = min([-4, s[-1], *typical]), max([2, s[-1], *typical])
        low, high = min(low, max(s[0], low - 4)), max(high, min(s[0], high + 4))  # a far request must not squash it
        self._frame.fit(
            (2 * np.floor(low / 2) - 0.6, 2 * np.ceil(high / 2) + 0.6, -0.04 * top, 1.04 * max(top, *y)), name
        )
        self._plot.xaxis.axis_label = "s − iπ" if asked.s.imag else "s"
        self._plot.yaxis.axis_label = symbol(name)
        self.screen.show("map_rate", value=name)
        key = "○ requested, ● snapped." if n is not None else "● the model, with s free."
        self.screen.show("map_note", html=f"One curve for each n. Click to move.<br>{key}")
