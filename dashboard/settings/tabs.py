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
    plots
        The ids of its plots and texts, by which a lesson's or a link's `focus` names them. They never change.
    settings
        Those besides the model's that decide what it shows. With "pin", its plots show a pinned model too.
    """

    name: str
    label: str
    tip: str
    menu: str = "bar"
    systems: tuple[str, ...] = ("particles",)
    needs_the_spectrum: bool = False
    length: str = "L"
    surface: Literal["all", "family", "none", "J"] = "all"
    plots: tuple[str, ...] = ()
    settings: tuple[str, ...] = ()

    @property
    def is_long(self) -> bool:
        """Whether it is one of those that the bar calls Long chains."""
        return _LONG in (self.menu, self.label)


GROUP_TIPS = {_LONG: "The steady state, excited states and the current’s fluctuations, far beyond brute force"}

_IN_ORDER = (
    Tab(
        "motion",
        "In motion",
        "Watch the particles hop",
        length="sites",
        surface="none",
        plots=("space_time", "settling_profile", "settling_current"),
        settings=("speed", "histories"),
    ),
    Tab(
        "relax",
        "Relaxation",
        "What the eigenvalues mean",
        surface="none",
        plots=("relaxing", "distance", "mode_spectrum"),
        settings=("start", "modes"),
    ),
    Tab(
        "explore",
        "Explore",
        "The spectrum, the roots and the eigenvectors",
        systems=SYSTEMS,
        needs_the_spectrum=True,
        plots=("spectrum", "roots", "vector", "map", "magnetisation"),
        settings=(
            "state",
            "vector",
            "bars",
            "hide",
            "plane",
            "spin_plane",
            "map",
            "spin_view",
            "prove",
            "compare",
            "pin",
        ),
    ),
    Tab(
        "inside",
        "Inside the Ansatz",
        "How the selected eigenvector is built",
        systems=SYSTEMS,
        needs_the_spectrum=True,
        plots=("parts", "presence", "spacing", "weights"),
        settings=("state", "departed"),
    ),
    Tab(
        "chain",
        "Steady state",
        "The phases, the density profile and the gap",
        menu=_LONG,
        length="chain",
        surface="none",
        plots=("phases", "long_profile", "gap_roots", "gap"),
        settings=("chain_view", "pin"),
    ),
    Tab(
        "excited",
        "Excited states",
        "A whole sector with one or two roots",
        menu=_LONG,
        length="excited_sites",
        surface="family",
        plots=("excited_z", "excited_energies", "excited_density", "excited_profile"),
        settings=("excited_sector", "excited_roots", "excited_state", "pin"),
    ),
    Tab(
        "fluctuations",
        "Fluctuations",
        "How rare a current is",
        menu=_LONG,
        length="counted_sites",
        surface="family",
        plots=("leading", "leading_roots", "rate_function", "variance"),
        settings=("counted_s", "pin"),
    ),
    Tab(
        "ground",
        _LONG,
        "The ground state and its excitations, far beyond brute force",
        systems=("spins",),
        length="ground_sites",
        surface="J",
        plots=("ground_roots", "ground_energies", "ground_gaps"),
        settings=("ground_view", "spinon_pair"),
    ),
    Tab(
        "sweep",
        "Sweep",
        "Vary one or two parameters",
        systems=("particles", "spins"),
        needs_the_spectrum=True,
        plots=("sweep", "sweep_spectrum", "sweep_roots"),
        settings=("state", "hide", "plane", "spin_plane", "pin"),
    ),
    Tab("lessons", "Lessons", "Short guided tours", systems=SYSTEMS),
    Tab("theory", "Theory", "The equations, with the current numbers", menu="more", systems=SYSTEMS),
    Tab(
        "algebra",
        "XXZ & matrices",
        "The spin chain of these rates, and the steady state’s matrices",
        menu="more",
        systems=("particles", "twin"),
        plots=("spin_chain", "matrices", "blackboard"),
        settings=("word",),
    ),
    Tab(
        "export",
        "Export",
        "The numbers as files, and as Python",
        menu="more",
        systems=SYSTEMS,
        needs_the_spectrum=True,
        settings=("state", "vector", "chain", "ground_sites"),
    ),
)
TABS = {tab.name: tab for tab in _IN_ORDER}
LENGTHS = tuple(dict.fromkeys(tab.length for tab in _IN_ORDER))
PLOT_NAMES = tuple(plot for tab in _IN_ORDER for plot in tab.plots)


def tabs_of(system: str) -> list[str]:
    """Return the names of the tabs that exist for a system."""
    return [tab.name for tab in TABS.values() if system in tab.systems]


def tab_for(system: str, name: str) -> str:
    """Return a tab if the system has it, or else its counterpart there."""
    if name in tabs_of(system):
        return name
    counterparts = [other for other in tabs_of(system) if TABS[other].is_long and TABS[name].is_long]
    return counterparts[0] if counterparts else "explore"


def tab_with(plot: str) -> str:
    """Return the tab that a plot is in."""
    return next(tab.name for tab in TABS.values() if plot in tab.plots)
