"""A stored sweep as a table of text, however a spreadsheet has saved it. Opening and resuming both start here."""

import codecs
import csv
import io
import json
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from dashboard.common.typed import decimal, shortened
from dashboard.formats.export import cell

_MARKS = (  # a byte-order mark, and the encoding of what follows it
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_DELIMITERS = ",;\t|"
_HEADER_NAMES = {"l", "point"}  # a line that has these is the header
_MOST_TITLE_LINES = 30
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_MISSING = ("", "na", "n/a", "nan", "null", "none")


class CellError(ValueError):
    """Something is wrong with one cell."""

    def __init__(self, line: "StoredLine", column: str, problem: str) -> None:
        super().__init__(f"row {line.number}, column {column}: {problem}")


def _plain(text: str) -> str:
    """Return a cell without the spaces and the invisible marks round it."""
    text = text.strip()
    if text.isascii():
        return text
    return "".join(char for char in text if unicodedata.category(char) != "Cf").strip()


@dataclass
class Dialect:
    """How a CSV file is written. `decimal` is known once a number has shown it."""

    mark: bytes = b""
    encoding: str = "utf-8"
    delimiter: str = ","
    ending: str = "\n"
    decimal: str | None = None

    def encoded(self, lines: Iterable[Iterable[object]]) -> bytes:
        """Return rows of values as they go into the file."""
        text = io.StringIO()
        comma = self.decimal == ","
        cells = (
            [cell(value).replace(".", ",") if comma and isinstance(value, float) else cell(value) for value in line]
            for line in lines
        )
        csv.writer(text, delimiter=self.delimiter, lineterminator=self.ending).writerows(cells)
        return text.getvalue().encode(self.encoding, errors="replace")


@dataclass(frozen=True)
class StoredLine:
    """One row: its number as a spreadsheet counts, its cells by column in small letters, and its start in the text."""

    number: int
    cells: Mapping[str, str]
    start: int
    dialect: Dialect = field(repr=False)

    def text(self, column: str) -> str | None:
        """Return a cell's text, or None if it is empty or the file has no such column."""
        text = _plain(self.cells.get(column.lower(), ""))
        return text.removeprefix("'") or None

    def value(self, column: str) -> float | None:
        """Return a cell's number, or None if it is empty."""
        text = (self.text(column) or "").replace("−", "-")
        if text.lower() in _MISSING:
            return None
        if text.lower() in ("inf", "+inf", "-inf"):
            return float(text)
        if (value := decimal(text)) is None:
            raise CellError(self, column, f"“{shortened(text)}” is not a number.")
        if mark := next((mark for mark in ",." if mark in text), None):
            self.dialect.decimal = usual = self.dialect.decimal or mark
            if mark != usual and _THOUSANDS.fullmatch(text):
                raise CellError(self, column, f"“{text}” may mean thousands, since the decimal mark is “{usual}”.")
        return value

    def choice(self, column: str, allowed: Sequence[str]) -> str | None:
        """Return which of some words a cell holds, or None if it is empty."""
        text = self.text(column)
        if text is not None and text.lower() not in allowed:
            raise CellError(self, column, f"“{shortened(text)}” is none of {', '.join(allowed)}.")
        return text and text.lower()

    def required(self, column: str) -> float:
        if column.lower() not in self.cells:
            raise CellError(self, column, "it is missing.")
        if (value := self.value(column)) is None or not math.isfinite(value):
            raise CellError(self, column, "it must hold a finite number.")
        return value

    def whole(self, column: str) -> int:
        if (value := self.required(column)) != int(value) or value < 0:
            raise CellError(self, column, f"{value:g} is not a whole number ≥ 0.")
        return int(value)


@dataclass(frozen=True)
class Stored:
    """`columns` are in small letters and in the file's order. Only JSON has a `document`, and only CSV `text`."""

    columns: list[str]
    lines: list[StoredLine]
    dialect: Dialect
    text: str = ""
    document: dict[str, Any] | None = None

    def by_point(self) -> dict[int, list[StoredLine]]:
        """Return each point's lines, by rising point."""
        points: dict[int, list[StoredLine]] = {}
        for line in self.lines:
            points.setdefault(line.whole("point"), []).append(line)
        return dict(sorted(points.items()))


def decoded(content: bytes) -> tuple[str, Dialect]:
    """Return a file's text, and how it is encoded."""
    mark, encoding = next((pair for pair in _MARKS if content.startswith(pair[0])), (b"", "utf-8"))
    if not mark and 0 in content[:2]:  # UTF-16 with no mark
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        return codecs.getincrementaldecoder(encoding)().decode(content[len(mark) :]), Dialect(mark, encoding)
    except UnicodeError:
        if encoding != "utf-8":
            raise ValueError(f"it is not valid {encoding.upper()}.") from None
    # Some code page. Names and numbers are ASCII in all of them, and Latin-1 gives every other byte back unchanged.
    return content[len(mark) :].decode("latin-1"), Dialect(mark, "latin-1")


def _json(text: str) -> Stored:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"it is not valid JSON: {error}.") from None
    rows = document.get("rows")
    if document.get("kind") != "sweep" or not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        raise ValueError("it is not a sweep.")
    dialect = Dialect(decimal=".")
    lines = [
        StoredLine(
            number, {name.lower(): "" if value is None else str(value) for name, value in row.items()}, 0, dialect
        )
        for number, row in enumerate(rows, 1)
    ]
    return Stored(list({name: None for line in lines for name in line.cells}), lines, dialect, document=document)


def _names(cells: list[str]) -> list[str]:
    return [_plain(name).strip('"').lower().replace(" ", "_") for name in cells]


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str], int]]:
    """Yield each row's number, its cells, and where it starts."""
    file = io.StringIO(text, newline="")
    start = 0
    reader = csv.reader(iter(file.readline, ""), delimiter=delimiter, skipinitialspace=True)
    try:
        for number, cells in enumerate(reader, 1):
            yield number, cells, start
            start = file.tell()
    except csv.Error as error:
        raise ValueError(f"it is not a table from row {reader.line_num} on: {error}.") from None


def _csv(text: str, dialect: Dialect) -> Stored:
    top = re.split(r"\r\n|\r|\n", text[:1_000_000])[:_MOST_TITLE_LINES]
    found = [mark for line in top for mark in _DELIMITERS if set(_names(line.split(mark))) >= _HEADER_NAMES]
    if not found:
        raise ValueError("it is not a sweep: no line at its top names the columns L and point.")
    dialect.delimiter = found[0]
    ending = re.search(r"\r\n|\r|\n", text)
    dialect.ending = ending[0] if ending else "\n"
    rows = _rows(text, dialect.delimiter)
    columns = next((names for _, cells, _ in rows if set(names := _names(cells)) >= _HEADER_NAMES), [])
    if twice := [name for name in columns if name and columns.count(name) > 1]:
        raise ValueError(f"it has the column {shortened(twice[0])} twice.")
    lines = []
    for number, cells, start in rows:
        line = StoredLine(number, dict(zip(columns, cells, strict=False)), start, dialect)
        if any(map(_plain, cells[len(columns) :])):
            raise ValueError(
                f"row {number} has more cells than the header has names. Are there decimal commas without quotes?"
            )
        if any(map(line.text, ("point", "L", "version"))):  # or it is empty, or holds only the user's notes
            lines.append(line)
    return Stored(columns, lines, dialect, text)


def read_stored(content: bytes) -> Stored:
    """Return the table in a CSV or a JSON file. Each message goes on from the file's name."""
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError("it is in a spreadsheet's own format. Save it as CSV.")
    text, dialect = decoded(content)
    return _json(text) if text.lstrip().startswith("{") else _csv(text, dialect)
