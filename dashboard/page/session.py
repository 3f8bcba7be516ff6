"""One visitor's state. Views report moves to it, and it tells them what changed."""

from collections.abc import Callable, Collection
from dataclasses import replace
from itertools import chain
from typing import Any, ClassVar

from bokeh.document import Document

from dashboard.common.position import AnyPosition, Position
from dashboard.drawings.parts import Drawing
from dashboard.page import notices
from dashboard.page.downloads import Downloads
from dashboard.page.ghosts import Ghosts
from dashboard.page.memory import Memory
from dashboard.page.screen import Action, Screen
from dashboard.page.view import View
from dashboard.page.work import worker
from dashboard.page.work.pictures import Pictures
from dashboard.page.work.worker import Channel
from dashboard.plots.theme import Theme
from dashboard.settings.course import Course
from dashboard.settings.moves import locate, locate_process, moved
from dashboard.settings.tabs import TABS
from dashboard.settings.values import TYPES, Settings, changed
from physics import Model

_TICK = 0.25  # seconds between two updates of the progress bar


class Session:
    """`position` is where the settings lead, and `pictures` has the spectrum there, once it is solved.
    `memory` has all that the page shows and the settings do not decide. `course` has the lessons as they were
    when the visitor came.

    `views_of` builds a tab's views when it is first opened, and those that every tab shares for None.
    """

    _open: ClassVar[set["Session"]] = set()

    def __init__(
        self,
        document: Document,
        settings: Settings,
        course: Course,
        views_of: Callable[["Session", str | None], list[View]],
        screen: Callable[[Document, Action], Screen] = Screen,
    ) -> None:
        self.settings = settings
        self.course = course
        self.position = locate(settings)
        self.theme = Theme()
        self.screen = screen(document, self._paint)
        self.memory = Memory(self.screen)
        self.downloads = Downloads(self.screen)
        self.pictures = Pictures(self.screen.post, self._pictures_changed, settings)
        self.drawings: dict[str, Callable[[], Drawing | None]] = {}  # by plot, what it now shows
        self.ghosts = Ghosts()
        self._views_of = views_of
        self._by_tab: dict[str | None, list[View]] = {}
        self._stale: set[View] = set()
        self._failed: set[View] = set()
        self._started = self._ticking = False
        self.screen.on("look", self.theme.switch)
        self.screen.on("start", self._arrive)
        self._open.add(self)

    @property
    def _views(self) -> list[View]:
        return list(chain.from_iterable(self._by_tab.values()))

    @property
    def busy(self) -> list[Channel]:
        """The channels that have a job running."""
        solving, checking = self.pictures.channels
        of_views = [channel for view in self._views for channel in view.channels]
        channels = [solving, *of_views, *self.downloads.channels, checking]
        return [channel for channel in channels if channel.job is not None]

    @property
    def particles(self) -> Position[Model]:
        """The position of the process, whichever system is shown."""
        model = self.position.model
        if isinstance(model, Model):
            return Position(model, self.position.constraint)
        return locate_process(self.settings)

    @property
    def process(self) -> Model:
        """The process itself, at s = 0."""
        return replace(self.particles.model, s=0)

    def move(self, **changes: Any) -> None:
        """Take a visitor's change to some settings."""
        self.step(self.course.fitted(moved(self.settings, **changes)), asked=changes)

    def step(self, settings: Settings, *, asked: Collection[str] = ()) -> None:
        """Go on to new settings, with a note if the way of snapping changes though that was not `asked` for.

        Unless a state was asked for, the selection follows its state to the new picture.
        """
        before = self.settings
        position = locate(settings)
        if position != self.position:  # these are asked of one position
            settings = replace(settings, prove=False, compare=False)
        self._apply(settings, position, select="state" in asked)
        self.reply("reply", notices.unasked(before, settings, asked))

    def jump(self, settings: Settings, *, new_page: bool = True) -> None:
        """Go to a fresh picture with no zoom. As a `new_page`, the browser's Back button undoes it."""
        before = self.settings
        self._apply(settings, locate(settings), select=True)
        self.screen.tell("jump", new_page=new_page and settings != before)
        if new_page and before.lesson and not settings.lesson:
            self.reply("reply", notices.lesson_ended(before, self.course))

    def reply(self, element: str, html: str) -> None:
        """Answer an action in an element, until the settings next change."""
        self.memory.replies[element] = html
        self.announce("reply")

    def _apply(self, settings: Settings, position: AnyPosition, *, select: bool) -> None:
        before = self.settings
        self._take(settings)
        self.memory.replies.clear()
        self.announce("reply")
        if before.tab != settings.tab:
            for view in self._by_tab.get(before.tab, ()):
                self._stale.add(view)
                view.leave()
            self._by_tab = {tab: views for tab, views in self._by_tab.items() if views}
        if select:
            self.pictures.select(settings.state)
        if position != self.position:
            self.position = position
            self.announce("position")
        self._aim()

    def _take(self, settings: Settings) -> None:
        before, self.settings = self.settings, settings
        self.announce(*(name for name in TYPES if getattr(before, name) != getattr(settings, name)))

    def announce(self, *triggers: str) -> None:
        self._stale |= {view for view in self._views if not view.triggers.isdisjoint(triggers)}

    def cancel(self) -> None:
        """Stop all heavy work."""
        for channel in self.busy:
            channel.cancel()

    def retry(self) -> None:
        """Take up again whatever was cancelled or failed."""
        self._stale |= set(self._views)
        self.pictures.aim(None, self.settings)
        self._aim()

    def close(self) -> None:
        self.screen.closed = True
        self.memory.close()
        for channel in self.busy:
            channel.abandon()
        for view in self._views:
            view.leave()
        self._open.discard(self)
        if not self._open:
            worker.forget()

    def _arrive(self, kept: str) -> None:
        self.memory.recall(str(kept))
        self.screen.queue(self._start)

    def _start(self) -> None:
        self._started = True
        self._aim()

    def _aim(self) -> None:
        self.pictures.aim(self.position if TABS[self.settings.tab].needs_the_spectrum else None, self.settings)

    def _pictures_changed(self, trigger: str) -> None:
        self.announce(trigger)
        if self.pictures.current:
            self._take(changed(self.settings, state=self.pictures.rank + 1))

    def _paint(self) -> None:
        """Refresh the visible views that are out of date."""
        if not self._started:
            return
        visible = self._built(None) + self._built(self.settings.tab)
        while view := next((view for view in visible if view in self._stale), None):
            self._refresh(view)
        for view in visible:
            if "always" in view.triggers:
                self._refresh(view)
            for plot in view.plots:
                self.screen.show(plot, stale=view in self._failed or not view.is_current(plot))
        if not self._ticking and any(channel.heavy for channel in self.busy):
            self._ticking = True
            self.screen.later(_TICK, self._tick)

    def _built(self, tab: str | None) -> list[View]:
        """Return a tab's views. If they cannot be built, that is tried again when the tab is next opened."""
        if tab not in self._by_tab:
            self._by_tab[tab] = []
            with self.screen.guarded():
                self._by_tab[tab] = self._views_of(self, tab)
                self._stale.update(self._by_tab[tab])
        return self._by_tab[tab]

    def _refresh(self, view: View) -> None:
        """A view that fails is dimmed, and holds up no other."""
        self._stale.discard(view)
        self._failed.add(view)
        with self.screen.guarded():
            view.refresh()
            self._failed.discard(view)

    def _tick(self) -> None:
        self._ticking = False
        for channel in self.busy:
            channel.expire()
