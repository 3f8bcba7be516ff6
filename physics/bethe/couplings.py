"""The coordinates in which paths go from one model to another. A user's straight line is straight in them.

A process keeps its rates. A spin chain's complex rates would not do: they are square roots, whose branch changes on the
way, and with it the sign of E at Δ = 0. But τ depends only on Δ, each hᶻ, each h⊥² and K = h_left⊥·h_right⊥. With r
from either branch, x_i/r^(L-i) is the same.
"""

import cmath
from dataclasses import dataclass

import numpy as np
from flint import acb

from physics.bethe.sample import Sample
from physics.models.branches import onto_the_surface, surface_guide
from physics.models.chain import XXZ
from physics.models.constraints import Constraint
from physics.models.point import Rates
from physics.models.process import BOUNDARY_RATES, Model
from physics.models.route import Route
from physics.numerics.precision import Array, Number, objects
from physics.numerics.tape import outweighs, where

DETOUR = 1e-3  # by so much a chord may miss a curved route

_ON_THE_SURFACE = 5 * DETOUR
_INSIDE = 0.43  # a place on a chord that is unlikely to be a special one
_GUIDE_BITS = 128
_PHASE = 0.25 + 0.125j  # of the side on which a path passes a collision of two real levels


def distance_from_chord(first: Array, last: Array, point: Array | float) -> float:
    """Return how far a point is from the straight line between two others."""
    chord, offset = last - first, point - first
    share = np.clip(np.vdot(chord, offset).real / (np.vdot(chord, chord).real or 1), 0, 1)
    return float(np.linalg.norm(offset - share * chord))


@dataclass(frozen=True)
class OfProcesses:
    """t, α, β, γ, δ in units of p, and e^s over that of the `surface`, if any."""

    L: int
    conserving: bool
    surface: Constraint | None
    size = 6

    def of(self, model: Model) -> Array:
        """Return a model's coordinates in doubles."""
        rates = [getattr(model, name) / model.p for name in ("q", *BOUNDARY_RATES)]
        return np.array([*rates, 1 if self.surface or self.conserving else cmath.exp(model.s)], dtype=complex)

    def sizes(self, first: Array, last: Array) -> Array:
        """Return the units in which a detour is measured between two points."""
        sizes = np.maximum(np.abs(first), np.abs(last))
        return np.append(np.maximum(sizes[:-1], 1), sizes[-1])

    def aside(self, model: Model) -> Array:
        """Return a direction that no symmetry singles out. No particle enters a closed chain along it."""
        enters = not self.conserving
        return _PHASE * np.sqrt([2, 3 * enters, 5, 7, 11 * enters, 0])

    def guide(self, first: Model, last: Model) -> Array:
        """Return a chord's further coordinates. It needs none to stay on the surface."""
        return np.empty(0)

    def nudged(self, sample: Sample) -> tuple[Array, Number]:
        """Return a sample's coordinates and its r, in flint."""
        return Rates(self.L, self.surface).coordinates(sample.point), acb(1)

    def parameters(self, coordinates: Array) -> tuple[Array, Number]:
        """Return τ's parameters, and r."""
        return Rates(self.L, self.surface).parameters(coordinates), 1


@dataclass(frozen=True)
class OfSpins:
    """J, Δ and both fields' x, y and z. Three more are added to each h⊥²/J² and to K/J², to make them generic.

    A chord that should lie on a `surface` has a guide: that of `onto_the_surface`, and the share of the way to go.
    """

    L: int
    conserving: bool
    surface: Constraint | None

    @property
    def size(self) -> int:
        return 17 if self.surface else 11

    def of(self, chain: XXZ) -> Array:
        """Return a chain's coordinates in doubles."""
        return np.array([chain.J, chain.anisotropy, *chain.left, *chain.right, 0, 0, 0], dtype=complex)

    def sizes(self, first: Array, last: Array) -> Array:
        """Return the units in which a detour is measured between two points."""
        J = max(abs(first[0]), abs(last[0]))
        return np.asarray(np.maximum(np.maximum(np.abs(first), np.abs(last)), [J, 1, *[J] * 6, 1, 1, 1]))

    def aside(self, chain: XXZ) -> Array:
        """Return a direction that no symmetry singles out. It keeps Sᶻ, if that is conserved."""
        direction = np.sqrt(np.array([1, 2, 3, 5, 7, 11, 13, 17, 19, 23, 29]))
        direction[[0, 2, 3, 4, 5, 6, 7]] *= chain.unit
        if self.conserving or self.surface:
            direction[8:] = 0
        if self.conserving or not self.surface:
            direction[[2, 3, 5, 6]] = 0
        return np.asarray(_PHASE * direction)

    def guide(self, first: XXZ, last: XXZ) -> Array:
        """Return the guide of the chord between two chains.

        It leaves the surface where the snapped field jumps, and where the left wall vanishes and so has no direction.
        """
        if self.surface is None:
            return np.empty(0)
        inner = Route.between(first, last, None).at(_INSIDE)
        if isinstance(inner, XXZ):
            guide, distance = surface_guide(inner, self.surface, _GUIDE_BITS)
            reach = _ON_THE_SURFACE * self.sizes(self.of(first), self.of(last))[5:8].max()
            wall, last_wall = (np.array(chain.left) - [0, 0, chain.J * guide[0]] for chain in (first, last))
            if distance < reach and distance_from_chord(wall, last_wall, 0) > DETOUR * first.unit:
                return np.array([*guide, 1])
        return np.array([1, 1, 1, 1, 1, 0])

    def guided(self, coordinates: Array) -> Array:
        """Return the first eleven of some coordinates, with the right field moved as the guide among them says."""
        if self.surface is None:
            return coordinates
        J, anisotropy = coordinates[:2]
        left, right = np.split(np.multiply(coordinates[2:8], 1 / J), 2)
        change = onto_the_surface(self.L, self.surface.n, anisotropy, left, right, coordinates[11:-1])
        return objects(
            [*coordinates[:5], *coordinates[5:8] + np.multiply(change, coordinates[-1] * J), *coordinates[8:11]]
        )

    def nudged(self, sample: Sample) -> tuple[Array, Number]:
        """Return a sample's coordinates and its r, in flint."""
        t, alpha, beta, gamma, delta, kappa = sample.point.parameters
        r = t.sqrt()
        if complex(r / sample.problem.root_of_t(sample.depth)).real < 0:
            r = -r
        assert isinstance(sample.problem.model, XXZ)
        J, _, left_x, left_y, _, right_x, right_y, *_ = map(acb, self.of(sample.problem.model).tolist())
        left_z = J * (1 - t - 2 * (alpha - gamma)) / (2 * r)
        right_z = J * (2 * (beta - delta) - 1 + t) / (2 * r)
        products = objects([4 * alpha * gamma / t, 4 * beta * delta / t, 2 * kappa / r ** (self.L + 1)])
        added = products - _products(left_x / J, left_y / J, right_x / J, right_y / J)
        return objects([J, (r + 1 / r) / 2, left_x, left_y, left_z, right_x, right_y, right_z, *added]), r

    def parameters(self, coordinates: Array) -> tuple[Array, Number]:
        """Return τ's parameters, and the r of the branch with |r| ≤ 1."""
        coordinates = self.guided(coordinates)
        J, anisotropy = coordinates[:2]
        left, right = np.split(np.multiply(coordinates[2:8], 1 / J), 2)
        (left_x, left_y, left_z), (right_x, right_y, right_z) = left, right
        sinh = (anisotropy * anisotropy - 1) ** 0.5
        r = 1 / where(outweighs(anisotropy + sinh, anisotropy - sinh), anisotropy + sinh, anisotropy - sinh)
        t = r * r
        left_m = (left_z * r - (1 - t) * 0.5) * 0.5
        right_m = (right_z * r + (1 - t) * 0.5) * 0.5
        if self.conserving:
            return objects([t, 0, 2 * right_m, 2 * left_m, 0, 0]), r
        left_square, right_square, K = _products(left_x, left_y, right_x, right_y) + coordinates[8:11]
        left_root = (left_m * left_m + left_square * t * 0.25) ** 0.5  # the equations are even in both roots
        right_root = (right_m * right_m + right_square * t * 0.25) ** 0.5
        rates = left_root - left_m, right_root + right_m, left_root + left_m, right_root - right_m
        return objects([t, *rates, K * r ** (self.L + 1) * 0.5]), r


def _products(left_x: Number, left_y: Number, right_x: Number, right_y: Number) -> Array:
    """Return each h⊥², and K."""
    return objects([left_x**2 + left_y**2, right_x**2 + right_y**2, left_x * right_x + left_y * right_y])
