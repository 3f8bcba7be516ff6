"""Which of an earlier spectrum's states each state of a new one is."""

import numpy as np

from physics.bethe.outcome import Outcome
from physics.models.route import Route, jumps
from physics.numerics.precision import Array
from physics.results.comparison import match, plane

_APART = 1e6  # in units of p or |J|: so far apart are two sectors' states put, where none may change its sector


def _by_their_paths(outcome: Outcome) -> Array:
    """Return for each row the earlier row whose path has ended on it, or -1 if that path was lost."""
    arrivals, own = outcome.arrivals, outcome.at_boundary
    assert arrivals is not None
    if arrivals is own:
        return np.arange(len(own.limbs))
    origins = np.full(len(own.limbs), -1)
    earlier = np.flatnonzero(arrivals.found)
    rows = np.flatnonzero(own.found)
    if 0 < len(earlier) <= len(rows):
        places = (np.ascontiguousarray(each.x[0] / each.units).view(float) for each in (arrivals[earlier], own[rows]))
        origins[rows[match(*places)]] = earlier
    return origins


def origins(outcome: Outcome, earlier: Outcome, route: Route) -> Array:
    """Return for each row the earlier row that it has come from along a route.

    States whose paths were lost are paired so that their energies move least, within each sector if that can be.
    """
    found = _by_their_paths(outcome)
    rows = np.flatnonzero(found < 0)
    if len(rows):
        others = np.setdiff1d(np.arange(len(found)), found)
        keeps_sectors = route.constraint is not None and not jumps(route)
        in_order = outcome.problem.model.has_real_levels and earlier.problem.model.has_real_levels
        places = (_places(*side, keeps_sectors, in_order) for side in ((outcome, rows), (earlier, others)))
        found[rows] = others[match(*places)]
    return found


def _places(outcome: Outcome, rows: Array, keeps_sectors: bool, in_order: bool) -> Array:
    """Return a real row for each of some states. Real levels are placed by their order, so none moves too far."""
    problem = outcome.problem
    energies = np.nan_to_num(problem.energies(outcome.path_energies[rows])) / problem.model.unit
    apart = _APART * (keeps_sectors & (outcome.sector_names[rows] == "matrix"))
    if in_order:
        return np.argsort(np.lexsort((energies.real, apart)))[:, None].astype(float)
    return np.column_stack([plane(energies), apart])
