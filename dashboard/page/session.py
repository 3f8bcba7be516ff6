"""One visitor's state. Views report moves to it, and it tells them what changed."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc
from panel.viewable import Viewable

from dashboard.page import jobs, worker
from dashboard.page.position import Position, locate, moved
from dashboard.page.theme import Theme
from dashboard.page.worker import Channel, Request
from dashboard.settings import TYPES, Settings, changed
from dashboard.text import in_symbols
from physics.comparison import match

_TABS_WITH_A_SPECTRUM = ("explore", "inside", "sweep", "export")


class View:
    """Something on the page. `slots` maps places in the template to what is shown there.

    `refresh` is called after a change to one of its `topics`, and only while its `tab` is open. A topic is
    a setting's name, or "position", "picture", "check", "notice" or "busy".
    """

    tab: str | None = None
    topics: ClassVar[set[str]] = set()

    def __init__(self, session: "Session") -> None:
        self.session = session
        self.slots: dict[str, Viewable] = {}
        self.channels: list[Channel] = []

    def channel(self, label: str) -> Channel:
        """Return a channel for this view's own work, which stops when its tab is left."""
        self.channels.append(Channel(label, self.session.post))
        return self.channels[-1]

    def refresh(self) -> None:
        raise NotImplementedError

    def leave(self) -> None:
        """Stop working: the tab is no longer open."""
        for channel in self.channels:
            channel.drop()


class Session:
    """`position` is where the settings lead, or None with the reason in `notice`. `picture` is the last good one."""

    _open: ClassVar[set["Session"]] = set()

    def __init__(self, document: Document, settings: Settings, dark: bool) -> None:
        self.document, self.settings, self.theme = document, settings, Theme(dark)
        self.position: Position | None = None
        self.picture: jobs.Picture | None = None
        self.notice = ""
        self.views: list[View] = []
        self._stale: set[View] = set()
        self._wanted: int | None = settings.state  # the state to select in the next picture, if not the same one
        self._solving = Channel("Solving the Bethe equations", self.post, show_outdated=True)
        self._checking = Channel("Diagonalising W to compare", self.post)
        self._closed = self._ticking = False
        self._early: list[Callable[[], None]] | None = []
        self._lock = threading.Lock()
        document.on_event("document_ready", self._connect)
        self._open.add(self)
        self._relocate()

    @property
    def rank(self) -> int:
        """The selected state's index in the picture."""
        return min(self.settings.state, len(self.picture.energies) if self.picture else 1) - 1

    @property
    def busy(self) -> list[Channel]:
        """The channels that have a job running."""
        channels = [self._solving, *(channel for view in self.views for channel in view.channels), self._checking]
        return [channel for channel in channels if channel.job is not None]

    def post(self, action: Callable[[], None]) -> None:
        """Run an action on the event loop and then repaint what it changed. Any thread may call this."""

        def run() -> None:
            if not self._closed:
                with set_curdoc(self.document), pn.io.hold(self.document):
                    action()
                    self.paint()

        with self._lock, suppress(AttributeError, RuntimeError):  # the visitor may have left
            if self._early is None:
                self.document.add_next_tick_callback(run)
            else:
                self._early.append(action)

    def _connect(self, _: object) -> None:
        """Let the posted actions run. A change made while the browser is still loading the page would be lost."""
        with self._lock:
            early, self._early = self._early or [], None
        for action in early:
            self.post(action)

    def later(self, seconds: float, action: Callable[[], None]) -> None:
        self.document.add_timeout_callback(lambda: self.post(action), round(1000 * seconds))

    def move(self, **changes: Any) -> None:
        """Report a visitor's change to some settings."""
        self.post(lambda: self.apply(moved(self.settings, **changes), select="state" in changes))

    def apply(self, settings: Settings, *, select: bool) -> None:
        """Take new settings. Unless `select` is set, the selection follows its state to the new picture."""
        before, self.settings = self.settings, settings
        self.announce(*(name for name in TYPES if getattr(before, name) != getattr(settings, name)))
        if settings.tab != before.tab:
            for view in self.views:
                if view.tab == before.tab:
                    self._stale.add(view)
                    view.leave()
        if select:
            self._wanted = settings.state
        self._relocate()

    def add(self, view: View) -> None:
        self.views.append(view)
        self._stale.add(view)

    def announce(self, *topics: str) -> None:
        self._stale |= {view for view in self.views if not view.topics.isdisjoint(topics)}

    def say(self, notice: str) -> None:
        if notice != self.notice:
            self.notice = notice
            self.announce("notice")

    def paint(self) -> None:
        """Refresh the visible views that are out of date."""
        while view := next((v for v in self.views if v in self._stale and v.tab in (None, self.settings.tab)), None):
            self._stale.discard(view)
            view.refresh()
        for view in self.views:
            if "busy" in view.topics:
                view.refresh()
        if not self._ticking and any(channel.heavy for channel in self.busy):
            self._ticking = True
            self.later(0.25, self._tick)

    def cancel(self) -> None:
        """Stop all heavy work."""
        for channel in self.busy:
            channel.cancel()

    def close(self) -> None:
        self._closed = True
        for channel in self.busy:
            if channel.job and channel.heavy:
                channel.job.abort()
        for view in self.views:
            view.leave()
        self._open.discard(self)
        if not self._open:
            worker.forget()

    def _tick(self) -> None:
        self._ticking = False
        for channel in self.busy:
            channel.expire()

    def _relocate(self) -> None:
        before = self.position
        try:
            self.position = locate(self.settings)
            self.say("")
        except ValueError as error:
            self.position = None
            self.say(in_symbols(str(error)))
        if self.position != before:
            self.announce("position")
        if self.position != before or self._solving.job is None:
            self._solving.request(self._picture_request)

    def _picture_request(self) -> Request | None:
        position, shown = self.position, self.picture
        if position is None or self.settings.tab not in _TABS_WITH_A_SPECTRUM:
            return None
        if shown is not None and shown.position == position:
            self._wanted = None
            return None
        self._checking.drop()
        previous = shown.pickled if shown and shown.position.model.L == position.model.L else None
        work = partial(jobs.picture, position, previous)
        heavy = Request(position, worker.SPECTRA, work, self._show, self._fail)
        if position.model.L > jobs.QUICK_SITES:
            return heavy
        return replace(heavy, lane=worker.QUICK, work=partial(work, 0.8), instead=heavy)

    def _fail(self, reason: str) -> None:
        self.say(f"{reason} Move a slider to solve again.")

    def _show(self, picture: jobs.Picture) -> None:
        state = self._wanted or self._followed(picture)
        if picture.position == self.position:
            self._wanted = None
        self.picture, self.settings = picture, changed(self.settings, state=state)
        self.announce("picture", "state")
        if picture.check is None:
            self._checking.request(self._check_request)

    def _followed(self, picture: jobs.Picture) -> int:
        """Return the number that the selected state has in a new picture."""
        shown = self.picture
        if shown is None or len(shown.energies) != len(picture.energies):
            return self.settings.state
        if picture.origin == shown.position and picture.successors is not None:
            return int(picture.successors[self.rank]) + 1
        return int(match(shown.fingerprints, picture.fingerprints)[self.rank]) + 1

    def _check_request(self) -> Request | None:
        shown = self.picture
        if shown is None or shown.position != self.position:
            return None

        def deliver(check: jobs.Check) -> None:
            if self.picture is shown:
                self.picture = replace(shown, check=check)
                self.announce("check")

        return Request(
            ("check", shown.position), worker.SPECTRA, partial(jobs.check, shown.pickled), deliver, self._fail
        )
