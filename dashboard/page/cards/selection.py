"""What the views of one selected state share."""

from dashboard.common.text import counted, energy, half_integer
from dashboard.drawings.parts import Drawing
from dashboard.drawings.picture import Picture
from dashboard.drawings.titles import of_state
from dashboard.page.markup import badge, topic
from dashboard.page.session import Session
from dashboard.page.work import worker
from physics import XXZ
from physics.numerics.processes import Processes

_QUICK_VECTOR_SITES = 7


def state_title(picture: Picture, rank: int) -> str:
    """Return a state's name, sector and energy, as HTML."""
    name = f"State {rank + 1} of {len(picture.energies)}"
    sector = str(picture.sectors[rank])
    if sector == "provisional":
        return f"<b>{name}</b>, {badge(sector)}, E ≈ {energy(picture.energies[rank].round(2))}"
    model = picture.position.model
    count = -1 if picture.particles is None else int(picture.particles[rank])
    if isinstance(model, XXZ):
        name = name if rank else "Ground state"
        if count >= 0:
            name += f", S<sup>z</sup> = {half_integer(model.L / 2 - count)}"
    elif count >= 0:
        name += f", {counted(count, 'particle')}"
    elif rank == 0:
        name = "Steady state" if model.s == 0 else "Leading state"
    shared = f", shared by {picture.multiplicities[rank]} states" if picture.multiplicities[rank] > 1 else ""
    return (
        f"<b>{name}</b>{topic('sectors', f', {badge(sector)}')}, <b>E = {energy(picture.energies[rank], 6)}</b>{shared}"
    )


def of_selected(drawing: Drawing, picture: Picture, rank: int) -> Drawing:
    """Return a drawing that names one of a picture's states."""
    return of_state(drawing, picture.position.model, picture.position.constraint, rank + 1, picture.energies[rank])


def step_state(session: Session, by: str) -> None:
    """Select the previous or the next state."""
    if (picture := session.pictures.shown) is not None:
        session.move(state=(session.pictures.rank + int(by)) % len(picture.energies) + 1)


def detail_lane(picture: Picture, rank: int) -> Processes:
    """Return the lane for work on one state's vector. Limits and degeneracies need thousands of bits."""
    model = picture.position.model
    quick = model.L <= _QUICK_VECTOR_SITES and model.has_finite_roots and picture.multiplicities[rank] == 1
    return worker.QUICK if quick else worker.DETAILS
