"""The slowest mode of long chains: its Bethe roots, and the gap against the length."""

from dataclasses import replace
from functools import partial
from typing import ClassVar

import numpy as np
from bokeh.models import ColumnDataSource, FixedTicker, NumeralTickFormatter

from dashboard.page import worker
from dashboard.page.position import rates_model
from dashboard.page.session import Session, View
from dashboard.page.theme import COLOURS, empty, hover
from dashboard.page.views.chain import RATE_TOPICS
from dashboard.page.views.plane import Frame, around, padded
from dashboard.page.widgets import note, plot_pane, warning
from dashboard.page.worker import Request
from dashboard.text import number
from physics import Model, gap
from physics.relaxation import Gap

LENGTHS = (6, 10, 16, 25, 40, 64, 100)


class GapView(View):
    """The lengths are solved one after another, and each is drawn as it comes."""

    tab = "chain"
    topics: ClassVar = RATE_TOPICS

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        theme, look = session.theme, {"marker": "triangle", "color": COLOURS["coordinate"]}
        roots = theme.figure("gap_roots", "Re Λ", "Im Λ")
        self._roots = ColumnDataSource({"x": [], "y": []}, name="gap.roots")
        hover(
            roots,
            roots.scatter("x", "y", source=self._roots, size=7, **look),
            ("Re Λ", "@x{0.00000000}"),
            ("Im Λ", "@y{0.00000000}"),
        )
        plot = theme.figure("gap", "L", "gap", x_axis_type="log", y_axis_type="log")
        plot.xaxis.update(ticker=FixedTicker(ticks=list(LENGTHS)), formatter=NumeralTickFormatter(format="0"))
        self._gaps = ColumnDataSource({"x": [], "y": []}, name="gap.rates")
        self._guide = ColumnDataSource({"x": [], "y": []})
        theme.bind(
            plot.line("x", "y", source=self._guide, line_dash="dashed", line_width=1.5).glyph, line_color="muted"
        )
        plot.line("x", "y", source=self._gaps, color=look["color"], line_width=2)
        hover(
            plot, plot.scatter("x", "y", source=self._gaps, size=11, **look), ("L", "@x"), ("gap", "@y{0.0000000000}")
        )
        self._frames = Frame(roots, round=True), Frame(plot)
        self._frames[1].fit((5, 120, 1e-3, 1))
        self._note, self._roots_note, self._channel = (
            note("caption"),
            note("caption"),
            self.channel("Following the roots up in L"),
        )
        self.slots = {
            "gap_roots": plot_pane(roots),
            "gap_roots_note": self._roots_note,
            "gap": plot_pane(plot),
            "gap_note": self._note,
        }

    def refresh(self) -> None:
        self._ask(rates_model(self.session.settings, self.session.position), [])

    def _ask(self, model: Model, found: list[Gap]) -> None:
        long = replace(model, L=LENGTHS[len(found)])
        show, fail = partial(self._show, model, found), partial(self._fail, found)
        self._channel.request(lambda: Request(("gap", long), worker.DETAILS, partial(gap, long), show, fail))

    def _fail(self, found: list[Gap], reason: str) -> None:
        if not found:
            empty(self._roots, self._gaps, self._guide)
            self._roots_note.object = ""
        self._note.object = warning(reason)

    def _show(self, model: Model, found: list[Gap], last: Gap) -> None:
        found = [*found, last]
        L, rates = last.model.L, np.array([each.rate for each in found])
        roots = last.root_energies[np.isfinite(last.root_energies)]
        self._roots.data = {"x": roots.real.copy(), "y": roots.imag.copy()}
        self._frames[0].fit(padded(around(roots, 0.01), 0.08))
        self._roots_note.object = f"The <b>{L - 1} roots</b> of the first excited state at s = 0, for <b>L = {L}</b>."
        ends = np.array([LENGTHS[0], LENGTHS[-1]])
        guide = last.rate * (ends / L) ** -1.5
        self._gaps.data = {"x": list(LENGTHS[: len(found)]), "y": rates}
        self._guide.data = {"x": ends, "y": guide}
        self._frames[1].fit(
            (5, 120, max(min(rates.min(), guide[1]), 1e-16) / 1.5, 1.5 * max(rates.max(), min(guide[0], 3)))
        )
        slope = ""
        if len(found) > 1:
            exponent = np.log(rates[-1] / rates[-2]) / np.log(L / found[-2].model.L)
            slope = f", slope <b>{number(round(exponent, 2))}</b>"
        self._note.object = (
            f"Gap <b>{number(last.rate)}</b> at L = {L}{slope}. Dashed: maximal current's L<sup>−3/2</sup>."
        )
        if len(found) < len(LENGTHS):
            self._ask(model, found)
