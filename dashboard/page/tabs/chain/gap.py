"""The slowest mode of long chains: its Bethe roots, and the gap against the length."""

from dataclasses import replace
from functools import partial
from typing import ClassVar

import numpy as np

from dashboard.common.series import GAP_LENGTHS
from dashboard.common.text import half_integer, number
from dashboard.drawings.long import gap_by_length, gap_roots
from dashboard.page.notices import long_chain_failure
from dashboard.page.session import Session
from dashboard.page.view import RATE_TRIGGERS, View
from dashboard.page.work import worker
from dashboard.page.work.worker import Request
from physics import Model, gap, phase
from physics.long.gap import Gap
from physics.long.phases import gap_exponent


class GapView(View):
    """The lengths are solved one after another, and each is drawn as it comes."""

    triggers: ClassVar = RATE_TRIGGERS

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._roots = self.live("gap_roots")
        self._gaps = self.live("gap", logarithmic="xy")
        self._channel = self.channel("Following the roots up in L")
        self._drawn: Model | None = None

    def _rates(self) -> Model:
        return replace(self.session.process, L=1)

    def up_to_date(self) -> bool:
        return self._drawn == self._rates()

    def refresh(self) -> None:
        self._ask(self._rates(), [])

    def _ask(self, model: Model, found: list[Gap]) -> None:
        long = replace(model, L=GAP_LENGTHS[len(found)])
        show = partial(self._show, model, found)
        fail = partial(self._fail, model, found)
        self._channel.request(Request(("gap", long), worker.DETAILS, partial(gap, long), show, fail))

    def _fail(self, model: Model, found: list[Gap], reason: str) -> None:
        self._drawn = model
        if not found:
            self._roots.clear()
            self._gaps.clear()
            self.screen.show("gap_roots_note", html="")
        self.screen.show("gap_note", html=long_chain_failure(reason, self.session.settings))

    def _show(self, model: Model, found: list[Gap], last: Gap) -> None:
        self._drawn, found = model, [*found, last]
        L = last.model.L
        rates = np.array([each.rate for each in found])
        self._roots.show(gap_roots(last))
        power = gap_exponent(model)
        self._gaps.show(gap_by_length(GAP_LENGTHS, found, power))
        note = f"The <b>{L - 1} roots</b> of the first excited state at s = 0, for <b>L = {L}</b>."
        self.screen.show("gap_roots_note", html=note)
        slope = ""
        if len(found) > 1:
            exponent = np.log(rates[-1] / rates[-2]) / np.log(L / found[-2].model.L)
            slope = f", slope <b>{number(round(exponent, 2))}</b>"
        note = f"Gap <b>{number(last.rate)}</b> at L = {L}{slope}."
        if power is not None:
            note += f" Dashed: this phase’s L<sup>{half_integer(-power)}</sup>."
        elif phase(model).current:
            note += " In this phase it stays open."
        self.screen.show("gap_note", html=note)
        if len(found) < len(GAP_LENGTHS):
            self._ask(model, found)
