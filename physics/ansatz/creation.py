"""An algebraic Bethe Ansatz: each root is one creation operator B, acting on a vacuum.

    B(w; b) = (-b, 1)·R_L ⋯ R_1·K·R_1 ⋯ R_L·(1, b), with the row and the column on an extra site L + 1
    v = B(w_1; b)·B(w_2; b·t) ⋯ B(w_N; b·t^(N-1))·vacuum

Unlike the paper's Theorem it also holds off the constraints, and it cancels few digits at q = 0. R and K are
those of docs/derivations.md, section 1.
"""

from dataclasses import replace

import numpy as np

from physics.ansatz.algebra import Algebra
from physics.bethe.sectors import outer_root
from physics.bethe.transfer import left_boundary
from physics.models.configurations import occupations, over_occupied_sites
from physics.models.point import Point
from physics.numerics.precision import Array, Number


def _create(point: Point, w: Number, b: Number | None, vector: Array) -> Array:
    """Return B(w; b)·vector. With no b, take its limit b → ∞, which adds a particle."""
    state = np.stack([0 * vector, vector] if b is None else [vector, vector * b], axis=1).ravel()
    inverse = (1 / w).mid()

    def scatter(site: int) -> None:
        """Apply R = 1 + h/w to this site and the next."""
        pairs = state.reshape(2 ** (site - 1), 4, -1)
        flow = (pairs[:, 2] - pairs[:, 1] * point.t) * inverse
        pairs[:, 1] += flow
        pairs[:, 2] -= flow

    for site in range(point.L, 0, -1):
        scatter(site)
    state = (left_boundary(point, w) @ state.reshape(2, -1)).ravel()
    for site in range(1, point.L + 1):
        scatter(site)
    return np.asarray(state[::2] if b is None else state[1::2] - state[::2] * b)


def _created(point: Point, root_energies: Array, b: Number | None, vacuum: Array) -> Array:
    # Any order is exact. This one cancels the fewest digits.
    for k, energy in reversed(list(enumerate(sorted(root_energies, key=lambda energy: abs(energy).mid())))):
        vacuum = _create(
            point, outer_root(point.t, energy).mid(), None if b is None else (b * point.t**k).mid(), vacuum
        )
    return vacuum


def on_the_plain_vacuum(point: Point, root_energies: Array) -> Array:
    """Return a coordinate state of family "++", or any state off the constraints."""
    ratios = [point.alpha * point.fugacity / point.gamma / point.t**k for k in range(point.L)]
    return _created(point, root_energies, -1, over_occupied_sites(ratios))


def on_the_steady_state(point: Point, root_energies: Array) -> Array:
    """Return a matrix state of family "--". Its vacuum is the steady state, with e^s for each particle."""
    vacuum = Algebra(replace(point, fugacity=1), 1).steady_weights() * over_occupied_sites([point.fugacity] * point.L)
    return _created(point, root_energies, point.delta / point.beta, vacuum)


def on_the_empty_chain(point: Point, root_energies: Array) -> Array:
    """Return a state of a chain that no particle can enter, which has one particle for each root."""
    empty = np.zeros(2**point.L, dtype=object)
    empty[0] = 1
    # Particles that leave add configurations with fewer. Those with all of them are the state.
    full = occupations(point.L).sum(axis=1) == len(root_energies)
    return np.where(full, _created(point, root_energies, None, empty), 0)


def on_the_full_chain(point: Point, root_energies: Array) -> Array:
    """Return a state that has one hole for each root. In the mirror, the holes are particles."""
    mirrored = on_the_empty_chain(replace(point, beta=-point.gamma, gamma=-point.beta), root_energies)
    return mirrored.reshape([2] * point.L).T.ravel()[::-1]
