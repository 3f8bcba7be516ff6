"""A pinned model's drawings, by the plots that they go into. They are made in worker processes."""

from dashboard.common.position import AnyPosition
from dashboard.common.wording import wording_of
from dashboard.drawings import results
from dashboard.drawings import spectrum as spectra
from dashboard.drawings.fluctuations import leading_roots
from dashboard.drawings.parts import Drawing
from dashboard.drawings.picture import picture_of
from dashboard.drawings.titles import titled
from dashboard.page.work.long_jobs import LEADING_SECTORS, on_its_surface
from physics import Constraint, Model, leading, solve, steady_state
from physics.numerics.processes import report

Drawings = dict[str, list[Drawing]]


def of_spectrum(position: AnyPosition, hidden: str) -> Drawings:
    """Return the energies, and the roots in each plane that they can be drawn in."""
    picture = picture_of(solve(position.model, position.constraint, progress=report))
    planes = dict.fromkeys(spectra.plane_for(picture, plane) for plane in wording_of(position.model).planes)
    energies = [spectra.energies(picture, hidden=hidden)]
    roots = [spectra.roots(picture, plane, hidden=hidden) for plane in planes]
    return {"spectrum": energies, "roots": roots, "sweep_spectrum": energies, "sweep_roots": roots}


def of_spins(position: AnyPosition, rank: int) -> Drawings:
    """Return what is measured along the chain in one state."""
    state = solve(position.model, position.constraint, progress=report)[rank]
    return {"magnetisation": [results.state_table(state, table) for table in ("magnetisation", "entanglement")]}


def of_steady_state(model: Model, plot: str) -> Drawings:
    """Return the density profile."""
    return {plot: [results.profile(steady_state(model))]}


def of_sector(model: Model, constraint: Constraint, sector: str, rank: int) -> Drawings:
    """Return a long chain's sector, one state's profile, and the leading state's density if it is in there."""
    spectrum = solve(on_its_surface(model, constraint), constraint, sector=sector, progress=report)
    roots, energies = results.sector_drawings(spectrum, None)
    state = spectrum[min(rank, len(spectrum) - 1)]
    found = {"excited_z": [roots], "excited_energies": [energies], "excited_profile": [results.profile(state)]}
    if LEADING_SECTORS.get(constraint.family) == sector:
        found["excited_density"] = [titled(results.density(spectrum[0]), spectrum.model, constraint)]
    return found


def of_leading_state(model: Model) -> Drawings:
    """Return its roots."""
    return {"leading_roots": [leading_roots(leading(model, report))]}
