"""What all tables are made of: rows of named columns, which begin with the model's own."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from physics.models.chain import XXZ
from physics.models.constraints import Constraint, family_code
from physics.models.process import Model
from physics.numerics.precision import Array

if TYPE_CHECKING:
    import pandas

Record = dict[str, Any]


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


def data_frame(records: Sequence[Record]) -> "pandas.DataFrame":
    """Return rows as a pandas table."""
    import pandas  # it takes a second, which most programs need not wait for

    return pandas.DataFrame(records)
