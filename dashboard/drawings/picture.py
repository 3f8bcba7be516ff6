"""A spectrum as plain arrays, which are cheap to send between processes and all that its drawings need."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from dashboard.common.position import AnyPosition, Position
from physics import XXZ, Spectrum, State
from physics.bethe.patterns import Pattern, pattern_of
from physics.models.rapidities import rapidities
from physics.numerics.precision import Array
from physics.results.spectrum import shortfall, state_columns
from physics.results.state import SpinState
from physics.sweeps.rows import Level


@dataclass(frozen=True)
class ExactValues:
    """W's eigenvalue for each state, those that no state has, and which LAPACK gets poorly."""

    partners: Array
    unmatched: Array
    poor: Array


@dataclass(frozen=True)
class Picture:
    """A spectrum as arrays by state. The roots of all states lie end to end, and `owners` has their states.

    If it was continued from the position `origin`, `successors` has the state that each state there became.
    A `provisional` picture is what is known so far: some of its states have an approximate energy and no roots.
    """

    position: AnyPosition
    method: str
    shortfall: str  # how many states are unsolved and why, if any are
    counts: dict[str, int]
    energies: Array
    sectors: Array
    errors: Array
    multiplicities: Array
    particles: Array | None  # or down spins, where they are conserved; -1 for a state with no roots
    roots: Array
    root_energies: Array
    rapidities: Array  # of a spin chain
    owners: Array
    walls: Sequence[tuple[complex, ...] | None]  # each state's boundary points, if its roots may have a pattern
    origin: AnyPosition | None
    successors: Array | None
    pickled: bytes = field(default=b"", repr=False)  # the settled Spectrum itself, which only workers open
    check: ExactValues | None = None

    @property
    def provisional(self) -> bool:
        return "provisional" in self.counts

    def pattern(self, rank: int) -> Pattern:
        """Return what kind of roots a state has."""
        own = self.owners == rank
        return pattern_of(self.position.model, self.walls[rank], self.roots[own], self.root_energies[own])

    @property
    def real_levels(self) -> bool:
        """Whether it is a Hermitian spin chain's."""
        return self.position.model.has_real_levels


def picture_of(spectrum: Spectrum, start: Spectrum | None = None) -> Picture:
    columns = state_columns(spectrum)
    particles = columns.particles
    model = spectrum.model
    root_errors = columns.errors[columns.owners]
    return Picture(
        position=Position(model, spectrum.constraint),
        method=spectrum.method,
        shortfall=shortfall(spectrum),
        counts=spectrum.counts,
        energies=spectrum.energies,
        sectors=columns.sectors,
        errors=columns.errors,
        multiplicities=columns.multiplicities,
        particles=particles if (particles >= 0).any() else None,
        roots=columns.roots,
        root_energies=columns.root_energies,
        rapidities=rapidities(model, columns.root_energies, root_errors) if isinstance(model, XXZ) else np.empty(0),
        owners=columns.owners,
        walls=columns.wall_points,
        origin=Position(start.model, start.constraint) if start else None,
        successors=np.argsort(columns.labels)[state_columns(start).labels] if start else None,
    )


def exact_values_of(spectrum: Spectrum) -> ExactValues:
    """Diagonalise W or H. The other sector's eigenvalues are left over, if the spectrum is of one alone."""
    columns = state_columns(spectrum)
    partners = columns.exact_energies
    return ExactValues(partners, spectrum.exact[~np.isin(spectrum.exact, partners)], columns.exact_is_poor)


def picture_of_levels(position: AnyPosition, levels: Sequence[Level | State]) -> Picture:
    """Return what can be drawn of some states by themselves. Those of a sweep have only their roots' energies."""
    groups = [np.empty(0) if level.root_energies is None else level.root_energies for level in levels]
    sectors = [level.sector for level in levels]
    root_energies = np.concatenate(groups).astype(complex)
    states = [level for level in levels if isinstance(level, State)]
    return Picture(
        position=position,
        method="",
        shortfall="",
        counts=dict(Counter(sectors)),
        energies=np.array([level.energy for level in levels]),
        sectors=np.array(sectors),
        errors=np.full(len(levels), np.nan),
        multiplicities=np.ones(len(levels)),
        particles=None,
        roots=np.concatenate([state.roots for state in states]) if states else np.full(len(root_energies), np.nan + 0j),
        root_energies=root_energies,
        rapidities=_rapidities(states),
        owners=np.repeat(np.arange(len(levels)), list(map(len, groups))),
        walls=[state._wall_points for state in states] or [None] * len(levels),
        origin=None,
        successors=None,
    )


def _rapidities(states: Sequence[State]) -> Array:
    return np.concatenate([[], *(state.rapidities for state in states if isinstance(state, SpinState))])
