"""Take it away: the current numbers as files, and the Python that makes them."""

from dataclasses import replace
from functools import partial
from itertools import product
from typing import ClassVar

from dashboard.formats import export
from dashboard.formats.files import TABLE_FORMATS
from dashboard.page import notices
from dashboard.page.cards.selection import state_title
from dashboard.page.session import Session
from dashboard.page.view import View
from dashboard.page.work import jobs, long_jobs, worker
from dashboard.page.work.worker import Request
from dashboard.settings.moves import requested_chain
from physics import XXZ, Model
from physics.results.tables import SPECTRUM_TABLES, STATE_TABLES

_LONG_CHAIN = "long_chain"
_FILES = [(table, form) for table in (*SPECTRUM_TABLES, *STATE_TABLES) for form in TABLE_FORMATS]


class DownloadsView(View):
    """Only a settled picture of the current position can be saved."""

    topics: ClassVar = {"position", "picture", "state", "vector", "chain", "ground_sites"}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._channels = {
            file: self.channel("Writing the file") for file in (*_FILES, *product([_LONG_CHAIN], TABLE_FORMATS))
        }
        self.screen.on("download", self._download)
        self.screen.on("download_script", lambda: self._save("bethe_picture.py", self._script()))

    def _save(self, name: str, text: str) -> None:
        self.screen.tell("save", name=name, text=text)

    def _script(self) -> str:
        position, settings = self.session.position, self.session.settings
        return export.script(position.model, position.constraint, settings.state - 1, settings.vector)

    def _long_chain(self) -> Model | XXZ:
        """Return the chain whose steady state or ground state the tab Long chains shows."""
        settings = self.session.settings
        if settings.sets_fields:
            return replace(requested_chain(settings), L=settings.ground_sites)
        return replace(self.session.process, L=settings.chain)

    def _download_long(self, form: str) -> None:
        model = self._long_chain()
        work = partial(long_jobs.table, model, form)
        save = partial(self._save, f"{_LONG_CHAIN}.{form}")
        request = Request(("long table", model, form), worker.DETAILS, work, save, self._fail)
        self._channels[_LONG_CHAIN, form].request(lambda: request)

    def _download(self, table: str, form: str) -> None:
        if table == _LONG_CHAIN:
            self._download_long(form)
            return
        pictures, left = self.session.pictures, self.session.settings.vector == "left"
        if (picture := pictures.settled) is not None:
            key = ("table", picture.position, table, form, pictures.rank, left)
            work = partial(jobs.table, picture.pickled, table, form, pictures.rank, left)
            request = Request(key, worker.DETAILS, work, partial(self._save, f"{table}.{form}"), self._fail)
            self._channels[table, form].request(lambda: request)

    def _fail(self, reason: str) -> None:
        self.screen.show("downloads_note", html=notices.reason_alone(reason))

    def refresh(self) -> None:
        picture = self.session.pictures.settled
        settings = self.session.settings
        side = "left" if settings.vector == "left" else "right"
        for table, form in _FILES:
            self.screen.show(f"{table}_{form}", disabled=picture is None)
        self.screen.show("short_title", text=f"Explore’s chain, L = {settings.L}")
        self.screen.show("long_title", text=f"The long chain, L = {self._long_chain().L}")
        self.screen.show("long_chain_label", text="Ground state" if settings.sets_fields else "Steady profile")
        self.screen.show("script", text=self._script())
        note = "The files are ready once every state has settled."
        if picture is not None:
            note = f"The vector is the {side} eigenvector of:<br>{state_title(picture, self.session.pictures.rank)}"
        self.screen.show("downloads_note", html=note)


def views(session: Session) -> list[View]:
    """Return this tab's views."""
    return [DownloadsView(session)]
