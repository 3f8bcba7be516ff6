"""How a quantity's value goes into the columns of a table, and comes back out of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from physics.models.records import Record, complex_columns

SECTORS = ("coordinate", "matrix", "inhomogeneous")


class Cells(Protocol):
    """One stored row. An empty cell is None, and a bad one raises a ValueError that says where it is."""

    def value(self, column: str) -> float | None: ...

    def required(self, column: str) -> float: ...

    def choice(self, column: str, allowed: Sequence[str]) -> str | None: ...


@dataclass(frozen=True)
class Columns:
    """A real number in a column of this name. Other kinds of value have subclasses."""

    name: str

    def write(self, value: Any) -> Record:
        """Return the cells of a value, or empty ones for None."""
        return {self.name: value}

    def read(self, cells: Cells) -> Any:
        """Return the value in a row, or None."""
        return cells.value(self.name)


class SectorColumn(Columns):
    """A sector's name."""

    def read(self, cells: Cells) -> str | None:
        return cells.choice(self.name, SECTORS)


class ComplexColumns(Columns):
    """A complex number, as name_re and name_im."""

    def write(self, value: complex | None) -> Record:
        return complex_columns(self.name, value)

    def read(self, cells: Cells) -> complex | None:
        real = cells.value(f"{self.name}_re")
        return None if real is None else complex(real, cells.value(f"{self.name}_im") or 0)


@dataclass(frozen=True)
class NumberedColumns(Columns):
    """So many real numbers, as name1, name2 and so on."""

    count: int

    def write(self, value: Sequence[float] | None) -> Record:
        return {f"{self.name}{k + 1}": value[k] if value else None for k in range(self.count)}

    def read(self, cells: Cells) -> tuple[float, ...] | None:
        if cells.value(f"{self.name}1") is None:
            return None
        return tuple(cells.required(column) for column in self.write(None))
