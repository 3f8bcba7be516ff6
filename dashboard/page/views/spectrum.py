"""The Bethe energies of both sectors inside the rings of W's exact eigenvalues."""

from typing import Any, ClassVar

import numpy as np
from bokeh.events import Tap
from bokeh.models import ColumnDataSource
from bokeh.transform import factor_cmap, factor_mark

from dashboard.page.jobs import Picture
from dashboard.page.session import Session, View
from dashboard.page.theme import ACCENT, COLOURS, MARKERS, hover
from dashboard.page.views.plane import Frame, around, clicked, padded
from dashboard.page.widgets import badge, note, plot_pane, warning
from dashboard.text import small

_ROUTES = {
    "matrix-free": "Roots seeded with no diagonalisation (the matrix-free method).",
    "transfer": "Fallback: roots seeded from the transfer matrix, so this is no independent check.",
}


def summary(picture: Picture) -> str:
    """Return the lines under the plot, as HTML."""
    solved, check = np.isfinite(picture.energies), picture.check
    parts = [badge(sector, f"{count} {sector}") for sector, count in picture.counts.items() if sector != "unsolved"]
    line = f"{' + '.join(parts)} = <b>{solved.sum()} of {len(solved)}</b>"
    remarks = [_ROUTES[picture.method]]
    if check is None:
        line += ", not compared with W yet"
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


class SpectrumView(View):
    topics: ClassVar = {"picture", "check", "state"}

    def __init__(self, session: Session, tab: str, name: str) -> None:
        super().__init__(session)
        self.tab = tab
        self._drawn: Picture | None = None
        self._plot = plot = session.theme.figure(name, "Re E", "Im E")
        self._frame, self._note = Frame(plot), note("caption")
        self._exact = ColumnDataSource({"x": [], "y": [], "dash": []}, name=f"{name}.exact")
        self._bethe = ColumnDataSource(
            {key: [] for key in ("x", "y", "sector", "mismatch", "error", "state")}, name=f"{name}.bethe"
        )
        self._chosen = ColumnDataSource({"x": [], "y": []}, name=f"{name}.selected")
        self._rings = plot.scatter("x", "y", source=self._exact, fill_color=None, line_dash="dash", line_width=1.1)
        session.theme.bind(self._rings.glyph, line_color="muted")
        sectors = list(COLOURS)
        look: dict[str, Any] = {
            "marker": factor_mark("sector", [MARKERS[sector] for sector in sectors], sectors),
            "color": factor_cmap("sector", list(COLOURS.values()), sectors),
        }
        self._markers = plot.scatter("x", "y", source=self._bethe, line_width=0, **look)
        rows = [("state", "@state, @sector"), ("Re E", "@x{0.0000000000}"), ("Im E", "@y{0.0000000000}")]
        hover(plot, self._markers, *rows, ("mismatch", "@mismatch"), ("root error", "@error"))
        plot.scatter("x", "y", source=self._chosen, size=27, color=ACCENT, fill_alpha=0.1, line_width=3)
        plot.on_event(Tap, self._tap)
        self.slots = {name: plot_pane(plot), f"{name}_note": self._note}

    def _tap(self, event: Any) -> None:
        picture = self.session.picture
        if picture is not None and (rank := clicked(self._plot, event, picture.energies)) is not None:
            self.session.move(state=rank + 1)

    def refresh(self) -> None:
        picture = self.session.picture
        if picture is None:
            return
        energies, check = picture.energies, picture.check
        chosen = energies[self.session.rank : self.session.rank + 1]
        self._chosen.data = {"x": chosen.real.copy(), "y": chosen.imag.copy()}
        if picture is self._drawn:
            return
        self._drawn, solved = picture, np.isfinite(energies)
        exact = np.concatenate([check.partners[solved], check.unmatched]) if check else np.empty(0, dtype=complex)
        poor = np.pad(check.poor[solved], (0, len(check.unmatched))) if check else np.empty(0)
        ring = float(np.clip(24 - 1.7 * picture.position.model.L, 5, 17)) * (1 if self.tab == "explore" else 0.7)
        self._rings.glyph.size, self._markers.glyph.size = ring, 0.56 * ring
        self._exact.data = {
            "x": exact.real.copy(),
            "y": exact.imag.copy(),
            "dash": ["dotted" if flag else "solid" for flag in poor],
        }
        self._bethe.data = {
            "x": energies.real.copy(),
            "y": energies.imag.copy(),
            "sector": picture.sectors.tolist(),
            "mismatch": np.abs(energies - check.partners) if check else np.full(len(energies), np.nan),
            "error": np.where(solved, picture.errors, np.nan),
            "state": np.arange(1, len(energies) + 1, dtype=np.int32),
        }
        self._frame.fit(padded(around(np.concatenate([energies[solved], exact]), 0.4), 0.04), steady=True)
        self._note.object = summary(picture)
