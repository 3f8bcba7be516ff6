"""What the eigenvalues mean: the density against time from many runs, exactly, and as a sum of the slowest modes."""

from dataclasses import asdict
from functools import partial
from html import escape
from typing import ClassVar

from dashboard.common.relaxing import MAX_RELAXED_SITES, Relaxation, relaxation, suffice
from dashboard.common.text import cause, number
from dashboard.drawings import motion
from dashboard.page import notices
from dashboard.page.cards.controls import number_row
from dashboard.page.markup import click_hint, move_button
from dashboard.page.session import Session
from dashboard.page.view import View
from dashboard.page.work import jobs, worker
from dashboard.page.work.worker import Request
from dashboard.plots.frame import clicked
from dashboard.plots.legend import key
from dashboard.settings.values import LIMITS, changed, initial_sites
from physics import Model
from physics.models.process import BOUNDARY_RATES


def _distance_note(result: Relaxation) -> str:
    gap = f"<b>{number(result.gap)}</b>"
    if result.shows_the_gap:
        return f"The late slope is the gap, {gap}."
    return f"The gap is {gap}, but from this start its mode hardly shows in the mean density, which settles faster."


class RelaxationView(View):
    triggers: ClassVar = {"position", "start", "modes"}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._density = self.live("relaxing")
        self._distance = self.live("distance", logarithmic="y")
        self._spectrum = self.live("mode_spectrum", steady=True)
        self.on_click(self._spectrum.plot, self._open_in_explore)
        self._channel = self.channel("Building the slowest modes")
        self._shown: Relaxation | None = None
        self.screen.on("toggle_site", self._toggle)

    def _toggle(self, site: str) -> None:
        """Add or remove a particle. The command names only the site, so that quick clicks all count."""
        sites = list(initial_sites(self.session.settings))
        if (k := int(site)) < len(sites):
            sites[k] = "1" if sites[k] == "0" else "0"
            self.session.move(start="".join(sites))

    def _open_in_explore(self, place: complex) -> None:
        if self._shown and (rank := clicked(self._spectrum.plot, place, self._shown.modes.spectrum)) is not None:
            model = self._shown.modes.model
            rates = {name: getattr(model, name) for name in BOUNDARY_RATES}
            at_zero = {"s": 0.0, "snap": True, "family": "--", "n": model.L - 1, "vary": "s", "hide": "none"}
            self.session.jump(
                changed(self.session.settings, **rates, **at_zero, tab="explore", vector="right", state=rank + 1)
            )

    def refresh(self) -> None:
        settings = self.session.settings
        self.screen.show("start", value=settings.start)
        sites = initial_sites(settings)
        for k in range(int(LIMITS["L"][1])):
            self.screen.show(f"start_{k}", hidden=k >= len(sites), pressed=sites[k : k + 1] == "1")
        most = min(2**settings.L, LIMITS["modes"][1])
        self.screen.show("modes", **number_row(min(settings.modes, most), max=most))
        self._channel.request(self._request)

    def _request(self) -> Request | None:
        settings, model = self.session.settings, self.session.process
        if model.L > MAX_RELAXED_SITES:
            shorter = move_button(f"Set L = {MAX_RELAXED_SITES}", L=MAX_RELAXED_SITES)
            self._clear(f"This tab goes up to L = {MAX_RELAXED_SITES}. {shorter}")
            return None
        count = min(settings.modes, 2**model.L)
        initial = initial_sites(settings)
        known = self._shown.modes if self._shown and suffice(self._shown.modes, model, count) else None
        work = partial(relaxation, model, initial, count, known)
        show = partial(self._show, model, initial)
        lane = worker.QUICK if known and model.L <= jobs.QUICK_SITES else worker.DETAILS
        return Request(("relaxation", model, initial, count), lane, work, show, self._fail)

    def _fail(self, reason: str) -> None:
        self._clear(notices.failure(reason, self.session.settings))

    def _clear(self, note: str) -> None:
        self._shown = None
        for plot in (self._density, self._distance, self._spectrum):
            self.empty(plot, note if plot is self._density else "")
        self.screen.show("relaxing", runs=None)

    def _show(self, model: Model, initial: str, result: Relaxation) -> None:
        self._shown = result
        density, distance, spectrum = motion.relaxation(model, initial, result).values()
        self._density.show(density)
        self._distance.show(distance)
        self._spectrum.show(spectrum)
        for plot in (self._density, self._distance):
            plot.source("measured").syncable = False
        runs = {
            "process": asdict(model),
            "initial": initial,
            "times": result.times[::2].tolist(),
            "final": None if result.flat else result.final,
        }
        self.screen.show("relaxing", runs=runs)
        self.screen.show("relaxing_note", html=f"{key(density)}<br>{escape(cause(result.reason))}")
        self.screen.show("distance_note", html=_distance_note(result))
        if result.flat:
            stays = f"From this start the mean density stays at <b>{number(round(result.final, 9))}</b>"
            self.empty(self._distance, f"{stays}, so there is no distance to draw. Try another start.")
        self.screen.show(
            "mode_spectrum_note", html=key(spectrum) + click_hint("<br>Click a mode to see it in Explore.")
        )


def views(session: Session) -> list[View]:
    """Return this tab's views."""
    return [RelaxationView(session)]
