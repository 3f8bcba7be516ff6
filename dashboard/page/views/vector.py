"""The selected state's eigenvector, or the steady state with its density profile."""

from collections.abc import Hashable
from functools import partial
from typing import ClassVar

import numpy as np

from dashboard.page import jobs, notices, worker
from dashboard.page.markup import waiting
from dashboard.page.session import Session, View
from dashboard.page.views.amplitudes import MOST_BARS, PARTICLES, SPINS, Amplitudes, largest
from dashboard.page.views.magnetisation import Magnetisation
from dashboard.page.views.profile import Profile
from dashboard.page.views.selection import detail_lane, state_title, step_state
from dashboard.page.worker import Request
from dashboard.text import number, small
from physics.toolkit import Array, occupations, require_one_steady_state


class VectorView(View):
    tab = "explore"
    topics: ClassVar = {"position", "picture", "state", "vector", "bars"}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._plot = Amplitudes(session.theme, "vector")
        self._profile: Profile | None = None
        self._spins: Magnetisation | None = None
        self._channel = self.channel("Building the eigenvector")
        self._drawn: Hashable = None
        self.place("vector", self._plot.plot)
        self.screen.on("step", partial(step_state, session))

    def _key(self) -> Hashable:
        """Return what the plot should show. The steady state needs no surface and no spectrum."""
        kind, position = self.session.settings.vector, self.session.position
        return (
            ("steady", self.session.process, True) if kind == "steady" else (kind, position, self.session.pictures.rank)
        )

    def up_to_date(self) -> bool:
        return self._drawn == self._key()

    def refresh(self) -> None:
        settings = self.session.settings
        self.screen.show("vector_kind", value=settings.vector)
        self.screen.show("bars", value=settings.bars, hidden=2**settings.L <= MOST_BARS)
        if settings.vector == "steady" and self._profile is None:
            self._profile = Profile(self.session.theme, "profile")
            self.place("profile", self._profile.plot)
        if self.session.spins and self._spins is None:
            self._spins = Magnetisation(self.session.theme)
            self.place("magnetisation", self._spins.plot)
        self._channel.request(self._request)

    def _request(self) -> Request | None:
        pictures, kind, key = self.session.pictures, self.session.settings.vector, self._key()
        if kind == "steady":
            model = self.session.process
            lane = worker.QUICK if model.L <= jobs.QUICK_SITES else worker.DETAILS
            return Request(key, lane, partial(jobs.steady, model, True), self._show_steady, self._fail_steady)
        picture, rank = pictures.shown, pictures.rank
        if picture is None or not pictures.current:
            return None
        title, lane = state_title(picture, rank), detail_lane(picture, rank)
        if picture.provisional:
            self._say(title, waiting("Its eigenvector follows once every state has settled."))
            return None
        if lane is not worker.QUICK and not self.up_to_date():
            self._say(title, waiting("Building its eigenvector…"))
        work = partial(jobs.vector, picture.pickled, rank, kind == "left")
        return Request(key, lane, work, partial(self._show, picture, rank), partial(self._fail, title))

    def _say(self, title: str, text: str) -> None:
        self.screen.show("vector_note", html=f"{title}<br>{text}")

    def _fail(self, title: str, reason: str) -> None:
        self._plot.clear()
        if self._spins is not None:
            self._spins.show(None)
        self._drawn = self._key()
        self._say(title, notices.failure(reason, self.session.settings))

    def _fail_steady(self, reason: str) -> None:
        assert self._profile is not None
        self._plot.clear()
        self._profile.clear()
        self._drawn = self._key()
        self._say("<b>Steady state</b>", notices.failure(reason, self.session.settings, require_one_steady_state))

    def _draw(self, values: Array, exact: Array | None, sector: str, label: str) -> str:
        """Draw a vector, and return a remark on what is shown."""
        self._drawn = self._key()
        rows = largest(values) if self.session.settings.bars == "largest" else np.arange(len(values))
        patterns = occupations(len(values).bit_length() - 1)[rows]
        signs = SPINS if self.session.spins else PARTICLES
        twisted = self._plot.show(patterns, values[rows], None if exact is None else exact[rows], sector, label, signs)
        remark = " Arrows: phase." if twisted and len(rows) <= MOST_BARS else " Hover for the phase." * twisted
        if len(rows) > MOST_BARS:
            remark += " Scroll to zoom in."
        return remark + (f" The largest {len(rows)} of {len(values)}." if len(rows) < len(values) else "")

    def _show(self, picture: jobs.Picture, rank: int, vector: jobs.Vector) -> None:
        remark = self._draw(vector.amplitudes, vector.exact, str(picture.sectors[rank]), "amplitude")
        if self._spins is not None:
            self._spins.show(vector.magnetisation)
        rings = "the nearest exact vector" if picture.multiplicities[rank] > 1 else "exact"
        rings = "none, since the matrix alone gives no good vector" if vector.exact is None else rings
        jordan = ", with a <b>Jordan block</b>" * vector.defective
        facts = f"Bars: the Ansatz. Rings: {rings}. Residual <b>{small(vector.residual)}</b>.{remark}"
        self._say(state_title(picture, rank) + jordan, facts)

    def _show_steady(self, steady: jobs.Steady) -> None:
        assert steady.probabilities is not None and self._profile is not None
        remark = self._draw(steady.probabilities, steady.exact, "matrix", "probability")
        self._profile.show(steady.density)
        if self.session.particles.model.s:
            remark += " Above: your s." if remark else " The plots above stay at your s."
        facts = f"current <b>J = {number(steady.current)}</b>, mean density <b>{number(steady.density.mean(), 3)}</b>"
        self._say(f"<b>Steady state at s = 0</b>: {facts}", f"Bars: matrix Ansatz. Rings: exact.{remark}")
