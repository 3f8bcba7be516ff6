"""The tab's three cards. The third shows the gap, the lowest levels or the spinons, and the first then one of those."""

from dataclasses import replace
from functools import partial
from typing import ClassVar

from dashboard.common.text import number
from dashboard.drawings import excitations
from dashboard.drawings.ground import energy_by_length, ground_roots, spin_gap_by_length
from dashboard.drawings.parts import Drawing
from dashboard.drawings.titles import titled
from dashboard.page import notices
from dashboard.page.session import Session
from dashboard.page.tabs.ground import notes
from dashboard.page.view import View
from dashboard.page.work import ground_jobs, worker
from dashboard.page.work.worker import Request
from dashboard.plots.legend import key
from dashboard.plots.live import LivePlot
from dashboard.settings.moves import requested_chain
from physics import XXZ, GroundState, LowestLevels
from physics.models.branches import conserves_spin
from physics.numerics.processes import DIED
from physics.results.ground import longest_chain, roots_or_zeros
from physics.results.scaling import Scaling
from physics.results.spinons import Spinons

_QUICK_SITES = 300  # with fields along z


class GroundView(View):
    triggers: ClassVar = {"position", "ground_sites", "ground_view", "spinon_pair"}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._roots = self.live("ground_roots", steady=True)
        self._energies = self.live("ground_energies", logarithmic="x")
        self._solving = self.channel("Finding the ground state")
        self._scaling = self.channel("Solving shorter chains")
        self._exciting = self.channel("Finding the excited states")
        self._view = session.settings.ground_view
        self._above = self._new_plot()
        self._obstacle = ""
        self._spinons: Spinons | None = None  # those that are drawn
        self.screen.on("step_pair", self._step)

    def _new_plot(self) -> LivePlot:
        """Return a plot for the third card. No plot can change between logarithmic and linear axes."""
        plot = self.live("ground_gaps", logarithmic="xy" if self._view == "gap" else "")
        self.on_click(plot.plot, self._select)
        return plot

    @property
    def _shows_a_pair(self) -> bool:
        return self._view == "spinons" and not self._obstacle

    @property
    def _shows_the_gap(self) -> bool:
        return self._view == "gap" and not self._obstacle

    def is_current(self, plot: str) -> bool:
        is_excited = (
            self._shows_a_pair if plot == self._roots.name else plot == self._above.name and self._view != "gap"
        )
        return all(
            channel.job is None for channel in ([self._exciting] if is_excited else [self._solving, self._scaling])
        )

    def refresh(self) -> None:
        settings = self.session.settings
        chain = replace(requested_chain(settings), L=settings.ground_sites)
        longest = longest_chain(chain)
        self._obstacle = notes.obstacle(chain, settings)
        if settings.ground_view != self._view:
            self._view = settings.ground_view
            self._above = self._new_plot()
            self.empty(self._above)
        self.screen.show("ground_view", value=self._view)
        self.screen.show("pair_buttons", hidden=not self._shows_a_pair)
        title = "Roots and holes" if self._shows_a_pair else "The ground state’s rapidities"
        self.screen.show("ground_roots_title", text=title)
        self._ask_for_excitations(chain)
        if longest < chain.L:
            self._solving.drop()
            self._scaling.drop()
            self.empty(self._roots, notes.way_back(chain, longest))
            self.empty(self._energies)
            if self._shows_the_gap:
                self.empty(self._above)
        else:
            self._ask_for_ground(chain)

    def _ask_for_ground(self, chain: XXZ) -> None:
        lane = worker.QUICK if conserves_spin(chain) and chain.L <= _QUICK_SITES else worker.DETAILS
        work = partial(ground_jobs.ground, chain)
        self._solving.request(
            Request(("ground", chain), lane, work, partial(self._show_ground, chain), partial(self._fail_ground, chain))
        )
        if self._solving.job is not None:
            self._scaling.drop()

    def _ask_for_scaling(self, chain: XXZ, own: GroundState | None) -> None:
        """Ask for the shorter chains, once the longest is known."""
        work = partial(ground_jobs.by_length, chain, own)
        show = partial(self._show_scaling, chain)
        key = "scaling", chain, own is None
        self._scaling.request(Request(key, worker.DETAILS, work, show, self._fail_scaling))

    def _ask_for_excitations(self, chain: XXZ) -> None:
        if not self._shows_a_pair:
            self._spinons = None
        if self._obstacle:
            self.empty(self._above, self._obstacle)
        if self._obstacle or self._view == "gap":
            self._exciting.drop()
        elif self._view == "levels":
            work = partial(ground_jobs.levels, chain)
            self._exciting.request(
                Request(("levels", chain), worker.DETAILS, work, self._show_levels, self._fail_above)
            )
        else:
            pairs = partial(ground_jobs.spinons, chain)
            self._exciting.request(
                Request(("spinons", chain), worker.DETAILS, pairs, self._show_spinons, self._fail_above)
            )

    def _fail(self, plot: LivePlot, reason: str) -> None:
        self.empty(plot, notices.failure(reason, self.session.settings))

    def _fail_ground(self, chain: XXZ, reason: str) -> None:
        if not self._shows_a_pair:
            self._fail(self._roots, reason)
        if reason in (worker.CANCELLED, DIED):
            self._fail_scaling(reason)
        else:
            self._ask_for_scaling(chain, None)

    def _fail_scaling(self, reason: str) -> None:
        self._fail(self._energies, reason)
        if self._shows_the_gap:
            self.empty(self._above)

    def _fail_above(self, reason: str) -> None:
        self._spinons = None
        self._fail(self._above, reason)
        if self._shows_a_pair:
            self.empty(self._roots)

    def _draw(self, plot: LivePlot, drawing: Drawing, before: str = "", after: str = "") -> None:
        """Show a drawing, with its legend between two texts."""
        plot.show(drawing)
        self.screen.show(f"{plot.name}_note", html=f"{before} {key(drawing)} {after}".strip())

    def _show_ground(self, chain: XXZ, ground: GroundState) -> None:
        self._ask_for_scaling(chain, ground)
        if not self._shows_a_pair:
            drawing = ground_roots(chain, *roots_or_zeros(ground))
            self._draw(self._roots, titled(drawing, chain), before=notes.ground_note(ground))

    def _show_scaling(self, chain: XXZ, scaling: Scaling) -> None:
        self._draw(self._energies, energy_by_length(chain, scaling), after=f"<b>{number(scaling.endless, 7)}</b>")
        if self._shows_the_gap and scaling.gaps:
            self._draw(self._above, spin_gap_by_length(chain, scaling), after=notes.gap_note(scaling))
        elif self._shows_the_gap:
            self.empty(self._above, "The gap is not worked out for these couplings.")

    def _show_levels(self, levels: LowestLevels) -> None:
        self._above.show(excitations.levels(levels))
        self.screen.show("ground_gaps_note", html=notes.levels_note(levels))

    def _selected(self, spinons: Spinons) -> int:
        return min(self.session.settings.spinon_pair, len(spinons.pairs)) - 1

    def _show_spinons(self, spinons: Spinons) -> None:
        self._spinons = spinons
        selected = self._selected(spinons)
        self._draw(self._above, excitations.spinons(spinons, selected), after=notes.spinons_note(spinons))
        self._draw(self._roots, excitations.spinon_roots(spinons, selected), before=notes.pair_note(spinons, selected))

    def _select(self, place: complex) -> None:
        if self._spinons is not None and (index := self._above.picked("pairs", place)) is not None:
            self.session.move(spinon_pair=index % len(self._spinons.pairs) + 1)

    def _step(self, by: str) -> None:
        if self._spinons is not None:
            self.session.move(spinon_pair=(self._selected(self._spinons) + int(by)) % len(self._spinons.pairs) + 1)
