"""One state: bars over patterns of sites, and the parts of its Ansatz."""

import numpy as np

from dashboard.common.text import number
from dashboard.drawings.parts import Drawing, Layer, line, points
from physics.ansatz.anatomy import Anatomy
from physics.numerics.precision import Array

EXCITATIONS = "·◆"  # how a site's 0 and 1 are written
MOST_BARS = 64
LARGEST = 48  # how many are shown when there are more than MOST_BARS

# Each sign's marker, and its size as a share of a particle's.
_MARKS = {"○": ("circle", 1), "●": ("circle", 1), "↑": ("triangle", 1.1), "↓": ("inverted_triangle", 1.1)}
_MARKS |= dict.fromkeys(EXCITATIONS, ("diamond", 1.45))
# The columns of the Ansatz's parts: those that have left, the chain, and the bar of each row's share.
_WALL, _END, _BARS, _FULL = 21.0, 68.0, 72.0, 22.0


def largest(values: Array) -> Array:
    """Return the indices of the values to show, in their own order."""
    if len(values) <= MOST_BARS:
        return np.arange(len(values))
    return np.sort(np.argsort(-np.abs(values), kind="stable")[:LARGEST])


def is_complex(values: Array) -> bool:
    return bool(np.abs(values.imag).max() > 1e-9 * np.abs(values).max())


def _texts(name: str, entries: list[tuple[float, float, str]], **look: object) -> Layer:
    x, y, texts = zip(*entries, strict=True)
    return Layer(name, "text", np.array(x), np.array(y), details={"text": list(texts)}, **look)  # type: ignore[arg-type]


def _tiles(name: str, x: Array, y: Array, width: Array | float, height: float, **look: object) -> Layer:
    details = {"width": np.full(len(x), width), "height": np.full(len(x), height)}
    return Layer(name, "tiles", x, y, details=details, **look)  # type: ignore[arg-type]


def _patterns(patterns: Array, rows: Array, pitch: float, signs: str) -> list[Layer]:
    """Return each pattern as a column of dots. Too many dots would merge into lines, so those are grey tiles."""
    count, L = patterns.shape
    labels = [(-0.5 - 0.008 * count, rows[k], str(k + 1)) for k in sorted({0, L - 1})]
    layers = [_texts("sites", labels, colour="muted", size=12, align="right")]
    if count > MOST_BARS:
        columns, sites = np.nonzero(patterns)
        return [*layers, _tiles("tiles", columns, rows[sites], 1, 0.7 * pitch, colour="muted")]
    for bit, sign in enumerate(signs):
        (columns, sites) = np.nonzero(patterns == bit)
        (marker, share) = _MARKS[sign]
        look = {"colour": "ink" if bit else None, "edge": "muted", "size": share * (6.5 if count > 32 else 8)}
        layers.append(points(f"dots_{bit}", columns + 1j * rows[sites], marker=marker, **look))
    return layers


def amplitudes(patterns: Array, values: Array, exact: Array | None, sector: str, label: str, signs: str) -> Drawing:
    """Return values over rows of 0 and 1, with rings at the exact ones.

    Real values are signed bars. Complex ones are bars of their modulus, under a needle that shows the phase.
    """
    (count, L) = patterns.shape
    twisted = is_complex(values)
    x = np.arange(count, dtype=float)
    height = np.abs if twisted else np.real
    low, high = min(height(values).min(), 0), max(height(values).max(), 1e-300)
    span, crowded = high - low, count > MOST_BARS
    details = {
        "pattern": ["".join(signs[bit] for bit in row) for row in patterns.tolist()],
        "number": [number(value, 8) for value in values],
    }
    hover = [("sites", "@pattern"), ("value", "@number")]
    rings = np.empty(0) if exact is None else height(exact)
    layers = [
        Layer(
            "bars", "bars", x, height(values), colour=sector, label="Ansatz", edge=sector, details=details, hover=hover
        ),
        Layer(
            "exact",
            "points",
            x[: len(rings)],
            rings,
            colour=None,
            label="exact",
            size=1.5 if crowded else 7,
            edge="ink",
        ),
    ]
    if needles := twisted and not crowded:
        above = np.full(count, high + 0.15 * span)
        layers.append(
            Layer("phases", "needles", x, above, colour="muted", size=11, details={"angle": np.angle(values)})
        )
    pitch = span * min(0.085, 0.75 / L)
    rows = low - 0.05 * span - pitch * (np.arange(L) + 0.5)
    step = float(f"{span / 2.6:.1g}")
    ticks = {k * step: number(k * step, 3) for k in range(int(np.ceil(low / step)), int(high / step) + 1)}
    box = (-0.5 - 0.055 * count, count - 0.3, rows[-1] - pitch * 0.8, high + span * (0.24 if needles else 0.06))
    layers += _patterns(patterns, rows, pitch, signs)
    return Drawing(layers, "", f"|{label}|" if twisted else label, box, str(count), x_ticks={}, y_ticks=ticks)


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
    left = [(_BARS, 0.8, "share of the eigenvector")]
    for m, (weights, share) in enumerate(zip(anatomy.weights, anatomy.shares, strict=True)):
        patterns, values = excitation_patterns(weights, L)
        presence = np.abs(values) ** 2 @ patterns
        spots += [
            (x, -m, size) for x, size in zip(sites, full * np.sqrt(presence / (presence.max() or 1)), strict=True)
        ]
        spots += [(_WALL - 2.2 - min(2.2, 16 / (N + 1)) * k, -m, 0.6 * full) for k in range(m)]
        left += [
            (0, -m, f"m = {m}"),
            (_BARS + _FULL * share + 0.8, -m, f"{100 * share:.0f}%" if share >= 0.005 else "< 1%"),
        ]
    x, y, sizes = np.array(spots).T
    ends = [
        *([_WALL + 1j * row, _END + 1j * row, np.nan] for row in rows),
        *([at + 0.5j, at - (N + 0.5) * 1j, np.nan] for at in (_WALL, _END)),
    ]
    widths = _FULL * anatomy.shares
    layers = [
        _tiles("band", np.array([50]), np.array([-chosen]), 102, 0.94, colour="accent", alpha=0.14),
        line("lines", np.ravel(ends).real, np.ravel(ends).imag, colour="muted", size=1.5),
        Layer("excitations", "points", x, y, colour=sector, marker="diamond", details={"size": sizes}),
        _tiles("shares", _BARS + widths / 2, rows, widths, 0.55, colour=sector),
        _texts("numbers", [(at, 0.8, str(k + 1)) for k, at in enumerate(sites)], size=14),
        _texts("gone", [(_WALL - 1.5, 0.8, "gone through the wall")], size=14, align="right"),
        _texts("labels", left, size=14, align="left"),
    ]
    return Drawing(layers, "", "", (-1, 101, -max(N, 2) - 0.55, 1.3), x_ticks={}, y_ticks={})
