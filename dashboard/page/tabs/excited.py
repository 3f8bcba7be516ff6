"""The paper's excited states on a long chain: a sector with one or two roots."""

from functools import partial
from html import escape
from typing import ClassVar

import numpy as np

from dashboard.common.position import Position
from dashboard.common.text import energy, family_name, field_value
from dashboard.drawings.long import are_bound, sector_drawings, state_profile
from dashboard.drawings.observables import state_density
from dashboard.drawings.titles import of_state, titled
from dashboard.page import notices
from dashboard.page.markup import badge, click_hint, move_button, waiting, warning
from dashboard.page.session import Session
from dashboard.page.view import RATE_TRIGGERS, View
from dashboard.page.work import worker
from dashboard.page.work.long_jobs import (
    LEADING_SECTORS,
    SectorPicture,
    leading_density,
    on_its_surface,
    sector_picture,
    sector_profile,
)
from dashboard.page.work.worker import Request
from dashboard.plots.frame import clicked
from dashboard.plots.legend import key
from dashboard.plots.live import LivePlot
from dashboard.settings.moves import long_surface
from physics.numerics.precision import Array


class ExcitedView(View):
    triggers: ClassVar = {"family", "excited_sites", "excited_sector", "excited_roots", "excited_state", *RATE_TRIGGERS}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._roots = self.live("excited_z", steady=True)
        self._energies = self.live("excited_energies")
        self._profile = self.live("excited_profile", zoom="width")
        self._density = self.live("excited_density", zoom="width")
        self.on_click(self._roots.plot, self._select_by_root)
        self.on_click(self._energies.plot, self._select_by_energy)
        self.screen.on("step_excited", self._step)
        self._solving = self.channel("Solving one sector")
        self._summing = self.channel("Summing the amplitudes")
        self._weighing = self.channel("Pairing the two vectors")
        self._shown: SectorPicture | None = None

    def is_current(self, plot: str) -> bool:
        own = {self._profile.name: self._summing, self._density.name: self._weighing}.get(plot, self._solving)
        return self._solving.job is None and own.job is None

    def _rank(self, picture: SectorPicture) -> int:
        return min(self.session.settings.excited_state, len(picture.energies)) - 1

    def _step(self, by: str) -> None:
        if self._shown is not None:
            self.session.move(excited_state=(self._rank(self._shown) + int(by)) % len(self._shown.energies) + 1)

    def _select_by_root(self, place: complex) -> None:
        if self._shown is not None:
            roots = self._shown.roots
            both_ways = np.hstack([roots, np.where(are_bound(roots), roots, roots.conj())])
            if (index := clicked(self._roots.plot, place, both_ways.ravel())) is not None:
                self.session.move(excited_state=index // both_ways.shape[1] + 1)

    def _select_by_energy(self, place: complex) -> None:
        if self._shown is not None:
            places = range(1, len(self._shown.energies) + 1) + 1j * self._shown.energies.real
            if (rank := clicked(self._energies.plot, place, places)) is not None:
                self.session.move(excited_state=rank + 1)

    def refresh(self) -> None:
        settings = self.session.settings
        for name in ("excited_sector", "excited_roots"):
            self.screen.show(name, value=getattr(settings, name))
        arguments = (*long_surface(settings, self.session.process), settings.excited_sector)
        work = partial(sector_picture, *arguments)
        self._solving.request(Request(("sector", *arguments), worker.DETAILS, work, self._show, self._fail))

    def _fail(self, reason: str) -> None:
        settings, self._shown = self.session.settings, None
        for channel in (self._summing, self._weighing):
            channel.drop()
        for plot in (self._roots, self._energies, self._profile, self._density):
            self.empty(plot)
        failure = notices.failure(reason, settings, lambda model: on_its_surface(*long_surface(settings, model)))
        self.screen.show("excited_z_note", html=failure)

    def _show(self, picture: SectorPicture) -> None:
        self._shown = picture
        rank = self._rank(picture)
        sector = picture.sector
        position = Position(picture.model, picture.constraint)
        roots, energies = sector_drawings(position, sector, picture.energies, picture.roots, rank)
        self._roots.show(roots)
        self._energies.show(energies)
        surface = f"Family {escape(family_name(picture.constraint.family))}, n = {picture.constraint.n}"
        self.screen.show("excited_z_note", html=f"{key(roots)}<br>{surface}, so s = {field_value(picture.model.s)}.")
        count = (
            f"<b>{len(picture.energies):,} of {picture.size:,}</b> {badge(sector)} states. {click_hint('Click one.')}"
        )
        self.screen.show("excited_energies_note", html=warning(picture.shortfall) if picture.shortfall else count)
        work = partial(sector_profile, picture.pickled, rank)
        show = partial(self._show_profile, picture, rank)
        fail = partial(self._fail_plot, self._profile)
        self._summing.request(Request(("profile", picture.model, sector, rank), worker.DETAILS, work, show, fail))
        self._ask_for_density(picture)

    def _ask_for_density(self, picture: SectorPicture) -> None:
        leads = LEADING_SECTORS.get(picture.constraint.family)
        if picture.sector != leads:
            self._weighing.drop()
            reason = f"This needs the leading state, which is in the {leads} sector."
            remedy = move_button("Go there", excited_sector=leads)
            if leads is None:
                reason = "This needs a real s, and this family’s is complex."
                remedy = move_button(f"Take family {family_name('--')}", family="--", excited_sector="matrix")
            self.empty(self._density, f"{reason} {remedy}")
            return
        work = partial(leading_density, picture.pickled)
        show = partial(self._show_density, picture)
        fail = partial(self._fail_plot, self._density)
        self._weighing.request(
            Request(("density", picture.model, picture.constraint), worker.DETAILS, work, show, fail)
        )
        if self._weighing.job is not None and self._density.drawing is None:
            self.empty(self._density, waiting("Pairing the left and the right vector…"))

    def _show_density(self, picture: SectorPicture, densities: tuple[Array, Array]) -> None:
        favoured, steady = densities
        drawing = state_density(favoured, picture.sector, f"leading state, s = {field_value(picture.model.s)}", steady)
        self._density.show(titled(drawing, picture.model, picture.constraint))
        self.screen.show("excited_density_note", html=key(drawing))

    def _show_profile(self, picture: SectorPicture, rank: int, profile: Array) -> None:
        title = f"<b>State {rank + 1}, E = {energy(picture.energies[rank], 6)}</b>"
        drawing = state_profile(profile, picture.sector)
        self._profile.show(of_state(drawing, picture.model, picture.constraint, rank + 1, picture.energies[rank]))
        self.screen.show("excited_profile_note", html=f"{title} {key(drawing) if profile.any() else 'has no profile.'}")

    def _fail_plot(self, plot: LivePlot, reason: str) -> None:
        self.empty(plot, notices.failure(reason, self.session.settings))


def views(session: Session) -> list[View]:
    """Return this tab's views."""
    return [ExcitedView(session)]
