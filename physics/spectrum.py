"""The whole spectrum from the Bethe equations."""

import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from physics.bethe.certificate import proven_radii
from physics.bethe.fusion import energy_of
from physics.bethe.solution import Solution
from physics.bethe.solver import find_all
from physics.comparison import Comparison, match
from physics.constraints import Constraint, require_on
from physics.errors import IncompleteWarning, UnsolvedError
from physics.exact import MAX_DENSE_SITES, has_real_levels, leading_first, unit_of
from physics.long.sector import MAX_SITES as FEW_ROOTS
from physics.long.sector import SectorSolution, find_sector
from physics.long.state import LongState
from physics.model import Model, is_closed, require_size
from physics.numerics.precision import Array, tidy
from physics.numerics.threads import Progress
from physics.problem import Problem, Process, problem_of
from physics.sectors import Sector, sectors_of
from physics.spins.chain import XXZ
from physics.state import SpinState, State
from physics.tables import Printed, Record, data_frame, table_records

if TYPE_CHECKING:
    import pandas

MAX_SITES = {"matrix-free": 16, "transfer": MAX_DENSE_SITES}
# A longer chain's whole spectrum takes minutes and gigabytes, so it is never worked out as a step to something else.
MAX_QUICK_SITES = 14


@dataclass(frozen=True, eq=False, repr=False)
class Spectrum(Printed):
    """All 2^L states, from the leading or the ground state on, unsolved ones last. `method` found them.

    With a `sector`, it has that sector's states alone.
    """

    model: Model | XXZ
    constraint: Constraint | None
    states: tuple[State, ...] = field(repr=False)
    method: str
    _order: Array = field(repr=False)
    _solution: Solution = field(repr=False)
    _labels: Array = field(repr=False)
    _comparison: Comparison = field(repr=False)
    sector: str | None = None

    @property
    def complete(self) -> bool:
        """Whether every state is solved. One that is not has its `reason`."""
        return all(state.solved for state in self.states)

    @property
    def counts(self) -> dict[str, int]:
        """The number of states in each sector."""
        return dict(sorted(Counter(state.sector for state in self.states).items()))

    @property
    def energies(self) -> Array:
        """The states' energies."""
        return np.asarray(self._comparison.energies[[state._rank for state in self.states]])

    @property
    def fingerprints(self) -> Array:
        """A real row for each state, from its τ. It tells states apart even where their energies cross."""
        return np.asarray(self._solution.fingerprints[self._order])

    @property
    def exact(self) -> Array:
        """The eigenvalues of W or H, from that matrix alone. The first use diagonalises it."""
        return self._comparison.exact

    def to_dataframe(self, table: str = "spectrum", compare: bool = False) -> "pandas.DataFrame":
        """Return the table "spectrum" or "roots", as the command line writes it. `compare` adds the exact values."""
        return data_frame(table_records(self, table, compare))

    def _summary(self) -> tuple[str, Sequence[State], Callable[[State], Record]]:
        counts = " + ".join(f"{count} {sector}" for sector, count in self.counts.items())
        title = (
            f"{counts} states{', incomplete,' * (not self.complete)} of {self.model}"
            + f" on {self.constraint}" * bool(self.constraint)
        )
        return (
            title,
            self.states,
            lambda state: {
                "state": state.number,
                "sector": state.sector,
                "energy": state.energy,
                "roots": len(state.roots),
            },
        )

    def certify(self, progress: Progress | None = None) -> Array:
        """Return for each state a proven radius: its energy is that near to an eigenvalue of its own.

        The proof is in ball arithmetic, on the quadratic equations for τ. The radius is inf where it fails,
        as it must for states that share a τ. If all are finite, the spectrum is proven complete.
        """
        if isinstance(self._solution, SectorSolution):
            require_size(self.model, MAX_QUICK_SITES, "the proof of one sector")
        by_row = np.full(len(self._solution.root_sets), np.nan, dtype=complex)
        by_row[self._order] = self.energies
        return np.asarray(proven_radii(self._solution, by_row, progress or _silent)[self._order])


def solve(
    model: Model | XXZ,
    constraint: Constraint | None = None,
    *,
    sector: str | None = None,
    method: str = "matrix-free",
    start: Spectrum | None = None,
    progress: Progress | None = None,
    preview: Callable[[Spectrum], object] | None = None,
) -> Spectrum:
    """Return every state with its Bethe roots: in two sectors on a constraint, in one with none.

    With a `sector`, only its states are returned, and a chain may be long if that sector has at most two roots.
    "matrix-free" builds no matrix, and falls back on "transfer" if it cannot find 2^L solutions. `start`,
    a spectrum of the same L nearby, saves time and passes on its states' labels. `progress` is called
    with the fraction done, and may raise an exception to cancel. Where some states take much longer than the
    rest, `preview` is first called with the spectrum so far, in which their sector is "provisional".

    Every state has passed a check of its own, or is "unsolved". Then `solve` gives an IncompleteWarning.

    >>> from physics import snap
    >>> constraint = Constraint("--", n=3)
    >>> model = snap(Model(L=6, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13), constraint)
    >>> solve(model, constraint).counts
    {'coordinate': 42, 'matrix': 22}
    """
    spectrum = _solve(model, constraint, sector, method, start, progress or _silent, preview)
    if not spectrum.complete:
        warnings.warn(shortfall(spectrum), IncompleteWarning, stacklevel=2)
    return spectrum


def complete_spectrum(model: Model | XXZ, constraint: Constraint | None, start: Spectrum | None = None) -> Spectrum:
    """Return what `solve` does, but raise UnsolvedError where that would warn."""
    spectrum = _solve(model, constraint, None, "matrix-free", start, _silent, None)
    if not spectrum.complete:
        raise UnsolvedError(shortfall(spectrum))
    return spectrum


def shortfall(spectrum: Spectrum) -> str:
    """Return a sentence on how many states are unsolved and why, or nothing if none is."""
    reasons = Counter(state.reason for state in spectrum.states if state.sector == "unsolved")
    if not reasons:
        return ""
    verb = "is" if reasons.total() == 1 else "are"
    causes = [f"{reason} ({count})" if len(reasons) > 1 else f"{reason}" for reason, count in reasons.most_common()]
    return f"{reasons.total()} of {len(spectrum.states)} states {verb} unsolved: {'; '.join(causes)}."


def _solve(
    model: Model | XXZ,
    constraint: Constraint | None,
    sector: str | None,
    method: str,
    start: Spectrum | None,
    progress: Progress,
    preview: Callable[[Spectrum], object] | None,
) -> Spectrum:
    if method not in MAX_SITES:
        raise ValueError(f'method must be "matrix-free" or "transfer", got {method!r}.')
    if sector is not None:
        wanted = _named_sector(model, constraint, sector)
        if method == "matrix-free" and _is_solved_alone(model, wanted):
            return _spectrum(find_sector(_long_problem(model, constraint, wanted), wanted, progress), None, "unsolved")
    require_size(model, MAX_SITES[method], f"the {method} method")
    problem = problem_of(model, constraint)
    if start is not None and not isinstance(start, Spectrum):
        raise ValueError(f"start must be a Spectrum from an earlier solve, got {type(start).__name__}.")
    before = start if start is not None and _can_go_on_from(start, model) else None
    show = None if preview is None else lambda so_far: preview(_spectrum(so_far, None, "provisional"))
    solution = find_all(problem, method, before._solution if before else None, progress, show)
    return _restricted(_spectrum(solution, before, "unsolved"), sector)


def _can_go_on_from(start: Spectrum, model: Model | XXZ) -> bool:
    """Return whether an earlier spectrum has all the paths of this kind of chain."""
    same_kind = type(start.model) is type(model) and start.model.L == model.L
    return same_kind and not isinstance(start._solution, SectorSolution)


def _is_solved_alone(model: Model | XXZ, sector: Sector) -> bool:
    """Return whether a sector is to be found by the method for few roots, and not as a part of the whole."""
    if MAX_SITES["matrix-free"] < model.L:
        return True
    is_open_process = isinstance(model, Model) and not is_closed(model)
    return model.L > MAX_QUICK_SITES and is_open_process and sector.root_count in FEW_ROOTS


def _named_sector(model: Model | XXZ, constraint: Constraint | None, name: str) -> Sector:
    if name not in ("matrix", "coordinate"):
        raise ValueError(f'sector must be "matrix" or "coordinate", got {name!r}.')
    if not isinstance(constraint, Constraint):
        raise ValueError(f"sector needs a constraint: off the surfaces there is no {name} sector.")
    constraint.power(model.L)  # refuses an n that is too large
    return next(sector for sector in sectors_of(model.L, constraint) if sector.name == name)


def _long_problem(model: Model | XXZ, constraint: Constraint | None, sector: Sector) -> Problem:
    """Return the problem of a long chain, or refuse a sector that has too many roots."""
    if not isinstance(model, Model) or is_closed(model):
        require_size(model, MAX_SITES["matrix-free"], "a sector of a spin chain or of a closed chain")
    assert isinstance(model, Model) and constraint is not None
    require_size(model, max(FEW_ROOTS.values()), "a sector")
    if FEW_ROOTS.get(sector.root_count, 0) < model.L:
        counts = [count for count, limit in FEW_ROOTS.items() if limit >= model.L]
        ns = sorted(count if sector.name == "coordinate" else model.L - 1 - count for count in counts)
        raise ValueError(
            f"With n = {constraint.n} the {sector.name} sector has {sector.root_count} roots, and at L = {model.L} it "
            f"may have at most {counts[-1]}. Take n = {', '.join(map(str, ns[:-1]))} or {ns[-1]}."
        )
    require_on(model, constraint)
    return Process(model, constraint)


def _restricted(spectrum: Spectrum, sector: str | None) -> Spectrum:
    """Return a spectrum with one sector's states alone. Unsolved ones may belong to it, and stay."""
    if sector is None:
        return spectrum
    kept = [rank for rank, state in enumerate(spectrum.states) if state.sector == sector or not state.solved]
    return replace(
        spectrum, states=tuple(spectrum.states[rank] for rank in kept), _order=spectrum._order[kept], sector=sector
    )


def _spectrum(solution: Solution, before: Spectrum | None, rootless: str) -> Spectrum:
    """Put a solution's states in order. `rootless` is the sector of those that have no roots."""
    problem = solution.problem
    model, constraint = problem.model, problem.constraint
    energies = np.array([found.energy if found else np.nan for found in solution.root_sets], dtype=complex)
    if rootless == "provisional":
        energies = np.where(np.isnan(energies), energy_of(problem.parameters, solution.x), energies)
    energies = tidy(problem.energies(energies), unit_of(model))
    if has_real_levels(model):  # the check has counted an imaginary part as an error
        energies = energies.real
    # Degenerate states are put in an order that does not depend on how they were found.
    particles = np.array([found.sector.particles or 0 if found else 0 for found in solution.root_sets])
    order = leading_first(model, energies, particles, _sector_names(solution), *solution.fingerprints.round(7).T)
    labels = np.argsort(order) if before is None else _inherited_labels(before, solution, constraint)
    comparison = Comparison(model, energies[order])
    kind: type[State] = SpinState if isinstance(model, XXZ) else State
    roots, sector = _roots(solution), None
    if isinstance(solution, SectorSolution):
        kind, sector = LongState, solution.sector.name
    states = []
    for rank, row in enumerate(order.tolist()):
        found = solution.root_sets[row]
        name, error = rootless, np.inf
        if found:
            name, error = found.sector.name, problem.energy_error(found.error)
        energy = comparison.energies[rank].item()
        z, root_energies = roots[row]
        states.append(kind(name, energy, z, root_energies, error, int(labels[row]), solution, row, comparison, rank))
    return Spectrum(model, constraint, tuple(states), solution.method, order, solution, labels, comparison, sector)


def _silent(_: float) -> None:
    pass


def _sector_names(solution: Solution) -> Array:
    return np.array([found.sector.name if found else "unsolved" for found in solution.root_sets])


def _inherited_labels(before: Spectrum, solution: Solution, constraint: Constraint | None) -> Array:
    """Return each row's label: its path's own if it was continued, or else that of the nearest earlier τ.

    A state never changes its sector on one surface. Paths that seem to did cross within a single step.
    """
    old, labels = before._solution, before._labels.copy()
    changed = (_sector_names(solution) != _sector_names(old)) & (constraint == before.constraint)
    rows = np.flatnonzero(changed) if solution.continued else np.arange(len(labels))
    if len(rows):
        apart = 1e6 * (constraint == before.constraint)
        places = (np.column_stack([s.fingerprints, apart * (_sector_names(s) == "matrix")]) for s in (solution, old))
        labels[rows] = labels[rows[match(*(place[rows] for place in places))]]
    return labels


def _roots(solution: Solution) -> list[tuple[Array, Array]]:
    """Return each state's z and Λ."""
    groups = [found.with_idle_roots() if found else np.empty(0, dtype=complex) for found in solution.root_sets]
    owners = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    in_units_of_p = tidy(np.concatenate(groups))
    z, energies = solution.problem.roots(in_units_of_p), solution.problem.root_energies(in_units_of_p)
    order = np.lexsort((-energies.imag, -(energies.real / abs(solution.problem.unit)).round(11), owners))
    z, energies = z[order], energies[order]
    ends = np.cumsum([len(group) for group in groups]).tolist()
    return [(z[low:high], energies[low:high]) for low, high in zip([0, *ends], ends, strict=False)]
