"""A checked grid of points, and their rows in order."""

import math
import numbers
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Mapping
from concurrent.futures import Executor, Future
from dataclasses import replace
from itertools import islice

import numpy as np

from physics.models.chain import POLAR, XXZ
from physics.models.checks import first_items, is_finite
from physics.models.constraints import Constraint
from physics.models.process import Model
from physics.models.snapping import require_giving_way, snap
from physics.models.system import System, require_system
from physics.numerics.precision import Array
from physics.numerics.processes import Job, own_executor
from physics.numerics.threads import cores, result_of
from physics.results.comparison import match, plane
from physics.sweeps.grid import MAX_POINTS, WHOLE_AXES, require_small_grid
from physics.sweeps.measure import Batch, Work, measure_batch
from physics.sweeps.rows import QUANTITIES, Row, quantities_of

MAX_STATES = 2_000_000
# A batch's first point is solved from nothing, so long ones save time. But no row comes before its batch is done.
_SHORT_BATCH, _LONG_BATCH, _LONG_BATCH_SITES = 12, 30, 8
_FEWEST_BATCHES = 16  # to share among the workers


def axes_of(system: System | type[System]) -> tuple[str, ...]:
    """Return the parameters that a kind of system can be swept along."""
    return (*system.axes, "n")


def _checked_quantities(model: Model | XXZ, given: Iterable[str] | None) -> tuple[str, ...]:
    """Return the quantities that were asked for, or else the usual ones, in the order of the table."""
    known = quantities_of(model)
    if given is None:
        return tuple(name for name in known if QUANTITIES[name].usual)
    listed = [given] if isinstance(given, str) else first_items(given, MAX_POINTS)
    if not listed or not all(isinstance(name, str) and name in known for name in listed):
        raise ValueError(f"quantities must be some of {', '.join(known)}, got {listed or given!r:.60}.")
    asked = set(listed)
    if "roots" in asked:
        asked.add("spectrum")
    return tuple(name for name in known if name in asked)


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
        require_system(model)
        if constraint is not None and not isinstance(constraint, Constraint):
            raise ValueError(f"constraint must be a Constraint or None, got {constraint!r:.60}.")
        self.model = model
        self.constraint = constraint
        self.adjust = model.gives_way if adjust == "s" else adjust  # "s" is only the default
        self.quantities = _checked_quantities(model, quantities)
        axes = axes_of(model)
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
        require_giving_way(self.model, self.constraint, self.adjust)
        if any(name.endswith(POLAR) for name in self.axes) and not self.model.has_real_levels:
            raise ValueError("vary names a strength or an angle, which a complex field has not. Vary x, y or z.")
        if "s_im" in self.axes and self.constraint is not None:
            raise ValueError("vary names s_im, but on a surface the family decides that. Sweep it with no constraint.")
        for name in self.axes if self.constraint else ():
            if name.partition("_")[0] == self.adjust:
                another = ", or let another parameter give way" if self.adjust in self.model.axes else ""
                raise ValueError(
                    f"vary names {name}, but {self.adjust} gives way to the constraint. "
                    f"Sweep it with no constraint{another}."
                )

    def _typical_model(self) -> Model | XXZ:
        """Return a model whose methods are those of the sweep. Where s changes, it is not 0."""
        if "anisotropy" in self.axes:
            return self.model.with_changes({"anisotropy": min(self.axes["anisotropy"], key=abs)})
        if "s_im" in self.axes:
            return self.model.with_changes({"s_im": 1})
        if "s" in self.axes:
            return self.model.with_changes({"s": 1})
        if self.constraint is not None and self.adjust == "s":
            return self.model.with_changes({"s": self.constraint.with_phase(1)})
        return self.model

    @property
    def varying(self) -> set[str]:
        """The model's arguments that change from point to point, and n if it does."""
        swept = {name.partition("_")[0] for name in self.axes}
        return swept | {self.adjust} if self.constraint else swept

    @property
    def lengths(self) -> list[float]:
        """Every L of the sweep."""
        return self.axes.get("L", [self.model.L])

    def _require_short_chains(self) -> None:
        lengths = self.lengths
        limit = min(QUANTITIES[name].longest(self._typical_model()) for name in self.quantities)
        if max(lengths) > limit:
            raise ValueError(f"L must be at most {limit} for {', '.join(self.quantities)}, got {max(lengths)}.")
        if "spectrum" in self.quantities and (states := self.size * np.exp2(lengths).mean()) > MAX_STATES:
            raise ValueError(
                f"The sweep would hold {states:,.0f} states, and the limit is {MAX_STATES:,}. "
                "Take fewer points or a smaller L."
            )

    @property
    def work(self) -> Work:
        """What its workers need to know."""
        return Work(self.model, self.adjust, self.quantities)

    def point(self, index: int) -> dict[str, float]:
        """Return the swept values at a point."""
        places = np.unravel_index(index, [len(values) for values in self.axes.values()], order="F")
        return {name: values[place] for (name, values), place in zip(self.axes.items(), places, strict=True)}

    def requested(self, point: Mapping[str, float]) -> tuple[Model | XXZ, Constraint | None]:
        """Return the model at some swept values, before snapping, and its surface."""
        model = self.model.with_changes({name: value for name, value in point.items() if name != "n"})
        if self.constraint is None:
            return model, None
        return model, Constraint(self.constraint.family, int(point.get("n", self.constraint.n)))

    def located(self, index: int) -> Row:
        """Return a point's row with its snapped model, or with the reason why it has none."""
        row = Row(index, self.point(index))
        try:
            model, constraint = self.requested(row.point)
            if constraint is not None:
                model = snap(model, constraint, self.adjust)
            return replace(row, model=model, constraint=constraint)
        except ValueError as error:
            return replace(row, error=str(error))

    def _batches(self, first: int) -> Iterator[tuple[int | None, range]]:
        """Yield runs of neighbouring points, each with the earlier neighbour that it takes its labels from."""
        width = len(next(iter(self.axes.values())))
        longest = _LONG_BATCH if max(self.lengths) <= _LONG_BATCH_SITES else _SHORT_BATCH
        length = min(max(self.size // _FEWEST_BATCHES, 1), longest)
        while first < self.size:
            stop = min(first + length, (first // width + 1) * width)
            neighbour = first - 1 if first % width else first - width
            yield neighbour if neighbour >= 0 else None, range(first, stop)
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
        pool = executor or own
        batches = self._batches(first)
        orders: dict[int | None, Array] = {}  # by point, its labels in the order of its spectrum
        assert pool is not None
        pending: deque[tuple[int | None, Future[Batch]]] = deque()
        try:
            while True:
                for neighbour, indices in islice(batches, queued - len(pending)):
                    lead = None if neighbour is None else self.located(neighbour)
                    points = [self.located(index) for index in indices]
                    pending.append((neighbour, pool.submit(measure_batch, self.work, lead, points)))
                if not pending:
                    return
                batch = result_of(pending[0][1])
                neighbour = pending.popleft()[0]
                labels = orders.get(neighbour, _stored_labels(batch.lead, earlier or {}))
                for row, order in _relabelled(batch, labels):
                    if order is not None:
                        orders[row.index] = order
                    yield row
        finally:
            for _, future in pending:
                future.abort() if isinstance(future, Job) else future.cancel()
            if own is not None:
                own.shutdown()


def _axis(name: str, values: Iterable[float]) -> list[float]:
    listed = first_items(values, MAX_POINTS + 1)
    if not listed or not all(isinstance(value, numbers.Real) and is_finite(value) for value in listed):
        raise ValueError(f"vary must give {name} a list of finite real numbers, got {values!r:.60}.")
    if name in WHOLE_AXES and any(value != int(value) for value in listed):
        raise ValueError(f"vary must give {name} whole numbers, got {listed!r:.60}.")
    return [int(value) if name in WHOLE_AXES else float(value) for value in listed]


def _stored_labels(lead: Row | None, earlier: Mapping[int, Array]) -> Array:
    """Return the labels that a resumed file has for a row's states, if it has that row."""
    if lead is None or not lead.levels or lead.index not in earlier:
        return np.empty(0)
    return match(plane(np.array([level.energy for level in lead.levels])), plane(earlier[lead.index]))


def _relabelled(batch: Batch, labels: Array) -> Iterator[tuple[Row, Array | None]]:
    """Yield a batch's rows and orders, with the labels that the sweep already gave to the states of its lead."""
    for row, order in zip(batch.rows, batch.orders, strict=True):
        if row.levels and len(row.levels) == len(labels):
            levels = (replace(level, label=int(labels[level.label])) for level in row.levels)
            yield replace(row, levels=tuple(sorted(levels, key=lambda level: level.label))), labels[order]
        else:
            yield row, None if order is None else np.array(order)
