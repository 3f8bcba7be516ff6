"""The energy and the end spins of a chain with fields along z, also at the thresholds where a root binds. J is 1.

⟨σᶻ⟩ is ∂E/∂h, which Newton's Jacobian gives. But where a root is about to be bound, or to pass the place that it is
bound to, its equation reads 0/0 and loses its digits. The state is smooth there, so it is interpolated from both sides.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from physics.ground.ends import EDGE_PROMISE, UNKNOWN, Ends
from physics.ground.magnons import NUDGE, STEPS_FROM_NEARBY, lowest
from physics.ground.newton import Lowest, newton
from physics.numerics.precision import Array

_AIMED_ERROR = 1e-10  # of an interpolated energy
_THRESHOLD_ERROR = 1e-6  # of one that cannot be interpolated. The doubtful root's k² is less.
_HAIR = 1e-6  # over L: a shift of the fields that changes the rounding, and leaves no curvature to speak of
_SPACINGS = (1e-3, 1e-4, 1e-2, 1e-5, 1e-6)  # tried in turn. A wide one misses detail, and a narrow one keeps the 0/0.
_PLACES = (-3, -2, -1, 1, 2, 3)
_AT_THE_MIDDLE = np.array([1, -6, 15, 15, -6, 1]) / 20  # Lagrange's weights for the value at 0
_ROUGHNESS = np.array([[3, -8, 5, 5, -8, 3], [-1, 4, -5, 5, -4, 1]]) / 5  # each gives 0 for a cubic
# A difference is only one sample of the rounding, and may be small by chance. The fewer there are, the more is allowed.
_SAFETY_OF_TWO, _SAFETY_OF_SIX = 1000, 30

Estimate = tuple[Array, float]  # some values, and a bound on their errors
Quantity = Callable[[Lowest], Array]


def _shifted(found: Lowest, shift: float) -> tuple[float, float]:
    left, right = found.magnons.fields
    return left + shift, right + shift


def _interpolated(found: Lowest, quantity: Quantity, spacing: float) -> Estimate | None:
    """Return a quantity by the polynomial through six chains whose fields are both shifted."""
    magnons = found.magnons
    samples = []
    for place in _PLACES:
        neighbour = lowest(int(magnons.L), magnons.anisotropy, _shifted(found, place * spacing), magnons.count)
        if neighbour is None:
            return None
        samples.append(quantity(neighbour))
    roughness = np.abs(_ROUGHNESS @ samples).max()
    slope = np.abs(samples[-1] - samples[0]).max() / (np.ptp(_PLACES) * spacing)
    return _AT_THE_MIDDLE @ samples, float(_SAFETY_OF_SIX * roughness + NUDGE * slope)


def _improved(found: Lowest, quantity: Quantity, best: Estimate, aim: float) -> Estimate:
    """Return the first estimate whose error is as small as the aim, or else the best."""
    for spacing in _SPACINGS:
        if best[1] <= aim:
            break
        other = _interpolated(found, quantity, spacing)
        if other is not None and other[1] < best[1]:
            best = other
    return best


def _energy(found: Lowest) -> Array:
    return np.array([found.magnons.energy])


def _spins(found: Lowest) -> Array:
    return found.way * found.edges


def energy_along_z(found: Lowest) -> tuple[float, float]:
    """Return the energy and its error."""
    if not found.is_at_a_threshold:
        return found.magnons.energy, found.error
    (energy,), error = _improved(found, _energy, (_energy(found), _THRESHOLD_ERROR), _AIMED_ERROR)
    return float(energy), error + found.magnons.rounding


def _error_of_the_jacobian(found: Lowest) -> float:
    """Return how far a solution's own end spins may be off, by those of the solutions a hair to either side."""
    if found.is_at_a_threshold:
        return UNKNOWN
    hair = _HAIR / found.magnons.L
    beside = []
    for shift in (-hair, hair):
        neighbour = newton(replace(found.magnons, fields=_shifted(found, shift)), found.layout, STEPS_FROM_NEARBY)
        if neighbour is None:
            return UNKNOWN
        beside.append(neighbour.edges)
    rounding = np.abs(np.mean(beside, axis=0) - found.edges).max()
    slope = np.abs(beside[1] - beside[0]).max() / (2 * hair)
    return float(_SAFETY_OF_TWO * rounding + NUDGE * slope)


def ends_along_z(found: Lowest) -> Ends:
    """Return ⟨σᶻ⟩ at both ends."""
    spins, error = _improved(found, _spins, (found.edges, _error_of_the_jacobian(found)), EDGE_PROMISE)
    return Ends(found.way * spins, error)
