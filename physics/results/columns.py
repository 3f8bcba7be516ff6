"""A spectrum's states as arrays. A `State` is built only when it is asked for."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from physics.bethe.outcome import Outcome
from physics.bethe.patterns import wall_points
from physics.bethe.roots import ROOT_TOLERANCE, UNKNOWN
from physics.long.sector import SectorOutcome
from physics.models.chain import XXZ
from physics.models.exact import leading_first
from physics.models.process import Model
from physics.numerics.precision import Array, tidy
from physics.results.comparison import Comparison
from physics.results.long_state import LongSpinState, LongState
from physics.results.state import SpinState, State

_STATE_CLASSES: dict[str, type[State]] = {Model.kind: State, XXZ.kind: SpinState}
_LONG_CLASSES: dict[str, type[State]] = {Model.kind: LongState, XXZ.kind: LongSpinState}
_REAL_WITHIN = 2  # times a root's error, which is only an estimate


@dataclass(frozen=True)
class StateColumns:
    """An entry for each state, with its row in the outcome and its rank in the comparison.

    The roots of all states lie end to end, and `root_counts` says how many each has.
    """

    sectors: Array
    energies: Array
    errors: Array
    labels: Array
    rows: Array
    ranks: Array
    root_counts: Array
    roots: Array
    root_energies: Array
    outcome: Outcome
    comparison: Comparison
    _built: dict[int, State] = field(default_factory=dict)

    def part(self, states: Sequence[State]) -> "StateColumns":
        """Return the columns of some of these states, which are already built."""

        def column(name: str) -> Array:
            return np.array([getattr(state, name) for state in states])

        return replace(
            self,
            sectors=column("sector"),
            energies=column("energy"),
            errors=column("error"),
            labels=column("label"),
            rows=column("_row").astype(int),
            ranks=column("_rank").astype(int),
            root_counts=np.array([len(state.roots) for state in states], dtype=int),
            roots=np.concatenate([[], *(state.roots for state in states)]),
            root_energies=np.concatenate([[], *(state.root_energies for state in states)]),
            _built=dict(enumerate(states)),
        )

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def owners(self) -> Array:
        """The state that each root belongs to."""
        return np.repeat(np.arange(len(self)), self.root_counts)

    @property
    def particles(self) -> Array:
        """Each state's number of particles, or -1 if it has none."""
        counts = self.outcome.by_sector(lambda sector: -1 if sector.particles is None else sector.particles, -1)
        return np.asarray(counts[self.rows])

    @property
    def wall_points(self) -> list[tuple[complex, ...] | None]:
        """Each state's boundary points as values of z, if its roots may have a pattern."""
        problem = self.outcome.problem
        indices = self.outcome.sector_indices[self.rows].tolist()
        by_sector = {k: wall_points(problem, problem.sectors[k]) for k in set(indices) - {UNKNOWN}}
        return [by_sector.get(k) for k in indices]

    @property
    def multiplicities(self) -> Array:
        return np.asarray(self.comparison.multiplicities[self.ranks])

    @property
    def exact_energies(self) -> Array:
        return np.asarray(self.comparison.partners[self.ranks])

    @property
    def exact_is_poor(self) -> Array:
        return np.asarray(self.comparison.poorly_known[self.ranks])

    @cached_property
    def _ends(self) -> list[int]:
        return [0, *np.cumsum(self.root_counts).tolist()]

    def roots_of(self, place: int) -> slice:
        """Return where one state's roots are among all."""
        return slice(self._ends[place], self._ends[place + 1])

    def state(self, place: int) -> State:
        """Return the state at a place, counted from 0. It is the same object every time."""
        if place not in self._built:
            is_long = isinstance(self.outcome, SectorOutcome)
            kind = (_LONG_CLASSES if is_long else _STATE_CLASSES)[self.outcome.problem.model.kind]
            state = kind(
                sector=str(self.sectors[place]),
                energy=self.energies[place].item(),
                roots=self.roots[self.roots_of(place)],
                root_energies=self.root_energies[self.roots_of(place)],
                error=float(self.errors[place]),
                label=int(self.labels[place]),
                number=place + 1,
                _outcome=self.outcome,
                _comparison=self.comparison,
                _row=int(self.rows[place]),
                _rank=int(self.ranks[place]),
            )
            self._built.setdefault(place, state)  # another thread may have been quicker
        return self._built[place]


class StatesOnDemand:
    """A spectrum's field `states`. It may be given as columns, and is a tuple from the time that it is first read."""

    def __get__(self, spectrum: Any, _: object = None) -> Any:
        if spectrum is None:  # as help() asks
            return ()
        if isinstance(columns := vars(spectrum)["states"], StateColumns):
            vars(spectrum)["states"] = tuple(map(columns.state, range(len(columns))))
        return vars(spectrum)["states"]

    def __set__(self, spectrum: Any, states: StateColumns | Sequence[State]) -> None:
        vars(spectrum)["states"] = states


def in_order(outcome: Outcome, labels: Array | None, rootless: str) -> StateColumns:
    """Return an outcome's states from the leading one on. `rootless` is the sector of those that have no roots.

    Without `labels` by row, they are labelled in that order.
    """
    problem = outcome.problem
    model = problem.model
    energies = outcome.energies
    if rootless == "provisional":
        energies = np.where(outcome.solved, energies, outcome.path_energies)
    energies = tidy(problem.energies(energies), model.unit)
    if model.has_real_levels:  # the check has counted an imaginary part as an error
        energies = energies.real
    # Degenerate states are put in an order that does not depend on how they were found.
    particles = outcome.by_sector(lambda sector: sector.particles or 0, 0)
    rows = leading_first(model, energies, particles, outcome.sector_names, *outcome.fingerprints.round(7).T)
    comparison = Comparison(model, energies[rows])
    root_counts, roots, root_energies = _roots(outcome, rows)
    return StateColumns(
        sectors=outcome.by_sector(lambda sector: sector.name, rootless)[rows],
        energies=comparison.energies,
        errors=problem.energy_errors(outcome.errors[rows]),
        labels=np.arange(len(rows)) if labels is None else labels[rows],
        rows=rows,
        ranks=np.arange(len(rows)),
        root_counts=root_counts,
        roots=roots,
        root_energies=root_energies,
        outcome=outcome,
        comparison=comparison,
    )


def _roots(outcome: Outcome, rows: Array) -> tuple[Array, Array, Array]:
    """Return how many roots the states of some rows have, idle ones included, and then all their z and Λ."""
    counts = outcome.by_sector(lambda sector: sector.root_count + sector.idle, 0)[rows]
    width = max(counts.max(), outcome.root_energies.shape[1])
    padded = np.zeros((len(rows), width), dtype=complex)
    padded[:, : outcome.root_energies.shape[1]] = outcome.root_energies[rows]
    in_units_of_p = tidy(padded[np.arange(width) < counts[:, None]])
    owners = np.repeat(np.arange(len(rows)), counts)
    # A Λ that is real within its error is made so. Otherwise chance would choose between z and 1/z, and between ±λ.
    errors = outcome.errors[rows][owners]
    unit = outcome.problem.unit
    own = unit * np.where(np.isfinite(in_units_of_p), in_units_of_p, 0)
    is_noise = (own.imag != 0) & (np.abs(own.imag) <= _REAL_WITHIN * abs(unit) * errors)
    in_units_of_p[is_noise] = own.real[is_noise] / unit
    energies = outcome.problem.root_energies(in_units_of_p)
    order = _falling(energies, owners, abs(unit))
    return counts, outcome.problem.roots(in_units_of_p)[order], energies[order]


def _falling(energies: Array, owners: Array, unit: float) -> Array:
    """Return the order of each state's roots by falling Re Λ, and by falling Im Λ where only rounding parts those."""
    by_real_part = np.lexsort((-energies.real, owners))
    real = np.nan_to_num(energies.real[by_real_part])
    is_apart = -np.diff(real) > ROOT_TOLERANCE * np.maximum(np.abs(real[1:]), unit)
    ties = np.cumsum(np.append(False, is_apart))[: len(real)]
    return np.asarray(by_real_part[np.lexsort((-energies.imag[by_real_part], ties, owners))])
