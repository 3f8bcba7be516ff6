"""Find the root set of every state: get all τ, and then Q for each.

Where states share a τ they are first found at an anchor, a generic point nearby, and brought home from there.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from physics.bethe.circle import Circles
from physics.bethe.homotopy import NOISE, SEPARATION, Progress, carry, crowded, from_infinity, polish, relative_size
from physics.bethe.limit import Branch, Descent, LostPathError
from physics.bethe.precise import LEVELS, precise_root_set
from physics.bethe.rootsets import ENERGY_TOLERANCE, HOME, RootSet, Station, simple_root_sets, still_simple
from physics.bethe.transfer import transfer_solutions
from physics.constraints import Constraint
from physics.exact import MAX_DENSE_SITES
from physics.model import Model
from physics.numerics.precision import Array, log2, rounded, size, working_precision
from physics.numerics.tape import widen
from physics.sectors import Sector

# The anchor is 2^-level away. It is far enough to open the doors of a nearly closed chain, whose
# equations are the worst conditioned. The others are fresh tries.
_ANCHOR_LEVELS = (1, 0.25, 2)
_FEW_HARD = 8  # so few states settle in flint before a preview could be drawn
_HASTY = 0.2  # the patience for paths that end at the model itself, where some may meet


@dataclass(frozen=True)
class Seeds:
    """All 2^L solutions, as wide x, at one set of parameters: an anchor's, or the model's own if `level` is None."""

    method: str
    level: float | None
    values: Array
    x: Array
    sound: Array
    continued: bool = False


@dataclass(frozen=True)
class Solution:
    """Row k of each member describes one state. Its root set is None if it could not be solved."""

    model: Model
    seeds: Seeds
    x: Array
    branches: list[Branch]
    root_sets: list[RootSet | None]

    @property
    def fingerprints(self) -> Array:
        """x as real rows."""
        return np.asarray(np.nan_to_num(self.x.view(float), posinf=0, neginf=0))

    @property
    def unsolved(self) -> int:
        """The number of states with no root set."""
        return sum(root_set is None for root_set in self.root_sets)

    @property
    def complete(self) -> bool:
        """Whether every state is solved each sector has its size, and the energies add up to W's trace."""
        counts = Counter(root_set.sector for root_set in self.root_sets if root_set)
        m = self.model
        total = sum(root_set.energy for root_set in self.root_sets if root_set)
        trace = -(2**m.L) * ((m.alpha + m.beta + m.gamma + m.delta) / 2 + (m.L - 1) * (m.p + m.q) / 4) / m.p
        scale = max((abs(root_set.energy) for root_set in self.root_sets if root_set), default=0) + 1
        sizes = all(count == sector.size(m.L) for sector, count in counts.items())
        return not self.unsolved and sizes and abs(total - trace) < (10 * ENERGY_TOLERANCE + 1e-14 * 2**m.L) * scale


def _candidates(
    model: Model, constraint: Constraint | None, method: str, start: Seeds | None, progress: Progress
) -> Iterator[Seeds]:
    """Yield seeds by one route after another, the quickest first."""
    L, levels = model.L, (None, *_ANCHOR_LEVELS)
    for level in levels if method == "matrix-free" else ():
        end, patience = Station(model, constraint, level or HOME).values, 1 if level else _HASTY
        if start is not None and start.sound.all():
            x, sound = carry(L, constraint, start.values, start.x, end, patience, progress)
            yield Seeds(method, level, end[0], x, sound, continued=True)
            if sound.all() or level is None:
                continue
        yield Seeds(method, level, end[0], *from_infinity(L, end, patience, progress))
    for level in levels if L <= MAX_DENSE_SITES else ():
        station = Station(model, constraint, level or HOME)
        point, end = station.point.in_doubles(), station.values
        with np.errstate(all="ignore"):
            x, steps = polish(L, end, widen(transfer_solutions(point)))
        yield Seeds("transfer", level, end[0], x, (steps < NOISE) & ~crowded(x[0], SEPARATION))


def find_all(
    model: Model,
    constraint: Constraint | None,
    method: str,
    start: Seeds | None,
    progress: Progress,
    preview: Callable[[Solution], object] | None,
) -> Solution:
    """Return the first complete solution, or else the one with the fewest unsolved states.

    If the first try leaves states open, `preview` is shown what it found.
    """
    attempts: list[Solution] = []
    flawed: list[Seeds] = []
    for seeds in _candidates(model, constraint, method, start, lambda done: progress(0.8 * done)):
        first = preview if not attempts and not flawed else None
        if not seeds.sound.all():
            if first is not None and seeds.method == "matrix-free":
                first(_simple_states(model, constraint, seeds))
            flawed.append(seeds)
        elif all(seeds.level != attempt.seeds.level for attempt in attempts):
            attempts.append(_bring_home(model, constraint, seeds, progress, first))
            if attempts[-1].complete or seeds.level == _ANCHOR_LEVELS[-1]:
                break
    if not attempts:
        attempts.append(_bring_home(model, constraint, max(flawed, key=lambda seeds: seeds.sound.sum()), progress))
    return min(attempts, key=lambda attempt: (not attempt.complete, attempt.unsolved))


def _simple_states(model: Model, constraint: Constraint | None, seeds: Seeds) -> Solution:
    """Return the solution as far as the sound seeds at the model itself settle it."""
    rows = np.flatnonzero(seeds.sound)
    found = simple_root_sets(Station(model, constraint, HOME), seeds.x[:, rows])
    by_row = {int(rows[j]): root_set for j, root_set in found.items()}
    branches = [Branch(model, constraint, row, None) for row in seeds.x.transpose(1, 0, 2)]
    return Solution(model, seeds, seeds.x[0], branches, [by_row.get(k) for k in range(len(branches))])


def _bring_home(
    model: Model,
    constraint: Constraint | None,
    seeds: Seeds,
    progress: Progress,
    preview: Callable[[Solution], object] | None = None,
) -> Solution:
    """Settle each state by the cheapest way that works: at the model itself, on a circle round it, in flint."""

    def waiting(_: float) -> None:
        progress(0.8)

    home, anchor = Station(model, constraint, HOME), Station(model, constraint, seeds.level or HOME)
    wide, simple = (seeds.x, seeds.sound) if seeds.level is None else home.reach(anchor, seeds.x, _HASTY, waiting)
    x, simple = wide[0].copy(), simple & seeds.sound
    sectors: dict[int, tuple[Sector, ...]] = {}
    if seeds.level is not None:
        simple[simple] = still_simple(home, wide[:, simple])
        # A path that ended beside a lost one may have taken its place.
        for lost in x[~simple & np.isfinite(x).all(axis=1)]:
            simple &= relative_size(x - lost, x) > 1e-4
        # A state keeps its sector on the way home, and the anchor tells the two apart most clearly.
        with np.errstate(all="ignore"):
            sectors = {k: (sector,) for sector, rows, _ in anchor.sort(seeds.x) for k in rows.tolist()}
    rows = np.flatnonzero(simple)
    found = {int(rows[j]): root_set for j, root_set in simple_root_sets(home, wide[:, rows]).items()}
    from_seeds = [Branch(model, constraint, row, seeds.level) for row in seeds.x.transpose(1, 0, 2)]
    branches = [Branch(model, constraint, wide[:, k], None) if simple[k] else from_seeds[k] for k in range(len(x))]
    shared = np.flatnonzero(seeds.sound & ~simple)
    circles = Circles(home, anchor, shared, seeds.x[:, shared], waiting)
    for k, limit in circles.limits.items():
        x[k] = limit
    branches = [circles.branches.get(k, branch) for k, branch in enumerate(branches)]
    root_sets: list[RootSet | None] = [None] * len(x)
    for k, root_set in (found | circles.root_sets).items():
        if root_set.sector in sectors.get(k, home.sectors):
            root_sets[k] = root_set

    hard = [int(k) for k in np.flatnonzero(seeds.sound) if root_sets[k] is None]
    if len(hard) > _FEW_HARD and preview is not None:
        preview(Solution(model, seeds, x, branches, root_sets))
    marks: dict[int, tuple[Array, int]] = {}
    for retry in (False, True):
        for done, k in enumerate(hard):
            progress(0.8 + 0.2 * done / len(hard))
            if retry:
                branches[k] = replace(from_seeds[k], caution=10)
            descent = Descent(branches[k])
            try:
                marks[k] = descent.at(LEVELS[0]), descent.bits(LEVELS[0])
            except LostPathError:
                marks.pop(k, None)
                root_sets[k] = None
            else:
                x[k], root_sets[k] = rounded(marks[k][0]), precise_root_set(descent, sectors.get(k, home.sectors))
        merged = _merged(home, x, marks) if seeds.level is not None or marks else set()
        hard = sorted({k for k in hard if root_sets[k] is None} | merged)
    for k in merged:
        root_sets[k] = None
    return Solution(model, seeds, x, branches, root_sets)


def _merged(home: Station, x: Array, marks: dict[int, tuple[Array, int]]) -> set[int]:
    """Return the states that ended on the very solution of another, so that one of them has gone astray.

    Either they share a τ that only one state can have, or flint found them equal while still nudged.
    """
    twins = np.flatnonzero(crowded(x, 1e-12))
    with np.errstate(all="ignore"):
        merged = set(twins[still_simple(home, widen(x[twins]))].tolist())
    for k, other in combinations([k for k in twins.tolist() if k in marks], 2):
        (first, bits), (second, other_bits) = marks[k], marks[other]
        if np.allclose(x[k], x[other], rtol=1e-12):
            with working_precision(bits):
                if log2(size(first - second)) < -min(bits, other_bits) / 2:
                    merged |= {k, other}
    return merged
