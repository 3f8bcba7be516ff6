"""The ground state where a second level is close or a root is about to bind, and the check that it is the lowest."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest
import scipy.linalg

from physics import XXZ, GroundState, UnsolvedError, ground_state
from physics.ground import circle, finding, tilted
from physics.ground.checking import ceiling, may_be_lowest
from physics.ground.magnons import ground_count
from physics.models.spin_observables import magnetisation
from physics.results import ground
from tests.catalogue.fermions import Truth, by_free_fermions

OPPOSED = XXZ(9, 1, 0.38, (0.1, 0, -50), (-0.06, -0.08, 50))
LONG_OPPOSED = XXZ(41, 1, 0, (10, 0, -300), (0.51, 0.86, 300))


@pytest.fixture(autouse=True)
def _no_other_way():
    """A short chain must not be saved by solving all its states."""
    with patch.dict(ground.MAX_SOLVED_SITES, {"matrix-free": 0}):
        yield


def along_z(L, anisotropy, left, right):
    return XXZ(L, 1, anisotropy, (0, 0, left), (0, 0, right))


def images(chain):
    """Return the chain, its mirror image, and the one with J < 0 and every other spin turned. All have one spectrum."""
    x, y, z = chain.right
    parity = 1 if chain.L % 2 else -1
    turned = replace(chain, J=-chain.J, anisotropy=-chain.anisotropy, right=(parity * x, parity * y, z))
    return chain, replace(chain, left=chain.right, right=chain.left), turned


def by_lapack(chain, spin_z=None):
    spins = np.array([chain.L / 2 - index.bit_count() for index in range(2**chain.L)])
    kept = np.flatnonzero((spins == spin_z) | (spin_z is None))
    levels, vectors = scipy.linalg.eigh(chain.hamiltonian().toarray()[np.ix_(kept, kept)], subset_by_index=[0, 1])
    vector = np.zeros(2**chain.L, dtype=complex)
    vector[kept] = vectors[:, 0]
    return Truth(levels[0], levels[1] - levels[0], magnetisation(vector)[[0, -1]])


def assert_right(chain, spin_z=None, largest_edge_error=1e-9):
    found = ground_state(chain, spin_z)
    truth = by_lapack(chain, spin_z) if chain.L <= 10 else by_free_fermions(chain)
    rounding = 1e-14 * abs(truth.energy)  # of the truth
    assert abs(found.energy - truth.energy) - rounding <= found.error, chain
    assert abs(found.energy - truth.energy) <= 1e-9 or truth.gap < 1e-5, chain
    if truth.gap < 1e-9:  # two Sᶻ tie
        truth = by_lapack(chain, found.spin_z)
    assert np.abs(found.edge_magnetisation - truth.ends).max() <= found.edge_error <= largest_edge_error, chain


@pytest.mark.parametrize("L", range(1, 7))
def test_free_fermions_with_two_ghosts_are_the_xx_chain(L):
    random = np.random.default_rng(L)
    for J in (1, -0.7):
        chain = XXZ(L, J, 0, *random.normal(size=(2, 3)))
        for found, truth in zip(by_free_fermions(chain), by_lapack(chain), strict=True):
            np.testing.assert_allclose(found, truth, rtol=0, atol=1e-11)


@pytest.mark.parametrize(("chain", "energy"), [(OPPOSED, -109.340978447), (LONG_OPPOSED, -649.087173764)])
def test_between_strong_opposed_fields_it_is_the_lower_of_two_close_levels(chain, energy):
    for image in images(chain):
        assert ground_state(image).energy == pytest.approx(energy, rel=0, abs=1e-9)
        assert_right(image, largest_edge_error=1e-7)


@pytest.mark.slow
def test_random_chains_between_strong_opposed_fields():
    random = np.random.default_rng(0)
    for _ in range(24):
        L, anisotropy = (9, random.random()) if random.random() < 0.3 else (random.choice([17, 20, 21]), 0)
        strength = random.choice([-300, -50, 20, 100])
        left, right = random.normal(size=(2, 2)) * random.choice([0.1, 1, 10], size=(2, 1))
        chain = XXZ(L, 1, anisotropy, (*left, strength), (*right, -strength * random.choice([1, 1 + 1e-6, 1.01])))
        assert_right(images(chain)[random.integers(3)], largest_edge_error=1e-6)


def test_a_level_that_fails_the_check_is_not_returned_if_there_is_no_other_route():
    with patch.object(circle, "APPROACHES", tilted.APPROACHES[:1]), patch.object(circle, "_RADII", circle._RADII[:1]):
        with patch.multiple(circle, may_be_lowest=lambda *_: True, ceiling=lambda _: np.inf):
            unchecked = ground_state(LONG_OPPOSED).energy
        with pytest.raises(UnsolvedError, match="could not be told from a level close to it"):
            ground_state(LONG_OPPOSED)
    truth = by_free_fermions(LONG_OPPOSED)
    assert unchecked == pytest.approx(truth.energy + truth.gap, rel=0, abs=1e-8)


def test_a_higher_level_that_obeys_both_rules_is_above_the_ceiling():
    """The path is made to start from the wrong sector."""
    chain = XXZ(20, 1, 0, (0.3, 0, 0.3), (-0.15, 0.3, -0.2))
    with patch.object(tilted, "ground_count", lambda *chain: ground_count(*chain) + 1):
        with patch.object(circle, "ceiling", return_value=np.inf):
            assert ground_state(chain).energy > by_free_fermions(chain).energy + 0.01
        with pytest.raises(UnsolvedError):
            ground_state(chain)


def test_the_ceiling_is_never_below_the_ground_state_and_is_close_in_weak_or_strong_fields():
    random = np.random.default_rng(0)
    for _ in range(30):
        L, anisotropy = random.integers(2, 8), random.uniform(-0.5, 2)
        along, across = np.abs(random.normal(size=(2, 2))) * random.choice([0.1, 1, 30], size=(2, 2))
        along *= random.choice([-1, 1], size=2)
        chain = XXZ(L, 1, anisotropy, (across[0], 0, along[0]), (0, across[1], along[1]))
        assert ceiling(tilted.Tilted(L, anisotropy, along, across, np.pi / 2)) >= by_lapack(chain).energy
    for along, across in ((0.3, 0.01), (500, 3)):
        chain = XXZ(8, 1, 0.5, (across, 0, along), (0, across, -along))
        above = ceiling(tilted.Tilted(8, 0.5, np.array([along, -along]), np.full(2, across), np.pi / 2))
        assert 0 < above - by_lapack(chain).energy < 0.01


def passing_levels(chain):
    """Return whether each of the two lowest levels passes the check."""
    _, vectors = np.linalg.eigh(chain.hamiltonian().toarray())
    across = np.array([chain.left[:2], chain.right[:2]])
    verdicts = []
    for vector in vectors.T[:2]:
        # Across z, ⟨σ_left⟩ = 2·∂E/∂a·h_left + ∂E/∂K·h_right, and the like on the right.
        slopes = magnetisation(vector)[[0, -1], :2] @ np.linalg.inv(across)
        gradient = np.array([0, 0, slopes[0, 0] / 2, slopes[1, 1] / 2, slopes[0, 1]])
        verdicts.append(may_be_lowest(gradient, 1 if chain.L % 2 else -1, doubt=np.zeros(5)))
    return verdicts


def test_the_check_passes_every_ground_state_and_hardly_any_next_level():
    random = np.random.default_rng(0)
    verdicts = []
    for _ in range(200):
        left, right = random.normal(size=(2, 3)) * random.choice([0.1, 1, 10], size=(2, 3))
        verdicts.append(passing_levels(XXZ(random.integers(3, 7), 1, random.uniform(-0.5, 2), left, right)))
    lowest, next_lowest = np.mean(verdicts, axis=0)
    assert lowest == 1 and next_lowest < 0.05


@pytest.mark.parametrize("gradient", [(0.1, -1, -0.1), (-1, 0.1, -0.1), (-1, -1, -2.1), (-1, -1, 0.1)])
def test_each_rule_of_the_check_refuses_alone(gradient):
    assert not may_be_lowest(np.array([0, 0, *gradient]), 1, doubt=np.zeros(5))
    assert may_be_lowest(np.array([0, 0, *gradient]), 1, doubt=np.full(5, 0.2))


@pytest.mark.parametrize("anisotropy", [-0.9, -0.5, -0.3, 0.5])
@pytest.mark.parametrize("field", [-50, -10, 10])
def test_a_root_at_pi_is_not_taken_for_a_level(anisotropy, field):
    """For two sites with Sᶻ = 0, equal fields cancel, and E = -Δ - 2."""
    found = ground_state(along_z(2, anisotropy, field, field), spin_z=0)
    assert found.energy == pytest.approx(-anisotropy - 2, rel=0, abs=1e-11)


@pytest.mark.parametrize("hair", [0, 1e-13, -1e-10, 1e-8, -1e-6])
@pytest.mark.parametrize(
    ("L", "anisotropy", "left", "right", "spin_z"),
    [
        # (h_left - Δ)·(h_right - Δ) = 1, where a root passes the place that it is bound to
        (10, 0.5, 1, 2.5, None),
        (101, 0, -0.5, -2, None),
        (4, 0, 16, 1 / 16, 1),
        (3, 0.5, 10.5, 0.6, 0.5),
        # A root at k = 0 or π, which is just about to be bound
        (2, 0, -0.5, 1.6 - 1e-8, None),
        (2, 2, -1, -1, None),
        (4, 1, -4 / 3, -4, None),
        (3, -0.9, -37 / 70, 2.9, -0.5),
        (8, -0.5, -11 / 18, 0, -3),
    ],
)
def test_the_energy_and_the_end_spins_at_a_threshold(L, anisotropy, left, right, spin_z, hair):
    for image in images(along_z(L, anisotropy, left, right + hair))[: 3 if hair == 0 else 1]:
        assert_right(image, spin_z)


def test_a_spin_that_vanishes_by_symmetry_does_so_beside_a_close_level():
    for image in images(XXZ(17, 1, 0, (0.02, 0, -0.5), (0, 0, 0.503))):
        assert np.abs(ground_state(image).edge_magnetisation[:, 1]).max() < 1e-9
        assert_right(image, largest_edge_error=1e-8)


@pytest.mark.parametrize(
    "chain",
    [
        XXZ(9, -1, -0.5, (2 - 1e-6, -1.6e-6, 1.8e-6), (-2 + 2.3e-6, -1.6e-6, 9e-7)),  # two levels collide in the circle
        XXZ(9, 1, 0.5, (5e-11, 0, 1e-4), (0, 0, 0)),  # a field too weak to move the energy still tips the spins
    ],
)
def test_where_the_end_spins_miss_the_promise_their_error_says_so(chain):
    assert_right(chain, largest_edge_error=2)
    assert np.abs(ground_state(chain).edge_magnetisation - by_lapack(chain).ends).max() > 1e-9


def test_end_spins_that_rounding_has_spoilt_are_taken_from_a_wider_circle():
    """With a tiny field at right angles to the other, τ's equations are singular twice over."""
    chain = XXZ(9, 1, 0.38, (0.02, 0, -0.5), (0, 2e-11, 0.503))
    assert_right(chain, largest_edge_error=1e-6)
    np.testing.assert_allclose(ground_state(chain).edge_magnetisation, by_lapack(chain).ends, rtol=0, atol=1e-7)


def test_the_end_spins_cost_nothing_until_they_are_asked_for():
    with patch.object(finding, "ends_along_z", side_effect=AssertionError):
        assert ground_state(along_z(100, 0.5, 1, 2.5)).error < 1e-9


def test_a_ground_state_can_still_be_built_from_bare_end_spins():
    built = GroundState(XXZ(2, 1, 1), -3, 0, 0, None, lambda: np.zeros((2, 3)), None)
    assert built.edge_magnetisation.shape == (2, 3) and built.edge_error == 2
