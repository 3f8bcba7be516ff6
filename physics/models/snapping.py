"""Put a process or a spin chain on a constraint."""

from collections.abc import Iterable
from typing import TypeVar, cast

from physics.models.branches import nearest_in_field, snap_chain
from physics.models.chain import XXZ
from physics.models.constraints import TABLE_1, Constraint, nearest_in_s, require_adjustable, snap_process
from physics.models.process import Model
from physics.models.system import require_system

AnyModel = TypeVar("AnyModel", bound=Model | XXZ)


def snap(model: AnyModel, constraint: Constraint, vary: str = "s") -> AnyModel:
    """Return a process with the parameter `vary` moved onto the surface, or a spin chain with its right field moved.

    >>> import math
    >>> model = Model(L=3, p=1, q=0.5, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13)
    >>> round(math.exp(snap(model, Constraint("--", n=0)).s), 12)
    0.25
    """
    require_system(model)
    if not isinstance(constraint, Constraint):
        raise ValueError(f"constraint must be a Constraint, got {constraint!r:.60}.")
    if isinstance(model, Model):
        return cast(AnyModel, snap_process(model, constraint, vary))
    require_giving_way(model, constraint, vary)
    return cast(AnyModel, snap_chain(model, constraint))


def nearest_constraint(model: Model | XXZ, families: Iterable[str] = TABLE_1) -> Constraint:
    """."""
    require_system(model)
    names = [families] if isinstance(families, str) else list(families)
    if not names:
        raise ValueError("families must name at least one family.")
    if isinstance(model, Model):
        return nearest_in_s(model, names)
    return nearest_in_field(model, names[0])


def require_giving_way(model: Model | XXZ, constraint: Constraint | None, vary: str) -> None:
    """Refuse a parameter that cannot give way to a constraint."""
    if isinstance(model, XXZ):
        if vary not in ("right", "s"):  # "s" is only the default
            raise ValueError(f'vary must be "right" for a spin chain, whose right field gives way, got {vary!r}.')
    elif constraint is not None:
        require_adjustable(constraint.family, vary)
