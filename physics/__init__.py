"""The open exclusion process and the open XXZ chain, solved by the matrix coordinate Bethe Ansatz."""

from physics.ansatz.finite import finite_representation
from physics.constraints import Constraint, nearest_constraint
from physics.errors import IncompleteWarning, UnsolvedError
from physics.evolution import evolve
from physics.exact import markov_matrix
from physics.long.cumulants import cumulants
from physics.long.leading import leading
from physics.long.phases import phase
from physics.long.relaxation import gap
from physics.long.steady import steady_state
from physics.model import Model
from physics.snapping import snap
from physics.spectrum import Spectrum, solve
from physics.spins.chain import XXZ
from physics.spins.twin import spin_chain
from physics.state import State
from physics.sweeps import sweep

__all__ = [
    "XXZ",
    "Constraint",
    "IncompleteWarning",
    "Model",
    "Spectrum",
    "State",
    "UnsolvedError",
    "cumulants",
    "evolve",
    "finite_representation",
    "gap",
    "leading",
    "markov_matrix",
    "nearest_constraint",
    "phase",
    "snap",
    "solve",
    "spin_chain",
    "steady_state",
    "sweep",
]
