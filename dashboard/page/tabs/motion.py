"""The particles in motion. assets/scripts/motion.js simulates them; here is what their averages should settle on."""

from dataclasses import asdict, replace
from functools import partial
from typing import ClassVar

import numpy as np

from dashboard.common.text import number
from dashboard.drawings.motion import settling_current, settling_profile
from dashboard.page.cards.controls import number_row
from dashboard.page.notices import long_chain_failure
from dashboard.page.session import Session
from dashboard.page.view import RATE_TOPICS, View
from dashboard.page.work import jobs, worker
from dashboard.page.work.worker import Request
from dashboard.plots.legend import key


class MotionView(View):
    topics: ClassVar = {"sites", "speed", *RATE_TOPICS}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._profile = self.live("settling_profile", zoom=None)
        self._current = self.live("settling_current", zoom=None, logarithmic="x")
        self._channel = self.channel("Multiplying the matrices")
        self._draw(None, "")

    def refresh(self) -> None:
        settings = self.session.settings
        model = replace(self.session.process, L=settings.sites)
        self.screen.show("sites", **number_row(settings.sites))
        self.screen.show("speed", value=settings.speed)
        self.screen.show("particles", process=asdict(model), pace=int(settings.speed))
        work = partial(jobs.steady, model, False)
        self._channel.request(lambda: Request(("steady", model, False), worker.QUICK, work, self._show, self._fail))

    def _draw(self, steady: jobs.Steady | None, failure: str) -> None:
        profile = settling_profile(steady.density if steady else np.empty(0), self.session.settings.sites)
        self._profile.show(profile)
        self._current.show(settling_current(steady.current if steady else None))
        for plot in (self._profile, self._current):
            plot.source("measured").syncable = False
        self.screen.show("settling_profile_note", html=failure or key(profile))
        self.screen.show("exact_current", text=number(steady.current) if steady else "none")

    def _show(self, steady: jobs.Steady) -> None:
        self._draw(steady, "")

    def _fail(self, reason: str) -> None:
        self._draw(None, long_chain_failure(reason, self.session.settings))


def views(session: Session) -> list[View]:
    """Return this tab's views."""
    return [MotionView(session)]
