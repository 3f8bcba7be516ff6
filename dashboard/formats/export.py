"""Results as CSV, JSON or Python. docs/formats.md describes them."""

import csv
import io
import json
import math
from collections.abc import Iterable, Sequence
from decimal import Decimal

import numpy as np

from dashboard.drawings.parts import Drawing
from physics import XXZ, Constraint, Model, Spectrum
from physics.models.process import BOUNDARY_RATES
from physics.models.records import Record, complex_columns, records_of
from physics.results.tables import SPECTRUM_TABLES


def chosen_records(
    spectrum: Spectrum, table: str, rank: int = 0, left: bool = False, compare: bool = True
) -> list[Record]:
    """Return the rows of a table of the whole spectrum, or of one of its states."""
    if table in SPECTRUM_TABLES:
        return records_of(spectrum, table, compare=compare)
    return records_of(spectrum[rank], table, left=left)


def cell(value: object) -> str:
    """Return a CSV cell. Numbers keep every digit, and no text can pass for a spreadsheet formula."""
    if isinstance(value, str):
        return "'" + value if value.startswith(("=", "+", "-", "@", "\t", "\r")) else value
    if isinstance(value, Decimal):
        return f"{value:f}" if value.is_finite() else "inf"
    return "" if value is None else str(value)


def as_csv(records: Sequence[Record]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([*records[:1], *(map(cell, record.values()) for record in records)])
    return text.getvalue()


def _plain(name: str, value: object) -> Record:
    if isinstance(value, complex):
        return complex_columns(name, value)
    return {name: None if isinstance(value, float) and math.isnan(value) else value}


def plot_records(drawing: Drawing) -> list[Record]:
    """Return the rows of a drawing's numbers, each after the parameters."""
    records = []
    for table in drawing.numbers:
        columns = (values.tolist() for values in np.broadcast_arrays(*map(np.atleast_1d, table.values())))
        for row in zip(*columns, strict=True):
            record = dict(drawing.settings)
            for name, value in zip(table, row, strict=True):
                record |= _plain(name, value)
            records.append(record)
    blank = dict.fromkeys(name for record in records for name in record)  # a pinned model may have other columns
    return [blank | record for record in records]


def as_json(kind: str, settings: Record, records: Iterable[Record]) -> str:
    """Return strict JSON, one row a line. It has no infinity, so an infinite root is the string "inf".

    A Decimal is a string too, or a reader would round it.
    """
    head = json.dumps({"format": "bethe-explorer", "version": settings["version"], "kind": kind, "settings": settings})
    plain = (
        {key: str(value) if isinstance(value, float) and math.isinf(value) else value for key, value in record.items()}
        for record in records
    )
    rows = ",\n".join(json.dumps(record, allow_nan=False, default=cell) for record in plain)
    return f'{head[:-1]}, "rows": [\n{rows}\n]}}\n'


def as_text(form: str, kind: str, settings: Record, records: Sequence[Record]) -> str:
    """Return records as "csv" or "json"."""
    return as_csv(records) if form == "csv" else as_json(kind, settings, records)


def script(model: Model | XXZ, constraint: Constraint | None, rank: int, vector: str) -> str:
    """Return Python that computes what the page shows."""
    if isinstance(model, XXZ):
        lines = [
            f"L={model.L}, J={model.J!r}, anisotropy={model.anisotropy!r}",
            f"left={model.left}",
            f"right={model.right}",
        ]
        shown = "state.rapidities, state.magnetisation()"
    else:
        rates = ", ".join(f"{name}={getattr(model, name)!r}" for name in BOUNDARY_RATES)
        lines, shown = [f"L={model.L}, p={model.p!r}, q={model.q!r}, s={model.s!r}", rates], "state.roots"
    arguments = "".join(f"    {line},\n" for line in lines)
    kind = type(model).__name__
    surface = f'Constraint("{constraint.family}", n={constraint.n})' if constraint else "None"
    vectors = {"right": "state.vector()", "left": "state.left_vector()", "steady": "steady_state(model).probabilities"}
    names = [kind, "solve"]
    if constraint is not None:
        names.insert(0, "Constraint")
    if vector == "steady":
        names.append("steady_state")
    return f"""# Run this with the Python that has Bethe Explorer installed.
# In a checkout:  .venv/bin/python bethe_picture.py
# On Windows:     .venv\\Scripts\\python bethe_picture.py
from physics import {", ".join(names)}

model = {kind}(
{arguments})
spectrum = solve(model, {surface})
state = spectrum.states[{rank}]
vector = {vectors[vector]}

print(spectrum.counts)
print(state.sector, state.energy)
print({shown}, state.root_energies, vector, sep="\\n")
"""
