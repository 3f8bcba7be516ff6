"""How the page and the figures speak of particles, and how of spins."""

from dataclasses import dataclass

from physics import XXZ, Model


@dataclass(frozen=True)
class Wording:
    """The words and signs of one kind of system.

    Attributes
    ----------
    signs, sites
        How a site's 0 and 1 are drawn, and what they are called.
    planes, plane_setting
        The planes in which its roots can be drawn, the usual one last, and the setting that chooses among them.
    leading, energy
        The name of the first eigenvalue, and the label of an axis of energies if there is only one.
    profile
        The table of a state that shows it along the chain.
    has_families
        Whether the eight families are different surfaces.
    """

    signs: str
    sites: tuple[str, str]
    planes: tuple[str, ...]
    plane_setting: str
    leading: str
    energy: str | None
    profile: str
    has_families: bool


_WORDINGS = {
    Model.kind: Wording(
        signs="○●",
        sites=("hole", "particle"),
        planes=("energy", "z"),
        plane_setting="plane",
        leading="Leading eigenvalue E(s)",
        energy=None,
        profile="profile",
        has_families=True,
    ),
    XXZ.kind: Wording(
        signs="↑↓",
        sites=("up spin", "down spin"),
        planes=("z", "energy", "rapidity"),
        plane_setting="spin_plane",
        leading="Ground-state energy",
        energy="E",
        profile="magnetisation",
        has_families=False,
    ),
}


def wording_of(model: Model | XXZ) -> Wording:
    """Return the words and signs of a model's kind."""
    return _WORDINGS[model.kind]
