"""The frame of the page: tabs, address, busy indicator and notices, and the commands that belong to no one view."""

from typing import ClassVar

from dashboard.formats import links
from dashboard.page import notices
from dashboard.page.markup import warning
from dashboard.page.session import Session
from dashboard.page.view import View
from dashboard.page.work.worker import Channel
from dashboard.settings.tabs import TABS, tabs_of
from dashboard.settings.values import Settings, parse


def _busy_state(channel: Channel | None) -> str:
    if channel is None:
        return "idle"
    return "heavy" if channel.heavy else "quick"


class ShellView(View):
    """`problems` are the link's, and are shown until the visitor changes something."""

    topics: ClassVar = {"always"}

    def __init__(self, session: Session, problems: list[str]) -> None:
        super().__init__(session)
        self._opening = links.query(session.settings)
        self._noticed: tuple[Settings, str] | None = None
        self.screen.show("link_notice", html=warning(" ".join(problems)) if problems else "")
        self.screen.on("move", self._move)
        self.screen.on("restore", self._restore)
        self.screen.on("cancel", session.cancel)
        self.screen.on("retry", session.retry)

    def _move(self, query: str) -> None:
        """Change the settings that a query string names."""
        arguments = links.arguments_of(query)
        self.session.move(**{name: parse(name, values[-1].decode()) for name, values in arguments.items()})

    def _restore(self, query: str) -> None:
        """Go back or forward in the browser's history."""
        self.session.jump(links.read(links.arguments_of(query))[0], new_page=False)

    def refresh(self) -> None:
        session = self.session
        settings = self.session.settings
        query = links.query(self.session.settings)
        looks = {
            "vector": settings.vector,
            "system": settings.system,
            "plots": session.position.model.kind,
            "surface": TABS[settings.tab].surface,
        }
        looks["bound"] = str(settings.snaps and settings.vary != "s").lower()  # whether a rate follows the surface
        if settings.shows_driven:
            looks["surface"] = "s"
        if settings.lesson or settings.tab != "motion":
            self.screen.show("welcome", hidden=True)
        self.screen.show("page", tab=settings.tab, tabs=tabs_of(settings.system), data=looks, query=query)
        channel = next((channel for channel in session.busy if channel.heavy), next(iter(session.busy), None))
        self.screen.show(
            "busy",
            state=_busy_state(channel),
            label=channel.label if channel else "",
            progress=round(channel.job.progress, 2) if channel and channel.job else 0,
        )
        if query != self._opening:
            self.screen.show("link_notice", html="")
        reason = session.pictures.failure
        if self._noticed != (settings, reason):
            self._noticed = settings, reason
            notice = notices.failure(reason, settings) if reason else ""
            if not notice and TABS[settings.tab].surface == "all":
                notice = notices.detour(settings, session.particles)
            if not notice and settings.system == "twin" and TABS[settings.tab].needs_the_spectrum:
                notice = notices.twin(session.particles.model)
            self.screen.show("notice", html=notice)
