"""Questions about a spin chain's ground state, by `solve` and by the methods for long chains."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np
import scipy.linalg

from physics import UnsolvedError, ground_state
from physics.results import ground
from tests.catalogue.points import precision
from tests.catalogue.process import assert_near, configurations
from tests.catalogue.questions import Question
from tests.catalogue.solving import expected_spins
from tests.catalogue.truth import PROMISE, ROUNDING, is_hermitian, sparse_matrix

OUT_OF_REACH = ("L must be at most",)
LARGEST_ERROR = 1e-6
WELL_APART = 1e-4  # a gap above which the ends' magnetisation is judged
DENSE_SITES = 11


def judge_by_lapack(position, found, spin_z=None):
    with precision():
        matrix = sparse_matrix(position).toarray()
    spins = position.L / 2 - np.sum(configurations(position.L), axis=1)
    kept = np.flatnonzero((spins == spin_z) | (spin_z is None))
    levels, vectors = scipy.linalg.eigh(matrix[np.ix_(kept, kept)], subset_by_index=[0, min(len(kept) - 1, 1)])
    size = max(np.abs(levels).max(), np.abs(matrix).max())
    gap = np.diff(levels).min(initial=np.inf)
    miss = abs(found.energy - levels[0]) - ROUNDING * position.L * size
    assert miss <= found.error <= LARGEST_ERROR, f"it is off by {miss:.2g}, and its error is {found.error:.2g}"
    assert miss <= PROMISE or gap < LARGEST_ERROR, f"it is off by {miss:.2g}"
    if gap > WELL_APART:
        vector = np.zeros(2**position.L, dtype=complex)
        vector[kept] = vectors[:, 0]
        ends = np.array(expected_spins(vector, position.L))[[0, -1]]
        assert_near(found.edge_magnetisation, ends, within=1e-7 + ROUNDING * size / gap)
        assert found.spin_z is None or abs(found.spin_z - np.abs(vector) ** 2 @ spins) < 1e-6
    return "LAPACK"


def some_spin(chain, random):
    """Return None, or half of the time an Sᶻ if the chain has one."""
    if any((*chain.left[:2], *chain.right[:2])) or random.random() < 0.5:
        return None
    return chain.L / 2 - random.integers(chain.L + 1)


def ask_ground_state(position, random):
    if not is_hermitian(position):
        return None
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
    if not is_hermitian(position):
        return None
    chain = position.model
    spin_z = some_spin(chain, random) if chain.L <= DENSE_SITES else None
    try:
        with patch.dict(ground.MAX_SITES, {"matrix-free": 0}):  # so that a short chain has no other way either
            found = ground_state(chain, spin_z)
            if chain.L <= DENSE_SITES:
                return judge_by_lapack(position, found, spin_z)
            mirrored = ground_state(replace(chain, left=chain.right, right=chain.left))
    except UnsolvedError:
        if spin_z is None and must_be_found(position):
            raise
        return "not found, and said so"
    assert_near(found.energy, mirrored.energy, within=found.error + mirrored.error)
    return "the mirror image"


QUESTIONS = [
    Question(
        "ground_state",
        ask_ground_state,
        covers=("ground_state",),
        lengths=(1, 2, 3, 4),
        quick_lengths=(1, 2, 3),
        spins=True,
    ),
    Question(
        "long_ground_state",
        ask_long_ground_state,
        covers=("ground_state",),
        lengths=(9, 10, 100, 101),
        quick_lengths=(9, 10, 30),
        refusals=OUT_OF_REACH,
        spins=True,
    ),
]
