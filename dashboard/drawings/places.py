"""Where states and roots are drawn."""

from dataclasses import dataclass

import numpy as np

from dashboard.common.text import half_integer
from physics import XXZ, Model
from physics.models.rapidities import free_wave_rapidities, rapidities
from physics.numerics.precision import Array, tidy

UNIT_CIRCLE: Array = np.exp(2j * np.pi * np.linspace(0, 1, 121))
PLANES = {"z": "z", "energy": "Λ", "rapidity": "λ"}
COLUMN = 0.86  # the width of a level, as a share of the distance between columns
FARTHEST = 50  # a rapidity beyond this would squash all others, and a browser draws so long a dashed line as solid
_MOST_LINES = 100  # in one column. More would merge into a band.
_CROWDED_WIDTH = 0.14  # of a level in a crowded diagram, so that the outline behind it shows
_SMOOTHING = 0.02  # of the density of levels, as a share of the whole spectrum's width
_OUTLINE_POINTS = 60


@dataclass(frozen=True)
class Levels:
    """Each state's place, column + iE, the columns' names, and what they differ in."""

    places: Array
    names: list[str]
    label: str

    @property
    def crowded(self) -> bool:
        """Whether a column has too many levels to tell their lines apart."""
        columns = self.places.real[np.isfinite(self.places)]
        return bool(np.unique(columns, return_counts=True)[1].max(initial=0) > _MOST_LINES)

    @property
    def width(self) -> float:
        """That of a level's line."""
        return _CROWDED_WIDTH if self.crowded else COLUMN

    def outlines(self) -> Array:
        """Return a shape round each column that is as wide as its levels are dense. A nan parts two shapes."""
        known = self.places[np.isfinite(self.places)]
        blur = _SMOOTHING * np.ptp(known.imag)
        densities = {}
        for column in np.unique(known.real):
            energies = known.imag[known.real == column]
            heights = np.linspace(energies.min() - blur, energies.max() + blur, _OUTLINE_POINTS)
            densities[column] = heights, np.exp(-(((heights[:, None] - energies) / blur) ** 2) / 2).sum(axis=1)
        scale = COLUMN / 2 / max(density.max() for _, density in densities.values())
        shapes = []
        for column, (heights, density) in densities.items():
            axis = column + 1j * heights
            shapes += [axis + scale * density, (axis - scale * density)[::-1], [complex(np.nan, np.nan)]]
        return np.concatenate(shapes[:-1])


def level_diagram(L: int, energies: Array, sectors: Array, down_spins: Array | None) -> Levels:
    """Return a column for each Sᶻ where it is conserved, and else for each sector."""
    if down_spins is not None and (down_spins >= 0).all():
        names = [half_integer(up - L / 2) for up in range(L + 1)]
        return Levels(L - down_spins + 1j * energies.real, names, "Sᶻ")
    unique, columns = np.unique(sectors, return_inverse=True)
    return Levels(columns + 1j * energies.real, unique.tolist(), "sector")


def free_waves(model: Model | XXZ, plane: str) -> Array:
    """Return the curves on which a root with a real wave number lies. A nan ends each but the last."""
    if plane == "z":
        return UNIT_CIRCLE
    if plane == "rapidity" and isinstance(model, XXZ):
        heights, end = free_wave_rapidities(model)
        return np.ravel(1j * np.array(heights)[:, None] + [0, min(end, FARTHEST), np.nan])[:-1]
    return np.array(model.band_edges, dtype=complex)


def wall_places(model: Model | XXZ, plane: str, walls: Array) -> Array:
    """Return where boundary points, which are values of z, lie in a plane."""
    if plane == "z":
        return walls
    cosines = (walls + 1 / walls) / 2
    if not isinstance(model, XXZ):
        return np.asarray(2 * (model.p * model.q) ** 0.5 * cosines - model.p - model.q)
    energies = tidy(4 * model.J * (cosines - model.anisotropy))
    return energies if plane == "energy" else rapidities(model, energies, 0)


def bulk(values: Array) -> Array:
    """Return the roots that a frame should hold. A few far ones are left out, or they would squash the rest."""
    finite = values[np.isfinite(values)]
    near = np.ones(len(finite), dtype=bool)
    for distances in (np.abs(finite.real - np.median(finite.real)), np.abs(finite.imag)) if len(finite) else ():
        near &= distances <= 1.3 * np.quantile(distances, 0.9) + 0.6
    return np.asarray(finite[near])
