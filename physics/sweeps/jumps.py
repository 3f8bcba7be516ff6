"""Where a swept spin chain's snapped field jumps, because another branch of the surface has become the nearest."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from physics.models.branches import nearest_branch
from physics.models.chain import XXZ, Field
from physics.models.constraints import Constraint
from physics.sweeps.grid import WHOLE_AXES
from physics.sweeps.plan import Plan
from physics.sweeps.rows import Row

_BITS = 128
# The branches also change numbers where the field is continuous. At |Δ| = 1 it then moves as a square root, so over
# this share of a step by about 1e-3 of what it does over the whole.
_NARROWEST = 2**-20
_LEAST_JUMP = 0.02  # of the field's move over the whole step
_FEWEST_LOOKS = 160  # along a sweep. A jump and a change of numbers that fall between two looks may hide each other.

End = tuple[float, XXZ]  # the swept value and the snapped chain


@lru_cache(maxsize=4096)
def _jumps_between(first: End, last: End, name: str, constraint: Constraint, widest: float) -> bool:
    """Halve a step wherever its ends lie on differently numbered branches, and see if the field stays apart.

    A saved sweep has only the snapped fields. So the field that is asked for runs straight from one to the other.
    """
    start = np.array(first[1].right)
    move = last[1].right - start
    chain = max(first[1], last[1], key=lambda end: np.linalg.norm(end.left[:2]))  # a field along z has lost its angles

    def snapped(share: float) -> tuple[int, Field]:
        swept = chain.with_changes({name: first[0] + share * (last[0] - first[0])})
        return nearest_branch(replace(swept, right=tuple(start + share * move)), constraint, _BITS)

    def jumps(low: float, high: float, before: tuple[int, Field], after: tuple[int, Field]) -> bool:
        if before[0] == after[0] and high - low <= widest:
            return False
        if high - low <= _NARROWEST:
            return bool(np.linalg.norm(np.subtract(after[1], before[1])) > _LEAST_JUMP * np.linalg.norm(move))
        middle = (low + high) / 2
        between = snapped(middle)
        return jumps(low, middle, before, between) or jumps(middle, high, between, after)

    return jumps(0, 1, snapped(0), snapped(1))


def branch_jumps(plan: Plan, rows: Sequence[Row]) -> list[int]:
    """Return the place of each row whose right field lies on another branch than that of the row before."""
    name, *others = plan.axes
    if not isinstance(plan.model, XXZ) or plan.constraint is None or others or name in WHOLE_AXES:
        return []
    ends = {k: (row.point[name], row.model) for k, row in enumerate(rows) if isinstance(row.model, XXZ)}
    widest = plan.size / _FEWEST_LOOKS
    return [
        after
        for before, after in pairwise(ends)
        if _jumps_between(ends[before], ends[after], name, plan.constraint, widest)
    ]
