"""A spin chain's lowest levels, and its states of free waves."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import cast

import numpy as np

from physics.ground.finding import Standard
from physics.ground.lowest import PROMISED, lowest_found
from physics.ground.waves import Walls, allowed_numbers, free_waves
from physics.models.branches import conserves_spin
from physics.models.chain import XXZ
from physics.models.checks import checked_progress, first_items, is_integer
from physics.models.rapidities import rapidities
from physics.models.records import Record, Tabled, complex_columns
from physics.numerics.errors import UnsolvedError
from physics.numerics.precision import Array
from physics.numerics.threads import Progress
from physics.results.ground import require_hermitian_chain
from physics.results.printing import Printed, Summary
from physics.results.spectrum import MAX_SOLVED_SITES, shortfall, solved
from physics.results.state import SpinState

MAX_LEVEL_SITES, MAX_LEVELS = 200, 30
_ANY_CHAIN = MAX_SOLVED_SITES["matrix-free"]
_QUICKER_WHOLE = 11  # up to this length, solving every state is as quick as following a few
_USUAL_COUNT = 10
_AT_INFINITY = 1e-13  # of |J|. A wave's Λ is no better known, and one that is 0 has an infinite rapidity.
_ROUNDING = 4e-15  # of an energy, for each site


@dataclass(frozen=True)
class EnergyLevel:
    """One eigenvalue of a spin chain. A degenerate one comes once for each of its states.

    Attributes
    ----------
    energy
        The eigenvalue.
    error
        An estimate of its error. It is at most 1e-9·|J|, unless a field is so large that doubles round by more.
    spin_z
        Sᶻ = Σ σᶻ/2 if both fields lie along z, and else None.

    Examples
    --------
    >>> from physics import XXZ, lowest_levels
    >>> [level.spin_z for level in lowest_levels(XXZ(L=20, J=1, anisotropy=0.5), count=3)]
    [0.0, 1.0, -1.0]
    """

    energy: float
    error: float
    spin_z: float | None


class LowestLevels(Printed, Tabled, list[EnergyLevel]):
    """A list of `EnergyLevel` in rising order. `lowest_levels` returns it.

    Parameters
    ----------
    model
        The chain. It is kept as `model`.
    levels
        The list's entries.

    Examples
    --------
    >>> from physics import XXZ, lowest_levels
    >>> lowest_levels(XXZ(L=2, J=1, anisotropy=1), count=2).to_dataframe()["energy"].round(12).tolist()
    [-3.0, 1.0]
    """

    _TABLES = ("levels",)

    def __init__(self, model: XXZ, levels: Iterable[EnergyLevel]) -> None:
        super().__init__(levels)
        self.model = model

    def _rows(self, table: str) -> list[Record]:
        return [
            {"level": number, "energy": level.energy, "energy_error": level.error, "spin_z": level.spin_z}
            for number, level in enumerate(self, 1)
        ]

    def _summary(self) -> Summary:
        title = f"The lowest {len(self)} levels at L = {self.model.L}"
        return title, self, lambda level: {"E": level.energy, "Sᶻ": level.spin_z}


@dataclass(frozen=True, eq=False)
class BetheState(Tabled):
    """A state of free waves. `bethe_state` returns it.

    Attributes
    ----------
    model
        The chain.
    quantum_numbers
        The j, in rising order.
    energy
        Its eigenvalue.
    error
        An estimate of the energy's error.
    spin_z
        Sᶻ, which is L/2 less the number of waves.
    rapidities
        λ as in a `SpinState`, in the order of the j.

    Examples
    --------
    >>> from physics import XXZ, bethe_state
    >>> bethe_state(XXZ(L=4, J=1, anisotropy=1), [1, 2]).rapidities.real.round(4).tolist()
    [0.231, 0.6683]
    """

    model: XXZ
    quantum_numbers: tuple[int, ...] = field(repr=False)
    energy: float
    error: float
    spin_z: float
    rapidities: Array = field(repr=False)
    _TABLES = ("roots",)

    def _rows(self, table: str) -> list[Record]:
        own = {"energy": self.energy, "energy_error": self.error, "spin_z": self.spin_z}
        roots: list[tuple[int | None, complex | None]]
        roots = [*zip(self.quantum_numbers, self.rapidities, strict=True)] or [(None, None)]
        return [own | {"quantum_number": j, **complex_columns("rapidity", value)} for j, value in roots]


def walls_of(chain: XXZ) -> Walls:
    """Return a chain with fields along z as one with J = 1. For J < 0 that changes the sign of Δ."""
    standard = Standard.of(chain)
    left, right = standard.fields[:, 2].tolist()
    return Walls(chain.L, standard.anisotropy, (left, right))


def has_long_levels(chain: XXZ) -> bool:
    """Return whether a Hermitian chain's lowest levels can be followed, whatever its length."""
    return conserves_spin(chain) and -1 < walls_of(chain).anisotropy <= 1


def _require_within_reach(chain: XXZ, count: int) -> None:
    most = 2**chain.L if chain.L <= _ANY_CHAIN else MAX_LEVELS
    if not is_integer(count) or not 1 <= count <= most:
        raise ValueError(f"count must be a whole number from 1 to {most:,} at L = {chain.L}, got {count!r:.60}.")
    longest = MAX_LEVEL_SITES if has_long_levels(chain) else _ANY_CHAIN
    if longest < chain.L:
        critical = "-1 < Δ ≤ 1" if chain.J > 0 else "-1 ≤ Δ < 1"
        advice = f"Fields along z and {critical} go up to L = {MAX_LEVEL_SITES}."
        if longest == MAX_LEVEL_SITES:
            advice = "ground_state, spin_gap and bethe_state go further."
        raise ValueError(f"L must be at most {longest} for these lowest levels, got {chain.L}. {advice}")


def _followed(chain: XXZ, count: int, progress: Progress) -> list[EnergyLevel]:
    return [
        EnergyLevel(chain.unit * level.energy, chain.unit * level.error, chain.L / 2 - down_spins)
        for level, down_spins in lowest_found(walls_of(chain), count, progress)
    ]


def _from_the_spectrum(chain: XXZ, count: int, progress: Progress) -> list[EnergyLevel]:
    spectrum = solved(chain, None, start=None, progress=progress)
    if not spectrum.complete:
        raise UnsolvedError(shortfall(spectrum))
    # A state's error may be that of its roots. Its energy is as good as promised, or as doubles can hold it.
    most = max(PROMISED * chain.unit, _ROUNDING * chain.L * float(np.abs(spectrum.energies).max()))
    states = (cast(SpinState, spectrum[place]) for place in range(count))
    return [EnergyLevel(each.energy.real, min(each.error, most), each.spin_z) for each in states]


def lowest_levels(chain: XXZ, count: int = _USUAL_COUNT, progress: Progress | None = None) -> LowestLevels:
    """Return a spin chain's lowest levels, from their Bethe roots.

    Any chain may have L ≤ 16. With fields along z and -1 < Δ ≤ 1 it may have L ≤ 200. For J < 0, that goes for -Δ.
    Such a chain's states are followed from those of free fermions, from the lowest up, and each is checked. The rule by
    which that search stops is not proved, so a level could be missing.

    Parameters
    ----------
    chain
        A spin chain with real fields.
    count
        How many: up to 30, or any number at L ≤ 16. For the usual 10, a chain of up to three spins gives all it has.
    progress
        Called with the fraction that is done. It may raise an exception to cancel.

    Returns
    -------
    LowestLevels
        In rising order, each with its `energy`, `error` and `spin_z`. The last may be one of several that tie.

    Raises
    ------
    ValueError
        If the chain is too long for its couplings, or a field is complex.
    UnsolvedError
        If a level could not be followed.

    Examples
    --------
    >>> from physics import XXZ, lowest_levels
    >>> round(lowest_levels(XXZ(L=100, J=1, anisotropy=1), count=8)[-1].energy, 8)
    -176.1240185
    """
    require_hermitian_chain(chain, "the lowest levels")
    progress = checked_progress(progress)
    count = min(count, 2**chain.L) if is_integer(count) and count == _USUAL_COUNT else count
    _require_within_reach(chain, count)
    if chain.L > _ANY_CHAIN:
        return LowestLevels(chain, _followed(chain, count, progress))
    if chain.L > _QUICKER_WHOLE and count <= MAX_LEVELS and has_long_levels(chain):
        with suppress(UnsolvedError):
            return LowestLevels(chain, _followed(chain, count, progress))
    return LowestLevels(chain, _from_the_spectrum(chain, count, progress))


def wave_rapidities(chain: XXZ, k: Array) -> Array:
    """Return the λ of some free waves. A k that is not a number is at infinity."""
    return rapidities(
        chain, np.nan_to_num(-4 * chain.unit * (np.cos(k) + walls_of(chain).anisotropy)) + 0j, _AT_INFINITY * chain.unit
    )


def state_of_waves(chain: XXZ, numbers: list[int], k: Array) -> BetheState:
    """Return the state with some rising quantum numbers, from their k."""
    walls = walls_of(chain)
    energy = chain.unit * walls.energy(np.cos(k)).real
    error = _ROUNDING * chain.L * chain.unit * (1 + abs(walls.anisotropy)) + _ROUNDING * abs(energy)
    return BetheState(chain, tuple(numbers), energy, error, chain.L / 2 - len(numbers), wave_rapidities(chain, k))


def _checked_numbers(walls: Walls, given: Iterable[int]) -> list[int]:
    numbers = first_items(given, walls.L + 1)
    is_a_list = isinstance(given, Iterable) and not isinstance(given, str | bytes)
    if not is_a_list or not all(map(is_integer, numbers)) or len(set(numbers)) < len(numbers):
        raise ValueError(f"quantum_numbers must be a list of different whole numbers, got {given!r:.60}.")
    allowed = allowed_numbers(walls, len(numbers))
    if len(numbers) > len(allowed):
        most = max(count for count in range(walls.L + 1) if count <= len(allowed_numbers(walls, count)))
        raise ValueError(f"quantum_numbers may hold at most {most} for this chain, got {len(numbers)}.")
    if outside := [j for j in numbers if j not in allowed]:
        span = f"from {allowed[0]} to {allowed[-1]}"
        raise ValueError(f"quantum_numbers must be {span} for {len(numbers)} waves in this chain, got {outside[0]}.")
    return sorted(map(int, numbers))


def bethe_state(chain: XXZ, quantum_numbers: Iterable[int]) -> BetheState:
    """Return the state whose down spins are free waves with these quantum numbers.

    They are those of docs/model.md, for J > 0. For J < 0 they are those of the equivalent chain with -J and -Δ. So a
    ground state that has only free waves always has j = 1, 2, 3 …

    Parameters
    ----------
    chain
        A spin chain with real fields along z, L ≤ 2,000 and Δ > -1. For J < 0, that goes for -Δ.
    quantum_numbers
        Different whole numbers, one for each down spin. Their range depends on their count. The error names it.

    Returns
    -------
    BetheState
        Its energy, its rapidities and its Sᶻ.

    Raises
    ------
    ValueError
        If a number is out of range, or the chain is not of this kind.
    UnsolvedError
        If the roots were not found.

    Examples
    --------
    >>> from physics import XXZ, bethe_state
    >>> two_spinons = [j for j in range(1, 52) if j not in (10, 30)]
    >>> round(bethe_state(XXZ(L=100, J=1, anisotropy=1), two_spinons).energy, 9)
    -166.748639416
    """
    require_hermitian_chain(chain, "a state of free waves")
    if not conserves_spin(chain):
        raise ValueError(
            "A state of free waves needs both fields along z. For tilted fields, call solve or ground_state."
        )
    walls = walls_of(chain)
    if walls.anisotropy <= -1:
        span = "above -1" if chain.J > 0 else "below 1"
        raise ValueError(f"anisotropy must be {span} for a state of free waves, got {chain.anisotropy}.")
    numbers = _checked_numbers(walls, quantum_numbers)
    if (k := free_waves(walls, np.array(numbers, dtype=int))) is None:
        raise UnsolvedError("The roots with these quantum numbers did not settle. Slightly different couplings may do.")
    return state_of_waves(chain, numbers, k)
