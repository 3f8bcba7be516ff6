"""The way from one model to another, along which a state keeps its label."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any, Self, cast

import numpy as np

from physics.models.branches import nearest_branch
from physics.models.chain import XXZ
from physics.models.constraints import Constraint, snap_process
from physics.models.process import Model

_BITS = 160  # for a snapped field in doubles, also where it moves as a square root
_LOOK_EVERY = 0.02  # in Δ, or in the fields over |J|. Two jumps between two looks may undo each other unseen.
_FEWEST_LOOKS, _MOST_LOOKS = 4, 200
_NARROWEST = 2**-40  # share of a route. At |Δ| = 1 the field moves as a square root, and so by 1e-6 over this.
_UNEVEN = 1.2  # if one half of a step moves the field by so much more than the other, it may hold a jump
_LEAST_JUMP = 1e-4  # of |J|


@dataclass(frozen=True)
class Route:
    """The straight line on which some parameters of a `model` run from their `first` values to their `last`.

    With a `constraint`, each of its points is snapped to that, and `adjust` gives way.
    """

    model: Model | XXZ
    names: tuple[str, ...]
    first: tuple[Any, ...]
    last: tuple[Any, ...]
    constraint: Constraint | None = None
    adjust: str = "s"

    @classmethod
    def through(
        cls,
        model: Model | XXZ,
        first: Mapping[str, Any],
        last: Mapping[str, Any],
        constraint: Constraint | None,
        adjust: str = "s",
    ) -> Self:
        """Return the route between two sets of values. L and n take no part."""
        names = tuple(name for name in first if name not in ("L", "n"))
        start, end = (tuple(values[name] for name in names) for values in (first, last))
        return cls(model, names, start, end, constraint, adjust)

    @classmethod
    def between(cls, first: Model | XXZ, last: Model | XXZ, constraint: Constraint | None) -> Self:
        """Return the route on which all the parameters of one model run to those of another."""
        return cls.through(last, first.parameters(), last.parameters(), constraint)

    @property
    def reverses_the_coupling(self) -> bool:
        """Whether a spin chain's J passes through 0, where there is no constraint surface."""
        ends = self.requested(0), self.requested(1)
        return len({end.J > 0 for end in ends if isinstance(end, XXZ)}) > 1

    def requested(self, share: float) -> Model | XXZ:
        """Return the model at a share of the way, before snapping."""
        values = (start + share * (end - start) for start, end in zip(self.first, self.last, strict=True))
        return self.model.with_changes(dict(zip(self.names, values, strict=True)))

    def at(self, share: float) -> Model | XXZ | None:
        """Return the model at a share of the way, or None where there is none."""
        try:
            model = self.requested(share)
            if self.constraint is None:
                return model
            if isinstance(model, Model):
                return snap_process(model, self.constraint, self.adjust)
            right = nearest_branch(model, self.constraint, _BITS)[1]
        except ValueError:
            return None
        return XXZ(model.L, model.J, model.anisotropy, model.left, right)


def _looks(route: Route) -> list[float]:
    """Return the shares of a spin chain's route at which its branch is looked at."""
    chains = [route.requested(share) for share in np.linspace(0, 1, _FEWEST_LOOKS + 1).tolist()]
    places = [[each.anisotropy, *np.divide([*each.left, *each.right], each.J)] for each in cast("list[XXZ]", chains)]
    length = np.linalg.norm(np.diff(places, axis=0), axis=1).sum()
    count = int(np.clip(length / _LOOK_EVERY, _FEWEST_LOOKS, _MOST_LOOKS))
    return [step / count for step in range(count + 1)]


@lru_cache(maxsize=4096)
def jumps(route: Route) -> bool:
    """Return whether a snapped field jumps on a route, because another branch of the surface becomes the nearest.

    Where two looks lie on differently numbered branches, the place of the change is narrowed down. The numbers also
    change where the field is continuous, and may stay where it is not. So an uneven move is narrowed down too.
    """
    constraint = route.constraint
    if constraint is None or not isinstance(route.model, XXZ):
        return False
    if route.reverses_the_coupling:
        return True
    least = _LEAST_JUMP * route.model.unit

    @lru_cache
    def look(share: float) -> tuple[int, Any]:
        chain = route.requested(share)
        assert isinstance(chain, XXZ)
        return nearest_branch(chain, constraint, _BITS)

    def move(low: float, high: float) -> float:
        return float(np.linalg.norm(np.subtract(look(high)[1], look(low)[1])))

    def within(low: float, high: float, *, by_size: bool) -> bool:
        if move(low, high) < least or not (by_size or look(low)[0] != look(high)[0]):
            return False
        if high - low < _NARROWEST:
            return True
        less, more = sorted(pairwise((low, (low + high) / 2, high)), key=lambda half: move(*half))
        is_uneven = move(*more) > _UNEVEN * move(*less)
        return within(*more, by_size=by_size and is_uneven) or within(*less, by_size=False)

    try:
        return any(within(*part, by_size=True) for part in pairwise(_looks(route)))
    except ValueError:  # there is no surface somewhere on the way
        return True
