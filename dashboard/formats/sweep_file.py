"""A sweep's output file, written point by point so that an interrupted sweep can be resumed."""

import csv
import io
import json
import math
import time
from itertools import groupby
from pathlib import Path

import numpy as np

from dashboard.formats import export
from dashboard.formats.export import Record
from physics.sweeps import Plan, Row
from physics.toolkit import Array

_JSON_SECONDS = 5  # a JSON file has to be rewritten whole, so it is not done at every point


def write_output(path: Path | None, text: str) -> None:
    """Print a text, or replace a file in one step: an interruption leaves the old text or the new, never a part."""
    if path is None:
        print(text, end="", flush=True)
        return
    path = path.resolve()
    temporary = path.with_name(f".{path.name}.part")
    try:
        temporary.write_text(text, encoding="utf-8", newline="")
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def _same(stored: object, expected: object) -> bool:
    if isinstance(expected, int | float) and stored not in (None, ""):
        return math.isclose(float(str(stored)), expected, rel_tol=1e-12, abs_tol=1e-14)
    return (stored or None) == expected


class SweepFile:
    """With no path it is standard output. `done` counts the finished points; `energies` has theirs by label."""

    def __init__(self, path: Path | None, form: str, plan: Plan, *, resume: bool) -> None:
        self.path, self._form, self._plan = path, form, plan
        self._records: list[Record] = []
        self.done, self.failed, self.energies = 0, 0, dict[int, Array]()
        self._saved = time.monotonic()
        if resume and path and path.exists() and path.stat().st_size:
            try:
                self._take_over(self._read(path))
            except (ValueError, KeyError, TypeError, AttributeError, csv.Error) as error:
                raise ValueError(f"{path} cannot be resumed, and is left as it is: {error}") from None
        if path or form == "csv":
            self._save()

    def _read(self, path: Path) -> list[Record]:
        text = path.read_text(encoding="utf-8-sig")
        if self._form == "json":
            return list(json.loads(text)["rows"])
        whole, end, cut = text.rpartition("\n")  # a line with no end was cut short
        if not end and not cut.startswith("version,"):
            raise ValueError("it is not a sweep.")
        return list(csv.DictReader(io.StringIO(whole + end))) or self._require_header(whole)

    def _columns(self) -> list[str]:
        return list(export.sweep_records(self._plan, self._plan.located(0))[0])

    def _require_header(self, header: str) -> list[Record]:
        if header and header.strip().split(",") != self._columns():
            raise ValueError("its columns are not this sweep's.")
        return []

    def _take_over(self, records: list[Record]) -> None:
        plan, columns = self._plan, self._columns()
        if any(list(record) != columns for record in records):
            raise ValueError("its columns are not this sweep's. Ask for the same quantities.")
        groups = [list(group) for _, group in groupby(records, key=lambda record: record["point"])]
        if len(groups) > plan.size:
            raise ValueError(f"it has {len(groups)} points, and this sweep only {plan.size}.")
        for index, group in enumerate(groups):
            for name, expected in export.place_record(plan, plan.located(index)).items():
                if not _same(group[0][name], expected):
                    raise ValueError(
                        f"its point {index} has {name} = {group[0][name]}, where this sweep has {expected}."
                    )
            if group[0].get("label") not in (None, ""):
                if len(group) != 2 ** int(group[0]["L"]):
                    if group is groups[-1]:
                        break  # it was being written
                    raise ValueError(f"its point {index} has {len(group)} states.")
                self.energies[index] = np.array([complex(float(r["energy_re"]), float(r["energy_im"])) for r in group])
            self._records += group
            self.done, self.failed = index + 1, self.failed + bool(group[0]["error"])

    def _save(self) -> None:
        records, settings = self._records, export.sweep_settings(self._plan)
        if self._form == "json":
            write_output(self.path, export.as_json("sweep", settings, records))
        else:  # what was read is text already, and must not be quoted again
            text = io.StringIO()
            csv.writer(text, lineterminator="\n").writerows([self._columns(), *(record.values() for record in records)])
            write_output(self.path, text.getvalue())
            self._records = []
        self._saved = time.monotonic()

    def add(self, row: Row) -> None:
        records = export.sweep_records(self._plan, row)
        if self._form == "csv" and self.path is None:
            write_output(None, export.as_csv(records, header=False))
        elif self._form == "csv" and self.path:
            with self.path.open("a", encoding="utf-8", newline="") as file:
                file.write(export.as_csv(records, header=False))
        else:
            self._records += records
            if self.path and time.monotonic() > self._saved + _JSON_SECONDS:
                self._save()
        self.done, self.failed = self.done + 1, self.failed + bool(row.error)

    def close(self) -> None:
        if self._form == "json":
            self._save()
