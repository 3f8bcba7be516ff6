"""All that the server sends a browser at one moment goes as one parcel, cut into short pieces.

A browser hears of a websocket message only once the whole of it has come, so on a slow line a long one would pass for
silence. Bokeh also writes each change as several messages, and a browser that got them one by one would paint in
between. assets/scripts/parcels.js puts the pieces together again.
"""

import asyncio
import json
from collections.abc import Callable
from contextlib import suppress

from tornado.websocket import WebSocketClosedError

LABEL = "parcel "  # begins the message that lists a parcel's contents. None of Bokeh's own does.
PIECE = 2**15  # bytes: half a second at 0.5 Mbit/s


class Packer:
    """Stands in for a websocket's `write_message`, which it is given as `write`."""

    def __init__(self, write: Callable[[str | bytes, bool], "asyncio.Future[None]"]) -> None:
        self._write = write
        self._messages: list[tuple[bytes, bool]] = []

    def __call__(self, message: str | bytes, binary: bool = False) -> "asyncio.Future[None]":
        loop = asyncio.get_running_loop()
        if not self._messages:
            loop.call_soon(self._send)
        self._messages.append((message.encode() if isinstance(message, str) else bytes(message), binary))
        taken = loop.create_future()
        taken.set_result(None)
        return taken

    def _send(self) -> None:
        messages, self._messages = self._messages, []
        contents = [[len(message), binary] for message, binary in messages]
        parcel = b"".join(message for message, _ in messages)
        pieces = [parcel[start : start + PIECE] for start in range(0, len(parcel), PIECE)]
        with suppress(WebSocketClosedError):
            self._write(LABEL + json.dumps(contents), False).add_done_callback(_forgive)
            for piece in pieces:
                self._write(piece, True).add_done_callback(_forgive)


def _forgive(write: "asyncio.Future[None]") -> None:
    """A visitor who leaves in mid-parcel is no error. asyncio logs each one that nobody has looked at."""
    if not write.cancelled():
        write.exception()
