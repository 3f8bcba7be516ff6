"""A sweep's output file, written point by point so that an interrupted sweep can be resumed."""

import math
import time
from pathlib import Path

import numpy as np

from dashboard.formats import export, files
from dashboard.formats.files import write_output
from dashboard.formats.stored import CellError, Dialect, Stored, StoredLine, read_stored
from dashboard.formats.sweep_reader import QUANTITY_COLUMNS, family_at, results_of, whole_points
from physics.models.constraints import family_code
from physics.models.records import Record
from physics.numerics.precision import Array
from physics.sweeps.columns import SectorColumn
from physics.sweeps.plan import Plan
from physics.sweeps.result import jump_record, measured, place_record, plan_record, sweep_records, sweep_settings
from physics.sweeps.rows import Row, columns_of

_JSON_SECONDS = 5  # a JSON file has to be rewritten whole, so it is not done at every point
_SAME = {"rel_tol": 1e-12, "abs_tol": 1e-14}  # a spreadsheet that keeps 15 digits has lost nothing
_FULL_DIGITS = 13
_ADVICE = "Use the file as it was written, or have the spreadsheet show 15 digits before it saves."


def _digits(value: float) -> int:
    """Return the number of significant digits that a number is written with."""
    return len(repr(abs(float(value))).partition("e")[0].replace(".", "").strip("0"))


def _is_rounding(stored: float, value: float) -> bool:
    """Return whether a stored number is another one, cut to fewer digits or decimals."""
    return any(stored == round(value, decimals) for decimals in range(2, 40))


def _family_code_at(line: StoredLine) -> str | None:
    family = family_at(line)
    return family and family_code(family)


def _require_place(line: StoredLine, index: int, expected: Record) -> None:
    """Refuse a point that is not where this sweep has it."""
    for name, value in expected.items():
        stored = _family_code_at(line) if name == "family" else line.value(name)
        if isinstance(stored, float) and isinstance(value, int | float):
            if math.isclose(stored, value, **_SAME):
                continue
            if _digits(value) > 6 and _is_rounding(stored, value):
                raise CellError(line, name, f"digits were lost: it has {line.text(name)} for {value!r}. {_ADVICE}")
        if stored != value:
            raise CellError(line, name, f"point {index} has {name} = {line.text(name)}, where this sweep has {value}.")


def _numeric_results(plan: Plan) -> list[str]:
    """Return the columns of a sweep's results that hold real parts."""
    numeric = [columns for columns in columns_of(plan.quantities).values() if not isinstance(columns, SectorColumn)]
    names = [name for columns in numeric for name in columns.write(None) if not name.endswith("_im")]
    return [*names, "energy_re"]


def _require_digits(plan: Plan, firsts: dict[int, StoredLine]) -> None:
    """Refuse results that were rounded. Short numbers may be exact, so the longest is worked out again."""
    for name in _numeric_results(plan):
        values = {index: value for index, line in firsts.items() if (value := line.value(name)) is not None}
        index = max(values, key=lambda index: _digits(values[index]), default=None)
        if index is not None and _digits(values[index]) < _FULL_DIGITS:
            fresh = [record[name] for record in sweep_records(plan, measured(plan, index)) if record[name] is not None]
            nearest = min(fresh, key=lambda value: abs(value - values[index]), default=values[index])
            if not math.isclose(nearest, values[index], rel_tol=1e-11, abs_tol=1e-13):
                problem = f"digits were lost: it has {firsts[index].text(name)} for {nearest!r}."
                raise CellError(firsts[index], name, f"{problem} {_ADVICE}")


class SweepFile:
    """With no path it is standard output. `done` counts the finished points; `energies` has theirs by label.

    A resumed file keeps its dialect, its order of columns, and any that its owner has added.
    """

    def __init__(self, path: Path | None, form: str, plan: Plan, *, resume: bool) -> None:
        self.path, self._form, self._plan = path, form, plan
        self._own = list(sweep_records(plan, plan.located(0))[0])
        self._ending = plan_record(plan)
        header = [*self._own, *self._ending, *jump_record(plan, plan.located(0))]
        self._columns = [name.lower() for name in header]
        self._dialect = Dialect()
        self._records: list[Record] = []
        self._unwritten = b""  # rows of a CSV file that another program holds just now
        self.done = 0
        self.failed = 0
        self.energies = dict[int, Array]()
        self._saved = time.monotonic()
        start = self._dialect.encoded([header])
        content = path.read_bytes() if resume and path and path.exists() else b""
        if not start.startswith(content.rstrip(b"\n")):  # it has more than a part of the header
            try:
                start = self._take_over(read_stored(content))
            except ValueError as error:
                raise ValueError(f"{path} cannot be resumed, and is left as it is: {error}") from None
        if form == "csv":
            write_output(path, start if path else start.decode())
        elif path:
            write_output(path, self._as_json())

    def _take_over(self, stored: Stored) -> bytes:
        """Check the finished points against the plan, and return the start of the CSV file that holds them."""
        if (found := "csv" if stored.document is None else "json") != self._form:
            raise ValueError(f"it is {found.upper()}. Add --format {found}.")
        self._require_columns(stored)
        points = self._finished(stored)
        for index, lines in points.items():
            _require_place(lines[0], index, place_record(self._plan, self._plan.located(index)))
            row = results_of(index, lines)
            if row.levels:
                self.energies[index] = np.array([level.energy for level in row.levels])
            self.done = index + 1
            self.failed += bool(row.error)
        _require_digits(self._plan, {index: lines[0] for index, lines in points.items()})
        kept = sum(map(len, points.values()))  # what was left out is at the end
        if stored.document is not None:
            self._records = stored.document["rows"][:kept]
            self._columns = stored.columns or self._columns
            return b""
        self._columns, self._dialect = stored.columns, stored.dialect
        text = stored.text[: stored.lines[kept].start] if kept < len(stored.lines) else stored.text
        if not text.endswith(("\n", "\r")):
            text += stored.dialect.ending
        return stored.dialect.mark + text.encode(stored.dialect.encoding)

    def _require_columns(self, stored: Stored) -> None:
        missing = [name for name in self._own if name.lower() not in stored.columns]
        if missing and stored.columns:
            raise ValueError(
                f"it has no column {missing[0]}. Put that back, or ask for the quantities that the file has."
            )
        others = [name for name in QUANTITY_COLUMNS.values() if name in stored.columns and name not in self._own]
        if others:
            raise ValueError(
                f"it has the column {others[0]}, which this sweep does not fill. Ask for the same quantities."
            )

    def _finished(self, stored: Stored) -> dict[int, list[StoredLine]]:
        points = whole_points(stored)
        last = max(points, default=None)
        # A last line with no end may have been cut short within its last cell. If that is the sweep's own, do it again.
        is_own = stored.columns == self._columns[: len(stored.columns)]  # older files have fewer at the end
        unended = stored.document is None and not stored.text.endswith(("\n", "\r")) and is_own
        if unended and last is not None and points[last][-1] is stored.lines[-1]:
            del points[last]
        if len(points) > self._plan.size:
            raise ValueError(f"it has {len(points)} points, and this sweep only {self._plan.size}.")
        for expected, index in enumerate(points):
            if index != expected:
                raise CellError(points[index][0], "point", f"point {index} follows, but point {expected} is missing.")
        return points

    def _as_json(self) -> str:
        return export.as_json("sweep", sweep_settings(self._plan), self._records)

    def _append(self) -> None:
        assert self.path is not None
        with self.path.open("ab") as file:
            file.write(self._unwritten)
        self._unwritten = b""

    def add(self, row: Row) -> None:
        """Take a finished point. While another program holds the file, the sweep goes on, and writes later."""
        records = sweep_records(self._plan, row)
        jump = jump_record(self._plan, row)
        if self._form == "json":
            self._records += [record | jump for record in records] if "jump" in self._columns else records
            if self.path and time.monotonic() > self._saved + _JSON_SECONDS:
                files.replaced(self.path, self._as_json().encode(), 0)
                self._saved = time.monotonic()
        else:
            mark = self._dialect.decimal or "."
            ending = {name: text and text.replace(".", mark) for name, text in self._ending.items()}
            whole = (record | ending | jump for record in records)
            lowered = ({name.lower(): value for name, value in record.items()} for record in whole)
            content = self._dialect.encoded([record.get(name) for name in self._columns] for record in lowered)
            if self.path is None:
                write_output(None, content.decode())
            else:
                self._unwritten += content
                files.patiently(self._append, 0)
        self.done += 1
        self.failed += bool(row.error)

    def close(self) -> None:
        """Write what is left."""
        if self._form == "json":
            write_output(self.path, self._as_json())
        elif self.path and self._unwritten:
            try:
                start = self.path.read_bytes()
            except PermissionError:
                start = self._dialect.mark + self._dialect.encoded([self._columns])
            files.with_patience(
                self.path, start + self._unwritten, lambda: files.patiently(self._append, files.PATIENCE)
            )
