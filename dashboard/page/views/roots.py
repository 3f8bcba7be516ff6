"""The selected state's Bethe roots, in bold over those of all the other states."""

from itertools import zip_longest
from typing import Any, ClassVar

import numpy as np
from bokeh.models import ColumnDataSource, CustomJS, Line, Scatter

from dashboard.assets import asset
from dashboard.drawings.parts import around, padded
from dashboard.drawings.places import PLANES, bulk, free_waves
from dashboard.drawings.styles import MARKERS
from dashboard.page.jobs import Picture
from dashboard.page.markup import badge
from dashboard.page.session import Session, View
from dashboard.page.theme import hover
from dashboard.page.views.plane import Frame, clicked
from dashboard.text import number, small
from physics import Model
from physics.toolkit import Array

_GUIDES = {
    "z": "Dashed: the unit circle, where a root is a free wave.",
    "energy": "Dashed: the band of free waves.",
    "rapidity": "Dashed: real λ, a free wave. A string stands upright, in steps of i.",
}


def _opacity(count: int, *, selected: bool) -> float:
    """Return how strongly to draw a sector's roots. A dense cloud is fainter, so that the bold roots show on it."""
    return (0.7 if count < 500 else 0.5) * (1 if selected else 0.8)


class RootsView(View):
    topics: ClassVar = {"picture", "state", "plane", "spin_plane", "hide"}

    def __init__(self, session: Session, tab: str, name: str) -> None:
        super().__init__(session)
        self.tab, self._values, theme = tab, np.empty(0, dtype=complex), session.theme
        self._drawn: tuple[Picture | None, str, str] = (None, "", "")
        self._plot = plot = theme.figure("Re z", "Im z")
        self._frame = Frame(plot)
        self._guide = ColumnDataSource({"x": [], "y": []})
        theme.draw(plot, self._guide, Line(line_dash="dashed"), line_color="muted", line_width=1.5)
        # The larger sector lies below the smaller, which it would otherwise bury.
        self._layers = [
            theme.draw(
                plot,
                ColumnDataSource({"x": [], "y": [], "state": []}, name=f"{name}.{layer}"),
                Scatter(line_color=None),
            )
            for layer in ("below", "above")
        ]
        self._sectors: list[str] = []
        for layer in self._layers:
            hover(plot, layer, ("root of state", "@state"), ("Re", "@x{0.00000000}"), ("Im", "@y{0.00000000}"))
        self._chosen = ColumnDataSource({key: [] for key in ("x", "y", "z", "energy")}, name=f"{name}.selected")
        self._bold = Scatter()
        bold = theme.draw(plot, self._chosen, self._bold, size=14, line_color="ink", line_width=2)
        hover(plot, bold, ("Re", "@x{0.00000000}"), ("Im", "@y{0.00000000}"), ("z", "@z"), ("Λ", "@energy"))
        self._arrows = self._point_at_far_roots(name)
        self.on_click(plot, self._tap)
        self.place(name, plot)

    def up_to_date(self) -> bool:
        return self.session.pictures.current

    def _point_at_far_roots(self, name: str) -> Any:
        plot, theme = self._plot, self.session.theme
        columns = ("x", "y", "text", "tip_x", "tip_y", "angle", "arrow")
        arrows = ColumnDataSource({key: [] for key in columns}, name=f"{name}.far", syncable=False)
        tips = theme.label(plot, arrows, size=22, x="tip_x", y="tip_y", text="arrow", angle="angle")
        theme.label(plot, arrows, text_font_style="bold")
        arguments = {"roots": self._chosen, "arrows": arrows, "x_range": plot.x_range, "y_range": plot.y_range}
        update = CustomJS(args=arguments, code=asset("scripts/far-roots.js"))
        for model, attribute in ((self._chosen, "data"), (plot.x_range, "end"), (plot.y_range, "end")):
            model.js_on_change(attribute, update)
        return tips.glyph

    def _tap(self, place: complex) -> None:
        picture, _, hidden = self._drawn
        if picture is not None:
            visible = np.flatnonzero(picture.sectors[picture.owners] != hidden)
            if (index := clicked(self._plot, place, self._values[visible])) is not None:
                self.session.move(state=int(picture.owners[visible[index]]) + 1)

    def _draw_all(self, picture: Picture, plane: str, hidden: str) -> None:
        model, letter = picture.position.model, PLANES[plane]
        self._values = values = {"z": picture.roots, "energy": picture.root_energies}.get(plane, picture.rapidities)
        guide = free_waves(model, plane)
        if plane != "z" or self._drawn[1] != "z":
            self._guide.data = {"x": guide.real.copy(), "y": guide.imag.copy()}
        self._plot.xaxis.axis_label, self._plot.yaxis.axis_label = f"Re {letter}", f"Im {letter}"
        with_roots = set(picture.counts) - {hidden, "provisional", "unsolved"}
        self._sectors = sorted(with_roots, key=lambda sector: (-picture.counts[sector], sector))
        for layer, sector in zip_longest(self._layers, self._sectors):
            own = (picture.sectors[picture.owners] == sector) & np.isfinite(values)
            if own.any() or len(layer.data_source.data["x"]):
                states = picture.owners[own].astype(np.int32) + 1
                layer.data_source.data = {"x": values[own].real.copy(), "y": values[own].imag.copy(), "state": states}
            if sector is not None:
                layer.glyph.marker = MARKERS[sector]
                self.session.theme.bind(
                    layer.glyph, fill_color=sector, size=float(np.clip(14 - 2.8 * np.log10(own.sum() + 1), 3.5, 10))
                )
        framed = np.append(
            bulk(values[picture.sectors[picture.owners] != hidden]), [0, 0.6j] if plane == "rapidity" else guide
        )
        self._frame.fit(padded(around(framed, 1), 0.05), plane, steady=True, round=plane != "rapidity")

    def refresh(self) -> None:
        picture, rank, settings = self.session.pictures.shown, self.session.pictures.rank, self.session.settings
        if picture is None:
            return
        model, before = picture.position.model, self._drawn[0]
        forced = isinstance(model, Model) and model.q == 0
        plane = "energy" if forced else settings.plane if isinstance(model, Model) else settings.spin_plane
        if before is None or picture.roots is not before.roots or (plane, settings.hide) != self._drawn[1:]:
            self._draw_all(picture, plane, settings.hide)
            self._drawn = picture, plane, settings.hide
        own, sector = picture.owners == rank, str(picture.sectors[rank])
        places = self._values[own]
        for layer, name in zip(self._layers, self._sectors, strict=False):
            layer.glyph.fill_alpha = _opacity(len(layer.data_source.data["x"]), selected=name == sector)
        self._bold.marker = MARKERS[sector]
        self.session.theme.bind(self._bold, fill_color=sector)
        self.session.theme.bind(self._arrows, text_color=sector)
        self._chosen.data = {
            "x": places.real.copy(),
            "y": places.imag.copy(),
            "z": [number(value, 9) for value in picture.roots[own]],
            "energy": [number(value, 9) for value in picture.root_energies[own]],
        }
        if self.tab == "explore":
            self.screen.show("plane" if isinstance(model, Model) else "spin_plane", value=plane, disabled=forced)
            second = "At q = 0 every z is infinite, so this shows Λ instead." if forced else _GUIDES[plane]
            self.screen.show("roots_note", html=f"{_description(picture, rank, places)}<br>{second}")


def _description(picture: Picture, rank: int, places: Array) -> str:
    sector = str(picture.sectors[rank])
    if sector == "provisional":
        return f"State {rank + 1}, {badge(sector)}: its roots have not settled yet."
    text = f"State {rank + 1}, {badge(sector)}: <b>{len(places)} root{'s' * (len(places) != 1)}</b>"
    if len(places):
        text += f", error {small(picture.errors[rank])}"
    if infinite := np.isinf(places).sum():
        text += f". {infinite} infinite, counted at the edge"
    return f"{text}."
