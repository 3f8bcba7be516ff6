"""Every result's tables: rows of named columns, which begin with the model's own. docs/formats.md lists them."""

import math
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from physics.models.chain import XXZ
from physics.models.constraints import Constraint, family_code
from physics.models.process import Model
from physics.numerics.precision import Array

if TYPE_CHECKING:
    import pandas

Record = dict[str, Any]
_WHOLE_OR_EMPTY = ("group", "quantum_number")  # an empty cell would have pandas turn these columns into floats


def complex_columns(name: str, value: complex | None) -> Record:
    """Return a number's real and imaginary part, which are None if it is missing."""
    if value is None or math.isnan(value.real):
        return {f"{name}_re": None, f"{name}_im": None}
    return {f"{name}_re": float(value.real), f"{name}_im": float(value.imag)}


def settings_record(model: Model | XXZ, constraint: Constraint | None) -> Record:
    """Return the columns that begin every row."""
    record: Record = {"version": model.file_version}
    for name, value in model.parameters().items():
        record |= complex_columns(name, value) if name in model.complex_parameters else {name: value}
    if constraint is None:
        return record | {"family": None, "n": None}
    return record | {"family": family_code(constraint.family), "n": constraint.n}


def correlation_records(correlations: Array) -> list[Record]:
    """Return a row for each pair of sites."""
    return [
        {"site": i + 1, "other_site": j + 1, **complex_columns("correlation", value)}
        for (i, j), value in np.ndenumerate(correlations)
    ]


def amplitude_records(model: Model | XXZ, vector: Array, side: str, source: str) -> list[Record]:
    """Return a row for each configuration."""
    letters = str.maketrans("01", model.letters)
    records = []
    for index, value in enumerate(vector):
        sites = f"{index:0{model.L}b}".translate(letters)
        place: Record = {"side": side, "source": source, "index": index, "sites": sites}
        records.append(place | complex_columns("amplitude", value))
    return records


def root_records(columns: dict[str, Array]) -> list[Record]:
    """Return a row for each root, from arrays by the columns' names, or one empty row if there are none."""
    records: list[Record] = []
    for k in range(len(columns["z"])) or [None]:
        records.append({"root": None if k is None else k + 1})
        for name, values in columns.items():
            records[-1] |= complex_columns(name, None if k is None else values[k])
    return records


class Tabled:
    """A result that has tables. `to_dataframe`, the command line and the page's downloads all go by `records_of`.

    `_TABLES` names them, the usual one first, and `_rows` makes one without the model's columns.
    """

    _TABLES: ClassVar[tuple[str, ...]]

    def _rows(self, table: str) -> list[Record]:
        raise NotImplementedError

    def _own_tables(self) -> tuple[str, ...]:
        """Return those of the `_TABLES` that suit this result's kind of system."""
        return self._TABLES

    def to_dataframe(self, table: str | None = None) -> "pandas.DataFrame":
        """Return a pandas table, with the columns of docs/formats.md.

        Parameters
        ----------
        table
            Its name, if the result has several. The usual one is taken by default. A `Gap` also has "roots", and a
            `SteadyState` "correlations" and "vector".
        """
        return data_frame(self, table)


def tables_of(kind: type[Tabled]) -> tuple[str, ...]:
    """Return the names of the tables that a kind of result has."""
    return kind._TABLES


def settings_of(result: Tabled) -> Record:
    """Return the columns that begin each of a result's rows. Some results do not know their model, and have none."""
    model = getattr(result, "model", None)
    return {} if model is None else settings_record(model, getattr(result, "constraint", None))


def records_of(result: Tabled, table: str | None = None, **options: Any) -> list[Record]:
    """Return the rows of one of a result's tables. The `options` are those of its `to_dataframe`."""
    *others, last = (f'"{name}"' for name in result._own_tables())
    if table is not None and table not in result._TABLES:
        choices = f"{', '.join(others)} or {last}" if others else last
        raise ValueError(f"table must be {choices}, got {table!r}.")
    settings = settings_of(result)
    return [settings | row for row in result._rows(table or result._TABLES[0], **options)]


def data_frame(result: Tabled, table: str | None, **options: Any) -> "pandas.DataFrame":
    """Return one of a result's tables for pandas."""
    import pandas  # it takes a second, which most programs need not wait for

    frame = pandas.DataFrame(records_of(result, table, **options))
    return frame.astype({name: "Int64" for name in _WHOLE_OR_EMPTY if name in frame})
