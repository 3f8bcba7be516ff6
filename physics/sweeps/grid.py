"""The values along a sweep's axes, and their short form in a file."""

from collections.abc import Mapping, Sequence

import numpy as np

MAX_POINTS = 100_000
WHOLE_AXES = ("L", "n")

_LONGEST_LIST = 200  # characters. It stands in every row of a file.


def require_small_grid(points: int) -> None:
    """Refuse a grid with too many points."""
    if points > MAX_POINTS:
        raise ValueError(f"vary asks for {points:,} points or more, and the limit is {MAX_POINTS:,}.")


def even_values(first: float, last: float, count: int) -> list[float]:
    """Return evenly spaced values, each as the short decimal that it stands for."""
    return [float(f"{value:.14g}") for value in np.linspace(first, last, count).round(15)]


def logarithmic_values(name: str, first: float, last: float, count: int) -> list[float]:
    """Return values that are spaced by a constant factor. Those of L and n are rounded, and come once each."""
    if not (first > 0 and last > 0):
        raise ValueError(f"A logarithmic axis of {name} must run between values > 0, got {first:g} and {last:g}.")
    values = [float(f"{value:.14g}") for value in np.geomspace(first, last, count)]
    return list(dict.fromkeys(float(round(value)) for value in values)) if name in WHOLE_AXES else values


def spacing_of(values: Sequence[float], within: float) -> str | None:
    """Return whether values are spaced "even" or "log", to within a share of the largest or of each."""
    first = values[0]
    last = values[-1]
    count = len(values)
    if np.allclose(values, np.linspace(first, last, count), rtol=0, atol=within * max(map(abs, values))):
        return "even"
    if min(values) > 0 and np.allclose(values, np.geomspace(first, last, count), rtol=within, atol=0):
        return "log"
    return None


def grid_text(axes: Mapping[str, Sequence[float]]) -> str | None:
    """Return the axes in short, or None if one is a long and uneven list. No comma parts numbers, which may hold one.

    >>> grid_text({"q": [0.1, 0.2, 0.3], "L": [2, 3, 5]})
    'q=0.1:0.3:3 L=2|3|5'
    """
    parts = []
    for name, values in axes.items():
        spacing = spacing_of(values, 1e-10)
        text = "|".join(map(repr, values))
        if spacing is not None:
            text = f"{values[0]!r}:{values[-1]!r}:{len(values)}" + (":log" if spacing == "log" else "")
        if len(text) > _LONGEST_LIST:
            return None
        parts.append(f"{name}={text}")
    return " ".join(parts)


def axes_in(text: str) -> list[list[float]]:
    """Return the values of each axis in a `grid_text`, or raise a ValueError."""
    axes = []
    for part in text.replace(",", ".").split():
        name, _, values = part.partition("=")
        if ":" not in values:
            axes.append([float(value) for value in values.split("|")])
            continue
        first, last, count, *is_log = values.split(":")
        require_small_grid(int(count))
        ends = float(first), float(last), int(count)
        axes.append(logarithmic_values(name, *ends) if is_log else even_values(*ends))
    return axes
