"""One visitor's spectrum: solved in a worker whenever the position moves, with the selected state followed."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from dashboard.common.position import AnyPosition
from dashboard.drawings.picture import ExactValues, Picture
from dashboard.page.work import jobs, worker
from dashboard.page.work.worker import Channel, Request
from dashboard.settings.moves import route_between
from dashboard.settings.values import Settings

COMPARED_UNASKED = 10  # sites. Diagonalising a longer chain takes seconds.
_QUICK_SECONDS = 0.8  # a short chain that takes longer moves to the heavy lane, where it holds up no slider


class _Origin(NamedTuple):
    """The last settled picture, from which the next goes on, with its settings and its selected state."""

    picture: Picture
    settings: Settings
    rank: int


def _is_alike(first: AnyPosition, second: AnyPosition) -> bool:
    return (first.model.kind, first.model.L) == (second.model.kind, second.model.L)


class Pictures:
    """`shown` is the newest picture, which may be provisional or out of date, and `rank` the selected state in it.

    `failure` says why the position that was aimed at has no settled picture. `changed` is told "picture" or "check".
    """

    def __init__(
        self, post: Callable[[Callable[[], None]], None], changed: Callable[[str], None], settings: Settings
    ) -> None:
        self.shown: Picture | None = None
        self.rank, self.failure = 0, ""
        self._changed = changed
        self._target: AnyPosition | None = None
        self._settings = settings  # that lead there
        self._origin: _Origin | None = None
        self._wanted: int | None = settings.state - 1  # the rank to select in the next picture, instead of following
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
        return shown is not None and shown.position.model.L > COMPARED_UNASKED and not self._settings.compare

    def select(self, state: int) -> None:
        """Select a state, counted from 1, in this picture and in the one that is on its way."""
        self._wanted = state - 1
        if self.shown is not None:
            self.rank = min(self._wanted, len(self.shown.energies) - 1)

    def aim(self, position: AnyPosition | None, settings: Settings) -> None:
        """Get the picture of the position that some settings lead to, or with None stop working."""
        compared, compare = self._settings.compare, settings.compare
        self._settings = settings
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
            self._origin = _Origin(self.settled, settings, self.rank)

    def _request(self) -> Request | None:
        position, origin = self._target, self._origin
        if position is None:
            return None
        if self.settled:
            self._checking.request(self._check_request)
            return None
        key: Hashable = position
        work = partial(jobs.picture, position, None, None)
        if origin is not None and _is_alike(origin.picture.position, position):
            surfaces = origin.picture.position.constraint, position.constraint
            route = route_between(origin.settings, self._settings, surfaces)
            work = partial(jobs.picture, position, origin.picture.pickled, route)
            if self._wanted is None:  # which state the selected one becomes depends on where it comes from
                key = position, origin.picture.position, route
        heavy = Request(key, worker.SPECTRA, work, partial(self._show, self._settings), self._fail)
        if position.model.L > jobs.QUICK_SITES:
            return heavy
        return replace(heavy, lane=worker.QUICK, work=partial(work, _QUICK_SECONDS), instead=heavy)

    def _fail(self, reason: str) -> None:
        self.failure = reason
        self._changed("picture")

    def _show(self, settings: Settings, picture: Picture) -> None:
        rank = self._followed(picture) if self._wanted is None else self._wanted
        self.shown = picture
        self.rank = min(rank, len(picture.energies) - 1)
        if not picture.provisional:
            self._origin = _Origin(picture, settings, self.rank)
        if self.settled:
            self._wanted = None
            self._checking.request(self._check_request)
        self._changed("picture")

    def _followed(self, picture: Picture) -> int:
        """Return the rank of the state that the selected one has become. On another chain it keeps its number."""
        origin = self._origin
        if origin is None or picture.successors is None or picture.origin != origin.picture.position:
            return self.rank
        return int(picture.successors[origin.rank])

    def _check_request(self) -> Request | None:
        shown = self.settled
        if shown is None or shown.check is not None or self.comparison_is_on_offer:
            return None

        def deliver(check: ExactValues) -> None:
            if self.shown is shown:
                self.shown = replace(shown, check=check)
                self._changed("check")

        work = partial(jobs.check, shown.pickled)
        return Request(("check", shown.position), worker.SPECTRA, work, deliver, self._fail)
