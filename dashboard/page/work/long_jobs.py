"""The work on long chains, done in worker processes."""

import pickle
import time
from dataclasses import dataclass, field, replace

import numpy as np

from dashboard.formats import export
from dashboard.page.work.jobs import steady_table
from physics import XXZ, Constraint, Model, cumulants, ground_state, leading, snap, solve, steady_state
from physics.long.leading import Leading
from physics.models.constraints import surface_points
from physics.models.process import is_closed
from physics.models.records import records_of, settings_of
from physics.numerics.precision import Array
from physics.numerics.processes import report, share
from physics.results.spectrum import shortfall

S_RANGE = (-3.0, 5.0)  # far enough for half, and for one and a half times, the usual rates' current
LENGTHS = (2, 3, 4, 6, 10, 16, 25, 40, 64, 100, 160, 250)
_S_STEP = 0.05
_SMOOTH_FROM, _SMOOTH_STEP = 1.0, 0.2  # the curve bends less there
_SHARE_SECONDS = 0.4


@dataclass(frozen=True)
class SectorPicture:
    """One sector as arrays. `roots` has a row for each solved state."""

    model: Model
    constraint: Constraint
    sector: str
    size: int
    shortfall: str  # how many states are unsolved and why, if any are
    energies: Array
    roots: Array
    pickled: bytes = field(repr=False)


def on_its_surface(model: Model, constraint: Constraint) -> Model:
    """Return the snapped model, or refuse one whose sector could only be cut from all its 2^L states."""
    if is_closed(model):
        raise ValueError("A single sector needs an open chain, and all four doors are shut.")
    return snap(model, constraint)


def sector_picture(model: Model, constraint: Constraint, sector: str) -> SectorPicture:
    model = on_its_surface(model, constraint)
    spectrum = solve(model, constraint, sector=sector, progress=report)
    solved = [state for state in spectrum.states if state.solved]
    energies = np.array([state.energy for state in solved])
    roots = np.array([state.roots for state in solved])
    size = len(spectrum.states)
    pickled = pickle.dumps(spectrum)
    return SectorPicture(
        model,
        constraint,
        sector,
        size=size,
        shortfall=shortfall(spectrum),
        energies=energies,
        roots=roots,
        pickled=pickled,
    )


def sector_profile(pickled: bytes, rank: int) -> Array:
    return np.asarray(pickle.loads(pickled).states[rank].profile())


def leading_density(pickled: bytes) -> tuple[Array, Array]:
    """Return the density in a sector's first state, and in the steady state."""
    state = pickle.loads(pickled).states[0]
    return state.density(), steady_state(state.model).density


def steady_correlations(model: Model) -> Array:
    return steady_state(model).correlations


@dataclass(frozen=True)
class Curve:
    """E(s) as far as it has come, by rising s. `marks` are those of its points that lie on a surface, by n."""

    first_two: Array  # cumulants
    points: list[Leading]
    marks: dict[int, Leading]


def curve(model: Model, family: str) -> Curve:
    """Return E(s), from s = 0 outwards. What has been found is shared on the way."""
    surfaces = {s: n for n, s in surface_points(model, family).items() if S_RANGE[0] <= s <= S_RANGE[1]}
    fine = np.arange(S_RANGE[0], _SMOOTH_FROM, _S_STEP)
    coarse = np.arange(_SMOOTH_FROM, S_RANGE[1] + _SMOOTH_STEP / 2, _SMOOTH_STEP)
    grid = np.append(fine, coarse).round(10).tolist()
    places = sorted({*grid, *surfaces}, key=abs)
    found = dict[float, Leading]()
    shared = time.monotonic()
    first_two = cumulants(model, 2)

    def so_far() -> Curve:
        return Curve(
            first_two, [found[s] for s in sorted(found)], {n: found[s] for s, n in surfaces.items() if s in found}
        )

    for s in places:
        found[s] = leading(replace(model, s=s))
        report(len(found) / len(places))
        if time.monotonic() > shared + _SHARE_SECONDS:
            share(so_far())
            shared = time.monotonic()
    return so_far()


def variances(model: Model) -> list[float]:
    """Return the current's variance at each of the LENGTHS, and share them as they come."""
    found = []
    for L in LENGTHS:
        found.append(float(cumulants(replace(model, L=L), 2)[1]))
        share(found)
    return found


def table(model: Model | XXZ, form: str) -> str:
    """Return the file of a process's steady profile, or of a spin chain's ground state, as the command line does."""
    if isinstance(model, Model):
        return steady_table(model, "profile", form)
    ground = ground_state(model)
    return export.as_text(form, "ground roots", settings_of(ground), records_of(ground, "roots"))
