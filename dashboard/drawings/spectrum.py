"""The Bethe energies against the exact ones, and the Bethe roots."""

from dataclasses import replace

import numpy as np

from dashboard.common.text import number
from dashboard.drawings.parts import BY_SECTOR, DIGITS, Drawing, Layer, around, line, padded, points
from dashboard.drawings.picture import Picture
from dashboard.drawings.places import PLANES, bulk, free_waves, level_diagram, wall_places
from dashboard.drawings.styles import MARKERS
from dashboard.drawings.titles import titled
from physics import XXZ
from physics.numerics.precision import Array

_ENERGY_HOVER = [
    ("state", "@state, @sector"),
    ("Re E", "@real{0.0000000000}"),
    ("Im E", "@imaginary{0.0000000000}"),
    ("mismatch", "@mismatch"),
    ("root error", "@error"),
]
_ROOM_FOR_NAMES = 36  # letters, of all columns together. The half-integers of eleven spins would touch.
_PLACE_HOVER = [("Re", f"@x{DIGITS}"), ("Im", f"@y{DIGITS}")]


def _by_size(picture: Picture, hidden: str) -> list[str]:
    """Return the sectors to draw, the larger first so that it cannot bury the smaller."""
    return sorted(set(picture.counts) - {hidden, "unsolved"}, key=lambda sector: (-picture.counts[sector], sector))


def _bethe_layer(picture: Picture, places: Array, ranks: Array, size: float) -> Layer:
    energies, check = picture.energies[ranks], picture.check
    details = {
        "real": energies.real.copy(),
        "imaginary": energies.imag.copy(),
        "sector": picture.sectors[ranks].tolist(),
        "mismatch": np.abs(energies - check.partners[ranks]) if check else np.full(len(ranks), np.nan),
        "error": np.where(np.isfinite(picture.errors), picture.errors, np.nan)[ranks],
        "state": ranks.astype(np.int32) + 1,
    }
    return points("bethe", places[ranks], colour=BY_SECTOR, size=size, details=details, hover=_ENERGY_HOVER)


def _rings(picture: Picture, ranks: Array, size: float) -> tuple[Drawing, Array]:
    check = picture.check
    nothing = np.empty(0, dtype=complex)
    good = np.concatenate([check.partners[ranks][~check.poor[ranks]], check.unmatched]) if check else nothing
    poor = check.partners[ranks][check.poor[ranks]] if check else nothing
    layers = [
        points("exact", good, colour=None, edge="muted", size=size, label="exact"),
        points("poor", poor, colour=None, edge="muted", size=size, dash="dotted", label="exact, but poorly known"),
    ]
    everything = np.concatenate([picture.energies[np.isfinite(picture.energies)], good, poor])
    return Drawing(layers, "Re E", "Im E", padded(around(everything, 0.4), 0.04), "plane"), picture.energies


def _levels(picture: Picture, ranks: Array) -> tuple[Drawing, Array]:
    levels = level_diagram(picture.position.model.L, picture.energies, picture.sectors, picture.particles)
    known = ranks if picture.check else ranks[:0]
    exact = picture.check.partners[known].real if picture.check else np.empty(0)
    x = levels.places.real[known, None] + levels.width * np.array([-0.5, 0.5, np.nan])
    outlines = levels.outlines() if levels.crowded else np.empty(0, dtype=complex)
    layers = [
        Layer("density", "patch", outlines.real, outlines.imag, colour="muted", alpha=0.25),
        line("levels", x.ravel(), np.repeat(exact, 3), colour="muted", size=1, alpha=0.6, label="exact"),
    ]
    low = np.nanmin(levels.places.imag, initial=-0.2)
    high = np.nanmax(levels.places.imag, initial=0.2)
    box = (-0.5, len(levels.names) - 0.5, low - 0.05 * (high - low), high + 0.05 * (high - low))
    every = 1 if len("".join(levels.names)) <= _ROOM_FOR_NAMES else 2
    ticks = {float(column): name for column, name in list(enumerate(levels.names))[::every]}
    label = f"{levels.label} (shaded: density of levels)" if levels.crowded else levels.label
    drawing = Drawing(layers, label, "E", box, str(levels.names), x_ticks=ticks, grid=False, columns=levels.names)
    return drawing, levels.places


def energies(picture: Picture, rank: int | None = None, hidden: str = "none", scale: float = 1) -> Drawing:
    """Return the complex plane, or a level diagram if the energies are real. The state of this `rank` is ringed."""
    ranks = np.concatenate(
        [np.empty(0, dtype=int), *(np.flatnonzero(picture.sectors == name) for name in _by_size(picture, hidden))]
    )
    ring = scale * float(np.clip(24 - 1.7 * np.log2(len(picture.energies)), 5, 17))
    drawing, places = _levels(picture, ranks) if picture.real_levels else _rings(picture, ranks, ring)
    chosen = places[:0] if rank is None else places[rank : rank + 1]
    selected = points("selected", chosen, colour=None, edge="accent", size=27, label=f"state {(rank or 0) + 1}")
    layers = [*drawing.layers, _bethe_layer(picture, places, ranks, 0.56 * ring), selected]
    numbers = {
        "state": np.arange(1, len(picture.energies) + 1),
        "sector": picture.sectors,
        "energy": picture.energies + 0j,
        "exact": picture.check.partners + 0j if picture.check else complex(np.nan),
    }
    if isinstance(picture.position.model, XXZ) and picture.particles is not None:
        numbers["spin_z"] = np.where(picture.particles < 0, np.nan, picture.position.model.L / 2 - picture.particles)
    drawing = replace(drawing, layers=layers, numbers=[numbers])
    return titled(drawing, picture.position.model, picture.position.constraint)


def plane_for(picture: Picture, asked: str) -> str:
    """Return the plane in which roots can be drawn. At q = 0 every z is infinite."""
    return asked if picture.position.model.has_finite_roots else "energy"


def _cloud(name: str, picture: Picture, values: Array, sector: str | None, faint: bool) -> Layer:
    """Return one sector's roots. A dense cloud is fainter, so that the bold roots show on it."""
    own = (picture.sectors[picture.owners] == sector) & np.isfinite(values)
    return points(
        name,
        values[own],
        colour=sector,
        label=sector or "",
        marker=MARKERS[sector or "inhomogeneous"],
        size=round(float(np.clip(14 - 2.8 * np.log10(own.sum() + 1), 3.5, 10)), 1),
        alpha=(0.7 if own.sum() < 500 else 0.5) * (0.8 if faint else 1),
        details={"state": picture.owners[own].astype(np.int32) + 1},
        hover=[("root of state", "@state"), *_PLACE_HOVER],
    )


def _bonds(picture: Picture, plane: str, rank: int | None, places: Array) -> list[Layer]:
    """Return a line through each string of a state whose roots are at some places, and its binding walls."""
    groups = () if rank is None else picture.pattern(rank).groups
    chains = [[*places[list(group.roots)], np.nan] for group in groups if len(group.roots) > 1]
    joined = np.array([place for chain in chains for place in chain], dtype=complex)
    walls = np.array([group.wall for group in groups if group.wall is not None], dtype=complex)
    marks = wall_places(picture.position.model, plane, walls)
    return [
        line("strings", joined.real, joined.imag, size=1.2, label="string"),
        points("walls", marks, colour=None, edge="accent", marker="diamond", size=28, label="wall point"),
    ]


def roots(picture: Picture, plane: str, rank: int | None = None, hidden: str = "none") -> Drawing:
    """Return the roots of all states, with those of the state of this `rank` in bold."""
    model = picture.position.model
    sector = str(picture.sectors[rank or 0])
    values = {"z": picture.roots, "energy": picture.root_energies}.get(plane, picture.rapidities)
    guide = free_waves(model, plane)
    own = picture.owners == rank
    settled = [name for name in _by_size(picture, hidden) if name != "provisional"]
    below, above = [*settled, None, None][:2]
    details = {
        "z": [number(z, 9) for z in picture.roots[own]],
        "energy": [number(each, 9) for each in picture.root_energies[own]],
    }
    infinite = np.isinf(values[own]).sum()
    bold = {
        "label": f"state {(rank or 0) + 1}" + (f" (and {infinite} at ∞)" if infinite else ""),
        "hover": [*_PLACE_HOVER, ("z", "@z"), ("Λ", "@energy")],
    }
    layers = [
        line("guide", guide.real, guide.imag, colour="muted", size=1.5, dash="dashed", label="free waves"),
        _cloud("below", picture, values, below, rank is not None and below != sector),
        _cloud("above", picture, values, above, rank is not None and above != sector),
        *_bonds(picture, plane, rank, values[own]),
        points(
            "selected", values[own], colour=sector, edge="ink", marker=MARKERS[sector], size=14, details=details, **bold
        ),
    ]
    framed = np.append(
        bulk(values[picture.sectors[picture.owners] != hidden]), [0, 0.6j] if plane == "rapidity" else guide
    )
    letter = PLANES[plane]
    box = padded(around(framed, 1), 0.05)
    numbers = {
        "state": picture.owners + 1,
        "sector": picture.sectors[picture.owners],
        "z": picture.roots,
        "lambda": picture.root_energies,
    }
    if len(picture.rapidities):
        numbers["rapidity"] = picture.rapidities
    drawing = Drawing(layers, f"Re {letter}", f"Im {letter}", box, plane, round=plane != "rapidity", numbers=[numbers])
    return titled(drawing, model, picture.position.constraint)


def roots_by_sector(picture: Picture) -> Drawing:
    """Return all roots' energies in one layer, whose look stays right whichever sector is the larger."""
    drawing = roots(picture, "energy")
    finite = np.isfinite(picture.root_energies)
    owners = picture.owners[finite]
    details = {"sector": picture.sectors[owners].tolist(), "state": owners + 1}
    guide, below, *_ = drawing.layers
    cloud = points(
        "roots", picture.root_energies[finite], colour=BY_SECTOR, size=below.size, details=details, hover=below.hover
    )
    return replace(drawing, layers=[guide, cloud])
