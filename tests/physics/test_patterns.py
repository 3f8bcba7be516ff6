"""What kind of roots a state has."""

from collections import Counter
from math import comb, prod

import numpy as np
import pytest

from physics import XXZ, Constraint, snap, solve
from tests.physics.oracles import model_with, solved


def partitions(total, largest):
    if total == 0:
        yield ()
    for first in range(min(total, largest), 0, -1):
        yield from ((first, *rest) for rest in partitions(total - first, first))


def takahashi(L, lengths):
    """The number of highest-weight states with strings of these lengths: each length has so many vacancies."""
    counts = Counter(lengths)
    return prod(comb(L - 2 * sum(min(n, m) for m in lengths) + count, count) for n, count in counts.items())


@pytest.mark.parametrize("L", [5, 8, 10])
@pytest.mark.parametrize("J", [1, -1])
def test_the_heisenberg_chains_strings_are_counted_as_by_takahashi(L, J):
    states = [state for state in solve(XXZ(L, J, 1)) if state.spin_z == L % 2 / 2]
    assert {group.kind for state in states for group in state.pattern} == {"wave", "string", "infinite"}
    lengths = ([len(group.roots) for group in state.pattern if group.kind != "infinite"] for state in states)
    found = Counter(tuple(sorted(each, reverse=True)) for each in lengths)
    assert found == {each: takahashi(L, each) for M in range(L // 2 + 1) for each in partitions(M, M)}


def test_free_fermions_have_the_quantum_numbers_of_their_standing_waves():
    L = 7
    numbered = [state for state in solve(XXZ(L, 1, 0)) if state.quantum_numbers]
    assert len(numbered) > 2**L / 2  # a pair with k + k′ = π may stand anywhere, and then has none
    for state in numbered:
        energy = sum(-4 * np.cos(np.pi * j / (L + 1)) for j in state.quantum_numbers)
        assert energy == pytest.approx(state.energy, abs=1e-10)


@pytest.mark.parametrize("anisotropy", [-0.5, 0.5, 1 - 1e-9, 1])
@pytest.mark.parametrize("mirror", [1, -1])
def test_a_ground_state_fills_the_lowest_quantum_numbers(anisotropy, mirror):
    assert solve(XXZ(8, 1, anisotropy, *[(0, 0, -0.1), (0, 0, 0.05)][::mirror]))[0].quantum_numbers == (1, 2, 3, 4)


def test_a_strong_field_binds_a_root_to_its_wall():
    (group,) = [g for state in solve(XXZ(8, 1, 0.5, (0, 0, 4))) if state.spin_z == 3 for g in state.pattern if g.wall]
    assert (group.kind, group.wall) == ("wall", pytest.approx(0.5 - 4)) and group.looseness < 1e-7


@pytest.mark.parametrize("anisotropy", [-1.5, -0.4, 0.5, 1.7])
def test_free_waves_between_tilted_fields_have_whole_quantum_numbers(anisotropy):
    surface = Constraint("--", 2)
    spectrum = solve(snap(XXZ(5, 1, anisotropy, (0.7, 0, 0.4), (-0.3, 0.5, 0.9)), surface), surface)
    free = [state for state in spectrum if all(group.kind == "wave" for group in state.pattern)]
    assert free and all(len(state.quantum_numbers) == len(state.roots) for state in free)


def test_particles_often_have_no_pattern_and_off_the_surfaces_never_one():
    whole = Counter(state.sector for state in solved(6, 3) if all(group.kind != "other" for group in state.pattern))
    assert whole == {"matrix": 16, "coordinate": 20}
    for state in solve(model_with(3, s=0.4)):
        assert [group.kind for group in state.pattern] == ["other"] * 3 and state.quantum_numbers is None


def test_the_tables_have_the_pattern_after_their_other_columns():
    spectrum = solve(XXZ(4, 1, 1))
    assert spectrum.to_dataframe().iloc[0, -2:].to_dict() == {"pattern": "wave wave", "quantum_numbers": "1 2"}
    roots = spectrum[0].to_dataframe().iloc[:, -3:].to_dict("list")
    assert roots == {"pattern": ["wave"] * 2, "group": [1, 2], "quantum_number": [2, 1]}
