"""One low level of a chain with fields along z, carried from free fermions through complex couplings. J is 1.

With u = e^(ik), the equations are f(u_j) = f(1/u_j) modulo 2πi, where

    f(ζ) = (L - M)·log ζ + Σ_walls log(ζ - b) + Σ_{l≠j} log((ζ + u_l + 2Δ)·(ζ + 1/u_l + 2Δ))

In a string one such factor vanishes to more digits than a double has. Its logarithm is then a further unknown, tied to
the roots by a further equation. The roots may be singular at the chain itself, so the energy is a mean round it.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from physics.ground.waves import Walls, free_waves
from physics.numerics.laurent import NODES, term_at_the_radius
from physics.numerics.precision import Array, Number
from physics.numerics.stepping import LostPathError, Stepper
from physics.numerics.tracker import extrapolate

_START_FIELDS = np.array([1 / 2, 1 / 3])  # with these, no two free fermions have k + k′ = π
_FIELD_SWING = np.array([0.3, 0.2])  # unlike at the two walls, whose bound roots must not meet
_RADII = (1e-2, 2e-3, 3e-4, 4e-5)  # of the circles round the end of the way, of which the first that will do is taken
_TIGHT = 0.1  # a factor that is so much smaller than its reflection belongs to a string
_FIRST_MISS, _EASY_MISS = 0.6, 0.05  # of the equations by a prediction. Other solutions lie 2π away.
_CONTRACTION = 3
_ON_THE_WAY, _SETTLED = 1e-4, 1e-8  # misses at which Newton's method takes its last step
_MOST_SHRINKING = 5  # of a spacing in one step. Roots that coincide solve the equations, but are no state.
_FIRST_STRIDE, _SHORTEST_STRIDE, _LONGEST_STRIDE = 2e-3, 1e-9, 0.1
_MOST_TRIES = 3000
_MEMORY = 5
_GOOD = 1e-10  # an energy with a larger error is sought on a smaller circle
_ROUNDING = 2e-15  # of the energy, for each site

# A factor u_j^σ + u_l^τ + 2Δ with j < l, or u_j^σ - b, by its row and its column in `_factors`.
Bond = tuple[int, int]


class Way(NamedTuple):
    """From free fermions at s = 0 to a chain at s = 1. `swing` is how far γ = arccos Δ goes into the complex plane."""

    chain: Walls
    swing: float

    @property
    def start(self) -> Walls:
        first, second = _START_FIELDS * (1 if sum(self.chain.fields) > 0 else -1)
        return Walls(self.chain.L, 0.0, (first, second))

    def at(self, s: complex) -> Walls:
        gamma = np.pi / 2 + (math.acos(self.chain.anisotropy) - np.pi / 2) * s + 1j * self.swing * s * (1 - s)
        straight = np.multiply(self.start.fields, 1 - s) + np.multiply(self.chain.fields, s)
        width = 1 if self.swing < 0 else np.sin(gamma)  # next to Δ = ±1, a root may need more room than sin γ leaves
        first, second = straight + 1j * s * (1 - s) * width * _FIELD_SWING
        return Walls(self.chain.L, np.cos(gamma), (first, second))


def _factors(chain: Walls, logs: Array) -> tuple[Array, Array]:
    """Return the ends (u, 1/u), and every factor: a row for each end, and a column for each end and then each wall."""
    ends = np.exp(np.concatenate([logs, -logs]))
    return ends, ends[:, None] + np.concatenate([ends + 2 * chain.anisotropy, -chain.points])


@dataclass(frozen=True)
class _Solution:
    """The roots' log u at a place s of the way, and the logarithms of the factors that are `tight`."""

    s: complex
    chain: Walls
    logs: Array
    tight: dict[Bond, complex]

    def log_of(self, bond: Bond, near: complex | None = None) -> complex:
        """Return a factor's logarithm, on the branch nearest to another."""
        value = self.tight[bond] if bond in self.tight else np.log(_factors(self.chain, self.logs)[1][bond])
        return complex(value if near is None else near + _wrapped(value - near))

    def bonds(self) -> list[Bond]:
        """Return the factors that are tight now."""
        M = len(self.logs)
        ends, factors = _factors(self.chain, self.logs)
        others = np.concatenate([ends, np.ones(2)])
        reflected = np.roll(factors, M, axis=0)
        reflected[:, : 2 * M] = np.roll(reflected[:, : 2 * M], M, axis=1)
        rows, columns = np.nonzero(np.abs(factors) < _TIGHT * np.abs(reflected * ends[:, None] * others))
        return [(j, l) for j, l in zip(rows.tolist(), columns.tolist(), strict=True) if l >= 2 * M or j % M < l % M]

    def spacings(self) -> Array:
        """Return the distance of each root from each other one and from the band's edges, as u + 1/u."""
        places = 2 * np.cosh(self.logs)
        return np.asarray(np.abs(places[:, None] - np.append(places, [2, -2])) + np.eye(len(places), len(places) + 2))


def _wrapped(values: Number) -> Number:
    """Return logarithms with their imaginary part between -π and π."""
    return values - 2j * np.pi * np.round(values.imag / (2 * np.pi))


def _system(chain: Walls, bonds: list[Bond], x: Array) -> tuple[Array, Array]:
    """Return what is left in each equation, and the derivatives. x has each log u, and then each bond's logarithm."""
    M = len(x) - len(bonds)
    ends, factors = _factors(chain, x[:M])
    signs = np.repeat([1, -1], M)
    left_over = np.zeros(len(x), dtype=complex)
    slopes = np.zeros((len(x), len(x)), dtype=complex)
    counts = np.ones(factors.shape, dtype=bool)
    counts[:, : 2 * M] = ~np.tile(np.eye(M, dtype=bool), (2, 2))
    for row, (j, l) in enumerate(bonds, M):
        left_over[row] = factors[j, l] - np.exp(x[row])
        slopes[row, row] = -np.exp(x[row])
        for end, other in ((j, l), (l, j)) if l < 2 * M else ((j, l),):
            counts[end, other] = False
            left_over[end % M] += signs[end] * x[row]
            slopes[end % M, row] = signs[end]
            slopes[row, end % M] = signs[end] * ends[end]
    factors[~counts] = 1
    ratios = factors[:M] / factors[M:]
    products = (ratios[:, :M] * ratios[:, M : 2 * M]).prod(axis=1) * ratios[:, -1] * ratios[:, -2]
    left_over[:M] = _wrapped(left_over[:M] + 2 * (chain.L - M) * x[:M] + np.log(products))
    inverses = counts / factors
    by_own = ends * inverses.sum(axis=1)
    by_other = (inverses[:M, : 2 * M] - inverses[M:, : 2 * M]) * (signs * ends)
    slopes[:M, :M] = by_other[:, :M] + by_other[:, M:] + np.diag(2 * (chain.L - M) + by_own[:M] + by_own[M:])
    return left_over, slopes


class _Walk:
    """A state on its way. `history` has its last solutions, the newest first."""

    def __init__(self, way: Way, numbers: Array) -> None:
        k = free_waves(way.start, numbers)
        if k is None:
            raise LostPathError
        self._way = way
        self.history = [_Solution(0, way.at(0), 1j * k, {})]
        self._stepper = Stepper(_FIRST_STRIDE, _SHORTEST_STRIDE, _LONGEST_STRIDE, tries_left=_MOST_TRIES)

    def _predicted(self, s: complex, bonds: list[Bond]) -> Array:
        rows = []
        near = [None] * len(bonds)
        for known in self.history:
            near = [known.log_of(bond, last) for bond, last in zip(bonds, near, strict=True)]  # type: ignore[misc]
            rows.append([known.s, *known.logs, *near])
        return np.asarray(extrapolate(np.array(rows, dtype=complex), s), dtype=complex)

    def _try_step(self, s: complex, bonds: list[Bond], tolerance: float) -> float | None:
        chain = self._way.at(s)
        last = self.history[0]
        M = len(last.logs)
        x = self._predicted(s, bonds)
        misses = [_CONTRACTION * _FIRST_MISS]
        while misses[-1] > tolerance:
            left_over, slopes = _system(chain, bonds, x)
            misses.append(np.abs(left_over).max())
            if not misses[-1] < max(misses[-2] / _CONTRACTION, tolerance):
                return None
            x = x - np.linalg.solve(slopes, left_over)
        found = _Solution(s, chain, x[:M], dict(zip(bonds, x[M:].tolist(), strict=True)))
        if not (found.spacings() * _MOST_SHRINKING > last.spacings()).all():
            return None
        self.history = [found, *self.history[: _MEMORY - 1]]
        return 1.6 if misses[1] < _EASY_MISS else 1

    def go_to(self, goal: complex) -> _Solution:
        """Go straight to a place, and return the solution there with all its digits."""
        start = self.history[0].s
        if (length := abs(goal - start)) < _SHORTEST_STRIDE:
            return self.history[0]

        def try_step(done: float) -> float | None:
            s = goal if done == length else start + (goal - start) * done / length
            return self._try_step(s, self.history[0].bonds(), _SETTLED if done == length else _ON_THE_WAY)

        self._stepper.walk(try_step, 0, length)
        return self.history[0]


class Carried(NamedTuple):
    """A level's energy and its error, and the `swing` of its way.

    `marks` are the sums of the first powers of cos k, which tell states apart. Like walls give two states the same,
    but not just before the end of the way, where they are the `earlier_marks`.
    """

    energy: float
    error: float
    swing: float
    marks: Array
    earlier_marks: Array


def _marks(cosines: Array) -> Array:
    return np.array([(cosines**power).sum(axis=-1).mean() for power in (1, 2, 3)])


@np.errstate(all="ignore")  # a step that goes astray is not a number, and is refused
def carried(way: Way, numbers: Array) -> Carried:
    """Return the level that has these quantum numbers among the free fermions, or raise LostPathError."""
    rounding = _ROUNDING * way.chain.L * (1 + np.abs(way.chain.fields).max())
    if not len(numbers):
        return Carried(way.chain.energy(np.empty(0)).real, rounding, way.swing, np.zeros(3), np.zeros(3))
    walk = _Walk(way, numbers)
    angles = np.pi + 2 * np.pi * np.arange(NODES) / NODES
    earlier_marks = _marks(np.cosh(walk.go_to(1 - _RADII[0]).logs))
    tried = []
    for radius in _RADII:
        visits = [walk.go_to(1 + radius * np.exp(1j * angle)) for angle in angles]
        cosines = np.array([np.cosh(each.logs) for each in visits])
        energies = np.array([each.chain.energy(own) for each, own in zip(visits, cosines, strict=True)])
        mean = energies.mean()
        last_term = abs(term_at_the_radius(energies - mean, angles, NODES - 1))
        error = float(last_term + abs(mean.imag) + rounding)
        tried.append(Carried(float(mean.real), error, way.swing, _marks(cosines), earlier_marks))
        if tried[-1].error < _GOOD:
            break
        walk.go_to(1 - radius)
    return min(tried, key=lambda level: level.error)
