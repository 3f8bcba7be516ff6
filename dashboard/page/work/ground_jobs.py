"""The work on a long spin chain, done in worker processes."""

from contextlib import suppress
from dataclasses import dataclass, replace

from physics import XXZ, GroundState, UnsolvedError, ground_state
from physics.ground.endless import central_charge, energy_per_site
from physics.ground.finding import Standard
from physics.numerics.precision import Array
from physics.numerics.processes import report, share

_SHORT = (4, 6, 10)  # the next are above 16, where no failure can lead to solving every state
_SHORTEST_LONG = 18
_TIE = 1e-9  # a smaller gap is a degeneracy


@dataclass(frozen=True)
class GroundPicture:
    """A ground state as plain numbers. `kind` says whether the `rapidities` are of each "root" or each "zero"."""

    energy: float
    spin_z: float | None
    kind: str
    rapidities: Array


@dataclass(frozen=True)
class Ladder:
    """Ground energies and gaps by even L, as far as they have come. The gap `closes` in the critical range of Δ."""

    energies: dict[int, float]
    gaps: dict[int, float]
    endless: float
    closes: bool
    central_charge: float | None = None


def ground_picture(chain: XXZ) -> GroundPicture:
    ground = ground_state(chain)
    return GroundPicture(ground.energy, ground.spin_z, *ground._points())


def _lengths(longest: int) -> list[int]:
    """Return even lengths that double up to about the longest."""
    halved = [2 * (longest // 2**k) for k in range(longest.bit_length(), 0, -1)]
    return [*_SHORT, *(L for L in halved if L >= _SHORTEST_LONG)]


def _gap(chain: XXZ, ground: GroundState | GroundPicture) -> float:
    """Return the energy that leads to the next Sᶻ, above or below."""
    assert ground.spin_z is not None
    spins = [spin for spin in (ground.spin_z - 1, ground.spin_z + 1) if abs(spin) <= chain.L / 2]
    return min(ground_state(chain, spin).energy for spin in spins) - ground.energy


def ladder(chain: XXZ, own: GroundPicture | None) -> Ladder:
    """Return what ever longer chains give, and share it as it comes. A length that has no answer is left out.

    `own` is the chain's own ground state, or None if that was not found.
    """
    standard = Standard.of(chain)
    found = Ladder({}, {}, energy_per_site(standard.anisotropy), closes=-1 < standard.anisotropy <= 1)
    lengths = _lengths(chain.L)
    for L in lengths:
        with suppress(UnsolvedError, ValueError):
            shorter = replace(chain, L=L)
            ground = own if L == chain.L else ground_state(shorter)
            if ground is None:
                continue
            found.energies[L] = ground.energy
            if ground.spin_z is not None and standard.anisotropy > -1 and (gap := _gap(shorter, ground)) > _TIE:
                found.gaps[L] = gap
        report(L / lengths[-1])
        share(found)
    last = list(found.energies)[-3:]
    if found.gaps and found.closes and min(last) >= _SHORTEST_LONG:
        left, right = standard.fields[:, 2]
        energies = [found.energies[L] for L in last]
        return replace(found, central_charge=central_charge(standard.anisotropy, (left, right), last, energies))
    return found
