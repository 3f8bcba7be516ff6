"""The XXZ chain, against a Hamiltonian made of dense Pauli matrices and against the textbook's Bethe equations."""

from dataclasses import replace
from functools import reduce
from itertools import pairwise
from math import comb

import numpy as np
import pytest

from physics import XXZ, Constraint, Model, snap, solve, spin_chain, sweep
from physics.models.constraints import FAMILIES
from tests.physics.oracles import mismatch, model_with, solved

SIGMA = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
LEFT, RIGHT, NONE = (0.7, 0, 0.4), (-0.3, 0.5, 0.9), (0, 0, 0)
FIELDS = {
    "generic": (LEFT, RIGHT),
    "along z": ((0, 0, 0.4), (0, 0, -0.9)),
    "along x": ((1, 0, 0), (1, 0, 0)),
    "equal": (LEFT, LEFT),
    "one along z": ((0, 0, 0.4), RIGHT),
    "one free end": (LEFT, NONE),
    "none": (NONE, NONE),
}


def spins_at(L, site):
    return np.array([reduce(np.kron, [np.eye(2**site), sigma, np.eye(2 ** (L - 1 - site))]) for sigma in SIGMA])


def pauli_h(c):
    spins = [spins_at(c.L, site) for site in range(c.L)]
    bonds = sum(np.tensordot([1, 1, c.anisotropy], a @ b, 1) for a, b in pairwise(spins))
    return c.J * bonds + np.tensordot(c.left, spins[0], 1) + np.tensordot(c.right, spins[-1], 1)


def assert_solved(chain, constraint=None, every=1):
    spectrum, matrix = solve(chain, constraint), pauli_h(chain)
    assert spectrum.complete and spectrum.method == "matrix-free"
    np.testing.assert_allclose(spectrum.energies, np.linalg.eigvalsh(matrix), rtol=0, atol=1e-10)
    vectors = np.array([state.vector() for state in spectrum.states[::every]]).T
    assert np.abs(matrix @ vectors - vectors * spectrum.energies[::every]).max() < 1e-11
    assert np.linalg.svd(vectors)[1].min() > 1e-3
    return spectrum


@pytest.mark.parametrize("L", [1, 2, 5])
def test_the_hamiltonian_is_the_sum_of_pauli_matrices(L):
    chain = XXZ(L, -0.8, 1.3, (0.2, 0.1j, 3), np.array(RIGHT))
    np.testing.assert_allclose(chain.hamiltonian().toarray(), pauli_h(chain), atol=1e-15)


@pytest.mark.slow
@pytest.mark.parametrize("fields", FIELDS)
@pytest.mark.parametrize(("J", "anisotropy"), [(1, 0), (-0.3, 0.5), (1, 2**-0.5), (0.25, 1), (2, -1), (1, -2.5)])
def test_energies_and_vectors_come_from_the_roots(J, anisotropy, fields):
    chain, constraint = XXZ(4, J, anisotropy, *FIELDS[fields]), Constraint("--", 1)
    assert_solved(chain, every=3)
    assert assert_solved(snap(chain, constraint), constraint, every=5).counts == {"coordinate": 5, "matrix": 11}


@pytest.mark.slow
@pytest.mark.parametrize("anisotropy", [0, 0.5, 1, 1.7])
def test_long_chains_with_no_fields(anisotropy):
    spectrum = assert_solved(XXZ(8, 1, anisotropy), every=100)
    assert np.unique([state.spin_z for state in spectrum.states], return_counts=True)[1].tolist() == [
        comb(8, k) for k in range(9)
    ]


@pytest.mark.slow
def test_mirror_pairs_that_nearly_meet_are_not_blurred():
    # They lie 1e-7 apart and are even in the nudge, so the mean over a circle was 3e-9 out with no sign of it.
    spectrum = solve(XXZ(10, 0.25, 2.5, (-0.25, 0.01, 2.71), (-0.25, 0.01, 2.71)))
    assert spectrum.complete
    assert np.abs(spectrum.energies - np.linalg.eigvalsh(spectrum.model.hamiltonian().toarray())).max() < 1e-10


@pytest.mark.slow
def test_degenerate_states_of_the_xx_chain_are_independent():
    assert_solved(XXZ(4, 1, 0))


def test_the_free_heisenberg_chain():
    ground = solve(XXZ(4, 0.25, 1)).states[0]
    assert ground.energy == pytest.approx(-1.6160254037844, abs=1e-12)
    assert ground.spin_z == 0
    state = solve(XXZ(8, 1, 1)).states[0]
    roots = state.rapidities
    assert len(roots) == 4 and not roots.imag.any()
    assert state.energy == pytest.approx(7 - (2 / (roots**2 + 0.25)).sum().real, abs=1e-12)
    for j, root in enumerate(roots):  # Gaudin's equations
        others = np.concatenate([root - np.delete(roots, j), root + np.delete(roots, j)])
        assert ((root + 0.5j) / (root - 0.5j)) ** 16 == pytest.approx(((others + 1j) / (others - 1j)).prod(), abs=1e-9)


def test_a_multiplets_other_members_have_roots_at_infinity():
    top = solve(XXZ(4, 1, 1)).states[-5:]
    assert sorted(state.spin_z for state in top) == [-2, -1, 0, 1, 2]
    assert all(np.isinf(state.rapidities).sum() == len(state.roots) == 2 - abs(state.spin_z) for state in top)


@pytest.mark.parametrize(("J", "anisotropy"), [(1, 0.6), (1, 1), (1, 1.7), (-1, -1), (-1, -1.7)])
def test_the_ground_state_has_real_rapidities_and_strings_stand_upright(J, anisotropy):
    states = solve(XXZ(8, J, anisotropy, (0, 0, 0.05), (0, 0, 0.1))).states
    assert not states[0].rapidities.imag.any()
    pairs = [state.rapidities for state in states if state.spin_z == 2 and state.root_energies.imag.any()]
    assert min(abs(abs((first - second).imag) - 1) + abs((first - second).real) for first, second in pairs) < 1e-3


@pytest.mark.parametrize("anisotropy", [-0.4, 0.5, 1.7])
def test_a_rapidity_and_a_wave_factor_give_the_roots_energy(anisotropy):
    spectrum, chi = solve(XXZ(4, 0.7, anisotropy, LEFT, RIGHT)), np.arccosh(anisotropy + 0j)
    for state in spectrum.states:
        from_rapidity = 2.8 * (anisotropy**2 - 1) / (np.cosh(2j * chi * state.rapidities) - anisotropy)
        np.testing.assert_allclose(from_rapidity, state.root_energies, rtol=1e-9)
        np.testing.assert_allclose(
            1.4 * (state.roots + 1 / state.roots - 2 * anisotropy), state.root_energies, rtol=1e-9
        )
        assert (state.rapidities.real >= 0).all() and state.spin_z is None
    assert np.ptp([(state.energy - state.root_energies.sum()).real for state in spectrum.states]) < 1e-10


def test_the_magnetisation_is_the_expectation_of_each_spin():
    state = solve(XXZ(4, 1, 0.5, LEFT, RIGHT)).states[2]
    vector = np.linalg.eigh(pauli_h(XXZ(4, 1, 0.5, LEFT, RIGHT)))[1][:, 2]
    expected = [(spins_at(4, site) @ vector @ vector.conj()).real for site in range(4)]
    np.testing.assert_allclose(state.magnetisation(), expected, atol=1e-12)
    np.testing.assert_allclose(abs(state.left_vector() @ vector), 1, atol=1e-12)
    for state in solve(XXZ(3, 1, 0.3, *FIELDS["along z"])).states:
        assert state.magnetisation()[:, 2].sum() == pytest.approx(2 * state.spin_z, abs=1e-12)


def misfits(chain, n):
    """The constraint h_left⁺·h_right⁻ = αβ·r^(L-1-2n), on each of the eight branches."""
    (ax, ay, az), (bx, by, bz), root = chain.left, chain.right, np.sqrt(chain.anisotropy**2 - 1 + 0j)
    for sinh, left, right in np.array(np.meshgrid([root, -root], [1, -1], [1, -1])).reshape(3, -1).T:
        a, b = az - chain.J * sinh, bz + chain.J * sinh
        alpha, beta = left * np.sqrt(a * a + ax**2 + ay**2) - a, right * np.sqrt(b * b + bx**2 + by**2) + b
        yield abs((ax + 1j * ay) * (bx - 1j * by) - alpha * beta * (chain.anisotropy - sinh) ** (chain.L - 1 - 2 * n))


@pytest.mark.parametrize("anisotropy", [0.5, 1, -2.5])
@pytest.mark.parametrize("n", [0, 2, 3])
def test_snapping_moves_the_right_field_least(anisotropy, n):
    chain, random = XXZ(6, 1, anisotropy, LEFT, RIGHT), np.random.default_rng(0)
    snapped = snap(chain, Constraint("--", n))
    assert replace(snapped, right=RIGHT) == chain and np.isrealobj(snapped.right)
    assert min(misfits(snapped, n)) < 1e-12 < 1e-3 < min(misfits(chain, n))
    assert {snap(chain, Constraint(family, n)) for family in FAMILIES} == {snapped}
    np.testing.assert_allclose(snap(snapped, Constraint("--", n)).right, snapped.right, atol=1e-14)
    others = [snap(replace(chain, right=random.normal(RIGHT)), Constraint("--", n)).right for _ in range(40)]
    distances = np.linalg.norm(np.subtract([snapped.right, *others], RIGHT), axis=1)
    assert distances[0] <= distances.min() + 1e-12


@pytest.mark.slow
@pytest.mark.parametrize("rates", [(0.7, 0.55, 0.2, 0.13), (1, 0.5, 0, 0), (0.3, 0, 0, 0), (0.3, 0, 0, 0.8)])
def test_a_process_hands_over_its_chain(rates):
    process, constraint = solved(4, 1, rates=rates), Constraint("--", 1)
    twin = spin_chain(process.model)
    matrix = twin.xxz.hamiltonian().toarray()
    np.testing.assert_allclose(matrix + twin.constant * np.eye(16), twin.hamiltonian().toarray(), atol=1e-13)
    for spectrum in (solve(twin.xxz), solve(twin.xxz, constraint)):
        assert mismatch(spectrum.energies + twin.constant, -process.energies) < 1e-10
        for state in spectrum.states[::5]:
            assert np.abs(matrix @ state.vector() - state.energy * state.vector()).max() < 1e-11
            assert np.abs(state.left_vector() @ matrix - state.energy * state.left_vector()).max() < 1e-11
    assert spectrum.counts == process.counts


def test_a_model_that_is_only_within_the_tolerance_of_its_surface_has_vectors():
    constraint = Constraint("--", 1)
    chain, process = snap(XXZ(3, 1, 0.5, LEFT, RIGHT), constraint), solved(3, 1).model
    lopsided = snap(spin_chain(Model(5, 1, 0.01, 0, 0.1, 3, 1)).xxz, constraint)  # h⁺ is a millionth of hˣ
    for model in (replace(chain, right=np.add(chain.right, 3e-11)), replace(process, s=process.s + 3e-11), lopsided):
        assert all(np.isfinite(state.vector()).all() for state in solve(model, constraint).states[::3])


def test_a_chain_with_lopsided_fields_at_both_ends_has_vectors():
    chain = XXZ(5, -0.05, 5.05, left=(-1.5, -1.5j, -1.7475), right=(-500.00005, -499.99995j, 0.6975))
    matrix = pauli_h(chain)
    for state in solve(chain, Constraint("--", 4)).states[::8]:
        right, left = state.vector(), state.left_vector()
        assert np.abs(matrix @ right - state.energy * right).max() < 1e-11 * np.abs(right).max()
        assert np.abs(left @ matrix - state.energy * left).max() < 1e-11 * np.abs(left).max()


def test_a_chain_is_proven_and_taken_apart_like_a_process():
    constraint = Constraint("--", 2)
    spectrum = solve(snap(XXZ(4, 1, 0.5, LEFT, RIGHT), constraint), constraint)
    assert spectrum.certify().max() < 1e-12
    assert spectrum.states[0].anatomy().shares.sum() == pytest.approx(1)
    assert max(state.mismatch for state in spectrum.states) < 1e-12
    for chain in (spectrum.model, XXZ(4, 1, 0.3)):
        np.testing.assert_allclose(solve(chain, method="transfer").energies, solve(chain).exact, atol=1e-11)


@pytest.mark.slow
def test_a_sweep_follows_a_chains_levels():
    chain = XXZ(4, 1, 0.5, LEFT, RIGHT)
    rows = sweep(chain, {"anisotropy": [-1, 0, 1], "left_theta": [0, 90]})
    for row in rows:
        across = 0.65**0.5 if row.point["left_theta"] else 0
        moved = replace(chain, anisotropy=row.point["anisotropy"], left=(across, 0, 0.65**0.5 - across))
        levels = np.linalg.eigvalsh(pauli_h(moved))
        assert (row.leading, row.gap, row.current) == (
            pytest.approx(levels[0]),
            pytest.approx(levels[1] - levels[0]),
            None,
        )
    rows = sweep(chain, {"left_z": np.linspace(0, 0.4, 5)}, Constraint("--", 1), quantities=["spectrum"])
    assert all(min(misfits(row.model, 1)) < 1e-12 and len(row.levels) == 16 for row in rows)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: XXZ(4, 0, 1), "^J must not be 0"),
        (lambda: XXZ(4, 1j, 1), "^J must be a finite real"),
        (lambda: XXZ(4, 1, np.nan), "^anisotropy must"),
        (lambda: XXZ(0, 1, 1), "^L must"),
        (lambda: XXZ(4, 1, 1, left=(1, 2)), "^left must be a field of three finite numbers"),
        (lambda: XXZ(4, 1, 1, right=(1, 2, np.inf)), "^right must"),
        (lambda: XXZ(4, 1, 1, right="xyz"), "^right must"),
        (lambda: XXZ(4, 1, 1, left=0.5), "^left must"),
        (lambda: snap(XXZ(4, 1, 1), Constraint("--", 4)), "^n must be from 0 to L - 1"),
        (lambda: snap(XXZ(4, 1, 1), Constraint("--", 1), "alpha"), '^vary must be "right"'),
        (lambda: solve(XXZ(4, 1, 0.5, LEFT, RIGHT), Constraint("--", 1)), "^chain is off the constraint"),
        (lambda: solve(XXZ(17, 1, 1)), "^L must be at most 16"),
        (lambda: XXZ(21, 1, 1).hamiltonian(), "^L must be at most 20"),
        (lambda: sweep(XXZ(4, 1, 1), {"alpha": [1]}), "^vary must give values for one or two of anisotropy"),
        (lambda: sweep(XXZ(4, 1, 1), {"J": [1]}, quantities=["current"]), "^quantities must"),
        (lambda: sweep(XXZ(4, 1, 1), {"right_z": [1]}, Constraint("--", 1)), "right gives way"),
    ],
)
def test_bad_input_names_its_argument(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()


def test_a_start_of_the_other_kind_is_ignored():
    start = solve(model_with(3))
    assert solve(XXZ(3, 1, 0.5), start=start).complete
    assert solve(XXZ(3, 1, 0.5, LEFT), start=solve(XXZ(3, 1, 0.5))).complete
    assert solve(Model(3, 1, 0.4, 0, 0, 0, 0), start=start).complete
