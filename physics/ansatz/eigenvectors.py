"""Eigenvectors from the Ansatz, with the precision raised until they satisfy W·v = E·v.

W is used to check a vector and never to make one.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from physics.ansatz.waves import Waves, over_occupied_sites
from physics.bethe.limit import Branch, Descent, LostPathError
from physics.bethe.precise import LEVELS, precise_q
from physics.bethe.rootsets import RootSet
from physics.exact import occupations, residual, with_unit_norm
from physics.numerics.polynomials import precise_roots
from physics.numerics.precision import Array, Number, log2, objects, rounded, size, working_precision
from physics.point import Point
from physics.sectors import Sector

_RESIDUAL = 1e-13
_FEWEST_BITS, _MOST_BITS = 320, 50_000


class UnsolvedError(ArithmeticError):
    """A state's roots or vector could not be found."""


@dataclass(frozen=True)
class Anatomy:
    """How the Ansatz makes up one eigenvector. Index m is the number of excitations that have left the chain.

    weights[m] maps the sites of the other N - m excitations to the paper's ψ, scaled to a largest value of 1.
    shares[m] is the norm of that part of the vector, as a share of the sum of all the parts' norms.
    cancelled_digits is log10 of that sum over the vector's own norm. At a resonance the parts are infinite
    and only their sum is finite; the figure then only says how small the nudge was.
    """

    weights: tuple[dict[tuple[int, ...], complex], ...]
    shares: Array
    cancelled_digits: float


def _scaled(values: Array) -> Array:
    """Round flint numbers of any magnitude to doubles, the largest of modulus 1."""
    return rounded(objects(value.mid() for value in values) / size(values))


def _attempt(
    descent: Descent, sector: Sector, level: float, bits: int, left: bool
) -> tuple[Waves, Array, Number] | None:
    """Return the Ansatz, its vector and that vector's size before scaling, or None if the roots do not settle."""
    model, constraint = descent.branch.model, descent.branch.constraint
    assert constraint is not None
    coefficients = precise_q(descent, sector, level, bits)[0]
    with working_precision(bits):
        roots = precise_roots(coefficients, 0.6 * bits)
        if roots is None:
            return None
        point, matrix, sign = Point.near(model, constraint, level), sector.name == "matrix", constraint.signs[0]
        # Wᵀ = M⁻¹·W'·M, where the partner W' has the same roots, the opposite signs and the other vacuum.
        waves = Waves(
            point.partner() if left else point, sector, roots, matrix=matrix != left, sign=-sign if left else sign
        )
        amplitudes = waves.contract(waves.moments().sum(axis=0)) + 0 * point.t
        if left:
            amplitudes /= over_occupied_sites([point.delta / point.beta * point.t**k for k in range(model.L)][::-1])
        vector, scale = _scaled(amplitudes), size(amplitudes)
    return (waves, with_unit_norm(vector), scale) if np.isfinite(vector).all() else None


def _sound_waves(branch: Branch, root_set: RootSet, left: bool) -> tuple[Waves, Array, int]:
    """Return the Ansatz, its vector and the bits that it took.

    A vector that changes with the precision needs more bits. One that does not, and still fails, needs a
    smaller nudge.
    """
    descent, bits, energy = Descent(branch), _FEWEST_BITS, branch.model.p * root_set.energy
    with suppress(LostPathError):
        for level in LEVELS:
            descent.at(level)
            bits, before = max(bits, descent.bits(level)), None
            while bits <= _MOST_BITS:
                found = _attempt(descent, root_set.sector, level, bits, left)
                if found is not None and residual(branch.model, energy, found[1], left) < _RESIDUAL:
                    return found[0], found[1], bits
                if found and before and np.abs(found[1] - before[1]).max() < 1e-14:
                    with working_precision(64):  # rounding error may keep its shape, but not its size
                        if log2(found[2] / before[2] - 1) < -40:
                            break
                bits, before = 2 * bits, found
    raise UnsolvedError(f"The Ansatz vector did not reach a residual of {_RESIDUAL:g} within {_MOST_BITS} bits.")


def ansatz_vector(branch: Branch, root_set: RootSet, left: bool) -> Array:
    """Return a state's right or left eigenvector, of unit norm."""
    return _sound_waves(branch, root_set, left)[1]


def anatomy(branch: Branch, root_set: RootSet) -> Anatomy:
    """Return the parts of a state's right eigenvector."""
    waves, _, bits = _sound_waves(branch, root_set, False)
    sites = [tuple(np.flatnonzero(row) + 1) for row in occupations(branch.model.L)]
    with working_precision(bits):
        zero = 0 * waves.point.t
        parts = [waves.contract(row) + zero for row in waves.moments()]
        norms = [
            size(part) * float(np.linalg.norm(np.nan_to_num(_scaled(part)))) for part in [np.sum(parts, axis=0), *parts]
        ]
        total = sum(norms[1:])
        digits = float((total / norms[0]).log() / np.log(10))
        weights = []
        for k in range(len(parts)):
            rows = [index for index, excited in enumerate(sites) if len(excited) == k]
            # The paper's basis states carry √t^x for each excitation.
            values = np.array([(waves.weights[i] + zero) / waves.point.t.sqrt() ** int(sum(sites[i])) for i in rows])
            scaled = np.nan_to_num(_scaled(values))
            scaled = with_unit_norm(scaled) * np.linalg.norm(scaled) if scaled.any() else scaled
            weights.append({tuple(map(int, sites[i])): complex(psi) for i, psi in zip(rows, scaled, strict=True)})
        shares = np.array([float(norm / total) for norm in norms[1:]])
    return Anatomy(tuple(weights[::-1]), shares[::-1], max(digits, 0.0))
