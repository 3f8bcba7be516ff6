"""The work at a sweep's points, which is done in its workers."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from physics.results.spectrum import Spectrum
from physics.sweeps.methods import Method, Place
from physics.sweeps.rows import QUANTITIES, Row


def _first_found(methods: Sequence[Method], place: Place) -> tuple[object, list[str]]:
    """Return the value by the first method that works, or else None with every method's reason."""
    reasons = [] if methods else [f"At L = {place.model.L} there is no method for this point."]
    for method in methods:
        try:
            return method.find(place), []
        except (ValueError, ArithmeticError) as error:
            reasons.append(str(error))
    return None, reasons


def _measure(row: Row, quantities: Sequence[str], start: Spectrum | None) -> tuple[Row, Spectrum | None]:
    """Fill in a located row, and return the spectrum to continue from.

    What else is wanted decides only which method is tried first. A quantity is missing only if all its methods fail.
    """
    if row.model is None:
        return row, start
    place = Place(row.model, row.constraint, start)
    solved_anyway = any(QUANTITIES[name].needs_the_spectrum(row.model) for name in quantities)
    values: dict[str, Any] = {}
    errors: list[str] = []
    for name in quantities:
        quantity = QUANTITIES[name]
        methods = [method for method in quantity.methods_for(row.model) if method.longest >= row.model.L]
        if solved_anyway:
            methods.sort(key=lambda method: not method.needs_the_spectrum)
        values[name if quantity.columns else "levels"], reasons = _first_found(methods, place)
        errors += reasons
    return replace(row, error=" ".join(dict.fromkeys(errors)) or None, **values), place.latest


def measure_batch(lead: Row | None, rows: list[Row], quantities: Sequence[str]) -> tuple[Row | None, list[Row]]:
    """Fill in neighbouring rows. `lead` is the one before them, whose labels they go on from."""
    spectrum = None
    if lead is not None:
        lead, spectrum = _measure(lead, ("spectrum",), None)
    measured = []
    for row in rows:
        row, spectrum = _measure(row, quantities, spectrum)
        measured.append(row)
    return lead, measured
