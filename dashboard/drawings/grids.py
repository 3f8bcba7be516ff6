"""A sweep's values along an axis of its plot: their scale, their cells and their ticks."""

from collections.abc import Sequence

import numpy as np

from physics.numerics.precision import Array
from physics.sweeps.grid import WHOLE_AXES, spacing_of

_FEW_TICKS = 12


def is_logarithmic(values: Sequence[float]) -> bool:
    """Return whether values are spaced by a constant factor, over more than a decade."""
    if len(values) < 3 or min(values) <= 0 or max(values) < 10 * min(values):
        return False
    return bool(np.ptp(np.diff(np.log(values))) < 1e-3)


def nearest_value(values: Sequence[float], place: float) -> float:
    """Return the value of an axis that is drawn nearest to a place on it."""
    distances = np.log(np.divide(values, place)) if is_logarithmic(values) and place > 0 else np.subtract(values, place)
    return values[int(np.abs(distances).argmin())]


def cell_edges(values: Sequence[float]) -> Array:
    """Return the borders of the cells round rising values."""
    logarithmic = is_logarithmic(values)
    places = np.log(values) if logarithmic else np.array(values, dtype=float)
    outer = (
        [2 * places[0] - places[1], 2 * places[-1] - places[-2]] if len(places) > 1 else places[0] + np.array([-1, 1])
    )
    edges = np.convolve([outer[0], *places, outer[1]], [0.5, 0.5], "valid")
    return np.exp(edges) if logarithmic else edges


def _round_ticks(low: float, high: float) -> dict[float, str] | None:
    """Return ticks at 1, 2 and 5 for a logarithmic axis that is too short for its powers of ten to do."""
    if high > 300 * low:
        return None
    powers = range(int(np.floor(np.log10(low))), int(np.ceil(np.log10(high))))
    ticks = [float(f"{digit}e{power}") for power in powers for digit in (1, 2, 5)]
    return {tick: f"{tick:g}" for tick in ticks if low <= tick <= high}


def ticks_for(name: str, values: Sequence[float], ends: Sequence[float]) -> dict[float, str] | None:
    """Return the ticks of a swept parameter between an axis's ends, or None if the usual ones will do."""
    are_few = len(values) <= _FEW_TICKS and spacing_of(values, 1e-3) is not None
    if name in WHOLE_AXES and (are_few or np.ptp(values) <= _FEW_TICKS):
        return {float(value): f"{value:g}" for value in sorted(values)}
    return _round_ticks(*ends) if is_logarithmic(values) else None
