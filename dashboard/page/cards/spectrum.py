"""The Bethe energies of both sectors inside the rings of W's exact eigenvalues."""

from functools import partial
from typing import ClassVar

import numpy as np

from dashboard.common.position import AnyPosition
from dashboard.common.text import counted, small
from dashboard.drawings.picture import Picture
from dashboard.drawings.spectrum import energies
from dashboard.page.markup import badge, move_button, topic, warning
from dashboard.page.notices import failure
from dashboard.page.session import Session
from dashboard.page.view import View
from dashboard.page.work import jobs, worker
from dashboard.page.work.worker import Request
from dashboard.settings.values import CHOICES
from physics import Model
from physics.numerics.precision import Array

# By L and by whether the matrix is Hermitian, on one core of the machine in docs/performance.md.
_SECONDS_TO_COMPARE = {(11, False): 5, (12, False): 35, (11, True): 4, (12, True): 25}
_AT_REST = 1e-9  # a smaller energy is 0


def _legend_entry(sector: str, count: int, hidden: str) -> str:
    """Return a sector's count. That of one of two sectors is a button, which hides it or shows it again."""
    text = badge(sector, f"{count} {sector}")
    if sector not in CHOICES["hide"]:
        return text
    pressed, verb, hide = ("false", "Show", "none") if sector == hidden else ("true", "Hide", sector)
    attributes = f'aria-pressed="{pressed}" title="{verb} this sector" data-move="hide={hide}"'
    return f'<button id="legend_{sector}" class="legend" {attributes}>{text}</button>'


def verdict(radii: Array) -> str:
    """Return what a proof has shown, as HTML."""
    proven = np.isfinite(radii)
    if not proven.any():
        return "Nothing is proven: the proof needs states that share no transfer eigenvalue."
    within = f"to <b>{small(radii[proven].max())}</b>"
    if proven.all():
        return f"<b>Proven complete</b> in ball arithmetic, with every energy {within}."
    some = f"<b>Proven: {counted(proven.sum(), 'state')}</b>"
    return f"{some}, {within}. No proof was found for the other {(~proven).sum()}."


def _offer(picture: Picture) -> str:
    """Return the button that diagonalises a long chain."""
    seconds = _SECONDS_TO_COMPARE[picture.position.model.L, picture.real_levels]
    return move_button(f"Compare with the exact values (about {seconds} s)", compare=True)


def _route(picture: Picture) -> str:
    if picture.method == "transfer":
        return "Fallback: found by diagonalising, so this is no independent check."
    return "From the roots alone."


def _has_no_steady_state(picture: Picture) -> bool:
    """At a mirror image of s = 0 there is an E = 0 all the same."""
    model = picture.position.model
    if not isinstance(model, Model) or not model.s or picture.shortfall:
        return False
    return bool(np.abs(picture.energies).min() > _AT_REST)


def summary(picture: Picture, hidden: str, proof: str, *, on_offer: bool = False) -> str:
    """Return the lines under the plot, as HTML. The exact values may be `on_offer`, and not on their way."""
    solved = np.isfinite(picture.energies)
    check = picture.check
    parts = [_legend_entry(sector, count, hidden) for sector, count in picture.counts.items() if sector != "unsolved"]
    if picture.provisional:
        return f"{' + '.join(parts)}<br>Provisional states are approximate, until their roots have settled."
    line = f"{' + '.join(parts)} = <b>{solved.sum()} of {len(solved)}</b>"
    remarks = [proof or _route(picture)]
    if on_offer:
        return f"{line}<br>{warning(picture.shortfall) if picture.shortfall else proof} {_offer(picture)}"
    if check is None:
        line += topic("checks", ", exact values to follow")
    elif (trusted := solved & ~check.poor).any():
        mismatch = np.abs(picture.energies - check.partners)[trusted].max()
        line += topic("checks", f", largest mismatch&nbsp;<b>{small(mismatch)}</b>")
    if picture.shortfall:
        remarks = [warning(picture.shortfall)]  # there is no room for the route as well
    if degenerate := (picture.multiplicities > 1).sum():
        remarks.append(topic("checks", f"{degenerate} states are degenerate."))
    if not proof and _has_no_steady_state(picture):
        remarks.append("No E = 0: s ≠ 0 does not conserve probability.")
    if check is not None and check.poor.any():
        poor = counted(check.poor.sum(), "eigenvalue")
        remarks.append(f"LAPACK gets {poor} poorly (dashed rings); the mismatch leaves those out.")
    return f"{topic('sectors', f'{line}<br>')}{' '.join(remarks)}"


class SpectrumView(View):
    """Only the `main` one has a caption and buttons."""

    triggers: ClassVar = {"picture", "check", "state", "hide", "prove", "compare"}

    def __init__(self, session: Session, name: str, *, main: bool) -> None:
        super().__init__(session)
        self._main = main
        self._plot = self.live(name, steady=True)
        self.on_click(self._plot.plot, self._select)
        self._proved: AnyPosition | None = None  # where a proof was last asked for
        self._proof = ""
        self._proving = self.channel("Proving each solution")

    def up_to_date(self) -> bool:
        return self.session.pictures.current

    def _select(self, place: complex) -> None:
        if (index := self._plot.picked("bethe", place)) is not None:
            self.session.move(state=int(self._plot.source("bethe").data["state"][index]))

    def leave(self) -> None:
        super().leave()
        self._proved = None

    def refresh(self) -> None:
        picture, rank, hidden = self.session.pictures.shown, self.session.pictures.rank, self.session.settings.hide
        if picture is None:
            return
        self._plot.show(energies(picture, rank, hidden, 1 if self._main else 0.7))
        if self._main:
            self._prove()
            self._describe()

    def _describe(self) -> None:
        pictures = self.session.pictures
        assert pictures.shown is not None
        on_offer = pictures.comparison_is_on_offer
        self.screen.show("exact_key", text="― exact" if pictures.shown.real_levels else "○ exact", hidden=on_offer)
        note = summary(pictures.shown, self.session.settings.hide, self._proof, on_offer=on_offer)
        self.screen.show("spectrum_note", html=note)
        self.screen.show("prove", disabled=pictures.settled is None)

    def _prove(self) -> None:
        picture = self.session.pictures.settled if self.session.settings.prove else None
        if picture is None:
            self._proving.drop()
            self._proved, self._proof = None, ""
        elif picture.position != self._proved:
            self._proved, self._proof = picture.position, ""
            work = partial(jobs.proof, picture.pickled)
            self._proving.request(
                Request(("proof", picture.position), worker.DETAILS, work, self._take_proof, self._fail_proof)
            )

    def _take_proof(self, radii: Array) -> None:
        self._proof = verdict(radii)
        self._describe()

    def _fail_proof(self, reason: str) -> None:
        self._proved = None
        self._proof = failure(reason, self.session.settings)
        self._describe()
