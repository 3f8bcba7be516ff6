"""Play: the sliders go through a sweep's points, one after another."""

from collections.abc import Callable

from dashboard.page.session import Session
from dashboard.settings.sweep_form import FORM
from physics import Row

FRAME_SECONDS = 0.2


class Player:
    """Hands each of the `rows` to `load`, once the last is drawn. `ended` is told when there are no more.

    It stops when the visitor changes the model or the form, which the next point would undo.
    """

    def __init__(
        self, session: Session, rows: Callable[[], list[Row]], load: Callable[[Row], None], ended: Callable[[], None]
    ) -> None:
        self._session = session
        self._rows = rows
        self._load = load
        self._ended = ended
        self.playing = False
        self._next = 0
        self._step_is_due = False
        self._left_at: object = None

    def rewind(self) -> None:
        """Stop, and begin at the first point next time."""
        self.playing = False
        self._next = 0

    def toggle(self) -> None:
        """Play or pause."""
        self.playing = not self.playing
        self._left_at = self._place()
        if not self._step_is_due:
            self._step()

    def _place(self) -> object:
        settings = self._session.settings
        return self._session.position, [getattr(settings, name) for name in (*FORM, "snap", "vary", "lesson", "step")]

    def _step(self) -> None:
        if self.playing and self._place() != self._left_at:
            self.playing = False
            self._ended()
        self._step_is_due = self.playing
        if not self.playing:
            return
        if not self._session.busy:
            self._advance()
        self._session.screen.later(FRAME_SECONDS, self._step)

    def _advance(self) -> None:
        rows = self._rows()
        if self._next >= len(rows):
            self.rewind()
            self._ended()
            return
        row = rows[self._next]
        self._next += 1
        if row.model is not None:
            self._load(row)
            self._left_at = self._place()
