"""What is drawn of a relaxation: the exact density, the sum of modes, and the gap."""

from dataclasses import dataclass

import numpy as np

from physics import Model, evolve
from physics.numerics.precision import Array
from physics.numerics.processes import report
from physics.results.evolution import Modes, slowest_modes

MAX_RELAXED_SITES = 10

_POINTS = 81
_LIFETIMES = 6  # of the slowest mode, after which the curves have flattened
_FEWEST_MODES = 4
_AT_REST = 1e-9
_VERY_LATE = 1e12
_NOISE = 1e-11  # of the exact density
_LATE = np.linspace(3, 13, 40)  # lifetimes of the slowest mode. Over these, another with the same weight has died away.


@dataclass(frozen=True)
class Relaxation:
    """The chain's mean density: exactly, in the end, and as a sum of `count` modes, or the `reason` why not.

    By a symmetry, it may be `flat`. Or it may lack the slowest mode, and then `shows_the_gap` is false.
    """

    modes: Modes
    gap: float
    times: Array
    exact: Array
    final: float
    count: int
    summed: Array
    reason: str
    flat: bool
    shows_the_gap: bool


def suffice(modes: Modes | None, model: Model, count: int) -> bool:
    """Return whether modes that are already known will do."""
    return modes is not None and modes.model == model and modes.taken(count) <= len(modes.lefts)


def _decays_with_the_gap(distances: Array) -> bool:
    """Return whether the distances from the final density, at the late times, fall no faster than e^(-gap·t)."""
    weights = np.where(distances > _NOISE, distances, 0) * np.exp(_LATE)
    earlier, later = (half.max() for half in np.split(weights, 2))  # a complex mode swings
    return bool(later > earlier / 3)


def relaxation(model: Model, initial: str, count: int, known: Modes | None) -> Relaxation:
    """Return how a model relaxes. It finds more modes than it needs, so that the next step of their slider is quick."""
    spare = min(max(1 << (count - 1).bit_length(), _FEWEST_MODES), 2**model.L)
    modes = known or slowest_modes(model, spare, report)
    gap = min((rate for rate in -modes.spectrum.real if rate > _AT_REST), default=1.0)
    times = np.linspace(0, float(f"{_LIFETIMES / gap:.1g}"), _POINTS)
    densities = evolve(model, initial, [*times, *_LATE / gap, _VERY_LATE]).density.mean(axis=1)  # type: ignore[arg-type]
    exact, late, (final,) = np.split(densities, [_POINTS, -1])
    try:
        summed = modes.evolution(int(initial, 2), times, count).density.mean(axis=1)
        reason = ""
    except (ValueError, ArithmeticError) as error:
        summed = np.empty(0)
        reason = str(error)
    return Relaxation(
        modes,
        gap,
        times,
        exact=exact,
        final=final,
        count=modes.taken(count),
        summed=summed,
        reason=reason,
        flat=bool(np.abs(densities - final).max() < _NOISE),
        shows_the_gap=_decays_with_the_gap(np.abs(late - final)),
    )
