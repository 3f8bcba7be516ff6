"""The Bethe energies of both sectors inside the rings of W's exact eigenvalues."""

from functools import partial
from typing import ClassVar

import numpy as np
from bokeh.models import CategoricalColorMapper, ColumnDataSource, FixedTicker, Scatter, Segment
from bokeh.transform import factor_mark, transform

from dashboard.drawings.parts import around, padded
from dashboard.drawings.places import COLUMN, level_diagram
from dashboard.drawings.styles import ACCENT, MARKERS
from dashboard.page import jobs, worker
from dashboard.page.jobs import Picture
from dashboard.page.markup import badge, warning
from dashboard.page.notices import reason_alone
from dashboard.page.position import AnyPosition
from dashboard.page.session import Session, View
from dashboard.page.theme import empty, hover
from dashboard.page.views.plane import Frame, clicked
from dashboard.page.worker import Request
from dashboard.settings import CHOICES
from dashboard.text import small
from physics.toolkit import Array

_ROUTES = {
    "matrix-free": "Found with no matrix: a real check.",
    "transfer": "Fallback: found by diagonalising, so this is no independent check.",
}


def _legend_entry(sector: str, count: int, hidden: str) -> str:
    """Return a sector's count. That of one of two sectors is a button, which hides it or shows it again."""
    text = badge(sector, f"{count} {sector}")
    if sector not in CHOICES["hide"]:
        return text
    pressed, verb, hide = ("false", "Show", "none") if sector == hidden else ("true", "Hide", sector)
    attributes = f'aria-pressed="{pressed}" title="{verb} this sector" data-move="hide={hide}"'
    return f'<button id="legend_{sector}" class="legend" {attributes}>{text}</button>'


def verdict(radii: Array) -> str:
    """Return what a proof has shown, as HTML."""
    proven = np.isfinite(radii)
    if not proven.any():
        return "Nothing is proven: the proof needs states that share no transfer eigenvalue."
    within = f"to <b>{small(radii[proven].max())}</b>"
    if proven.all():
        return f"<b>Proven complete</b> in ball arithmetic, with every energy {within}."
    return f"<b>{proven.sum()} states are proven</b> {within}. No proof was found for the other {(~proven).sum()}."


def summary(picture: Picture, hidden: str, proof: str) -> str:
    """Return the lines under the plot, as HTML."""
    solved, check = np.isfinite(picture.energies), picture.check
    parts = [_legend_entry(sector, count, hidden) for sector, count in picture.counts.items() if sector != "unsolved"]
    if picture.provisional:
        return f"{' + '.join(parts)}<br>Provisional states are approximate, until their roots have settled."
    line = f"{' + '.join(parts)} = <b>{solved.sum()} of {len(solved)}</b>"
    remarks = [proof or _ROUTES[picture.method]]
    if check is None:
        line += ", exact values to follow"
    elif (trusted := solved & ~check.poor).any():
        line += f", largest mismatch&nbsp;<b>{small(np.abs(picture.energies - check.partners)[trusted].max())}</b>"
    if not picture.complete:
        remarks.append(
            warning(f"{(~solved).sum()} unsolved." if not solved.all() else "The count of states does not check out.")
        )
    if degenerate := (picture.multiplicities > 1).sum():
        remarks.append(f"{degenerate} states are degenerate.")
    if check is not None and check.poor.any():
        remarks.append(
            f"LAPACK gets {check.poor.sum()} eigenvalues poorly (dashed rings); the mismatch leaves them out."
        )
    return f"{line}<br>{' '.join(remarks)}"


def _drawing_order(picture: Picture, hidden: str) -> Array:
    """Return the ranks of the states to draw, the larger sector's first so that it cannot bury the smaller."""
    sectors = sorted(picture.counts, key=lambda sector: -picture.counts[sector])
    ranks = np.concatenate([np.flatnonzero(picture.sectors == sector) for sector in sectors])
    return np.asarray(ranks[(picture.sectors[ranks] != hidden) & np.isfinite(picture.energies[ranks])])


class SpectrumView(View):
    topics: ClassVar = {"picture", "check", "state", "hide"}

    def __init__(self, session: Session, tab: str, name: str) -> None:
        super().__init__(session)
        self.tab, self._name, theme = tab, name, session.theme
        self._drawn: tuple[Picture | None, str] = (None, "")
        self._ranks, self._places = np.empty(0, dtype=int), np.empty(0, dtype=complex)
        self._plot = plot = theme.figure("Re E", "Im E")
        self._frame = Frame(plot)
        self._exact = ColumnDataSource({"x": [], "y": [], "dash": []}, name=f"{name}.exact")
        self._bethe = ColumnDataSource(
            {key: [] for key in ("x", "y", "real", "imaginary", "sector", "mismatch", "error", "state")},
            name=f"{name}.bethe",
        )
        self._chosen = ColumnDataSource({"x": [], "y": []}, name=f"{name}.selected")
        self._rings = Scatter(fill_color=None, line_dash="dash")
        theme.draw(plot, self._exact, self._rings, line_color="muted", line_width=1.1)
        self._levels = ColumnDataSource({"x0": [], "x1": [], "y": []}, name=f"{name}.levels")
        theme.draw(plot, self._levels, Segment(y0="y", y1="y", line_alpha=0.6), line_color="muted", line_width=1)
        self._tickers = plot.xaxis[0].ticker, FixedTicker(ticks=[])
        sectors = list(MARKERS)
        colours = CategoricalColorMapper(factors=sectors, palette=[ACCENT] * len(sectors))
        theme.bind(colours, palette=tuple(sectors))
        markers = factor_mark("sector", list(MARKERS.values()), sectors)
        self._markers = Scatter(marker=markers, fill_color=transform("sector", colours), line_color=None)
        rows = [("state", "@state, @sector"), ("Re E", "@real{0.0000000000}"), ("Im E", "@imaginary{0.0000000000}")]
        hover(
            plot,
            theme.draw(plot, self._bethe, self._markers),
            *rows,
            ("mismatch", "@mismatch"),
            ("root error", "@error"),
        )
        theme.draw(
            plot, self._chosen, Scatter(line_color=ACCENT, fill_color=ACCENT, fill_alpha=0.1), size=27, line_width=3
        )
        self.on_click(plot, self._tap)
        self.place(name, plot)
        self._proof: tuple[AnyPosition | None, str] = (None, "")
        self._proving = self.channel("Proving each solution")
        if tab == "explore":
            self.screen.on("prove", self._prove)

    def up_to_date(self) -> bool:
        return self.session.pictures.current

    def _tap(self, place: complex) -> None:
        if (index := clicked(self._plot, place, self._places[self._ranks])) is not None:
            self.session.move(state=int(self._ranks[index]) + 1)

    def refresh(self) -> None:
        picture, rank, hidden = self.session.pictures.shown, self.session.pictures.rank, self.session.settings.hide
        if picture is None:
            return
        if self._drawn[0] is not None and picture.position != self._drawn[0].position:
            self._proving.drop()
        if picture is not self._drawn[0] or hidden != self._drawn[1]:
            self._drawn, self._ranks = (picture, hidden), _drawing_order(picture, hidden)
            self._draw(picture, self._ranks)
        chosen = self._places[rank : rank + 1]
        self._chosen.data = {"x": chosen.real.copy(), "y": chosen.imag.copy()}
        if self.tab == "explore":
            self.screen.show("exact_key", text="― exact" if picture.real_levels else "○ exact")
            proof = self._proof[1] if self._proof[0] == picture.position else ""
            self.screen.show("spectrum_note", html=summary(picture, hidden, proof))
            self.screen.show("prove", disabled=self.session.pictures.settled is None)

    def _prove(self) -> None:
        def show(position: AnyPosition, text: str) -> None:
            self._proof = position, text
            self.refresh()

        if (picture := self.session.pictures.settled) is not None:
            work, key = partial(jobs.proof, picture.pickled), ("proof", picture.position)
            tell = partial(show, picture.position)
            request = Request(
                key, worker.DETAILS, work, lambda radii: tell(verdict(radii)), lambda why: tell(reason_alone(why))
            )
            self._proving.request(lambda: request)

    def _draw(self, picture: Picture, ranks: Array) -> None:
        energies, check = picture.energies[ranks], picture.check
        ring = float(np.clip(24 - 1.7 * picture.position.model.L, 5, 17)) * (1 if self.tab == "explore" else 0.7)
        self.session.theme.bind(self._rings, size=ring)
        self.session.theme.bind(self._markers, size=0.56 * ring)
        (self._draw_levels if picture.real_levels else self._draw_rings)(picture, ranks)
        self._bethe.data = {
            "x": self._places[ranks].real.copy(),
            "y": self._places[ranks].imag.copy(),
            "real": energies.real.copy(),
            "imaginary": energies.imag.copy(),
            "sector": picture.sectors[ranks].tolist(),
            "mismatch": np.abs(energies - check.partners[ranks]) if check else np.full(len(ranks), np.nan),
            "error": np.where(np.isfinite(picture.errors), picture.errors, np.nan)[ranks],
            "state": ranks.astype(np.int32) + 1,
        }

    def _label_axes(self, x_label: str, y_label: str, columns: list[str]) -> None:
        self._tickers[1].ticks = list(range(len(columns)))
        self._plot.xaxis.update(
            axis_label=x_label, ticker=self._tickers[bool(columns)], major_label_overrides=dict(enumerate(columns))
        )
        self._plot.yaxis.axis_label, self._plot.grid.visible = y_label, not columns

    def _draw_rings(self, picture: Picture, ranks: Array) -> None:
        self._places, check = picture.energies, picture.check
        exact = np.concatenate([check.partners[ranks], check.unmatched]) if check else np.empty(0, dtype=complex)
        poor = np.pad(check.poor[ranks], (0, len(check.unmatched))) if check else np.empty(0)
        self._exact.data = {
            "x": exact.real.copy(),
            "y": exact.imag.copy(),
            "dash": ["dotted" if flag else "solid" for flag in poor],
        }
        empty(self._levels)
        self._label_axes("Re E", "Im E", [])
        everything = np.concatenate([picture.energies[np.isfinite(picture.energies)], exact])
        self._frame.fit(padded(around(everything, 0.4), 0.04), "plane", steady=True)

    def _draw_levels(self, picture: Picture, ranks: Array) -> None:
        levels = level_diagram(picture.position.model.L, picture.energies, picture.sectors, picture.particles)
        self._places, known = levels.places, ranks if picture.check else ranks[:0]
        exact = picture.check.partners.real if picture.check else picture.energies
        columns = levels.columns[known]
        self._levels.data = {"x0": columns - COLUMN / 2, "x1": columns + COLUMN / 2, "y": exact[known].real.copy()}
        empty(self._exact)
        self._label_axes(levels.label, "E", levels.names)
        low, high = np.nanmin(levels.places.imag, initial=-0.2), np.nanmax(levels.places.imag, initial=0.2)
        margin = 0.05 * (high - low)
        self._frame.fit((-0.5, len(levels.names) - 0.5, low - margin, high + margin), str(levels.names), steady=True)
