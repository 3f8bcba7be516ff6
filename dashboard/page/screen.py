"""The line to one visitor's browser.

Controls and captions are plain HTML in assets/body.html. The server changes them by their ids, and they
answer with commands. Only the plots are Bokeh models, which keeps a visit cheap.
"""

import asyncio
import json
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import panel as pn
from bokeh.document import Document
from panel.custom import JSComponent
from panel.io.state import set_curdoc

from dashboard.common.assets import asset
from dashboard.page.parcels import Packer
from dashboard.page.template import element_ids
from dashboard.page.thrift import one_census

Action = Callable[[], None]

_DOOR = asyncio.Lock()
_BREATH = 0.03  # seconds between two arrivals: enough for a waiting slider's messages to pass
_LONGEST_TURN = 5.0  # a visitor who left while waiting must not hold up the queue


def require_element(name: str, user: str = "A view") -> None:
    """Refuse an id that the page does not have. The browser would only fail in silence."""
    if name not in element_ids():
        raise LookupError(f"{user} names the element {name!r}, and no HTML in assets/ has that id.")


class Bridge(JSComponent):
    """Carries JSON text to and from assets/scripts/connection.js."""

    _esm = asset("scripts/bridge.js")
    listener: Callable[[str], None]

    def _handle_msg(self, data: Any) -> None:
        self.listener(data)

    def _get_properties(self, doc: Document | None) -> dict[str, Any]:
        """It shows nothing. Panel's own style sheet might be asked of a CDN."""
        return super()._get_properties(doc) | {"stylesheets": []}


class Screen:
    """Collects changes, and sends them as one message after each posted action and the `paint` that follows it."""

    def __init__(self, document: Document, paint: Action) -> None:
        self.document, self._paint = document, paint
        self.bridge = Bridge()
        self.bridge.listener = lambda text: self.post(lambda: self._receive(json.loads(text)))
        self.closed = False
        self._plots: dict[str, Any] = {}
        self._commands: dict[str, Callable[..., None]] = {}
        self._shown: dict[str, dict[str, Any]] = {}
        self._message: dict[str, Any] = {}
        self._early: list[Action] | None = []
        self._lock = threading.Lock()
        self._turn: asyncio.Task[None] | None = None
        document.on_event("document_ready", self._connect)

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
        if name in self._plots:
            self.document.remove_root(self._plots.pop(name))
        if plot is not None:
            plot.name, self._plots[name] = name, plot
            self.document.add_root(plot)

    def on(self, command: str, action: Callable[..., None]) -> None:
        """Run an action with the command's arguments whenever the browser sends it."""
        self._commands[command] = action

    def post(self, action: Action) -> None:
        """Run an action on the event loop, and then send what it changed. Any thread may call this."""

        async def run() -> None:  # Bokeh may hand a plain function to another thread
            if not self.closed:
                with set_curdoc(self.document), pn.io.hold(self.document):
                    try:
                        with one_census(self.document):
                            action()
                            self._paint()
                    finally:
                        self._flush()

        with self._lock, suppress(AttributeError, RuntimeError):  # the visitor may have left
            if self._early is None:
                self.document.add_next_tick_callback(run)  # type: ignore[arg-type]
            else:
                self._early.append(action)

    def later(self, seconds: float, action: Action) -> None:
        asyncio.get_running_loop().call_later(seconds, self.post, action)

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

    def _connect(self, _: object) -> None:
        """Let the posted actions run. A change made while the browser is still loading the page would be lost."""
        with suppress(AttributeError):
            for connection in self.document.session_context.session._subscribed_connections:  # type: ignore[union-attr]
                connection._socket.set_nodelay(True)  # or Nagle's algorithm would hold a parcel's last piece back
                line = connection._socket.ws_connection
                line.write_message = Packer(line.write_message)
        with self._lock:
            early, self._early = self._early or [], None
        for action in early:
            self.post(action)

    def _receive(self, message: dict[str, Any]) -> None:
        """Every message is answered with its number. That paces the sliders, and shows that the line is alive."""
        self._message["answers"] = message["number"]
        if message["command"] in self._commands:
            self._commands[message["command"]](*message["arguments"])

    def _flush(self) -> None:
        message, self._message = self._message, {}
        if message:
            self.bridge._send_msg(json.dumps(message))
