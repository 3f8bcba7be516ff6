"""Random straight lines through the field's round numbers, and what must hold of the labels along each."""

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np

from physics import XXZ, Constraint, Model, sweep
from physics.models.constraints import FAMILIES
from physics.sweeps.plan import Plan

ROUND_RATES = (0, 0.25, 0.5, 1, 1)
ROUND_ANISOTROPIES = (-2, -1, -0.5, 0, 0.5, 1, 1.5)


def _number(random, round_ones, low, high):
    return float(random.choice(round_ones) if random.random() < 0.35 else random.uniform(low, high))


def _process(random, L):
    rates = [_number(random, ROUND_RATES, 0.05, 1.6) for _ in range(5)]
    constraint = Constraint(random.choice(FAMILIES), random.integers(L)) if random.random() < 0.5 else None
    name = random.choice(["q", "alpha", "beta", "gamma", "delta", "p", *(() if constraint else ("s", "s"))])
    ends = random.uniform(-3, 3, 2) if name == "s" else random.uniform(0.05, 2, 2)
    return Model(L, 1, *rates, _number(random, (0,), -2, 2)), constraint, str(name), ends


def _chain(random, L):
    fields = random.uniform(-1.2, 1.2, (2, 3))
    fields *= [(1, 1, 1), (1, 1, 1), (0, 0, 1), (1, 0, 1), (0, 0, 0), (1, 1, 0)][random.integers(6)]
    chain = XXZ(L, random.choice([1, -1, 0.25]), _number(random, ROUND_ANISOTROPIES, -2, 2), *fields)
    constraint = Constraint("--", random.integers(L)) if random.random() < 0.4 else None
    name = str(
        random.choice(["anisotropy", "anisotropy", "left_z", "left_x", "left_theta", "left_phi", "left_strength"])
    )
    return chain, constraint, name, random.uniform(-1, 1, 2) * (180 if name.endswith(("theta", "phi")) else 2)


def random_line(seed, longest=4):
    """Return a model, a constraint or None, and a parameter with its two ends."""
    random = np.random.default_rng(seed)
    return (_chain if seed % 2 else _process)(random, int(random.integers(2, longest + 1)))


def swept(model, constraint, name, values):
    return sweep(model, {name: values}, constraint, quantities=["spectrum"], executor=ThreadPoolExecutor(1))


def energies(row):
    return np.array([level.energy for level in row.levels])


def check_line(model, constraint, name, ends, points=25):
    """Return how many of the three properties could be judged. Each is an assertion."""
    values = np.linspace(*ends, points)
    fine = swept(model, constraint, name, values)
    if any(row.error for row in fine):
        return 0
    coarse = swept(model, constraint, name, [*ends, ends[0]])
    np.testing.assert_allclose(energies(coarse[2]), energies(coarse[0]), atol=1e-8, err_msg="there and back")
    assert coarse[1].jump == coarse[2].jump
    judged = 1
    if not any(row.jump for row in fine):
        np.testing.assert_allclose(energies(coarse[1]), energies(fine[-1]), atol=1e-8, err_msg="coarse and fine")
        judged += 1
    if model.has_real_levels:
        is_curved = constraint is not None or name.endswith(("theta", "phi"))
        for before, after in pairwise(fine):
            way = [before, after]
            if is_curved and not after.jump:  # a level may move as far as the arc is long
                plan = Plan(model, {name: np.linspace(before.point[name], after.point[name], 9)}, constraint, "s", None)
                way = [plan.located(k) for k in range(9)]
            matrices = [row.model.hamiltonian().toarray() for row in way]
            most = np.linalg.norm(np.diff(matrices, axis=0), 2, axis=(1, 2)).sum()
            moved = np.abs(energies(after) - energies(before)).max()
            assert after.jump or moved <= most + 1e-9, f"a label moves by {moved} and H by {most}, at {after.point}"
        judged += 1
    return judged
