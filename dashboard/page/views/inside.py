"""Inside the Ansatz: how much of the eigenvector has m excitations gone, and where the others are."""

from functools import partial
from typing import Any, ClassVar

import numpy as np
from bokeh.events import Tap
from bokeh.models import ColumnDataSource

from dashboard.page import jobs
from dashboard.page.session import Session, View
from dashboard.page.theme import ACCENT, COLOURS, empty
from dashboard.page.views.amplitudes import Amplitudes, largest
from dashboard.page.views.plane import Frame
from dashboard.page.views.vector import detail_lane, state_title, step_buttons
from dashboard.page.widgets import Choice, note, plot_pane, warning
from dashboard.page.worker import Request
from physics.ansatz.eigenvectors import Anatomy
from physics.precision import Array

# The picture's columns: those that have left, the chain, and the bar of each row's share.
_WALL, _END, _BARS, _FULL = 21.0, 68.0, 72.0, 22.0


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
    topics: ClassVar = {"picture", "state", "departed"}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        theme = session.theme
        self._plot = plot = theme.figure("parts", "", "", zoom=None)
        plot.axis.visible = plot.grid.visible = False
        plot.min_border_left = 12
        self._frame, self._rows = Frame(plot), 0
        self._band = ColumnDataSource({"y": []})
        self._lines = ColumnDataSource({"x": [], "y": []})
        self._spots = ColumnDataSource({"x": [], "y": [], "size": []}, name="parts.excitations")
        self._shares = ColumnDataSource({"y": [], "right": [], "share": []}, name="parts.shares")
        self._texts = ColumnDataSource({"x": [], "y": [], "text": [], "align": []})
        plot.hbar("y", 0.94, 101, -1, source=self._band, color=ACCENT, alpha=0.14, line_width=0)
        theme.bind(plot.multi_line("x", "y", source=self._lines, line_width=1.5).glyph, line_color="muted")
        self._coloured = [
            plot.scatter("x", "y", source=self._spots, marker="diamond", size="size", line_width=0),
            plot.hbar("y", 0.55, "right", _BARS, source=self._shares, line_width=0),
        ]
        theme.label(plot, self._texts, text_align="align", text_font_size="14px")
        plot.on_event(Tap, self._tap)
        self._wave = Amplitudes(theme, "weights", "diamond", "·◆")
        self._title, self._note, self._wave_note = note(), note("caption"), note("caption")
        self._departed = Choice.menu(session, "departed", "", {"": session.settings.departed})
        self._channel = self.channel("Taking the Ansatz apart")
        self.slots = {
            "parts": plot_pane(plot),
            "parts_note": self._note,
            "inside_state": self._title,
            "weights": plot_pane(self._wave.plot),
            "weights_note": self._wave_note,
            "departed": self._departed.widget,
            **step_buttons(session, "inside_"),
        }

    def _tap(self, event: Any) -> None:
        if 0 <= round(-event.y) < self._rows:
            self.session.move(departed=round(-event.y))

    def refresh(self) -> None:
        self._channel.request(self._request)

    def _request(self) -> Request | None:
        picture, rank = self.session.picture, self.session.rank
        if picture is None:
            return None
        self._title.object = state_title(picture, rank)
        work, show = partial(jobs.anatomy, picture.pickled, rank), partial(self._show, picture, rank)
        return Request(("anatomy", picture.position, rank), detail_lane(picture, rank), work, show, self._fail)

    def _fail(self, reason: str) -> None:
        empty(self._band, self._lines, self._spots, self._shares, self._texts)
        self._wave.clear()
        self._rows, self._note.object, self._wave_note.object = 0, warning(reason), ""

    def _show(self, picture: jobs.Picture, rank: int, anatomy: Anatomy) -> None:
        L, N, sector = picture.position.model.L, len(anatomy.shares) - 1, picture.sectors[rank]
        chosen, self._rows = min(self.session.settings.departed, N), N + 1
        self._draw_rows(L, anatomy, COLOURS[sector])
        self._band.data = {"y": [-chosen]}
        background = "a matrix product" if sector == "matrix" else "a plain product of sites"
        cancelled = anatomy.cancelled_digits
        cancelling = (
            f" Their sum is some 10<sup>{cancelled:.0f}</sup> times smaller than the rows." if cancelled >= 1.5 else ""
        )
        self._note.object = (
            f"Each root is one excitation ◆ moving over {background}. Excitations can leave through the left wall, "
            "so the eigenvector is the sum of these rows. "
            f"A larger ◆ has more weight on its site.{cancelling} Click a row."
        )
        options = {f"{m} gone, {N - m} on the chain": m for m in range(N + 1)}
        self._departed.show(options=options, value=chosen)
        patterns, values = _as_arrays(anatomy.weights[chosen], L)
        rows = largest(values)
        twisted = self._wave.show(patterns[rows], values[rows], None, COLOURS[sector], "ψ")
        part = f" The largest {len(rows)} of {len(values)}." if len(rows) < len(values) else ""
        self._wave_note.object = (
            f"One bar for each way to place {_plural(N - chosen)} on {L} sites, scaled so that the largest is 1."
            f"{' Arrows: phase.' * twisted}{part}"
        )

    def _draw_rows(self, L: int, anatomy: Anatomy, colour: str) -> None:
        N = len(anatomy.shares) - 1
        sites, rows = _WALL + (_END - _WALL) * (np.arange(L) + 0.5) / L, -np.arange(N + 1.0)
        full = min(34.0, 200 / (N + 1.5))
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
        for renderer in self._coloured:
            renderer.glyph.fill_color = colour
        self._frame.fit((-1, 101, -max(N, 2) - 0.55, 1.3))
