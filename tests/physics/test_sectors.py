"""One sector alone: against the full solution on short chains, and on long ones by counting and by rows of W."""

import pickle
from math import comb

import numpy as np
import pytest

from physics import XXZ, Constraint, Model, leading, snap, solve, steady_state
from physics.models.constraints import FAMILIES
from physics.results import spectrum
from tests.physics.oracles import mismatch, model_with

ROUND = {
    "like walls": (0.4, 0.1, 0.1, 0.2, 0.2),
    "q = p": (1, 1, 1, 0, 0),
    "infinite roots": (0.5, 0.5, 0.5, 0.25, 0.25),
    "band edge": (0.25, 0.5, 0.5, 0, 0),
    "one-way doors": (0.01, 3, 3, 0, 0),
    "q > p": (1.5, 0.7, 0.55, 0.2, 0.13),
}


def one_sector(model, sector, roots, family="--"):
    constraint = Constraint(family, roots if sector == "coordinate" else model.L - 1 - roots)
    return solve(snap(model, constraint), constraint, sector=sector)


def both_ways(monkeypatch, *arguments):
    full = one_sector(*arguments)
    with monkeypatch.context() as patch:
        patch.setitem(spectrum.MAX_SOLVED_SITES, "matrix-free", 0)
        few = one_sector(*arguments)
    assert (full.method, few.method) == ("matrix-free", "few roots")
    assert full.complete and few.complete and full.counts == few.counts
    assert mismatch(few.energies, full.energies) < 1e-11
    return full, few


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(("sector", "roots"), [("matrix", 0), ("matrix", 2), ("coordinate", 1), ("coordinate", 2)])
def test_few_roots_give_the_full_solutions_states(monkeypatch, sector, roots, family):
    full, few = both_ways(monkeypatch, model_with(6, p=1.25), sector, roots, family)
    assert full.counts == {sector: sum(comb(6, k) for k in range(roots + 1))}
    for whole, alone in list(zip(full.states, few.states, strict=True))[::10]:
        assert mismatch(alone.root_energies, whole.root_energies) < 1e-9
        np.testing.assert_allclose(alone.profile(), whole.profile(), atol=1e-9)
        vector = whole.vector()
        indices = np.argsort(-np.abs(vector))[[0, 3, 20]]
        amplitudes = np.array([alone.amplitude(f"{index:06b}") for index in indices])
        np.testing.assert_allclose(amplitudes / amplitudes[0], vector[indices] / vector[indices[0]], atol=1e-11)
        assert whole.amplitude(f"{indices[1]:06b}") == vector[indices[1]]


@pytest.mark.slow
@pytest.mark.parametrize("name", ROUND)
@pytest.mark.parametrize("sector", ["matrix", "coordinate"])
def test_round_numbers_on_short_and_long_chains(monkeypatch, sector, name):
    both_ways(monkeypatch, Model(7, 1, *ROUND[name]), sector, 2)
    assert one_sector(Model(30, 1, *ROUND[name]), sector, 2).counts == {sector: 466}


@pytest.mark.parametrize("family", ["--", "*+-"])
@pytest.mark.parametrize("q", [0.9, 1, 2])
def test_profiles_with_a_weak_or_reversed_bias(monkeypatch, q, family):
    full, few = both_ways(monkeypatch, model_with(6, q=q), "matrix", 2, family)
    for whole, alone in list(zip(full.states, few.states, strict=True))[1::7]:
        np.testing.assert_allclose(alone.profile(), whole.profile(), atol=1e-9)


def test_the_profile_of_two_roots_that_meet_at_a_shut_door(monkeypatch):
    full, few = both_ways(monkeypatch, Model(5, 1, 0.01, 1.59, 0, 1.29, 0), "matrix", 2)
    np.testing.assert_allclose(few.states[0].profile(), full.states[0].profile(), atol=1e-9)


def row_of_w(m, sites):
    """Yield each configuration that W connects to this one, with the entry."""
    z, escape = np.exp(m.s), 0
    doors = [(0, (m.alpha, m.gamma), (m.gamma / z, m.alpha * z)), (-1, (m.delta, m.beta), (m.beta, m.delta))]
    for end, leaving, arriving in doors:
        other = sites.copy()
        other[end] ^= 1
        escape += leaving[sites[end]]
        yield other, arriving[sites[end]]
    for x in np.flatnonzero(np.diff(sites)):
        other = sites.copy()
        other[x : x + 2] ^= 1
        escape += m.p if sites[x] else m.q
        yield other, m.q if sites[x] else m.p
    yield sites, -escape


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "sector", "roots", "family"),
    [
        (model_with(100), "matrix", 1, "--"),
        (model_with(40), "matrix", 2, "++"),
        (model_with(30, gamma=0, delta=0), "matrix", 2, "--"),
        (model_with(40, q=0.8), "coordinate", 2, "*+-"),
        (model_with(30, q=0.7, gamma=0), "coordinate", 2, "--"),
        (model_with(40, q=1), "matrix", 2, "--"),
        (model_with(40, q=1.02), "matrix", 1, "*+-"),
        (model_with(40, q=2), "matrix", 2, "--"),
        (model_with(30, alpha=0, beta=0), "matrix", 1, "--"),
    ],
)
def test_long_states_satisfy_single_rows_of_w(model, sector, roots, family):
    found = pickle.loads(pickle.dumps(one_sector(model, sector, roots, family)))
    assert found.complete and len(found.states) == sum(comb(model.L, k) for k in range(roots + 1))
    sites = (np.arange(model.L) // (model.L // 3 + 1)) % 2
    strongest = max(found.states, key=lambda state: np.abs(state.roots).min())
    for state in (found.states[0], found.states[-1], strongest):
        terms = [entry * state.amplitude(other) for other, entry in row_of_w(found.model, sites)]
        assert abs(sum(terms) - state.energy * state.amplitude(sites)) < 1e-11 * np.abs(terms).max()


def test_the_leading_state_is_a_string_that_the_other_method_finds_too():
    found = one_sector(Model(40, 1, 0.3, 0.8, 0.7, 0.1, 0.05), "matrix", 2)
    top = found.states[0]
    assert top.energy == pytest.approx(leading(found.model).energy, abs=1e-12)
    assert np.abs(top.roots).min() > 1.01


def test_the_longest_chains():
    assert one_sector(model_with(100), "matrix", 2).counts == {"matrix": 5051}
    assert one_sector(model_with(500), "coordinate", 1).counts == {"coordinate": 501}
    (steady,) = one_sector(model_with(100), "matrix", 0).states
    density = steady_state(model_with(100)).density
    np.testing.assert_allclose(steady.profile(), density / density.max(), atol=1e-12)


def test_a_profile_that_vanishes_is_zero_and_not_the_nudges():
    states = one_sector(Model(15, 1, 1, 0.7, 0.55, 0.2, 0.13), "matrix", 2).states
    assert not states[-1].profile().any() and states[1].profile().any()  # the density has only one-root modes
    assert not one_sector(Model(15, 1, 1, 0.7, 0.55, 0.2, 0.13), "coordinate", 2).states[0].profile().any()


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: one_sector(model_with(40), "matrix", 3), "has 3 roots.*Take n = 37, 38 or 39"),
        (lambda: one_sector(model_with(101), "coordinate", 2), "at most 1. Take n = 0 or 1"),
        (lambda: one_sector(model_with(501), "matrix", 0), "^L must be at most 500"),
        (lambda: solve(model_with(40, s=1), Constraint("--", 38), sector="matrix"), "off the constraint"),
        (lambda: solve(model_with(4), sector="matrix"), "^sector needs a constraint"),
        (lambda: solve(model_with(4), Constraint("--", 3), sector="both"), "^sector must be"),
        (lambda: solve(XXZ(20, 1, 1), Constraint("--", 3), sector="coordinate"), "Take n = 0, 1 or 2"),
        (lambda: one_sector(model_with(30), "matrix", 1).states[0].vector(), "too long for a vector"),
        (lambda: one_sector(model_with(30), "matrix", 1).exact, "^L must be at most 12"),
        (lambda: one_sector(model_with(30), "matrix", 1).certify(), "^L must be at most 14"),
        (lambda: one_sector(model_with(30), "matrix", 1).states[0].amplitude([0, 1]), "^configuration must be L = 30"),
    ],
)
def test_what_cannot_be_done_is_refused(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()
