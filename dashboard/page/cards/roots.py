"""The selected state's Bethe roots, in bold over those of all the other states."""

from typing import Any, ClassVar

import numpy as np
from bokeh.models import ColumnDataSource, CustomJS

from dashboard.common.assets import asset
from dashboard.common.patterns import in_words
from dashboard.common.text import counted, small
from dashboard.common.wording import wording_of
from dashboard.drawings.picture import Picture
from dashboard.drawings.spectrum import plane_for, roots
from dashboard.page.markup import badge, topic
from dashboard.page.session import Session
from dashboard.page.view import View
from dashboard.plots.frame import clicked
from dashboard.settings.sweep_form import FORM, with_shown_form
from physics import XXZ
from physics.numerics.precision import Array

_GUIDES = {
    "z": "Dashed: free waves, z = e<sup>ik</sup>.",
    "energy": "Dashed: the band of free waves.",
    "rapidity": "Dashed: free waves.",
}


class RootsView(View):
    """Only the `main` one has a caption and buttons."""

    triggers: ClassVar = {"picture", "state", "plane", "spin_plane", "hide", "system", *FORM}

    def __init__(self, session: Session, name: str, *, main: bool) -> None:
        super().__init__(session)
        self._main = main
        self._plot = self.live(name, steady=True)
        self.on_click(self._plot.plot, self._select)
        self._arrows: Any = None

    def up_to_date(self) -> bool:
        return self.session.pictures.current

    def _point_at_far_roots(self) -> Any:
        plot = self._plot.plot
        theme = self.session.theme
        chosen = self._plot.source("selected")
        columns = ("x", "y", "text", "tip_x", "tip_y", "angle", "arrow")
        arrows = ColumnDataSource({key: [] for key in columns}, name=f"{self._plot.name}.far", syncable=False)
        tips = theme.label(plot, arrows, size=22, x="tip_x", y="tip_y", text="arrow", angle="angle")
        counts = theme.label(plot, arrows, text_font_style="bold")
        theme.bind(counts.glyph, background_fill_color="card")  # or the dashed guide strikes the count through
        arguments = {"roots": chosen, "arrows": arrows, "x_range": plot.x_range, "y_range": plot.y_range}
        update = CustomJS(args=arguments, code=asset("scripts/far-roots.js"))
        for model, attribute in ((chosen, "data"), (plot.x_range, "end"), (plot.y_range, "end")):
            model.js_on_change(attribute, update)
        return tips.glyph

    def _select(self, place: complex) -> None:
        clouds = [self._plot.source(name).data for name in ("below", "above")] if self._plot.drawing else []
        x, y, states = (np.concatenate([[], *(cloud[column] for cloud in clouds)]) for column in ("x", "y", "state"))
        if (index := clicked(self._plot.plot, place, x + 1j * y)) is not None:
            self.session.move(state=int(states[index]))

    def refresh(self) -> None:
        picture, rank, settings = self.session.pictures.shown, self.session.pictures.rank, self.session.settings
        if picture is None:
            return
        setting = wording_of(picture.position.model).plane_setting
        is_beside_roots = not self._main and with_shown_form(settings).sweep_plot == "roots"  # which are drawn as Λ
        plane = plane_for(picture, "energy" if is_beside_roots else getattr(settings, setting))
        forced = plane_for(picture, "z") != "z"
        drawing = roots(picture, plane, rank, settings.hide)
        self._plot.show(drawing)
        if self._arrows is None:
            self._arrows = self._point_at_far_roots()
        self.session.theme.bind(self._arrows, text_color=str(picture.sectors[rank]))
        if self._main:
            self.screen.show(setting, value=plane, disabled=forced)
            second = "At q = 0 every z is infinite, so this shows Λ instead."
            if not forced:
                second = f"{topic('strings', _pattern(picture, rank))} {_GUIDES[plane]}"
            self.screen.show("roots_note", html=f"{_description(picture, rank, drawing.layers[-1].x)}<br>{second}")


def _pattern(picture: Picture, rank: int) -> str:
    pattern = picture.pattern(rank)
    words = in_words(pattern, "at λ = ∞" if isinstance(picture.position.model, XXZ) else "at Λ = 0")
    has_a_wall = any(group.kind == "wall" for group in pattern.groups)
    return f'<span class="pattern">{words}</span>' + (
        ' <span class="accent">◇</span>: wall point.' if has_a_wall else ""
    )


def _description(picture: Picture, rank: int, places: Array) -> str:
    sector = str(picture.sectors[rank])
    if sector == "provisional":
        return f"State {rank + 1}, {badge(sector)}: its roots have not settled yet."
    text = f"State {rank + 1}{topic('sectors', f', {badge(sector)}')}: <b>{counted(len(places), 'root')}</b>"
    if len(places):
        text += topic("checks", f", error {small(picture.errors[rank])}")
    if infinite := np.isinf(places).sum():
        text += f". {infinite} infinite, counted at the edge"
    return f"{text}."
