"""Results as rows of named columns. The columns are a stored format: docs/formats.md lists them."""

import math
from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING, Any

from physics.constraints import Constraint, family_code
from physics.model import BOUNDARY_RATES, Model
from physics.spins.chain import SIDES, XXZ

if TYPE_CHECKING:
    import pandas

    from physics.spectrum import Spectrum
    from physics.state import State

SPECTRUM_TABLES = ("spectrum", "roots")
STATE_TABLES = ("vector", "profile", "magnetisation")
Record = dict[str, Any]

_RATES = ("p", "q", *BOUNDARY_RATES)
_FIRST_ROWS, _LAST_ROWS = 6, 2  # of a printed table


def complex_columns(name: str, value: complex | None) -> Record:
    """Return a number's real and imaginary part, which are None if it is missing."""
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
                record |= complex_columns(f"{side}_{axis}", part)
        return record | surface
    return {
        "version": 1,
        "L": model.L,
        **{name: getattr(model, name) for name in _RATES},
        **complex_columns("s", model.s),
        **surface,
    }


def table_records(spectrum: "Spectrum", table: str, compare: bool = True) -> list[Record]:
    """Return the rows of the spectrum, or of all roots. With `compare`, the former has the exact eigenvalues."""
    if table not in SPECTRUM_TABLES:
        raise ValueError(f'table must be "spectrum" or "roots", got {table!r}.')
    common, records = settings_record(spectrum.model, spectrum.constraint), list[Record]()
    for number, state in enumerate(spectrum.states, 1):
        own = common | _state_columns(state, number)
        rows = [_checks(state, spectrum.method, compare)] if table == "spectrum" else _roots(state)
        records += [own | row for row in rows]
    return records


def state_records(state: "State", table: str, left: bool = False, number: int | None = None) -> list[Record]:
    """Return the rows of one state's roots, eigenvector, profile or magnetisation."""
    tables = {
        "roots": _roots,
        "vector": lambda each: _vector(each, left),
        "profile": _profile,
        "magnetisation": _magnetisation,
    }
    if table not in tables:
        raise ValueError(f"table must be one of {', '.join(tables)}, got {table!r}.")
    own = settings_record(state.model, state.constraint) | _state_columns(state, number or state.number)
    return [own | row for row in tables[table](state)]


def _state_columns(state: "State", number: int) -> Record:
    spin = {"spin_z": state.spin_z} if hasattr(state, "spin_z") else {}
    return {"state": number, "sector": state.sector, **complex_columns("energy", state.energy), **spin}


def _checks(state: "State", method: str, compare: bool) -> Record:
    known = compare and state.solved
    return {
        "method": method,
        "multiplicity": state.multiplicity,
        "root_error": state.error if state.solved else None,
        **complex_columns("exact", state.exact_energy if known else None),
        "exact_is_poor": int(state.exact_is_poor) if known else None,
    }


def root_records(columns: dict[str, Any]) -> list[Record]:
    """Return a row for each root, from arrays by the columns' names, or one empty row if there are none."""
    records: list[Record] = []
    for k in range(len(columns["z"])) or [None]:
        records.append({"root": None if k is None else k + 1})
        for name, values in columns.items():
            records[-1] |= complex_columns(name, None if k is None else values[k])
    return records


def _roots(state: "State") -> list[Record]:
    rapidities = {"rapidity": state.rapidities} if hasattr(state, "rapidities") else {}
    return root_records({"z": state.roots, "lambda": state.root_energies, **rapidities})


def _vector(state: "State", left: bool) -> list[Record]:
    letters = str.maketrans("01", "ud" if isinstance(state.model, XXZ) else "ox")
    common = {"side": "left" if left else "right", "source": state.vector_source}
    return [
        common
        | {"index": index, "sites": f"{index:0{state.model.L}b}".translate(letters)}
        | complex_columns("amplitude", value)
        for index, value in enumerate(state.left_vector() if left else state.vector())
    ]


def _profile(state: "State") -> list[Record]:
    return [{"site": site, **complex_columns("profile", value)} for site, value in enumerate(state.profile(), 1)]


def _magnetisation(state: "State") -> list[Record]:
    if not hasattr(state, "magnetisation"):
        raise ValueError("Only a spin chain has a magnetisation.")
    names, spins = ("sigma_x", "sigma_y", "sigma_z"), state.magnetisation().tolist()
    return [{"site": site, **dict(zip(names, spin, strict=True))} for site, spin in enumerate(spins, 1)]


def data_frame(records: Sequence[Record]) -> "pandas.DataFrame":
    import pandas  # it takes a second, which most programs need not wait for

    return pandas.DataFrame(records)


def _shown(value: object) -> str:
    if isinstance(value, complex):
        return f"{value.real:.6g}" + (f"{value.imag:+.6g}i" if value.imag else "")
    return "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)


class Printed:
    """A result that prints as a short table, in a terminal and in a notebook."""

    def _summary(self) -> tuple[str, Sequence[Any], Any]:
        """Return a title, the things that each make a row, and the function that turns one into a Record."""
        raise NotImplementedError

    def _cells(self) -> tuple[str, list[list[str]]]:
        title, items, columns = self._summary()
        cut = len(items) > _FIRST_ROWS + _LAST_ROWS + 1
        records = [columns(item) for item in ([*items[:_FIRST_ROWS], *items[-_LAST_ROWS:]] if cut else items)]
        rows = [[_shown(value) for value in record.values()] for record in records]
        if cut:
            rows.insert(_FIRST_ROWS, ["…"] * len(rows[0]))
        return title, [list(records[0]), *rows] if records else []

    def __repr__(self) -> str:
        title, rows = self._cells()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join([title, *("  ".join(map(str.rjust, row, widths)).rstrip() for row in rows)])

    def _repr_html_(self) -> str:
        title, rows = self._cells()
        tags = ["th", *["td"] * len(rows)]
        lines = [
            "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) for row, tag in zip(rows, tags, strict=False)
        ]
        return f"<p>{escape(title)}</p><table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(repr(self))  # or IPython would print a sweep as the list that it is
