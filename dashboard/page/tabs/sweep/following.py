"""Which of a sweep's labels belongs to the selected state."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial

import numpy as np

from dashboard.page.session import Session
from dashboard.page.tabs.sweep.describing import place_in
from dashboard.page.work import jobs, worker
from dashboard.page.work.worker import Channel, Request
from physics import Row
from physics.models.exact import leading_first
from physics.numerics.precision import Array
from physics.sweeps.plan import Plan


def labels_by_rank(row: Row) -> list[int]:
    """Return a row's labels in the order in which the page numbers its states."""
    assert row.model is not None and row.levels is not None
    order = leading_first(row.model, np.array([level.energy for level in row.levels]))
    return [row.levels[place].label for place in order]


class Following:
    """Carries the states from the sliders to the sweep's nearest point, in a worker. `changed` is told when it has."""

    def __init__(self, session: Session, channel: Channel, changed: Callable[[], None]) -> None:
        self._session = session
        self._channel = channel
        self._changed = changed
        self._asked: Hashable = None
        self._labels: Sequence[int] | Array | None = None  # by rank

    def forget(self) -> None:
        """Ask again next time."""
        self._asked = None

    def nearest(self, plan: Plan, rows: Sequence[Row]) -> Row | None:
        """Return the solved row that is nearest to the sliders."""
        place = place_in(plan, self._session.settings, self._session.position)

        def distance(row: Row) -> float:
            return sum(abs(row.point[name] - value) for name, value in place.items() if value is not None)

        return min((row for row in rows if row.levels), key=distance, default=None)

    def label(self, row: Row) -> int | None:
        """Return the selected state's label in a row, once that is known. On another chain, only its number counts."""
        model, picture = self._session.position.model, self._session.pictures.settled
        assert row.model is not None
        if (row.model.kind, row.model.L) != (model.kind, model.L):
            labels = labels_by_rank(row)
            return labels[min(self._session.settings.state, len(labels)) - 1]
        if picture is None:
            return None
        key = "labels", picture.position, row.model, row.constraint, tuple(level.energy for level in row.levels or ())
        if key != self._asked:
            self._asked, self._labels = key, None
            lane = worker.QUICK if model.L <= jobs.QUICK_SITES else worker.SPECTRA
            work = partial(jobs.labels_in, picture.pickled, row)
            self._channel.request(Request(key, lane, work, self._take, lambda _: self._take(labels_by_rank(row))))
        return None if self._labels is None else int(self._labels[self._session.pictures.rank])

    def _take(self, labels: Sequence[int] | Array) -> None:
        self._labels = labels
        self._changed()
