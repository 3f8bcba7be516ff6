"""The fluctuations of the current through a long chain. Curves are drawn as they come."""

from dataclasses import replace
from functools import partial
from typing import ClassVar

from dashboard.common.text import family_name, number
from dashboard.drawings.long import leading_curve, rate_function, variance_by_length
from dashboard.drawings.titles import titled
from dashboard.page import notices
from dashboard.page.markup import topic
from dashboard.page.session import Session
from dashboard.page.view import RATE_TRIGGERS, View
from dashboard.page.work import long_jobs, worker
from dashboard.page.work.long_jobs import LENGTHS, S_RANGE, Curve
from dashboard.page.work.worker import Request
from dashboard.plots.legend import key
from physics import Model


class FluctuationsView(View):
    triggers: ClassVar = {"counted_sites", "family", *RATE_TRIGGERS}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._energy = self.live("leading")
        self._rate = self.live("rate_function")
        self._variance = self.live("variance", logarithmic="xy")
        self._following = self.channel("Following E(s)")
        self._expanding = self.channel("Finding the variances")
        self._drawn: Model | None = None

    def _model(self) -> Model:
        return replace(self.session.process, L=self.session.settings.counted_sites)

    def up_to_date(self) -> bool:
        return self._drawn == self._model()

    def refresh(self) -> None:
        model = self._model()
        family = self.session.settings.family
        rates = replace(model, L=1)
        work = partial(long_jobs.curve, model, family)
        show = partial(self._show_curve, model, family)
        self._following.request(
            lambda: Request(("curve", model, family), worker.DETAILS, work, show, partial(self._fail, model))
        )
        lengths = partial(long_jobs.variances, rates)
        self._expanding.request(
            lambda: Request(("variances", rates), worker.DETAILS, lengths, self._show_variances, self._fail_variances)
        )

    def _show_curve(self, model: Model, family: str, curve: Curve) -> None:
        self._drawn = model
        energy = leading_curve(curve.points, curve.marks, family_name(family), S_RANGE)
        rate = rate_function(curve.points, curve.first_two)
        (mean, variance) = map(number, curve.first_two)
        self._energy.show(titled(energy, model, without=("s",)))
        self._rate.show(titled(rate, model, without=("s",)))
        legend = topic("family", f"{key(energy)}<br>")
        self.screen.show(
            "leading_note",
            html=f"{legend}On {model.L} sites, the slope at s = 0 is the mean current, <b>{mean}</b>.",
        )
        self.screen.show("rate_function_note", html=f"{key(rate)} Variance <b>{variance}</b>.")

    def _fail(self, model: Model, reason: str) -> None:
        if self._drawn != model:  # otherwise the part that was found stays
            self._energy.clear()
            self.empty(self._rate)
        self._drawn = model
        self.screen.show("leading_note", html=notices.failure(reason, self.session.settings))

    def _show_variances(self, variances: list[float]) -> None:
        self._variance.show(titled(variance_by_length(LENGTHS, variances), self.session.process, without=("L", "s")))
        self.screen.show(
            "variance_note", html=f"Per unit time: <b>{number(variances[-1])}</b> at L = {LENGTHS[len(variances) - 1]}."
        )

    def _fail_variances(self, reason: str) -> None:
        self.empty(self._variance, notices.failure(reason, self.session.settings))


def views(session: Session) -> list[View]:
    """Return this tab's views."""
    return [FluctuationsView(session)]
