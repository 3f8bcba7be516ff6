"""A long spin chain's ground state: its roots or zeros, and how its energy and its gap go with the length."""

from collections.abc import Mapping

import numpy as np

from dashboard.drawings.parts import DIGITS, LEAST_LOG_RANGE, Drawing, Layer, holding, line, padded, points
from dashboard.drawings.places import FARTHEST
from dashboard.drawings.titles import titled
from physics import XXZ
from physics.models.rapidities import free_wave_rapidities
from physics.numerics.precision import Array
from physics.results.scaling import Scaling

_ON_AN_AXIS = 1e-6
_ENDLESS = 1e4  # sites: a level is drawn so far, and the frame cuts it off
_DIGITS_KEPT = 9
_FEW_ROOTS = 60


def ground_roots(chain: XXZ, kind: str, rapidities: Array) -> Drawing:
    """Return each "root" or "zero" at both λ and -λ, and mirrored in the real axis.

    Those that have left the others' line are picked out.
    """
    near = rapidities[np.abs(rapidities) < FARTHEST]
    both_ways = np.unique(np.concatenate([near, -near, near.conj(), -near.conj()]).round(_DIGITS_KEPT))
    heights, _ = free_wave_rapidities(chain)
    is_free = (np.abs(np.abs(both_ways.imag)[:, None] - heights) < _ON_AN_AXIS).any(axis=1)
    if kind == "root":
        apart = ~is_free
        labels = "free waves", "bound to a wall"
        lines = np.unique([*heights, *np.negative(heights)])
    else:
        apart = is_free | (np.abs(both_ways.real) < _ON_AN_AXIS)
        labels = "zeros of τ", "zeros on an axis"
        lines = np.empty(0)
    across = np.tile([-FARTHEST, FARTHEST, np.nan], len(lines))
    guide = line("guide", across, np.repeat(lines, 3), colour="muted", size=1, dash="dashed")
    colour, marker = ("coordinate", "triangle") if kind == "root" else ("inhomogeneous", "circle")
    size = 8 if len(near) <= _FEW_ROOTS else 5
    hover = [("Re λ", f"@x{DIGITS}"), ("Im λ", f"@y{DIGITS}")]
    layers = [
        guide,
        points("line", both_ways[~apart], colour=colour, marker=marker, size=size, label=labels[0], hover=hover),
        points("apart", both_ways[apart], colour="accent", marker="diamond", size=13, label=labels[1], hover=hover),
    ]
    width = np.abs(both_ways.real).max(initial=0.5)
    height = np.abs(both_ways.imag).max(initial=0.5)
    box = padded((-width, width, -height, height), 0.06)
    return Drawing(layers, "Re λ", "Im λ", box, kind, numbers=[{"kind": kind, "rapidity": rapidities + 0j}])


def _by_length(name: str, values: Mapping[int, float], colour: str, label: str) -> list[Layer]:
    lengths = np.array(list(values), dtype=float)
    heights = np.array(list(values.values()))
    hover = [("L", "@x"), (label, f"@y{DIGITS}")]
    marks = Layer(name, "points", lengths, heights, colour=colour, label=label, size=8, hover=hover)
    return [line("curve", lengths, heights, colour=colour), marks]


def _length_axis(longest: int) -> tuple[float, float, dict[float, str]]:
    ticks = (4, 10, 20, 50, 100, 200, 500, 1000, 2000)
    return 3.3, 1.25 * longest, {L: str(L) for L in ticks}


def energy_by_length(chain: XXZ, scaling: Scaling) -> Drawing:
    """Return the ground energy per site of the chains that are known so far, and that of the endless one."""
    endless = scaling.endless
    per_site = {L: energy / L for L, energy in scaling.energies.items()}
    limit = line("endless", [1, _ENDLESS], [endless] * 2, colour="accent", dash="dashed", label="endless chain")
    left, right, ticks = _length_axis(chain.L)
    _, _, low, high = padded(holding([0], [endless, *per_site.values()], 0.01), 0.04)
    layers = [*_by_length("energies", per_site, "ink", "E/L"), limit]
    numbers = {"L": list(per_site), "energy_per_site": list(per_site.values()), "endless_chain": endless}
    drawing = Drawing(layers, "L", "E/L", (left, right, low, high), x_ticks=ticks, logarithmic="x", numbers=[numbers])
    return titled(drawing, chain, without=("L",))


def spin_gap_by_length(chain: XXZ, scaling: Scaling) -> Drawing:
    """Return the gaps that are known so far. If the gap closes, a line through the last falls as 1/L."""
    gaps = scaling.gaps
    layers = _by_length("gaps", gaps, "coordinate", "gap")
    left, right, ticks = _length_axis(chain.L)
    if scaling.closes:
        last = max(gaps)
        ends = np.array([left, right])
        layers.insert(
            0, line("guide", ends, gaps[last] * last / ends, colour="muted", size=1.5, dash="dashed", label="1/L")
        )
    top = 2 * max(gaps.values())
    box = (left, right, min(min(gaps.values()) / 2, top / LEAST_LOG_RANGE), top)
    numbers = {"L": list(gaps), "gap": list(gaps.values())}
    drawing = Drawing(layers, "L", "gap", box, x_ticks=ticks, logarithmic="xy", numbers=[numbers])
    return titled(drawing, chain, without=("L",))
