"""Each visitor's last sweep, kept so that a reload of the page does not lose it."""

from contextlib import suppress

from cachetools import LRUCache

from dashboard.page.tabs.sweep.runs import AnyRun

_MOST_VALUES = 1_000_000  # points or states, of all visitors together: three of the largest sweeps, or 5,000 usual ones


def _size(run: AnyRun) -> int:
    plan = run.plan
    states = 2 ** int(max(plan.lengths)) if "spectrum" in plan.quantities else 1
    return plan.size * states


_KEPT: LRUCache[str, AnyRun] = LRUCache(_MOST_VALUES, getsizeof=_size)


def keep(visitor: str, run: AnyRun) -> None:
    """Remember a visitor's sweep. To make room, those that were used longest ago are forgotten."""
    _KEPT.pop(visitor, None)
    with suppress(ValueError):  # a file with more than there is room for
        _KEPT[visitor] = run


def kept(visitor: str) -> AnyRun | None:
    return _KEPT.get(visitor)
