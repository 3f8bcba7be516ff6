"""What the cards say, as HTML: of a result, or of why there is none, with a button that leads to one."""

import numpy as np

from dashboard.common.text import counted, energy, half_integer, number
from dashboard.page.markup import click_hint, move_button
from dashboard.settings.values import LIMITS, Settings
from physics import XXZ, GroundState, LowestLevels
from physics.ground.finding import MAX_TILTED_SITES
from physics.models.branches import conserves_spin
from physics.numerics.precision import Array
from physics.results.ground import roots_or_zeros
from physics.results.levels import MAX_LEVEL_SITES, has_long_levels
from physics.results.scaling import Scaling
from physics.results.spinons import Spinons, chain_of_waves, has_spinons, speed_of

_NEAR_ONE = 0.15  # a central charge that is further off is swamped by corrections
_USUAL_ANISOTROPY = 0.5


def way_back(chain: XXZ, longest: int) -> str:
    """Return why a chain is out of reach, with a button that leads back, as HTML."""
    if longest >= LIMITS["ground_sites"][0]:
        shorter = move_button(f"Take {longest} spins", ground_sites=longest)
        return f"<span>With tilted fields, this Δ is within reach up to {longest} spins.</span> {shorter}"
    anisotropy = chain.J * _USUAL_ANISOTROPY
    sites = chain.L if conserves_spin(chain) else min(chain.L, MAX_TILTED_SITES)
    remedy = move_button(f"Set Δ = {number(anisotropy)}", anisotropy=anisotropy, ground_sites=sites)
    if conserves_spin(chain):
        return f"<span>Here the fields hold a domain wall in a ferromagnet, which is out of reach.</span> {remedy}"
    span = "0 to 1" if chain.J > 0 else "−1 to 0"
    return f"<span>With tilted fields, Δ from {span} is within reach, and a little beyond.</span> {remedy}"


def _along_z(settings: Settings) -> str:
    """Return a button that turns each field to the nearer end of the z axis."""
    tilts = {name: 0 if getattr(settings, name) <= 90 else 180 for name in ("left_theta", "right_theta")}
    return move_button("Turn them", **tilts)


def obstacle(chain: XXZ, settings: Settings) -> str:
    """Return why the gap's card cannot show what its menu asks for, if it cannot."""
    if not conserves_spin(chain):
        return f"This needs both fields along z. {_along_z(settings)}"
    if settings.ground_view == "gap":
        return ""
    are_spinons = settings.ground_view == "spinons"
    if not (has_spinons if are_spinons else has_long_levels)(chain):
        spans = ("from 0 to 1", "from −1 to 0") if are_spinons else ("above −1, up to 1", "from −1 to below 1")
        anisotropy = chain.J * _USUAL_ANISOTROPY
        remedy = move_button(f"Set Δ = {number(anisotropy)}", anisotropy=anisotropy)
        return f"This needs Δ {spans[chain.J < 0]}. {remedy}"
    if chain.L > MAX_LEVEL_SITES:
        shorter = move_button(f"Take {MAX_LEVEL_SITES}", ground_sites=MAX_LEVEL_SITES)
        return f"This reaches {MAX_LEVEL_SITES} spins. {shorter}"
    if are_spinons and chain_of_waves(chain) is None:
        free = move_button("Free the ends", left_strength=0, right_strength=0)
        return f"These fields bind a root to a wall, and this needs free waves. {free}"
    return ""


def _facts(chain: XXZ, value: float, spin_z: float | None) -> str:
    facts = f"{chain.L:,} spins: <b>E = {energy(value, 10)}</b>"
    return facts if spin_z is None else f"{facts}, S<sup>z</sup> = {half_integer(spin_z)}"


def _at_infinity(rapidities: Array) -> str:
    far = np.count_nonzero(~np.isfinite(rapidities))
    verb = "is" if far == 1 else "are"
    return f" Of those, {far} {verb} at ∞." if far else ""


def ground_note(ground: GroundState) -> str:
    kind, rapidities = roots_or_zeros(ground)
    count = len(rapidities)
    if not count:
        about = "All spins point one way, so there is no root."
    elif kind == "root":
        about = f"It has {counted(count, 'root')}, each drawn at ±λ."
    else:
        about = f"In tilted fields, the {count} zeros of the transfer eigenvalue τ stand in for the roots."
    return f"{_facts(ground.model, ground.energy, ground.spin_z)}. {about}{_at_infinity(rapidities)}"


def gap_note(scaling: Scaling) -> str:
    if not scaling.closes:
        return "To the next S<sup>z</sup>. At this Δ the endless chain has a gap."
    if scaling.central_charge is None:
        return "To the next S<sup>z</sup>. Longer chains give the central charge."
    charge = f"{scaling.central_charge:.2f}".replace("-", "−")
    remark = ", and 1 only on far longer chains" if abs(scaling.central_charge - 1) > _NEAR_ONE else ""
    return f"To the next S<sup>z</sup>. E’s 1/L term gives <b>c ≈ {charge}</b>{remark}."


def levels_note(levels: LowestLevels) -> str:
    speed = number(speed_of(levels.model))
    return f"The lowest {len(levels)} that were found. Sound has the speed <b>v = {speed}</b>."


def spinons_note(spinons: Spinons) -> str:
    unsolved = f" {counted(spinons.unsolved, 'pair')} unsolved." if spinons.unsolved else ""
    return f"{unsolved} {click_hint('Click one.')}"


def pair_note(spinons: Spinons, selected: int) -> str:
    state, (first, second), _, places = spinons.pairs[selected]
    facts = _facts(spinons.model, state.energy, -state.spin_z if spinons.is_flipped else state.spin_z)
    roots = counted(len(state.rapidities), "root") + " of up spins" * spinons.is_flipped
    beyond = "" if np.isfinite(places).all() else " The second lies past the line’s end."
    holes = f"Holes at <b>j = {first} and {second}</b>.{beyond}"
    return f"{facts}. It has {roots}, at ±λ.{_at_infinity(state.rapidities)} {holes}"
