"""The open exclusion process and the open XXZ chain, solved by the matrix coordinate Bethe Ansatz."""

from physics.ansatz.eigenvectors import UnsolvedError
from physics.constraints import Constraint, nearest_constraint, snap
from physics.exact import markov_matrix
from physics.model import Model
from physics.spectrum import Spectrum, solve
from physics.state import State
from physics.steady import steady_state

__all__ = [
    "Constraint",
    "Model",
    "Spectrum",
    "State",
    "UnsolvedError",
    "markov_matrix",
    "nearest_constraint",
    "snap",
    "solve",
    "steady_state",
]
