"""The particles in motion. assets/scripts/motion.js simulates them; here is what their averages should settle on."""

from dataclasses import asdict, replace
from functools import partial
from typing import ClassVar

import numpy as np

from dashboard.common.text import number
from dashboard.drawings.motion import settling_current, settling_profile, space_time
from dashboard.drawings.titles import titled
from dashboard.page.markup import move_button
from dashboard.page.notices import long_chain_failure
from dashboard.page.session import Session
from dashboard.page.view import RATE_TRIGGERS, View
from dashboard.page.work import jobs, worker
from dashboard.page.work.worker import Request
from dashboard.plots.legend import key
from physics import Model
from physics.numerics.processes import report
from physics.results.driven import Driven, driven_process

_STRONGEST_FIELD = 10  # the driven rates grow as e^(|s|/(L + 1)), and a browser must make every move
_QUICK_DRIVEN_SITES = 7
_LOG_DIGITS = 9


class MotionView(View):
    triggers: ClassVar = {"sites", "speed", "histories", *RATE_TRIGGERS}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._profile = self.live("settling_profile", zoom=None)
        self._current = self.live("settling_current", zoom=None, logarithmic="x")
        self._multiplying = self.channel("Multiplying the matrices")
        self._solving = self.channel("Building the left vector", show_outdated=True)  # so that it follows a drag
        self._steady: jobs.Steady | None = None
        self._driven: Driven | None = None
        self._failure = ""
        session.drawings["space_time"] = lambda: titled(space_time(), self._typical)
        session.drawings["driven_space_time"] = lambda: titled(space_time(), self._favoured)
        self._draw()

    @property
    def _typical(self) -> Model:
        return replace(self.session.process, L=self.session.settings.shown_sites)

    @property
    def _favoured(self) -> Model:
        """The model with the s whose histories are shown, if any are."""
        return self._driven.model if self._driven else self._typical

    def refresh(self) -> None:
        settings = self.session.settings
        model = self._typical
        self.screen.show("speed", value=settings.speed)
        self.screen.show("histories", value=settings.histories)
        self.screen.show("particles", process=asdict(model), pace=int(settings.speed))
        work = partial(jobs.steady, model, False)
        self._multiplying.request(Request(("steady", model, False), worker.QUICK, work, self._show, self._fail))
        self._ask_for_driven(replace(model, s=settings.s))

    def _ask_for_driven(self, model: Model) -> None:
        s = model.s.real
        if not self.session.settings.shows_driven:
            self._solving.drop()
            self._show_driven(None)
        elif abs(s) > _STRONGEST_FIELD:
            self._solving.drop()
            nearest = int(np.sign(s)) * _STRONGEST_FIELD
            remedy = move_button(f"Set s = {number(nearest)}", s=nearest)
            self._show_driven(None, f"These histories are shown for |s| ≤ {_STRONGEST_FIELD}. {remedy}")
        else:
            lane = worker.QUICK if model.L <= _QUICK_DRIVEN_SITES and model.has_finite_roots else worker.DETAILS
            work = partial(driven_process, model, report)
            self._solving.request(Request(("driven", model), lane, work, self._take_driven, self._fail_driven))

    def _draw(self) -> None:
        steady, driven = self._steady, self._driven
        # Where two histories run, each line has the colour of its own.
        colour = "coordinate" if self.session.settings.shows_driven else "matrix"
        nothing = np.empty(0)
        profile = settling_profile(
            steady.density if steady else nothing, self._typical.L, driven.density if driven else nothing, colour
        )
        current = settling_current(steady.current if steady else None, driven.current if driven else None, colour)
        self._profile.show(titled(profile, self._favoured))
        self._current.show(titled(current, self._favoured))
        for plot in (self._profile, self._current):
            for layer in ("measured", "driven"):
                plot.source(layer).syncable = False
        legend = "Lines are exact, and marks are measured." if driven else key(profile)
        self.screen.show("settling_profile_note", html=self._failure or legend)
        self.screen.show("typical_current", text=f": current {number(steady.current, 3)}" if steady else "")
        self.screen.show("exact_current", text=number(steady.current) if steady else "none")
        self.screen.show("exact_driven_current", text=number(driven.current) if driven else "none")

    def _show(self, steady: jobs.Steady) -> None:
        self._steady, self._failure = steady, ""
        self._draw()

    def _fail(self, reason: str) -> None:
        self._steady = None
        self._failure = long_chain_failure(reason, self.session.settings)
        self._draw()

    def _take_driven(self, driven: Driven) -> None:
        settings = self.session.settings
        if settings.shows_driven and abs(settings.s) <= _STRONGEST_FIELD and driven.model.L == settings.L:
            self._show_driven(driven)

    def _show_driven(self, driven: Driven | None, failure: str = "") -> None:
        self._driven = driven
        process, title = None, failure
        if driven is not None:
            process = asdict(driven.model) | {"logLeft": driven.log_left.round(_LOG_DIGITS).tolist()}
            title = f"Favoured by s = {number(driven.model.s)}: current {number(driven.current, 3)}"
        self.screen.show("driven_particles", driven=process)
        self.screen.show("driven_title", html=title)
        self._draw()

    def _fail_driven(self, reason: str) -> None:
        self._show_driven(None, long_chain_failure(reason, self.session.settings))


def views(session: Session) -> list[View]:
    """Return this tab's views."""
    return [MotionView(session)]
