"""Questions about sweeps: each quantity alone, and with others."""

from concurrent.futures import Executor, Future
from dataclasses import replace

import numpy as np
from flint import acb

from physics import Constraint, sweep
from physics.sweeps.rows import QUANTITIES
from tests.catalogue.fluctuating import is_impassable
from tests.catalogue.points import precision
from tests.catalogue.process import Rates, assert_near, has_one_steady_state, perturbed_cumulants
from tests.catalogue.questions import Question
from tests.catalogue.relaxing import split_matrix
from tests.catalogue.stationary import current_allowance, short_steady_state
from tests.catalogue.truth import exact_matrix
from tests.physics.oracles import mismatch

SHORT_SITES = 4  # up to here every value is judged in flint. Beyond it the sweeps are compared with each other.


class Here(Executor):
    """It does the work at once, in this process."""

    def submit(self, fn, /, *arguments):
        future = Future()
        future.set_result(fn(*arguments))
        return future


def row_of(model, quantities, constraint=None):
    (row,) = sweep(model, {"L": [model.L]}, constraint, quantities=quantities, executor=Here())
    return row


def value_of(row, quantity):
    if quantity in ("spectrum", "roots"):
        return row.levels and [level.energy for level in row.levels]
    return getattr(row, quantity)


def exact_energies(position):
    """Return the eigenvalues, the leading or the lowest one first."""
    matrix = split_matrix(exact_matrix(position))
    values = np.array(matrix.eig(algorithm="approx", nonstop=True, maxiter=10**4), dtype=complex)
    return values[np.argsort(values.real if position.spins else -values.real)]


def judge_spectral(position, row):
    energies = exact_energies(position)
    within = 1e-9 * max(1, np.abs(energies[:2]).max())
    assert row.leading is not None, row.error
    assert_near(row.leading.real, energies[0].real, within=within)
    assert_near(np.abs(energies - row.leading).min(), 0, within=within)
    assert_near(row.gap, abs(energies[0].real - energies[1].real), within=2 * within)
    assert mismatch(value_of(row, "spectrum"), energies) < 1e-9
    top = min(row.levels, key=lambda level: abs(level.energy - row.leading))
    assert row.sector in {level.sector for level in row.levels if abs(level.energy - top.energy) <= within}
    for level in row.levels:
        if level.sector == "inhomogeneous" and not position.spins and np.isfinite(level.root_energies).all():
            assert_near(level.root_energies.sum(), level.energy, within=1e-7 * max(1, *np.abs(level.root_energies)))


def judge_steady(rates, row):
    if not has_one_steady_state(rates):
        assert row.current is None and row.density is None and "steady state of its own" in row.error
    else:
        _, density, current = short_steady_state(rates)
        assert_near(row.current, current, **current_allowance(rates))
        assert_near(row.density, density.sum() / rates.L, within=1e-14)
    truth = [0] * 4 if is_impassable(rates) else perturbed_cumulants(rates, 4)
    assert_near(np.array(row.cumulants), truth, rel=1e-11, within=1e-13 * float(max(map(abs, truth))))


def assert_independent(model, together, quantities, constraint=None):
    """A value must not depend on what else was asked for, and one that is missing must have its reason."""
    row = row_of(model, quantities, constraint)
    for quantity in quantities:
        alone, among = value_of(row, quantity), value_of(together, quantity)
        assert (alone is None) == (among is None), f"{quantity} in {quantities}: {alone}, {among}, {row.error}"
        if alone is None:
            assert row.error and together.error
        elif quantity == "sector":
            assert alone == among
        else:
            assert_near(np.array(alone), among, rel=1e-9, within=2e-9)


def ask_sweep(position, random):
    model = position.model
    quantities = [name for name in QUANTITIES if not (position.spins and QUANTITIES[name].steady)]
    together = row_of(model, quantities)
    assert together.model == model
    alone = quantities if position.L <= SHORT_SITES and not position.spins else ["leading", "gap"]
    for asked in (*([name] for name in alone), random.choice(quantities, 2, replace=False).tolist()):
        assert_independent(model, together, asked)
    if position.L > SHORT_SITES:
        assert together.leading is not None, together.error
        return "the other sweeps"
    with precision(1000 + (0 if position.spins else round(12 * abs(model.s)))):
        judge_spectral(position, together)
        if not position.spins:
            judge_steady(Rates.of(position), together)
    return "the matrix in flint"


def ask_sweep_on_a_surface(position, random):
    """On "--" the sectors have names, and the leading state's tells which of them holds the top of the spectrum."""
    constraint = Constraint("--", position.L - 1 if position.model.q == 0 else random.integers(position.L))
    together = row_of(position.model, QUANTITIES, constraint)
    for quantity in ("leading", "gap", "sector"):
        assert_independent(position.model, together, [quantity], constraint)
    with precision(1000 + round(12 * abs(together.model.s))):
        power = position.L - 1 - constraint.n
        s = position.exact[0].log() * power if power else acb(0)
        judge_spectral(replace(position, exact=(*position.exact[:5], s)), together)
    return "the matrix in flint"


COVERED = ("sweep", *(f"sweep:{name}" for name in ("leading", "gap", "sector", "spectrum", "roots")))
QUESTIONS = [
    Question(
        "sweep",
        ask_sweep,
        covers=(*COVERED, "sweep:current", "sweep:density", "sweep:cumulants"),
        lengths=(1, 3),
        quick_lengths=(1, 2),
        spins=True,
    ),
    Question("sweep_on_a_surface", ask_sweep_on_a_surface, covers=COVERED, lengths=(2, 4), quick_lengths=(2, 3)),
]
