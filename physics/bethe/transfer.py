"""τ for every state from the transfer matrix T(w), which commutes with W. See docs/derivations.md, section 1.

This route diagonalises W, so its agreement with W's eigenvalues is no independent check.
"""

import numpy as np
import scipy.linalg

from physics.bethe.fusion import tau_parts
from physics.bethe.sectors import outer_root, wall
from physics.models.matrices import markov_operator
from physics.models.point import Point
from physics.numerics.precision import Array, Number


def left_boundary(point: Point, w: Number) -> Array:
    """Return K(w), which acts on site 1."""
    t, z, alpha, gamma = point.t, point.fugacity, point.alpha, point.gamma
    stay = wall(t, alpha, gamma, w)
    change = 2 * w - 1 - t
    return np.array([[stay - change * alpha, change * gamma / z], [change * alpha * z, stay - change * gamma]])


def row_times_transfer(point: Point, row: Array, w: complex) -> Array:
    """Return row·T(w), gate by gate: T(w) = w^(L-1)·tr_{L+1}[K̃·R_L ⋯ R_1·K·R_1 ⋯ R_L]."""
    L, t, beta, delta = point.L, point.t, point.beta, point.delta
    bulk = np.eye(4) + np.array([[0, 0, 0, 0], [0, -t, 1, 0], [0, t, -1, 0], [0, 0, 0, 0]]) / w
    left = left_boundary(point, w)
    mix = (1 + t) * w - 2 * t
    right = [
        [(w - t) * ((beta - delta + t) * w - t) / w, beta * mix],
        [delta * mix / t, (w - 1) * ((1 - beta + delta) * w - t) / w],
    ]
    # The first index waits to close the trace, and the last is site L + 1.
    state = np.einsum("i,ab->aib", row, right)
    for site in [*range(L, 0, -1), 0, *range(1, L + 1)]:
        state = bulk.T @ state.reshape(2**site, 4, -1) if site else left.T @ state.reshape(2, 2, -1)
    return np.asarray(w ** (L - 1) * np.einsum("aia->i", state.reshape(2, -1, 2)))


def transfer_solutions(point: Point) -> Array:
    """Return the unknowns x of every τ at a point in doubles, one row for each eigenvector of W."""
    L, t = point.L, point.t
    operator = markov_operator(point)
    vectors = scipy.linalg.eig(operator.balanced.toarray(), overwrite_a=True)[1]
    scale = operator.scale
    probes = np.random.default_rng(0).standard_normal((2, 2**L))
    eta = 1.1 * (1 + abs(t)) * np.exp(2j * np.pi * (np.arange(L) + 0.3) / L)
    energy = eta - 1 - t
    rows = [[row_times_transfer(point, probe / scale, w) * scale for w in outer_root(t, energy)] for probe in probes]
    # τ(w) = l·T(w)·v / l·v, fitted over two rows l in case one is nearly orthogonal to v.
    overlaps = (probes @ vectors)[:, None, :]
    tau = ((np.array(rows) @ vectors) * overlaps.conj()).sum(axis=0) / (np.abs(overlaps) ** 2).sum(axis=0)
    known, factor = tau_parts(L, point.parameters, energy)
    unknown = (tau.T - known) / factor - eta**L
    return np.linalg.solve(np.vander(eta, increasing=True), unknown.T).T
