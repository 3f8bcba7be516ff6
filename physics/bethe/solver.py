"""The ladder that finds every state's roots.

1. Track all 2^L paths to the endgame boundary: the model, nudged by so much that no two solutions coincide.
2. Tell each path's sector there, since it keeps it from then on.
3. Finish the regular paths by Newton's method at the model, and get their Q and roots.
4. Run Cauchy's endgame on the others alone, and go back to 3 with a smaller nudge while any are left.
5. Check the count of states and the trace of W.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from physics.bethe.conserving import ENTRY_LEVEL, Route, with_particle_numbers
from physics.bethe.endgame import Endgame
from physics.bethe.homotopy import from_infinity, from_sample, inwards
from physics.bethe.roots import UNKNOWN, sector_indices
from physics.bethe.sample import Sample
from physics.bethe.solution import BOUNDARY_LEVEL, Ending, Solution
from physics.bethe.transfer import transfer_solutions
from physics.exact import MAX_DENSE_SITES
from physics.numerics.newton import Solutions
from physics.numerics.threads import Progress, part_of
from physics.problem import Problem

_CIRCLE_LEVELS = (26, 38, 52, 70, 94, 124, 160)  # a circle's radius is 2^-level
_TRANSFER_LEVEL = 2  # LAPACK needs the eigenvectors much further apart than they are at the boundary
_TRACKING_SHARE = 0.6  # of the progress bar


@np.errstate(all="ignore")  # a lost path is not a number, and says so by its ending
def find_all(
    problem: Problem,
    method: str,
    start: Solution | None,
    progress: Progress,
    preview: Callable[[Solution], object] | None,
) -> Solution:
    """Return every state's root set, or the reason why it has none. `preview` sees the regular ones first."""
    boundary = Sample(problem, BOUNDARY_LEVEL)
    solution = _track(boundary, method, start, part_of(progress, 0, _TRACKING_SHARE))
    indices = sector_indices(boundary, solution.at_boundary)
    solution.endings[indices == UNKNOWN] = Ending.NO_SECTOR
    solution.endings[~solution.at_boundary.found] = Ending.LOST

    endgame = Endgame(solution, indices, boundary, part_of(progress, _TRACKING_SHARE, 1))
    endgame.finish_regular()
    if preview is not None and not endgame.over:
        preview(solution)
    for level in _CIRCLE_LEVELS:
        for stage in (partial(endgame.move_in, level), endgame.finish_singular, endgame.finish_regular):
            if not endgame.over:
                stage()
    solution.endings[solution.endings == Ending.OPEN] = Ending.NO_LIMIT
    return solution


def _track(boundary: Sample, method: str, start: Solution | None, progress: Progress) -> Solution:
    """Return the solutions at the boundary by the first route that finds them all, or the one that finds most."""
    problem = boundary.problem
    entry = Sample(problem, ENTRY_LEVEL) if problem.conserving else boundary

    def afresh(route: Route) -> Solutions:
        return with_particle_numbers(route, entry, progress) if problem.conserving else route(entry, progress)

    def routes() -> Iterator[tuple[str, bool, Solutions]]:
        if method == "matrix-free":
            if start is not None and start.at_entry.found.all() and start.problem.conserving == problem.conserving:
                yield method, True, from_sample(Sample(start.problem, entry.level), start.at_entry, entry, progress)
            yield method, False, afresh(from_infinity)
        if problem.L <= MAX_DENSE_SITES:
            yield "transfer", False, afresh(_from_the_transfer_matrix)

    tried = []
    for name, continued, at_entry in routes():
        at_boundary = at_entry if entry is boundary else inwards(entry, at_entry, boundary, part_of(progress, 1, 1))
        tried.append(Solution(problem, name, continued, at_entry, at_boundary))
        if at_boundary.found.all():
            break
    return max(tried, key=lambda solution: solution.at_boundary.found.sum())


def _from_the_transfer_matrix(end: Sample, progress: Progress) -> Solutions:
    origin = Sample(end.problem, _TRANSFER_LEVEL, by_particles=False)
    guesses = transfer_solutions(origin.point.in_doubles())
    seeds = origin.polish(guesses[None], np.full(len(guesses), 3), rough=True)
    return from_sample(origin, seeds, end, progress)
