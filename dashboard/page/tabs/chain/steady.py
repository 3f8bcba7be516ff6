"""Long chains in the steady state: the phase diagram, and the density profile or the correlations."""

from dataclasses import replace
from functools import partial
from html import escape
from typing import ClassVar

from dashboard.common.text import cause, counted, number
from dashboard.drawings.maps import phase_diagram
from dashboard.drawings.observables import correlation_map, density_profile
from dashboard.drawings.titles import titled
from dashboard.page.cards.correlations import correlations_note
from dashboard.page.markup import click_hint, move_button
from dashboard.page.notices import long_chain_failure
from dashboard.page.session import Session
from dashboard.page.view import RATE_TRIGGERS, View
from dashboard.page.work import jobs, worker
from dashboard.page.work.long_jobs import steady_correlations
from dashboard.page.work.worker import Request
from dashboard.settings.moves import moved
from dashboard.settings.values import on_the_sliders
from physics import Model, phase
from physics.long.phases import doors
from physics.long.steady import MAX_CORRELATED_SITES
from physics.numerics.precision import Array

# Up to these lengths the work takes no longer than a slider's step.
_QUICK_PROFILE_SITES = 150
_QUICK_CORRELATED_SITES = 50


class ChainView(View):
    triggers: ClassVar = {"chain", "chain_view", *RATE_TRIGGERS}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._phases = self.live("phases", zoom=None)
        self._profile = self.live("long_profile", zoom="width", with_scale=True)
        self.plots.remove("phases")  # it is never out of date
        self.on_click(self._phases.plot, self._tap)
        self._channel = self.channel("Multiplying the matrices")

    def _tap(self, place: complex) -> None:
        if self._phases.drawing is None:
            return
        (entrance, _), (exit_, _) = doors(self.session.process)
        rates = on_the_sliders({entrance: place.real, exit_: place.imag})
        settings = self.session.settings
        if settings.snap and settings.vary in rates:
            settings = moved(settings, vary="s")
        self.session.step(moved(settings, **rates))

    def refresh(self) -> None:
        self.screen.show("chain_view", value=self.session.settings.chain_view)
        model = self.session.process
        try:
            self._draw_phases(model)
        except ValueError as error:
            self.empty(self._phases, escape(cause(str(error))))
        long = replace(model, L=self.session.settings.chain)
        if self.session.settings.chain_view == "correlations":
            self._ask_for_correlations(long)
        else:
            lane = worker.QUICK if long.L <= _QUICK_PROFILE_SITES else worker.DETAILS
            work = partial(jobs.steady, long, False)
            self._channel.request(Request(("steady", long, False), lane, work, self._show, self._fail))

    def _ask_for_correlations(self, model: Model) -> None:
        if model.L > MAX_CORRELATED_SITES:
            self._channel.drop()
            shorter = move_button(f"Take {MAX_CORRELATED_SITES}", chain=MAX_CORRELATED_SITES)
            self.empty(self._profile, f"Correlations reach {MAX_CORRELATED_SITES} sites. {shorter}")
            return
        lane = worker.QUICK if model.L <= _QUICK_CORRELATED_SITES else worker.DETAILS
        work = partial(steady_correlations, model)
        show = partial(self._show_correlations, model)
        self._channel.request(Request(("correlations", model), lane, work, show, self._fail))

    def _show_correlations(self, model: Model, correlations: Array) -> None:
        drawing = correlation_map(correlations)
        self._profile.show(titled(drawing, model))
        self.screen.show("long_profile_note", html=correlations_note(correlations, drawing))

    def _draw_phases(self, model: Model) -> None:
        self._phases.show(phase_diagram(model))
        limit = phase(model)
        facts = f"density {number(limit.density, 3)}, current {number(limit.current)}"
        note = f"<b>{limit.name.capitalize()}</b> as L → ∞: {facts}. {click_hint('Click to move.')}"
        self.screen.show("phases_note", html=note)

    def _show(self, steady: jobs.Steady) -> None:
        self._profile.show(
            titled(density_profile(steady.density), replace(self.session.process, L=len(steady.density)))
        )
        middle = number(steady.density[len(steady.density) // 2])
        facts = f"current <b>{number(steady.current)}</b>, mid-chain density <b>{middle}</b>"
        self.screen.show("long_profile_note", html=f"On {counted(len(steady.density), 'site')}: {facts}.")

    def _fail(self, reason: str) -> None:
        self.empty(self._profile, long_chain_failure(reason, self.session.settings))
