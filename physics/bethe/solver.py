"""The ladder that finds every state's roots.

0. Given an earlier model, carry its ordinary states straight to this one, and get each one's Q in its old sector.
   Only those that fail the check go further down.
1. Track the paths to the endgame boundary: the model, nudged by so much that no two solutions coincide.
2. Tell each path's sector there, since it keeps it from then on.
3. Finish the regular paths by Newton's method at the model, and get their Q and roots.
4. Take the others to a smaller nudge, and try 3 again and then Cauchy's endgame. Repeat while any are left.
5. A state stands only if it passes the check. If one has gone astray, begin again with more care.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from physics.bethe.carrying import carried, carried_directly
from physics.bethe.conserving import Finder, with_particle_numbers
from physics.bethe.endgame import Endgame
from physics.bethe.homotopy import CARE, along_the_nudge, from_infinity, from_sample, inwards
from physics.bethe.outcome import BOUNDARY_DEPTH, Ending, Outcome
from physics.bethe.problem import Problem
from physics.bethe.roots import UNKNOWN, sector_indices
from physics.bethe.sample import Sample
from physics.bethe.settling import Settler
from physics.bethe.transfer import transfer_solutions
from physics.models.exact import MAX_DENSE_SITES
from physics.models.route import Route, jumps
from physics.numerics.newton import Solutions
from physics.numerics.threads import Progress, part_of

# Next to a special model, or where particles are conserved, many paths nearly meet. On any way in but the nudge's own
# they creep, and may change places. So they join its line this far out, where the model is an ordinary one.
_ENTRY_DEPTH = 0
_CIRCLE_DEPTHS = (26, 38, 52, 70, 94, 124, 160)  # a circle's radius is 2^-depth
_TRANSFER_DEPTH = 2  # LAPACK needs the eigenvectors much further apart than they are at the boundary
# A longer chain's whole spectrum takes minutes and gigabytes, so it is never worked out as a step to something else.
MAX_QUICK_SITES = 14
_TRACKING_SHARE = 0.6  # of the progress bar

Preview = Callable[[Outcome], object]


class Start(NamedTuple):
    """An earlier model's outcome, and the route from there."""

    outcome: Outcome
    route: Route


@np.errstate(all="ignore")  # a lost path is not a number, and says so by its ending
def find_all(
    problem: Problem, method: str, start: Start | None, progress: Progress, preview: Preview | None
) -> Outcome:
    """Return every state's root set, or the reason why it has none. `preview` sees the regular ones first."""
    tracking = part_of(progress, 0, _TRACKING_SHARE)
    if start is not None and method == "matrix-free":
        outcome = _go_on(problem, start, progress, preview)
        if outcome is not None:
            return outcome
    boundary = Sample(problem, BOUNDARY_DEPTH)
    arrivals = None
    if start is not None:
        arrivals = carried(start.outcome, np.arange(len(start.outcome)), boundary, start.route, tracking)
    best = _climb(boundary, method, arrivals, 0, progress, preview)
    for care in range(1, len(CARE)):
        if not _gone_astray(best):
            break
        again = _climb(boundary, method, None, care, part_of(progress, 1, 1), None)
        best = min(best, again, key=lambda outcome: outcome.unsolved)
    best.arrivals = arrivals
    return best


def _go_on(problem: Problem, start: Start, progress: Progress, preview: Preview | None) -> Outcome | None:
    """Go through the ladder from its first rung, with each state in its earlier row. Return None if any goes astray."""
    tracking = part_of(progress, 0, _TRACKING_SHARE)
    outcome = Outcome.unsolved_yet(problem)
    settler = Settler(outcome)
    goal = settler.at_the_model(BOUNDARY_DEPTH)
    rows, ends = carried_directly(start.outcome, goal, start.route, tracking)
    if not ends.found.any():
        return None
    keeps_sectors = problem.sectors == start.outcome.problem.sectors and not jumps(start.route)
    settler.sector_indices[rows] = start.outcome.sector_indices[rows] if keeps_sectors else sector_indices(goal, ends)
    settler.settle_regular(rows, ends, BOUNDARY_DEPTH)
    settler.reopen_duplicates()
    if len(rows := settler.open_rows):
        boundary = Sample(problem, BOUNDARY_DEPTH)
        arrivals = carried(start.outcome, rows, boundary, start.route, part_of(tracking, 1, 1))
        if not arrivals.found.all():
            return None
        outcome.reach_the_boundary(rows, arrivals)
        _finish(settler, boundary, 0, progress, preview)
    settler.close()
    outcome.arrivals = outcome.at_boundary
    return None if _gone_astray(outcome) else outcome


def _gone_astray(outcome: Outcome) -> bool:
    """Return whether shorter steps might help. They do not where the smallest circle was still too large."""
    return not {Ending.REGULAR, Ending.SINGULAR, Ending.NO_LIMIT}.issuperset(outcome.endings)


def _climb(
    boundary: Sample, method: str, arrivals: Solutions | None, care: int, progress: Progress, preview: Preview | None
) -> Outcome:
    """Go through the ladder once. If an earlier model's states have all arrived, its first step is done."""
    if method == "matrix-free" and arrivals is not None and arrivals.found.all():
        outcome = Outcome(boundary.problem, method, arrivals)
    else:
        outcome = _track(boundary, method, care, part_of(progress, 0, _TRACKING_SHARE))
    settler = Settler(outcome)
    _finish(settler, boundary, care, progress, preview)
    settler.close()
    return outcome


def _finish(settler: Settler, boundary: Sample, care: int, progress: Progress, preview: Preview | None) -> None:
    """Take the open paths from the boundary through the rest of the ladder."""
    outcome = settler.outcome
    rows = settler.open_rows
    solutions = outcome.at_boundary[rows]
    settler.sector_indices[rows] = sector_indices(boundary, solutions)
    outcome.endings[rows[settler.sector_indices[rows] == UNKNOWN]] = Ending.NO_SECTOR
    outcome.endings[rows[~solutions.found]] = Ending.LOST

    endgame = Endgame(settler, boundary, along_the_nudge(boundary, care), part_of(progress, _TRACKING_SHARE, 1))
    if not endgame.over:
        endgame.finish_regular()
    if preview is not None and not endgame.over:
        preview(outcome)
    for depth in _CIRCLE_DEPTHS:
        for stage in (partial(endgame.move_in, depth), endgame.finish_regular, endgame.finish_singular):
            if not endgame.over:
                stage()


def _track(boundary: Sample, method: str, care: int, progress: Progress) -> Outcome:
    """Return the solutions at the boundary by the first method that finds them all, or the one that finds most."""
    problem = boundary.problem
    entry = _entry(boundary.problem)

    def afresh(find: Finder) -> Solutions:
        return with_particle_numbers(find, entry, progress) if problem.conserving else find(entry, progress)

    def attempts() -> Iterator[tuple[str, Solutions]]:
        if method == "matrix-free":
            yield method, afresh(partial(from_infinity, care=care))
        if problem.L <= MAX_DENSE_SITES:
            yield "transfer", afresh(_from_the_transfer_matrix)

    tried = []
    for name, at_entry in attempts():
        at_boundary = at_entry
        if entry.depth < boundary.depth:
            at_boundary = inwards(entry, at_entry, boundary, part_of(progress, 1, 1), care)
        tried.append(Outcome(problem, name, at_boundary))
        if at_boundary.found.all():
            break
    return max(tried, key=lambda outcome: outcome.at_boundary.found.sum())


def _entry(problem: Problem) -> Sample:
    """Return the sample at which the paths join the nudge's line."""
    if problem.extra_depth:
        return Sample(problem, _ENTRY_DEPTH - problem.extra_depth)
    if not problem.conserving:
        return Sample(problem, BOUNDARY_DEPTH)
    # A shut door is nudged in proportion to the smallest rate, and must come out as large as an ordinary one.
    smallest = min([1, *filter(None, np.abs(problem.parameters))])
    return Sample(problem, _ENTRY_DEPTH + math.ceil(math.log2(smallest)))


def _from_the_transfer_matrix(end: Sample, progress: Progress) -> Solutions:
    origin = Sample(end.problem, _TRANSFER_DEPTH - end.problem.extra_depth, by_particles=False)
    guesses = transfer_solutions(origin.point.in_doubles())
    seeds = origin.polish(guesses[None], np.full(len(guesses), 3), rough=True)
    return from_sample(origin, seeds, end, progress)
