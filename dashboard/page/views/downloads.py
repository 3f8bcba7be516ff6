"""Take it away: the current numbers as files, and the Python that makes them."""

import asyncio
import io
from collections.abc import Awaitable, Callable
from functools import partial
from html import escape
from typing import Any, ClassVar

import panel as pn

from dashboard.formats import export
from dashboard.page import jobs, worker
from dashboard.page.session import Session, View
from dashboard.page.views.vector import state_title
from dashboard.page.widgets import STYLE, note, warning
from dashboard.text import in_symbols


def download(label: str, filename: str, text: Callable[[], Awaitable[str | None]]) -> Any:
    """Return a button that saves a text, made when it is pressed. It saves nothing if that is None."""
    widget = pn.widgets.FileDownload(label=label, filename=filename, **STYLE)

    async def content() -> io.BytesIO | None:
        made = await text()
        return None if made is None else io.BytesIO(made.encode())

    widget.callback = content
    return widget


class DownloadsView(View):
    tab = "export"
    topics: ClassVar = {"picture", "state", "vector"}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._script, self._note, self._code = note(), note("caption"), ""
        rows, self._buttons = [], []
        for table in export.TABLES:
            label = note("lesson")
            label.object = table.capitalize()
            pair = [
                download(form.upper(), f"{table}.{form}", partial(self._table, table, form)) for form in ("csv", "json")
            ]
            self._buttons += pair
            rows.append(pn.Row(label, *pair, sizing_mode="stretch_width", margin=(6, 0), styles={"gap": "6px"}))
        self.slots = {
            "downloads": pn.Column(*rows, sizing_mode="stretch_width", margin=0),
            "downloads_note": self._note,
            "script": self._script,
            "script_file": download("Download the script", "bethe_picture.py", self._current_script),
        }

    async def _current_script(self) -> str:
        return self._code

    async def _table(self, table: str, form: str) -> str | None:
        picture, left = self.session.picture, self.session.settings.vector == "left"
        assert picture is not None
        try:
            return await asyncio.wrap_future(
                worker.DETAILS.submit(jobs.table, picture.pickled, table, form, self.session.rank, left)
            )
        except (ValueError, ArithmeticError) as error:
            self._note.object = warning(in_symbols(str(error)))
            return None

    def refresh(self) -> None:
        picture, rank, vector = self.session.picture, self.session.rank, self.session.settings.vector
        for button in self._buttons:
            button.disabled = picture is None
        if picture is not None:
            self._code = export.script(picture.position.model, picture.position.constraint, rank, vector)
            self._script.object = f"<pre>{escape(self._code)}</pre>"
            self._note.object = (
                f"The vector is the {'left' if vector == 'left' else 'right'} eigenvector of:<br>"
                f"{state_title(picture, rank)}<br><br>"
                "Each plot has its own button for SVG and PNG, and the Sweep tab has its own downloads.<br><br>"
                "The address in the browser's bar holds every setting. Copy it to share this picture."
            )
