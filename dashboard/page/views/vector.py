"""The selected state's eigenvector, or the steady state with its density profile."""

from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

import numpy as np

from dashboard.page import jobs, worker
from dashboard.page.position import rates_model
from dashboard.page.session import Session, View
from dashboard.page.theme import COLOURS
from dashboard.page.views.amplitudes import MOST_BARS, Amplitudes, largest
from dashboard.page.views.profile import Profile
from dashboard.page.widgets import Choice, badge, button, note, plot_pane, warning
from dashboard.page.worker import Request
from dashboard.text import energy, number, small
from physics.exact import occupations
from physics.precision import Array
from physics.processes import Processes


def state_title(picture: jobs.Picture, rank: int) -> str:
    """Return a state's name, sector and energy, as HTML."""
    name = f"State {rank + 1} of {len(picture.energies)}"
    if rank == 0:
        name = "Steady state" if picture.position.model.s == 0 else "Leading state"
    shared = f", shared by {picture.multiplicities[rank]} states" if picture.multiplicities[rank] > 1 else ""
    return f"<b>{name}</b>, {badge(str(picture.sectors[rank]))}, <b>E = {energy(picture.energies[rank], 6)}</b>{shared}"


def step_buttons(session: Session, prefix: str = "") -> dict[str, Any]:
    """Return the slots of the buttons that select the previous and the next state."""

    def step(by: int) -> None:
        if session.picture is not None:
            state = (session.rank + by) % len(session.picture.energies) + 1
            vector = session.settings.vector.replace("steady", "right")
            session.apply(replace(session.settings, state=state, vector=vector), select=True)

    return {
        f"{prefix}previous": button(session, "‹ Prev", partial(step, -1)),
        f"{prefix}next": button(session, "Next ›", partial(step, 1)),
    }


def detail_lane(picture: jobs.Picture, rank: int) -> Processes:
    """Return the lane for work on one state's vector. Limits and degeneracies need thousands of bits."""
    model = picture.position.model
    return worker.QUICK if model.L <= 7 and model.q > 0 and picture.multiplicities[rank] == 1 else worker.DETAILS


class VectorView(View):
    tab = "explore"
    topics: ClassVar = {"picture", "state", "vector", "bars"}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._plot, self._profile = (
            Amplitudes(session.theme, "vector", "circle", "○●"),
            Profile(session.theme, "profile"),
        )
        self._note, self._channel = note("caption"), self.channel("Building the eigenvector")
        self._kind = Choice.buttons(session, "vector", {"Right": "right", "Left": "left", "Steady state": "steady"})
        self._bars = Choice.buttons(session, "bars", {"Largest": "largest", "All": "all"})
        self.slots = {
            "vector": plot_pane(self._plot.plot),
            "profile": plot_pane(self._profile.plot),
            "vector_note": self._note,
            "vector_kind": self._kind.widget,
            "bars": self._bars.widget,
            **step_buttons(session),
        }

    def refresh(self) -> None:
        self._kind.show()
        self._bars.show(visible=2**self.session.settings.L > MOST_BARS)
        self._channel.request(self._request)

    def _request(self) -> Request | None:
        picture, rank, kind = self.session.picture, self.session.rank, self.session.settings.vector
        if kind == "steady":
            model = rates_model(self.session.settings, self.session.position)
            lane = worker.QUICK if model.L <= jobs.QUICK_SITES else worker.DETAILS
            return Request(
                ("steady", model, True),
                lane,
                partial(jobs.steady, model, True),
                self._show_steady,
                partial(self._fail, "<b>Steady state</b>"),
            )
        if picture is None:
            return None
        title, lane = state_title(picture, rank), detail_lane(picture, rank)
        if lane is not worker.QUICK:
            self._plot.fade()
            self._note.object = f"{title}<br>Building its eigenvector…"
        work = partial(jobs.vector, picture.pickled, rank, kind == "left")
        return Request(
            (kind, picture.position, rank), lane, work, partial(self._show, picture, rank), partial(self._fail, title)
        )

    def _fail(self, title: str, reason: str) -> None:
        self._plot.clear()
        self._profile.clear()
        self._note.object = f"{title}<br>{warning(reason)}"

    def _draw(self, values: Array, exact: Array | None, colour: str, label: str) -> str:
        """Draw a vector, and return a remark on what is shown."""
        rows = largest(values) if self.session.settings.bars == "largest" else np.arange(len(values))
        patterns = occupations(len(values).bit_length() - 1)[rows]
        twisted = self._plot.show(patterns, values[rows], None if exact is None else exact[rows], colour, label)
        remark = " Arrows: phase." if twisted and len(rows) <= MOST_BARS else " Hover for the phase." * twisted
        if len(rows) > MOST_BARS:
            remark += " Scroll to zoom in."
        return remark + (f" The largest {len(rows)} of {len(values)}." if len(rows) < len(values) else "")

    def _show(self, picture: jobs.Picture, rank: int, vector: jobs.Vector) -> None:
        remark = self._draw(vector.amplitudes, vector.exact, COLOURS[picture.sectors[rank]], "amplitude")
        source = "Bars: numerical, since no Ansatz is known here"
        if vector.exact is not None:
            rings = "the nearest exact vector" if picture.multiplicities[rank] > 1 else "exact"
            source = f"Bars: the Ansatz. Rings: {rings}"
        self._note.object = (
            f"{state_title(picture, rank)}<br>{source}. Residual <b>{small(vector.residual)}</b>.{remark}"
        )

    def _show_steady(self, steady: jobs.Steady) -> None:
        assert steady.probabilities is not None
        remark = self._draw(steady.probabilities, steady.exact, COLOURS["matrix"], "probability")
        self._profile.show(steady.density)
        if self.session.position and self.session.position.model.s:
            remark += " Above: your s." if remark else " The plots above stay at your s."
        facts = f"current <b>J = {number(steady.current)}</b>, mean density <b>{number(steady.density.mean(), 3)}</b>"
        self._note.object = f"<b>Steady state at s = 0</b>: {facts}<br>Bars: matrix Ansatz. Rings: exact.{remark}"
