"""What a page shows, and what it saves, is a function of its settings. These are the only exceptions.

- **The zoom** is the browser's.
- **A simulation's random history** is the browser's too, with its pause.
- **A visitor's own sweep**, run or opened from a file, is `Memory.sweep`. Play goes through the one that is shown.
- **The answer to the last action** is in `Memory.replies` until the next: a refusal, or a note on a changed setting.
  Work that was cancelled says so in its place, until it is taken up again.

A view keeps results only to spare work. tests/dashboard/walks.py checks the rule on random walks.
"""

from contextlib import suppress
from typing import ClassVar, Protocol, Self
from uuid import uuid4

from cachetools import LRUCache

from dashboard.page.screen import Screen

_MOST_VALUES = 1_000_000  # points or states, of all visitors together: three of the largest sweeps, or 5,000 usual ones


class OwnSweep(Protocol):
    """What has to be known of a sweep to keep it."""

    @property
    def size(self) -> int: ...

    @property
    def running(self) -> bool: ...

    def cancel(self) -> None: ...

    def so_far(self) -> Self: ...


_KEPT: LRUCache[str, OwnSweep] = LRUCache(_MOST_VALUES, getsizeof=lambda sweep: sweep.size)


class Memory:
    """All that the server holds for one page besides its settings.

    The browser's tab stores the name of its sweep, so a reload finds that again. So does a duplicated tab. Two pages
    then show one sweep, and neither can stop it or replace it for the other.
    """

    _open: ClassVar[set["Memory"]] = set()

    def __init__(self, screen: Screen) -> None:
        self.replies: dict[str, str] = {}  # HTML, by the id of its element
        self.sweep: OwnSweep | None = None
        self._name = ""
        self._screen = screen
        self._open.add(self)

    def recall(self, name: str) -> None:
        """Take up the sweep of this name, unless newer ones have taken its room."""
        self._name = name
        self.sweep = _KEPT.get(name)

    def keep(self, sweep: OwnSweep) -> None:
        """Take a new sweep in the place of the last."""
        if self.sweep is not None and not self._is_shared():
            self.sweep.cancel()
            _KEPT.pop(self._name, None)
        self._name = uuid4().hex
        self.sweep = sweep
        with suppress(ValueError):  # a file with more than there is room for
            _KEPT[self._name] = sweep
        self._screen.tell("keep", name=self._name)

    def stop_sweep(self) -> None:
        """Stop the sweep for this page, and keep its finished points."""
        if self.sweep is not None and self.sweep.running:
            self.keep(self.sweep.so_far())

    def close(self) -> None:
        """Let go of the sweep. It runs on for a page that has taken it up."""
        self._open.discard(self)
        if self.sweep is not None and not any(other.sweep is self.sweep for other in self._open):
            self.sweep.cancel()
        self.sweep = None

    def _is_shared(self) -> bool:
        return any(other.sweep is self.sweep and other._screen.connected for other in self._open - {self})
