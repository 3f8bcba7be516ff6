"""The whole spectrum from the Bethe equations."""

import operator
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, cast, overload

import numpy as np

from physics.bethe.certificate import proven_radii
from physics.bethe.outcome import Outcome
from physics.bethe.problem import Problem, Process, problem_of
from physics.bethe.sectors import Sector, sectors_of
from physics.bethe.solver import MAX_QUICK_SITES, Start, find_all
from physics.long.conserved import find_conserved_sector
from physics.long.sector import MAX_FEW_ROOT_SITES, SectorOutcome, find_sector
from physics.models.chain import XXZ
from physics.models.checks import checked_callback, checked_progress, require_size
from physics.models.constraints import Constraint, require_on
from physics.models.exact import MAX_DENSE_SITES
from physics.models.process import Model, is_closed
from physics.models.records import Record, Tabled, data_frame
from physics.models.route import Route
from physics.models.system import require_system
from physics.numerics.errors import IncompleteWarning, UnsolvedError
from physics.numerics.precision import Array
from physics.numerics.threads import Progress, silent
from physics.results.columns import StateColumns, StatesOnDemand, in_order
from physics.results.labels import origins
from physics.results.printing import Printed, Summary
from physics.results.state import State
from physics.results.tables import SPECTRUM_TABLES, spectrum_rows

if TYPE_CHECKING:
    import pandas

MAX_SOLVED_SITES = {"matrix-free": 16, "transfer": MAX_DENSE_SITES}


@dataclass(frozen=True, eq=False, repr=False)
class Spectrum(Printed, Tabled):
    """The states of one model. `solve` returns it. It can be indexed and looped over like its `states`.

    Attributes
    ----------
    model, constraint
        What was solved.
    states
        All 2^L, or one sector's. A process's come by falling real part, and a spin chain's by rising. Unsolved ones are
        last.
    method
        The route that found them: "matrix-free", "few roots", or "transfer", which is also the fallback.
    sector
        The sector that was asked for, or None.

    Examples
    --------
    >>> from physics import Constraint, Model, snap, solve
    >>> model = Model(L=4, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13)
    >>> constraint = Constraint("--", n=1)
    >>> spectrum = solve(snap(model, constraint), constraint)
    >>> len(spectrum), spectrum.complete, spectrum[0].sector
    (16, True, 'matrix')
    """

    model: Model | XXZ
    constraint: Constraint | None
    states: tuple[State, ...] = field(repr=False)
    method: str
    _whole: StateColumns = field(repr=False)  # all that was solved, of which `states` may be a part
    sector: str | None = None
    _columns: StateColumns = field(init=False, repr=False)
    _TABLES = SPECTRUM_TABLES

    def __post_init__(self) -> None:
        given = vars(self)["states"]
        columns = given if isinstance(given, StateColumns) else self._whole.part(given)
        object.__setattr__(self, "_columns", columns)

    @property
    def _outcome(self) -> Outcome:
        return self._whole.outcome

    def __len__(self) -> int:
        return len(self._columns)

    def __iter__(self) -> Iterator[State]:
        return iter(self.states)

    @overload
    def __getitem__(self, index: int) -> State: ...

    @overload
    def __getitem__(self, index: slice) -> tuple[State, ...]: ...

    def __getitem__(self, index: int | slice) -> State | tuple[State, ...]:
        if isinstance(index, slice):
            return self.states[index]
        place = operator.index(index)
        if not -len(self) <= place < len(self):
            raise IndexError(f"The spectrum has {len(self)} states, counted from 0, and none at {place}.")
        return self._columns.state(place % len(self))

    @property
    def complete(self) -> bool:
        """Whether every state is solved. One that is not has its `reason`."""
        return bool(self._outcome.solved[self._columns.rows].all())

    @property
    def counts(self) -> dict[str, int]:
        """The number of states in each sector."""
        return dict(sorted(Counter(self._columns.sectors.tolist()).items()))

    @property
    def energies(self) -> Array:
        """The states' energies."""
        return self._columns.energies.copy()

    @property
    def fingerprints(self) -> Array:
        """A real row for each state, from its τ. It tells states apart even where their energies cross."""
        return np.asarray(self._outcome.fingerprints[self._columns.rows])

    @property
    def exact(self) -> Array:
        """The eigenvalues of W or H from that matrix alone, for L ≤ 12. The first use diagonalises it."""
        values = self._whole.comparison.exact.view()
        values.flags.writeable = False  # every state's partner is taken from it
        return values

    def to_dataframe(self, table: str | None = "spectrum", compare: bool = False) -> "pandas.DataFrame":
        """Return a pandas table, as the command line writes it.

        Parameters
        ----------
        table
            "spectrum" has a row for each state, and "roots" one for each root.
        compare
            Whether to diagonalise, and fill in the exact eigenvalues.
        """
        return data_frame(self, table, compare=compare)

    def _rows(self, table: str, compare: bool = False) -> list[Record]:
        return spectrum_rows(self, table, compare)

    def _summary(self) -> Summary:
        def columns(state: State) -> Record:
            return {"state": state.number, "sector": state.sector, "energy": state.energy, "roots": len(state.roots)}

        counts = " + ".join(f"{count} {sector}" for sector, count in self.counts.items())
        remark = "" if self.complete else ", incomplete,"
        surface = f" on {self.constraint}" if self.constraint else ""
        return f"{counts} states{remark} of {self.model}{surface}", self.states, columns

    def certify(self, progress: Progress | None = None) -> Array:
        """Prove in ball arithmetic that each energy is near to an eigenvalue of its own.

        Parameters
        ----------
        progress
            Called with the fraction that is done. It may raise an exception to cancel.

        Returns
        -------
        numpy.ndarray
            A proven radius for each state. It is inf where the proof fails, as it must for states that share a transfer
            eigenvalue. If all are finite, the spectrum is proven complete.
        """
        if isinstance(self._outcome, SectorOutcome):
            require_size(self.model, MAX_QUICK_SITES, "the proof of one sector")
        by_row = np.full(len(self._outcome), np.nan, dtype=complex)
        by_row[self._columns.rows] = self.energies
        return np.asarray(proven_radii(self._outcome, by_row, checked_progress(progress))[self._columns.rows])


Spectrum.states = StatesOnDemand()  # type: ignore[assignment]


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
    """Return every state of a process or a spin chain, with its Bethe roots.

    No matrix is diagonalised. Each state has passed a check of its own, or else is "unsolved" and has a `reason`. An
    energy is within 1e-9·p or 1e-9·|J| of the truth, or within its state's `error` if a rate or a field is so large
    that doubles round by more. The work uses as many threads as BLAS may.

    Parameters
    ----------
    model
        A `Model` or an `XXZ` with L ≤ 16. L = 12 takes seconds, and L = 16 minutes and 2 GB.
    constraint
        A `Constraint` that the model lies on; `snap` puts it there. The states then fall into two sectors. With None
        there is one sector, and any model will do.
    sector
        "matrix" or "coordinate" gives only that sector of the constraint. An open process may then be long: L ≤ 500 if
        the sector has at most one root, and L ≤ 100 if it has two. Above L = 14 such states have `profile` and
        `amplitude`, but no vector.
    method
        "matrix-free", which falls back on the other if it cannot find 2^L solutions, or "transfer" (L ≤ 12), which
        starts from the eigenvectors of W.
    start
        The spectrum of another model. Each of its states passes its label to the one that it becomes along the straight
        line to this model, which is snapped if both have one constraint. It is ignored if its L differs.
    progress
        Called with the fraction that is done. It may raise an exception to cancel.
    preview
        Where some states take much longer than the rest, it is first called with the spectrum so far. In that, they
        have the sector "provisional", no roots and an approximate energy.

    Returns
    -------
    Spectrum
        The states, from the leading or the ground state on.

    Raises
    ------
    ValueError
        If the model is off its constraint by more than 1e-10, |Re s| > 300, or L is past its limit.

    Warns
    -----
    IncompleteWarning
        If some states are unsolved.

    Examples
    --------
    >>> from physics import Constraint, Model, snap, solve
    >>> model = Model(L=4, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13)
    >>> constraint = Constraint("--", n=1)
    >>> spectrum = solve(snap(model, constraint), constraint)
    >>> spectrum.counts
    {'coordinate': 5, 'matrix': 11}
    """
    progress = checked_progress(progress)
    preview = checked_callback("preview", preview)
    spectrum = solved(model, constraint, sector=sector, method=method, start=start, progress=progress, preview=preview)
    if not spectrum.complete:
        warnings.warn(shortfall(spectrum), IncompleteWarning, stacklevel=2)
    return spectrum


def complete_spectrum(
    model: Model | XXZ, constraint: Constraint | None, start: Spectrum | None = None, route: Route | None = None
) -> Spectrum:
    """Return what `solve` does, but raise UnsolvedError where that would warn."""
    spectrum = solved(model, constraint, start=start, route=route)
    if not spectrum.complete:
        raise UnsolvedError(shortfall(spectrum))
    return spectrum


def state_columns(spectrum: Spectrum) -> StateColumns:
    """Return a spectrum's states as arrays, with no need to build them."""
    return spectrum._columns


def shortfall(spectrum: Spectrum) -> str:
    """Return a sentence on how many states are unsolved and why, or nothing if none is."""
    unsolved = np.flatnonzero(spectrum._columns.sectors == "unsolved").tolist()
    reasons = Counter(spectrum[place].reason for place in unsolved)
    if not reasons:
        return ""
    verb = "is" if reasons.total() == 1 else "are"
    causes = [f"{reason} ({count})" if len(reasons) > 1 else f"{reason}" for reason, count in reasons.most_common()]
    return f"{reasons.total()} of {len(spectrum)} states {verb} unsolved: {'; '.join(causes)}."


def solved(
    model: Model | XXZ,
    constraint: Constraint | None,
    *,
    start: Spectrum | None,
    route: Route | None = None,
    sector: str | None = None,
    method: str = "matrix-free",
    progress: Progress = silent,
    preview: Callable[[Spectrum], object] | None = None,
) -> Spectrum:
    """Return what `solve` does, with no warning. The labels come from `start` along a `route`, if one is given."""
    require_system(model)
    if method not in MAX_SOLVED_SITES:
        raise ValueError(f'method must be "matrix-free" or "transfer", got {method!r}.')
    if sector is not None:
        wanted = _named_sector(model, constraint, sector)
        if method == "matrix-free" and _is_solved_alone(model, wanted):
            problem = _long_problem(model, constraint, wanted)
            find = find_conserved_sector if problem.conserving else find_sector
            return _spectrum(find(problem, wanted, progress), None, "unsolved")
    require_size(model, MAX_SOLVED_SITES[method], f"the {method} method")
    problem = problem_of(model, constraint)
    if start is not None and not isinstance(start, Spectrum):
        raise ValueError(f"start must be a Spectrum from an earlier solve, got {type(start).__name__}.")
    show = None if preview is None else lambda so_far: preview(_spectrum(so_far, None, "provisional"))
    if start is None or not _can_go_on_from(start, model):
        return _restricted(_spectrum(find_all(problem, method, None, progress, show), None, "unsolved"), sector)
    route = route or Route.between(start.model, model, constraint if constraint == start.constraint else None)
    outcome = find_all(problem, method, Start(start._outcome, route), progress, show)
    labels_by_row = start._whole.labels[np.argsort(start._whole.rows)]
    labels = labels_by_row[origins(outcome, start._outcome, route)]
    return _restricted(_spectrum(outcome, labels, "unsolved"), sector)


def _can_go_on_from(start: Spectrum, model: Model | XXZ) -> bool:
    """Return whether an earlier spectrum has all the paths of this kind of chain."""
    same_kind = start.model.kind == model.kind and start.model.L == model.L
    return same_kind and not isinstance(start._outcome, SectorOutcome)


def _is_solved_alone(model: Model | XXZ, sector: Sector) -> bool:
    """Return whether a sector is to be found by the method for few roots, and not as a part of the whole."""
    if MAX_SOLVED_SITES["matrix-free"] < model.L:
        return True
    return (
        model.L > MAX_QUICK_SITES
        and isinstance(model, Model)
        and not is_closed(model)
        and sector.root_count in MAX_FEW_ROOT_SITES
    )


def _named_sector(model: Model | XXZ, constraint: Constraint | None, name: str) -> Sector:
    if name not in ("matrix", "coordinate"):
        raise ValueError(f'sector must be "matrix" or "coordinate", got {name!r}.')
    if not isinstance(constraint, Constraint):
        raise ValueError(f"sector needs a constraint: off the surfaces there is no {name} sector.")
    constraint.power(model.L)  # refuses an n that is too large
    return next(sector for sector in sectors_of(model.L, constraint) if sector.name == name)


def _long_problem(model: Model | XXZ, constraint: Constraint | None, sector: Sector) -> Problem:
    """Return the problem of a long chain, or refuse a sector that has too many roots."""
    if isinstance(model, Model) and is_closed(model):
        longest = MAX_SOLVED_SITES["matrix-free"]
        raise ValueError(f"L must be at most {longest} for a sector of a closed chain, got {model.L}.")
    assert constraint is not None  # a sector has one
    require_size(model, max(MAX_FEW_ROOT_SITES.values()), "a sector")
    if MAX_FEW_ROOT_SITES.get(sector.root_count, 0) < model.L:
        counts = [count for count, limit in MAX_FEW_ROOT_SITES.items() if limit >= model.L]
        ns = sorted(count if sector.name == "coordinate" else model.L - 1 - count for count in counts)
        raise ValueError(
            f"With n = {constraint.n} the {sector.name} sector has {sector.root_count} roots, and at L = {model.L} it "
            f"may have at most {counts[-1]}. Take n = {', '.join(map(str, ns[:-1]))} or {ns[-1]}."
        )
    if isinstance(model, XXZ):
        return problem_of(model, constraint)
    require_on(model, constraint)
    return Process(model, constraint)


def _restricted(spectrum: Spectrum, sector: str | None) -> Spectrum:
    """Return a spectrum with one sector's states alone. Unsolved ones may belong to it, and stay."""
    if sector is None:
        return spectrum
    kept = [rank for rank, state in enumerate(spectrum.states) if state.sector == sector or not state.solved]
    states = tuple(replace(spectrum.states[rank], number=number) for number, rank in enumerate(kept, 1))
    return replace(spectrum, states=states, sector=sector)


def _spectrum(outcome: Outcome, labels: Array | None, rootless: str) -> Spectrum:
    """Return an outcome's spectrum. `labels` go by row, and `rootless` is the sector of states that have no roots."""
    columns = in_order(outcome, labels, rootless)
    return Spectrum(
        outcome.problem.model,
        outcome.problem.constraint,
        states=cast("tuple[State, ...]", columns),
        method=outcome.method,
        sector=outcome.sector.name if isinstance(outcome, SectorOutcome) else None,
        _whole=columns,
    )
