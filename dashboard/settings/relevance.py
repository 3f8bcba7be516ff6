"""Which settings, sliders and plots play a part in a picture."""

from typing import Any

from dashboard.settings.moves import locate
from dashboard.settings.sweep_form import FORM, with_shown_form
from dashboard.settings.tabs import TABS, tab_with
from dashboard.settings.values import SPIN_NUMBERS, Settings
from physics import XXZ
from physics.models.branches import conserves_spin
from physics.models.process import BOUNDARY_RATES, is_closed

RATES = ("q", *BOUNDARY_RATES)
_OF_PARTICLES = ("plane", "map")  # both a setting and a plot are called "map"
_OF_SPINS = ("spin_plane", "spin_view", "magnetisation")
_OF_ANY_LENGTH = ("phases", "gap_roots", "gap", "variance")  # plots of the endless chain, or with lengths of their own


def plots_of(settings: Settings) -> tuple[str, ...]:
    """Return the plots that the tab has for this model."""
    model = locate(settings).model
    if isinstance(model, XXZ):
        absent = {*_OF_PARTICLES}
        is_conserved = conserves_spin(model)
    else:
        absent = {*_OF_SPINS}
        is_conserved = is_closed(model)
    absent |= {"parts"} if is_conserved else {"presence", "spacing"}
    return tuple(plot for plot in TABS[settings.tab].plots if plot not in absent)


def is_idle_angle(settings: Settings, name: str) -> bool:
    """Return whether an angle plays no part: a field of no strength has no direction, and one along z no turn."""
    side, _, part = name.partition("_")
    if part not in ("theta", "phi"):
        return False
    is_along_z = getattr(settings, f"{side}_theta") in (0, 180)
    return getattr(settings, f"{side}_strength") == 0 or (part == "phi" and is_along_z)


def shows_the_surface(settings: Settings) -> bool:
    """Return whether the picture depends on n: by itself, or through a rate that gives way."""
    is_bound = settings.hops(settings.vary) and settings.vary != "s"
    return TABS[settings.tab].surface == "all" or is_bound


def sweeps_the_length(settings: Settings) -> bool:
    """Return whether the picture is a sweep along L, which may have room for an n that the slider's L has not."""
    return settings.tab == "sweep" and "L" in (settings.sweep_x, settings.sweep_y)


def is_of_spins(plot: str) -> bool:
    """Return whether only a spin chain has a plot."""
    return plot in _OF_SPINS or TABS[tab_with(plot)].systems == ("spins",)


def shows_a_length(settings: Settings) -> bool:
    """Return whether the plots in focus depend on the slider of L."""
    return not settings.focused or not set(settings.focused) <= set(_OF_ANY_LENGTH)


def sliders_of(settings: Settings) -> tuple[str, ...]:
    """Return the sliders that move the picture, in the order in which they stand."""
    names = [settings.length]
    if settings.sets_fields:
        names += [name for name in SPIN_NUMBERS if not is_idle_angle(settings, name)]
    else:
        names += RATES
    if shows_the_surface(settings) and settings.snap:
        names.append("n")
    if (shows_the_surface(settings) or settings.shows_driven) and not settings.sets_fields:
        names.append("s")
    return (*names, *(name for name in ("state", "modes", "counted_s") if name in TABS[settings.tab].settings))


def _of_the_surface(settings: Settings) -> list[str]:
    if settings.shows_driven:
        return ["s"]
    if not shows_the_surface(settings):
        return ["family"] if TABS[settings.tab].surface == "family" else []
    if settings.sets_fields:
        return ["snap", "n"]
    return ["L", "snap", "family", "n", "s", "vary" if settings.snap else "s_im"]


def _of_the_tab(settings: Settings) -> list[str]:
    idle = {*(_OF_PARTICLES if isinstance(locate(settings).model, XXZ) else _OF_SPINS)}
    idle |= {name for name in ("prove", "compare") if not getattr(settings, name)}
    if settings.ground_view != "spinons":
        idle.add("spinon_pair")
    if settings.sweep_y == "none":
        idle |= {name for name in FORM if name.startswith("y_")}
    elif settings.curves:
        idle |= {"y_from", "y_to", "y_points", "y_log"}
    names = [*TABS[settings.tab].settings, *(FORM if settings.tab == "sweep" else ())]
    return [name for name in names if name not in idle]


def essentials(settings: Settings) -> dict[str, Any]:
    """Return the settings that make a picture, whatever the others are."""
    settings = with_shown_form(settings)
    of_the_model = ("J", *SPIN_NUMBERS) if settings.sets_fields else RATES
    names = ["tab", "system", settings.length, *of_the_model, *_of_the_surface(settings), *_of_the_tab(settings)]
    values = {name: getattr(settings, name) for name in names}
    if not settings.sets_fields and not shows_the_surface(settings):
        values["vary"] = "s"  # or a rate might give way
    return values
