"""One state's vector, as bars over patterns of sites."""

import numpy as np

from dashboard.common.text import number
from dashboard.drawings.parts import Drawing, Layer, points, texts, tiles
from physics.numerics.precision import Array

EXCITATIONS = "·◆"  # how a site's 0 and 1 are written
FEW_BARS = 32  # so many fit across a phone
MOST_BARS = 64
LARGEST = 48  # how many are shown when there are more than MOST_BARS

# Each sign's marker, and its size as a share of a particle's.
_MARKS = {"○": ("circle", 1), "●": ("circle", 1), "↑": ("triangle", 1.1), "↓": ("inverted_triangle", 1.1)}
_MARKS |= {"·": ("circle", 0.3), "◆": ("diamond", 1.45)}


def largest(values: Array) -> Array:
    """Return the indices of the values to show, in their own order."""
    if len(values) <= MOST_BARS:
        return np.arange(len(values))
    return np.sort(np.argsort(-np.abs(values), kind="stable")[:LARGEST])


def is_complex(values: Array) -> bool:
    return bool(np.abs(values.imag).max() > 1e-9 * np.abs(values).max())


def _patterns(patterns: Array, rows: Array, pitch: float, signs: str) -> list[Layer]:
    """Return each pattern as a column of dots. Too many dots would merge into lines, so those are grey tiles."""
    count, L = patterns.shape
    labels = [(-0.5 - 0.008 * count, rows[k], str(k + 1)) for k in sorted({0, L - 1})]
    layers = [texts("sites", labels, colour="muted", size=12, align="right")]
    if count > MOST_BARS:
        columns, sites = np.nonzero(patterns)
        return [*layers, tiles("tiles", columns, rows[sites], 1, 0.7 * pitch, colour="muted")]
    for bit, sign in enumerate(signs):
        (columns, sites) = np.nonzero(patterns == bit)
        (marker, share) = _MARKS[sign]
        look = {"colour": "ink" if bit else None, "edge": "muted", "size": share * (6.5 if count > FEW_BARS else 8)}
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
    low = min(height(values).min(), 0)
    high = max(height(values).max(), 1e-300)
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
    letters = str.maketrans("○●↑↓·◆", "oxudox")
    sites = [pattern.translate(letters) for pattern in details["pattern"]]
    numbers = {"sites": sites, "amplitude": values + 0j, "exact": complex(np.nan) if exact is None else exact + 0j}
    y_label = f"|{label}|" if twisted else label
    return Drawing(layers, "", y_label, box, str(count), x_ticks={}, y_ticks=ticks, numbers=[numbers])
