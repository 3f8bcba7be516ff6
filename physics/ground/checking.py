"""A check that a level in tilted fields is the lowest. It asks only the level itself, not the way that led there.

The energy depends on the fields across z through a = |h_left⊥|², b = |h_right⊥|² and K = h_left⊥·h_right⊥. The lowest
level's derivatives by these obey two rules.

1. It is concave in the fields, so its tangent plane lies above it, and turning or mirroring both fields about z leaves
   it as it is. Hence the matrix [[2·∂E/∂a, ∂E/∂K], [∂E/∂K, 2·∂E/∂b]] has no positive eigenvalue.
2. It rises as the fields turn away from the direction in which it has no nodes. That is Perron and Frobenius's theorem
   in that direction, and is observed in all others. The sign of ∂E/∂K is the way that spin flows along the chain.

A path goes astray where two levels nearly cross. The upper one then carries the opposite current, and the nearer they
are the larger is its ∂E/∂K, so the second rule is sharpest just where the energies tell least.

Some higher levels obey both rules. Against those there is a ceiling: the energy of a trial state.
"""

import numpy as np

from physics.ground.magnons import ground_count, lowest
from physics.ground.thresholds import energy_along_z
from physics.ground.tilted import Tilted
from physics.numerics.precision import Array


def _at_most(L: int, anisotropy: float, along: Array) -> float:
    """Return a bound from above on the ground energy with fields along z."""
    fields = (float(along[0]), float(along[1]))
    found = lowest(L, anisotropy, fields, ground_count(L, anisotropy, fields)) if L > 1 else None
    return np.inf if found is None else sum(energy_along_z(found))


def ceiling(chain: Tilted) -> float:
    """Return an energy that a real chain's lowest level cannot exceed: the lower of two trial states'.

    One is the ground state without the fields across z, and is good where those are weak. The other is good where the
    fields are strong. It has each end spin against its field, and the sites between in their ground state along z.
    In both, a definite Sᶻ makes all other terms across z vanish in the mean.
    """
    anisotropy = chain.anisotropy.real
    strengths = np.hypot(chain.along, chain.across)
    ends = -np.cos(np.arctan2(chain.across, chain.along))  # their ⟨σᶻ⟩
    held = _at_most(chain.L - 2, anisotropy, anisotropy * ends) - strengths.sum()
    return min(_at_most(chain.L, anisotropy, chain.along), float(held))


def may_be_lowest(gradient: Array, parity: int, doubt: Array) -> bool:
    """Return whether a real chain's level obeys both rules.

    The `gradient` is a Solution's, and `doubt` has each entry's error. The `parity` is K's sign where there is no node.
    """
    *_, by_left, by_right, by_k = gradient.real
    *_, left_doubt, right_doubt, k_doubt = doubt
    left_room = 2 * (left_doubt - by_left)
    right_room = 2 * (right_doubt - by_right)
    is_concave = min(left_room, right_room) >= 0 and abs(by_k) - k_doubt <= np.sqrt(left_room * right_room)
    return bool(is_concave and parity * by_k <= k_doubt)
