"""Files on their way to the visitor. Each that is asked for comes, whatever is done meanwhile."""

from base64 import b64encode
from collections.abc import Callable
from functools import partial
from uuid import uuid4

from dashboard.page.notices import reason_alone
from dashboard.page.screen import Screen
from dashboard.page.work import worker
from dashboard.page.work.worker import Channel, Request
from physics.numerics.processes import Processes


class Downloads:
    """`channels` has one for each file that is being written."""

    def __init__(self, screen: Screen) -> None:
        self._screen = screen
        self.channels: list[Channel] = []

    def write(self, name: str, work: Callable[[], str | bytes], lane: Processes = worker.DETAILS) -> None:
        """Have a worker make a file's content, and hand it to the browser."""
        channel = Channel("Writing the file", self._screen.post)
        self.channels = [*(each for each in self.channels if each.job is not None), channel]
        channel.request(Request(uuid4(), lane, work, partial(self.save, name), self.refuse, cached=False))

    def save(self, name: str, content: str | bytes) -> None:
        """Hand a file to the browser."""
        if isinstance(content, str):
            self._screen.tell("save", name=name, text=content)
        else:
            self._screen.tell("save", name=name, base64=b64encode(content).decode())

    def refuse(self, reason: str) -> None:
        """Say why there is no file."""
        self._screen.tell("alert", html=reason_alone(reason))
