"""The ground state in tilted fields, as the mean over a small circle of complex nudges round the chain.

τ's equations are singular at the round numbers that people type, and the energy is not. On the circle they are regular,
and by Cauchy's theorem the mean is the energy at its centre.
"""

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from physics.ground.checking import ceiling, may_be_lowest
from physics.ground.ends import EDGE_PROMISE, Ends
from physics.ground.following import Solution, follow, polished
from physics.ground.tilted import APPROACHES, Approach, Tilted, arrival
from physics.ground.zeros import Couplings, log_products
from physics.numerics.laurent import negative_powers, term_at_the_radius
from physics.numerics.polynomials import zeros_by_aberth
from physics.numerics.precision import Array
from physics.numerics.stepping import LostPathError

_SAMPLES = 8  # on the upper half of the circle. The lower half has their complex conjugates.
_TURNS = np.pi * (np.arange(_SAMPLES) + 0.5) / _SAMPLES
_ANGLES = np.append(_TURNS, -_TURNS)
# They are tried in turn. None is a round number, which might lead to a singular point again.
_RADII = (0.0113, 0.0017, 0.061, 0.00023)
_HALFWAY = 2.6  # the factor that leads halfway from one of those to the next
_NEGATIVE_ORDERS = 3
_SAFETY = 10
_LARGEST_ERROR = 1e-9
_LARGEST_DEGENERATE_ERROR = 1e-6
_SAME_LEVEL = 1e-8
_GRADIENT_DOUBT = 1e-6  # of each derivative's own size, in a polished solution


def _whole_circle(samples: Array) -> Array:
    """Return samples on the upper half, along the first axis, and after them those at the opposite angles."""
    return np.concatenate([samples, samples.conj()])


def _coefficient(samples: Array, power: int) -> Array:
    """Return the term of a series in this power of the nudge, at the radius."""
    return term_at_the_radius(_whole_circle(samples), _ANGLES, power).real


def _negative_powers(samples: Array) -> Array:
    return negative_powers(_whole_circle(samples), _ANGLES, _NEGATIVE_ORDERS)


def _unexplained(samples: Array) -> Array:
    """Return the error of the samples' mean."""
    return np.asarray(_SAFETY * _negative_powers(samples).max(axis=0))


@dataclass(frozen=True)
class Circle:
    """The ground state at some nudges of one size."""

    chain: Tilted
    radius: float
    approach: Approach
    samples: tuple[Solution, ...]

    @cached_property
    def _energies(self) -> Array:
        return np.array([sample.energy for sample in self.samples])

    def coefficient(self, power: int) -> float:
        """Return the term of the energy's series in this power of the nudge, at the radius."""
        return float(_coefficient(self._energies, power))

    @property
    def energy(self) -> float:
        return self.coefficient(0)

    @property
    def error(self) -> float:
        rounding = sys.float_info.epsilon * np.abs(self.samples[0].zeros).sum()
        unexplained = float(max(_unexplained(self._energies), _SAFETY * rounding))
        if not self.chain.may_be_degenerate:
            return unexplained
        # Two levels that are g apart leave only about g²/(the fields' nudge) in the negative powers.
        return max(math.sqrt(self.radius * self.chain.field_unit * unexplained), unexplained)

    @property
    def is_accurate(self) -> bool:
        return self.error < (_LARGEST_DEGENERATE_ERROR if self.chain.may_be_degenerate else _LARGEST_ERROR)

    @property
    def passes_the_check(self) -> bool:
        """Whether the level at the centre may be the lowest."""
        if self.energy - self.error > ceiling(self.chain):
            return False
        gradients = np.array([sample.gradient for sample in self.samples])
        gradient = _coefficient(gradients, 0)
        return may_be_lowest(gradient, self.chain.parity, _unexplained(gradients) + _GRADIENT_DOUBT * np.abs(gradient))

    @cached_property
    def edge_samples(self) -> Array:
        """⟨σ⟩ = ∂E/∂h at each wall: along that field's part across z, at right angles to that, and along z."""
        edges = []
        for turn, sample in zip(_TURNS, self.samples, strict=True):
            near = self.chain.nudged(self.radius * np.exp(1j * turn))
            by_along, by_across, by_k = np.split(sample.gradient, [2, 4])
            through_k = near.parity * by_k * near.across[::-1]
            radial = 2 * near.across * by_across + through_k * np.cos(near.angle)
            edges.append(np.column_stack([radial, through_k * np.sin(near.angle) * [1, -1], by_along]))
        return np.array(edges)

    @property
    def edges(self) -> Ends:
        """The `edge_samples`' mean."""
        samples = self.edge_samples
        # Two levels that collide deep inside the circle leave little in the negative powers, and much at the centre.
        # Those powers then fall as the collision's distance over the radius.
        first, *further = (terms.max() for terms in _negative_powers(samples))
        magnified = max(first / max(*further, sys.float_info.epsilon), 1)
        return Ends(_coefficient(samples, 0), float(magnified * _unexplained(samples).max()))

    def zeros(self) -> Array:
        """Return the zeros x at the centre. A single zero need not be analytic in the nudge, but Δ·τ is."""
        upper = [(sample.couplings.anisotropy, sample.zeros) for sample in self.samples]
        both_halves = upper + [(np.conj(anisotropy), zeros.conj()) for anisotropy, zeros in upper]

        def log_slope(x: Array) -> Array:
            logs, slopes = [], []
            for anisotropy, zeros in both_halves:
                logs.append(np.log(anisotropy) + log_products(x[:, None] - zeros))
                slopes.append((1 / (x[:, None] - zeros)).sum(axis=1))
            values = np.exp(logs - np.real(logs).max(axis=0))
            return np.asarray((values * slopes).sum(axis=0) / values.sum(axis=0))

        return zeros_by_aberth(log_slope, self.samples[_SAMPLES // 2].zeros * (1 + 1e-9j))


def _circle(chain: Tilted, radius: float, approach: Approach) -> Circle | None:
    """Return the circle, or None if this radius will not do. Raise LostPathError if another approach might."""

    def circling(turn: float) -> Couplings:
        return chain.nudged(radius * np.exp(1j * turn)).couplings()

    start = polished(arrival(chain.nudged(radius), approach))
    if not may_be_lowest(start.gradient, chain.parity, _GRADIENT_DOUBT * np.abs(start.gradient)):
        raise LostPathError
    roughly = follow(circling, start, [0, *_TURNS], first_step=_TURNS[0], accuracy=approach.accuracy)
    circle = Circle(chain, radius, approach, tuple(map(polished, roughly)))
    at_the_start = sum(map(circle.coefficient, range(2 * _SAMPLES)))
    is_one_level = abs(at_the_start - start.energy) < _SAME_LEVEL
    if not (is_one_level and circle.is_accurate):
        return None
    if not circle.passes_the_check:
        raise LostPathError
    return circle


def _first_circle(chain: Tilted, radii: Sequence[float], approaches: Sequence[Approach]) -> Circle | None:
    for radius in radii:
        for approach in approaches:
            try:
                circle = _circle(chain, radius, approach)
            except LostPathError:
                continue
            if circle is not None:
                return circle
            break
    return None


@np.errstate(all="ignore")
def ground_circle(chain: Tilted) -> Circle | None:
    """Return the first circle that gives the ground state.

    One that is too wide holds a collision of two levels, and on one that is too narrow doubles lose their digits.
    """
    return _first_circle(chain, _RADII, APPROACHES)


@np.errstate(all="ignore")
def best_edges(circle: Circle) -> Ends:
    """Return a circle's edges, or the next circle's if those are better. They lose digits sooner than E does."""
    edges = circle.edges
    if edges.error <= EDGE_PROMISE:
        return edges
    # A series that has died out halfway is spoilt by rounding, which a wider circle cures. Otherwise it is too wide.
    samples = circle.edge_samples
    if np.abs(_coefficient(samples, _SAMPLES)).max() > _unexplained(samples).max():
        radius = circle.radius / _HALFWAY
    elif circle.radius == _RADII[0]:
        radius = max(_RADII)
    else:
        radius = circle.radius * _HALFWAY  # the next wider of the radii has failed already
    other = _first_circle(circle.chain, [radius], [circle.approach])
    return edges if other is None else min(edges, other.edges, key=lambda each: each.error)
