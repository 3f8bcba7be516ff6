"""A checked grid of points, and their rows in order."""

import math
import numbers
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Mapping
from concurrent.futures import Executor, Future
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from physics.comparison import match, plane
from physics.constraints import Constraint, require_adjustable
from physics.long.cumulants import MAX_SITES as MAX_CUMULANT_SITES
from physics.long.leading import MAX_SITES as MAX_LEADING_SITES
from physics.long.relaxation import MAX_SITES as MAX_GAP_SITES
from physics.model import MAX_SITES, Model
from physics.numerics.precision import Array
from physics.numerics.processes import Job, own_executor
from physics.numerics.threads import cores
from physics.snapping import require_right_field, snap
from physics.spectrum import MAX_QUICK_SITES
from physics.spins.chain import POLAR, XXZ, is_hermitian, with_changes
from physics.sweeps.measure import measure_batch
from physics.sweeps.rows import AXES, QUANTITIES, SPIN_AXES, SPIN_QUANTITIES, STEADY, SUMMARY, Row

MAX_POINTS = 100_000
MAX_STATES = 2_000_000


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

    def _longest_chain(self, quantity: str) -> int:
        """Return the largest L at which a quantity can be had at every point."""
        if quantity in STEADY:
            return MAX_CUMULANT_SITES if quantity == "cumulants" else MAX_SITES
        if isinstance(self.model, Model):
            s = self.model.s if self.constraint is None or self.adjust != "s" else self.constraint.with_phase(0)
            if quantity == "gap" and self.constraint is None and s == 0 and "s" not in self.axes:
                return MAX_GAP_SITES
            if quantity == "leading" and (not s.imag or "s" in self.axes):
                return MAX_LEADING_SITES
        return MAX_QUICK_SITES

    def _require_short_chains(self) -> None:
        lengths, limit = self.axes.get("L", [self.model.L]), min(map(self._longest_chain, self.quantities))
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
                    pending.append((neighbour, pool.submit(measure_batch, lead, points, self.quantities)))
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


def logarithmic_values(name: str, first: float, last: float, count: int) -> list[float]:
    """Return values that are spaced by a constant factor. Those of L and n are rounded, and come once each."""
    if not (first > 0 and last > 0):
        raise ValueError(f"A logarithmic axis of {name} must run between values > 0, got {first:g} and {last:g}.")
    values = [float(f"{value:.14g}") for value in np.geomspace(first, last, count)]
    return list(dict.fromkeys(float(round(value)) for value in values)) if name in ("L", "n") else values


def _axis(name: str, values: Iterable[float]) -> list[float]:
    listed = list(islice(values, MAX_POINTS + 1)) if isinstance(values, Iterable) else []
    if not listed or not all(isinstance(value, numbers.Real) and math.isfinite(value) for value in listed):
        raise ValueError(f"vary must give {name} a list of finite real numbers, got {values!r:.60}.")
    if name in ("L", "n") and any(value != int(value) for value in listed):
        raise ValueError(f"vary must give {name} whole numbers, got {listed!r:.60}.")
    return [int(value) if name in ("L", "n") else float(value) for value in listed]


def _relabelled(rows: list[Row], lead: Row | None, energies: Array | None) -> Iterator[Row]:
    """Yield a batch's rows with the labels that the sweep already gave to its lead-in point."""
    own = np.array([level.energy for level in lead.levels]) if lead and lead.levels else None
    labels = match(plane(own), plane(energies)) if own is not None and energies is not None else np.empty(0)
    for row in rows:
        if row.levels and len(row.levels) == len(labels):
            levels = (replace(level, label=int(labels[level.label])) for level in row.levels)
            row = replace(row, levels=tuple(sorted(levels, key=lambda level: level.label)))
        yield row
