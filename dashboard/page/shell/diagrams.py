"""Small diagrams of the chain: with its six rates, each arrow as thick as its rate is large, or with its two fields."""

import numpy as np

from dashboard.common.text import counted
from physics import XXZ, Model
from physics.models.chain import Field

WIDTH, LEFT, RIGHT, MIDDLE = 268, 40, 228, 44
_MOST_DRAWN, _OF_A_LONG_CHAIN = 12, 10  # sites


def _arrow(start: float, end: float, above: bool, name: str, rate: float) -> str:
    side = -1 if above else 1
    y = MIDDLE + 12 * side
    middle = (start + end) / 2
    way = 1 if end > start else -1
    head = f"M{end - 7 * way} {y + side}L{end} {y}l{-way} {7 * side}"
    return (
        f'<g opacity="{1 if rate else 0.3}"><path d="M{start} {y}Q{middle} {y + 22 * side} {end} {y}{head}" '
        f'fill="none" stroke="var(--muted)" stroke-width="{0.8 + 1.6 * min(rate, 3) ** 0.5:.1f}" '
        'stroke-linecap="round" stroke-linejoin="round"/>'
        f'<text x="{middle}" y="{y + 22 * side + 4}" text-anchor="middle" fill="var(--ink)" '
        f'style="font: italic 17px var(--math-font)">{name}</text></g>'
    )


def _left_out(x: float) -> str:
    """Return three dots, in the place of a site that stands for many."""
    dots = "".join(f'<circle cx="{x + step:.1f}" cy="{MIDDLE}" r="1.3" fill="var(--ink)"/>' for step in (-4.5, 0, 4.5))
    return f'<circle cx="{x:.1f}" cy="{MIDDLE}" r="9" fill="var(--card)"/>{dots}'


def lattice(rates: Model, length: int) -> str:
    """Return the diagram of so many sites as SVG."""
    L = length if length <= _MOST_DRAWN else _OF_A_LONG_CHAIN
    pitch = (RIGHT - LEFT) / L
    sites = [LEFT + pitch * (k + 0.5) for k in range(L)]
    parts = [
        f'<rect x="{x}" y="{MIDDLE - 9}" width="26" height="18" rx="5" fill="var(--rim)"/>' for x in (0, WIDTH - 26)
    ]
    parts.append(f'<path d="M26 {MIDDLE}H{WIDTH - 26}" stroke="var(--rim)" stroke-width="2"/>')
    for k, x in enumerate(sites):
        fill = "var(--ink)" if (k - (L - 1) // 2) % 3 == 0 else "var(--card)"
        parts.append(
            f'<circle cx="{x:.1f}" cy="{MIDDLE}" r="{min(7.5, pitch / 2 - 1.5):.1f}" '
            f'fill="{fill}" stroke="var(--ink)" stroke-width="1.4"/>'
        )
    if length > L:
        parts += [_left_out(sites[2]), _left_out(sites[-3])]
    first = min(sites[0], 128)
    last = max(sites[-1], 140)
    parts += [_arrow(13, first - 3, True, "α", rates.alpha), _arrow(first - 3, 13, False, "γ", rates.gamma)]
    parts += [_arrow(last + 3, 255, True, "β", rates.beta), _arrow(255, last + 3, False, "δ", rates.delta)]
    if L > 1:
        here, there = sites[(L - 1) // 2 : (L + 3) // 2]
        parts += [_arrow(here, there, True, "p = 1", 1), _arrow(there, here, False, "q", rates.q)]
    label = f"A chain of {counted(length, 'site')} between two reservoirs"
    return f'<svg viewBox="0 -2 {WIDTH} 92" role="img" aria-label="{label}">{"".join(parts)}</svg>'


# Where x, y and z point on the screen, whose vertical axis runs down. The view is from above, and from φ = −120°.
_AXES = np.array([[0.87, -0.25], [-0.5, -0.43], [0, -0.87]])
_BARB = 7
_LONGEST = 50  # pixels that an arrow tends to as its field grows


def _field_arrow(x: float, field: Field, colour: str, dashes: str = "none") -> str:
    vector = np.real(field)
    strength = float(np.linalg.norm(vector))
    if not strength:
        return ""
    scaled = vector / strength * _LONGEST * np.tanh(strength**0.5)
    tip = scaled @ _AXES
    foot = scaled[:2] @ _AXES[:2]  # below the tip, in the x-y plane. It shows a tilt that is towards the viewer too.
    shadow = ""
    if dashes == "none" and scaled[:2].any():
        corner = f"{x + foot[0]:.1f} {MIDDLE + foot[1]:.1f}"
        shadow = f'<path d="M{x} {MIDDLE}L{corner}V{MIDDLE + tip[1]:.1f}z" fill="var(--{colour})" opacity="0.22"/>'
    back = -_BARB * tip / max(np.linalg.norm(tip), 1e-9)
    across = np.array([back[1], -back[0]]) / 2
    barbs = "".join(
        f"M{x + tip[0]:.1f} {MIDDLE + tip[1]:.1f}l{dx:.1f} {dy:.1f}" for dx, dy in (back + across, back - across)
    )
    look = f'fill="none" stroke="var(--{colour})" stroke-width="2.4" stroke-linecap="round"'
    shaft = f'<path d="M{x} {MIDDLE}l{tip[0]:.1f} {tip[1]:.1f}" stroke-dasharray="{dashes}" {look}/>'
    return f'{shadow}{shaft}<path d="{barbs}" {look}/>'


def field_diagram(asked: XXZ, shown: XXZ, length: int) -> str:
    """Return the chain with an arrow for each field, as SVG. The right field that was asked for is dotted."""
    L = length if length <= _MOST_DRAWN else _OF_A_LONG_CHAIN - 1
    sites = np.linspace(LEFT, RIGHT, L).round(1) if L > 1 else np.array([WIDTH / 2])
    parts = [f'<path d="M{sites[0]} {MIDDLE}H{sites[-1]}" stroke="var(--rim)" stroke-width="2"/>']
    parts += [f'<circle cx="{x}" cy="{MIDDLE}" r="4.5" fill="var(--muted)"/>' for x in sites]
    if length > L:
        parts.append(_left_out(WIDTH / 2))
    for name, (dx, dy) in zip("xyz", 16 * _AXES, strict=True):
        parts.append(
            f'<path d="M{WIDTH / 2 - 8} 84l{dx} {dy}" stroke="var(--muted)"/><text x="{WIDTH / 2 - 8 + 1.6 * dx:.1f}" '
            f'y="{87 + 1.45 * dy:.1f}" text-anchor="middle" fill="var(--muted)" font-size="13">{name}</text>'
        )
    parts.append(_field_arrow(sites[0], asked.left, "ink"))
    if np.allclose(asked.right, shown.right):
        parts.append(_field_arrow(sites[-1], asked.right, "ink"))
    else:
        parts += [
            _field_arrow(sites[-1], asked.right, "muted", "0 4.5"),
            _field_arrow(sites[-1], shown.right, "accent"),
        ]
    label = f"A chain of {counted(length, 'spin')} with a field at each end"
    return f'<svg viewBox="0 -2 {WIDTH} 92" role="img" aria-label="{label}">{"".join(parts)}</svg>'
