"""The side panel for a spin chain."""

from typing import ClassVar

from dashboard.common.text import number
from dashboard.page.cards.controls import number_row, slider_row
from dashboard.page.shell.diagrams import field_diagram
from dashboard.page.view import View
from dashboard.settings.moves import requested_chain
from dashboard.settings.relevance import is_idle_angle
from dashboard.settings.tabs import LENGTHS
from dashboard.settings.values import SPIN_NUMBERS
from physics import XXZ, Constraint
from physics.models.branches import conserves_spin
from physics.models.chain import angles_of


def _surface_note(chain: XXZ, constraint: Constraint | None, snapped: bool) -> str:
    if conserves_spin(chain):
        return "No field lies across z, so S<sup>z</sup> is conserved."
    if constraint is None:
        return "Off the surfaces: one sector, with L roots."
    if not snapped:
        return f"These fields lie on the surface n = {constraint.n}."
    strength, theta, phi = angles_of(chain.right)
    angles = f"θ = {number(round(theta, 1))}°, φ = {number(round(phi, 1))}°"
    return f'The right field snaps to<br><b class="snapped">h = {number(strength, 3)}, {angles}</b>'


class SpinControls(View):
    triggers: ClassVar = {"position", "system", "snap", "n", "J", "tab", *LENGTHS, *SPIN_NUMBERS}

    def refresh(self) -> None:
        settings, chain, show = self.session.settings, self.session.position.model, self.screen.show
        if not settings.sets_fields or not isinstance(chain, XXZ):
            return
        for name in SPIN_NUMBERS:
            show(name, **slider_row(settings, name, hidden=is_idle_angle(settings, name)))
        show("n", **number_row(min(settings.n, settings.L - 1), max=settings.L - 1, hidden=not settings.snap))
        show("J", value=settings.J)
        show("lattice", html=field_diagram(requested_chain(settings), chain, settings.shown_sites))
        show("constraint", html=_surface_note(chain, self.session.position.constraint, settings.snap))
