"""One visitor's spectrum: solved in a worker whenever the position moves, with the selected state followed."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from dashboard.common.position import AnyPosition
from dashboard.drawings.picture import Check, Picture
from dashboard.page.work import jobs, worker
from dashboard.page.work.worker import Channel, Request
from physics.results.comparison import match

COMPARED_UNASKED = 10  # sites. Diagonalising a longer chain takes seconds.
_QUICK_SECONDS = 0.8  # a short chain that takes longer moves to the heavy lane, where it holds up no slider
_MOST_MATCHED = 1024  # matching more states one to one would stall the event loop


class Pictures:
    """`shown` is the newest picture, which may be provisional or out of date, and `rank` the selected state in it.

    `failure` says why the position that was aimed at has no settled picture. `changed` is told "picture" or "check".
    """

    def __init__(self, post: Callable[[Callable[[], None]], None], changed: Callable[[str], None], state: int) -> None:
        self.shown: Picture | None = None
        self.rank, self.failure = 0, ""
        self._changed = changed
        self._target: AnyPosition | None = None
        self._compares = False
        self._settled: Picture | None = None
        self._wanted: int | None = state - 1  # the rank to select in the next picture, instead of following
        self._solving = Channel("Solving the Bethe equations", post, show_outdated=True)
        self._checking = Channel("Diagonalising W to compare", post)
        self.channels = (self._solving, self._checking)

    @property
    def current(self) -> bool:
        """Whether the picture is that of the position aimed at."""
        return self.shown is not None and self.shown.position == self._target

    @property
    def settled(self) -> Picture | None:
        """The picture, if it is current and holds nothing provisional."""
        return self.shown if self.current and self.shown and not self.shown.provisional else None

    @property
    def comparison_is_on_offer(self) -> bool:
        """Whether the picture waits to be asked for its exact eigenvalues, because they take long."""
        shown = self.settled
        return shown is not None and shown.position.model.L > COMPARED_UNASKED and not self._compares

    def select(self, state: int) -> None:
        """Select a state, counted from 1, in this picture and in the one that is on its way."""
        self._wanted = state - 1
        if self.shown is not None:
            self.rank = min(self._wanted, len(self.shown.energies) - 1)

    def aim(self, position: AnyPosition | None, *, compare: bool = False) -> None:
        """Get the picture of a position, or with None stop working. With `compare`, diagonalise whatever it costs."""
        compared, self._compares = self._compares, compare
        if self.shown is not None and self.shown.position.model.L > COMPARED_UNASKED and compared and not compare:
            self.shown = replace(self.shown, check=None)
        if position != self._target:
            self._target, self.failure = position, ""
            self._checking.drop()
            self._solving.request(self._request)
        elif compare != compared:
            self._checking.request(self._check_request)
        if self.settled:
            self._wanted = None

    def _request(self) -> Request | None:
        position, before = self._target, self._settled
        if position is None:
            return None
        if self.settled:
            self._checking.request(self._check_request)
            return None
        alike = before and (before.position.model.kind, before.position.model.L) == (
            position.model.kind,
            position.model.L,
        )
        previous = before.pickled if before and alike else None
        work = partial(jobs.picture, position, previous)
        heavy = Request(position, worker.SPECTRA, work, self._show, self._fail)
        if position.model.L > jobs.QUICK_SITES:
            return heavy
        return replace(heavy, lane=worker.QUICK, work=partial(work, _QUICK_SECONDS), instead=heavy)

    def _fail(self, reason: str) -> None:
        self.failure = reason
        self._changed("picture")

    def _show(self, picture: Picture) -> None:
        rank = self._followed(picture) if self._wanted is None else self._wanted
        self.shown = picture
        self.rank = min(rank, len(picture.energies) - 1)
        if not picture.provisional:
            self._settled = picture
        if self.settled:
            self._wanted = None
            self._checking.request(self._check_request)
        self._changed("picture")

    def _followed(self, picture: Picture) -> int:
        """Return the rank that the selected state has in a new picture. The ground state stays the ground state."""
        shown = self.shown
        if shown is None or len(shown.energies) != len(picture.energies) or picture.real_levels:
            return self.rank
        if shown.position.model.kind != picture.position.model.kind:
            return self.rank
        if picture.origin == shown.position and picture.successors is not None:
            return int(picture.successors[self.rank])
        if len(picture.energies) <= _MOST_MATCHED:
            return int(match(shown.fingerprints, picture.fingerprints)[self.rank])
        return int(np.linalg.norm(picture.fingerprints - shown.fingerprints[self.rank], axis=1).argmin())

    def _check_request(self) -> Request | None:
        shown = self.settled
        if shown is None or shown.check is not None or self.comparison_is_on_offer:
            return None

        def deliver(check: Check) -> None:
            if self.shown is shown:
                self.shown = replace(shown, check=check)
                self._changed("check")

        work = partial(jobs.check, shown.pickled)
        return Request(("check", shown.position), worker.SPECTRA, work, deliver, self._fail)
