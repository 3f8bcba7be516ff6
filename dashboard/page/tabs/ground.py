"""The ground state of a long spin chain."""

from dataclasses import replace
from functools import partial
from typing import ClassVar

import numpy as np

from dashboard.common.text import counted, energy, half_integer, number
from dashboard.drawings.ground import energy_by_length, ground_roots, spin_gap_by_length
from dashboard.drawings.titles import titled
from dashboard.page import notices
from dashboard.page.markup import move_button
from dashboard.page.session import Session
from dashboard.page.view import View
from dashboard.page.work import ground_jobs, worker
from dashboard.page.work.worker import Request
from dashboard.plots.legend import key
from dashboard.plots.live import LivePlot
from dashboard.settings.moves import requested_chain
from dashboard.settings.values import LIMITS, Settings
from physics import XXZ, GroundState
from physics.ground.finding import MAX_TILTED_SITES
from physics.models.branches import conserves_spin
from physics.numerics.processes import DIED
from physics.results.ground import longest_chain, roots_or_zeros
from physics.results.scaling import Scaling

_QUICK_SITES = 300  # with fields along z
_NEAR_ONE = 0.15  # a central charge that is further off is swamped by corrections
_USUAL_ANISOTROPY = 0.5


def _way_back(chain: XXZ, longest: int) -> str:
    """Return why a chain is out of reach, with a button that leads back, as HTML."""
    if longest >= LIMITS["ground_sites"][0]:
        shorter = move_button(f"Take {longest} spins", ground_sites=longest)
        return f"<span>With tilted fields, this Δ is within reach up to {longest} spins.</span> {shorter}"
    anisotropy = chain.J * _USUAL_ANISOTROPY
    sites = chain.L if conserves_spin(chain) else min(chain.L, MAX_TILTED_SITES)
    remedy = move_button(f"Set Δ = {number(anisotropy)}", anisotropy=anisotropy, ground_sites=sites)
    if conserves_spin(chain):
        return f"<span>Here the fields hold a domain wall in a ferromagnet, which is out of reach.</span> {remedy}"
    span = "0 to 1" if chain.J > 0 else "−1 to 0"
    return f"<span>With tilted fields, Δ from {span} is within reach, and a little beyond.</span> {remedy}"


def _along_z(settings: Settings) -> str:
    """Return a button that turns each field to the nearer end of the z axis."""
    tilts = {name: 0 if getattr(settings, name) <= 90 else 180 for name in ("left_theta", "right_theta")}
    return move_button("Turn them", **tilts)


def _gap_note(scaling: Scaling) -> str:
    if not scaling.closes:
        return "To the next S<sup>z</sup>. At this Δ the endless chain has a gap."
    if scaling.central_charge is None:
        return "To the next S<sup>z</sup>. Longer chains give the central charge."
    charge = f"{scaling.central_charge:.2f}".replace("-", "−")
    remark = ", and 1 only on far longer chains" if abs(scaling.central_charge - 1) > _NEAR_ONE else ""
    return f"To the next S<sup>z</sup>. E’s 1/L term gives <b>c ≈ {charge}</b>{remark}."


class GroundView(View):
    triggers: ClassVar = {"position", "ground_sites"}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._roots = self.live("ground_roots", steady=True)
        self._energies = self.live("ground_energies", logarithmic="x")
        self._gaps = self.live("ground_gaps", logarithmic="xy")
        self._solving = self.channel("Finding the ground state")
        self._scaling = self.channel("Solving shorter chains")

    def refresh(self) -> None:
        settings = self.session.settings
        chain = replace(requested_chain(settings), L=settings.ground_sites)
        longest = longest_chain(chain)
        if longest < chain.L:
            for channel in self.channels:
                channel.drop()
            for plot in (self._roots, self._energies, self._gaps):
                self.empty(plot, _way_back(chain, longest) if plot is self._roots else "")
            return
        lane = worker.QUICK if conserves_spin(chain) and chain.L <= _QUICK_SITES else worker.DETAILS
        work = partial(ground_jobs.ground, chain)
        request = Request(("ground", chain), lane, work, partial(self._show, chain), partial(self._fail_ground, chain))
        self._solving.request(lambda: request)
        if self._solving.job is not None:
            self._scaling.drop()

    def _ask_for_scaling(self, chain: XXZ, own: GroundState | None) -> None:
        """Ask for the shorter chains, once the longest is known."""
        work = partial(ground_jobs.by_length, chain, own)
        show = partial(self._show_scaling, chain)
        key = "scaling", chain, own is None
        self._scaling.request(lambda: Request(key, worker.DETAILS, work, show, self._fail_scaling))

    def _fail(self, plot: LivePlot, reason: str) -> None:
        self.empty(plot, notices.failure(reason, self.session.settings))

    def _fail_ground(self, chain: XXZ, reason: str) -> None:
        self._fail(self._roots, reason)
        if reason in (worker.CANCELLED, DIED):
            self._fail_scaling(reason)
        else:
            self._ask_for_scaling(chain, None)

    def _fail_scaling(self, reason: str) -> None:
        self._fail(self._energies, reason)
        self.empty(self._gaps)

    def _show(self, chain: XXZ, ground: GroundState) -> None:
        self._ask_for_scaling(chain, ground)
        kind, rapidities = roots_or_zeros(ground)
        drawing = ground_roots(chain, kind, rapidities)
        self._roots.show(titled(drawing, chain))
        facts = f"{chain.L:,} spins: <b>E = {energy(ground.energy, 10)}</b>"
        if ground.spin_z is not None:
            facts += f", S<sup>z</sup> = {half_integer(ground.spin_z)}"
        count = len(rapidities)
        if not count:
            about = "All spins point one way, so there is no root."
        elif kind == "root":
            about = f"{counted(count, 'root')}, each drawn at ±λ."
        else:
            about = f"In tilted fields, the {count} zeros of the transfer eigenvalue τ stand in for the roots."
        if far := np.count_nonzero(~np.isfinite(rapidities)):
            about += f" {far} at ∞."
        self.screen.show("ground_roots_note", html=f"{facts}. {about} {key(drawing)}")

    def _show_scaling(self, chain: XXZ, scaling: Scaling) -> None:
        energies = energy_by_length(scaling.energies, scaling.endless, chain.L)
        self._energies.show(titled(energies, chain, without=("L",)))
        self.screen.show("ground_energies_note", html=f"{key(energies)} <b>{number(scaling.endless, 7)}</b>")
        if not conserves_spin(chain):
            self.empty(self._gaps, f"This needs both fields along z. {_along_z(self.session.settings)}")
        elif not scaling.gaps:
            self.empty(self._gaps, "The gap is not worked out for these couplings.")
        else:
            gaps = spin_gap_by_length(scaling.gaps, chain.L, closes=scaling.closes)
            self._gaps.show(titled(gaps, chain, without=("L",)))
            self.screen.show("ground_gaps_note", html=f"{key(gaps)} {_gap_note(scaling)}")


def views(session: Session) -> list[View]:
    """Return this tab's views."""
    return [GroundView(session)]
