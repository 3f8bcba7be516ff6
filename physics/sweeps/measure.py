"""The work at a sweep's points, which is done in its workers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from physics.models.chain import XXZ
from physics.models.process import Model
from physics.models.route import Route, jumps
from physics.results.spectrum import Spectrum, state_columns
from physics.sweeps.methods import Method, Place
from physics.sweeps.rows import QUANTITIES, Row


@dataclass(frozen=True)
class Work:
    """What all of a sweep's points share: the `model` that was asked for, what gives way, and what is wanted."""

    model: Model | XXZ
    adjust: str
    quantities: tuple[str, ...]

    def route(self, before: Row | None, after: Row) -> Route | None:
        """Return the line between two points, unless one has no model or they differ in L or n."""
        if before is None or before.model is None or after.model is None:
            return None
        if (before.model.L, before.constraint) != (after.model.L, after.constraint):
            return None
        model = replace(self.model, L=after.model.L)
        return Route.through(model, before.point, after.point, after.constraint, self.adjust)


@dataclass(frozen=True)
class Batch:
    """Neighbouring rows, each one's labels in the order of its spectrum, and the row before them as the `lead`."""

    rows: list[Row]
    orders: list[list[int] | None]
    lead: Row | None


def _first_found(methods: Sequence[Method], place: Place) -> tuple[object, list[str]]:
    """Return the value by the first method that works, or else None with every method's reason."""
    reasons = []
    for method in methods:
        try:
            return method.find(place), []
        except (ValueError, ArithmeticError) as error:
            reasons.append(str(error))
    return None, reasons


def _measure(
    row: Row, quantities: Sequence[str], start: Spectrum | None, route: Route | None
) -> tuple[Row, Spectrum | None]:
    """Fill in a located row, and return the spectrum to continue from.

    What else is wanted decides only which method is tried first. A quantity is missing only if all its methods fail.
    """
    if row.model is None:
        return row, start
    place = Place(row.model, row.constraint, start, route)
    solved_anyway = any(QUANTITIES[name].needs_the_spectrum(row.model) for name in quantities)
    values: dict[str, Any] = {}
    errors: list[str] = []
    for name in quantities:
        quantity = QUANTITIES[name]
        methods = [method for method in quantity.methods_for(row.model) if method.longest >= row.model.L]
        if solved_anyway:
            methods.sort(key=lambda method: not method.needs_the_spectrum)
        values[name if quantity.columns else "levels"], reasons = _first_found(methods, place)
        errors += reasons if methods else [f"At this point {name} goes only up to L = {quantity.longest(row.model)}."]
    return replace(row, error=" ".join(dict.fromkeys(errors)) or None, **values), place.latest


def measure_batch(work: Work, before: Row | None, rows: list[Row]) -> Batch:
    """Fill in neighbouring rows. Their labels go on from those of the row `before`, which are its states' ranks."""
    lead = spectrum = None
    if before is not None and "spectrum" in work.quantities:
        lead, spectrum = _measure(before, ("spectrum",), None, None)
    solved_at = before if spectrum is not None else None
    batch = Batch([], [], lead)
    for row in rows:
        measured, latest = _measure(row, work.quantities, spectrum, work.route(solved_at, row))
        if isinstance(row.model, XXZ) and row.constraint is not None:
            route = work.route(before, row)
            measured = replace(measured, jump=route is not None and jumps(route))
        batch.rows.append(measured)
        batch.orders.append(state_columns(latest).labels.tolist() if latest and measured.levels else None)
        if latest is not spectrum:
            spectrum, solved_at = latest, row
        before = row if row.model is not None else before
    return batch
