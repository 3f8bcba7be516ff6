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
    """Return a copy of a model that lies on a constraint surface.

    Parameters
    ----------
    model
        A `Model`, or an `XXZ`. A chain's right field moves by the least distance, and a Hermitian chain stays so.
    constraint
        The surface.
    vary
        What gives way in a process: "s", or a boundary rate that the family involves.

    Returns
    -------
    Model or XXZ
        The same kind as `model`.

    Raises
    ------
    ValueError
        If the surface lies at s = ±∞, as most do at q = 0, or if no rate ≥ 0 reaches it.

    Examples
    --------
    >>> import math
    >>> from physics import Constraint, Model, snap
    >>> model = Model(L=4, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13)
    >>> round(math.exp(snap(model, Constraint("--", n=1)).s), 12)
    0.16
    """
    require_system(model)
    if not isinstance(constraint, Constraint):
        raise ValueError(f"constraint must be a Constraint, got {constraint!r:.60}.")
    if isinstance(model, Model):
        return cast(AnyModel, snap_process(model, constraint, vary))
    require_giving_way(model, constraint, vary)
    return cast(AnyModel, snap_chain(model, constraint))


def nearest_constraint(model: Model | XXZ, families: Iterable[str] = TABLE_1) -> Constraint:
    """Return the surface that is nearest to a model.

    Parameters
    ----------
    model
        A `Model`, whose distance is measured in s, or an `XXZ`, whose distance is that of its right field.
    families
        One family, or several, to choose among. A spin chain takes the first, since its families are all alike.

    Returns
    -------
    Constraint
        On a tie "--" comes first, and then the larger n.

    Raises
    ------
    ValueError
        If those families have no surface at a finite s.

    Examples
    --------
    >>> from physics import Model, nearest_constraint
    >>> model = Model(L=4, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13)
    >>> nearest_constraint(model)
    Constraint(family='--', n=3)
    """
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
