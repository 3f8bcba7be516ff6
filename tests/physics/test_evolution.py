import numpy as np
import pytest
import scipy.linalg

from physics import XXZ, Model, evolve, gap, steady_state
from physics.models import exact
from tests.physics.oracles import kronecker_w, model_with

TIMES = [3, 0, 0.4, 25, 3]


def by_the_dense_exponential(model, initial, times):
    sites = np.array([[int(bit) for bit in format(index, f"0{model.L}b")] for index in range(2**model.L)])
    start = int("".join(map(str, initial)), 2)
    return np.array([scipy.linalg.expm(kronecker_w(model, 1) * time)[:, start] @ sites for time in times])


@pytest.mark.slow
@pytest.mark.parametrize(
    "model",
    [
        model_with(4, p=2, s=0.7),
        model_with(4, q=0),
        model_with(4, q=1.6),
        Model(4, 1, 1, *[0.5] * 4),
        Model(4, 1, 0.4, 0, 0, 0, 0),
    ],
    ids=["generic", "one way", "reversed", "degenerate", "closed"],
)
def test_all_modes_add_up_to_the_exact_curve(model):
    expected = by_the_dense_exponential(model, [1, 1, 0, 1], TIMES)
    np.testing.assert_allclose(evolve(model, (1, 1, 0, 1), TIMES).density, expected, rtol=0, atol=1e-12)
    np.testing.assert_allclose(evolve(model, "1101", TIMES, modes=16).density, expected, rtol=0, atol=1e-9)


def test_the_first_mode_is_the_steady_state_and_the_second_has_the_gap(monkeypatch):
    model, late = model_with(7), np.array([30, 40])
    steady, truth = steady_state(model).density, evolve(model, [0] * 7, late).density
    monkeypatch.setattr(exact, "eigenvalues", None)
    np.testing.assert_allclose(evolve(model, [0] * 7, [0, 5], modes=1).density, [steady] * 2, atol=1e-13)
    two = evolve(model, [0] * 7, late, modes=2)
    np.testing.assert_allclose(two.density - steady, truth - steady, rtol=1e-2)
    assert np.log((two.density[0, 3] - steady[3]) / (two.density[1, 3] - steady[3])) / 10 == pytest.approx(
        gap(model).rate
    )


def test_a_conjugate_pair_is_kept_together():
    model = model_with(4, q=0.1)
    energies = evolve(model, [0] * 4, [1], modes=16).energies
    first = np.flatnonzero(energies.imag)[0]
    cut = evolve(model, [0] * 4, [1], modes=first + 1)
    assert len(cut.energies) == first + 2 and cut.energies[-1] == pytest.approx(cut.energies[-2].conjugate())


def test_late_times_and_long_chains():
    model = model_with(6)
    np.testing.assert_allclose(
        evolve(model, [1] * 6, [1e12, 800]).density, [steady_state(model).density] * 2, atol=1e-12
    )
    slow = Model(3, 1, 0.5, 1e-4, 2e-4, 0, 0)
    times = [2000.3, 2001, 9000]
    np.testing.assert_allclose(
        evolve(slow, [0, 0, 0], times).density, by_the_dense_exponential(slow, [0] * 3, times), atol=1e-11
    )
    # One particle that only hops right has made a Poisson number of hops.
    alone = evolve(Model(16, 1, 0, 0, 0, 0, 0), np.eye(16)[0], [0.5]).density[0]
    np.testing.assert_allclose(alone[:4], np.exp(-0.5) * 0.5 ** np.arange(4) / [1, 1, 2, 6], atol=1e-14)


def test_at_a_jordan_block_only_the_modes_before_it_exist():
    model = Model(4, 1, 0, 1, 0, 0, 0)
    np.testing.assert_allclose(evolve(model, [0] * 4, [1], modes=1).density, 1)
    with pytest.raises(ValueError, match="Jordan block at E = -1"):
        evolve(model, [0] * 4, [1], modes=2)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        *[
            ({"initial": bad}, "^initial must be L = 3 zeros and ones")
            for bad in ([0, 1], [0, 2, 1], 5, [[0, 1]] * 3, "abc")
        ],
        *[({"times": bad}, "^times must be a list") for bad in ([], [-1], [np.nan], [1j], 2.0, "12", np.ones((2, 2)))],
        *[({"modes": bad}, "^modes must be a whole number from 1 to 2") for bad in (0, 9, 1.5, True)],
        ({"times": range(10**9)}, "^times must hold at most"),
        ({"model": model_with(17)}, "^L must be at most 16"),
        ({"model": model_with(15), "initial": [0] * 15, "modes": 2}, "^L must be at most 14"),
        ({"model": model_with(16), "initial": [0] * 16, "times": [1e9]}, "^times must be at most"),
        ({"model": XXZ(3, 1, 1)}, "^model must be a Model"),
    ],
)
def test_bad_input_names_its_argument(changes, message):
    with pytest.raises(ValueError, match=message):
        evolve(**{"model": model_with(3), "initial": [0, 1, 0], "times": [1], **changes})
