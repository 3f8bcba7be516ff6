"""The check of each state, fed with solutions that were spoilt on purpose."""

from copy import copy
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from physics import XXZ, IncompleteWarning, solve
from physics.bethe import endgame, roots
from physics.bethe.check import Check
from physics.bethe.outcome import Ending
from physics.bethe.roots import RootSets
from tests.physics.oracles import model_with, solved


def judged(spectrum, states, spoil_x=lambda x: x, spoil_roots=lambda found: found):
    """The check's verdicts on some states of one sector."""
    outcome, rows = spectrum._outcome, [state._row for state in states]
    root_sets = RootSets.of([spoil_roots(outcome.root_set(row)) for row in rows])
    with np.errstate(all="ignore"):
        return Check(outcome.problem).each(spoil_x(outcome.ends[:, rows]), root_sets)


def closest_pair(spectrum):
    """The two different states with one Sᶻ whose energies lie nearest to each other."""
    states = [state for state in spectrum.states if state.spin_z == 1]
    return min(pairwise(states), key=lambda pair: pair[1].energy - pair[0].energy)


@pytest.fixture(scope="module")
def spectrum():
    return solved(4, 2)


@pytest.fixture(scope="module")
def states(spectrum):
    return [state for state in spectrum.states if state.sector == "coordinate"]


def test_true_solutions_pass(spectrum, states):
    verdicts = judged(spectrum, states)
    assert verdicts.passed.all()
    assert verdicts.solutions.found.all()
    assert verdicts.errors.max() < 1e-13


@pytest.mark.parametrize(("anisotropy", "splitting"), [(3, 1), (100, 1e-3), (1e4, 1e-7)])
def test_the_mean_of_two_close_states_fails(anisotropy, splitting):
    spectrum = solve(XXZ(4, 1, anisotropy))
    first, second = pair = closest_pair(spectrum)
    assert 1e-9 < second.energy - first.energy < splitting
    energy = np.mean([spectrum._outcome.root_set(state._row).energy for state in pair])
    verdicts = judged(
        spectrum, pair, lambda x: (x + x[:, ::-1]) / 2, lambda found: replace(found, energy=complex(energy))
    )
    assert list(verdicts.faults) == [Ending.NO_SOLUTION] * 2


def test_a_shifted_root_fails(spectrum, states):
    shift = np.array([1e-6, -1e-6])  # the energy stays right
    verdicts = judged(
        spectrum, states, spoil_roots=lambda found: replace(found, root_energies=found.root_energies + shift)
    )
    assert set(verdicts.faults) == {Ending.WRONG_ROOTS}


def test_a_shifted_energy_fails(spectrum, states):
    verdicts = judged(spectrum, states, spoil_roots=lambda found: replace(found, energy=found.energy + 1e-9))
    assert set(verdicts.faults) == {Ending.WRONG_ENERGY}


def test_a_shifted_tau_fails(spectrum, states):
    assert set(judged(spectrum, states, lambda x: x * (1 + 1e-7)).faults) == {Ending.NO_SOLUTION}


def test_a_duplicate_of_a_simple_solution_fails(spectrum, states):
    check = Check(spectrum._outcome.problem)
    assert not len(check.duplicates(judged(spectrum, states).solutions))
    assert check.duplicates(judged(spectrum, [*states, states[3]]).solutions).tolist() == [3, len(states)]


def test_a_multiple_solution_that_no_other_state_shares_fails(spectrum):
    check, x = Check(spectrum._outcome.problem), spectrum._outcome.x
    simple = np.arange(len(x)) > 1
    assert check.alone(x, simple).tolist() == [0, 1]
    assert not len(check.alone(x[[0, 0, *range(2, len(x))]], simple))


def test_a_state_in_place_of_another_spoils_the_trace(spectrum):
    outcome = copy(spectrum._outcome)
    check = Check(outcome.problem)
    assert check.adds_up(outcome)
    outcome.energies = outcome.energies + 1e-8 * np.eye(len(outcome))[0]
    assert not check.adds_up(outcome)


def spoiling(monkeypatch, times):
    """Make the solver shift one state's roots, so many times."""
    real, left = roots._root_sets, [times]

    def spoilt(*arguments, **named):
        found = real(*arguments, **named)
        if left[0] > 0:
            left[0] -= 1
            found.root_energies[0] += 1e-5
        return found

    monkeypatch.setattr(roots, "_root_sets", spoilt)


def test_a_state_that_fails_is_tried_again(monkeypatch):
    model = model_with(3, s=0.3)
    expected = solve(model)
    spoiling(monkeypatch, times=2)
    for state, right in zip(solve(model).states, expected.states, strict=True):
        assert state.root_energies == pytest.approx(right.root_energies, abs=1e-12)


def test_a_state_that_keeps_failing_is_unsolved_with_its_reason(monkeypatch):
    spoiling(monkeypatch, times=np.inf)
    monkeypatch.setattr(endgame.cauchy, "limits", lambda *_: [])
    with pytest.warns(IncompleteWarning, match="1 of 4 states is unsolved: its roots do not reproduce its τ"):
        spectrum = solve(model_with(2, s=0.3))
    assert not spectrum.complete
    assert [state.sector for state in spectrum.states] == ["inhomogeneous"] * 3 + ["unsolved"]
