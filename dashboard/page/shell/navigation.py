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
    """`problems` are the link's and the lesson file's. They are the reply to opening it."""

    triggers: ClassVar = {"always"}

    def __init__(self, session: Session, problems: list[str]) -> None:
        super().__init__(session)
        self._noticed: tuple[Settings, str] | None = None
        if problems:
            session.reply("link_notice", warning(" ".join(problems)))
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
        self.session.jump(links.read(links.arguments_of(query), self.session.course)[0], new_page=False)

    def refresh(self) -> None:
        session = self.session
        settings = self.session.settings
        looks = {
            "vector": settings.vector,
            "system": settings.system,
            "plots": session.position.model.kind,
            "surface": TABS[settings.tab].surface,
        }
        looks["all"] = str(settings.show_all).lower()
        looks["bound"] = str(settings.snaps and settings.vary != "s").lower()  # whether a rate follows the surface
        looks["alone"] = str(bool(settings.focus)).lower()
        if settings.shows_driven:
            looks["surface"] = "s"
        self.screen.show("welcome", hidden=not settings.welcome)
        self.screen.show(
            "page", tab=settings.tab, tabs=tabs_of(settings.system), data=looks, query=links.query(settings)
        )
        channel = next((channel for channel in session.busy if channel.heavy), next(iter(session.busy), None))
        self.screen.show(
            "busy",
            state=_busy_state(channel),
            label=channel.label if channel else "",
            progress=round(channel.job.progress, 2) if channel and channel.job else 0,
        )
        for element in ("link_notice", "reply", "snap_note"):
            self.screen.show(element, html=session.memory.replies.get(element, ""))
        reason = session.pictures.failure
        if self._noticed != (settings, reason):
            self._noticed = settings, reason
            self.screen.show("notice", html=notices.failure(reason, settings) if reason else self._notice())

    def _notice(self) -> str:
        """Return why the page shows something other than what was chosen, if it does."""
        settings, particles = self.session.settings, self.session.particles
        tab = TABS[settings.tab]
        detour = notices.detour(settings, particles) if tab.surface == "all" else ""
        if settings.system != "twin":
            return detour
        has_no_twin = self.session.position == particles
        if has_no_twin or (tab.needs_the_spectrum and not detour):
            return notices.twin(settings, particles.model)
        return detour
