"""Find the root set of every state: get all τ, and then Q for each.

Where states share a τ they are first found at an anchor, a generic point nearby, and brought home from there.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from physics.bethe.circle import circle_root_sets
from physics.bethe.homotopy import Progress, carry, crowded, from_infinity, polish, separation
from physics.bethe.limit import Branch, Descent, LostPathError
from physics.bethe.precise import LEVELS, precise_root_set
from physics.bethe.rootsets import HOME, RootSet, Station, simple_root_sets
from physics.bethe.transfer import transfer_solutions
from physics.constraints import Constraint
from physics.exact import MAX_DENSE_SITES
from physics.model import Model
from physics.precision import Array, log2, rounded, size, working_precision
from physics.wide.tape import widen

# The anchor is 2^-level away. The near one is quicker; the far one parts states that cling together.
_ANCHOR_LEVELS = (9, 3)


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

    seeds: Seeds
    x: Array
    branches: list[Branch]
    root_sets: list[RootSet | None]

    @property
    def unsolved(self) -> int:
        """The number of states with no root set."""
        return sum(root_set is None for root_set in self.root_sets)

    @property
    def complete(self) -> bool:
        """Whether every state is solved and each sector has the size that it must have."""
        counts = Counter(root_set.sector for root_set in self.root_sets if root_set)
        return not self.unsolved and all(count == sector.size(self.x.shape[1]) for sector, count in counts.items())


def _candidates(
    model: Model, constraint: Constraint | None, method: str, start: Seeds | None, progress: Progress
) -> Iterator[Seeds]:
    """Yield seeds by one route after another, the quickest first."""
    L, levels = model.L, (None, *_ANCHOR_LEVELS)
    for level in levels if method == "matrix-free" else ():
        end, generic = Station(model, constraint, level or HOME).values, level is not None
        if start is not None and start.sound.all():
            x, sound = carry(L, start.values, start.x[0], end, generic, progress)
            yield Seeds(method, level, end[0], x, sound, continued=True)
            if sound.all() or not generic:
                continue
        yield Seeds(method, level, end[0], *from_infinity(L, end, generic, progress))
    for level in levels if L <= MAX_DENSE_SITES else ():
        station = Station(model, constraint, level or HOME)
        point, end = station.point.in_doubles(), station.values
        with np.errstate(all="ignore"):
            x, converged = polish(L, end, widen(transfer_solutions(point)))
        yield Seeds("transfer", level, end[0], x, converged & ~crowded(x[0], separation(L)))


def find_all(
    model: Model, constraint: Constraint | None, method: str, start: Seeds | None, progress: Progress
) -> Solution:
    """Return the first complete solution, or else the one with the fewest unsolved states."""
    attempts: list[Solution] = []
    flawed: list[Seeds] = []
    for seeds in _candidates(model, constraint, method, start, lambda done: progress(0.8 * done)):
        if not seeds.sound.all():
            flawed.append(seeds)
        elif all(seeds.level != attempt.seeds.level for attempt in attempts):
            attempts.append(_bring_home(model, constraint, seeds, progress))
            if attempts[-1].complete or seeds.level == _ANCHOR_LEVELS[-1]:
                break
    if not attempts:
        attempts.append(_bring_home(model, constraint, max(flawed, key=lambda seeds: seeds.sound.sum()), progress))
    return min(attempts, key=lambda attempt: (not attempt.complete, attempt.unsolved))


def _bring_home(model: Model, constraint: Constraint | None, seeds: Seeds, progress: Progress) -> Solution:
    """Settle each state by the cheapest way that works: at the model itself, on a circle round it, in flint."""
    home, wide, simple = Station(model, constraint, HOME), seeds.x, seeds.sound
    if seeds.level is not None:
        wide, simple = carry(model.L, seeds.values, seeds.x[0], home.values, False, lambda _: progress(0.8))
    x, simple = wide[0].copy(), simple & seeds.sound
    rows = np.flatnonzero(simple)
    found = {int(rows[j]): root_set for j, root_set in simple_root_sets(home, wide[:, rows]).items()}
    branches = [
        Branch(model, constraint, x[k], None) if simple[k] else Branch(model, constraint, seeds.x[0, k], seeds.level)
        for k in range(len(x))
    ]
    if seeds.level is not None:
        shared = np.flatnonzero(seeds.sound & ~simple)
        for j, branch, limit, root_set in circle_root_sets(home, seeds.level, seeds.x[:, shared], lambda _: progress(0.8)):
            branches[shared[j]], x[shared[j]], found[int(shared[j])] = branch, limit, root_set
    root_sets = [found.get(k) for k in range(len(x))]

    hard = [int(k) for k in np.flatnonzero(seeds.sound) if root_sets[k] is None]
    marks: dict[int, tuple[Array, int]] = {}
    for caution in (4, 10):
        for done, k in enumerate(hard):
            progress(0.8 + 0.2 * done / len(hard))
            if caution > 4:
                branches[k] = Branch(model, constraint, seeds.x[0, k], seeds.level, caution)
            descent = Descent(branches[k])
            try:
                marks[k] = descent.at(LEVELS[0]), descent.bits(LEVELS[0])
            except LostPathError:
                marks.pop(k, None)
                root_sets[k] = None
            else:
                x[k], root_sets[k] = rounded(marks[k][0]), precise_root_set(descent)
        merged = _merged(x, marks, simple)
        hard = sorted({k for k in hard if root_sets[k] is None} | merged)
    for k in merged:
        root_sets[k] = None
    return Solution(seeds, x, branches, root_sets)


def _merged(x: Array, marks: dict[int, tuple[Array, int]], simple: Array) -> set[int]:
    """Return the states followed in flint that ended on the very solution of another state."""
    merged = set()
    for k, (mark, bits) in marks.items():
        for other in np.flatnonzero(np.abs(x - x[k]).max(axis=1) <= 1e-14 * max(np.abs(x[k]).max(), 1)):
            with working_precision(bits):
                if other in marks:
                    same = log2(size(mark - marks[other][0])) < -min(bits, marks[other][1]) / 2
                else:
                    same = simple[other]
            if same and other != k:
                merged.add(k)
    return merged
