"""The side panel for a spin chain: its sliders, and its fields drawn as arrows."""

from typing import ClassVar

import numpy as np

from dashboard.page.session import View
from dashboard.page.views.controls import SPIN_NUMBERS, number_row
from dashboard.page.views.lattice import LEFT, MIDDLE, RIGHT, WIDTH
from dashboard.position import requested_chain
from dashboard.text import number
from physics import XXZ
from physics.toolkit import Field, angles_of, conserves_spin

# Where x, y and z point on the screen, whose vertical axis runs down.
_AXES = np.array([[1, 0], [0.55, -0.5], [0, -1]])
_BARB = 7
_LONGEST = 46  # pixels that an arrow tends to as its field grows


def _arrow(x: float, field: Field, colour: str, dashes: str = "none") -> str:
    vector = np.real(field)
    strength = float(np.linalg.norm(vector))
    if not strength:
        return ""
    tip = vector / strength @ _AXES * _LONGEST * np.tanh(strength**0.5)
    back = -_BARB * tip / max(np.linalg.norm(tip), 1e-9)
    across = np.array([back[1], -back[0]]) / 2
    barbs = "".join(
        f"M{x + tip[0]:.1f} {MIDDLE + tip[1]:.1f}l{dx:.1f} {dy:.1f}" for dx, dy in (back + across, back - across)
    )
    look = f'fill="none" stroke="var(--{colour})" stroke-width="2.4" stroke-linecap="round"'
    shaft = f'<path d="M{x} {MIDDLE}l{tip[0]:.1f} {tip[1]:.1f}" stroke-dasharray="{dashes}" {look}/>'
    return f'{shaft}<path d="{barbs}" {look}/>'


def field_diagram(asked: XXZ, shown: XXZ) -> str:
    """Return the chain with an arrow for each field, as SVG. The right field that was asked for is dotted."""
    sites = np.linspace(LEFT, RIGHT, asked.L).round(1) if asked.L > 1 else np.array([WIDTH / 2])
    parts = [f'<path d="M{sites[0]} {MIDDLE}H{sites[-1]}" stroke="var(--rim)" stroke-width="2"/>']
    parts += [f'<circle cx="{x}" cy="{MIDDLE}" r="4.5" fill="var(--muted)"/>' for x in sites]
    for name, (dx, dy) in zip("xyz", 16 * _AXES, strict=True):
        parts.append(
            f'<path d="M{WIDTH / 2 - 8} 84l{dx} {dy}" stroke="var(--muted)"/><text x="{WIDTH / 2 - 8 + 1.6 * dx:.1f}" '
            f'y="{87 + 1.45 * dy:.1f}" text-anchor="middle" fill="var(--muted)" font-size="13">{name}</text>'
        )
    parts.append(_arrow(sites[0], asked.left, "ink"))
    if np.allclose(asked.right, shown.right):
        parts.append(_arrow(sites[-1], asked.right, "ink"))
    else:
        parts += [_arrow(sites[-1], asked.right, "muted", "0 4.5"), _arrow(sites[-1], shown.right, "accent")]
    label = f"A chain of {asked.L} spins with a field at each end"
    return f'<svg viewBox="0 -2 {WIDTH} 92" role="img" aria-label="{label}">{"".join(parts)}</svg>'


def _surface_note(chain: XXZ, snapped: bool) -> str:
    if conserves_spin(chain):
        return "No field lies across z, so S<sup>z</sup> is conserved."
    if not snapped:
        return "Off the surfaces: one sector, with L roots."
    strength, theta, phi = angles_of(chain.right)
    angles = f"θ = {number(round(theta, 1))}°, φ = {number(round(phi, 1))}°"
    return f'The right field snaps to<br><b class="snapped">h = {number(strength, 3)}, {angles}</b>'


class SpinControls(View):
    topics: ClassVar = {"position", "system", "snap", "n", "J", *SPIN_NUMBERS}

    def refresh(self) -> None:
        settings, chain, show = self.session.settings, self.session.position.model, self.screen.show
        if settings.system != "spins" or not isinstance(chain, XXZ):
            return
        for name in ("L", *SPIN_NUMBERS):
            show(name, **number_row(getattr(settings, name)))
        show("n", **number_row(min(settings.n, settings.L - 1), max=settings.L - 1, disabled=not settings.snap))
        show("J", value=settings.J)
        show("lattice", html=field_diagram(requested_chain(settings), chain))
        show("constraint", html=_surface_note(chain, settings.snap))
