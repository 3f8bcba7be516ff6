"""A spin chain's excitations: its lowest levels by Sᶻ, its states of two spinons, and one such state's rapidities."""

from dataclasses import replace

import numpy as np

from dashboard.common.text import counted, energy, half_integer, unbroken
from dashboard.drawings.ground import ground_roots
from dashboard.drawings.parts import DIGITS, Drawing, Layer, holding, including, line, padded, points
from dashboard.drawings.titles import titled
from physics import BetheState, LowestLevels
from physics.numerics.precision import Array
from physics.results.levels import has_long_levels
from physics.results.spinons import Spinons, continuum_bounds, speed_of

_CROWDED = 0.04  # of the plot's height. Levels that are nearer stand side by side.
_SIDE_STEP, _COLUMN_WIDTH = 0.16, 0.7
_MOMENTUM_TICKS = {0: "0", np.pi / 2: "π/2", np.pi: "π"}


def _side_by_side(columns: Array, heights: Array) -> Array:
    """Return the places across of some rising levels, so that none hides another."""
    across = columns.astype(float)
    for column in np.unique(columns):
        own = np.flatnonzero(columns == column)
        breaks = np.flatnonzero(np.diff(heights[own]) > _CROWDED * heights.max()) + 1
        for crowd in np.split(own, breaks):
            step = min(_SIDE_STEP, _COLUMN_WIDTH / len(crowd))
            across[crowd] += step * (np.arange(len(crowd)) - (len(crowd) - 1) / 2)
    return across


def levels(found: LowestLevels) -> Drawing:
    """Return the levels above the lowest, in a column for each Sᶻ. A critical chain's are in units of πv/L."""
    chain = found.model
    energies = np.array([level.energy for level in found])
    spins = [level.spin_z for level in found]
    heights, y_label = energies - energies[0], "E − E₀"
    if has_long_levels(chain):
        heights = heights / (np.pi * speed_of(chain) / chain.L)
        y_label = "E − E₀, in πv/L"
    columns = np.array([spin or 0 for spin in spins])
    marks = Layer(
        "levels_by_spin",
        "points",
        _side_by_side(columns, heights),
        heights,
        colour="coordinate",
        label="Bethe level",
        marker="triangle",
        size=11,
        details={"energy": energies},
        hover=[("E", f"@energy{DIGITS}"), (y_label, f"@y{DIGITS}")],
    )
    ticks = {} if spins[0] is None else {float(spin): half_integer(spin) for spin in np.unique(columns)}
    box = (columns.min() - 0.5, columns.max() + 0.5, *padded(holding([0], heights), 0.03)[2:])
    numbers = {"level": np.arange(1, len(found) + 1), "energy": energies, "spin_z": spins, "excitation": heights}
    drawing = Drawing([marks], "total spin along z" if ticks else "", y_label, box, x_ticks=ticks, numbers=[numbers])
    return titled(replace(drawing, file_name="levels"), chain)


def spinons(found: Spinons, selected: int | None = None) -> Drawing:
    """Return each pair's energy between the endless chain's bounds. The walls turn a spinon back, so it has two q."""
    first, second = np.array([pair.momenta for pair in found.pairs]).T
    energies = np.array([pair.state.energy for pair in found.pairs]) - found.ground_energy
    both_ways = np.stack([first + second, np.pi - np.abs(first - second)]) + 1j * energies
    holes = np.array([pair.holes for pair in found.pairs]).T
    q = np.linspace(0, np.pi, 101)
    lower, upper = continuum_bounds(found.model, q)
    outline = np.append(q + 1j * lower, (q + 1j * upper)[::-1])
    layers = [
        Layer("continuum", "patch", outline.real, outline.imag, colour="accent", alpha=0.12),
        line("bounds", [*q, np.nan, *q], [*lower, np.nan, *upper], colour="accent", label="endless chain"),
        points(
            "pairs",
            both_ways.ravel(),
            colour="coordinate",
            label="two spinons",
            marker="triangle",
            size=7,
            details={"first": np.tile(holes[0], 2), "second": np.tile(holes[1], 2)},
            hover=[("holes at j", "@first, @second"), ("E − E₀", f"@y{DIGITS}")],
        ),
        points(
            "selected", both_ways[:, [] if selected is None else [selected]].ravel(), colour=None, edge="ink", size=18
        ),
    ]
    numbers = {
        **{"hole1": holes[0], "hole2": holes[1], "momentum1": first, "momentum2": second},
        **{"energy": energies + found.ground_energy, "excitation": energies},
    }
    box = holding(q, [0, *upper, *energies])
    drawing = Drawing(layers, "momentum of the pair", "E − E₀", box, x_ticks=_MOMENTUM_TICKS, numbers=[numbers])
    remark = f"{counted(found.unsolved, 'pair')} unsolved" if found.unsolved else ""
    return titled(replace(drawing, file_name="spinons"), found.model, remark=remark)


def wave_roots(state: BetheState) -> Drawing:
    """Return the rapidities of a state of free waves."""
    drawing = ground_roots(state.model, "root", state.rapidities)
    numbers = {"quantum_number": list(state.quantum_numbers), **drawing.numbers[0]}
    return titled(replace(drawing, numbers=[numbers]), state.model, remark=unbroken(f"E = {energy(state.energy, 8)}"))


def spinon_roots(found: Spinons, selected: int) -> Drawing:
    """Return one pair's rapidities, with a ring at each hole."""
    pair = found.pairs[selected]
    drawing = wave_roots(pair.state)
    places = pair.hole_rapidities[np.isfinite(pair.hole_rapidities)]
    both_ways = np.unique(np.concatenate([places, -places, places.conj(), -places.conj()]))
    holes = points("holes", both_ways, colour=None, edge="accent", size=17, label="holes")
    numbers = {"quantum_number": list(pair.holes), "kind": "hole", "rapidity": pair.hole_rapidities}
    return replace(
        drawing,
        layers=[*drawing.layers, holes],
        box=including(drawing.box, holes),
        numbers=[*drawing.numbers, numbers],
        file_name="spinon_roots",
    )
