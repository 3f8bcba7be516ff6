"""Take it away: the current numbers as files, and the Python that makes them."""

from dataclasses import replace
from functools import partial
from typing import ClassVar

from dashboard.formats import export
from dashboard.formats.files import TABLE_FORMATS
from dashboard.page.cards.selection import state_title
from dashboard.page.session import Session
from dashboard.page.view import View
from dashboard.page.work import jobs, long_jobs
from dashboard.settings.moves import requested_chain
from physics import XXZ, Model
from physics.results.tables import SPECTRUM_TABLES, STATE_TABLES

_LONG_CHAIN = "long_chain"
_FILES = [(table, form) for table in (*SPECTRUM_TABLES, *STATE_TABLES) for form in TABLE_FORMATS]


class DownloadsView(View):
    """Only a settled picture of the current position can be saved."""

    triggers: ClassVar = {"position", "picture", "state", "vector", "chain", "ground_sites", "system"}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.screen.on("download", self._download)
        self.screen.on("download_script", lambda: session.downloads.save("bethe_picture.py", self._script()))

    def _script(self) -> str:
        position, settings = self.session.position, self.session.settings
        return export.script(position.model, position.constraint, settings.state - 1, settings.vector)

    def _long_chain(self) -> Model | XXZ:
        """Return the chain whose steady state or ground state the tab Long chains shows."""
        settings = self.session.settings
        if settings.sets_fields:
            return replace(requested_chain(settings), L=settings.ground_sites)
        return replace(self.session.process, L=settings.chain)

    def _download(self, table: str, form: str) -> None:
        pictures, vector = self.session.pictures, self.session.settings.vector
        if table == _LONG_CHAIN:
            work = partial(long_jobs.table, self._long_chain(), form)
        elif pictures.settled is None:
            return
        elif vector == "steady" and table in STATE_TABLES:
            work = partial(jobs.steady_table, self.session.process, table, form)
        else:
            work = partial(jobs.table, pictures.settled.pickled, table, form, pictures.rank, vector == "left")
        name = f"{vector}_vector" if table == "vector" else table
        self.session.downloads.write(f"{name}.{form}", work)

    def _whose(self) -> str:
        """Return which state the tables of one state are of, as HTML."""
        pictures, vector = self.session.pictures, self.session.settings.vector
        if pictures.settled is None:
            return "The files are ready once every state has settled."
        if vector == "steady":
            return "From Vector on, these are of the <b>steady state</b>, at s = 0, as in Explore."
        return f"From Vector on, these are of:<br>{state_title(pictures.settled, pictures.rank)}. Its {vector} vector."

    def refresh(self) -> None:
        picture = self.session.pictures.settled
        settings = self.session.settings
        for table, form in _FILES:
            self.screen.show(f"{table}_{form}", disabled=picture is None)
        self.screen.show("short_title", text=f"Explore’s chain, L = {settings.L}")
        self.screen.show("long_title", text=f"The long chain, L = {self._long_chain().L}")
        self.screen.show("long_chain_label", text="Ground state" if settings.sets_fields else "Steady profile")
        self.screen.show("script", text=self._script())
        self.screen.show("downloads_note", html=self._whose())


def views(session: Session) -> list[View]:
    """Return this tab's views."""
    return [DownloadsView(session)]
