"""The page's tabs. Each is one record here, with its views in dashboard/page/tabs/ and its HTML in assets/tabs/."""

from dataclasses import dataclass
from typing import Literal

SYSTEMS = ("particles", "spins", "twin")  # a "twin" is the spin chain of the particles' rates
_LONG = "Long chains"


@dataclass(frozen=True)
class Tab:
    """One tab. Its name is stored in links, and never changes.

    Attributes
    ----------
    name, label, tip
        Its key, its button's text, and what the pointer shows there.
    menu
        Where its button is: "bar", "more", or a group's name. A group's tabs share one button in the bar.
    systems
        The settings' systems for which it exists.
    needs_the_spectrum
        Whether every state is solved while it is open.
    length
        The setting that holds its number of sites. Only that one's slider is shown, always in the same place.
    surface
        Which of the constraint's controls play a part in it. The sign of J stands among them.
    """

    name: str
    label: str
    tip: str
    menu: str = "bar"
    systems: tuple[str, ...] = ("particles",)
    needs_the_spectrum: bool = False
    length: str = "L"
    surface: Literal["all", "family", "none", "J"] = "all"

    @property
    def is_long(self) -> bool:
        """Whether it is one of those that the bar calls Long chains."""
        return _LONG in (self.menu, self.label)


GROUP_TIPS = {_LONG: "The steady state, excited states and the current’s fluctuations, far beyond brute force"}

_IN_ORDER = (
    Tab("motion", "In motion", "Watch the particles hop", length="sites", surface="none"),
    Tab("relax", "Relaxation", "What the eigenvalues mean", surface="none"),
    Tab("explore", "Explore", "The spectrum, the roots and the eigenvectors", systems=SYSTEMS, needs_the_spectrum=True),
    Tab(
        "inside", "Inside the Ansatz", "How the selected eigenvector is built", systems=SYSTEMS, needs_the_spectrum=True
    ),
    Tab(
        "chain",
        "Steady state",
        "The phases, the density profile and the gap",
        menu=_LONG,
        length="chain",
        surface="none",
    ),
    Tab(
        "excited",
        "Excited states",
        "A whole sector with one or two roots",
        menu=_LONG,
        length="excited_sites",
        surface="family",
    ),
    Tab("fluctuations", "Fluctuations", "How rare a current is", menu=_LONG, length="counted_sites", surface="family"),
    Tab(
        "ground",
        _LONG,
        "The ground state, far beyond brute force",
        systems=("spins",),
        length="ground_sites",
        surface="J",
    ),
    Tab("sweep", "Sweep", "Vary one or two parameters", systems=("particles", "spins"), needs_the_spectrum=True),
    Tab("lessons", "Lessons", "Short guided tours", systems=SYSTEMS),
    Tab("theory", "Theory", "The equations, with the current numbers", menu="more", systems=SYSTEMS),
    Tab(
        "algebra",
        "XXZ & matrices",
        "The spin chain of these rates, and the steady state’s matrices",
        menu="more",
        systems=("particles", "twin"),
    ),
    Tab(
        "export", "Export", "The numbers as files, and as Python", menu="more", systems=SYSTEMS, needs_the_spectrum=True
    ),
)
TABS = {tab.name: tab for tab in _IN_ORDER}
LENGTHS = tuple(dict.fromkeys(tab.length for tab in _IN_ORDER))


def tabs_of(system: str) -> list[str]:
    """Return the names of the tabs that exist for a system."""
    return [tab.name for tab in TABS.values() if system in tab.systems]


def tab_for(system: str, name: str) -> str:
    """Return a tab if the system has it, or else its counterpart there."""
    if name in tabs_of(system):
        return name
    counterparts = [other for other in tabs_of(system) if TABS[other].is_long and TABS[name].is_long]
    return counterparts[0] if counterparts else "explore"
