"""The work on long chains, done in worker processes."""

import pickle
from dataclasses import dataclass, field

import numpy as np

from dashboard.formats import export
from dashboard.page.work.jobs import steady_table
from physics import XXZ, Constraint, Leading, Model, ground_state, leading, snap, solve, steady_state
from physics.long.leading import second_level
from physics.models.process import is_closed
from physics.models.records import records_of, settings_of
from physics.numerics.precision import Array
from physics.numerics.processes import report, share
from physics.results.spectrum import shortfall

# By family. In the other four e^s is negative, and favours no history.
LEADING_SECTORS = {"--": "matrix", "++": "coordinate", "*--": "matrix", "*++": "coordinate"}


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


def leading_and_gap(model: Model) -> tuple[Leading, float | None]:
    """Return the leading state with its roots, which is shared first, and its gap. That is nan if it is unsolved."""
    found = leading(model, report)
    if len(found.root_energies):  # which it now keeps
        share((found, None))
    try:
        second_level(model, report)
        return found, found.gap
    except ValueError:  # there are several steady states
        return found, None
    except ArithmeticError:
        return found, np.nan


def steady_correlations(model: Model) -> Array:
    return steady_state(model).correlations


def table(model: Model | XXZ, form: str) -> str:
    """Return the file of a process's steady profile, or of a spin chain's ground state, as the command line does."""
    if isinstance(model, Model):
        return steady_table(model, "profile", form)
    ground = ground_state(model)
    return export.as_text(form, "ground roots", settings_of(ground), records_of(ground, "roots"))
