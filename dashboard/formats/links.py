"""Settings in the page's address. The keys are a stored format: docs/formats.md lists them."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any
from urllib.parse import parse_qs, urlencode

from dashboard.common.typed import shortened
from dashboard.settings.course import Course
from dashboard.settings.relevance import essentials, is_of_spins, plots_of
from dashboard.settings.tabs import tab_with
from dashboard.settings.values import TYPES, Settings, changed, parse, stored_value

VERSION = 2
OTHER_KEYS = ("v", "theme", "seed")  # the last two are the browser's
_READ = ("1", "2")  # version 2 only added keys


def encoded(values: Mapping[str, Any]) -> str:
    """Return some settings as a query string."""
    return urlencode({name: stored_value(name, value) for name, value in values.items()}, safe=",:")


@lru_cache(maxsize=256)
def query(settings: Settings) -> str:
    """Return the query string with every key."""
    return encoded({"v": VERSION, **vars(settings)})


def short_query(settings: Settings) -> str:
    """Return the query string of a picture alone: the keys that matter to it, where the opening picture's differ.

    >>> short_query(Settings(L=4, n=1, chain=500))
    'v=2&L=4&n=1'
    """
    usual = vars(Settings())
    return encoded(
        {"v": VERSION} | {name: value for name, value in essentials(settings).items() if value != usual[name]}
    )


def arguments_of(query: str) -> dict[str, list[bytes]]:
    """Return a query string's arguments in the form in which the server hands them over."""
    found = parse_qs(query, keep_blank_values=True)
    return {key: [value.encode() for value in values] for key, values in found.items()}


def _values(arguments: Mapping[str, list[bytes]]) -> tuple[dict[str, Any], list[str]]:
    values, problems = {}, []
    for key, given in arguments.items():
        typed = given[-1].decode(errors="replace")
        if key == "v" and typed not in _READ:
            problems.append(f"The link has format v={shortened(typed)}, and this is format {VERSION}.")
        elif key in TYPES:
            try:
                values[key] = parse(key, typed)
            except ValueError as error:
                problems.append(f"The link's {key} was left out: {error}")
    return values, problems


def _at_a_step(values: dict[str, Any], course: Course) -> Settings:
    """Return the picture that a short link to a step stands for, with the link's other values."""
    stop = course.lessons[values["lesson"]].stop_at(0)
    if "step" in values:
        stop = course.stop_of(course.fitted(changed(Settings(), **values)))
    return changed(course.settings_at(stop), **values)


def _focused(settings: Settings, plots: list[str]) -> tuple[Settings, list[str]]:
    """Return the settings that show only some plots, with no lesson round them."""
    possible = plots_of(settings)
    problems = [
        f"The link's focus on {plot} was left out: this picture has {', '.join(possible) or 'no plot'}."
        for plot in plots
        if plot not in possible
    ]
    if focus := ",".join(plot for plot in plots if plot in possible):
        return changed(settings, focus=focus, lesson=0, step=1, asking=False, welcome=False), problems
    return replace(settings, focus=""), problems


def read(arguments: Mapping[str, list[bytes]], course: Course) -> tuple[Settings, list[str]]:
    """Return the settings in an address, and a sentence for each value that had to be left out."""
    if not any(key == "v" or key in TYPES for key in arguments):
        return Settings(welcome=True), []
    values, problems = _values(arguments)
    plots = values["focus"].split(",") if values.get("focus") else []
    if values.get("lesson") in course.lessons and "v" not in arguments:
        settings = _at_a_step(values, course)
    else:
        system = "spins" if any(map(is_of_spins, plots)) else Settings.system
        settings = changed(Settings(tab=tab_with(plots[0]) if plots else Settings.tab, system=system), **values)
    settings = course.fitted(settings)
    if values.get("lesson", 0) != settings.lesson:
        problems.append(f"The link's lesson {values['lesson']} is not on this server, so its text is left out.")
        values.pop("step", None)
    problems += [
        f"The link's {key} = {values[key]} is too large for its other settings, so it is {getattr(settings, key)}."
        for key in ("state", "step")
        if key in values and values[key] != getattr(settings, key)
    ]
    settings, left_out = _focused(settings, plots)
    return settings, problems + left_out
