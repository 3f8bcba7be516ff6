"""A label belongs to the state that the straight line of the parameters leads to, whatever the grid."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from physics import XXZ, Constraint, snap, solve, sweep
from physics.bethe import carrying
from physics.numerics.newton import Solutions
from physics.numerics.tracker import Tracker
from tests.physics.labelling import check_line, energies, random_line, swept
from tests.physics.oracles import model_with

TILTED = XXZ(3, 0.25, 1, (0.2, 0, 0.13), (0.1, 0.15, 0.31))


def by_label(spectrum):
    return np.array([state.energy for state in sorted(spectrum, key=lambda state: state.label)])


@pytest.mark.parametrize(
    ("chain", "name", "ends", "before", "after"),
    [
        (XXZ(2, 1, 0), "anisotropy", (-0.01, 0.01), -1.99, -2.01),
        (XXZ(4, 1, 0.6, right=(0, 0, 0.9)), "left_z", (0.78, 0.79), 0.7527, 0.757167),
        (TILTED, "anisotropy", (1, 1.15), -0.189248, -0.171442),
    ],
)
def test_labels_that_a_detour_would_exchange(chain, name, ends, before, after):
    first = solve(chain.with_changes({name: ends[0]}))
    last = solve(chain.with_changes({name: ends[1]}), start=first)
    label = np.abs(by_label(first) - before).argmin()
    assert by_label(last)[label] == pytest.approx(after, abs=1e-6)
    assert energies(swept(chain, None, name, ends)[1])[label] == pytest.approx(after, abs=1e-6)


@pytest.mark.parametrize("across", [1e-1, 1e-2, 1e-4])
def test_one_long_step_does_not_leap_a_narrow_avoided_crossing(across):
    """One spin's levels are ±|h|, and never meet."""
    first = solve(XXZ(1, 1, 0.5, (across, 0, -1)))
    last = solve(XXZ(1, 1, 0.5, (across, 0, 2)), start=first)
    assert by_label(last) == pytest.approx(np.hypot(across, 2) * np.array([-1, 1]))


@pytest.mark.slow
@pytest.mark.xdist_group("labels")
def test_random_lines_of_both_systems_on_and_off_the_surfaces():
    judged = [check_line(*random_line(seed), points=13) for seed in (*range(36), 95)]
    assert sum(judged) > 2 * len(judged)


@pytest.mark.parametrize(
    ("model", "constraint", "name", "ends"),
    [
        (TILTED, None, "J", (-0.5, 0.7)),
        (XXZ(3, 1, 0.5, (0, 0, 0.8), (0, 0, 0.3)), None, "left_theta", (0, 180)),
        (XXZ(4, 1, 0), None, "anisotropy", (-1.3, 1.5)),
        (model_with(3, alpha=0, beta=0, gamma=0, delta=0), None, "q", (0, 1.9)),
        (model_with(3, beta=0, gamma=0, delta=0), None, "alpha", (0, 1.1)),
        (model_with(3), None, "s", (-30, 25)),
    ],
)
def test_lines_that_leave_or_pass_a_special_model(model, constraint, name, ends):
    assert check_line(model, constraint, name, np.array(ends), points=8) >= 2


def test_a_maps_labels_do_not_depend_on_its_batches():
    vary = {"alpha": np.linspace(0.1, 2, 20), "q": [0.2, 0.9]}
    rows = sweep(model_with(3, s=-1), vary, quantities=["spectrum"], executor=ThreadPoolExecutor(1))
    corner = solve(rows[-1].model, start=solve(rows[20].model, start=solve(rows[0].model)))
    np.testing.assert_allclose(energies(rows[-1]), by_label(corner), atol=1e-9)


def test_states_whose_paths_are_lost_keep_their_order(monkeypatch):
    def lossy(*arguments):
        found = carrying.carried(*arguments)
        return Solutions(found.x, found.limbs, np.where(np.arange(8) % 3, np.inf, found.errors), found.units)

    first, nearby = solve(TILTED), TILTED.with_changes({"anisotropy": 1.01})
    expected = by_label(solve(nearby, start=first))
    monkeypatch.setattr("physics.bethe.solver._go_on", lambda *_: None)
    monkeypatch.setattr("physics.bethe.solver.carried", lossy)
    np.testing.assert_allclose(by_label(solve(nearby, start=first)), expected, atol=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_the_rows_say_where_a_fine_scan_finds_the_field_to_jump(seed):
    random = np.random.default_rng(seed)
    chain = XXZ(int(random.integers(2, 7)), 1, random.uniform(-1, 1), *random.uniform(-1, 1, (2, 3)))
    surface = Constraint("--", int(random.integers(chain.L)))
    name, ends = [("anisotropy", (-0.95, 0.9)), ("left_phi", (-180, 180))][seed % 2]
    rows = sweep(chain, {name: np.linspace(*ends, 13)}, surface, quantities=["leading"], executor=ThreadPoolExecutor(1))
    fields = [snap(chain.with_changes({name: value}), surface).right for value in np.linspace(*ends, 12 * 250 + 1)]
    moves = np.linalg.norm(np.diff(fields, axis=0), axis=1)
    sudden = 1 + np.flatnonzero(moves[1:-1] > 3 * np.maximum(moves[:-2], moves[2:]))
    assert [row.index for row in rows if row.jump] == sorted(set(sudden // 250 + 1)) != []
    assert rows.to_dataframe()["jump"].tolist() == [row.jump for row in rows]


@pytest.mark.parametrize(
    ("chain", "ends", "points"),
    [
        (XXZ(3, 1, 0, (0, 0, 0.1), (0.05, 0, 0.4)), (-2, 2), 2),
        (XXZ(3, 1, 0, (0, 0, 0.1), (0.01, 0, 0.1)), (-1.5, 0.5), 3),
        (XXZ(3, 1, 0, (0, 0, 0.1), (0.01, 0, 0.1)), (1.7, -1.3), 5),
        (XXZ(4, 1, 0, (0, 0, 0.5), (0.02, 0.02, -0.5)), (-1.5, 0.5), 5),
        (XXZ(3, 1, 0, (0.02, 0, 0.1), (0.02, 0, 0.13)), (1.7, -1.3), 3),
    ],
)
def test_a_stride_leaps_no_pair_of_avoided_crossings(chain, ends, points):
    """Weak fields split the ferromagnet's multiplet, so beside Δ = -1 several crossings lie close together."""
    fine = swept(chain, None, "anisotropy", np.linspace(*ends, 81))
    coarse = swept(chain, None, "anisotropy", [*np.linspace(*ends, points), ends[0]])
    np.testing.assert_allclose(energies(coarse[-2]), energies(fine[-1]), atol=1e-9)
    np.testing.assert_allclose(energies(coarse[-1]), energies(fine[0]), atol=1e-9)


@pytest.mark.parametrize("ends", [(0.34, -0.53), (-0.53, 0.34), (0.1, -0.53), (0.08111, 0.0811)])
def test_a_jump_is_found_in_a_long_step_whose_field_moves_more_elsewhere(ends):
    chain = XXZ(4, 1, 0.5, (-0.57, -0.45, -0.22), (-2.02, -0.23, -0.87))
    assert swept(chain, Constraint("--", 0), "anisotropy", ends)[1].jump


@pytest.mark.parametrize(
    ("first", "last"),
    [
        (XXZ(4, 1, -2, (0.7, 0, 0.4), (-0.1, 0.2, 1.1)), XXZ(4, -0.7, -2, (0.7, 0, 0.4), (-0.1, 0.2, 1.1))),
        (XXZ(4, 0.25, -0.3, (0, 0, 0.8), (0, 0, -0.9)), XXZ(4, -0.25, -0.3, (0, 0, 0.8), (0, 0, -0.9))),
        (XXZ(4, 1, 0.45, (-0.04, 0.84, 0.42), (0.39, 0.57, 0.11)), XXZ(4, 0.25, 1)),
    ],
)
def test_a_route_through_a_singular_point_is_not_ground_on_with_ever_more_digits(first, last, monkeypatch):
    surface = Constraint("--", 0)
    start = solve(snap(first, surface), surface)
    limbs = []
    run = Tracker._run
    monkeypatch.setattr(
        Tracker, "_run", lambda self, paths, *rest: limbs.append(paths.limbs[0]) or run(self, paths, *rest)
    )
    spectrum = solve(snap(last, surface), surface, start=start)
    assert max(limbs) <= 6
    assert sorted(state.label for state in spectrum) == list(range(16))
    np.testing.assert_allclose(spectrum.energies, np.linalg.eigvalsh(spectrum.model.hamiltonian().toarray()), atol=1e-9)


def test_a_snapped_chain_jumps_where_its_coupling_changes_sign():
    rows = swept(TILTED, Constraint("--", 1), "J", [0.31, 0.3, -0.2])
    assert [row.jump for row in rows[1:]] == [False, True]


def test_no_path_is_lost_where_a_curved_routes_chords_meet():
    """The snapped field moves as a square root towards Δ = 1, where many levels draw close."""
    chain, surface = XXZ(6, 1, 0.5, (0.4, 0.1, 0.7), (0.2, 0.5, -0.3)), Constraint("--", 2)
    first, last = (snap(chain.with_changes({"anisotropy": value}), surface) for value in (0.5, 1))
    outcome = solve(last, surface, start=solve(first, surface))._outcome
    assert outcome.arrivals is outcome.at_boundary
    coarse, fine = (swept(first, surface, "anisotropy", np.linspace(0.5, 1, points)) for points in (2, 16))
    assert [level.sector for level in coarse[1].levels] == [level.sector for level in coarse[0].levels]
    np.testing.assert_allclose(energies(coarse[-1]), energies(fine[-1]), atol=1e-9)
