"""What each method returns for the spins at the two ends."""

from typing import NamedTuple

from physics.numerics.precision import Array

EDGE_PROMISE = 1e-9  # an end spin that is so near to the truth is not improved on
UNKNOWN = 2.0  # no spin can be further off


class Ends(NamedTuple):
    """The spins at the first and the last site, and a bound on the error of each number."""

    spins: Array
    error: float
