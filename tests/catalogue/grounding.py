"""Questions about a spin chain's ground state, by `solve` and by the methods for long chains."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np
import scipy.linalg

from physics import UnsolvedError, central_charge, ground_state, spin_gap
from physics.ground.finding import Standard, reach
from physics.results import ground
from tests.catalogue.fermions import Truth, by_free_fermions
from tests.catalogue.points import Point, number, precision
from tests.catalogue.process import assert_near, configurations
from tests.catalogue.questions import NOT_FOUND, Question
from tests.catalogue.solving import expected_spins
from tests.catalogue.truth import PROMISE, ROUNDING, is_hermitian, sparse_matrix

OUT_OF_REACH = ("L must be at most",)
LARGEST_ERROR = 1e-6
ONE_LEVEL = 1e-6  # a gap above which the ends' magnetisation is judged by its own error
WELL_APART, LARGEST_EDGE_MISS = 1e-4, 1e-7  # above such a gap it may be no further off, whatever its error
DENSE_SITES = 11


def hard_point(name, J, anisotropy, left, right):
    return Point(f"Δ = {anisotropy}, J = {J}, {name}", lambda _: (J, J * number(anisotropy), *left, *right))


HARD_FIELDS = {
    "opposed fields of 50, slightly tilted": (("0.1", 0, -50), ("-0.06", "-0.08", 50)),
    "opposed fields of 300, slightly tilted": ((10, 0, -300), ("0.51", "0.86", 300)),
    "nearly opposed fields, one slightly tilted": (("0.02", 0, "-0.5"), (0, 0, "0.503")),
    "fields of 1 and 2.5 along z": ((0, 0, 1), (0, 0, "2.5")),  # at Δ = 1/2 a root passes the place it is bound to
    "equal fields of 10 along z": ((0, 0, -10), (0, 0, -10)),
}
HARD_POINTS = tuple(
    hard_point(name, J, anisotropy, *fields)
    for name, fields in HARD_FIELDS.items()
    for anisotropy in ("0", "0.38", "0.5", "-0.5")
    for J in (1, -1)
)


def judge(found, truth, size):
    """The `size` is that of H's entries and levels, by which the truth itself is rounded."""
    miss = abs(found.energy - truth.energy) - ROUNDING * found.model.L * size
    assert miss <= found.error <= LARGEST_ERROR, f"it is off by {miss:.2g}, and its error is {found.error:.2g}"
    assert miss <= PROMISE or truth.gap < LARGEST_ERROR, f"it is off by {miss:.2g}"
    if truth.gap > ONE_LEVEL:
        within = min(found.edge_error, LARGEST_EDGE_MISS) if truth.gap > WELL_APART else found.edge_error
        assert_near(found.edge_magnetisation, truth.ends, within=within + ROUNDING * size / truth.gap)


def judge_by_lapack(position, found, spin_z=None):
    with precision():
        matrix = sparse_matrix(position).toarray()
    spins = position.L / 2 - np.sum(configurations(position.L), axis=1)
    kept = np.flatnonzero((spins == spin_z) | (spin_z is None))
    levels, vectors = scipy.linalg.eigh(matrix[np.ix_(kept, kept)], subset_by_index=[0, min(len(kept) - 1, 1)])
    gap = np.diff(levels).min(initial=np.inf)
    vector = np.zeros(2**position.L, dtype=complex)
    vector[kept] = vectors[:, 0]
    ends = np.array(expected_spins(vector, position.L))[[0, -1]]
    judge(found, Truth(levels[0], gap, ends), size=max(np.abs(levels).max(), np.abs(matrix).max()))
    if gap > WELL_APART:
        assert found.spin_z is None or abs(found.spin_z - np.abs(vector) ** 2 @ spins) < 1e-6
    return "LAPACK"


def judge_by_free_fermions(found):
    chain = found.model
    judge(found, by_free_fermions(chain), size=np.abs([2 * chain.J, *chain.left, *chain.right]).max())
    return "free fermions"


def is_tilted(chain):
    return np.abs([*chain.left[:2], *chain.right[:2]]).max() > PROMISE


def is_tilted_and_critical(position):
    """The manual promises these up to L = 500, so a refusal is a fault."""
    return (
        is_hermitian(position) and is_tilted(position.model) and 0 <= position.model.J * position.model.anisotropy <= 1
    )


def is_tilted_xx(position):
    return is_tilted_and_critical(position) and position.model.anisotropy == 0


def is_another_long_chain(position):
    """Return whether the fields lie along z, or the library says that it reaches these tilted ones too."""
    if not is_hermitian(position) or is_tilted_and_critical(position):
        return False
    return not is_tilted(position.model) or reach(Standard.of(position.model)) >= position.L


def some_spin(chain, random):
    """Return None, or half of the time an Sᶻ if the chain has one."""
    if any((*chain.left[:2], *chain.right[:2])) or random.random() < 0.5:
        return None
    return chain.L / 2 - random.integers(chain.L + 1)


def ask_ground_state(position, random):
    spin_z = some_spin(position.model, random)
    return judge_by_lapack(position, ground_state(position.model, spin_z), spin_z)


def must_be_found(position):
    """A hair from a degeneracy, or in fields as weak as that, two levels may be too close to tell apart."""
    chain = position.model
    strongest = np.abs([*chain.left, *chain.right]).max()
    along_z = not any((*chain.left[:2], *chain.right[:2]))
    is_named = not position.name.startswith("1e-")
    return along_z or (is_named and 0 <= chain.J * chain.anisotropy <= 1 and strongest > 1e-3)


def ask_long_ground_state(position, random):
    chain = position.model
    spin_z = some_spin(chain, random) if chain.L <= DENSE_SITES else None
    try:
        with patch.dict(ground.MAX_SOLVED_SITES, {"matrix-free": 0}):  # so that a short chain has no other way either
            found = ground_state(chain, spin_z)
            if chain.L <= DENSE_SITES:
                return judge_by_lapack(position, found, spin_z)
            if chain.anisotropy == 0:
                return judge_by_free_fermions(found)
            mirrored = ground_state(replace(chain, left=chain.right, right=chain.left))
    except UnsolvedError:
        if spin_z is None and must_be_found(position):
            raise
        return NOT_FOUND
    assert_near(found.energy, mirrored.energy, within=found.error + mirrored.error)
    return "the mirror image"


def conserves_spin(position):
    return is_hermitian(position) and not any((*position.model.left[:2], *position.model.right[:2]))


def ask_spin_gap(position, _):
    with precision():
        matrix = sparse_matrix(position).toarray()
    downs = np.sum(configurations(position.L), axis=1)
    lowest = np.array([np.linalg.eigvalsh(matrix[downs == n][:, downs == n])[0] for n in range(position.L + 1)])
    within = 2 * PROMISE + ROUNDING * position.L * np.abs(matrix).max()
    ties = np.flatnonzero(lowest < lowest.min() + within)
    gaps = [min(lowest[m] for m in (n - 1, n + 1) if 0 <= m <= position.L) - lowest[n] for n in ties]
    assert np.abs(np.subtract(gaps, spin_gap(position.model))).min() < 2 * within
    return "LAPACK"


def is_well_inside_the_critical_range(position):
    return conserves_spin(position) and abs(position.model.anisotropy) < 0.51


def ask_central_charge(position, _):
    assert abs(central_charge(position.model) - 1) < 0.012
    return "one free boson"


def long_question(name, applies, lengths, quick_lengths, refusals=()):
    return Question(
        name,
        ask_long_ground_state,
        covers=("ground_state",),
        lengths=lengths,
        quick_lengths=quick_lengths,
        refusals=refusals,
        spins=True,
        applies=applies,
        own_points=HARD_POINTS,
    )


QUESTIONS = [
    Question(
        "ground_state",
        ask_ground_state,
        covers=("ground_state",),
        lengths=(1, 2, 3, 4),
        quick_lengths=(1, 2, 3),
        spins=True,
        applies=is_hermitian,
        own_points=HARD_POINTS,
    ),
    Question("spin_gap", ask_spin_gap, ("spin_gap",), (1, 2, 5, 8, 9), (2, 5, 8), spins=True, applies=conserves_spin),
    Question(
        "central_charge",
        ask_central_charge,
        covers=("central_charge",),
        lengths=(400, 401, 1000),
        quick_lengths=(400,),
        spins=True,
        applies=is_well_inside_the_critical_range,
    ),
    long_question("long_ground_state", is_another_long_chain, (9, 10, 100, 101), (9, 10, 30), OUT_OF_REACH),
    long_question("tilted_ground_state", is_tilted_and_critical, (9, 10, 100, 101), (9, 10, 30)),
    long_question("xx_ground_state", is_tilted_xx, (17, 40, 41, 151), (17, 40, 41)),
]
