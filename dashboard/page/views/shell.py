"""The frame of the page: tabs, theme, address, busy indicator and notices."""

from typing import ClassVar

from dashboard.assets import asset
from dashboard.formats import links
from dashboard.page.session import Session, View
from dashboard.page.widgets import Messenger, note, warning
from dashboard.settings import parse


class Shell(Messenger):
    _esm = asset("shell.js")


def _boxed(message: str) -> str:
    return f'<div class="notice" role="alert">{warning(message)}</div>' if message else ""


class ShellView(View):
    """`problems` are the link's, and are shown until the visitor changes something."""

    topics: ClassVar = {"busy"}

    def __init__(self, session: Session, problems: list[str]) -> None:
        super().__init__(session)
        self._shell, self._notice, self._link_notice = Shell(), note(), note()
        self._shell.listener = lambda message: session.post(lambda: self._receive(message))
        self._link_notice.object, self._opening = _boxed(" ".join(problems)), session.settings
        self.slots = {"shell": self._shell, "notice": self._notice, "link_notice": self._link_notice}

    def _receive(self, message: dict[str, object]) -> None:
        if "tab" in message:
            self.session.move(tab=parse("tab", str(message["tab"])))
        if "dark" in message:
            self.session.theme.switch(bool(message["dark"]))
        if "cancel" in message:
            self.session.cancel()

    def refresh(self) -> None:
        session, settings = self.session, self.session.settings
        channel = next((channel for channel in session.busy if channel.heavy), next(iter(session.busy), None))
        self._shell.state = {
            "tab": settings.tab,
            "vector": settings.vector,
            "lesson": settings.lesson > 0,
            "query": links.query(settings),
            "busy": channel.label if channel else "",
            "heavy": bool(channel and channel.heavy),
            "progress": round(channel.job.progress, 2) if channel and channel.job else 0,
        }
        kept = " The plots show the last good position." if session.position is None and session.picture else ""
        self._notice.object = _boxed(session.notice + kept)
        if settings != self._opening:
            self._link_notice.object = ""
