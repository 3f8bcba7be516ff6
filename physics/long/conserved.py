"""A sector with few roots where Sᶻ is conserved. Each Sᶻ in it has equations of its own, and is solved by itself."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from physics.bethe.problem import Problem
from physics.bethe.roots import RootSets
from physics.bethe.sectors import Sector
from physics.long.sector import SectorOutcome, find_sector
from physics.numerics.newton import Solutions
from physics.numerics.precision import Array
from physics.numerics.threads import Progress, part_of


@dataclass
class ConservedOutcome(SectorOutcome):
    """`origins` has for each state the outcome of its own Sᶻ, and its row there."""

    origins: list[tuple[SectorOutcome, int]] = field(kw_only=True)

    def q_along_the_nudge(self, row: int, sector: Sector) -> Callable[[float, int], Array]:
        outcome, own_row = self.origins[row]
        return outcome.q_along_the_nudge(own_row, sector)


def find_conserved_sector(problem: Problem, sector: Sector, progress: Progress) -> ConservedOutcome:
    """Return every state's root set, or the reason why it has none."""
    own = [each for each in problem.sectors if each.name == sector.name]
    shares = np.cumsum([0, *(each.size(problem.L) for each in own)]) / sector.size(problem.L)
    parts = [find_sector(problem, each, part_of(progress, *shares[k : k + 2])) for k, each in enumerate(own)]
    origins = [(part, row) for part in parts for row in range(len(part))]
    count = len(origins)
    no_unknowns = Solutions(np.empty((1, count, 0), dtype=complex), np.full(count, 2), np.zeros(count), np.empty(0))
    whole = ConservedOutcome(problem, parts[0].method, no_unknowns, sector=sector, origins=origins)
    whole.endings = np.concatenate([part.endings for part in parts])
    whole.depths = np.concatenate([part.depths for part in parts])
    for row, (part, own_row) in enumerate(origins):
        if (found := part.root_set(own_row)) is not None:
            whole.accept(np.array([row]), RootSets.of([found]), part.endings[own_row])
    return whole
