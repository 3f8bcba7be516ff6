"""The open exclusion process and the open XXZ chain, solved by the matrix coordinate Bethe Ansatz."""

from physics.constraints import Constraint, nearest_constraint, snap
from physics.exact import markov_matrix
from physics.model import Model

__all__ = ["Constraint", "Model", "markov_matrix", "nearest_constraint", "snap"]
