"""A saved sweep, back as the rows that `physics.sweep` returned."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from dashboard.formats.stored import CellError, Line, Stored, read_stored
from dashboard.settings import parse_family
from dashboard.text import shortened
from physics import XXZ, Constraint, Model
from physics.sweeps import AXES, SPIN_AXES, Level, Plan, Row, Sweep
from physics.toolkit import BOUNDARY_RATES, POLAR, SIDES, adjustable

MAX_BYTES = 500 * 10**6
NEWEST_VERSION = 2
_SECTORS = ("coordinate", "matrix", "inhomogeneous")
# The column that shows each quantity to be there.
QUANTITY_COLUMNS = {
    **{name: name for name in ("gap", "current", "density")},
    **{
        "leading": "leading_re",
        "sector": "leading_sector",
        "cumulants": "cumulant1",
        "spectrum": "label",
        "roots": "lambda1_re",
    },
}


def complex_at(line: Line, name: str) -> complex | None:
    real = line.value(f"{name}_re")
    return None if real is None else complex(real, line.value(f"{name}_im") or 0)


def _sector(line: Line, column: str) -> str | None:
    name = line.text(column)
    if name is not None and name.lower() not in _SECTORS:
        raise CellError(line, column, f"“{shortened(name)}” is none of {', '.join(_SECTORS)}.")
    return name and name.lower()


def family_at(line: Line) -> str | None:
    try:
        return None if (typed := line.text("family")) is None else parse_family(typed)
    except ValueError as error:
        raise CellError(line, "family", str(error)) from None


def _model(line: Line) -> Model | XXZ:
    def number(name: str) -> complex:
        return complex(line.required(f"{name}_re"), line.value(f"{name}_im") or 0)

    arguments: list[Any] = [line.whole("L")]
    if spins := "anisotropy" in line.cells:
        arguments += [
            line.required("J"),
            line.required("anisotropy"),
            *([number(f"{side}_{axis}") for axis in "xyz"] for side in SIDES),
        ]
    else:
        arguments += [*map(line.required, ("p", "q", *BOUNDARY_RATES)), number("s")]
    try:
        return (XXZ if spins else Model)(*arguments)
    except ValueError as error:
        raise ValueError(f"row {line.number}: {error}") from None


def levels_of(lines: Sequence[Line]) -> tuple[Level, ...] | None:
    """Return a point's states by label, or None if it has none."""
    levels = []
    for line in lines if lines[0].text("label") else ():
        names = [f"lambda{k}" for k in range(1, len(line.cells)) if f"lambda{k}_re" in line.cells]
        roots = np.array([root for name in names if (root := complex_at(line, name)) is not None], dtype=complex)
        if (sector := _sector(line, "sector")) is None:
            raise CellError(line, "sector", "it is empty.")
        energy = complex(line.required("energy_re"), line.required("energy_im"))
        levels.append(Level(line.whole("label"), sector, energy, roots if names else None))
    return tuple(sorted(levels, key=lambda level: level.label)) or None


def results_of(index: int, lines: Sequence[Line]) -> Row:
    """Return what was found at a point, without where it is."""
    line = lines[0]
    cumulants = None if line.value("cumulant1") is None else tuple(line.required(f"cumulant{k}") for k in range(1, 5))
    numbers: dict[str, Any] = {name: line.value(name) for name in ("gap", "current", "density")}
    found = Row(index, {}, leading=complex_at(line, "leading"), sector=_sector(line, "leading_sector"), **numbers)
    return replace(found, levels=levels_of(lines), error=line.text("error"), cumulants=cumulants)


def whole_points(stored: Stored) -> dict[int, list[Line]]:
    """Return the lines of each point, without a last one that was still being written."""
    lines = stored.lines
    if (
        lines
        and not stored.text.endswith(("\n", "\r"))
        and stored.document is None
        and len(lines[-1].cells) < len(stored.columns)
    ):
        stored = replace(stored, lines=lines[:-1])
    points = stored.by_point()
    for index, own in list(points.items()):
        if (version := own[0].whole("version")) > NEWEST_VERSION:
            raise CellError(own[0], "version", f"format {version} is newer than this program's, {NEWEST_VERSION}.")
        expected = 2 ** min(own[0].whole("L"), 30) if own[0].text("label") else 1
        if len(own) < expected and own[-1] is stored.lines[-1]:
            del points[index]
        elif len(own) != expected:
            raise CellError(own[-1], "point", f"point {index} has {len(own)} rows, and must have {expected}.")
    return points


def _column(line: Line, name: str) -> str:
    return f"{name}_re" if f"{name}_re" in line.cells else name


def _irregularity(values: Sequence[float | None]) -> tuple[bool, bool, int]:
    """Return how unlike a grid that somebody typed some values are."""
    if None in values:
        return True, True, 0
    numbers = np.array(list(dict.fromkeys(values)), dtype=float)
    with np.errstate(all="ignore"):
        even = len(numbers) > 2 and any(
            np.allclose(steps, steps[0]) for steps in (np.diff(numbers), np.diff(np.log(numbers)))
        )
    return False, not even, max(len(f"{value:.15g}") for value in numbers)


def _inferred(firsts: dict[int, Line], constraint: Constraint | None) -> tuple[list[str], str]:
    """Return the swept parameters, the faster first, and what gave way. A CSV file has only their values."""
    first = next(iter(firsts.values()))
    names = [
        name
        for name in (SPIN_AXES if "anisotropy" in first.cells else AXES)
        if _column(first, name).lower() in first.cells
    ]
    values = {name: [line.value(_column(line, name)) for line in firsts.values()] for name in names}
    # A swept strength or angle, and the constraint, move a field's components.
    moved = {name.partition("_")[0] for name in names if name.endswith(POLAR)} | ({"right"} if constraint else set())
    varying = [
        name
        for name in names
        if len(set(values[name])) > 1 and (name.endswith(POLAR) or name.partition("_")[0] not in moved)
    ]
    adjust = "s"
    if constraint is not None and "anisotropy" not in first.cells:
        candidates = [name for name in varying if name in adjustable(constraint.family)]
        others = [name for name in adjustable(constraint.family) if name not in varying]
        adjust = max(candidates, key=lambda name: _irregularity(values[name]), default="s")
        if adjust != "s" and (
            len(varying) == 1 or (_irregularity(values[adjust])[:2] == (False, False) and "s" not in varying)
        ):
            adjust = others[0]  # nothing had to give way
        varying = [name for name in varying if name != adjust]
    changes = {name: next(k for k, value in enumerate(values[name]) if value != values[name][0]) for name in varying}
    if len(varying) > 2:
        name = max(varying, key=lambda name: sum(value == values[name][0] for value in values[name]))
        raise CellError(
            list(firsts.values())[changes[name]], _column(first, name), "it changes, but so do two other parameters."
        )
    return sorted(varying, key=changes.__getitem__) or [name for name in names if name != adjust][:1], adjust


def _plan(stored: Stored, firsts: dict[int, Line], rows: list[Row]) -> Plan:
    solved = next((row for row in rows if row.model is not None), None)
    if solved is None or solved.model is None:
        raise ValueError("it has no point with a model." if rows else "it has no finished point.")
    quantities = [name for name, column in QUANTITY_COLUMNS.items() if column in stored.columns]
    if not quantities:
        raise ValueError(f"it has none of the columns {', '.join(QUANTITY_COLUMNS.values())}.")
    with suppress(KeyError, TypeError):
        settings = (stored.document or {})["settings"]
        return Plan(solved.model, settings["vary"], solved.constraint, settings["adjust"] or "s", quantities)
    names, adjust = _inferred(firsts, solved.constraint)
    axes = {name: list(dict.fromkeys(line.required(_column(line, name)) for line in firsts.values())) for name in names}
    seen: dict[tuple[float, ...], int] = {}
    for index, line in firsts.items() if len(firsts) > 1 else ():
        if (
            seen.setdefault(tuple(line.required(_column(line, name)) for name in names), index) != index
            and len(axes[names[0]]) > 1
        ):
            raise CellError(line, _column(line, names[0]), "an earlier point has the same value. Were digits lost?")
    return Plan(solved.model, axes, solved.constraint, adjust, quantities)


def _row(index: int, lines: list[Line]) -> Row:
    row, line = results_of(index, lines), lines[0]
    try:
        family = family_at(line)
        return replace(
            row, model=_model(line), constraint=None if family is None else Constraint(family, line.whole("n"))
        )
    except ValueError:
        if row.error is None:
            raise
        return row  # a point that failed has only the values that were asked for


def sweep_from(content: bytes, name: str) -> Sweep:
    """Return the sweep in a file's content."""
    try:
        stored = read_stored(content)
        points = whole_points(stored)
        firsts, rows = {index: lines[0] for index, lines in points.items()}, [_row(*each) for each in points.items()]
        plan = _plan(stored, firsts, rows)
        kinds = {axis: type(values[0]) for axis, values in plan.axes.items()}
        places = [
            {axis: kind(line.required(_column(line, axis))) for axis, kind in kinds.items()} for line in firsts.values()
        ]
    except ValueError as error:
        raise ValueError(f"{name} cannot be opened: {error}") from None
    return Sweep(plan, (replace(row, point=place) for row, place in zip(rows, places, strict=True)))


def read_sweep(path: str | os.PathLike[str]) -> Sweep:
    """Return a saved sweep, CSV or JSON and whole or partial, as `physics.sweep` would. It may have up to 500 MB."""
    path = Path(path)
    if (size := path.stat().st_size) > MAX_BYTES:
        raise ValueError(f"{path} has {size / 1e6:,.0f} MB, and the limit is {MAX_BYTES / 1e6:.0f} MB.")
    return sweep_from(path.read_bytes(), str(path))
