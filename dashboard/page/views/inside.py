"""Inside the Ansatz: how much of the eigenvector has m excitations gone, and where the others are."""

from functools import partial
from typing import ClassVar

import numpy as np
from bokeh.models import ColumnDataSource, HBar, MultiLine, Scatter

from dashboard.drawings.styles import ACCENT
from dashboard.page import jobs, notices
from dashboard.page.markup import move_button
from dashboard.page.session import Session, View
from dashboard.page.theme import empty
from dashboard.page.views.amplitudes import EXCITATIONS, Amplitudes, largest
from dashboard.page.views.plane import Frame
from dashboard.page.views.selection import detail_lane, state_title, step_state
from dashboard.page.worker import Request
from physics.toolkit import Anatomy, Array

# The picture's columns: those that have left, the chain, and the bar of each row's share.
_WALL, _END, _BARS, _FULL = 21.0, 68.0, 72.0, 22.0
_WITH_NO_WAY_OUT = (
    f"In a closed chain no excitation can leave. {move_button('Set α = 0.1', alpha=0.1)}",
    "With no field across z, no excitation can leave. "
    + move_button("Tilt the left field", left_strength=0.8, left_theta=60),
)


def _as_arrays(weights: dict[tuple[int, ...], complex], L: int) -> tuple[Array, Array]:
    """Return the patterns of excited sites as rows of 0 and 1, from the left wall onward, and their ψ."""
    places = sorted(weights)
    return np.array([[int(x in sites) for x in range(1, L + 1)] for sites in places]), np.array(
        [weights[sites] for sites in places]
    )


def _plural(count: int) -> str:
    return f"{count} excitation{'s' * (count != 1)}"


class InsideView(View):
    tab = "inside"
    topics: ClassVar = {"position", "picture", "state", "departed"}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        theme = session.theme
        self._plot = plot = theme.figure("", "", zoom=None)
        plot.axis.visible = plot.grid.visible = False
        theme.bind(plot, min_border_left=12)
        self._frame, self._rows = Frame(plot), 0
        self._band = ColumnDataSource({"y": []})
        self._lines = ColumnDataSource({"x": [], "y": []})
        self._spots = ColumnDataSource({"x": [], "y": [], "size": []}, name="parts.excitations")
        self._shares = ColumnDataSource({"y": [], "right": [], "share": []}, name="parts.shares")
        self._texts = ColumnDataSource({"x": [], "y": [], "text": [], "align": []})
        band = HBar(height=0.94, left=-1, right=101, fill_color=ACCENT, fill_alpha=0.14, line_color=None)
        theme.draw(plot, self._band, band)
        theme.draw(plot, self._lines, MultiLine(xs="x", ys="y"), line_color="muted", line_width=1.5)
        self._coloured = (
            Scatter(marker="diamond", size="size", line_color=None),
            HBar(height=0.55, left=_BARS, right="right", line_color=None),
        )
        for source, glyph in zip((self._spots, self._shares), self._coloured, strict=True):
            theme.draw(plot, source, glyph)
        theme.label(plot, self._texts, size=14, text_align="align")
        self.on_click(plot, self._tap)
        self._wave = Amplitudes(theme, "weights")
        self._channel = self.channel("Taking the Ansatz apart")
        self.place("parts", plot)
        self.place("weights", self._wave.plot)
        self.screen.on("step", partial(step_state, session))

    def up_to_date(self) -> bool:
        return self.session.pictures.settled is not None and super().up_to_date()

    def _tap(self, place: complex) -> None:
        if 0 <= round(-place.imag) < self._rows:
            self.session.move(departed=round(-place.imag))

    def refresh(self) -> None:
        self._channel.request(self._request)

    def _request(self) -> Request | None:
        pictures = self.session.pictures
        if pictures.shown is not None:
            self.screen.show("inside_state", html=state_title(pictures.shown, pictures.rank))
        if (picture := pictures.settled) is None:
            return None
        position, rank = picture.position, pictures.rank
        if picture.particles is not None:
            self._clear(_WITH_NO_WAY_OUT[self.session.settings.system == "spins"])
            return None
        if position.constraint is None:
            snap = move_button("Snap to a surface", snap=True, family="--")
            self._clear(f"These waves of excitations exist on the constraint surfaces only. {snap}")
            return None
        work, show = partial(jobs.anatomy, picture.pickled, rank), partial(self._show, picture, rank)
        return Request(("anatomy", picture.position, rank), detail_lane(picture, rank), work, show, self._fail)

    def _fail(self, reason: str) -> None:
        self._clear(notices.failure(reason, self.session.settings))

    def _clear(self, note: str) -> None:
        empty(self._band, self._lines, self._spots, self._shares, self._texts)
        self._wave.clear()
        self._rows = 0
        self.screen.show("parts_note", html=note)
        self.screen.show("weights_note", html="")
        self.screen.show("departed", hidden=True)

    def _show(self, picture: jobs.Picture, rank: int, anatomy: Anatomy) -> None:
        L, N, sector = picture.position.model.L, len(anatomy.shares) - 1, str(picture.sectors[rank])
        chosen, self._rows = min(self.session.settings.departed, N), N + 1
        self._draw_rows(L, anatomy, sector)
        self._band.data = {"y": [-chosen]}
        background = "a matrix product" if sector == "matrix" else "a plain product of sites"
        if picture.position.constraint and picture.position.constraint.starred and not self.session.spins:
            background += ", with particles and holes swapped"
        cancelled = anatomy.cancelled_digits
        cancelling = (
            f" Their sum is some 10<sup>{cancelled:.0f}</sup> times smaller than the rows." if cancelled >= 1.5 else ""
        )
        note = (
            f"Each root is one excitation ◆ moving over {background}. Excitations can leave through the left wall, "
            "so the eigenvector is the sum of these rows. "
            f"A larger ◆ has more weight on its site.{cancelling} Click a row."
        )
        self.screen.show("parts_note", html=note)
        options = [(m, f"{m} gone, {N - m} on the chain") for m in range(N + 1)]
        self.screen.show("departed", options=options, value=chosen, hidden=False)
        patterns, values = _as_arrays(anatomy.weights[chosen], L)
        rows = largest(values)
        twisted = self._wave.show(patterns[rows], values[rows], None, sector, "ψ", EXCITATIONS)
        part = f" The largest {len(rows)} of {len(values)}." if len(rows) < len(values) else ""
        note = (
            f"One bar for each way to place {_plural(N - chosen)} on {L} sites, scaled so that the largest is 1."
            f"{' Arrows: phase.' * twisted}{part}"
        )
        self.screen.show("weights_note", html=note)

    def _draw_rows(self, L: int, anatomy: Anatomy, sector: str) -> None:
        N = len(anatomy.shares) - 1
        sites, rows = _WALL + (_END - _WALL) * (np.arange(L) + 0.5) / L, -np.arange(N + 1.0)
        full = min(34.0, 200 / (N + 1.5)) * self.session.theme.scale
        spots, texts = [], [(x, 0.8, str(k + 1), "center") for k, x in enumerate(sites)]
        texts += [
            (_WALL - 1.5, 0.8, "gone through the wall", "right"),
            (_BARS, 0.8, "share of the eigenvector", "left"),
        ]
        for m, (weights, share) in enumerate(zip(anatomy.weights, anatomy.shares, strict=True)):
            patterns, values = _as_arrays(weights, L)
            presence = np.abs(values) ** 2 @ patterns
            sizes = full * np.sqrt(presence / (presence.max() or 1))
            spots += [(x, -m, size) for x, size in zip(sites, sizes, strict=True)]
            spots += [(_WALL - 2.2 - min(2.2, 16 / (N + 1)) * k, -m, 0.6 * full) for k in range(m)]
            percent = f"{100 * share:.0f}%" if share >= 0.005 else "< 1%"
            texts += [(0, -m, f"m = {m}", "left"), (_BARS + _FULL * share + 0.8, -m, percent, "left")]
        self._spots.data = dict(zip(("x", "y", "size"), map(list, zip(*spots, strict=True)), strict=True))
        self._texts.data = dict(zip(("x", "y", "text", "align"), map(list, zip(*texts, strict=True)), strict=True))
        self._lines.data = {
            "x": [[_WALL, _END]] * (N + 1) + [[_WALL, _WALL], [_END, _END]],
            "y": [[y, y] for y in rows] + [[0.5, -N - 0.5]] * 2,
        }
        self._shares.data = {"y": rows, "right": _BARS + _FULL * anatomy.shares, "share": anatomy.shares}
        for glyph in self._coloured:
            self.session.theme.bind(glyph, fill_color=sector)
        self._frame.fit((-1, 101, -max(N, 2) - 0.55, 1.3))
