"""The selected state's Bethe roots, in bold over those of all the other states."""

from typing import Any, ClassVar

import numpy as np
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, CustomJS

from dashboard.assets import asset
from dashboard.page.jobs import Picture
from dashboard.page.session import Session, View
from dashboard.page.theme import COLOURS, MARKERS, hover
from dashboard.page.views.plane import Frame, around, clicked, padded
from dashboard.page.widgets import Choice, badge, note, plot_pane
from dashboard.text import number, small
from physics.precision import Array
from physics.sectors import band_edges

_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 121))


def _bulk(values: Array, always: Array) -> Array:
    """Return the values that the frame should hold. A few far roots are left out, or they would squash the rest."""
    finite = values[np.isfinite(values)]
    if not len(finite):
        return always
    near = np.ones(len(finite), dtype=bool)
    for distances in (np.abs(finite.real - np.median(finite.real)), np.abs(finite.imag)):
        near &= distances <= 1.3 * np.quantile(distances, 0.9) + 0.6
    return np.concatenate([finite[near], always])


class RootsView(View):
    topics: ClassVar = {"picture", "state", "plane"}

    def __init__(self, session: Session, tab: str, name: str) -> None:
        super().__init__(session)
        self.tab, self._values = tab, np.empty(0, dtype=complex)
        self._drawn: tuple[Array | None, str] = (None, "")
        self._plot = plot = session.theme.figure(name, "Re z", "Im z")
        self._frame, self._note = Frame(plot, round=True), note("caption")
        self._guide = ColumnDataSource({"x": [], "y": []})
        session.theme.bind(
            plot.line("x", "y", source=self._guide, line_width=1.5, line_dash="dashed").glyph, line_color="muted"
        )
        self._others = {}
        for sector in ("coordinate", "matrix", "inhomogeneous"):
            source = ColumnDataSource({"x": [], "y": [], "state": []}, name=f"{name}.{sector}")
            self._others[sector] = plot.scatter(
                "x", "y", source=source, marker=MARKERS[sector], color=COLOURS[sector], line_width=0
            )
            hover(
                plot,
                self._others[sector],
                ("root of state", "@state"),
                ("Re", "@x{0.00000000}"),
                ("Im", "@y{0.00000000}"),
            )
        columns = ("x", "y", "marker", "colour", "z", "energy")
        self._chosen = ColumnDataSource({key: [] for key in columns}, name=f"{name}.selected")
        bold = plot.scatter(
            "x", "y", source=self._chosen, marker="marker", fill_color="colour", size=13, line_width=1.6
        )
        session.theme.bind(bold.glyph, line_color="ink")
        hover(plot, bold, ("z", "@z"), ("Λ", "@energy"))
        self._point_at_far_roots(name)
        plot.on_event(Tap, self._tap)
        self._plane = Choice.buttons(session, "plane", {"z": "z", "Λ": "energy"})
        self.slots = {name: plot_pane(plot), f"{name}_note": self._note} | (
            {"plane": self._plane.widget} if tab == "explore" else {}
        )

    def _point_at_far_roots(self, name: str) -> None:
        plot, columns = self._plot, ("x", "y", "text", "tip_x", "tip_y", "angle", "arrow", "colour")
        arrows = ColumnDataSource({key: [] for key in columns}, name=f"{name}.far", syncable=False)
        centred = {"text_align": "center", "text_baseline": "middle"}
        plot.text(
            "tip_x",
            "tip_y",
            "arrow",
            source=arrows,
            angle="angle",
            text_color="colour",
            text_font_size="22px",
            **centred,
        )
        self.session.theme.label(plot, arrows, text_font_style="bold")
        arguments = {"roots": self._chosen, "arrows": arrows, "x_range": plot.x_range, "y_range": plot.y_range}
        update = CustomJS(args=arguments, code=asset("far-roots.js"))
        for model, attribute in ((self._chosen, "data"), (plot.x_range, "end"), (plot.y_range, "end")):
            model.js_on_change(attribute, update)

    def _tap(self, event: Any) -> None:
        if self.session.picture is not None and (index := clicked(self._plot, event, self._values)) is not None:
            self.session.move(state=int(self.session.picture.owners[index]) + 1)

    def _draw_all(self, picture: Picture, plane: str) -> None:
        model, letter = picture.position.model, "z" if plane == "z" else "Λ"
        self._values = values = picture.roots if plane == "z" else picture.root_energies
        guide = _CIRCLE if plane == "z" else np.array(band_edges(model), dtype=complex)
        if plane != "z" or self._drawn[1] != "z":
            self._guide.data = {"x": guide.real.copy(), "y": guide.imag.copy()}
        self._plot.xaxis.axis_label, self._plot.yaxis.axis_label = f"Re {letter}", f"Im {letter}"
        for sector, renderer in self._others.items():
            own = (picture.sectors[picture.owners] == sector) & np.isfinite(values)
            if own.any() or len(renderer.data_source.data["x"]):
                states = picture.owners[own].astype(np.int32) + 1
                renderer.data_source.data = {
                    "x": values[own].real.copy(),
                    "y": values[own].imag.copy(),
                    "state": states,
                }
                renderer.glyph.size = float(np.clip(12 - 0.75 * model.L, 3, 8))
        self._frame.fit(padded(around(_bulk(values, guide), 1), 0.05), plane, steady=True)

    def refresh(self) -> None:
        picture, rank = self.session.picture, self.session.rank
        if picture is None:
            return
        forced = picture.position.model.q == 0
        plane = "energy" if forced else self.session.settings.plane
        self._plane.show(value=plane, disabled=forced)
        if picture.roots is not self._drawn[0] or plane != self._drawn[1]:
            self._draw_all(picture, plane)
            self._drawn = picture.roots, plane
        own, sector = picture.owners == rank, str(picture.sectors[rank])
        places = self._values[own]
        for name, renderer in self._others.items():
            renderer.glyph.fill_alpha = (0.55 if name == sector else 0.3) * (1 if picture.position.model.L < 9 else 0.6)
        self._chosen.data = {
            "x": places.real.copy(),
            "y": places.imag.copy(),
            "marker": [MARKERS[sector]] * len(places),
            "colour": [COLOURS[sector]] * len(places),
            "z": [number(value, 9) for value in picture.roots[own]],
            "energy": [number(value, 9) for value in picture.root_energies[own]],
        }
        count = f"{own.sum()} root{'s' * int(own.sum() != 1)}"
        first = f"State {rank + 1}, {badge(sector)}: <b>{count}</b>"
        if own.any():
            first += f", error {small(picture.errors[rank])}"
        if infinite := np.isinf(places).sum():
            first += f". {infinite} infinite, counted at the edge"
        second = (
            "Dashed: the unit circle, where a root is a free wave."
            if plane == "z"
            else "Dashed: the band of free waves."
        )
        if forced:
            second = "At q = 0 every z is infinite, so this shows Λ instead."
        self._note.object = f"{first}.<br>{second}"
