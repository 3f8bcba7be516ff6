"""Whether the page shows what a step's `set` asks for. What it would quietly put right, or ignore, is refused."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dashboard.common.relaxing import MAX_RELAXED_SITES
from dashboard.common.text import number
from dashboard.settings.moves import allowed_values, locate_process
from dashboard.settings.relevance import RATES, essentials, shows_the_surface, sweeps_the_length
from dashboard.settings.sweep_form import FORM, with_shown_form
from dashboard.settings.sweep_plans import sweep_plan
from dashboard.settings.tabs import LENGTHS, tabs_of
from dashboard.settings.values import SPIN_NUMBERS, STEP, Settings, changed
from physics.long.steady import MAX_CORRELATED_SITES
from physics.results.levels import MAX_LEVEL_SITES

_FOR_S = {"motion": ' Add histories = "favoured".', "fluctuations": " Its slider there is counted_s."}


def largest_values(settings: Settings) -> dict[str, float]:
    """Return the most that some settings can be in this picture, where that is less than their sliders allow."""
    L = settings.L
    most: dict[str, float] = {"state": 2**L, "modes": 2**L, "departed": max(settings.n, L - 1 - settings.n)}
    roots = int(settings.excited_roots)
    most["excited_state"] = sum(math.comb(settings.excited_sites, count) for count in range(roots + 1))
    if settings.snap and shows_the_surface(settings) and not sweeps_the_length(settings):
        most["n"] = L - 1
    if settings.tab == "relax":
        most["L"] = MAX_RELAXED_SITES
    if settings.tab == "chain" and settings.chain_view == "correlations":
        most["chain"] = MAX_CORRELATED_SITES
    if settings.tab == "ground" and settings.ground_view != "gap":
        most["ground_sites"] = MAX_LEVEL_SITES
    return most


def _require_within_reach(settings: Settings, values: Mapping[str, Any]) -> None:
    for name, most in largest_values(settings).items():
        if (value := values.get(name, getattr(settings, name) if name in LENGTHS else 0)) > most:
            raise ValueError(f"{name} must be at most {most} with this step's other settings, got {value}.")
    if values.get("start", "").isdigit() and len(settings.start) != settings.L:
        raise ValueError(f"start must have a digit for each of the {settings.L} sites, got {settings.start}.")


def _require_kept(settings: Settings, values: Mapping[str, Any]) -> None:
    if values.get("tab", settings.tab) != settings.tab:
        tabs = ", ".join(tabs_of(settings.system))
        raise ValueError(f"“{values['tab']}” is no tab of the system {settings.system}. There are: {tabs}.")
    if values.get("vector", settings.vector) != settings.vector:
        raise ValueError('spins have no steady state. Take vector = "right".')
    if values.get("s_im", settings.s_im) != settings.s_im:
        raise ValueError("s_im needs snap = false.")


def _require_a_part(settings: Settings, values: Mapping[str, Any]) -> None:
    """Refuse the settings that would be taken for others. Those of another tab may wait for a later step."""
    idle = [name for name in values if name not in essentials(settings)]
    others = (*RATES, "s") if settings.sets_fields else ("J", *SPIN_NUMBERS)
    for name in idle:
        if name in others:
            system = "particles" if settings.sets_fields else "spins"
            raise ValueError(f'{name} is a setting of {system}. Add system = "{system}", or leave it out.')
        if name in LENGTHS and settings.length not in values:
            raise ValueError(f"{name} plays no part in the tab {settings.tab}, whose length is {settings.length}.")
        if name == "s" and values["s"]:
            advice = _FOR_S.get(settings.tab, "")
            raise ValueError(f"s plays no part in this picture of the tab {settings.tab}.{advice}")
    if not set(FORM).isdisjoint(values) and with_shown_form(settings) != settings:
        raise ValueError(f"sweep_x, sweep_y and sweep_plot must be among those of the system {settings.system}.")


def _on_its_surface(settings: Settings, *, keeps_n: bool) -> Settings:
    """Return the settings with the n that gives what gives way its value, as a move of its slider would."""
    name = settings.vary
    asked = getattr(settings, settings.vary)
    values = allowed_values(settings)
    if not values or (keeps_n and settings.n not in values):
        return settings
    n = settings.n if keeps_n else min(values, key=lambda n: (abs(values[n] - asked), n != settings.n))
    if abs(values[n] - asked) > STEP and shows_the_surface(settings):
        there = f"{name} = {number(values[n])}"
        advice = f"n = {n} gives {there}. Leave one out" if keeps_n else f"Set n = {n} for the nearest, at {there}"
        raise ValueError(
            f"with Snap on, {name} = {number(asked)} is on no surface{' of this n' if keeps_n else ''}. "
            f"{advice}, or add snap = false."
        )
    return replace(settings, n=n)


def picture_after(start: Settings, values: Mapping[str, Any]) -> Settings:
    """Return the settings of a step that changes some `values`, or raise a ValueError that says what would be right."""
    settings = changed(start, **values)
    _require_kept(settings, values)
    _require_within_reach(settings, values)
    _require_a_part(settings, values)
    if settings.hops(settings.vary) and settings.vary in values:
        settings = _on_its_surface(settings, keeps_n="n" in values)
    if settings.tab == "sweep":
        sweep_plan(settings, locate_process(settings))  # it says why the form describes no sweep
    return settings
