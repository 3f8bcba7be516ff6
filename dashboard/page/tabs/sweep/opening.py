"""A saved sweep on its way from the visitor's disk to the Sweep tab."""

from base64 import b64decode
from collections.abc import Callable
from functools import partial
from uuid import uuid4

from dashboard.common.typed import shortened
from dashboard.formats.sweep_reader import sweep_from
from dashboard.page.work import worker
from dashboard.page.work.worker import Channel, Request
from dashboard.settings.values import MAX_UPLOAD_BYTES
from physics.sweeps.result import Sweep


class Opening:
    """Gathers a file's pieces, has it read in a worker, and hands over the sweep and its name, or why there is none."""

    def __init__(self, channel: Channel, opened: Callable[[str, Sweep], None], failed: Callable[[str], None]) -> None:
        self._channel, self._opened, self._failed = channel, opened, failed
        self._name = ""
        self._size = 0
        self._content = bytearray()

    def start(self, name: str, size: int) -> None:
        self._name = shortened(str(name))
        self._size = int(size)
        self._content = bytearray()
        if not 0 < self._size <= MAX_UPLOAD_BYTES:
            problem = (
                f"has {self._size / 1e6:,.0f} MB, and the page opens up to {MAX_UPLOAD_BYTES / 1e6:.0f} MB"
                if self._size
                else "is empty"
            )
            self._size = 0
            self._failed(f"{self._name} {problem}.")

    def add(self, piece: str) -> None:
        if len(self._content) < self._size:
            self._content += b64decode(piece)
            if len(self._content) >= self._size:
                work = partial(sweep_from, bytes(self._content), self._name)
                opened = partial(self._opened, self._name)
                self._size = 0
                self._content = bytearray()
                self._channel.request(Request(uuid4(), worker.DETAILS, work, opened, self._failed))
