"""The ground state of a spin chain of any length."""

import numbers
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, cast

import numpy as np

from physics.ground.ends import EDGE_PROMISE, UNKNOWN, Ends
from physics.ground.finding import MAX_TILTED_SITES, FoundGround, Standard, common_axis, find, reach
from physics.models.branches import conserves_spin
from physics.models.chain import XXZ
from physics.models.checks import is_finite, unwrapped
from physics.models.process import Model
from physics.models.rapidities import rapidities
from physics.models.records import Record, Tabled, complex_columns, data_frame
from physics.models.system import require_system
from physics.numerics.errors import UnsolvedError
from physics.numerics.precision import Array
from physics.results.printing import Printed, Summary
from physics.results.spectrum import MAX_SOLVED_SITES, complete_spectrum
from physics.results.state import SpinState

if TYPE_CHECKING:
    import pandas

_QUICKER_WHOLE = 8  # up to this length, solving every state is quicker than following one in tilted fields
_PROMISED = 1e-9  # of |J|: how far a solved state's energy may be from the truth
_ZERO_AT_INFINITY = 1e-13  # of |J|. A zero with a smaller Λ is at λ = ∞.


@dataclass(frozen=True, eq=False, repr=False)
class GroundState(Printed, Tabled):
    """A spin chain's lowest state, or the lowest with some Sᶻ.

    Attributes
    ----------
    model
        The chain.
    energy
        Its eigenvalue.
    error
        A bound on the energy's error. It is as a rule below 1e-9·|J|. Where a second level might lie within 1e-7, it
        allows for that, and is at most 1e-6·|J|.
    spin_z
        Sᶻ = Σ σᶻ/2 if both fields lie along z, and else None. Of two that tie it is the larger.
    rapidities
        The Bethe roots λ, as in a `SpinState`. They are None for a long chain in tilted fields, which has `zeros`.

    Examples
    --------
    >>> from physics import XXZ, ground_state
    >>> ground = ground_state(XXZ(L=20, J=1, anisotropy=0.5, left=(0.7, 0, 0.4)))
    >>> len(ground.zeros), ground.edge_magnetisation.shape
    (22, (2, 3))
    """

    model: XXZ
    energy: float
    error: float
    spin_z: float | None
    rapidities: Array | None
    _edges: Callable[[], Ends | Array] = field(repr=False)
    _zero_energies: Callable[[], Array] | None = field(repr=False)
    _TABLES = ("energy", "roots")

    @cached_property
    def zeros(self) -> Array | None:
        """The L + 2 zeros of the transfer eigenvalue τ as rapidities, if these were followed. Otherwise None."""
        if self._zero_energies is None:
            return None
        energies = self.model.unit * np.sort_complex(self._zero_energies())
        return rapidities(self.model, energies, _ZERO_AT_INFINITY * self.model.unit)

    @cached_property
    def _ends(self) -> Ends:
        found = self._edges()
        return found if isinstance(found, Ends) else Ends(found, UNKNOWN)  # a caller's own may be a bare array

    @cached_property
    def edge_magnetisation(self) -> Array:
        """⟨σˣ⟩, ⟨σʸ⟩ and ⟨σᶻ⟩ at the first and the last site, in two rows. Each is right to within `edge_error`.

        Levels within 1e-6·|J| of each other count as one. The spins are then those of some state in it.
        """
        return np.asarray(self._ends.spins + 0.0)

    @property
    def edge_error(self) -> float:
        """A bound on the error of each number in `edge_magnetisation`. It is as a rule 1e-9, and never less.

        It may be larger where a second level is close, or in tilted fields that are very strong or very weak.
        """
        return min(max(self._ends.error, EDGE_PROMISE), UNKNOWN)

    def to_dataframe(self, table: str | None = "energy") -> "pandas.DataFrame":
        """Return a pandas table, as the command line writes it.

        Parameters
        ----------
        table
            "energy" is one row, with the magnetisation of the two ends. "roots" has a row for each root or zero.
        """
        return data_frame(self, table)

    def _rows(self, table: str) -> list[Record]:
        own = {"energy": self.energy, "energy_error": self.error, "spin_z": self.spin_z}
        if table == "energy":
            names = [f"{end}_sigma_{axis}" for end in ("first", "last") for axis in "xyz"]
            return [own | dict(zip(names, self.edge_magnetisation.ravel().tolist(), strict=True))]
        kind, values = roots_or_zeros(self)
        numbered: list[tuple[int | None, complex | None]] = list(enumerate(values, 1)) or [(None, None)]
        return [own | {"kind": kind, "root": root, **complex_columns("rapidity", value)} for root, value in numbered]

    def _summary(self) -> Summary:
        kind, values = roots_or_zeros(self)
        spin = "" if self.spin_z is None else f", Sᶻ = {self.spin_z:g}"
        title = f"L = {self.model.L}{spin}, E = {self.energy:.12g} ± {self.error:.0e}, with {len(values)} {kind}s"
        return title, values.tolist(), lambda value: {"λ": value}


def roots_or_zeros(ground: GroundState) -> tuple[str, Array]:
    """Return what the method has found, "root" or "zero", and their rapidities."""
    return ("zero", np.asarray(ground.zeros)) if ground.rapidities is None else ("root", ground.rapidities)


def require_hermitian_chain(chain: XXZ, purpose: str) -> None:
    """Refuse anything but a spin chain with real fields."""
    if not isinstance(chain, XXZ):
        advice = " A process has steady_state(model) and leading(model)." if isinstance(chain, Model) else ""
        raise ValueError(f"chain must be an XXZ for {purpose}, got {type(chain).__name__}.{advice}")
    require_system(chain)
    if not chain.has_real_levels:
        cause = f"{purpose.capitalize()} needs real fields."
        raise ValueError(f"{cause} With complex ones the levels are those of solve(chain).")


def _checked_spin(chain: XXZ, spin_z: object) -> float | None:
    if spin_z is None:
        return None
    if not conserves_spin(chain):
        raise ValueError("spin_z needs both fields along z. With a field across z, Sᶻ is not conserved.")
    value = unwrapped(spin_z)
    if (
        not isinstance(value, numbers.Real)
        or not (is_finite(value) and abs(float(value)) <= chain.L / 2)
        or (chain.L / 2 - float(value)) % 1
    ):
        kind = "a whole number plus 1/2" if chain.L % 2 else "a whole number"
        raise ValueError(f"spin_z must be {kind} from {-chain.L / 2:g} to {chain.L / 2:g}, got {spin_z!r:.60}.")
    return float(value)


def longest_chain(chain: XXZ, spin_z: float | None = None) -> int:
    """Return the largest L at which a chain like this one has a method for its ground state."""
    return max(reach(Standard.of(chain), spin_z), MAX_SOLVED_SITES["matrix-free"])


def _require_within_reach(chain: XXZ, spin_z: float | None) -> None:
    longest = longest_chain(chain, spin_z)
    if longest >= chain.L:
        return
    standard = Standard.of(chain)
    symbol = "Δ" if chain.J > 0 else "-Δ"
    if common_axis(standard) is not None:
        cause = f"At {symbol} ≤ -1 a longer chain is solved only where all its spins point one way."
    elif longest == MAX_TILTED_SITES:
        cause = "Fields along z go further."
    else:
        cause = f"In tilted fields, 0 ≤ {symbol} ≤ 1 goes to L = {MAX_TILTED_SITES}. Fields along z go further."
    raise ValueError(f"L must be at most {longest} for this ground state, got {chain.L}. {cause}")


def _of_found(chain: XXZ, found: FoundGround) -> GroundState:
    roots = None
    if found.roots is not None:
        roots = rapidities(chain, chain.unit * np.sort(found.roots)[::-1] + 0j, 0)
    return GroundState(
        chain,
        energy=chain.unit * found.energy,
        error=chain.unit * found.error,
        spin_z=found.spin if conserves_spin(chain) else None,
        rapidities=roots,
        _edges=found.edges,
        _zero_energies=found.zeros,
    )


def _edges_of(state: SpinState) -> Ends:
    return Ends(state.magnetisation()[[0, -1]], EDGE_PROMISE)


def _from_the_spectrum(chain: XXZ, spin_z: float | None) -> GroundState:
    states = cast(tuple[SpinState, ...], complete_spectrum(chain, None).states)
    state = next(state for state in states if spin_z in (None, state.spin_z))
    return GroundState(
        chain,
        energy=state.energy.real,
        error=min(state.error, _PROMISED * chain.unit),  # a state's own is also that of its roots
        spin_z=state.spin_z,
        rapidities=state.rapidities,
        _edges=partial(_edges_of, state),
        _zero_energies=None,
    )


def ground_state(chain: XXZ, spin_z: float | None = None) -> GroundState:
    """Return a spin chain's ground state, from its Bethe roots or the zeros of its transfer eigenvalue.

    With Δ for J > 0, and -Δ for J < 0, the largest L is:

    - 16 for any chain;
    - 2,000 for fields along z, if Δ > -1 or all spins point one way;
    - 500 for any fields if 0 ≤ Δ ≤ 1, and less a little beyond that range.

    In tilted fields the state is followed from fields along z, and then checked: by its spin current, by concavity and
    against two trial states. One that fails is sought another way. The check is no proof that it is the lowest.

    Parameters
    ----------
    chain
        A spin chain with real fields.
    spin_z
        For fields along z: the Sᶻ = Σ σᶻ/2 whose lowest state is wanted.

    Returns
    -------
    GroundState
        Its energy, its roots or zeros, and the magnetisation of its two ends.

    Raises
    ------
    ValueError
        If the chain is too long for its couplings, a field is complex, or there is no such Sᶻ.
    UnsolvedError
        If the state was not found. That may happen a hair from a degeneracy, or for a `spin_z` at Δ < 0.

    Examples
    --------
    >>> from physics import XXZ, ground_state
    >>> ground = ground_state(XXZ(L=100, J=0.25, anisotropy=1))
    >>> round(ground.energy, 9), ground.spin_z, len(ground.rapidities)
    (-44.127739893, 0.0, 50)
    """
    require_hermitian_chain(chain, "a ground state")
    spin_z = _checked_spin(chain, spin_z)
    _require_within_reach(chain, spin_z)
    is_short = chain.L == 1 or (chain.L <= _QUICKER_WHOLE and not conserves_spin(chain))
    if not is_short and (found := find(Standard.of(chain), spin_z)) is not None:
        return _of_found(chain, found)
    longest = MAX_SOLVED_SITES["matrix-free"]
    if longest >= chain.L:
        return _from_the_spectrum(chain, spin_z)
    if spin_z is None:
        cause = "The ground state could not be told from a level close to it. Slightly different fields may do"
    else:
        cause = (
            f"The roots with Sᶻ = {spin_z:g} were not found: they need not be real. An Sᶻ nearer the ground's may do"
        )
    raise UnsolvedError(f"{cause}, and any L ≤ {longest} will.")
