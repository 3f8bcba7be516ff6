"""How the density relaxes from a given start, exactly or as a sum of the slowest Bethe modes.

P(t) = e^{Wt}·P(0) = Σ_k e^{E_k·t}·r_k·(l_k·P(0)),   with l_j·r_k = δ_jk
"""

import math
import numbers
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
import scipy.linalg
import scipy.sparse.linalg

from physics.bethe.solver import MAX_QUICK_SITES
from physics.models.checks import LARGEST, checked_sites, first_items, is_integer, require_size
from physics.models.configurations import index_of, occupations
from physics.models.constraints import Constraint
from physics.models.matrices import markov_matrix
from physics.models.process import Model, require_process
from physics.models.records import Record, Tabled
from physics.numerics.errors import UnsolvedError
from physics.numerics.precision import Array
from physics.numerics.threads import Progress, silent
from physics.results.comparison import DEGENERATE
from physics.results.spectrum import complete_spectrum
from physics.results.state import State

MAX_EVOLVED_SITES = 16
MAX_TIMES = 100_000
_DENSE_SITES = 10  # up to this length e^{Wt} can be squared as a dense matrix, and any time is quick
_LATE = 500  # time × the largest escape rate, from which squaring beats stepping
# The same, for one call of SciPy's. For a longer one it would estimate norms with NumPy's global random numbers.
_LONGEST_PIECE = 25
_MOST_WORK = 3e9  # the same × 2^L, for longer chains: some minutes
_MOST_CANCELLED = 1e7  # modes that are larger than this leave their sum, a density, with too few digits
_AT_REST = 1e-14  # a smaller energy is what rounding has left of 0


@dataclass(frozen=True, eq=False)
class Evolution(Tabled):
    """The density against time. `evolve` returns it.

    Attributes
    ----------
    times
        As they were given.
    density
        A row for each time, and a column for each site.
    energies
        The eigenvalues of the modes that were added up, or None if the density is exact.
    origin
        The model, and its start as a text of zeros and ones.

    Examples
    --------
    >>> from physics import Model, evolve
    >>> model = Model(L=1, p=1, q=0, alpha=0.3, beta=0.7, gamma=0, delta=0)
    >>> evolve(model, [0], [0, 1], modes=2).energies.real.round(12).tolist()[1]
    -1.0
    """

    times: Array = field(repr=False)
    density: Array = field(repr=False)
    energies: Array | None = None
    origin: tuple[Model, str] | None = field(default=None, repr=False)
    _TABLES = ("density",)

    def _rows(self, table: str) -> list[Record]:
        times = self.times.tolist()
        return [{"time": times[k], "site": x + 1, "density": value} for (k, x), value in np.ndenumerate(self.density)]


@dataclass(frozen=True, eq=False)
class Modes:
    """The slowest modes of a process. `spectrum` has all its energies, and the first of them are the modes'.

    Row k of `lefts` is l_k, and row k of `profiles` is Σ_C r_k(C)·n_x(C). They stop short at a Jordan block.
    """

    model: Model
    spectrum: Array
    lefts: Array
    profiles: Array

    def taken(self, count: int) -> int:
        """Return how many modes the `count` slowest are, with conjugates and degenerate ones kept together."""
        return _level_ends(self.spectrum, self.model.p, count)[-1]

    def evolution(self, start: int, times: Array, count: int) -> Evolution:
        """Return the sum of the slowest modes, from the configuration with the index `start`."""
        count = self.taken(count)
        if count > len(self.lefts):
            raise ValueError(
                f"W has a Jordan block at E = {np.real_if_close(self.spectrum[len(self.lefts)]):.6g}, so the sum of "
                f"{count} modes does not exist: terms like t·e^(Et) appear. Take modes ≤ {len(self.lefts)}, or none."
            )
        energies = self.spectrum[:count]
        amplitudes = self.lefts[:count, start, None] * self.profiles[:count]
        if np.abs(amplitudes).max() > _MOST_CANCELLED:
            raise UnsolvedError(
                "W is so near to a Jordan block that the modes cancel, and their sum has too few digits."
            )
        rates = np.where(np.abs(energies) < _AT_REST * self.model.p, 0, energies)
        return Evolution(times, (np.exp(np.outer(times, rates)) @ amplitudes).real, energies)


def _level_ends(energies: Array, unit: float, count: int) -> list[int]:
    """Return where each level ends, up to the first with which `count` states and their conjugates are complete."""
    folded = energies.real + 1j * np.abs(energies.imag)
    ends = [0]
    while ends[-1] < count:
        start, end, grown = ends[-1], 0, ends[-1] + 1
        while grown > end:  # other states with the same real part may lie between a state and its conjugate
            alike = np.abs(folded[:, None] - folded[start:grown]).min(axis=1) < DEGENERATE * unit
            end = grown
            grown = int(np.flatnonzero(alike)[-1]) + 1
        ends.append(end)
    return ends


def _vectors(level: Sequence[State], build: Callable[[State], Array]) -> Array:
    """Return a row for each state of a level. W is real, so a conjugate pair has conjugate vectors."""
    if len(level) == 2 and level[0].multiplicity == 1:
        first = build(level[0])
        return np.array([first, first.conj()])
    return np.array([build(state) for state in level])


def slowest_modes(model: Model, count: int, progress: Progress = silent) -> Modes:
    """Return at least so many modes, from the Ansatz vectors of the slowest states."""
    require_size(model, MAX_QUICK_SITES, "the modes")
    model = replace(model, s=0)
    spectrum = complete_spectrum(model, Constraint("--", model.L - 1))
    lefts = np.empty((0, 2**model.L))
    rights = np.empty((0, 2**model.L))
    for start, end in pairwise(_level_ends(spectrum.energies, model.p, count)):
        progress(start / count)
        states = spectrum.states[start:end]
        if any(state.defective for state in states):
            break
        left = _vectors(states, State.left_vector)
        right = _vectors(states, State.vector)
        lefts = np.vstack([lefts, np.linalg.solve(left @ right.T, left)])
        rights = np.vstack([rights, right])
    return Modes(model, spectrum.energies, lefts, rights @ occupations(model.L))


def _checked_times(times: Iterable[float]) -> Array:
    listed = first_items(times, MAX_TIMES + 1)
    if len(listed) > MAX_TIMES:
        raise ValueError(f"times must hold at most {MAX_TIMES:,} values.")
    if not listed or not all(isinstance(time, numbers.Real) and 0 <= time <= LARGEST for time in listed):  # type: ignore[operator]
        raise ValueError(f"times must be a list of finite numbers ≥ 0, at most {LARGEST:g}, got {times!r:.60}.")
    return np.array(listed, dtype=float)


def _exact_density(model: Model, start: int, times: Array) -> Array:
    matrix = markov_matrix(model)
    sites = occupations(model.L)
    escape = float(-matrix.diagonal().min().real) or 1.0
    if model.L > _DENSE_SITES and times.max() * escape * 2**model.L > _MOST_WORK:
        latest = _MOST_WORK / escape / 2**model.L
        raise ValueError(f"times must be at most {latest:.3g} for these rates at L = {model.L}, got {times.max():.3g}.")
    leaps: list[Array] = []  # e^{W·2^k/escape}
    probabilities = np.eye(1, 2**model.L, start)[0]
    now = 0.0
    density = np.empty((len(times), model.L))
    for row in np.argsort(times):
        wait = (times[row] - now) * escape
        if model.L <= _DENSE_SITES and (wait > _LATE or leaps):
            for k, bit in enumerate(reversed(f"{int(wait):b}")):
                if k == len(leaps):
                    leap = leaps[-1] @ leaps[-1] if leaps else scipy.linalg.expm(matrix.toarray() / escape)
                    leaps.append(leap / leap.sum(axis=0))  # or rounding would leak probability
                probabilities = leaps[k] @ probabilities if bit == "1" else probabilities
            wait %= 1
        pieces = math.ceil(wait / _LONGEST_PIECE)
        for _ in range(pieces):
            probabilities = scipy.sparse.linalg.expm_multiply(matrix * (wait / pieces / escape), probabilities)
        now = times[row]
        density[row] = probabilities @ sites
    return np.clip(density, 0, 1)


def evolve(model: Model, initial: Iterable[int], times: Iterable[float], modes: int | None = None) -> Evolution:
    """Return each site's mean occupation against time, exactly or as a sum of the slowest Bethe modes.

    Parameters
    ----------
    model
        A process with L ≤ 16, or L ≤ 14 with `modes`. Its s plays no part.
    initial
        The configuration at time 0, as L zeros and ones.
    times
        Up to 100,000 numbers ≥ 0, in any order. Above L = 10 the work grows with the latest.
    modes
        How many of the slowest states to add up. The steady state is the first. A conjugate pair or a degenerate level
        is never split, so there may be more. With None the density is exact.

    Returns
    -------
    Evolution
        The density by time and site.

    Raises
    ------
    ValueError
        If a time would take many minutes to reach, or if the modes hold a Jordan block. The message has the limit.
    UnsolvedError
        If the modes cancel so far that their sum has too few digits.

    Examples
    --------
    >>> from physics import Model, evolve
    >>> model = Model(L=1, p=1, q=0, alpha=0.3, beta=0.7, gamma=0, delta=0)
    >>> evolve(model, [0], [0, 1, 100]).density.round(4).tolist()
    [[0.0], [0.1896], [0.3]]
    """
    require_process(model, "evolve")
    require_size(model, MAX_EVOLVED_SITES, "the evolution")
    start = index_of(checked_sites(model.L, initial, "initial"))
    checked = _checked_times(times)
    origin = model, f"{start:0{model.L}b}"
    if modes is None:
        return Evolution(checked, _exact_density(replace(model, s=0), start, checked), origin=origin)
    if not is_integer(modes) or not 1 <= modes <= 2**model.L:
        raise ValueError(f"modes must be a whole number from 1 to 2^L = {2**model.L}, got {modes!r}.")
    return replace(slowest_modes(model, int(modes)).evolution(start, checked, int(modes)), origin=origin)
