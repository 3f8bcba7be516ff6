"""The work on a long spin chain, done in worker processes."""

from physics import XXZ, GroundState, LowestLevels, ground_state, lowest_levels
from physics.numerics.processes import report, share
from physics.results.ground import roots_or_zeros
from physics.results.scaling import Scaling, scaling
from physics.results.spinons import Spinons, two_spinons

_SHOWN_LEVELS = 20
_TIE = 1e-8


def ground(chain: XXZ) -> GroundState:
    """Return the ground state, with its zeros worked out if it has no roots."""
    found = ground_state(chain)
    roots_or_zeros(found)
    return found


def by_length(chain: XXZ, own: GroundState | None) -> Scaling:
    """Return what ever longer chains give, and share it as it comes."""
    for found in scaling(chain, own):
        report(found.done)
        share(found)
    return found


def levels(chain: XXZ) -> LowestLevels:
    """Return about twenty of the lowest levels. Of some that tie, all are there or none."""
    *found, following = lowest_levels(chain, _SHOWN_LEVELS + 1, report)
    return LowestLevels(chain, (level for level in found if level.energy < following.energy - _TIE))


def spinons(chain: XXZ) -> Spinons:
    return two_spinons(chain, report)
