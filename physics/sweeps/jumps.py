"""Where a swept spin chain's snapped field jumps, because another branch of the surface has become the nearest."""

from collections.abc import Sequence
from itertools import pairwise

from physics.models.route import Route, jumps
from physics.sweeps.plan import Plan
from physics.sweeps.rows import Row

_SAME = 1e-6  # of |J|: a spreadsheet may have rounded a field by so much


def _jumps_between(plan: Plan, before: Row, after: Row) -> bool:
    """An older file does not say. If it lacks the field that was asked for too, the snapped ones stand in."""
    if after.jump is not None:
        return after.jump
    route = plan.work.route(before, after)
    if route is None or route.constraint is None or before.model is None or after.model is None:
        return False
    for share, model in enumerate((before.model, after.model)):
        own = (route.at(share) or route.model).parameters()
        if any(abs(own[name] - value) > _SAME * model.unit for name, value in model.parameters().items()):
            return jumps(Route.between(before.model, after.model, after.constraint))
    return jumps(route)


def branch_jumps(plan: Plan, rows: Sequence[Row]) -> list[int]:
    """Return the place of each row whose right field has jumped since the row before. They lie on one line."""
    if plan.constraint is None or plan.adjust != "right":
        return []
    places = [place for place, row in enumerate(rows) if row.model is not None]
    return [after for before, after in pairwise(places) if _jumps_between(plan, rows[before], rows[after])]
