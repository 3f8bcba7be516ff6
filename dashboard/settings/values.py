"""Everything that a visitor can set, and the values that each setting may take."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from dashboard.common.series import S_RANGE
from dashboard.common.text import number, symbol
from dashboard.common.typed import parse_family, parse_number, shortened
from dashboard.drawings.styles import MAX_CURVES
from dashboard.drawings.sweep_plots import PLOTS
from dashboard.settings.tabs import PLOT_NAMES, SYSTEMS, TABS, tab_for
from physics.models.chain import POLAR, SIDES
from physics.models.constraints import FAMILIES, family_code
from physics.models.matrices import MAX_FIELD
from physics.models.process import BOUNDARY_RATES
from physics.results.spinons import MAX_SPINON_PAIRS

MAX_UPLOAD_BYTES = 100 * 10**6  # of a saved sweep that the page opens
MAX_BOARD_SITES = 4  # of the blackboard calculation
STEP = 0.01  # of the sliders, except those for whole numbers and for angles in degrees
FIELDS = tuple(f"{side}_{part}" for side in SIDES for part in POLAR)
SPIN_NUMBERS = ("anisotropy", *FIELDS)
AXES = (*BOUNDARY_RATES, "q", "s", "s_im", "L", "n")  # of a sweep on the page, where p = 1
SPIN_AXES = (*SPIN_NUMBERS, "L", "n")
PINNED_SPINS = ("system", "L", "J", *SPIN_NUMBERS, "snap", "n", "state")
PINNED_RATES = (
    *("L", "q", *BOUNDARY_RATES, "s", "s_im", "snap", "family", "n", "vary", "state", "chain", "counted_sites"),
    *("counted_s", "excited_sites", "excited_sector", "excited_roots", "excited_state"),
)
PINNED = {*PINNED_SPINS, *PINNED_RATES}
_LARGEST_LISTED = 2000  # the longest chain


@dataclass(frozen=True)
class Settings:
    """These are the requested values. Snapping may move the parameter named by `vary`.

    The defaults are the opening picture. Short links and lesson files leave them out, so they must never change.
    """

    L: int = 6
    q: float = 0.4
    alpha: float = 0.7
    beta: float = 0.55
    gamma: float = 0.2
    delta: float = 0.13
    s: float = -1.83
    snap: bool = True
    family: str = "--"
    n: int = 3
    vary: str = "s"
    state: int = 6
    vector: str = "right"
    bars: str = "largest"
    plane: str = "z"
    map: str = "q"
    hide: str = "none"
    tab: str = "explore"
    departed: int = 0
    chain: int = 100
    sweep_x: str = "alpha"
    x_from: float = 0.05
    x_to: float = 2.0
    x_points: int = 40
    sweep_y: str = "none"
    y_from: float = 0.05
    y_to: float = 2.0
    y_points: int = 20
    sweep_plot: str = "flow"
    lesson: int = 0
    step: int = 1
    system: str = "particles"
    J: str = "1"
    anisotropy: float = 0.5
    left_strength: float = 0.8
    left_theta: float = 60.0
    left_phi: float = 0.0
    right_strength: float = 1.1
    right_theta: float = 35.0
    right_phi: float = 120.0
    spin_plane: str = "rapidity"
    sites: int = 24
    speed: str = "1"
    start: str = "empty"
    modes: int = 2
    asking: bool = False
    excited_sites: int = 40
    excited_sector: str = "matrix"
    excited_roots: str = "2"
    excited_state: int = 1
    counted_sites: int = 20
    x_log: bool = False
    y_log: bool = False
    histories: str = "typical"
    chain_view: str = "profile"
    spin_view: str = "magnetisation"
    ground_sites: int = 100
    s_im: float = 0.0
    prove: bool = False
    compare: bool = False
    guess: int = 0
    show_all: bool = False
    welcome: bool = False
    focus: str = ""
    y_values: str = ""
    pin: str = ""
    word: str = "1010"
    counted_s: float = 1.0
    ground_view: str = "gap"
    spinon_pair: int = 50

    @property
    def curves(self) -> list[float]:
        """The values of a sweep's second parameter, if it has a curve for each. With none it is a map."""
        return [float(value) for value in self.y_values.split(",") if value]

    @property
    def focused(self) -> tuple[str, ...]:
        """The plots that a link shows alone. `focus` has them with commas between."""
        return tuple(filter(None, self.focus.split(",")))

    @property
    def shows_driven(self) -> bool:
        """Whether the histories that s favours are on the page. The sliders then set L and s, with no surface."""
        return self.tab == "motion" and self.histories == "favoured"

    @property
    def length(self) -> str:
        """The setting that holds the number of sites on the page."""
        return "L" if self.shows_driven else TABS[self.tab].length

    @property
    def shown_sites(self) -> int:
        """The number of sites on the page."""
        return int(getattr(self, self.length))

    @property
    def snaps(self) -> bool:
        """Whether the model is kept on a surface."""
        return self.snap and not self.shows_driven and TABS[self.tab].surface != "J"

    @property
    def sets_fields(self) -> bool:
        """Whether the sliders are a spin chain's fields. Otherwise they are rates, even if their twin is shown."""
        return self.system == "spins"

    def hops(self, name: str) -> bool:
        """Return whether a slider is that of what gives way, which hops from surface to surface."""
        return self.snaps and not self.sets_fields and name == self.vary


TYPES: dict[str, Any] = {field.name: field.type for field in fields(Settings)}
LIMITS: dict[str, tuple[float, float]] = {
    "L": (1, 12),
    "q": (0, 2),
    **dict.fromkeys(BOUNDARY_RATES, (0, 3)),
    **dict.fromkeys(("x_from", "x_to", "y_from", "y_to"), (-180, 180)),
    "s": (-MAX_FIELD, MAX_FIELD),
    "s_im": (-math.pi, math.pi),
    "anisotropy": (-3, 3),
    **dict(zip(FIELDS, [(0, 3), (0, 180), (-180, 180)] * 2, strict=True)),
    "n": (0, 11),
    "state": (1, 4096),
    "departed": (0, 11),
    "chain": (1, 1000),
    "sites": (1, 200),
    "excited_sites": (15, 100),
    "excited_state": (1, 5051),
    "ground_sites": (20, 2000),
    "counted_sites": (2, 100),
    "counted_s": S_RANGE,
    "spinon_pair": (1, MAX_SPINON_PAIRS),
    "modes": (1, 64),
    **dict.fromkeys(("x_points", "y_points"), (2, 400)),
    "lesson": (0, 199),
    "step": (1, 99),
    "guess": (0, 9),
}
# What gives way may leave its slider, and turning Snap off keeps its value. The slider then stretches.
MAX_SNAPPED = 100
_STRETCHED = dict.fromkeys((*BOUNDARY_RATES, "right_strength"), (0, MAX_SNAPPED))
CHOICES: dict[str, tuple[str, ...]] = {
    "family": FAMILIES,
    "vary": ("s", *BOUNDARY_RATES),
    "vector": ("right", "left", "steady"),
    "bars": ("largest", "all"),
    "plane": ("z", "energy"),
    "map": ("q", *BOUNDARY_RATES),
    "hide": ("none", "coordinate", "matrix"),
    "tab": tuple(TABS),
    "system": SYSTEMS,
    "J": ("1", "-1"),
    "excited_sector": ("matrix", "coordinate"),
    "excited_roots": ("1", "2"),
    "speed": ("1", "10", "100", "1000"),
    "histories": ("typical", "favoured"),
    "chain_view": ("profile", "correlations"),
    "ground_view": ("gap", "levels", "spinons"),
    "spin_view": ("magnetisation", "correlations", "entanglement"),
    "start": ("empty", "full", "step"),
    "spin_plane": ("rapidity", "z", "energy"),
    "sweep_x": (*AXES, *SPIN_AXES[:-2]),
    "sweep_y": ("none", *AXES, *SPIN_AXES[:-2]),
    "sweep_plot": tuple(PLOTS),
}


def step_of(name: str) -> float:
    """Return the step of a setting's slider."""
    return 1 if TYPES[name] is int or name.endswith(("theta", "phi")) else STEP


def initial_sites(settings: Settings) -> str:
    """Return the start of the relaxation as L zeros and ones."""
    L = settings.L
    named = {"empty": "", "full": "1" * L, "step": "1" * ((L + 1) // 2)}
    return named.get(settings.start, settings.start)[:L].ljust(L, "0")


def board_sites(settings: Settings) -> str:
    """Return the configuration on the blackboard. It has the chain's own length if that is short enough."""
    return settings.word.ljust(MAX_BOARD_SITES, "0")[: settings.L]


def slider_ends(settings: Settings, name: str) -> tuple[float, float]:
    """Return the least and the most that a setting's slider and its box take."""
    low, high = LIMITS[name]
    return low, max(high, math.ceil(getattr(settings, name)))


def checked(name: str, value: float, ends: tuple[float, float] | None = None) -> float:
    """Return a numeric setting's value, or say why it cannot be. Without `ends`, the widest ones hold."""
    low, high = ends or _STRETCHED.get(name, LIMITS[name])
    whole = TYPES[name] is int
    if not low <= value <= high or (whole and value != int(value)):
        kind = "a whole number " if whole else ""
        raise ValueError(f"{symbol(name)} must be {kind}from {number(low)} to {number(high)}, got {number(value)}.")
    return int(value) if whole else float(value)


def on_the_sliders(values: dict[str, float]) -> dict[str, Any]:
    """Return the nearest values that the sliders can take."""
    return {name: round(min(max(value, LIMITS[name][0]), LIMITS[name][1]), 2) for name, value in values.items()}


def list_text(values: Iterable[float]) -> str:
    """Return values as the setting `y_values` has them."""
    return ",".join(f"{value:.12g}" for value in dict.fromkeys(values))


def _listed_values(typed: str) -> str:
    values = [parse_number(part) for part in re.split(r"[,;\s]+", typed) if part]
    if len(set(values)) > MAX_CURVES:
        raise ValueError(f"A plot has up to {MAX_CURVES} curves, and these are {len(set(values))}.")
    if max(map(abs, values), default=0) > _LARGEST_LISTED:
        raise ValueError(f"Each value must be within ±{_LARGEST_LISTED:,}.")
    return list_text(values)


def pin_text(values: Mapping[str, Any]) -> str:
    """Return the settings of a pinned model as the one setting `pin`.

    >>> pin_text({"L": 4, "snap": False, "family": "++"})
    'L:4,snap:0,family:pp'
    """
    return ",".join(f"{name}:{stored_value(name, value)}" for name, value in values.items())


def pinned_values(pin: str) -> dict[str, Any]:
    """Return the settings in a `pin`."""
    values = {}
    for part in filter(None, pin.split(",")):
        name, _, typed = part.strip().partition(":")
        if name not in PINNED:
            raise ValueError(f"a pin has a model's settings, as in L:4,alpha:0.5, and not “{shortened(part)}”.")
        values[name] = parse(name, typed)
    return values


def stored_value(name: str, value: Any) -> Any:
    """Return a setting as a link has it: a switch as 0 or 1, and the family in letters."""
    if name == "family":
        return family_code(value)
    return int(value) if isinstance(value, bool) else value


def parse(name: str, typed: str) -> Any:
    """Return a setting's value from its text."""
    if name in LIMITS:
        return checked(name, parse_number(typed))
    if name == "family":
        return parse_family(typed)
    if name == "start" and re.fullmatch(f"[01]{{1,{LIMITS['L'][1]}}}", typed):  # a start made by hand
        return typed
    if name == "word":
        if not re.fullmatch(f"[01]{{1,{MAX_BOARD_SITES}}}", typed):
            raise ValueError(f"word must be up to {MAX_BOARD_SITES} zeros and ones, got “{shortened(typed)}”.")
        return typed
    if name == "y_values":
        return _listed_values(typed)
    if name == "pin":
        return pin_text(pinned_values(typed))
    if name == "focus":
        plots = dict.fromkeys(typed.replace(",", " ").split())
        if unknown := [plot for plot in plots if plot not in PLOT_NAMES]:
            raise ValueError(f"there is no plot “{shortened(unknown[0])}”. Share on the page lists a picture's.")
        return ",".join(plots)
    allowed = CHOICES.get(name, ("0", "1"))
    if typed not in allowed:
        raise ValueError(f"{name} must be one of {', '.join(allowed)}, got “{shortened(typed)}”.")
    return typed == "1" if TYPES[name] is bool else typed


def changed(settings: Settings, **changes: Any) -> Settings:
    """Return new settings, with those that depend on others kept in range. n stays, and returns with L."""
    new = replace(settings, **changes)
    new = replace(new, tab=tab_for(new.system, new.tab))
    if new.system != "particles":
        new = replace(new, vector=new.vector.replace("steady", "right"))
    new = replace(new, welcome=False) if new.lesson else replace(new, guess=0, show_all=False)
    if new.snap:  # the family decides the phase of s
        new = replace(new, s_im=0.0)
    focus = ",".join(plot for plot in new.focused if plot in TABS[new.tab].plots)
    return replace(new, state=min(new.state, 2**new.L), focus=focus)
