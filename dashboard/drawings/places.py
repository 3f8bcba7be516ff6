"""Where states and roots are drawn."""

from dataclasses import dataclass

import numpy as np

from dashboard.common.text import half_integer
from physics import XXZ, Model
from physics.numerics.precision import Array

UNIT_CIRCLE: Array = np.exp(2j * np.pi * np.linspace(0, 1, 121))
PLANES = {"z": "z", "energy": "Λ", "rapidity": "λ"}
COLUMN = 0.86  # the width of a level, as a share of the distance between columns
_SLOTS = 9  # neighbouring levels have their markers at different places along the line


@dataclass(frozen=True)
class Levels:
    """Each state's column, the place x + iE of its marker, the columns' names, and what they differ in."""

    columns: Array
    places: Array
    names: list[str]
    label: str


def level_diagram(L: int, energies: Array, sectors: Array, down_spins: Array | None) -> Levels:
    """Return a column for each Sᶻ where it is conserved, and else for each sector. Energies come in rising order."""
    if down_spins is not None and (down_spins >= 0).all():
        columns = L - down_spins
        names = [half_integer(up - L / 2) for up in range(L + 1)]
        label = "Sᶻ"
    else:
        unique, columns = np.unique(sectors, return_inverse=True)
        names = unique.tolist()
        label = "sector"
    offsets = np.zeros(len(energies))
    for column in range(len(names)):
        own = np.flatnonzero(columns == column)
        slots = min(len(own), _SLOTS if len(names) < 4 else 3)
        offsets[own] = ((np.arange(len(own)) % max(slots, 1) + 0.5) / max(slots, 1) - 0.5) * COLUMN
    return Levels(columns, columns + offsets + 1j * energies.real, names, label)


def free_waves(model: Model | XXZ, plane: str) -> Array:
    """Return the curve on which a root with a real wave number lies. In λ it goes on without end."""
    if plane == "z":
        return UNIT_CIRCLE
    if plane == "rapidity":
        return np.array([0, 1e3], dtype=complex)
    edges = model.band_edges
    return np.array(edges, dtype=complex)


def bulk(values: Array) -> Array:
    """Return the roots that a frame should hold. A few far ones are left out, or they would squash the rest."""
    finite = values[np.isfinite(values)]
    near = np.ones(len(finite), dtype=bool)
    for distances in (np.abs(finite.real - np.median(finite.real)), np.abs(finite.imag)) if len(finite) else ():
        near &= distances <= 1.3 * np.quantile(distances, 0.9) + 0.6
    return np.asarray(finite[near])
