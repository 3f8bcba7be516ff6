"""Put a process or a spin chain on a constraint."""

from typing import TypeVar, cast

from physics.constraints import Constraint, snap_process
from physics.model import Model
from physics.spins.branches import snap_chain
from physics.spins.chain import XXZ

System = TypeVar("System", bound=Model | XXZ)


def snap(model: System, constraint: Constraint, vary: str = "s") -> System:
    """Return a process with the parameter `vary` moved onto the surface, or a spin chain with its right field moved.

    >>> import math
    >>> model = Model(L=3, p=1, q=0.5, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13)
    >>> round(math.exp(snap(model, Constraint("--", n=0)).s), 12)
    0.25
    """
    if isinstance(model, Model):
        return cast(System, snap_process(model, constraint, vary))
    require_right_field("right" if vary == "s" else vary)  # "s" is only the default
    return cast(System, snap_chain(model, constraint))


def require_right_field(vary: str) -> None:
    """Refuse anything else as what gives way in a spin chain."""
    if vary != "right":
        raise ValueError(f'vary must be "right" for a spin chain, whose right field gives way, got {vary!r}.')
