"""The selected state's eigenvector, or the steady state with its density profile."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from typing import ClassVar

import numpy as np

from dashboard.common.text import number, small
from dashboard.common.wording import wording_of
from dashboard.drawings import observables, vectors
from dashboard.drawings.parts import Drawing
from dashboard.drawings.picture import Picture
from dashboard.drawings.titles import titled
from dashboard.drawings.vectors import FEW_BARS, MOST_BARS, is_complex, largest
from dashboard.page import notices
from dashboard.page.cards.selection import detail_lane, of_selected, state_title, step_state
from dashboard.page.markup import topic, waiting
from dashboard.page.session import Session
from dashboard.page.tabs.explore.spins import drawn_spins
from dashboard.page.view import View
from dashboard.page.work import jobs, worker
from dashboard.page.work.worker import Request
from dashboard.plots.live import LivePlot
from physics.long.steady import require_one_steady_state
from physics.models.configurations import occupations
from physics.numerics.precision import Array


class VectorView(View):
    triggers: ClassVar = {"position", "picture", "state", "vector", "bars", "spin_view"}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._plot = self.live("vector", zoom="width")
        self._beside: dict[str, LivePlot] = {}  # the profile and the magnetisation, which few visitors need
        self._channel = self.channel("Building the eigenvector", urgent=False)
        self._drawn: Hashable = None
        self.screen.on("step", partial(step_state, session))

    def _second(self, name: str) -> LivePlot:
        if name not in self._beside:
            self._beside[name] = self.live(name, zoom="width", with_scale=name == "magnetisation")
        return self._beside[name]

    def _clear(self) -> None:
        for plot in (self._plot, *self._beside.values()):
            plot.clear()
        self.screen.show("magnetisation_note", html="")
        self.screen.show("vector", data={"crowded": "false"})
        self._drawn = self._key()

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
        # A Hermitian chain's left vector is only the right one's conjugate. A link may still have asked for it.
        is_one_vector = self.session.position.model.has_real_levels and settings.vector == "right"
        self.screen.show("vector_kind", value=settings.vector, hidden=is_one_vector)
        self.screen.show("spin_view", value=settings.spin_view)
        self.screen.show("bars", value=settings.bars, hidden=2**settings.L <= MOST_BARS)
        self._channel.request(self._request)

    def _request(self) -> Request | None:
        pictures = self.session.pictures
        kind = self.session.settings.vector
        key = self._key()
        if kind == "steady":
            model = self.session.process
            lane = worker.QUICK if model.L <= jobs.QUICK_SITES else worker.DETAILS
            return Request(key, lane, partial(jobs.steady, model, True), self._show_steady, self._fail_steady)
        picture, rank = pictures.shown, pictures.rank
        if picture is None or not pictures.current:
            return None
        title = state_title(picture, rank)
        lane = detail_lane(picture, rank)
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
        self._clear()
        self._say(title, notices.failure(reason, self.session.settings))

    def _fail_steady(self, reason: str) -> None:
        self._clear()
        self._say("<b>Steady state</b>", notices.failure(reason, self.session.settings, require_one_steady_state))

    def _draw(
        self, values: Array, exact: Array | None, sector: str, label: str, named: Callable[[Drawing], Drawing]
    ) -> str:
        """Draw a vector, and return a remark on what is shown."""
        self._drawn = self._key()
        rows = largest(values) if self.session.settings.bars == "largest" else np.arange(len(values))
        patterns = occupations(len(values).bit_length() - 1)[rows]
        signs = wording_of(self.session.position.model).signs
        rings = None if exact is None else exact[rows]
        twisted = is_complex(values[rows])
        drawing = vectors.amplitudes(patterns, values[rows], rings, sector, label, signs)
        side = self.session.settings.vector
        numbers = [{**drawing.numbers[0], "side": side}]
        self._plot.show(named(replace(drawing, numbers=numbers, file_name=f"{side}_vector")))
        self.screen.show("vector", data={"crowded": str(len(rows) > FEW_BARS).lower()})
        remark = " Arrows: phase." if twisted and len(rows) <= MOST_BARS else " Hover for the phase." * twisted
        if len(rows) > MOST_BARS:
            remark += " Scroll to zoom in."
        return remark + (f" The largest {len(rows)} of {len(values)}." if len(rows) < len(values) else "")

    def _show(self, picture: Picture, rank: int, vector: jobs.Vector) -> None:
        named = partial(of_selected, picture=picture, rank=rank)
        label = "left amplitude" if self.session.settings.vector == "left" else "amplitude"
        remark = self._draw(vector.amplitudes, vector.exact, str(picture.sectors[rank]), label, named)
        if vector.spins is not None:
            drawing, note = drawn_spins(vector.spins, self.session.settings.spin_view)
            self._second("magnetisation").show(named(drawing))
            self.screen.show("magnetisation_note", html=note)
        rings = "the nearest exact vector" if picture.multiplicities[rank] > 1 else "exact"
        rings = "none, since the matrix alone gives no good vector" if vector.exact is None else rings
        jordan = ", with a <b>Jordan block</b>" * vector.defective
        residual = topic("checks", f" Residual <b>{small(vector.residual)}</b>.")
        facts = f"Bars: the Ansatz. Rings: {rings}.{residual}{remark}"
        self._say(state_title(picture, rank) + jordan, facts)

    def _show_steady(self, steady: jobs.Steady) -> None:
        assert steady.probabilities is not None
        named = partial(titled, model=self.session.process)
        remark = self._draw(steady.probabilities, steady.exact, "matrix", "probability", named)
        self._second("profile").show(named(observables.density_profile(steady.density)))
        if self.session.particles.model.s:
            remark += " Above: your s." if remark else " The plots above stay at your s."
        facts = f"current <b>{number(steady.current)}</b>, mean density <b>{number(steady.density.mean(), 3)}</b>"
        title = f"<b>Steady state{topic('s', ' at s = 0')}</b>: {facts}"
        self._say(title, f"Bars: the matrix Ansatz. Rings: exact.{remark}")
