"""Vary one or two parameters over a grid, and follow each state from point to point."""

import math
import numbers
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future
from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np

from physics.comparison import match, plane
from physics.constraints import Constraint, require_adjustable
from physics.errors import UnsolvedError
from physics.long.cumulants import MAX_SITES as MAX_CUMULANT_SITES
from physics.long.cumulants import cumulants
from physics.long.leading import MAX_SITES as MAX_LEADING_SITES
from physics.long.leading import leading
from physics.long.relaxation import MAX_SITES as MAX_GAP_SITES
from physics.long.relaxation import gap
from physics.long.steady import steady_state
from physics.model import BOUNDARY_RATES, MAX_SITES, Model
from physics.numerics.precision import Array
from physics.numerics.processes import Job, own_executor
from physics.numerics.threads import cores
from physics.snapping import require_right_field, snap
from physics.spectrum import MAX_SITES as MAX_SOLVED_SITES
from physics.spectrum import Spectrum, solve
from physics.spins.chain import FIELD_PARTS, POLAR, XXZ, is_hermitian, with_changes

AXES = (*BOUNDARY_RATES, "q", "s", "L", "n")
SUMMARY = ("leading", "gap", "current", "density", "sector")
QUANTITIES = (*SUMMARY, "cumulants", "spectrum", "roots")
STEADY = ("current", "density", "cumulants")  # these belong to s = 0
SPIN_AXES = ("anisotropy", "J", *FIELD_PARTS, "L", "n")
SPIN_QUANTITIES = tuple(name for name in QUANTITIES if name not in STEADY)
MAX_POINTS = 100_000
MAX_STATES = 2_000_000


@dataclass(frozen=True)
class Level:
    """One state at one point. Its `label` is the same all along its curve. root_energies needs "roots"."""

    label: int
    sector: str
    energy: complex
    root_energies: Array | None = None


@dataclass(frozen=True)
class Row:
    """One point of a sweep. What was not asked for, or failed, is None, and `error` gives the reason.

    point      the swept values
    model      the model after snapping
    leading    E(s), the eigenvalue with the largest real part, or a spin chain's ground energy; `sector` is its sector
    gap        how far the next eigenvalue's real part is from that one's
    current    the steady state's current, and `density` its mean density (both at s = 0)
    levels     every state, by label
    cumulants  the first four of the current, at s = 0
    """

    index: int
    point: dict[str, float]
    model: Model | XXZ | None = None
    constraint: Constraint | None = None
    leading: complex | None = None
    gap: float | None = None
    current: float | None = None
    density: float | None = None
    sector: str | None = None
    levels: tuple[Level, ...] | None = field(default=None, repr=False)
    error: str | None = None
    cumulants: tuple[float, ...] | None = None


class Plan:
    """A checked sweep. Points are numbered with the first parameter running fastest."""

    def __init__(
        self,
        model: Model | XXZ,
        vary: Mapping[str, Iterable[float]],
        constraint: Constraint | None,
        adjust: str,
        quantities: Iterable[str] | None,
    ) -> None:
        spins = isinstance(model, XXZ)
        self.model, self.constraint, self.adjust = model, constraint, "right" if spins and adjust == "s" else adjust
        axes, known = (SPIN_AXES, SPIN_QUANTITIES) if spins else (AXES, QUANTITIES)
        quantities = [name for name in SUMMARY if name in known] if quantities is None else quantities
        asked = {quantities} if isinstance(quantities, str) else set(quantities)
        if not asked or not asked <= set(known):
            raise ValueError(f"quantities must be some of {', '.join(known)}, got {sorted(asked)}.")
        self.quantities = tuple(
            name for name in QUANTITIES if name in asked or (name == "spectrum" and "roots" in asked)
        )
        if not isinstance(vary, Mapping) or not 1 <= len(vary) <= 2 or not set(vary) <= set(axes):
            raise ValueError(f"vary must give values for one or two of {', '.join(axes)}, got {vary!r:.60}.")
        self.axes = {name: _axis(name, values) for name, values in vary.items()}
        self.size = math.prod(map(len, self.axes.values()))
        require_small_grid(self.size)
        if constraint is None and "n" in vary:
            raise ValueError("vary names n, which needs a constraint. Give a family.")
        self._require_free_axes()
        self._require_short_chains()

    def _require_free_axes(self) -> None:
        if isinstance(self.model, XXZ):
            require_right_field(self.adjust)
            if not is_hermitian(self.model) and any(name.endswith(POLAR) for name in self.axes):
                raise ValueError("vary names a strength or an angle, which a complex field has not. Vary x, y or z.")
        elif self.constraint is not None:
            require_adjustable(self.constraint.family, self.adjust)
        for name in self.axes if self.constraint else ():
            if name.partition("_")[0] == self.adjust:
                raise ValueError(
                    f"vary names {name}, but {self.adjust} gives way to the constraint. "
                    f"Sweep it with no constraint{', or let another parameter give way' * (self.adjust != 'right')}."
                )

    def _longest_chain(self) -> int:
        """Return the largest L at which all the quantities can be had."""
        spectral, limit = (
            set(self.quantities) - set(STEADY),
            MAX_CUMULANT_SITES if "cumulants" in self.quantities else MAX_SITES,
        )
        if not spectral:
            return limit
        if isinstance(self.model, Model):
            s = self.model.s if self.constraint is None or self.adjust != "s" else self.constraint.with_phase(0)
            if spectral == {"gap"} and self.constraint is None and s == 0 and "s" not in self.axes:
                return MAX_GAP_SITES
            if spectral == {"leading"} and (not s.imag or "s" in self.axes):
                return MAX_LEADING_SITES
        return MAX_SOLVED_SITES["matrix-free"]

    def _require_short_chains(self) -> None:
        lengths, limit = self.axes.get("L", [self.model.L]), self._longest_chain()
        if max(lengths) > limit:
            raise ValueError(f"L must be at most {limit} for {', '.join(self.quantities)}, got {max(lengths)}.")
        if "spectrum" in self.quantities and (states := self.size * np.exp2(lengths).mean()) > MAX_STATES:
            raise ValueError(
                f"The sweep would hold {states:,.0f} states, and the limit is {MAX_STATES:,}. "
                "Take fewer points or a smaller L."
            )

    def point(self, index: int) -> dict[str, float]:
        """Return the swept values at a point."""
        places = np.unravel_index(index, [len(values) for values in self.axes.values()], order="F")
        return {name: values[place] for (name, values), place in zip(self.axes.items(), places, strict=True)}

    def model_with(self, changes: Mapping[str, Any]) -> Model | XXZ:
        """Return the model with some swept values, before snapping."""
        return with_changes(self.model, changes) if isinstance(self.model, XXZ) else replace(self.model, **changes)

    def located(self, index: int) -> Row:
        """Return a point's row with its snapped model, or with the reason why it has none."""
        row = Row(index, self.point(index))
        changes = dict(row.point)
        try:
            n = changes.pop("n", self.constraint.n if self.constraint else 0)
            model = self.model_with(changes)
            if self.constraint is None:
                return replace(row, model=model)
            constraint = Constraint(self.constraint.family, int(n))
            return replace(row, model=snap(model, constraint, self.adjust), constraint=constraint)
        except ValueError as error:
            return replace(row, error=str(error))

    def _batches(self, first: int) -> Iterator[tuple[int | None, range]]:
        """Yield runs of neighbouring points, each with the earlier neighbour that it takes its labels from."""
        width, length = len(next(iter(self.axes.values()))), min(max(self.size // 16, 1), 12)
        while first < self.size:
            stop = min(first + length, (first // width + 1) * width)
            neighbour = first - 1 if first % width else first - width
            yield neighbour if neighbour >= 0 and "spectrum" in self.quantities else None, range(first, stop)
            first = stop

    def rows(
        self,
        executor: Executor | None = None,
        first: int = 0,
        earlier: Mapping[int, Array] | None = None,
        queued: int = 128,
    ) -> Generator[Row, None, None]:
        """Yield the rows in order, from point `first`. `earlier` has finished points' energies, by label.

        `queued` batches are with the executor at a time. Closing the iterator cancels the work that is left.
        """
        own = own_executor(cores()) if executor is None else None
        pool, batches, known = executor or own, self._batches(first), dict(earlier or {})
        assert pool is not None
        pending: deque[tuple[int | None, Future[tuple[Row | None, list[Row]]]]] = deque()
        try:
            while True:
                for neighbour, indices in islice(batches, queued - len(pending)):
                    lead = None if neighbour is None else self.located(neighbour)
                    points = [self.located(index) for index in indices]
                    pending.append((neighbour, pool.submit(_measure_batch, lead, points, self.quantities)))
                if not pending:
                    return
                lead, rows = pending[0][1].result()
                neighbour = pending.popleft()[0]
                for row in _relabelled(rows, lead, known.get(-1 if neighbour is None else neighbour)):
                    if row.levels:
                        known[row.index] = np.array([level.energy for level in row.levels])
                    yield row
        finally:
            for _, future in pending:
                future.abort() if isinstance(future, Job) else future.cancel()
            if own is not None:
                own.shutdown()


def require_small_grid(points: int) -> None:
    """Refuse a grid with too many points."""
    if points > MAX_POINTS:
        raise ValueError(f"vary asks for {points:,} points or more, and the limit is {MAX_POINTS:,}.")


def _axis(name: str, values: Iterable[float]) -> list[float]:
    listed = list(islice(values, MAX_POINTS + 1)) if isinstance(values, Iterable) else []
    if not listed or not all(isinstance(value, numbers.Real) and math.isfinite(value) for value in listed):
        raise ValueError(f"vary must give {name} a list of finite real numbers, got {values!r:.60}.")
    if name in ("L", "n") and any(value != int(value) for value in listed):
        raise ValueError(f"vary must give {name} whole numbers, got {listed!r:.60}.")
    return [int(value) if name in ("L", "n") else float(value) for value in listed]


def _without_the_spectrum(model: Model | XXZ, wanted: set[str]) -> dict[str, object] | None:
    """Return the spectral quantities by a method for long chains, if there is one."""
    if isinstance(model, Model) and wanted == {"gap"} and model.s == 0:
        return {"gap": gap(model).rate}
    if isinstance(model, Model) and wanted == {"leading"} and not model.s.imag:
        try:
            return {"leading": complex(leading(model).energy)}
        except UnsolvedError:
            if MAX_SOLVED_SITES["matrix-free"] < model.L:
                raise
    return None


def _from_the_spectrum(spectrum: Spectrum, with_roots: bool) -> dict[str, object]:
    if not spectrum.complete:
        raise ArithmeticError(f"The spectrum is incomplete: {spectrum.counts}.")
    top, second = spectrum.states[:2]
    levels = tuple(
        Level(state.label, state.sector, state.energy, state.root_energies if with_roots else None)
        for state in sorted(spectrum.states, key=lambda state: state.label)
    )
    return {
        "leading": top.energy,
        "sector": top.sector,
        "gap": abs((top.energy - second.energy).real),
        "spectrum": levels,
    }


def _measure(row: Row, quantities: Sequence[str], start: Spectrum | None) -> tuple[Row, Spectrum | None]:
    """Fill in a located row, and return the spectrum to continue from."""
    if row.model is None:
        return row, start
    values: dict[str, object] = {}
    errors, spectral = [], set(quantities) - set(STEADY)
    try:
        if spectral and not (values := _without_the_spectrum(row.model, spectral) or {}):
            start = solve(row.model, row.constraint, start=start)
            values = _from_the_spectrum(start, "roots" in quantities)
    except (ValueError, ArithmeticError) as error:
        errors.append(str(error))
    try:
        if isinstance(row.model, Model) and "cumulants" in quantities:
            values["cumulants"] = tuple(cumulants(row.model).tolist())
        if isinstance(row.model, Model) and {"current", "density"} & set(quantities):
            steady = steady_state(row.model)
            values |= {"current": steady.current, "density": float(steady.density.mean())}
    except (ValueError, ArithmeticError) as error:
        errors.append(str(error))
    kept = {"levels" if name == "spectrum" else name: value for name, value in values.items() if name in quantities}
    return replace(row, error=" ".join(dict.fromkeys(errors)) or None, **kept), start  # type: ignore[arg-type]


def _measure_batch(lead: Row | None, rows: list[Row], quantities: Sequence[str]) -> tuple[Row | None, list[Row]]:
    spectrum, measured = None, []
    if lead is not None:
        lead, spectrum = _measure(lead, ("spectrum",), None)
    for row in rows:
        row, spectrum = _measure(row, quantities, spectrum)
        measured.append(row)
    return lead, measured


def _relabelled(rows: list[Row], lead: Row | None, energies: Array | None) -> Iterator[Row]:
    """Yield a batch's rows with the labels that the sweep already gave to its lead-in point."""
    own = np.array([level.energy for level in lead.levels]) if lead and lead.levels else None
    labels = match(plane(own), plane(energies)) if own is not None and energies is not None else np.empty(0)
    for row in rows:
        if row.levels and len(row.levels) == len(labels):
            levels = (replace(level, label=int(labels[level.label])) for level in row.levels)
            row = replace(row, levels=tuple(sorted(levels, key=lambda level: level.label)))
        yield row


def sweep(
    model: Model | XXZ,
    vary: Mapping[str, Iterable[float]],
    constraint: Constraint | None = None,
    *,
    adjust: str = "s",
    quantities: Iterable[str] | None = None,
    executor: Executor | None = None,
    on_row: Callable[[Row], object] | None = None,
) -> list[Row]:
    """Return a row for each point of the grid `vary`, such as {"alpha": [0.1, 0.2], "q": [0, 0.5]}.

    With a constraint, each point is snapped again by moving `adjust`. Only the `quantities` are computed:
    "leading", "gap", "current", "density", "sector", "cumulants", "spectrum", "roots". By default they are those of the
    first five that the model has. The work runs on all cores, or on any `executor`. `on_row` sees each finished row.
    """
    rows = []
    with closing(Plan(model, vary, constraint, adjust, quantities).rows(executor)) as finished:
        for row in finished:
            rows.append(row)
            if on_row is not None:
                on_row(row)
    return rows
