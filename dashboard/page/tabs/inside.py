"""Inside the Ansatz: where the selected state's excitations are, and their wave ψ."""

import math
from functools import partial
from typing import ClassVar

import numpy as np

from dashboard.common.text import counted
from dashboard.common.wording import wording_of
from dashboard.drawings.anatomy import ansatz_parts, excitation_patterns, presence, spacing, wave
from dashboard.drawings.picture import Picture
from dashboard.drawings.vectors import FEW_BARS, is_complex, largest
from dashboard.page import notices
from dashboard.page.cards.selection import detail_lane, of_selected, state_title, step_state
from dashboard.page.markup import click_hint, move_button, topic
from dashboard.page.session import Session
from dashboard.page.view import View
from dashboard.page.work import jobs
from dashboard.page.work.worker import Request
from physics.ansatz.anatomy import Anatomy

_NOTABLE_CANCELLING = 1.5  # digits


def _parts_note(picture: Picture, rank: int, anatomy: Anatomy) -> str:
    background = "a matrix product" if picture.sectors[rank] == "matrix" else "a plain product of sites"
    constraint = picture.position.constraint
    if constraint and constraint.starred and wording_of(picture.position.model).has_families:
        background += ", with particles and holes swapped"
    note = (
        f"Each root is one excitation ◆ moving over {background}. In row m, m have gone through the left wall. "
        "The state is the sum of the rows, and the share is each one’s size. A larger ◆ has more weight on its site."
    )
    if math.isinf(anatomy.cancelled_digits):
        note += topic("checks", " At these rates only the sum is finite, and the shares are their limits.")
    elif anatomy.cancelled_digits >= _NOTABLE_CANCELLING:
        note += topic("checks", f" The rows cancel to one part in 10<sup>{anatomy.cancelled_digits:.0f}</sup>.")
    return f"{note} {click_hint('Click a row.')}"


class InsideView(View):
    """Where excitations can leave, it shows the rows of those that have. Where none can, it shows how they stand."""

    triggers: ClassVar = {"position", "picture", "state", "departed"}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._parts = self.live("parts", zoom=None)
        self._presence = self.live("presence", zoom=None)
        self._spacing = self.live("spacing", zoom=None)
        self._wave = self.live("weights", zoom="width")
        self._rows = 0
        self.on_click(self._parts.plot, self._tap)
        self._channel = self.channel("Taking the Ansatz apart", urgent=False)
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
        if picture.particles is None and picture.position.constraint is None:
            snap = move_button("Snap to a surface", snap=True, family="--")
            self._clear(f"These waves of excitations exist on the constraint surfaces only. {snap}")
            return None
        rank = pictures.rank
        work = partial(jobs.anatomy, picture.pickled, rank)
        show = partial(self._show, picture, rank)
        return Request(("anatomy", picture.position, rank), detail_lane(picture, rank), work, show, self._fail)

    def _fail(self, reason: str) -> None:
        self._clear(notices.failure(reason, self.session.settings))

    def _clear(self, note: str) -> None:
        self._rows = 0
        self.empty(self._parts, note)
        self.empty(self._wave)
        self.screen.show("weights", data={"crowded": "false"})
        self.screen.show("inside", data={"conserved": "false"})
        self.screen.show("departed", hidden=True)

    def _show(self, picture: Picture, rank: int, anatomy: Anatomy) -> None:
        conserved = picture.particles is not None
        self._rows = len(anatomy.shares)
        chosen = min(self.session.settings.departed, self._rows - 1)
        self.screen.show("inside", data={"conserved": str(conserved).lower()})
        options = [(m, f"{m} gone, {self._rows - 1 - m} on the chain") for m in range(self._rows)]
        self.screen.show("departed", options=options, value=chosen, hidden=conserved)
        if conserved:
            self._show_places(picture, rank, anatomy.weights[0])
        else:
            parts = ansatz_parts(picture.position.model.L, anatomy, str(picture.sectors[rank]), chosen)
            self._parts.show(of_selected(parts, picture, rank))
            self.screen.show("parts_note", html=_parts_note(picture, rank, anatomy))
        self._show_wave(picture, rank, anatomy.weights[chosen])

    def _show_places(self, picture: Picture, rank: int, psi: dict[tuple[int, ...], complex]) -> None:
        model = picture.position.model
        sector = str(picture.sectors[rank])
        count = len(next(iter(psi)))
        are_holes = picture.particles is not None and picture.particles[rank] != count
        excitation = wording_of(model).sites[0 if are_holes else 1]
        self._presence.show(of_selected(presence(psi, model.L, sector), picture, rank))
        note = f"Each {excitation} is an excitation ◆. None can leave." if count else f"This state has no {excitation}."
        if np.count_nonzero(picture.owners == rank) > count:
            note += " The state’s other roots rest at Λ = 0."
        self.screen.show("presence_note", html=note)
        if count < 2:
            self.empty(self._spacing, "That takes two excitations.")
        else:
            self._spacing.show(of_selected(spacing(psi, model.L, sector), picture, rank))
            self.screen.show("spacing_note", html="For a bound pair it falls steeply from distance 1.")

    def _show_wave(self, picture: Picture, rank: int, psi: dict[tuple[int, ...], complex]) -> None:
        L = picture.position.model.L
        patterns, values = excitation_patterns(psi, L)
        rows = largest(values)
        self._wave.show(of_selected(wave(psi, L, str(picture.sectors[rank])), picture, rank))
        self.screen.show("weights", data={"crowded": str(len(rows) > FEW_BARS).lower()})
        excitations = counted(int(patterns[0].sum()), "excitation")
        note = f"One bar for each way to place {excitations} on {counted(L, 'site')}, scaled so that the largest is 1."
        if is_complex(values[rows]):
            note += " Arrows: phase."
        if len(rows) < len(values):
            note += f" The largest {len(rows)} of {len(values)}."
        self.screen.show("weights_note", html=note)


def views(session: Session) -> list[View]:
    """Return this tab's views."""
    return [InsideView(session)]
