"""The chosen family's surfaces in the plane of s and one rate."""

from typing import Any, ClassVar

import numpy as np
from bokeh.events import Tap
from bokeh.models import ColumnDataSource

from dashboard.page.position import requested
from dashboard.page.session import Session, View
from dashboard.page.theme import ACCENT, hover
from dashboard.page.views.plane import Frame
from dashboard.page.widgets import Choice, note, plot_pane
from dashboard.settings import CHOICES, LIMITS
from dashboard.text import symbol
from physics import Constraint
from physics.constraints import surface_curve


class ConstraintMap(View):
    tab = "explore"
    topics: ClassVar = {"position", "map", "family", "n", "snap", "s", *CHOICES["map"]}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._plot = plot = session.theme.figure("map", "s", "q")
        self._frame, self._note, self._drawn = Frame(plot), note("caption"), b""
        self._curves = ColumnDataSource({"x": [], "y": [], "n": []}, name="map.surfaces")
        self._active = ColumnDataSource({"x": [], "y": []})
        self._points = ColumnDataSource({"x": [], "y": [], "filled": [], "size": []}, name="map.points")
        lines = plot.multi_line("x", "y", source=self._curves, line_width=1.2, line_alpha=0.7)
        plot.line("x", "y", source=self._active, color=ACCENT, line_width=3)
        path = plot.line("x", "y", source=self._points, line_dash="dotted", line_width=1.5)
        points = plot.scatter(
            "x", "y", source=self._points, size="size", fill_color=ACCENT, fill_alpha="filled", line_width=1.5
        )
        session.theme.bind(lines.glyph, line_color="muted")
        for renderer in (path, points):
            session.theme.bind(renderer.glyph, line_color="ink")
        hover(plot, lines, ("surface", "n = @n"))
        plot.on_event(Tap, self._tap)
        self._rate = Choice.menu(session, "map", "", {symbol(name): name for name in CHOICES["map"]})
        self.slots = {"map": plot_pane(plot), "map_note": self._note, "map_rate": self._rate.widget}

    def _tap(self, event: Any) -> None:
        place = {"s": event.x, self.session.settings.map: event.y}
        self.session.move(**{name: round(float(np.clip(value, *LIMITS[name])), 2) for name, value in place.items()})

    def refresh(self) -> None:
        settings, position = self.session.settings, self.session.position
        name, top = settings.map, LIMITS[settings.map][1]
        asked = requested(settings)
        model = position.model if position else asked
        rates = top * np.linspace(0, 1, 61) ** 2
        curves = np.array([surface_curve(model, Constraint(settings.family, n), name, rates) for n in range(model.L)])
        if (drawn := curves.tobytes() + bytes([settings.n, settings.snap, int(top)])) != self._drawn:
            self._drawn = drawn
            self._curves.data = {"x": list(curves), "y": [rates] * model.L, "n": list(range(model.L))}
            self._active.data = {"x": curves[settings.n], "y": rates} if settings.snap else {"x": [], "y": []}
        shown = [asked, model] if position else [asked]
        s = [point.s.real for point in shown]
        y = [getattr(point, name) for point in shown]
        self._points.data = {"x": s, "y": y, "filled": [0, 1][: len(shown)], "size": [15, 9][: len(shown)]}
        typical = curves[:, 27:][np.isfinite(curves[:, 27:])]
        low, high = min([-4, s[-1], *typical]), max([2, s[-1], *typical])
        low, high = min(low, max(s[0], low - 4)), max(high, min(s[0], high + 4))  # a far request must not squash it
        self._frame.fit(
            (2 * np.floor(low / 2) - 0.6, 2 * np.ceil(high / 2) + 0.6, -0.04 * top, 1.04 * max(top, *y)), name
        )
        self._plot.xaxis.axis_label = "s − iπ" if asked.s.imag else "s"
        self._plot.yaxis.axis_label = symbol(name)
        self._rate.show()
        key = "○ requested, ● snapped." if settings.snap else "● the model, with s free."
        self._note.object = f"One curve for each n. Click to move.<br>{key}"
