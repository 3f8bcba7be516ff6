"""The inside of one state's Ansatz: where its excitations are."""

import numpy as np

from dashboard.drawings.parts import DIGITS, Drawing, Layer, line, texts, tiles
from dashboard.drawings.vectors import EXCITATIONS, amplitudes, largest
from physics.ansatz.anatomy import Anatomy
from physics.numerics.precision import Array

# The columns of the Ansatz's parts: those that have left, the chain, and the bar of each row's share.
_WALL, _END, _BARS, _FULL = 21.0, 68.0, 72.0, 22.0


def excitation_patterns(weights: dict[tuple[int, ...], complex], L: int) -> tuple[Array, Array]:
    """Return the patterns of excited sites as rows of 0 and 1, from the left wall onward, and their ψ."""
    places = sorted(weights)
    patterns = np.array([[int(x in sites) for x in range(1, L + 1)] for sites in places])
    return patterns, np.array([weights[sites] for sites in places])


def ansatz_parts(L: int, anatomy: Anatomy, sector: str, chosen: int) -> Drawing:
    """Return a row for each number of excitations that have left, with where the others are and the row's share."""
    N = len(anatomy.shares) - 1
    sites = _WALL + (_END - _WALL) * (np.arange(L) + 0.5) / L
    rows = -np.arange(N + 1.0)
    full = min(34.0, 200 / (N + 1.5))
    spots = []
    numbers = []
    left = [(0, 0.8, "m"), (_BARS, 0.8, "share")]
    for m, (weights, share) in enumerate(zip(anatomy.weights, anatomy.shares, strict=True)):
        patterns, values = excitation_patterns(weights, L)
        present = np.abs(values) ** 2 @ patterns
        spots += [(x, -m, size) for x, size in zip(sites, full * np.sqrt(present / (present.max() or 1)), strict=True)]
        numbers.append({"gone": m, "share": share, "site": range(1, L + 1), "weight": present / (present.max() or 1)})
        spots += [(_WALL - 2.2 - min(2.2, 16 / (N + 1)) * k, -m, 0.6 * full) for k in range(m)]
        left += [
            (0, -m, str(m)),
            (_BARS + _FULL * share + 0.8, -m, f"{100 * share:.0f}%" if share >= 0.005 else "< 1%"),
        ]
    x, y, sizes = np.array(spots).T
    ends = [
        *([_WALL + 1j * row, _END + 1j * row, np.nan] for row in rows),
        *([at + 0.5j, at - (N + 0.5) * 1j, np.nan] for at in (_WALL, _END)),
    ]
    widths = _FULL * anatomy.shares
    layers = [
        tiles("band", np.array([50]), np.array([-chosen]), 102, 0.94, colour="accent", alpha=0.14),
        line("lines", np.ravel(ends).real, np.ravel(ends).imag, colour="muted", size=1.5),
        Layer("excitations", "points", x, y, colour=sector, marker="diamond", details={"size": sizes}),
        tiles("shares", _BARS + widths / 2, rows, widths, 0.55, colour=sector),
        texts("numbers", [(at, 0.8, str(k + 1)) for k, at in enumerate(sites)], size=14),
        texts("gone", [(_WALL - 1.5, 0.8, "gone")], size=14, align="right"),
        texts("labels", left, size=14, align="left"),
    ]
    return Drawing(layers, "", "", (-1, 101, -max(N, 1) - 0.55, 1.3), x_ticks={}, y_ticks={}, numbers=numbers)


def wave(weights: dict[tuple[int, ...], complex], L: int, sector: str) -> Drawing:
    """Return ψ over the patterns of excited sites, or its largest values if there are many."""
    patterns, values = excitation_patterns(weights, L)
    rows = largest(values)
    return amplitudes(patterns[rows], values[rows], None, sector, "ψ", EXCITATIONS)


def _chances(name: str, chances: Array, x_label: str, sector: str) -> Drawing:
    """Return a bar for each whole number from 1 on."""
    places = np.arange(1, len(chances) + 1)
    hover = [(name, "@x"), ("chance", f"@y{DIGITS}")]
    layer = Layer("bars", "bars", places, chances, colour=sector, edge=sector, hover=hover)
    tallest = chances.max() or 1
    box = (0.4, len(chances) + 0.6, 0, 1.08 * tallest)
    ticks = {float(place): str(place) for place in places}
    numbers = {name: places, "chance": chances}
    return Drawing([layer], x_label, "chance", box, str(len(chances)), x_ticks=ticks, numbers=[numbers])


def presence(weights: dict[tuple[int, ...], complex], L: int, sector: str) -> Drawing:
    """Return the chance, by |ψ|², of an excitation on each site."""
    patterns, values = excitation_patterns(weights, L)
    return _chances("site", np.average(patterns, axis=0, weights=np.abs(values) ** 2), "site", sector)


def spacing(weights: dict[tuple[int, ...], complex], L: int, sector: str) -> Drawing:
    """Return the chance, by |ψ|², of each distance from one excitation to the next. There must be two or more."""
    sums = np.zeros(L)
    for sites, value in weights.items():
        np.add.at(sums, np.diff(sites), abs(value) ** 2)
    return _chances("distance", sums[1:] / sums.sum(), "distance to the next", sector)
