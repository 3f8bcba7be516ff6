"""What ever longer spin chains tell of the endless one: the spin gap and the central charge."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from physics.ground.endless import energy_per_site, fitted_central_charge
from physics.ground.finding import Standard
from physics.models.branches import conserves_spin
from physics.models.chain import XXZ
from physics.numerics.errors import UnsolvedError
from physics.results.ground import GroundState, ground_state, require_hermitian_chain
from physics.results.spectrum import MAX_SOLVED_SITES

_SHORT = (4, 6, 10)  # the next are above 16, where no failure can lead to solving every state
_SHORTEST_LONG = 18
_ANY_CHAIN = MAX_SOLVED_SITES["matrix-free"]
_FITTED = 3  # lengths, each half of the one before
_TIE = 1e-9  # of |J|: a smaller gap is a degeneracy


def _require_conserved_spin(chain: XXZ, purpose: str) -> None:
    require_hermitian_chain(chain, purpose)
    if not conserves_spin(chain):
        raise ValueError(f"Both fields must lie along z for {purpose}. With a field across z, Sᶻ is not conserved.")


def _gap_above(ground: GroundState) -> float:
    assert ground.spin_z is not None
    spins = [spin for spin in (ground.spin_z - 1, ground.spin_z + 1) if abs(spin) <= ground.model.L / 2]
    try:
        above = min(ground_state(ground.model, spin).energy for spin in spins)
    except UnsolvedError as error:
        raise UnsolvedError(
            "The spin gap was not found: a state with the next Sᶻ has roots that need not be real. "
            f"Any L ≤ {_ANY_CHAIN} will do, and so may weaker fields."
        ) from error
    return max(above - ground.energy, 0.0)


def spin_gap(chain: XXZ) -> float:
    """Return the energy that leads from the ground state to the lowest state with the next Sᶻ, above or below.

    Parameters
    ----------
    chain
        A spin chain with real fields along z. L may be up to 2,000 for Δ > -1, and else 16. For J < 0, that goes
        for -Δ.

    Returns
    -------
    float
        It is 0 where two Sᶻ tie, as in an odd chain with no fields. Its error is that of two ground energies.

    Raises
    ------
    ValueError
        If a field has a part across z, or the chain is too long for its couplings.
    UnsolvedError
        If one of the states was not found. Beyond L = 16 that is common in fields at Δ ≤ -1/2.

    Examples
    --------
    >>> from physics import XXZ, spin_gap
    >>> round(spin_gap(XXZ(L=2, J=0.25, anisotropy=1)), 12)
    1.0
    """
    _require_conserved_spin(chain, "the spin gap")
    if chain.L > _ANY_CHAIN and Standard.of(chain).anisotropy <= -1:
        symbol = "Δ" if chain.J > 0 else "-Δ"
        raise ValueError(f"L must be at most {_ANY_CHAIN} for the spin gap at {symbol} ≤ -1, got {chain.L}.")
    return _gap_above(ground_state(chain))


def _is_critical(chain: XXZ) -> bool:
    return -1 < Standard.of(chain).anisotropy <= 1


def _halved(L: int) -> list[int]:
    """Return the long ones of the lengths L, about L/2, L/4 …, all even or all odd, the shortest first."""
    lengths = [2 * (L // 2**k) + L % 2 for k in range(L.bit_length(), 0, -1)]
    return [length for length in lengths if length >= _SHORTEST_LONG]


def _central_charge(grounds: Sequence[GroundState]) -> float:
    chain = Standard.of(grounds[-1].model)
    left, right = chain.fields[:, 2]
    energies = [ground.energy / ground.model.unit for ground in grounds]
    return fitted_central_charge(chain.anisotropy, (left, right), [ground.model.L for ground in grounds], energies)


def central_charge(chain: XXZ) -> float:
    """Return an estimate of the central charge c, from the term in 1/L of the ground energy.

    It is a fit to three chains, of about L/4, L/2 and L sites, and tends to 1 as they grow. At L = 400 it is within
    about 0.01 of that for -0.9 ≤ Δ ≤ 0.5. Nearer to Δ = -1 it needs longer chains. Towards Δ = 1 the corrections
    become logarithms, and in a field the estimate may be off by more than 1 at any L in reach.

    Parameters
    ----------
    chain
        A spin chain with real fields along z, 72 ≤ L ≤ 2,000, and -1 < Δ ≤ 1. For J < 0, that goes for -Δ.

    Returns
    -------
    float
        c.

    Raises
    ------
    ValueError
        If a field has a part across z, the chain is too short, or it is not critical.
    UnsolvedError
        If one of the ground states was not found.

    Examples
    --------
    >>> from physics import XXZ, central_charge
    >>> round(central_charge(XXZ(L=400, J=1, anisotropy=0)), 2)
    1.0
    """
    _require_conserved_spin(chain, "the central charge")
    if not _is_critical(chain):
        critical = "above -1 and at most 1" if chain.J > 0 else "at least -1 and below 1"
        raise ValueError(f"anisotropy must be {critical} for a central charge, got {chain.anisotropy}.")
    lengths = _halved(chain.L)[-_FITTED:]
    if len(lengths) < _FITTED:
        raise ValueError(f"L must be at least {_SHORTEST_LONG * 2 ** (_FITTED - 1)} for the fit, got {chain.L}.")
    return _central_charge([ground_state(replace(chain, L=L)) for L in lengths])


@dataclass(frozen=True)
class Scaling:
    """Ground energies and spin gaps by even L, and the `endless` chain's energy per site.

    The gap `closes` in the critical range of Δ. `done` is the share of the longest L that has been reached.
    """

    energies: dict[int, float]
    gaps: dict[int, float]
    endless: float
    closes: bool
    central_charge: float | None
    done: float


def scaling(chain: XXZ, own: GroundState | None) -> Iterator[Scaling]:
    """Yield what ever longer chains have given so far. A length that has no answer is left out.

    `own` is the chain's own ground state, or None if that was not found.
    """
    anisotropy = Standard.of(chain).anisotropy
    endless = chain.unit * energy_per_site(anisotropy)
    lengths = [*_SHORT, *_halved(chain.L - chain.L % 2)]
    grounds: list[GroundState] = []
    gaps: dict[int, float] = {}
    for L in lengths:
        with suppress(UnsolvedError, ValueError):
            ground = own if chain.L == L else ground_state(replace(chain, L=L))
            if ground is not None:
                grounds.append(ground)
                if ground.spin_z is not None and anisotropy > -1 and (gap := _gap_above(ground)) > _TIE * chain.unit:
                    gaps[L] = gap
        fitted = [ground for ground in grounds if ground.model.L >= _SHORTEST_LONG][-_FITTED:]
        has_a_fit = lengths[-1] == L and len(fitted) == _FITTED and conserves_spin(chain) and _is_critical(chain)
        energies = {ground.model.L: ground.energy for ground in grounds}
        charge = _central_charge(fitted) if has_a_fit else None
        yield Scaling(energies, dict(gaps), endless, _is_critical(chain), charge, L / lengths[-1])
