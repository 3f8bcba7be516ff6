"""Long chains in the steady state: the phase diagram and the density profile."""

from dataclasses import replace
from functools import partial
from html import escape
from typing import ClassVar

import numpy as np
from bokeh.models import ColumnDataSource, Scatter
from bokeh.models.glyphs import Patches

from dashboard.drawings.styles import ACCENT
from dashboard.page import jobs, notices, worker
from dashboard.page.session import Session, View
from dashboard.page.theme import empty
from dashboard.page.views.controls import number_row
from dashboard.page.views.plane import Frame
from dashboard.page.views.profile import Profile
from dashboard.page.worker import Request
from dashboard.settings import CHOICES, LIMITS, Settings, on_the_sliders
from dashboard.text import number, symbol
from physics import Model, phase
from physics.toolkit import coexistence_line, doors, require_one_steady_state

RATE_TOPICS = {"position", *CHOICES["map"]}


def long_chain_failure(reason: str, settings: Settings) -> str:
    """Return, as HTML, why a long chain has no result."""
    return notices.failure(
        reason, settings, lambda model: require_one_steady_state(replace(model, L=int(LIMITS["chain"][1])))
    )


class ChainView(View):
    tab = "chain"
    topics: ClassVar = {"chain", *RATE_TOPICS}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        theme = session.theme
        self._plot = plot = theme.figure("α", "β", zoom=None)
        plot.grid.visible = False
        self._frame, self._axes = Frame(plot), ("alpha", "beta")
        self._regions = ColumnDataSource({"x": [], "y": [], "shade": []})
        self._names = ColumnDataSource({"x": [], "y": [], "text": [], "align": []})
        self._here = ColumnDataSource({"x": [], "y": []}, name="phases.point")
        shades = Patches(xs="x", ys="y", fill_alpha="shade")
        theme.draw(plot, self._regions, shades, fill_color="muted", line_color="muted", line_width=1.5)
        theme.label(plot, self._names, size=15, text_align="align")
        theme.draw(plot, self._here, Scatter(fill_color=ACCENT), size=13, line_color="ink", line_width=1.5)
        self.on_click(plot, self._tap)
        self._profile, self._channel = Profile(theme, "long_profile"), self.channel("Multiplying the matrices")
        self.screen.place("phases", plot)  # it is never out of date
        self.place("long_profile", self._profile.plot)

    def _tap(self, place: complex) -> None:
        rates = on_the_sliders(dict(zip(self._axes, (place.real, place.imag), strict=True)))
        self.session.move(**({"vary": "s"} if self.session.settings.vary in rates else {}), **rates)

    def refresh(self) -> None:
        self.screen.show("chain", **number_row(self.session.settings.chain))
        model = self.session.process
        try:
            self._draw_phases(model)
        except ValueError as error:
            empty(self._regions, self._names, self._here)
            self.screen.show("phases_note", html=escape(str(error)))
        long = replace(model, L=self.session.settings.chain)
        lane = worker.QUICK if long.L <= 150 else worker.DETAILS
        self._channel.request(
            lambda: Request(("steady", long, False), lane, partial(jobs.steady, long, False), self._show, self._fail)
        )

    def _draw_phases(self, model: Model) -> None:
        self._axes = entrance, exit_ = doors(model)[0][0], doors(model)[1][0]
        x, y = (list(values) for values in coexistence_line(model))
        here = getattr(model, entrance), getattr(model, exit_)
        right, top = (
            float(np.ceil(2 * max(2.1 * corner, 1.05 * value)) / 2)
            for corner, value in zip((x[-1], y[-1]), here, strict=True)
        )
        self._regions.data = {
            "x": [[*x, x[-1], 0], [*x, right, right], [x[-1], right, right, x[-1]]],
            "y": [[*y, top, top], [*y, y[-1], 0], [y[-1], y[-1], top, top]],
            "shade": [0.04, 0.34, 0.17],
        }
        self._names.data = {
            "x": [0.02 * right, 0.98 * right, 0.98 * right],
            "y": [0.88 * top, min(0.07 * top, y[-1] / 2), 0.93 * top],
            "align": ["left", "right", "right"],
            "text": ["low\ndensity", "high density", "maximal current"],
        }
        self._here.data = {"x": [here[0]], "y": [here[1]]}
        self._frame.fit((-0.015 * right, right, -0.025 * top, top))
        self._plot.xaxis.axis_label, self._plot.yaxis.axis_label = (
            f"{symbol(entrance)}, entering",
            f"{symbol(exit_)}, leaving",
        )
        limit = phase(model)
        facts = f"density {number(limit.density, 3)}, current {number(limit.current)}"
        self.screen.show("phases_note", html=f"<b>{limit.name.capitalize()}</b> as L → ∞: {facts}. Click to move.")

    def _show(self, steady: jobs.Steady) -> None:
        self._profile.show(steady.density)
        middle = number(steady.density[len(steady.density) // 2])
        facts = f"current <b>J = {number(steady.current)}</b>, mid-chain density <b>{middle}</b>"
        self.screen.show("long_profile_note", html=f"From the matrix Ansatz: {facts}.")

    def _fail(self, reason: str) -> None:
        self._profile.clear()
        self.screen.show("long_profile_note", html=long_chain_failure(reason, self.session.settings))
