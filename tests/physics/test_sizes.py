"""The ends of the range of sizes, what lies beyond them, and arguments of the wrong kind."""

import errno
import io
import sys
from dataclasses import replace

import numpy as np
import pytest
from flint import acb_mat

from dashboard.cli import main
from physics import XXZ, Constraint, Model, evolve, gap, ground_state, leading, solve, steady_state, sweep
from physics.models.checks import LARGEST, LARGEST_RATIO
from physics.numerics.precision import working_precision
from tests.physics.oracles import model_with

PROCESS = model_with(2, s=1.0)


def exact_levels(m):
    """Return the eigenvalues of two sites' W in 600 bits, the leading one first."""
    with working_precision(600):
        matrix, up = acb_mat(4, 4), acb_mat([[m.s]])[0, 0].exp()
        moves = [(2, 1, m.p, 1), (1, 2, m.q, 1)]
        moves += [move for k in (0, 1) for move in ((k, k + 2, m.alpha, up), (k + 2, k, m.gamma, 1 / up))]
        moves += [move for k in (0, 2) for move in ((k + 1, k, m.beta, 1), (k, k + 1, m.delta, 1))]
        for before, after, rate, weight in moves:
            matrix[after, before] += up / up * rate * weight
            matrix[before, before] -= rate
        levels = [complex(value.mid()) for value in matrix.eig(algorithm="approx")]
    return sorted(levels, key=lambda each: (-float(f"{each.real:.14g}"), -each.imag))


@pytest.mark.parametrize("name", ["q", "alpha", "delta"])
@pytest.mark.parametrize("size", [1e-300, 1e9, LARGEST_RATIO])
def test_a_rate_of_any_allowed_size_gives_the_right_slow_levels(name, size):
    model = replace(PROCESS, **{name: size})
    assert leading(model).energy == pytest.approx(exact_levels(model)[0].real, rel=1e-9, abs=1e-12)
    at_rest = replace(model, s=0)
    levels = exact_levels(at_rest)
    assert solve(at_rest, Constraint("--", 1)).energies == pytest.approx(levels, rel=1e-14, abs=1e-9)
    if name != "q":  # the gap's unit is the larger of p and q
        assert gap(model).rate == pytest.approx(-levels[1].real, rel=1e-9)


@pytest.mark.parametrize("size", [1e8, 1e10, 1e14, LARGEST_RATIO])
def test_a_states_error_holds_the_rounding_of_a_huge_field(size):
    """Such fields hold both end spins, and the middle one feels (0, ±1, ±Δ) from them."""
    middle = sorted(solve(XXZ(3, 1, -0.7, (0, 0, -size), (0, size, 0))), key=lambda state: abs(state.energy))[:4]
    for state in middle:
        assert state.reason or abs(abs(state.energy) - np.hypot(1, 0.7)) <= state.error + 10 / size


@pytest.mark.parametrize("unit", [1 / LARGEST, LARGEST])
def test_a_unit_of_any_allowed_size_only_scales_the_results(unit):
    model = Model(2, unit, 0.4 * unit, 0.7 * unit, 0.55 * unit, 0.2 * unit, 0.13 * unit, 1.0)
    assert solve(model).energies / unit == pytest.approx(exact_levels(PROCESS), abs=1e-12)
    assert ground_state(XXZ(2, unit, 1)).energy / unit == pytest.approx(-3)
    assert evolve(PROCESS, "10", [LARGEST]).density[0] == pytest.approx(steady_state(PROCESS).density)


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda: leading(Model(2, 1, 1e50, 1, 1, 1, 1, 1)), "q must be at most 1e.20 times p"),
        (lambda: solve(XXZ(3, 1, 0.5, (1e200, 0, 0))), "left_x must"),
        (lambda: ground_state(XXZ(30, 1, 0.5, (0, 0, 1e200))), "left_z must"),
        (lambda: ground_state(XXZ(30, 1e308, 0.5)), r"\|J\| must be from"),
        (lambda: ground_state(XXZ(30, 1, 0.5), 10**400), "spin_z must"),
        (lambda: solve(XXZ(3, 1, 1e30)), "anisotropy must"),
        (lambda: steady_state(replace(PROCESS, p=1e-200)), "p must be from"),
        (lambda: replace(PROCESS, alpha=10**400), "alpha must"),
        (lambda: replace(PROCESS, s=10**400), "s must"),
        (lambda: XXZ(2, 10**400, 1), "J must"),
        (lambda: XXZ(2, 1, 1, (10**400, 0, 0)), "left must"),
        (lambda: evolve(PROCESS, "10", [1e308]), "times must"),
        (lambda: evolve(PROCESS, "10", [10**400]), "times must"),
        (lambda: sweep(PROCESS, {"q": [10**400]}), "vary must give q"),
        (lambda: solve(PROCESS, progress=True), "progress must be a function"),
        (lambda: solve(PROCESS, preview=1), "preview must"),
        (lambda: solve(PROCESS).certify(True), "progress must"),
        (lambda: leading(PROCESS, True), "progress must"),
        (lambda: sweep(PROCESS, {"q": [1]}, quantities=1), "quantities must"),
        (lambda: sweep(PROCESS, {"q": [1]}, quantities=[["gap"]]), "quantities must"),
        (lambda: sweep(PROCESS, {"q": [1]}, on_row=True), "on_row must"),
        (lambda: sweep(PROCESS, {"q": [1]}, executor=4), "executor must"),
        (lambda: sweep(PROCESS, {"q": [1]}, "--"), "constraint must"),
    ],
)
def test_the_rest_is_refused_by_name(call, name):
    with pytest.raises(ValueError, match=name):
        call()


@pytest.mark.slow
def test_a_multiplet_has_all_its_spare_roots_at_infinity():
    """A state with total spin S has L/2 - S finite roots, so the counts are those of the multiplets."""
    finite = [np.isfinite(state.rapidities).sum() for state in solve(XXZ(10, 1, 1))]
    assert np.bincount(finite).tolist() == [11 * 1, 9 * 9, 7 * 35, 5 * 75, 3 * 90, 1 * 42]


def code_page():
    return io.TextIOWrapper(io.BytesIO(), encoding="cp1252", write_through=True)


def test_results_and_errors_print_under_a_windows_code_page(monkeypatch):
    monkeypatch.setattr(sys, "stdout", out := code_page())
    monkeypatch.setattr(sys, "stderr", errors := code_page())
    print(solve(XXZ(2, 1, 0.5))[0], ground_state(XXZ(20, 1, 0.5)))
    assert b"Lambda" in out.buffer.getvalue() and b"Sz = 0" in out.buffer.getvalue()
    assert main(["solve", "--alpha", "-1"]) == 2
    assert b"rate >= 0" in errors.buffer.getvalue()


def test_a_pipe_that_windows_has_closed_ends_the_command_quietly(monkeypatch, capsys):
    class Closed(io.StringIO):
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(sys, "stdout", Closed())
    assert main(["profile", "-L", "3"]) == 141
    assert not capsys.readouterr().err
