"""Results as short tables, in a terminal and in a notebook."""

import sys
from collections.abc import Callable, Sequence
from html import escape
from typing import Any

from physics.models.records import Record
from physics.results.spelling import spelled_for

# A title, the things that each make a row, and the function that turns one of them into its row
Summary = tuple[str, Sequence[Any], Callable[[Any], Record]]

_FIRST_ROWS, _LAST_ROWS = 6, 2


def _shown(value: object) -> str:
    if isinstance(value, complex):
        return f"{value.real:.6g}" + (f"{value.imag:+.6g}i" if value.imag else "")
    if isinstance(value, float):
        return f"{value:.6g}"
    return "" if value is None else str(value)


class Printed:
    """A result that prints as a short table, in a terminal and in a notebook."""

    def _summary(self) -> Summary:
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
        title, cells = self._cells()
        title = spelled_for(sys.stdout, title)
        rows = [[spelled_for(sys.stdout, cell) for cell in row] for row in cells]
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
