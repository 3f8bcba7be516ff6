"""The page's own views and workers, with no server and no browser."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

from bokeh.document import Document

from dashboard.page.app import views_of
from dashboard.page.screen import Action, Screen
from dashboard.page.session import Session
from dashboard.page.work import worker
from dashboard.settings.course import Course
from dashboard.settings.values import Settings

_PAUSE = 0.02  # seconds. Nobody is watching, so whatever was put off is done after so long.


class _Unwatched(Screen):
    """Its actions wait until `run_next` is called. It keeps its changes, and lets every exception through."""

    def __init__(self, document: Document, paint: Action) -> None:
        super().__init__(document, paint)
        self._ready = SimpleQueue[Action]()
        self._put_off: list[Action] = []

    @property
    def is_idle(self) -> bool:
        return self._ready.empty() and not self._put_off

    def post(self, action: Action) -> None:
        self._ready.put(action)

    def queue(self, action: Action) -> None:
        self.post(action)

    def later(self, seconds: float, action: Action) -> None:
        self._put_off.append(action)

    @contextmanager
    def guarded(self) -> Iterator[None]:
        yield

    def run_next(self) -> None:
        """Run the next action that is ready, or after a pause get those ready that were put off."""
        with suppress(Empty):
            action = self._ready.get(timeout=_PAUSE)
            self._run(action)
            return
        while self._put_off:
            self.post(self._put_off.pop(0))

    def command(self, name: str, *arguments: object) -> None:
        self.post(partial(self._commands[name], *arguments))

    def elements(self) -> dict[str, dict[str, Any]]:
        return {name: dict(properties) for name, properties in self._shown.items()}

    def plot(self, name: str) -> Any:
        return self._plots.get(name)

    def _flush(self) -> None:
        self._message = {}


class Rehearsal:
    """One page. Each action returns when all the work that follows from it is done and shown."""

    def __init__(self, course: Course) -> None:
        worker.warm_up()
        self.session = Session(Document(), Settings(tab="lessons"), course, partial(views_of, []), _Unwatched)
        assert isinstance(self.session.screen, _Unwatched)
        self.screen = self.session.screen
        self.send("start", "")

    def send(self, command: str, *arguments: object) -> None:
        """Take a command, as from a browser."""
        self.screen.command(command, *arguments)
        self._wait()

    def go_to(self, settings: Settings) -> None:
        """Take some settings, as from the browser's history."""
        self.screen.post(partial(self.session.jump, settings, new_page=False))
        self._wait()

    def _wait(self) -> None:
        while self.session.busy or not self.screen.is_idle:
            self.screen.run_next()
