"""The ground state of long spin chains. tests/catalogue/grounding.py asks for it at the field's named points."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse.linalg

from physics import XXZ, Model, UnsolvedError, central_charge, ground_state, leading, solve, spin_gap, sweep
from physics.ground import finding
from physics.ground.endless import energy_per_site, fitted_central_charge
from physics.models.spin_observables import magnetisation

TILTED = (0.7, 0, 0.4), (-0.3, 0.5, 0.9)


def along_z(L, anisotropy, left, right, J=1):
    return XXZ(L, J, anisotropy, (0, 0, left), (0, 0, right))


def by_lanczos(chain):
    start = np.random.default_rng(0).standard_normal(2**chain.L)
    levels, vectors = scipy.sparse.linalg.eigsh(chain.hamiltonian(), 1, which="SA", v0=start, tol=1e-13)
    return levels[0], vectors[:, 0]


@pytest.mark.parametrize(
    ("chain", "energy"),
    [
        (XXZ(100, 0.25, 1), -44.127739893),
        (along_z(100, -0.8, 2, -3), -105.5190418203),
        (along_z(100, 2, 0.3, 0.1), -245.4192877009),
        (XXZ(100, 1, 0.6, *TILTED), -155.1583701660),
        (XXZ(100, 1, 1, (1, 0, 0), (1, 0, 0)), ground_state(along_z(100, 1, 1, 1)).energy),
    ],
)
def test_known_energies(chain, energy):
    assert ground_state(chain).energy == pytest.approx(energy, abs=1e-9)


@pytest.mark.parametrize(
    "chain",
    [
        XXZ(9, 1, 0.5),
        XXZ(6, -1, 1),
        along_z(8, 0.5, 3, -3),
        along_z(8, 3, 0, 0),
        along_z(8, 0.9, 2, -2, J=-2),
        along_z(7, -2, 3, -3),
    ],
)
def test_with_fields_along_z_it_is_solves_first_state_with_the_same_roots(chain):
    ground, state = ground_state(chain), solve(chain)[0]
    assert (ground.energy, ground.spin_z) == (pytest.approx(state.energy, abs=1e-10), state.spin_z)
    np.testing.assert_allclose(ground.rapidities, state.rapidities, atol=1e-7)
    np.testing.assert_allclose(ground.edge_magnetisation, state.magnetisation()[[0, -1]], atol=1e-8)
    assert ground.zeros is None


@pytest.mark.slow
@pytest.mark.parametrize(
    "chain",
    [
        XXZ(16, 0.25, 1),
        along_z(20, -0.7, 2, -3),
        XXZ(17, 1, 0.5, (1, 0, 0), (0, 1, 0)),
        XXZ(18, -1, -1, (1, 0, 0.5), (0.5, 0, -1)),
        XXZ(17, 1, 1.3, *TILTED),
        XXZ(17, 1, -0.1, *TILTED),
        XXZ(14, -0.5, -0.3, *TILTED),
    ],
)
def test_it_is_sparse_diagonalisations(chain):
    ground = ground_state(chain)
    energy, vector = by_lanczos(chain)
    assert abs(ground.energy - energy) < min(ground.error + 1e-12, 1e-10)
    np.testing.assert_allclose(ground.edge_magnetisation, magnetisation(vector)[[0, -1]], atol=1e-8)


@pytest.mark.parametrize(("left", "right"), [(0, 0), (0.5, -0.2), (1, 1), (3, -1), (2, 0.5), (4, 4)])
def test_the_xx_chain_is_free_fermions_in_every_sector(left, right):
    L = 2000 if left == 3 else 101
    diagonal = np.zeros(L)
    diagonal[[0, -1]] = -2 * left, -2 * right
    levels = scipy.linalg.eigvalsh_tridiagonal(diagonal, np.full(L - 1, 2.0))
    chain = along_z(L, 0, left, right)
    assert ground_state(chain).energy == pytest.approx(left + right + levels[levels < 0].sum(), abs=1e-9)
    for count in (0, 1, 2, 30) if L > 101 else range(0, L + 1, 5):
        assert ground_state(chain, L / 2 - count).energy == pytest.approx(left + right + levels[:count].sum(), abs=1e-9)


def xx_by_majoranas(L, left, right):
    """With fields across z, one more spin at each end makes the XX chain quadratic. Return its two lowest energies."""
    couplings = np.zeros((2 * L + 4, 2 * L + 4))
    for site in range(1, L):
        couplings[2 * site + 1, 2 * site + 2], couplings[2 * site, 2 * site + 3] = 1, -1
    couplings[1, 2], couplings[1, 3] = left[0], left[1]
    couplings[2 * L + 1, 2 * L + 2], couplings[2 * L, 2 * L + 2] = right[0], -right[1]
    modes = np.sort(np.abs(scipy.linalg.eigvalsh(1j * (couplings - couplings.T))))[2::2]
    return -modes.sum(), -modes.sum() + 2 * modes[0]


@pytest.mark.parametrize("right", [(1, 0, 0), (-1, 0, 0), (0, 1, 0), (0, 0, 0), (0.3, -2, 0)])
def test_the_xx_chain_in_fields_across_z_is_free_majoranas(right):
    """The signs of the two extra spins give both the chain and that with its right field reversed."""
    chain = XXZ(60, 1, 0, (1, 0, 0), right)
    reversed_field = replace(chain, right=tuple(-part for part in right))
    energies = sorted(ground_state(each).energy for each in (chain, reversed_field))
    np.testing.assert_allclose(energies, xx_by_majoranas(60, chain.left, right), atol=1e-9)


def test_a_heisenberg_chain_does_not_mind_how_its_fields_are_turned():
    first = ground_state(XXZ(50, 1, 1, (1, 0, 0), (0, 2, 0)))
    second = ground_state(XXZ(50, 1, 1, (0, 0, 1), (2, 0, 0)))
    assert first.energy == pytest.approx(second.energy, abs=1e-10)
    np.testing.assert_allclose(np.roll(first.edge_magnetisation, -1, axis=1), second.edge_magnetisation, atol=1e-8)


@pytest.mark.parametrize("chain", [XXZ(30, 2, 0.6, *TILTED), XXZ(31, -1, -0.5, (1, 0, 0), (0, 1, 0))])
def test_the_zeros_give_the_energy(chain):
    ground = ground_state(chain)
    anisotropy = abs(chain.anisotropy)
    chi = np.arccosh(complex(chain.anisotropy))
    energies = (
        4
        * chain.J
        * (chain.anisotropy**2 - 1)
        / (np.cosh(2j * chi * ground.zeros[np.isfinite(ground.zeros)]) - chain.anisotropy)
    )
    constant = abs(chain.J) * (1 / anisotropy - (chain.L + 1) * anisotropy)
    assert ground.rapidities is None and len(ground.zeros) == chain.L + 2
    assert constant - energies.sum() / 2 == pytest.approx(ground.energy, abs=1e-7)


def test_a_string_too_long_for_its_chain_loses_roots():
    ground = ground_state(along_z(100, -0.999, 0.5, -1))
    assert np.count_nonzero(ground.rapidities.imag) == 28
    short = along_z(12, -0.9999, 0.16, -0.16)
    assert finding.find(finding.Standard.of(short), None).energy == pytest.approx(by_lanczos(short)[0], abs=1e-11)


def test_a_close_level_is_not_taken_for_the_ground_state():
    chain = XXZ(10, 1, 0.01, (0.5, 0, -1), (0.5, 0, -1))
    found = finding.find(finding.Standard.of(chain), None)
    assert found.energy == pytest.approx(by_lanczos(chain)[0], abs=1e-10)


def test_a_ferromagnet_is_answered_just_where_it_is_polarised():
    ground = ground_state(along_z(2000, 2, 1, 0.5, J=-1))
    assert (ground.energy, ground.spin_z, len(ground.rapidities)) == (-2 * 1999 - 1.5, -1000, 0)
    assert ground_state(along_z(100, -2, 3**0.5, -(3**0.5))).energy == pytest.approx(-198, abs=1e-12)
    assert ground_state(along_z(100, -1, 0.005, -1)).spin_z == 50
    for chain in (along_z(100, -2, 1.8, -1.8), along_z(100, -1, 0.02, -1)):
        with pytest.raises(ValueError, match="all its spins point one way"):
            ground_state(chain)


@pytest.mark.parametrize(
    ("chain", "spin_z", "cause"),
    [
        (XXZ(501, 1, 0.5, *TILTED), None, "at most 500.*Fields along z"),
        (XXZ(17, 1, 3, *TILTED), None, "at most 16.*0 ≤ Δ ≤ 1 goes to L = 500"),
        (XXZ(100, -1, 0.5, *TILTED), None, "0 ≤ -Δ ≤ 1"),
        (XXZ(20, 1, 0.5, (0, 0, 1j)), None, "real fields"),
        (XXZ(20, 1, 0.5, *TILTED), 0, "not conserved"),
        (XXZ(20, 1, 0.5), 0.5, "whole number from -10 to 10"),
        (XXZ(21, 1, 0.5), 11.5, "plus 1/2"),
        (XXZ(20, 1, 0.5), "1", "whole number"),
        (XXZ(20, 1, 0.5), np.nan, "whole number"),
        (Model(4, 1, 0.4, 1, 1, 0, 0), None, "steady_state"),
    ],
)
def test_what_is_out_of_reach_is_refused_with_what_would_work(chain, spin_z, cause):
    with pytest.raises(ValueError, match=cause):
        ground_state(chain, spin_z)


def test_a_state_whose_roots_are_not_real_is_unsolved():
    with pytest.raises(UnsolvedError, match="Sᶻ = 1 were not found"):
        ground_state(along_z(100, -0.9, 3, 3), spin_z=1)


@pytest.mark.parametrize("anisotropy", [-0.9, -0.5, 0, 0.5, 0.999999, 1, 1.01, 3])
def test_two_more_sites_add_twice_the_endless_chains_energy(anisotropy):
    longer, shorter = (ground_state(XXZ(L, 1, anisotropy)).energy for L in (402, 400))
    assert (longer - shorter) / 2 == pytest.approx(energy_per_site(anisotropy), abs=2e-5)


@pytest.mark.parametrize(("anisotropy", "fields"), [(0, (0, 0)), (0.5, (0.3, -1)), (-0.5, (1, 0.2))])
def test_the_central_charge_is_one(anisotropy, fields):
    lengths = (100, 200, 400)
    energies = [ground_state(along_z(L, anisotropy, *fields)).energy for L in lengths]
    assert fitted_central_charge(anisotropy, fields, lengths, energies) == pytest.approx(1, abs=0.01)


def test_a_sweep_has_the_ground_energy_of_long_chains_and_leading_says_what_to_call():
    chain = XXZ(40, 1, 0.5, *TILTED)
    inside, outside = sweep(chain, {"anisotropy": [0.2, 3]}, quantities=["leading"])
    assert inside.leading == pytest.approx(ground_state(replace(chain, anisotropy=0.2)).energy, abs=1e-10)
    assert outside.leading is None and "at most 16" in outside.error
    with pytest.raises(ValueError, match="ground_state"):
        leading(chain)


@pytest.mark.parametrize("chain", [XXZ(20, 1, 0.5), XXZ(20, 1, 0.5, *TILTED), XXZ(3, 1, 0.5, *TILTED)])
def test_a_ground_state_can_come_back_from_another_process_and_prints_as_a_table(chain):
    ground = ground_state(chain)
    copy = pickle.loads(pickle.dumps(ground))
    np.testing.assert_array_equal(copy.edge_magnetisation, ground.edge_magnetisation)
    assert repr(copy).startswith(f"L = {chain.L}") and f"{ground.energy:.12g}" in repr(copy)


def test_the_error_is_the_energys_even_where_a_root_is_huge():
    assert ground_state(XXZ(4, 1, 0.5 - 6e-14, (1, 1.4e-13, 0), (-1, 1.7e-13, 0))).error <= 1e-9


@pytest.mark.parametrize("J", [0.25, -3])
def test_the_xx_chains_spin_gap_and_central_charge_in_any_unit(J):
    chain = XXZ(200, J, 0)
    assert spin_gap(chain) == pytest.approx(4 * abs(J) * np.sin(np.pi / 402), abs=1e-9)
    assert central_charge(chain) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(
    ("function", "chain", "message"),
    [
        (spin_gap, XXZ(100, -1, 1), "at most 16 for the spin gap at -Δ ≤ -1"),
        (central_charge, XXZ(100, 1, 1 + 1e-12), "got 1.000000000001"),
        (spin_gap, XXZ(20, 1, 0.5, (1, 0, 0)), "must lie along z for the spin gap"),
        (spin_gap, XXZ(4, 1, 0.5, (0, 0, 1j)), "The spin gap needs real fields"),
        (central_charge, XXZ(71, 1, 0.5), "L must be at least 72"),
        (central_charge, XXZ(100, 1, 1.2), "anisotropy must be above -1 and at most 1"),
        (central_charge, XXZ(100, -1, 1), "anisotropy must be at least -1 and below 1"),
        (central_charge, "chain", "must be an XXZ for the central charge"),
    ],
)
def test_what_has_no_spin_gap_or_central_charge_is_refused(function, chain, message):
    with pytest.raises(ValueError, match=message):
        function(chain)


def test_a_spin_gap_that_is_not_found_gives_advice_that_its_caller_can_follow():
    with pytest.raises(UnsolvedError, match=r"The spin gap was not found.*Any L ≤ 16"):
        spin_gap(XXZ(20, 1, -0.9, (0, 0, 3), (0, 0, 3)))
