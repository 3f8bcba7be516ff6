"""What the dashboard needs of the library beyond its public names and `physics.sweeps`. It is internal."""

from physics.ansatz.anatomy import Anatomy
from physics.ansatz.finite import MAX_DIMENSION
from physics.comparison import match
from physics.constraints import (
    FAMILIES,
    adjustable,
    boundary_value,
    family_code,
    surface_curve,
    surface_points,
    surface_through,
)
from physics.evolution import Modes, slowest_modes
from physics.exact import MAX_DENSE_SITES, MAX_FIELD, eigenvector, has_real_levels, occupations, residual
from physics.long.cumulants import gaussian_rate
from physics.long.leading import MAX_SITES as MAX_LEADING_SITES
from physics.long.leading import Leading
from physics.long.phases import coexistence_line, doors
from physics.long.relaxation import Gap
from physics.long.state import LongState
from physics.long.steady import SteadyState, require_one_steady_state
from physics.model import BOUNDARY_RATES, is_closed
from physics.numerics.precision import Array
from physics.numerics.processes import DIED, Job, Processes, own_executor, report, share
from physics.numerics.threads import cores
from physics.problem import sector_constants
from physics.sectors import band_edges
from physics.spectrum import MAX_QUICK_SITES, MAX_SITES, shortfall
from physics.spins.branches import conserves_spin, lies_on
from physics.spins.chain import POLAR, SIDES, Field, angles_of, field_from_angles, is_hermitian, magnetisation
from physics.state import SpinState
from physics.tables import (
    SPECTRUM_TABLES,
    STATE_TABLES,
    Record,
    complex_columns,
    root_records,
    settings_record,
    state_records,
    table_records,
)

__all__ = [
    "BOUNDARY_RATES",
    "DIED",
    "FAMILIES",
    "MAX_DENSE_SITES",
    "MAX_DIMENSION",
    "MAX_FIELD",
    "MAX_LEADING_SITES",
    "MAX_QUICK_SITES",
    "MAX_SITES",
    "POLAR",
    "SIDES",
    "SPECTRUM_TABLES",
    "STATE_TABLES",
    "Anatomy",
    "Array",
    "Field",
    "Gap",
    "Job",
    "Leading",
    "LongState",
    "Modes",
    "Processes",
    "Record",
    "SpinState",
    "SteadyState",
    "adjustable",
    "angles_of",
    "band_edges",
    "boundary_value",
    "coexistence_line",
    "complex_columns",
    "conserves_spin",
    "cores",
    "doors",
    "eigenvector",
    "family_code",
    "field_from_angles",
    "gaussian_rate",
    "has_real_levels",
    "is_closed",
    "is_hermitian",
    "lies_on",
    "magnetisation",
    "match",
    "occupations",
    "own_executor",
    "report",
    "require_one_steady_state",
    "residual",
    "root_records",
    "sector_constants",
    "settings_record",
    "share",
    "shortfall",
    "slowest_modes",
    "state_records",
    "surface_curve",
    "surface_points",
    "surface_through",
    "table_records",
]
