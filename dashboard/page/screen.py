"""The line to one visitor's browser.

Controls and captions are plain HTML in assets/body.html. The server changes them by their ids, and they
answer with commands. Only the plots are Bokeh models, which keeps a visit cheap.
"""

import asyncio
import json
import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc

from dashboard.page.internals import Bridge, one_census, send_in_parcels
from dashboard.page.markup import warning
from dashboard.web.template import element_ids

Action = Callable[[], None]

_DOOR = asyncio.Lock()
_BREATH = 0.03  # seconds between two arrivals: enough for a waiting slider's messages to pass
_LONGEST_TURN = 5.0  # a visitor who left while waiting must not hold up the queue
_FAULT = "Something went wrong on the server ({}). If the page looks wrong, reload it: your settings are kept."


def require_element(name: str, user: str = "A view") -> None:
    """Refuse an id that the page does not have. The browser would only fail in silence."""
    if name not in element_ids():
        raise LookupError(f"{user} names the element {name!r}, and no HTML in assets/ has that id.")


class Screen:
    """Collects changes, and sends them as one message after each posted action and the `paint` that follows it."""

    def __init__(self, document: Document, paint: Action) -> None:
        self.document, self._paint = document, paint
        self.bridge = Bridge()
        self.bridge.listener = lambda text: self.post(lambda: self._receive(json.loads(text)))
        self.closed = False
        self._plots: dict[str, Any] = {}
        self._to_place: dict[str, Any] = {}
        self._commands: dict[str, Callable[..., None]] = {}
        self._shown: dict[str, dict[str, Any]] = {}
        self._message: dict[str, Any] = {}
        self._loop: asyncio.AbstractEventLoop | None = None  # known once the browser has the document
        self._early: list[Action] = []
        self._lock = threading.Lock()
        self._turn: asyncio.Task[None] | None = None
        document.on_event("document_ready", self._connect)

    @property
    def connected(self) -> bool:
        """Whether a browser is listening. After a reload, Bokeh keeps the old page for up to half a minute."""
        context: Any = self.document.session_context
        return not self.closed and (context is None or context.session.connection_count > 0)

    def show(self, element: str, **properties: Any) -> None:
        """Change the element with this id. assets/scripts/elements.js lists the properties."""
        require_element(element)
        shown = self._shown.setdefault(element, {})
        if changes := {name: value for name, value in properties.items() if shown.get(name, ...) != value}:
            shown |= changes
            self._message.setdefault("elements", {}).setdefault(element, {}).update(changes)

    def tell(self, event: str, **details: Any) -> None:
        """Have the browser do something once."""
        self._message.setdefault("events", []).append([event, details])

    def place(self, name: str, plot: Any | None) -> None:
        """Show a Bokeh plot in the box with this id, or empty the box. assets/scripts/plots.js puts it there."""
        require_element(name)
        self._to_place[name] = plot

    def on(self, command: str, action: Callable[..., None]) -> None:
        """Run an action with the command's arguments whenever the browser sends it."""
        self._commands[command] = action

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """Let an exception go no further than the log and this visitor's page."""
        try:
            yield
        except Exception as error:
            logging.getLogger(__name__).exception("A visitor's action failed")
            self.tell("alert", html=warning(_FAULT.format(type(error).__name__)))

    def post(self, action: Action) -> None:
        """Run an action on the event loop, and then send what it changed. Any thread may call this.

        Bokeh's documents are not safe in threads. A callback that one adds while a change is being sent may be lost.
        """
        with self._lock:
            if self._loop is None:
                self._early.append(action)
                return
        with suppress(RuntimeError):  # the server has stopped
            self._loop.call_soon_threadsafe(self._schedule, action)

    def later(self, seconds: float, action: Action) -> None:
        """Post an action after a while. Call this on the event loop."""
        assert self._loop is not None
        self._loop.call_later(seconds, self._schedule, action)

    def queue(self, action: Action) -> None:
        """Post a slow action once earlier visitors have had theirs, so that a whole class cannot stall the server."""

        async def wait_for_turn() -> None:
            done = asyncio.Event()
            async with _DOOR:
                self.post(action)
                self.post(done.set)
                with suppress(TimeoutError):
                    await asyncio.wait_for(done.wait(), 0 if self.closed else _LONGEST_TURN)
                await asyncio.sleep(_BREATH)

        self._turn = asyncio.create_task(wait_for_turn())

    def _schedule(self, action: Action) -> None:
        async def run() -> None:  # Bokeh may hand a plain function to another thread
            if not self.closed:
                self._run(action)

        if not self.closed:
            self.document.add_next_tick_callback(run)  # type: ignore[arg-type]

    def _run(self, action: Action) -> None:
        with set_curdoc(self.document):
            with self.guarded(), pn.io.hold(self.document):
                with one_census(self.document):
                    for step in (action, self._paint, self._put_plots):
                        with self.guarded():
                            step()
                self._flush()
            if self._message:  # the changes could not be sent, and this says so
                with self.guarded():
                    self._flush()

    def _put_plots(self) -> None:
        """Only a box's last plot goes out. The browser would keep one that came and went in a single message."""
        to_place, self._to_place = self._to_place, {}
        for name, plot in to_place.items():
            if name in self._plots:
                self.document.remove_root(self._plots.pop(name))
            if plot is not None:
                plot.name = name
                self._plots[name] = plot
                self.document.add_root(plot)

    def _connect(self, _: object) -> None:
        """Let the posted actions run. A change made while the browser is still loading the page would be lost."""

        async def begin() -> None:
            send_in_parcels(self.document)
            with self._lock:
                self._loop = asyncio.get_running_loop()
                early, self._early = self._early, []
            for action in early:
                self._schedule(action)

        self.document.add_next_tick_callback(begin)  # type: ignore[arg-type]

    def _receive(self, message: dict[str, Any]) -> None:
        """Every message is answered with its number. That paces the sliders, and shows that the line is alive."""
        self._message["answers"] = message["number"]
        if message["command"] in self._commands:
            self._commands[message["command"]](*message["arguments"])

    def _flush(self) -> None:
        message, self._message = self._message, {}
        if message:
            self.bridge.send(json.dumps(message))
