"""The short way for ordinary states gives what the whole ladder gives, and what a matrix does."""

from dataclasses import replace

import numpy as np
import pytest

from physics import XXZ, Constraint, snap, solve
from physics.ansatz import eigenvectors
from physics.bethe import carrying, settling, solver
from physics.numerics import polynomials
from tests.physics.oracles import mismatch, model_with

SURFACE, AT_REST = Constraint("--", 2), Constraint("--", 4)
TILTED = (0.7, 0, 0.4), (-0.3, 0.5, 0.9)
ORDINARY = [
    (model_with(5), SURFACE, "alpha"),
    (model_with(5), Constraint("*+-", 1), "q"),
    (model_with(5, s=-1.5), None, "s"),
    (model_with(5, q=0, gamma=0, delta=0), AT_REST, "beta"),
    (model_with(5, q=1), SURFACE, "alpha"),
    (model_with(5, alpha=0, beta=0, gamma=0, delta=0), None, "q"),
    (XXZ(5, 1, 0.5, *TILTED), SURFACE, "left_x"),
    (XXZ(5, -1, 1, *TILTED), None, "left_z"),
    (XXZ(5, 1, 0.3, (0, 0, 0.4), (0, 0, 0.9)), None, "anisotropy"),
]
THROUGH_A_NAMED_POINT = [
    (model_with(5, q=0.98, alpha=1, beta=1, gamma=0, delta=0), SURFACE, "q"),
    (XXZ(5, 1, 0.48), None, "anisotropy"),
    (XXZ(5, 1, -0.02, (0.4, 0, 0), (0.4, 0, 0)), None, "anisotropy"),
]


def dragged(model, constraint, name, steps=4):
    spectra = [None]
    for step in range(steps + 1):
        moved = model.with_changes({name: model.parameters()[name] + step / 100})
        spectra.append(solve(snap(moved, constraint) if constraint else moved, constraint, start=spectra[-1]))
    return spectra[2:]


def by_the_boundary(spectrum):
    return int(spectrum._outcome.at_boundary.found.sum())


def without_the_short_ways(monkeypatch):
    def none_stands(*arguments):
        found = ordinary(*arguments)
        return replace(found, errors=found.errors + np.inf)

    ordinary = settling.ordinary_root_sets
    monkeypatch.setattr(solver, "_go_on", lambda *_: None)
    monkeypatch.setattr(settling, "ordinary_root_sets", none_stands)
    monkeypatch.setattr(polynomials, "_WORTH_A_TAPE", np.inf)


def assert_same_states(first, second):
    pairs = zip(*(sorted(spectrum, key=lambda state: state.label) for spectrum in (first, second)), strict=True)
    for one, other in pairs:
        assert (one.sector, one.energy) == (other.sector, pytest.approx(other.energy, abs=1e-11))
        np.testing.assert_allclose(one.root_energies, other.root_energies, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("case", ORDINARY + THROUGH_A_NAMED_POINT)
def test_a_drag_gives_the_whole_ladders_states_and_labels(case, monkeypatch):
    quick = dragged(*case)
    went_further = [by_the_boundary(spectrum) for spectrum in quick]
    assert not any(went_further) if case in ORDINARY else 0 < went_further[1] < 32
    without_the_short_ways(monkeypatch)
    careful = dragged(*case)
    assert all(by_the_boundary(spectrum) == 32 for spectrum in careful)
    assert_same_states(quick[0], careful[0])
    assert_same_states(quick[-1], careful[-1])
    for spectrum in quick:
        assert mismatch(spectrum.energies, spectrum.exact) < 1e-9 or any(state.exact_is_poor for state in spectrum)


@pytest.mark.parametrize(("fault", "further"), [("jumps", 2), ("is lost", 1), ("is off", 0)])
def test_a_path_that_goes_wrong_on_the_short_way_is_mended(fault, further, monkeypatch):
    def faulty(*arguments):
        rows, ends = carrying.carried_directly(*arguments)
        if fault == "jumps":
            ends.x[:, 3] = ends.x[:, 7]
        elif fault == "is lost":
            ends.errors[3] = np.inf
        else:
            ends.x[0, 3] *= 1 + 1e-7
        return rows, ends

    case = model_with(5, s=-1.5), None, "s"
    expected = dragged(*case)[-1]
    monkeypatch.setattr(solver, "carried_directly", faulty)
    found = dragged(*case)[-1]
    assert by_the_boundary(found) == further
    assert_same_states(found, expected)


def test_a_state_that_is_sought_in_the_wrong_sector_finds_its_own():
    start = solve(snap(model_with(5), SURFACE), SURFACE)
    model = snap(model_with(5, alpha=0.71), SURFACE)
    expected = solve(model, SURFACE, start=start)
    start._outcome.sector_indices[:4] = 1 - start._outcome.sector_indices[:4]
    found = solve(model, SURFACE, start=start)
    assert by_the_boundary(found) == 4
    assert_same_states(found, expected)


def test_a_long_drag_does_not_pile_up_digits():
    first, *_, last = dragged(XXZ(4, 1, 0.1, (0, 0, 0.4), (0, 0, 0.9)), None, "left_z", steps=12)
    assert last._outcome.at_model.limbs.max() == first._outcome.at_model.limbs.max()


@pytest.mark.parametrize("case", ORDINARY)
@pytest.mark.parametrize("left", [False, True])
def test_a_vector_by_the_short_way_is_the_one_by_the_long_way(case, left, monkeypatch):
    states = dragged(*case, steps=1)[-1][::5]
    long_ways = []
    first_sound = eigenvectors.first_sound
    monkeypatch.setattr(eigenvectors, "first_sound", lambda *given: long_ways.append(1) or first_sound(*given))
    quick = [state.left_vector() if left else state.vector() for state in states]
    if case[0].has_finite_roots and case[1] is not None and case[0].parameters().get("q") != 1:
        assert len(long_ways) < len(states) / 2
    monkeypatch.setattr(eigenvectors, "_the_short_way", lambda *_: None)
    for state, vector in zip(states, quick, strict=True):
        np.testing.assert_allclose(vector, state.left_vector() if left else state.vector(), rtol=0, atol=1e-13)


def test_the_short_way_keeps_the_digits_of_a_vector_whose_matrix_spans_sixteen_orders():
    constraint = Constraint("*--", 4)
    model = snap(model_with(5, q=4.5e-5, alpha=290, beta=1.17, gamma=0.0219, delta=0.0829), constraint)
    vector = solve(model, constraint)[14].vector()
    assert vector[0] / vector[1] == pytest.approx(-0.92711370240, abs=1e-11)  # by inverse iteration in 700 bits
