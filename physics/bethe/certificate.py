"""A proof, in ball arithmetic, that each simple τ is a true solution of the quadratic equations, and no other's.

Krawczyk's test: if K = x - Y·F(x) + (1 - Y·F'(X))·(X - x) lies inside the box X round x, for any matrix Y,
then X holds exactly one solution, and it is simple. L quadratics have at most 2^L solutions.
"""

import math

import numpy as np
from flint import acb, acb_mat, arb
from scipy.spatial import KDTree

from physics.bethe.fusion import FusionEquations, energy_of
from physics.bethe.outcome import Outcome
from physics.numerics.precision import Array, log2, midpoints, rounded, size, working_precision
from physics.numerics.threads import Progress
from physics.numerics.wide import to_flint

_NEWTON_STEPS = 12  # from 30 digits, 6 would do. At a multiple solution no number does.


def _enclosure(equations: FusionEquations, x: Array, bits: int) -> Array | None:
    """Return a box that is proven to hold one simple solution, found by Newton's method from x, or None."""
    scale = size([*x, acb(1)])
    for _ in range(_NEWTON_STEPS):
        step = equations.newton_step(x)
        x = midpoints(x + step)
        if log2(size(step) / scale) < -bits / 2:
            break
    else:
        return None
    radius = arb(0, scale * arb(2) ** (-bits // 2))
    offsets = acb_mat([[acb(radius, radius)]] * len(x))
    box = x + acb(radius, radius)
    identity = acb_mat(np.eye(len(x), dtype=int).tolist())
    inverse = acb_mat(equations.jacobian(x).tolist()).mid().solve(identity, nonstop=True, algorithm="approx").mid()
    moved = (identity - inverse * acb_mat(equations.jacobian(box).tolist())) * offsets
    moved -= inverse * acb_mat(equations.residual(x)[:, None].tolist())
    inside = all(
        bound.contains_interior(value) for bound, value in zip(offsets.entries(), moved.entries(), strict=True)
    )
    return box if inside else None


def _overlapping(boxes: dict[int, Array]) -> set[int]:
    """Return the rows whose box is not proven to be apart from every other."""
    rows = list(boxes)
    centres = rounded(list(boxes.values())).reshape(len(rows), -1).view(float)
    # The boxes are far smaller than the rounding of their centres, so only close neighbours can touch.
    near = KDTree(np.arcsinh(centres)).query_pairs(1e-6, p=np.inf)
    pairs = [(rows[i], rows[j]) for i, j in near]
    return {row for pair in pairs if all(map(acb.overlaps, *(boxes[row] for row in pair))) for row in pair}


def proven_radii(outcome: Outcome, energies: Array, progress: Progress) -> Array:
    """Return for each row a radius round its energy that holds the energy of a solution of its own, or inf."""
    problem = outcome.problem
    found = np.flatnonzero(outcome.solved).tolist()
    # An ill-conditioned solution took more limbs, and its box must be smaller by as much. So must all at a huge κ.
    limbs = np.count_nonzero(outcome.ends.any(axis=2), axis=0).max()
    bits = 128 + 128 * int(max(limbs, 2)) + 4 * math.ceil(np.log2(np.abs(outcome.x[found]).max(initial=1)))
    radii = np.full(len(outcome), np.inf)
    boxes = {}
    with working_precision(bits):
        values = problem.line().parameters(acb(0))
        equations = FusionEquations(problem.L, values)
    for done, row in enumerate(found):
        progress(done / len(found))
        with working_precision(bits):
            if (
                len(outcome.sharing_tau(row)) < 2
                and (box := _enclosure(equations, to_flint(outcome.ends[:, row, -problem.L :]), bits)) is not None
            ):
                boxes[row] = box
    with working_precision(bits):
        for row in boxes.keys() - (_overlapping(boxes) if boxes else set()):
            distance = abs(problem.precise_energy(energy_of(values, boxes[row])) - complex(energies[row]))
            radii[row] = np.nextafter(float(distance.upper()), np.inf)
    return radii
