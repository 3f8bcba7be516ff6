"""Long chains: one sector's roots and energies, and the gap."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from dashboard.common.position import AnyPosition
from dashboard.common.text import half_integer, number, unbroken
from dashboard.drawings.parts import DIGITS, LEAST_LOG_RANGE, Drawing, Layer, around, holding, line, padded, points
from dashboard.drawings.places import UNIT_CIRCLE
from dashboard.drawings.styles import MARKERS
from dashboard.drawings.titles import titled
from physics.long.gap import Gap
from physics.numerics.precision import Array

_OFF_THE_CIRCLE = 1e-3  # a root with |z| larger than 1 by so much is bound
_FRAMED = 2  # times the smallest bound root, beyond which a string is left out of the frame


def are_bound(roots: Array) -> Array:
    """Return which roots are no free waves."""
    return np.asarray(np.abs(roots) > 1 + _OFF_THE_CIRCLE)


def _sector_roots(roots: Array, sector: str, rank: int | None) -> Drawing:
    """Return the roots, given in a row for each state. A free wave is drawn both ways, as z and 1/z."""
    free = ~are_bound(roots)
    hover = [("Re z", f"@x{DIGITS}"), ("Im z", f"@y{DIGITS}")]
    waves = np.unique(roots[free].round(3))
    bound = np.unique(roots[~free & np.isfinite(roots)].round(9))
    chosen = roots[0, :0] if rank is None else roots[rank][np.isfinite(roots[rank])]
    marker = MARKERS[sector]
    bold = {"edge": "ink", "size": 14, "hover": hover}
    layers = [
        line("circle", UNIT_CIRCLE.real, UNIT_CIRCLE.imag, colour="muted", size=1.5, dash="dashed"),
        points("free", np.append(waves, waves.conj()), colour=sector, label="free waves", marker=marker, size=4),
        points("bound", bound, colour="accent", label="strings and wall states", marker="diamond", size=8, hover=hover),
        points("selected", chosen[~are_bound(chosen)], colour=sector, marker=marker, **bold),
        points("selected_bound", chosen[are_bound(chosen)], colour="accent", marker="diamond", **bold | {"size": 19}),
    ]
    framed = bound[np.abs(bound) < _FRAMED * np.abs(bound).min(initial=1e9)]
    box = padded(around(np.concatenate([framed, chosen, UNIT_CIRCLE]), 1), 0.05)
    numbers = {"state": np.repeat(np.arange(1, len(roots) + 1), roots.shape[1]), "z": roots.ravel()}
    return Drawing(layers, "Re z", "Im z", box, round=True, numbers=[numbers])


def _sector_energies(energies: Array, bound: Array, sector: str, rank: int | None) -> Drawing:
    """Return Re E against the state's number, with the states that have a bound root picked out."""
    places = np.arange(1, len(energies) + 1) + 1j * energies.real
    hover = [("state", "@x"), ("Re E", f"@y{DIGITS}")]
    size = 6 if len(energies) < 200 else 3
    layers = [
        points(
            "free", places[~bound], colour=sector, label="free waves", marker=MARKERS[sector], size=size, hover=hover
        ),
        points(
            "bound",
            places[bound],
            colour="accent",
            label="with a bound root",
            marker="diamond",
            size=size + 3,
            hover=hover,
        ),
        points("selected", places[:0] if rank is None else places[rank : rank + 1], colour=None, edge="ink", size=20),
    ]
    box = padded(holding(places.real, places.imag, 1), 0.04)
    numbers = {"state": np.arange(1, len(energies) + 1), "sector": sector, "energy": energies + 0j}
    return Drawing(layers, "state", "Re E", box, str(len(energies)), numbers=[numbers])


def sector_drawings(
    position: AnyPosition, sector: str, energies: Array, roots: Array, rank: int | None
) -> tuple[Drawing, Drawing]:
    """Return a sector's roots, which are given in a row for each state, and its energies."""
    named = partial(titled, model=position.model, constraint=position.constraint, remark=f"{sector} sector")
    is_bound = np.any(are_bound(roots), axis=1)
    return named(_sector_roots(roots, sector, rank)), named(_sector_energies(energies, is_bound, sector, rank))


def state_profile(profile: Array, sector: str) -> Drawing:
    """Return a state's Σ v·n along the chain."""
    sites = np.arange(1, len(profile) + 1)
    twisted = bool(np.abs(profile.imag).max() > 1e-9)
    layers = [
        line("real", sites, profile.real, colour=sector, label="real part" if twisted else "Σ v(C)·n(C)", size=2.5)
    ]
    if twisted:
        layers.append(line("imaginary", sites, profile.imag, colour="muted", label="imaginary part", dash="dashed"))
    low = min(profile.real.min(), profile.imag.min(), 0)
    box = (0.5, len(profile) + 0.5, low - 0.06, 1.06)
    numbers = {"site": sites, "profile": profile + 0j}
    return Drawing(layers, "site", "profile", box, str(len(profile)), numbers=[numbers])


def gap_roots(gap: Gap) -> Drawing:
    roots = gap.root_energies[np.isfinite(gap.root_energies)]
    hover = [("Re Λ", f"@x{DIGITS}"), ("Im Λ", f"@y{DIGITS}")]
    layer = points(
        "roots", roots, colour="coordinate", marker="triangle", size=7, label="the slowest mode", hover=hover
    )
    box = padded(around(roots, 0.01), 0.08)
    numbers = {"lambda": gap.root_energies + 0j}
    drawing = Drawing([layer], "Re Λ", "Im Λ", box, round=True, numbers=[numbers])
    return titled(drawing, gap.model, without=("s",), remark=unbroken(f"gap = {number(gap.rate)}"))


def gap_by_length(lengths: Sequence[int], gaps: Sequence[Gap], exponent: float | None) -> Drawing:
    """Return the gaps that are known so far. With an `exponent`, a line through the last falls as 1/L^exponent."""
    known = np.array(lengths[: len(gaps)])
    rates = np.array([gap.rate for gap in gaps])
    ends = np.array([lengths[0], lengths[-1]])
    hover = [("L", "@x"), ("gap", "@y{0.0000000000}")]
    layers = [
        line("curve", known, rates, colour="coordinate"),
        Layer(
            "rates", "points", known, rates, colour="coordinate", label="gap", size=11, marker="triangle", hover=hover
        ),
    ]
    low = rates.min()
    high = rates.max()
    if exponent is not None:
        guide = rates[-1] * (ends / known[-1]) ** -exponent
        label = f"slope {half_integer(-exponent)}"
        layers.insert(0, line("guide", ends, guide, colour="muted", size=1.5, dash="dashed", label=label))
        low = min(low, guide[1])
        high = max(high, min(guide[0], 3))
    top = 1.5 * high
    box = (ends[0] / 1.2, 1.2 * ends[1], min(max(low, 1e-16) / 1.5, top / LEAST_LOG_RANGE), top)
    ticks = {float(L): str(L) for L in lengths}
    numbers = {"L": known, "gap": rates}
    drawing = Drawing(layers, "L", "gap", box, x_ticks=ticks, logarithmic="xy", numbers=[numbers])
    return titled(drawing, gaps[0].model, without=("L", "s"))
