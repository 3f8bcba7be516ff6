"""Arithmetic on several doubles, against flint."""

import platform
from functools import cache

import numpy as np
import pytest
from flint import acb

from physics.numerics import kernel
from physics.numerics.linear import null_vector
from physics.numerics.precision import objects, working_precision
from physics.numerics.tape import Program
from physics.numerics.wide import LIMBS, widen
from tests.physics.oracles import assert_whole, solved


def exactly(wide):
    return sum(limb.astype(object) * acb(1) for limb in wide)


@pytest.mark.parametrize(("lanes", "limbs"), [(1, 2), (16, 2), *((37, limbs) for limbs in LIMBS)])
def test_a_formula_keeps_fifteen_digits_for_each_limb(lanes, limbs):
    def formula(shared, own):
        x, y, c = own[0], own[1], shared[0] * shared[0] + 3
        return [x * y - c, 1 / (x + 5), -(2 - x) * x * y + c * y, c]

    numbers = np.random.default_rng(lanes).standard_normal((lanes + 1, 2, 2)) @ [1, 1j]
    with working_precision(1200):
        inputs = widen(numbers.astype(object) * acb(2).sqrt(), limbs)
        result = exactly(Program(formula, 2, 2)(inputs[:, 0], inputs[:, 1:], limbs))
        shared, *own = exactly(inputs)
        errors = result - np.array([formula(shared, row) for row in own])
        assert np.abs(errors.astype(complex)).max() < 10.0 ** (1 - 15 * limbs)


def test_a_third_limb_survives_the_cancellation_of_forty_digits():
    program = Program(lambda _, own: [(1 / own[0] + own[1]) * own[0] - 1], 0, 2)
    inputs = np.array([[[3 + 7j, 1e-40]]])
    assert program(np.empty((2, 0)), inputs, limbs=3)[0, 0, 0] == pytest.approx(3e-40 + 7e-40j, abs=1e-46)


def test_each_lane_picks_its_own_pivots():
    matrices = np.random.default_rng(0).standard_normal((20, 3, 4))
    matrices[::2, 0, 0] = matrices[1::2, 1, 0] = 0
    program = Program(lambda _, own: null_vector(own.reshape(3, 4)), 0, 12)
    found = program(np.empty((2, 0)), matrices.reshape(1, 20, 12) + 0j, limbs=2)
    with working_precision(300):
        expected = [null_vector(objects(map(acb, matrix.ravel())).reshape(3, 4)) for matrix in matrices]
        assert np.abs((exactly(found) - np.array(expected)).astype(complex)).max() < 1e-26


@pytest.fixture
def with_no_fused_multiply_add(monkeypatch):
    if platform.machine().lower() not in ("x86_64", "amd64"):
        pytest.skip("only x86 may lack it")
    modules, build = [], kernel._module
    monkeypatch.setattr(kernel, "processor", lambda: ("x86-64", ""))
    monkeypatch.setattr(kernel, "_module", lambda *arguments: modules.append(build(*arguments)) or modules[-1])
    monkeypatch.setattr(kernel, "_compile", cache(kernel._compile.__wrapped__))
    yield
    assert modules and not any("llvm.fma" in str(module) for module in modules)


@pytest.mark.usefixtures("with_no_fused_multiply_add")
@pytest.mark.parametrize("limbs", [2, 3, 6])
def test_an_older_processor_keeps_as_many_digits(limbs):
    test_a_formula_keeps_fifteen_digits_for_each_limb(37, limbs)


@pytest.mark.usefixtures("with_no_fused_multiply_add")
def test_an_older_processor_solves_a_chain():
    assert_whole(solved(7, 3))
