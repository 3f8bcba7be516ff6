"""The slowest mode of long chains: its Bethe roots, and the gap against the length."""

from dataclasses import replace
from functools import partial
from typing import ClassVar

import numpy as np
from bokeh.models import ColumnDataSource, FixedTicker, Line, NumeralTickFormatter, Scatter

from dashboard.drawings.parts import around, padded
from dashboard.page import worker
from dashboard.page.session import Session, View
from dashboard.page.theme import empty, hover
from dashboard.page.views.chain import RATE_TOPICS, long_chain_failure
from dashboard.page.views.plane import Frame
from dashboard.page.worker import Request
from dashboard.text import number
from physics import Model, gap
from physics.toolkit import Gap

LENGTHS = (6, 10, 16, 25, 40, 64, 100)


class GapView(View):
    """The lengths are solved one after another, and each is drawn as it comes."""

    tab = "chain"
    topics: ClassVar = RATE_TOPICS

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        theme, look = session.theme, {"fill_color": "coordinate", "line_color": "coordinate"}
        roots = theme.figure("Re Λ", "Im Λ")
        self._roots = ColumnDataSource({"x": [], "y": []}, name="gap.roots")
        points = theme.draw(roots, self._roots, Scatter(marker="triangle"), size=7, **look)
        hover(roots, points, ("Re Λ", "@x{0.00000000}"), ("Im Λ", "@y{0.00000000}"))
        plot = theme.figure("L", "gap", x_axis_type="log", y_axis_type="log")
        plot.xaxis.update(ticker=FixedTicker(ticks=list(LENGTHS)), formatter=NumeralTickFormatter(format="0"))
        self._gaps = ColumnDataSource({"x": [], "y": []}, name="gap.rates")
        self._guide = ColumnDataSource({"x": [], "y": []})
        theme.draw(plot, self._guide, Line(line_dash="dashed"), line_color="muted", line_width=1.5)
        theme.draw(plot, self._gaps, Line(), line_color="coordinate", line_width=2)
        points = theme.draw(plot, self._gaps, Scatter(marker="triangle"), size=11, **look)
        hover(plot, points, ("L", "@x"), ("gap", "@y{0.0000000000}"))
        self._frames = Frame(roots), Frame(plot)
        self._frames[1].fit((5, 120, 1e-3, 1))
        self._channel = self.channel("Following the roots up in L")
        self._drawn: Model | None = None
        self.place("gap_roots", roots)
        self.place("gap", plot)

    def _rates(self) -> Model:
        return replace(self.session.process, L=1)

    def up_to_date(self) -> bool:
        return self._drawn == self._rates()

    def refresh(self) -> None:
        self._ask(self._rates(), [])

    def _ask(self, model: Model, found: list[Gap]) -> None:
        long = replace(model, L=LENGTHS[len(found)])
        show, fail = partial(self._show, model, found), partial(self._fail, model, found)
        self._channel.request(lambda: Request(("gap", long), worker.DETAILS, partial(gap, long), show, fail))

    def _fail(self, model: Model, found: list[Gap], reason: str) -> None:
        self._drawn = model
        if not found:
            empty(self._roots, self._gaps, self._guide)
            self.screen.show("gap_roots_note", html="")
        self.screen.show("gap_note", html=long_chain_failure(reason, self.session.settings))

    def _show(self, model: Model, found: list[Gap], last: Gap) -> None:
        self._drawn, found = model, [*found, last]
        L, rates = last.model.L, np.array([each.rate for each in found])
        roots = last.root_energies[np.isfinite(last.root_energies)]
        self._roots.data = {"x": roots.real.copy(), "y": roots.imag.copy()}
        self._frames[0].fit(padded(around(roots, 0.01), 0.08), round=True)
        note = f"The <b>{L - 1} roots</b> of the first excited state at s = 0, for <b>L = {L}</b>."
        self.screen.show("gap_roots_note", html=note)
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
        note = f"Gap <b>{number(last.rate)}</b> at L = {L}{slope}. Dashed: maximal current's L<sup>−3/2</sup>."
        self.screen.show("gap_note", html=note)
        if len(found) < len(LENGTHS):
            self._ask(model, found)
