"""The work on a long spin chain, done in worker processes."""

from physics import XXZ, GroundState, ground_state
from physics.numerics.processes import report, share
from physics.results.ground import roots_or_zeros
from physics.results.scaling import Scaling, scaling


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
