"""Questions about the constraints: which is nearest, how to get onto one, and a sector with few roots on it."""

from dataclasses import replace
from itertools import product
from math import comb
from unittest.mock import patch

import numpy as np
from flint import acb, arb

from physics import Constraint, nearest_constraint, snap, solve
from physics.models.constraints import FAMILIES, TABLE_1, adjustable
from physics.results import spectrum
from tests.catalogue.points import RATES, is_open, precision
from tests.catalogue.process import (
    DENSE_SITES,
    Rates,
    answer,
    assert_near,
    configurations,
    moves,
    precisely,
    scaled_onto,
)
from tests.catalogue.questions import Question

AT_INFINITY = ("at s = ±∞", "at s = -∞")
NEGLIGIBLE = 1e-25  # beside a state's largest amplitudes. The nudge leaves less than this of a zero.


def surface_field(rates, constraint):
    """Return the s of a surface, from the paper's two tables, or None if it is infinite."""

    def c(sign, x, y):
        if not constraint.starred:
            return y / x if sign > 0 else acb(-1)
        b = 1 - rates.q + y - x
        if x == 0:  # one root has gone to infinity, on the side of b's sign
            return -y / b if sign * b < 0 else acb("nan")
        if y == 0:
            return b / x if sign * b > 1e-100 else acb(0)
        return (b + sign * (b * b + 4 * x * y).sqrt()) / (2 * x)

    left, right = constraint.signs
    power = constraint.n if constraint.starred else rates.L - 1 - constraint.n
    fugacity = acb(c(left, rates.alpha, rates.gamma) * c(right, rates.beta, rates.delta) * rates.q**power)
    return complex(fugacity.mid().log()) if fugacity.is_finite() and not fugacity.contains(0) else None


def separation(first, second):
    """Only e^s matters."""
    return abs(complex((first - second).real, np.angle(np.exp(1j * (first - second).imag))))


def ask_nearest_constraint(model, rates, random):
    families = [TABLE_1, FAMILIES, [str(random.choice(FAMILIES))]][random.integers(3)]
    constraints = [Constraint(family, n) for family in families for n in range(model.L)]
    fields = {constraint: surface_field(rates, constraint) for constraint in constraints}
    distances = {constraint: separation(s, model.s) for constraint, s in fields.items() if s is not None}
    found = answer(lambda: nearest_constraint(model, families), exists=bool(distances))
    assert_near(distances[found], min(distances.values()), within=1e-10)
    return "the paper's tables"


def ask_snap_process(model, rates, random):
    """Snap by s. Then move one rate off the surface, and snap by that rate, which must lead back onto it."""
    constraint = Constraint(str(random.choice(FAMILIES)), random.integers(model.L))
    s = surface_field(rates, constraint)
    snapped = answer(lambda: snap(model, constraint), exists=s is not None)
    assert replace(snapped, s=model.s) == model
    assert_near(separation(snapped.s, s), 0, within=1e-12 * max(abs(s), 1))
    vary = str(random.choice(adjustable(constraint.family)))
    if vary == "s" or getattr(model, vary) == 0:
        return "the paper's tables"
    moved = replace(snapped, **{vary: 0.37})
    back = answer(lambda: snap(moved, constraint, vary), exists=True)
    assert replace(back, **{vary: 0.37}) == moved
    reached = surface_field(rates._replace(**{vary: arb(getattr(back, vary))}), constraint)
    assert_near(separation(reached, s), 0, within=1e-10)
    return "the paper's tables, and the way back"


def nepomechie_defect(chain, n):
    """Return by how much h_left⁺·h_right⁻ misses αβ·r^(L-1-2n), beside the size of its terms, for the best signs."""
    J, anisotropy = acb(chain.J), acb(chain.anisotropy)
    (x, y, z), (far_x, far_y, far_z) = ([acb(part) for part in field] for field in (chain.left, chain.right))
    defects = []
    for way, near_sign, far_sign in product((1, -1), repeat=3):
        sinh = way * (anisotropy * anisotropy - 1).sqrt()
        m, far_m = z - J * sinh, far_z + J * sinh
        alpha = near_sign * (m * m + x * x + y * y).sqrt() - m
        beta = far_sign * (far_m * far_m + far_x * far_x + far_y * far_y).sqrt() + far_m
        bias = (anisotropy - sinh) ** (chain.L - 1 - 2 * n)
        near, far = abs(x + 1j * y) + abs(alpha * bias), abs(J) + abs(far_x) + abs(far_y) + abs(far_z) + abs(J * sinh)
        defect = abs((x + 1j * y) * (far_x - 1j * far_y) - alpha * beta * bias)
        defects.append(float(defect / (near * far)) if near > 1e-100 else 0)
    return min(defects)


def ask_snap_chain(position, random):
    chain, constraint = position.model, Constraint("--", random.integers(position.L))
    snapped = snap(chain, constraint)
    assert replace(snapped, right=chain.right) == chain
    assert np.iscomplexobj([*chain.left, *chain.right]) or not np.iscomplexobj(snapped.right)
    with precision():
        # A square root of what rounding leaves of 0 is 1e-8, so a kink's fields are no better than that.
        assert_near(nepomechie_defect(snapped, constraint.n), 0, within=1e-7)
    size = max(1, np.abs(chain.right).max(), np.abs(snapped.right).max())
    assert_near(snap(snapped, constraint).right, snapped.right, within=1e-11 * size)
    elsewhere = snap(replace(chain, right=chain.right + random.standard_normal(3)), constraint)
    shortest, other = (np.linalg.norm(np.subtract(each.right, chain.right)) for each in (snapped, elsewhere))
    assert shortest <= other + 1e-11 * size, f"it moved by {shortest}, and {other} would do"
    return "Nepomechie's condition"


def ask_snap(position, random):
    return ask_snap_chain(position, random) if position.spins else precisely(ask_snap_process)(position, random)


def row_of_w(model, sites):
    """Return each configuration that leads to this one, with W's entry, and last the diagonal."""
    rates = Rates(model.L, *(getattr(model, name) for name in RATES), model.s)
    row = []
    for source in dict.fromkeys(target for target, _, _ in moves(rates, sites)):
        ways = [rate * np.exp(model.s * count) for target, rate, count in moves(rates, source) if target == sites]
        row.append((source, sum(ways)))
    return [*row, (sites, -sum(rate for _, rate, _ in moves(rates, sites)))]


def assert_row_holds(state, sites, amplitude):
    terms = [entry * amplitude(source) for source, entry in row_of_w(state.model, sites)]
    size = max(np.abs(terms).max(), abs(amplitude(sites)))
    assert_near(sum(terms), state.energy * amplitude(sites), within=1e-9 * size + NEGLIGIBLE)


def likely_configuration(state):
    """Return one with a large amplitude. Most are 0, or all but 0, and their rows would hold for any state."""
    L = state.model.L
    walls = [(side,) * x + (1 - side,) * (L - x) for side in (0, 1) for x in sorted({1, 2, L // 2, L - 2, L - 1, L})]
    return max(walls, key=lambda sites: abs(state.amplitude(sites)))


def few_root_sector(model, name, roots, constraint):
    with patch.object(spectrum, "MAX_QUICK_SITES", 0):  # so that a short chain takes the long chains' way too
        found = solve(model, constraint, sector=name)
    assert found.method == "few roots"
    assert found.counts == {name: sum(comb(model.L, k) for k in range(roots + 1))}, f"{constraint}: {found.counts}"
    assert found.complete
    return found


def ask_sector(model, rates, random):
    """Take the first of some random sectors whose surface is at a finite s."""
    for _ in range(20):
        name, roots = str(random.choice(["matrix", "coordinate"])), int(random.choice([0, 1, 1, 2, 2]))
        family = str(random.choice([*FAMILIES, "--", "--", "--"]))
        constraint = Constraint(family, roots if name == "coordinate" else model.L - 1 - roots)
        if surface_field(rates, constraint) is not None:
            break
    found = few_root_sector(snap(model, constraint), name, roots, constraint)
    state = found.states[random.integers(len(found.states))]
    if abs(state.model.s.real) > 600:  # W's entries are no doubles
        assert np.isfinite(state.profile()).all()
        return "the count alone"
    if model.L > DENSE_SITES:
        assert np.isfinite(state.profile()).all()
        assert_row_holds(state, likely_configuration(state), state.amplitude)
        return "the count, and a row of W"
    vector = {sites: state.amplitude(sites) for sites in configurations(model.L)}
    for sites in vector:
        assert_row_holds(state, sites, vector.get)
    amplitudes = np.array(list(vector.values()))
    assert 1e-3 < np.abs(amplitudes).max() < 1e3, "the amplitudes' scale is not that of the largest"
    sums, noise = amplitudes @ list(vector), 1e-13 * (np.abs(amplitudes) @ list(vector)).max() + NEGLIGIBLE
    assert_near(scaled_onto(state.profile(), sums), sums, within=noise + 1e-9 * np.abs(sums).max())
    return "the count, and all rows of W"


QUESTIONS = [
    Question(
        "nearest_constraint",
        precisely(ask_nearest_constraint),
        covers=("nearest_constraint",),
        lengths=(1, 2, 5, 8, 100),
        quick_lengths=(1, 5, 30),
        refusals=("no surface at a finite s",),
    ),
    Question(
        "snap",
        ask_snap,
        covers=("snap",),
        lengths=(1, 2, 5, 8, 100),
        quick_lengths=(1, 5, 30),
        refusals=AT_INFINITY,
        spins=True,
    ),
    Question(
        "sector",
        precisely(ask_sector),
        covers=("solve", "State.profile", "State.amplitude"),
        lengths=(4, 5, 15, 24),
        quick_lengths=(4, 15),
        refusals=AT_INFINITY,
        applies=is_open,
    ),
]
