"""The pin: a model that is kept for comparison, as the one setting `pin`."""

from typing import Any

from dashboard.common.text import differences, family_name
from dashboard.settings.moves import locate, locate_process
from dashboard.settings.relevance import RATES, is_idle_angle, shows_the_surface
from dashboard.settings.tabs import TABS
from dashboard.settings.values import (
    PINNED_RATES,
    PINNED_SPINS,
    SPIN_NUMBERS,
    Settings,
    changed,
    pin_text,
    pinned_values,
)


def pin_of(settings: Settings) -> str:
    """Return the pin that keeps the present model. Like a short link, it leaves out the opening picture's values.

    >>> pin_of(Settings(alpha=0.3, anisotropy=2))
    'L:6,alpha:0.3'
    """
    names = PINNED_SPINS if settings.sets_fields else PINNED_RATES
    usual = Settings()
    return pin_text(
        {
            name: getattr(settings, name)
            for name in names
            if name == "L" or getattr(settings, name) != getattr(usual, name)
        }
    )


def pinned(settings: Settings) -> Settings | None:
    """Return the pinned model's settings in the open tab, or None if there is no pin of this system."""
    values = pinned_values(settings.pin)
    if not values or (values.get("system") == "spins") != settings.sets_fields:
        return None
    return changed(Settings(), **values | {"system": settings.system, "tab": settings.tab})


def _shown_values(settings: Settings) -> dict[str, Any]:
    """Return what the side panel says of the model that the tab shows."""
    position = locate(settings)
    values: dict[str, Any] = {"L": settings.shown_sites}
    if settings.sets_fields:
        names = ["J", *(name for name in SPIN_NUMBERS if not is_idle_angle(settings, name))]
        surface = {"n": position.constraint.n} if settings.snap and position.constraint else {"Snap": "off"}
        return values | {name: getattr(settings, name) for name in names} | surface
    process = locate_process(settings)
    values |= {name: getattr(process.model, name) for name in RATES}
    if settings.tab == "fluctuations":
        return values | {"s": settings.counted_s, "family": family_name(settings.family)}
    if settings.tab == "excited":
        sector = {"sector": settings.excited_sector, "roots": settings.excited_roots}
        return values | {"family": family_name(settings.family), **sector}
    if shows_the_surface(settings) and "state" in TABS[settings.tab].settings:
        values["s"] = process.model.s
        if process.constraint is not None:
            values |= {"family": family_name(process.constraint.family), "n": process.constraint.n}
    return values


def how_it_differs(settings: Settings, pin: Settings) -> str:
    """Return the pinned model's values, where the present one has others."""
    present = _shown_values(settings)
    kept = _shown_values(pin)
    state = "excited_state" if settings.tab == "excited" else "state"
    if settings.tab == "excited" or (settings.tab == "explore" and settings.system != "particles"):
        present["state"] = getattr(settings, state)
        kept["state"] = getattr(pin, state)
    own, pinned_line = differences([present, kept])
    return pinned_line or (own and f"no {own}")
