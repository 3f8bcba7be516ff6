"""A table for a person at a terminal: short, narrow, and with what all rows share said once above it."""

import argparse
import shutil
import sys
import textwrap
from collections.abc import Sequence

from dashboard.common.text import energy, number, symbol
from physics.models.records import Record

_FIRST_ROWS, _LAST_ROWS = 16, 3
_MOST_ERRORS = 3
_DIGITS = 8
_LEFT_OUT = ("version", "point", "index", "source", "exact_is_poor")  # they are for programs


def is_for_a_person(options: argparse.Namespace) -> bool:
    """Return whether a result goes to a terminal, with no format asked for."""
    return options.output is None and options.format is None and sys.stdout.isatty()


def _cell(name: str, value: object) -> str:
    if isinstance(value, float | complex):
        if name.endswith("_error"):
            return number(value, 1)
        return energy(value, _DIGITS) if name in ("energy", "leading") else number(value, _DIGITS)
    has_no_pattern = name == "pattern" and set(str(value).split()) == {"other"}
    return "" if value is None or has_no_pattern else str(value)


def _columns(records: Sequence[Record]) -> dict[str, list[str]]:
    """Return the columns as text, each complex number in one. Empty ones are left out."""
    columns = {}
    for name in records[0]:
        values = [record[name] for record in records]
        if name.endswith("_re"):
            name = name.removesuffix("_re")
            imaginary = [record[f"{name}_im"] for record in records]
            values = [None if x is None else complex(x, y or 0) for x, y in zip(values, imaginary, strict=True)]
        cells = [_cell(name, value) for value in values]
        if any(cells) and not name.endswith("_im") and name not in _LEFT_OUT:
            columns[name] = cells
    return columns


def readable(title: str, records: Sequence[Record], settings: Record) -> str:
    """Return rows as lines. The `title` stands for those of the `settings` that do not change."""
    columns = _columns(records)
    errors = [error for error in dict.fromkeys(columns.pop("error", ())) if error]
    constant = [name for name, cells in columns.items() if len(set(cells)) == 1]
    shared = []
    for name in constant:
        if name in settings or f"{name}_re" in settings:
            del columns[name]
        elif len(records) > 1 and len(columns) > 1:
            shared.append(f"{name} = {columns.pop(name)[0]}")

    table = [[symbol(name) for name in columns], *map(list, zip(*columns.values(), strict=True))]
    left_out = []
    if len(records) > _FIRST_ROWS + _LAST_ROWS + 1:
        table[1 + _FIRST_ROWS : -_LAST_ROWS] = [["…"] * len(columns)]
        left_out.append(f"{len(records) - _FIRST_ROWS - _LAST_ROWS:,} rows")
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    room = shutil.get_terminal_size().columns
    while len(widths) > 2 and sum(widths) + 2 * (len(widths) - 1) > room:
        widths.pop()
    if len(widths) < len(columns):
        left_out.append(", ".join(list(columns)[len(widths) :]))

    lines = [title.replace("\N{NO-BREAK SPACE}", " "), *textwrap.wrap(", ".join(shared), room), ""]
    lines += ["  ".join(map(str.rjust, row, widths)).rstrip() for row in table]
    if errors:
        lines += ["", *errors[:_MOST_ERRORS]]
    if left_out:
        lines += ["", f"Not shown: {'; '.join(left_out)}. Add --format csv or -o FILE for everything."]
    return "\n".join(lines) + "\n"
