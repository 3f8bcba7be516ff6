"""The Bethe equations as the page prints them for spins, and the wave of a chain that conserves its excitations."""

from itertools import combinations, permutations, product

import numpy as np
import pytest

from physics import XXZ, Constraint, Model, snap, solve
from physics.bethe.constants import sector_walls, walls_along_z


def misfit(roots, L, anisotropy, walls):
    """Return how far the equations are from holding, with the denominators cleared since strings lie at their zeros."""
    worst = 0
    for j, z in enumerate(roots):
        others = np.append(np.delete(roots, j), 1 / np.delete(roots, j))
        sides = [
            [z ** (2 * L), *(z - np.array(walls)), *(1 - 2 * anisotropy * others + z * others)],
            [*(1 - z * np.array(walls)), *(1 - 2 * anisotropy * z + z * others)],
        ]
        scale = max(np.prod(np.maximum(np.abs(side), 1)) for side in sides)
        worst = max(worst, abs(np.prod(sides[0]) - np.prod(sides[1])) / scale)
    return worst


@pytest.mark.parametrize(("J", "anisotropy"), [(1, 0.5), (-1, 1.7), (1, 1), (1, 0), (0.3, -2), (1, -1), (-1, 1e-6)])
def test_the_roots_satisfy_the_printed_equations(J, anisotropy):
    constraint = Constraint("--", 1)
    chain = snap(XXZ(4, J, anisotropy, (0.7, 0, 0.4), (-0.3, 0.5, 0.9)), constraint)
    walls = {sector.name: points for sector, points in sector_walls(chain, constraint)}
    spectrum = solve(chain, constraint)
    assert max(misfit(state.roots, 4, anisotropy, walls[state.sector]) for state in spectrum) < 1e-10
    assert max(misfit(1.01 * state.roots, 4, anisotropy, walls[state.sector]) for state in spectrum) > 1e-2

    chain = XXZ(4, J, anisotropy, (0, 0, 0.7), (0, 0, -0.25))
    down, up = walls_along_z(chain)
    for state in solve(chain):
        assert misfit(state.roots, 4, anisotropy, down if state.spin_z >= 0 else up) < 1e-10


def bethes_wave(roots, sites, anisotropy, wall):
    """Return the sum over all orders and directions of the waves, with the first site next to the wall b."""
    total = 0
    for order, signs in product(permutations(roots), product((1, -1), repeat=len(roots))):
        z = np.array(order) ** np.array(signs)
        term = np.prod(signs) * np.prod(z ** np.array(sites) * (1 - wall / z))
        for earlier, later in combinations(z, 2):
            for way in (earlier, 1 / earlier):
                term *= 1 - 2 * anisotropy * way + way * later
            term /= later * (earlier + 1 / earlier - later - 1 / later)
        total += term
    return total


@pytest.mark.parametrize("constraint", [None, Constraint("--", 2)])
def test_a_conserved_states_wave_is_bethes_sum_of_plane_waves(constraint):
    chain = XXZ(5, 1, 0.6, (0, 0, 0.7), (0, 0, -0.25))
    down, up = walls_along_z(chain)
    for state in solve(chain, constraint):
        (psi,), (share,) = state.anatomy().weights, state.anatomy().shares
        roots = state.roots[np.abs(state.root_energies) > 1e-12]
        wall = (down if len(roots) == state.particles else up)[0]
        wave = np.array([bethes_wave(roots, sites, 0.6, wall) for sites in psi])
        values = np.array(list(psi.values()))
        assert share == 1 and np.abs(values).max() == pytest.approx(1)
        assert abs(np.vdot(wave, values)) == pytest.approx(np.linalg.norm(wave) * np.linalg.norm(values), rel=1e-10)


@pytest.mark.parametrize("q", [0, 0.4, 1])
def test_a_closed_chains_wave_holds_its_whole_vector(q):
    for state in solve(Model(4, 1, q, 0, 0, 0, 0)):
        (psi,), vector = state.anatomy().weights, state.vector()
        assert np.linalg.norm(list(psi.values())) * np.abs(vector).max() == pytest.approx(1)
