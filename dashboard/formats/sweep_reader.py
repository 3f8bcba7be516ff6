"""A saved sweep, back as the rows that `physics.sweep` returned."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from dashboard.common.typed import parse_family
from dashboard.formats.stored import CellError, Dialect, Stored, StoredLine, read_stored
from dashboard.formats.sweep_axes import axis_column, system_of, what_was_swept, whole_grid
from physics import XXZ, Constraint, Model
from physics.sweeps.columns import SECTORS, ComplexColumns
from physics.sweeps.plan import Plan
from physics.sweeps.result import Sweep
from physics.sweeps.rows import QUANTITIES, Level, Row, columns_of

MAX_BYTES = 500 * 10**6
NEWEST_VERSION = 2
# The column that shows each quantity to be there
QUANTITY_COLUMNS = {name: next(iter(columns.write(None))) for name, columns in columns_of(QUANTITIES).items()}
QUANTITY_COLUMNS |= {"spectrum": "label", "roots": "lambda1_re"}


def family_at(line: StoredLine) -> str | None:
    try:
        typed = line.text("family")
        return None if typed is None else parse_family(typed)
    except ValueError as error:
        raise CellError(line, "family", str(error)) from None


def _model(line: StoredLine) -> Model | XXZ:
    system = system_of(line)
    values: dict[str, Any] = {}
    for name in system.parameter_names:
        if name in system.complex_parameters:
            values[name] = complex(line.required(f"{name}_re"), line.value(f"{name}_im") or 0)
        else:
            values[name] = line.whole(name) if name == "L" else line.required(name)
    try:
        return system.from_parameters(values)
    except ValueError as error:
        raise ValueError(f"row {line.number}: {error}") from None


def levels_of(lines: Sequence[StoredLine]) -> tuple[Level, ...] | None:
    """Return a point's states by label, or None if it has none."""
    levels = []
    for line in lines if lines[0].text("label") else ():
        names = [f"lambda{k}" for k in range(1, len(line.cells)) if f"lambda{k}_re" in line.cells]
        roots = np.array(
            [root for name in names if (root := ComplexColumns(name).read(line)) is not None], dtype=complex
        )
        if (sector := line.choice("sector", SECTORS)) is None:
            raise CellError(line, "sector", "it is empty.")
        energy = complex(line.required("energy_re"), line.required("energy_im"))
        levels.append(Level(line.whole("label"), sector, energy, roots if names else None))
    return tuple(sorted(levels, key=lambda level: level.label)) or None


def results_of(index: int, lines: Sequence[StoredLine]) -> Row:
    """Return what was found at a point, without where it is."""
    values = {name: columns.read(lines[0]) for name, columns in columns_of(QUANTITIES).items()}
    jump = lines[0].value("jump")
    values["jump"] = None if jump is None else bool(jump)
    return Row(index, {}, levels=levels_of(lines), error=lines[0].text("error"), **values)


def whole_points(stored: Stored) -> dict[int, list[StoredLine]]:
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


def _requested(rows: list[Row], firsts: dict[int, StoredLine]) -> Model | XXZ:
    """Return the model that a CSV file's points were made from, as far as the file tells."""
    models = [row.model for row in rows if row.model is not None]
    chains = [model for model in models if isinstance(model, XXZ)]
    if not chains:
        return models[0]
    # Where a field is zero or along z, it has lost its angles.
    chain = max(chains, key=lambda each: bool(any(each.left[:2])) + bool(any(each.right[:2])))
    with suppress(ValueError):  # an older file has no such column
        asked = (firsts[max(firsts)].text("asked") or "").lower().replace(",", ".")
        x, y, z = map(complex, asked.removeprefix("right=").split("|"))
        return replace(chain, right=(x, y, z))
    return chain


def _plan(stored: Stored, firsts: dict[int, StoredLine], rows: list[Row]) -> Plan:
    solved = next((row for row in rows if row.model is not None), None)
    if solved is None or solved.model is None:
        raise ValueError("it has no point with a model." if rows else "it has no finished point.")
    quantities = [name for name, column in QUANTITY_COLUMNS.items() if column in stored.columns]
    if not quantities:
        raise ValueError(f"it has none of the columns {', '.join(QUANTITY_COLUMNS.values())}.")
    with suppress(KeyError, TypeError, AttributeError, CellError):
        settings = (stored.document or {})["settings"]
        cells = {name.lower(): str(value) for name, value in settings.items() if value is not None}
        model = _model(StoredLine(0, cells, 0, Dialect()))
        return Plan(model, settings["vary"], solved.constraint, settings["adjust"] or "s", quantities)
    names, adjust = what_was_swept(list(firsts.values()), solved.constraint)
    axes = {
        name: list(dict.fromkeys(line.required(axis_column(line, name)) for line in firsts.values())) for name in names
    }
    seen: dict[tuple[float, ...], int] = {}
    for index, line in firsts.items() if len(firsts) > 1 else ():
        if (
            seen.setdefault(tuple(line.required(axis_column(line, name)) for name in names), index) != index
            and len(axes[names[0]]) > 1
        ):
            raise CellError(line, axis_column(line, names[0]), "an earlier point has the same value. Were digits lost?")
    return Plan(_requested(rows, firsts), whole_grid(firsts, names) or axes, solved.constraint, adjust, quantities)


def _row(index: int, lines: list[StoredLine]) -> Row:
    row = results_of(index, lines)
    line = lines[0]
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
        firsts = {index: lines[0] for index, lines in points.items()}
        rows = [_row(*each) for each in points.items()]
        plan = _plan(stored, firsts, rows)
        kinds = {axis: type(values[0]) for axis, values in plan.axes.items()}
        places = [
            {axis: kind(line.required(axis_column(line, axis))) for axis, kind in kinds.items()}
            for line in firsts.values()
        ]
    except ValueError as error:
        raise ValueError(f"{name} cannot be opened: {error}") from None
    return Sweep(plan, (replace(row, point=place) for row, place in zip(rows, places, strict=True)))


def read_sweep(path: str | os.PathLike[str]) -> Sweep:
    """Read a saved sweep, whole or partial. A spreadsheet may have saved it again.

    Parameters
    ----------
    path
        A CSV or JSON file of up to 500 MB.

    Returns
    -------
    Sweep
        The rows, as `physics.sweep` returned them.

    Raises
    ------
    ValueError
        If it is no sweep. A bad cell is named by its row and column.

    Examples
    --------
    >>> import tempfile
    >>> from dashboard import read_sweep
    >>> from physics import Model, sweep
    >>> model = Model(L=4, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13)
    >>> table = sweep(model, {"q": [0.1, 0.5]}, quantities=["current"]).to_dataframe()
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     table.to_csv(f"{folder}/sweep.csv")
    ...     read_sweep(f"{folder}/sweep.csv").plan.axes
    {'q': [0.1, 0.5]}
    """
    path = Path(path)
    if (size := path.stat().st_size) > MAX_BYTES:
        raise ValueError(f"{path} has {size / 1e6:,.0f} MB, and the limit is {MAX_BYTES / 1e6:.0f} MB.")
    return sweep_from(path.read_bytes(), str(path))
