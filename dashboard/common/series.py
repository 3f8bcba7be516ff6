"""The points of long chains' curves: E(s) along s, and the variance along L. A worker shares them as they come."""

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from physics import Model, cumulants, leading
from physics.long.leading import Leading, second_level
from physics.models.constraints import surface_points
from physics.numerics.precision import Array
from physics.numerics.processes import report, share

GAP_LENGTHS = (6, 10, 16, 25, 40, 64, 100)
S_RANGE = (-3.0, 5.0)  # far enough for half, and for one and a half times, the usual rates' current
VARIANCE_LENGTHS = (2, 3, 4, 6, 10, 16, 25, 40, 64, 100, 160, 250)
_S_STEP = 0.05
_SMOOTH_FROM, _SMOOTH_STEP = 1.0, 0.2  # the curve bends less there
_SHARE_SECONDS = 0.4


@dataclass(frozen=True)
class Curve:
    """E(s) as far as it has come, by rising s. `marks` are those of its points that lie on a surface, by n."""

    first_two: Array  # cumulants
    points: list[Leading]
    marks: dict[int, Leading]


@dataclass(frozen=True)
class SecondCurve:
    """The second level's `energies` by rising s, and the `reason` if it was lost."""

    energies: dict[float, float]
    reason: str = ""


def _grid() -> list[float]:
    fine = np.arange(S_RANGE[0], _SMOOTH_FROM, _S_STEP)
    coarse = np.arange(_SMOOTH_FROM, S_RANGE[1] + _SMOOTH_STEP / 2, _SMOOTH_STEP)
    return list(np.append(fine, coarse).round(10).tolist())


def _outwards(places: Iterable[float], so_far: Callable[[], object]) -> Iterator[float]:
    """Yield some s from 0 outwards, and share what has been found on the way."""
    ordered = sorted(places, key=abs)
    shared = time.monotonic()
    for done, s in enumerate(ordered, 1):
        yield s
        report(done / len(ordered))
        if time.monotonic() > shared + _SHARE_SECONDS:
            share(so_far())
            shared = time.monotonic()


def curve(model: Model, family: str) -> Curve:
    """Return E(s)."""
    surfaces = {s: n for n, s in surface_points(model, family).items() if S_RANGE[0] <= s <= S_RANGE[1]}
    found = dict[float, Leading]()
    first_two = cumulants(model, 2)

    def so_far() -> Curve:
        return Curve(
            first_two, [found[s] for s in sorted(found)], {n: found[s] for s, n in surfaces.items() if s in found}
        )

    for s in _outwards({*_grid(), *surfaces}, so_far):
        found[s] = leading(replace(model, s=s))
    return so_far()


def second_curve(model: Model) -> SecondCurve:
    """Return the level below E(s), to each side as far as it can be followed."""
    found = dict[float, float]()
    reasons = dict[float, str]()  # by the sign of s

    def so_far() -> SecondCurve:
        return SecondCurve(dict(sorted(found.items())), next(iter(reasons.values()), ""))

    for s in _outwards(_grid(), so_far):
        try:
            if np.sign(s) not in reasons and 0 not in reasons:
                found[s] = second_level(replace(model, s=s))
        except (ValueError, ArithmeticError) as error:
            reasons[np.sign(s)] = str(error)
    return so_far()


def variances(model: Model) -> list[float]:
    """Return the current's variance at each of the VARIANCE_LENGTHS, and share them as they come."""
    found = []
    for L in VARIANCE_LENGTHS:
        found.append(float(cumulants(replace(model, L=L), 2)[1]))
        share(found)
    return found
