"""Results as CSV, JSON or Python. The columns are a stored format: docs/formats.md lists them."""

import csv
import io
import json
import math
from collections.abc import Iterable, Sequence
from typing import Any

from dashboard.settings import family_code
from physics import Constraint, Model, Spectrum
from physics.sweeps import Plan, Row
from physics.toolkit import BOUNDARY_RATES

VERSION = 1
TABLES = ("spectrum", "roots", "vector")
Record = dict[str, Any]

_RATES = ("p", "q", *BOUNDARY_RATES)


def _complex(name: str, value: complex | None) -> Record:
    parts = (None, None) if value is None or math.isnan(value.real) else (float(value.real), float(value.imag))
    return {f"{name}_re": parts[0], f"{name}_im": parts[1]}


def settings_record(model: Model, constraint: Constraint | None) -> Record:
    """Return the columns that begin every row."""
    surface = (
        {"family": family_code(constraint.family), "n": constraint.n} if constraint else {"family": None, "n": None}
    )
    return {
        "version": VERSION,
        "L": model.L,
        **{name: getattr(model, name) for name in _RATES},
        **_complex("s", model.s),
        **surface,
    }


def table_records(
    spectrum: Spectrum, table: str, rank: int = 0, left: bool = False, compare: bool = True
) -> list[Record]:
    """Return the rows of the spectrum, of all roots, or of one state's eigenvector."""
    common, records = settings_record(spectrum.model, spectrum.constraint), list[Record]()
    for number, state in enumerate(spectrum.states, 1):
        own = common | {"state": number, "sector": state.sector, **_complex("energy", state.energy)}
        if table == "spectrum":
            known = compare and state.solved
            own |= {
                "method": spectrum.method,
                "multiplicity": state.multiplicity,
                "root_error": state.error if state.solved else None,
            }
            records.append(
                own
                | _complex("exact", state.exact_energy if known else None)
                | {"exact_is_poor": int(state.exact_is_poor) if known else None}
            )
        elif table == "roots":
            roots: list[tuple[Any, Any]] = list(zip(state.roots, state.root_energies, strict=True)) or [(None, None)]
            for k, (z, energy) in enumerate(roots, 1):
                records.append(
                    own | {"root": None if z is None else k, **_complex("z", z), **_complex("lambda", energy)}
                )
        elif number == rank + 1:
            own |= {"side": "left" if left else "right", "source": state.vector_source}
            for index, amplitude in enumerate(state.left_vector() if left else state.vector()):
                sites = format(index, f"0{spectrum.model.L}b").translate(str.maketrans("01", "ox"))
                records.append(own | {"index": index, "sites": sites, **_complex("amplitude", amplitude)})
    return records


def place_record(plan: Plan, row: Row) -> Record:
    """Return the columns that say where a sweep's point is. A failed point has its requested values."""
    if row.model is not None:
        return settings_record(row.model, row.constraint) | {"point": row.index}
    swept = {"s_re" if name == "s" else name: value for name, value in row.point.items()}
    unknown = {} if plan.constraint is None else _complex("s", None) if plan.adjust == "s" else {plan.adjust: None}
    return settings_record(plan.model, plan.constraint) | swept | unknown | {"point": row.index}


def sweep_records(plan: Plan, row: Row) -> list[Record]:
    """Return a point's rows: one, or one for each state if the spectrum was asked for."""
    record, asked = place_record(plan, row), plan.quantities
    if "leading" in asked:
        record |= _complex("leading", row.leading)
    record |= {name: getattr(row, name) for name in ("gap", "current", "density") if name in asked}
    if "sector" in asked:
        record["leading_sector"] = row.sector
    record["error"] = row.error
    if "spectrum" not in asked:
        return [record]
    most = int(max(plan.axes.get("L", [plan.model.L]))) if "roots" in asked else 0
    records = []
    for level in row.levels or (None,):
        own = record | {
            "label": level and level.label,
            "sector": level and level.sector,
            **_complex("energy", level.energy if level else None),
        }
        roots = [] if level is None or level.root_energies is None else list(level.root_energies)
        for k in range(most):
            own |= _complex(f"lambda{k + 1}", roots[k] if k < len(roots) else None)
        records.append(own)
    return records


def sweep_settings(plan: Plan) -> Record:
    """Return what a sweep was asked to do."""
    adjust = plan.adjust if plan.constraint else None
    return settings_record(plan.model, plan.constraint) | {
        "vary": plan.axes,
        "adjust": adjust,
        "quantities": list(plan.quantities),
    }


def cell(value: object) -> str:
    """Return a CSV cell. Numbers keep every digit, and no text can pass for a spreadsheet formula."""
    if isinstance(value, str):
        return "'" + value if value.startswith(("=", "+", "-", "@", "\t", "\r")) else value
    return "" if value is None else str(value)


def as_csv(records: Sequence[Record], *, header: bool = True) -> str:
    text = io.StringIO()
    lines: Iterable[Iterable[object]] = (record.values() for record in records)
    csv.writer(text, lineterminator="\n").writerows(
        [*([records[0]] if header and records else []), *(map(cell, line) for line in lines)]
    )
    return text.getvalue()


def as_json(kind: str, settings: Record, records: Iterable[Record]) -> str:
    """Return strict JSON, one row a line. It has no infinity, so an infinite root is the string "inf"."""
    head = json.dumps({"format": "bethe-explorer", "version": VERSION, "kind": kind, "settings": settings})
    plain = (
        {key: str(value) if isinstance(value, float) and math.isinf(value) else value for key, value in record.items()}
        for record in records
    )
    rows = ",\n".join(json.dumps(record, allow_nan=False) for record in plain)
    return f'{head[:-1]}, "rows": [\n{rows}\n]}}\n'


def as_text(form: str, kind: str, settings: Record, records: Sequence[Record]) -> str:
    """Return records as "csv" or "json"."""
    return as_csv(records) if form == "csv" else as_json(kind, settings, records)


def script(model: Model, constraint: Constraint | None, rank: int, vector: str) -> str:
    """Return Python that computes what the page shows."""
    rates = ", ".join(f"{name}={getattr(model, name)!r}" for name in BOUNDARY_RATES)
    surface = f'Constraint("{constraint.family}", n={constraint.n})' if constraint else "None"
    last = {"right": "state.vector()", "left": "state.left_vector()", "steady": "steady_state(model).probabilities"}[
        vector
    ]
    names = ["Constraint"] * (constraint is not None) + ["Model", "solve"] + ["steady_state"] * (vector == "steady")
    return f"""from physics import {", ".join(names)}

model = Model(
    L={model.L}, p={model.p!r}, q={model.q!r}, s={model.s!r},
    {rates},
)
spectrum = solve(model, {surface})
state = spectrum.states[{rank}]
vector = {last}

print(spectrum.counts)
print(state.sector, state.energy)
print(state.roots, state.root_energies, vector, sep="\\n")
"""
