"""An eigenvector taken apart into the terms of the paper's Theorem."""

import math
from dataclasses import dataclass, replace

import numpy as np
from flint import acb

from physics.ansatz.eigenvectors import Builder, Recipe, by_the_theorem
from physics.ansatz.flips import Unflipped
from physics.ansatz.waves import Waves
from physics.bethe.sectors import Sector
from physics.models.configurations import occupations
from physics.models.exact import with_unit_norm
from physics.models.records import Record, Tabled, complex_columns
from physics.numerics.precision import Array, Number, scaled, size, working_precision

_SURELY_FINITE = 4  # cancelled digits. A part that is infinite cancels more at any nudge that gives a good vector.
_DEEPER = 8  # halvings of the nudge
_SAME_DIGITS = 0.05  # over those, even a tenth root of the nudge changes by more


@dataclass(frozen=True)
class Anatomy(Tabled):
    """How the Ansatz makes up one eigenvector. `State.anatomy` returns it.

    The index m is the number of excitations that have left the chain through its wall. Where particles or Sᶻ are
    conserved none can leave, so there is only m = 0, and its ψ is the eigenvector itself.

    Attributes
    ----------
    weights
        weights[m] maps the sites of the other excitations to the wave ψ, scaled to a largest value of 1.
    shares
        shares[m] is the norm of that part of the vector, as a share of the sum of all the parts' norms.
    cancelled_digits
        log10 of that sum over the vector's own norm. It is inf where the parts are infinite and only their sum is
        finite, as at a resonance or at q = 0. The weights and the shares are then limits.

    Examples
    --------
    >>> from physics import Constraint, Model, snap, solve
    >>> model = Model(L=4, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13)
    >>> constraint = Constraint("--", n=1)
    >>> spectrum = solve(snap(model, constraint), constraint)
    >>> len(spectrum[0].anatomy().shares)
    3
    """

    weights: tuple[dict[tuple[int, ...], complex], ...]
    shares: Array
    cancelled_digits: float
    _TABLES = ("waves",)

    def _rows(self, table: str) -> list[Record]:
        records = []
        for departed, (wave, share) in enumerate(zip(self.weights, self.shares.tolist(), strict=True)):
            for sites, value in wave.items():
                own = {"departed": departed, "share": share, "excited_sites": " ".join(map(str, sites))}
                records.append(own | complex_columns("psi", value))
        return records


def _norm(amplitudes: Array) -> Number:
    return size(amplitudes) * float(np.linalg.norm(np.nan_to_num(scaled(amplitudes))))


def _places(L: int, excitations: int) -> dict[int, tuple[int, ...]]:
    """Return the sites of each way to place so many excitations, by the index of that configuration."""
    patterns = occupations(L)
    indices = np.flatnonzero(patterns.sum(axis=1) == excitations).tolist()
    return {k: tuple((np.flatnonzero(patterns[k]) + 1).tolist()) for k in indices}


def _weights(waves: Waves, excitations: int, root_of_t: Number) -> dict[tuple[int, ...], complex]:
    """Return ψ for each way to place so many excitations."""
    places = _places(waves.point.L, excitations)
    # The paper's basis states carry √t^x for each excitation.
    values = np.array([(waves.weights[k] + acb(0)) / root_of_t ** sum(sites) for k, sites in places.items()])
    psi = np.nan_to_num(scaled(values))
    psi = with_unit_norm(psi) * np.linalg.norm(psi) if psi.any() else psi
    return dict(zip(places.values(), psi.tolist(), strict=True))


def conserved_anatomy(vector: Array, sector: Sector) -> Anatomy:
    """Return the one wave of the ordinary coordinate Ansatz. Its excitations are particles, or else holes."""
    amplitudes = vector[::-1] if sector.flipped else vector
    amplitudes = amplitudes / np.abs(amplitudes).max()
    places = _places(len(vector).bit_length() - 1, sector.root_count)
    return Anatomy(({sites: complex(amplitudes[k]) for k, sites in places.items()},), np.ones(1), 0.0)


def _taken_apart(builder: Builder, depth: float, bits: int) -> Anatomy | None:
    """Return the parts at a nudge, unless the roots do not settle in this precision."""
    problem = builder.problem
    roots = builder.roots(depth, bits)
    if roots is None:
        return None
    with working_precision(bits):
        frame = Unflipped(problem.point(depth), problem.surface, builder.recipe.sector, left=False)
        waves = Waves(frame.point, roots, matrix=frame.matrix)
        parts = [frame.restore(waves.contract(row)) + acb(0) for row in waves.moments()]
        parts = [problem.in_own_basis(part, depth, left=False) for part in parts]
        norms = [_norm(part) for part in parts]
        digits = float((sum(norms) / _norm(np.sum(parts, axis=0))).log() / np.log(10))
        weights = [_weights(waves, excitations, problem.root_of_t(depth)) for excitations in range(len(parts))]
        shares = np.array([float(norm / sum(norms)) for norm in norms])
    return Anatomy(tuple(weights[::-1]), shares[::-1], max(digits, 0.0))


def anatomy(recipe: Recipe) -> Anatomy:
    """Return the parts of a state's right eigenvector."""
    builder = Builder(recipe)
    found = by_the_theorem(builder)
    parts = _taken_apart(builder, found.depth, found.bits)
    assert parts is not None
    if parts.cancelled_digits < _SURELY_FINITE:
        return parts
    # What the model itself cancels does not depend on the nudge.
    deeper = _taken_apart(builder, found.depth + _DEEPER, found.bits * 3 // 2)
    stays = deeper is not None and abs(deeper.cancelled_digits - parts.cancelled_digits) < _SAME_DIGITS
    return parts if stays else replace(parts, cancelled_digits=math.inf)
