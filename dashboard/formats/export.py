"""Results as CSV, JSON or Python. The columns are a stored format: docs/formats.md lists them."""

import csv
import io
import json
import math
from collections.abc import Iterable, Sequence
from typing import Any

from dashboard.settings import family_code
from physics import XXZ, Constraint, Model, Spectrum, State
from physics.sweeps import Plan, Row
from physics.toolkit import BOUNDARY_RATES, POLAR, SIDES, SpinState

TABLES = ("spectrum", "roots", "vector", "magnetisation")
Record = dict[str, Any]

_RATES = ("p", "q", *BOUNDARY_RATES)


def _complex(name: str, value: complex | None) -> Record:
    parts = (None, None) if value is None or math.isnan(value.real) else (float(value.real), float(value.imag))
    return {f"{name}_re": parts[0], f"{name}_im": parts[1]}


def settings_record(model: Model | XXZ, constraint: Constraint | None) -> Record:
    """Return the columns that begin every row. A process's are those of version 1, so that its sweeps resume."""
    surface = (
        {"family": family_code(constraint.family), "n": constraint.n} if constraint else {"family": None, "n": None}
    )
    if isinstance(model, XXZ):
        record: Record = {"version": 2, "L": model.L, "J": model.J, "anisotropy": model.anisotropy}
        for side in SIDES:
            for axis, part in zip("xyz", getattr(model, side), strict=True):
                record |= _complex(f"{side}_{axis}", part)
        return record | surface
    return {
        "version": 1,
        "L": model.L,
        **{name: getattr(model, name) for name in _RATES},
        **_complex("s", model.s),
        **surface,
    }


def table_records(
    spectrum: Spectrum, table: str, rank: int = 0, left: bool = False, compare: bool = True
) -> list[Record]:
    """Return the rows of the spectrum, of all roots, or of one state's eigenvector or magnetisation."""
    common, records = settings_record(spectrum.model, spectrum.constraint), list[Record]()
    for number, state in enumerate(spectrum.states, 1):
        own = common | {"state": number, "sector": state.sector, **_complex("energy", state.energy)}
        if isinstance(state, SpinState):
            own["spin_z"] = state.spin_z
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
            records += [own | each for each in _root_records(state)]
        elif number == rank + 1:
            rows = _vector_records(state, left) if table == "vector" else _magnetisation_records(state)
            records += [own | each for each in rows]
    return records


def _root_records(state: State) -> list[Record]:
    columns = {"z": state.roots, "lambda": state.root_energies}
    if isinstance(state, SpinState):
        columns["rapidity"] = state.rapidities
    records: list[Record] = []
    for k in range(len(state.roots)) or [None]:
        records.append({"root": None if k is None else k + 1})
        for name, values in columns.items():
            records[-1] |= _complex(name, None if k is None else values[k])
    return records


def _vector_records(state: State, left: bool) -> list[Record]:
    amplitudes = state.left_vector() if left else state.vector()
    L, letters = len(amplitudes).bit_length() - 1, str.maketrans("01", "ud" if isinstance(state, SpinState) else "ox")
    common = {"side": "left" if left else "right", "source": state.vector_source}
    return [
        common | {"index": index, "sites": format(index, f"0{L}b").translate(letters), **_complex("amplitude", value)}
        for index, value in enumerate(amplitudes)
    ]


def _magnetisation_records(state: State) -> list[Record]:
    if not isinstance(state, SpinState):
        raise ValueError("Only a spin chain has a magnetisation.")
    names = ("sigma_x", "sigma_y", "sigma_z")
    return [
        {"site": site, **dict(zip(names, spin, strict=True))}
        for site, spin in enumerate(state.magnetisation().tolist(), 1)
    ]


def place_record(plan: Plan, row: Row) -> Record:
    """Return the columns that say where a sweep's point is. A failed point has its requested values.

    A field's strength or angle is no column of the model's, and has one of its own where it is swept.
    """
    polar = {name: value for name, value in row.point.items() if name.endswith(POLAR)}
    if row.model is not None:
        return settings_record(row.model, row.constraint) | polar | {"point": row.index}
    record = settings_record(plan.model, plan.constraint)
    for name, value in row.point.items():
        record[f"{name}_re" if f"{name}_re" in record else name] = value
    if plan.constraint is not None:  # what gives way is not known
        record |= {name: None for name in record if name.partition("_")[0] == plan.adjust and name not in polar}
    return record | {"point": row.index}


def sweep_records(plan: Plan, row: Row) -> list[Record]:
    """Return a point's rows: one, or one for each state if the spectrum was asked for."""
    record, asked = place_record(plan, row), plan.quantities
    if "leading" in asked:
        record |= _complex("leading", row.leading)
    record |= {name: getattr(row, name) for name in ("gap", "current", "density") if name in asked}
    if "sector" in asked:
        record["leading_sector"] = row.sector
    if "cumulants" in asked:
        record |= {f"cumulant{k + 1}": row.cumulants[k] if row.cumulants else None for k in range(4)}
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
    head = json.dumps({"format": "bethe-explorer", "version": settings["version"], "kind": kind, "settings": settings})
    plain = (
        {key: str(value) if isinstance(value, float) and math.isinf(value) else value for key, value in record.items()}
        for record in records
    )
    rows = ",\n".join(json.dumps(record, allow_nan=False) for record in plain)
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
    arguments, kind = "".join(f"    {line},\n" for line in lines), type(model).__name__
    surface = f'Constraint("{constraint.family}", n={constraint.n})' if constraint else "None"
    vectors = {"right": "state.vector()", "left": "state.left_vector()", "steady": "steady_state(model).probabilities"}
    names = ["Constraint"] * (constraint is not None) + [kind, "solve"] + ["steady_state"] * (vector == "steady")
    return f"""from physics import {", ".join(names)}

model = {kind}(
{arguments})
spectrum = solve(model, {surface})
state = spectrum.states[{rank}]
vector = {vectors[vector]}

print(spectrum.counts)
print(state.sector, state.energy)
print({shown}, state.root_energies, vector, sep="\\n")
"""
