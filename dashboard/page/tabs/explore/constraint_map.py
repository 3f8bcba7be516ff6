"""The chosen family's surfaces in the plane of s and one rate."""

from typing import ClassVar

from dashboard.drawings.maps import constraint_map
from dashboard.page.markup import click_hint, topic
from dashboard.page.session import Session
from dashboard.page.view import View
from dashboard.settings.moves import requested
from dashboard.settings.values import CHOICES, LIMITS, on_the_sliders
from physics import Model


class ConstraintMap(View):
    triggers: ClassVar = {"position", "map", "family", "n", "snap", "s", *CHOICES["map"]}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._plot = self.live("map")
        self.on_click(self._plot.plot, self._tap)

    def _tap(self, place: complex) -> None:
        self.session.move(**on_the_sliders({"s": place.real, self.session.settings.map: place.imag}))

    def refresh(self) -> None:
        if self.session.position.model.kind != Model.kind:
            return
        settings, position = self.session.settings, self.session.particles
        model, constraint, name = position.model, position.constraint, settings.map
        n = constraint.n if settings.snap and constraint and constraint.family == settings.family else None
        drawing = constraint_map(requested(settings), model, settings.family, n, name, LIMITS[name][1])
        self._plot.show(drawing)
        self.screen.show("map_rate", value=name)
        key = "○ requested, ● snapped." if n is not None else "● the model, with s free."
        self.screen.show(
            "map_note", html=f"One curve for each n. {click_hint('Click to move.')}<br>{topic('snap', key)}"
        )
