"""A small diagram of the chain and its six rates. An arrow is as thick as its rate is large."""

from dashboard.settings import Settings

WIDTH, LEFT, RIGHT, MIDDLE = 268, 40, 228, 44


def _arrow(start: float, end: float, above: bool, name: str, rate: float) -> str:
    side = -1 if above else 1
    y, middle, way = MIDDLE + 12 * side, (start + end) / 2, 1 if end > start else -1
    head = f"M{end - 7 * way} {y + side}L{end} {y}l{-way} {7 * side}"
    return (
        f'<g opacity="{1 if rate else 0.3}"><path d="M{start} {y}Q{middle} {y + 22 * side} {end} {y}{head}" '
        f'fill="none" stroke="var(--muted)" stroke-width="{0.8 + 1.6 * min(rate, 3) ** 0.5:.1f}" '
        'stroke-linecap="round" stroke-linejoin="round"/>'
        f'<text x="{middle}" y="{y + 22 * side + 4}" text-anchor="middle" fill="var(--ink)" '
        f'style="font: italic 17px var(--math-font)">{name}</text></g>'
    )


def lattice(settings: Settings) -> str:
    """Return the diagram as SVG."""
    L = settings.L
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
    first, last = min(sites[0], 128), max(sites[-1], 140)
    parts += [_arrow(13, first - 3, True, "α", settings.alpha), _arrow(first - 3, 13, False, "γ", settings.gamma)]
    parts += [_arrow(last + 3, 255, True, "β", settings.beta), _arrow(255, last + 3, False, "δ", settings.delta)]
    if L > 1:
        here, there = sites[(L - 1) // 2 : (L + 3) // 2]
        parts += [_arrow(here, there, True, "p = 1", 1), _arrow(there, here, False, "q", settings.q)]
    label = f"A chain of {L} sites between two reservoirs"
    return f'<svg viewBox="0 -2 {WIDTH} 92" role="img" aria-label="{label}">{"".join(parts)}</svg>'
