"""The fluctuations of the current through a long chain. Curves are drawn as they come."""

import math
from dataclasses import replace
from functools import partial
from typing import ClassVar

from dashboard.common import series
from dashboard.common.series import VARIANCE_LENGTHS, Curve, SecondCurve
from dashboard.common.text import counted, number
from dashboard.drawings import fluctuations as drawings
from dashboard.drawings.parts import Drawing
from dashboard.page import notices
from dashboard.page.cards.controls import number_row
from dashboard.page.markup import topic
from dashboard.page.session import Session
from dashboard.page.view import RATE_TRIGGERS, View
from dashboard.page.work import long_jobs, worker
from dashboard.page.work.worker import Request
from dashboard.plots.legend import key
from physics import Leading, Model


def _model(session: Session) -> Model:
    return replace(session.process, L=session.settings.counted_sites)


class CurvesView(View):
    """E(s) with the next level and the slider's dot, and the rate function."""

    triggers: ClassVar = {"counted_sites", "counted_s", "family", *RATE_TRIGGERS}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._energy = self.live("leading")
        self._rate = self.live("rate_function")
        self._following = self.channel("Following E(s)")
        self._following_second = self.channel("Following the next level", urgent=False)
        self._drawn: Model | None = None
        self._curve: Drawing | None = None
        self._note = ""
        self._seconds: dict[Model, SecondCurve] = {}  # of one model at most

    def up_to_date(self) -> bool:
        return self._drawn == _model(self.session)

    def refresh(self) -> None:
        model = _model(self.session)
        family = self.session.settings.family
        work = partial(series.curve, model, family)
        show = partial(self._show_curve, model, family)
        self._following.request(
            Request(("curve", model, family), worker.DETAILS, work, show, partial(self._fail, model))
        )
        second = partial(series.second_curve, model)
        take = partial(self._take_second, model)
        self._following_second.request(
            Request(("second", model), worker.DETAILS, second, take, partial(self._fail_second, model))
        )
        self._show_energy()

    def _show_curve(self, model: Model, family: str, curve: Curve) -> None:
        self._drawn = model
        self._curve, rate = drawings.fluctuations(model, family, curve)
        (mean, variance) = map(number, curve.first_two)
        self._note = f"The slope at s = 0 is the mean current, <b>{mean}</b>."
        self._show_energy()
        self._rate.show(rate)
        self.screen.show("rate_function_note", html=f"{key(rate)} Variance <b>{variance}</b>.")

    def _show_energy(self) -> None:
        if self._curve is None or self._drawn is None:
            self.empty(self._energy, self._note)
            return
        second = self._seconds.get(self._drawn, SecondCurve({}))
        drawing = drawings.with_dot(drawings.with_second_level(self._curve, second), self.session.settings.counted_s)
        self._energy.show(drawing)
        *lines, marks, _ = drawing.layers
        legend = f"{key(replace(drawing, layers=lines))} {topic('family', key(replace(drawing, layers=[marks])))}"
        lost = second.reason and f" The next level: {notices.failure(second.reason, self.session.settings)}"
        self.screen.show("leading_note", html=f"{legend}<br>{self._note}{lost}")

    def _take_second(self, model: Model, second: SecondCurve) -> None:
        self._seconds = {model: second}
        self._show_energy()

    def _fail_second(self, model: Model, reason: str) -> None:
        self._take_second(model, replace(self._seconds.get(model, SecondCurve({})), reason=reason))

    def _fail(self, model: Model, reason: str) -> None:
        if self._drawn != model:  # otherwise the part that was found stays
            self._curve = None
            self.empty(self._rate)
        self._drawn = model
        self._note = notices.failure(reason, self.session.settings)
        self._show_energy()


class LeadingRootsView(View):
    """The leading state at the slider's s."""

    triggers: ClassVar = {"counted_sites", "counted_s", *RATE_TRIGGERS}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._roots = self.live("leading_roots", steady=True)
        self._channel = self.channel("Finding the leading state’s roots", show_outdated=True)
        self._drawn: Model | None = None

    def _model(self) -> Model:
        return replace(_model(self.session), s=self.session.settings.counted_s)

    def up_to_date(self) -> bool:
        return self._drawn == self._model()

    def refresh(self) -> None:
        self.screen.show("counted_s", **number_row(self.session.settings.counted_s))
        model = self._model()
        work = partial(long_jobs.leading_and_gap, model)
        self._channel.request(Request(("leading", model), worker.DETAILS, work, self._show, partial(self._fail, model)))

    def _show(self, result: tuple[Leading, float | None]) -> None:
        found, gap = result
        self._drawn = found.model
        self._roots.show(drawings.leading_roots(found))
        facts = f"At s = {number(found.model.s.real)}: <b>E = {number(found.energy)}</b>"
        if gap is not None:
            facts += ", gap unsolved" if math.isnan(gap) else f", <b>gap {number(gap)}</b>"
        at_rest = int((found.root_energies == 0).sum())
        about = (
            f"{counted(found.model.L, 'root')}, {at_rest} at 0." if at_rest else f"{counted(found.model.L, 'root')}."
        )
        self.screen.show("leading_roots_note", html=f"{facts}. {about}")

    def _fail(self, model: Model, reason: str) -> None:
        self._drawn = model
        self.empty(self._roots, notices.failure(reason, self.session.settings))


class VarianceView(View):
    triggers: ClassVar = RATE_TRIGGERS

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._variance = self.live("variance", logarithmic="xy")
        self._channel = self.channel("Finding the variances")
        self._drawn: Model | None = None

    def _rates(self) -> Model:
        return replace(self.session.process, L=1)

    def up_to_date(self) -> bool:
        return self._drawn == self._rates()

    def refresh(self) -> None:
        work = partial(series.variances, self._rates())
        self._channel.request(Request(("variances", self._rates()), worker.DETAILS, work, self._show, self._fail))

    def _show(self, variances: list[float]) -> None:
        self._drawn = self._rates()
        self._variance.show(drawings.variance_by_length(self.session.process, VARIANCE_LENGTHS, variances))
        self.screen.show(
            "variance_note",
            html=f"Per unit time: <b>{number(variances[-1])}</b> at L = {VARIANCE_LENGTHS[len(variances) - 1]}.",
        )

    def _fail(self, reason: str) -> None:
        self._drawn = self._rates()
        self.empty(self._variance, notices.failure(reason, self.session.settings))


def views(session: Session) -> list[View]:
    """Return this tab's views."""
    return [CurvesView(session), LeadingRootsView(session), VarianceView(session)]
