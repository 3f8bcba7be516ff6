"""A long spin chain's excited levels."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse
import scipy.sparse.linalg

from physics import XXZ, Constraint, UnsolvedError, bethe_state, ground_state, lowest_levels, snap, solve, sweep
from physics.ground import excited, lowest
from physics.ground.waves import free_waves, hole_wave_number
from physics.results.levels import walls_of
from physics.results.spectrum import MAX_SOLVED_SITES
from physics.results.spinons import continuum_bounds, speed_of, two_spinons


def along_z(L, anisotropy, left=0, right=0, J=1):
    return XXZ(L, J, anisotropy, (0, 0, left), (0, 0, right))


def block(chain, down_spins):
    """Return H among the configurations with so many down spins, which are the bits of whole numbers."""
    states = np.flatnonzero(np.bitwise_count(np.arange(2**chain.L)) == down_spins)
    spins = 1 - 2 * (states[:, None] >> np.arange(chain.L) & 1)
    bonds = spins[:, 1:] * spins[:, :-1]
    diagonal = (
        chain.J * chain.anisotropy * bonds.sum(axis=1) + chain.left[2] * spins[:, 0] + chain.right[2] * spins[:, -1]
    )
    rows, places = np.nonzero(bonds < 0)
    columns = np.searchsorted(states, states[rows] ^ (3 << places))
    hops = scipy.sparse.csr_array((np.full(len(rows), 2.0 * chain.J), (rows, columns)), shape=(len(states),) * 2)
    return hops + scipy.sparse.diags_array(diagonal.real.astype(float))


def lowest_of_block(chain, down_spins, count):
    matrix = block(chain, down_spins)
    if matrix.shape[0] < 500:
        return np.linalg.eigvalsh(matrix.toarray())[:count]
    start = np.random.default_rng(0).normal(size=matrix.shape[0])
    return np.sort(scipy.sparse.linalg.eigsh(matrix, count, which="SA", v0=start, tol=1e-12)[0])


def energies(levels):
    return [level.energy for level in levels]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("chain", "wanted"),
    [
        (along_z(20, 0.6, 0.3, -0.1), 10),
        (along_z(18, 1), 10),
        (along_z(17, 0.5), 10),
        (along_z(17, -0.8, 2, -3), 10),
        (along_z(17, -1, 2.5, 2.5, J=-0.25), 10),
        (along_z(18, 1, 3, 3), 30),  # a root passes the band's edge just before the end of its way
        (along_z(10, 0.5, 10, 10), 30),  # states that differ only in the wall that binds a root
    ],
    ids=str,
)
def test_the_levels_are_those_of_sparse_diagonalisation(chain, wanted, monkeypatch):
    monkeypatch.setattr("physics.results.levels._ANY_CHAIN", 0)
    found = lowest_levels(chain, wanted)
    counts = [round(chain.L / 2 - level.spin_z) for level in found]
    truth = []
    for down_spins in range(min(counts) - 1, max(counts) + 2):
        own = energies(level for level, count in zip(found, counts, strict=True) if count == down_spins)
        true_ones = lowest_of_block(chain, down_spins, len(own) + 1)
        assert own == pytest.approx(true_ones[:-1], abs=1e-9)
        truth += list(true_ones)
    assert energies(found) == pytest.approx(sorted(truth)[:wanted], abs=1e-9)


@pytest.mark.parametrize(("L", "fields"), [(61, (0, 0)), (61, (1, 1)), (60, (0.4, -2.5)), (18, (1000, 0))])
def test_the_xx_chain_has_the_levels_of_free_fermions(L, fields):
    diagonal = np.zeros(L)
    diagonal[[0, -1]] = -2 * np.array(fields)
    modes = scipy.linalg.eigvalsh_tridiagonal(diagonal, np.full(L - 1, 2.0))
    costs = np.sort(np.abs(modes))[:12]
    excitations = sorted(sum(chosen) for count in range(13) for chosen in combinations(costs, count))
    truth = sum(fields) + modes[modes < 0].sum() + np.array(excitations[:30])
    assert energies(lowest_levels(along_z(L, 0, *fields), 30)) == pytest.approx(truth, abs=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("couplings", [(0.6, 0.3, -0.1), (-0.5, 0.3, 2), (1, 0.5, 3)])
def test_the_flipped_and_mirrored_chain_has_the_same_levels(couplings):
    anisotropy, left, right = couplings
    found = lowest_levels(along_z(100, *couplings))
    image = lowest_levels(along_z(100, anisotropy, -right, -left))
    assert energies(found) == pytest.approx(energies(image), abs=1e-9)
    assert [level.spin_z for level in found] == [-level.spin_z for level in image]
    assert found[0].energy == pytest.approx(ground_state(found.model).energy, abs=1e-9)


def test_the_heisenberg_chains_levels_come_in_multiplets():
    found = lowest_levels(along_z(100, 1), 8)
    assert found[-1].energy == pytest.approx(-176.1240185028, abs=1e-9)
    for triplet in (found[1:4], found[4:7]):
        assert sorted(level.spin_z for level in triplet) == [-1, 0, 1]
        assert np.ptp(energies(triplet)) < 1e-9


@pytest.mark.parametrize("couplings", [(-0.9, 25, -25), (-0.99, 25, -3), (-0.9994, 3.17, -1.15)])
def test_no_level_is_missing_between_opposed_fields_next_to_the_ferromagnet(couplings):
    chain = along_z(12, *couplings)
    truth = np.sort(np.concatenate([np.linalg.eigvalsh(block(chain, count).toarray()) for count in range(13)]))
    found = lowest.lowest_found(walls_of(chain), 30, lambda _: None)
    assert [each.level.energy for each in found] == pytest.approx(truth[:30], abs=1e-9)


def test_a_way_that_exchanges_a_sectors_lowest_level_is_no_answer(monkeypatch):
    monkeypatch.setattr(lowest, "_NARROW_SWINGS", (1,))
    with pytest.raises(UnsolvedError):
        lowest_levels(along_z(17, -0.98036, 29.49, -32.24), count=30)


def test_a_levels_error_covers_the_rounding_of_a_huge_field():
    field = 10**8
    (lowest,) = lowest_levels(XXZ(2, 1, 0.5, (0, 0, field)), count=1)
    above_the_first_order = lowest.energy + field + 0.5  # doubles do this exactly
    assert abs(above_the_first_order + 2 / field) <= lowest.error < 1e-6


def test_two_paths_that_end_in_one_state_are_no_answer(monkeypatch):
    def always_the_first(way, numbers):
        return excited.carried(way, np.arange(1, len(numbers) + 1))

    monkeypatch.setattr(lowest, "carried", always_the_first)
    with pytest.raises(UnsolvedError):
        lowest_levels(along_z(20, 0.5))


def test_a_state_of_free_waves_is_the_one_that_solve_gives_those_numbers():
    chain = along_z(8, 1.4, 0.2, -0.5)
    states = [state for state in solve(chain) if state.quantum_numbers and state.spin_z == 2]
    states = [state for state in states if max(state.quantum_numbers) <= 5]  # at Δ > 1 there may be one more
    assert len(states) == 10
    for state in states:
        found = bethe_state(chain, state.quantum_numbers)
        assert (found.energy, found.spin_z) == (pytest.approx(state.energy.real, abs=1e-11), 2)
        assert np.sort(found.rapidities) == pytest.approx(np.sort(state.rapidities), abs=1e-9)


@pytest.mark.parametrize(
    ("chain", "numbers"), [(along_z(6, 0.5 + 1e-9), [1, 4]), (along_z(2, 1 - 1e-10, -0.5, -0.5), [1])]
)
def test_a_number_that_is_only_just_allowed_gives_a_level(chain, numbers):
    truth = np.linalg.eigvalsh(block(chain, len(numbers)).toarray())
    assert np.abs(truth - bethe_state(chain, numbers).energy).min() < 1e-12


def test_spinons_at_a_small_anisotropy_are_different_levels():
    chain = along_z(10, 0.004)
    found = energies(pair.state for pair in two_spinons(chain).pairs)
    misses = np.abs(np.subtract.outer(found, np.linalg.eigvalsh(block(chain, 4).toarray())))
    assert misses.min(axis=1).max() < 1e-11
    assert len(set(misses.argmin(axis=1))) == 15


def test_the_longest_chains_ground_state_has_no_hole():
    chain = along_z(2000, 0.7)
    assert bethe_state(chain, range(1, 1001)).energy == pytest.approx(ground_state(chain).energy, abs=1e-9)


@pytest.mark.parametrize("anisotropy", [0, 1e-6, 0.02, 0.3, 0.5, 1])
def test_two_spinons_lie_between_the_bounds(anisotropy):
    chain = along_z(60, anisotropy)
    found = two_spinons(chain)
    assert (len(found.pairs), found.unsolved) == (120, 0)
    for state, _, (first, second), _ in found.pairs:
        excitation = state.energy - found.ground_energy
        assert excitation == pytest.approx(speed_of(chain) * (np.sin(first) + np.sin(second)), abs=16 / 60)
        for q in (first + second, np.pi - abs(first - second)):
            lower, upper = continuum_bounds(chain, q)
            assert lower - 16 / 60 < excitation < upper + 16 / 60


def test_a_hole_lies_where_a_root_with_its_number_would():
    walls, numbers = walls_of(along_z(30, 0.7, 0.3, -0.6)), np.array([1, 2, 4, 7, 8, 11])
    k = free_waves(walls, numbers)
    assert [hole_wave_number(walls, k, j) for j in numbers] == pytest.approx(k, abs=1e-10)
    assert k[1] < hole_wave_number(walls, k, 3) < k[2]


@pytest.mark.slow
@pytest.mark.parametrize(
    "chain",
    [
        along_z(2, 0.6, 0.3, -0.1),
        along_z(2, 1),
        along_z(2, 0),
        along_z(2, 1e-14),
        along_z(2, 2, 1.5, 1.5),
        along_z(2, 0, -50),
        along_z(2, 1, 1, 1, J=-1),
        along_z(2, 100, 1, 1, J=-1),
    ],
    ids=str,
)
def test_a_sector_with_two_roots_has_the_levels_of_up_to_two_turned_spins(chain):
    """At Δ = 100 a wall's string lies next to a false solution, whose second root has no energy."""
    chain, surface = replace(chain, L=17), Constraint("--", 2)
    found = solve(chain, surface, sector="coordinate")
    assert found.complete
    for spin_z in {state.spin_z for state in found}:
        truth = np.linalg.eigvalsh(block(chain, round(17 / 2 - spin_z)).toarray())
        assert energies(state for state in found if state.spin_z == spin_z) == pytest.approx(truth, abs=1e-9)
    assert len(found) == 1 + 17 + 136


@pytest.mark.parametrize(
    "chain", [XXZ(6, 1, 0, (1, 0, 0), (1, 0, 0)), XXZ(6, -1, 1e-9, (1e-9, 0, 1e-3), (1e-9, 0, 2e-3))]
)
def test_the_xx_chain_has_pairs_that_only_the_nudge_places_and_strings_that_look_like_them(chain, monkeypatch):
    surface = Constraint("--", 2)
    chain = snap(chain, surface)
    truth = solve(chain, surface, sector="coordinate").energies
    monkeypatch.setitem(MAX_SOLVED_SITES, "matrix-free", 0)
    assert solve(chain, surface, sector="coordinate").energies == pytest.approx(truth, abs=1e-9)


def test_a_hair_from_a_root_of_unity_no_state_takes_the_energy_of_one_with_a_root_less():
    chain = along_z(18, 0.4999999995, -1.5, 1.5)
    found = solve(chain, Constraint("--", 2), sector="coordinate")
    truth = np.linalg.eigvalsh(block(chain, 16).toarray())
    assert energies(state for state in found if state.spin_z == -7) == pytest.approx(truth, abs=1e-11)


def test_a_tilted_chains_sector_reaches_500_spins_but_not_its_vectors():
    surface = Constraint("--", 1)
    found = solve(snap(XXZ(500, 1, 0.6, (0.7, 0, 0.4), (-0.3, 0.5, 0.9)), surface), surface, sector="coordinate")
    assert found.counts == {"coordinate": 501}
    assert np.abs(found.energies.imag).max() == 0
    with pytest.raises(ValueError, match="too long"):
        found[0].magnetisation()


def test_a_sweep_has_the_gap_of_a_long_chain():
    rows = sweep(along_z(40, 2), {"anisotropy": [0, 1, 2]}, quantities=["gap"])
    assert rows[0].gap == pytest.approx(4 * np.sin(np.pi / 82), abs=1e-9)
    assert rows[1].gap == pytest.approx(np.diff(energies(lowest_levels(along_z(40, 1), 2)))[0], abs=1e-9)
    assert rows[2].gap is None
    assert "only up to L = 14" in rows[2].error
    with pytest.raises(ValueError, match="at most 14 for gap"):
        sweep(XXZ(40, 1, 0.5, (1, 0, 0)), {"anisotropy": [0, 1]}, quantities=["gap"])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lowest_levels(along_z(201, 0.5)), "at most 200"),
        (lambda: lowest_levels(along_z(17, 1.5)), "at most 16 .* -1 < Δ ≤ 1 go up to L = 200"),
        (lambda: lowest_levels(XXZ(17, 1, 0.5, (1, 0, 0))), "Fields along z"),
        (lambda: lowest_levels(along_z(20, 0.5), 31), "from 1 to 30"),
        (lambda: lowest_levels(along_z(20, 0.5), 2.5), "whole number"),
        (lambda: lowest_levels(along_z(4, 0.5, 1j)), "real"),
        (lambda: bethe_state(along_z(100, 1), [1, 200]), "from 1 to 98 for 2 waves"),
        (lambda: bethe_state(along_z(100, 0.5, 3), [1]), "from 2 to"),
        (lambda: bethe_state(along_z(10, 1), [2, 2]), "different whole numbers"),
        (lambda: bethe_state(along_z(10, 1), range(1, 8)), "at most 5"),
        (lambda: bethe_state(along_z(10, -1), [1]), "above -1"),
        (lambda: bethe_state(XXZ(10, 1, 1, (1, 0, 0)), [1]), "along z"),
    ],
)
def test_what_is_out_of_reach_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
