"""The open exclusion process and the open XXZ chain, solved by the matrix coordinate Bethe Ansatz.

Make a `Model` or an `XXZ`, put it on a `Constraint` with `snap` if you wish, and `solve` it. Each name in `__all__` has
its own help. The submodules are internal.
"""

import sys

from physics import models
from physics.ansatz.anatomy import Anatomy
from physics.ansatz.finite import Representation, finite_representation
from physics.ansatz.words import steady_weight
from physics.bethe.patterns import RootGroup
from physics.long.cumulants import cumulants
from physics.long.gap import Gap, gap
from physics.long.leading import Leading, leading
from physics.long.phases import Phase, phase
from physics.long.steady import SteadyState, steady_state
from physics.models.chain import XXZ
from physics.models.constraints import Constraint
from physics.models.matrices import markov_matrix
from physics.models.process import Model
from physics.models.snapping import nearest_constraint, snap
from physics.models.twin import SpinChain, spin_chain
from physics.numerics.errors import IncompleteWarning, UnsolvedError
from physics.results.evolution import Evolution, evolve
from physics.results.ground import GroundState, ground_state
from physics.results.levels import BetheState, EnergyLevel, LowestLevels, bethe_state, lowest_levels
from physics.results.refined import Refined
from physics.results.scaling import central_charge, spin_gap
from physics.results.spectrum import Spectrum, solve
from physics.results.state import SpinState, State
from physics.sweeps.result import Sweep, sweep
from physics.sweeps.rows import Level, Row

__all__ = [
    "XXZ",
    "Anatomy",
    "BetheState",
    "Constraint",
    "EnergyLevel",
    "Evolution",
    "Gap",
    "GroundState",
    "IncompleteWarning",
    "Leading",
    "Level",
    "LowestLevels",
    "Model",
    "Phase",
    "Refined",
    "Representation",
    "RootGroup",
    "Row",
    "Spectrum",
    "SpinChain",
    "SpinState",
    "State",
    "SteadyState",
    "Sweep",
    "UnsolvedError",
    "bethe_state",
    "central_charge",
    "cumulants",
    "evolve",
    "finite_representation",
    "gap",
    "ground_state",
    "leading",
    "lowest_levels",
    "markov_matrix",
    "nearest_constraint",
    "phase",
    "snap",
    "solve",
    "spin_chain",
    "spin_gap",
    "steady_state",
    "steady_weight",
    "sweep",
]

# A pickle names its class by the module, and earlier versions had these in other places.
sys.modules["physics.long.relaxation"] = sys.modules[Gap.__module__]
sys.modules["physics.model"] = models.process
sys.modules["physics.constraints"] = models.constraints
sys.modules["physics.spins"] = models
sys.modules["physics.spins.chain"] = models.chain
