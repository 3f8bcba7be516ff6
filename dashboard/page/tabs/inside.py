"""Inside the Ansatz: how much of the eigenvector has m excitations gone, and where the others are."""

from functools import partial
from typing import ClassVar

from dashboard.common.text import counted
from dashboard.common.wording import wording_of
from dashboard.drawings.picture import Picture
from dashboard.drawings.vectors import EXCITATIONS, amplitudes, ansatz_parts, excitation_patterns, is_complex, largest
from dashboard.page import notices
from dashboard.page.cards.selection import detail_lane, state_parameters, state_title, step_state
from dashboard.page.markup import move_button
from dashboard.page.session import Session
from dashboard.page.view import View
from dashboard.page.work import jobs
from dashboard.page.work.worker import Request
from physics.ansatz.anatomy import Anatomy

_WITH_NO_WAY_OUT = (
    f"In a closed chain no excitation can leave. {move_button('Set α = 0.1', alpha=0.1)}",
    "With no field across z, no excitation can leave. "
    + move_button("Tilt the left field", left_strength=0.8, left_theta=60),
)


class InsideView(View):
    topics: ClassVar = {"position", "picture", "state", "departed"}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._parts = self.live("parts", zoom=None)
        self._wave = self.live("weights", zoom="width")
        self._rows = 0
        self.on_click(self._parts.plot, self._tap)
        self._channel = self.channel("Taking the Ansatz apart")
        self.screen.on("step", partial(step_state, session))

    def up_to_date(self) -> bool:
        return self.session.pictures.settled is not None and super().up_to_date()

    def _tap(self, place: complex) -> None:
        if 0 <= round(-place.imag) < self._rows:
            self.session.move(departed=round(-place.imag))

    def refresh(self) -> None:
        self._channel.request(self._request)

    def _request(self) -> Request | None:
        pictures = self.session.pictures
        if pictures.shown is not None:
            self.screen.show("inside_state", html=state_title(pictures.shown, pictures.rank))
        if (picture := pictures.settled) is None:
            return None
        position, rank = picture.position, pictures.rank
        if picture.particles is not None:
            self._clear(_WITH_NO_WAY_OUT[self.session.settings.sets_fields])
            return None
        if position.constraint is None:
            snap = move_button("Snap to a surface", snap=True, family="--")
            self._clear(f"These waves of excitations exist on the constraint surfaces only. {snap}")
            return None
        work = partial(jobs.anatomy, picture.pickled, rank)
        show = partial(self._show, picture, rank)
        return Request(("anatomy", picture.position, rank), detail_lane(picture, rank), work, show, self._fail)

    def _fail(self, reason: str) -> None:
        self._clear(notices.failure(reason, self.session.settings))

    def _clear(self, note: str) -> None:
        self._parts.clear()
        self._wave.clear()
        self._rows = 0
        self.screen.show("parts_note", html=note)
        self.screen.show("weights_note", html="")
        self.screen.show("departed", hidden=True)

    def _show(self, picture: Picture, rank: int, anatomy: Anatomy) -> None:
        L = picture.position.model.L
        N = len(anatomy.shares) - 1
        sector = str(picture.sectors[rank])
        chosen = min(self.session.settings.departed, N)
        self._rows = N + 1
        title = state_parameters(picture, rank)
        self._parts.show(ansatz_parts(L, anatomy, sector, chosen), title)
        background = "a matrix product" if sector == "matrix" else "a plain product of sites"
        constraint = picture.position.constraint
        if constraint and constraint.starred and wording_of(picture.position.model).has_families:
            background += ", with particles and holes swapped"
        cancelled = anatomy.cancelled_digits
        cancelling = (
            f" Their sum is some 10<sup>{cancelled:.0f}</sup> times smaller than the rows." if cancelled >= 1.5 else ""
        )
        note = (
            f"Each root is one excitation ◆ moving over {background}. Excitations can leave through the left wall, "
            "so the eigenvector is the sum of these rows. "
            f"A larger ◆ has more weight on its site.{cancelling} Click a row."
        )
        self.screen.show("parts_note", html=note)
        options = [(m, f"{m} gone, {N - m} on the chain") for m in range(N + 1)]
        self.screen.show("departed", options=options, value=chosen, hidden=False)
        patterns, values = excitation_patterns(anatomy.weights[chosen], L)
        rows = largest(values)
        twisted = is_complex(values[rows])
        self._wave.show(amplitudes(patterns[rows], values[rows], None, sector, "ψ", EXCITATIONS), title)
        part = f" The largest {len(rows)} of {len(values)}." if len(rows) < len(values) else ""
        note = (
            f"One bar for each way to place {counted(N - chosen, 'excitation')} on {L} sites, "
            "scaled so that the largest is 1."
            f"{' Arrows: phase.' * twisted}{part}"
        )
        self.screen.show("weights_note", html=note)


def views(session: Session) -> list[View]:
    """Return this tab's views."""
    return [InsideView(session)]
