"""Settings in the page's address. The keys are a stored format: docs/formats.md lists them."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any
from urllib.parse import parse_qs, urlencode

from dashboard.common.typed import shortened
from dashboard.settings.lessons import step_settings
from dashboard.settings.values import TYPES, Settings, changed, parse
from physics.models.constraints import family_code

VERSION = 2
_READ = ("1", "2")  # version 2 only added keys


def encoded(values: Mapping[str, Any]) -> str:
    """Return some settings as a query string."""
    plain = {name: int(value) if isinstance(value, bool) else value for name, value in values.items()}
    if "family" in values:
        plain["family"] = family_code(values["family"])
    return urlencode(plain)


@lru_cache(maxsize=256)
def query(settings: Settings) -> str:
    """Return the query string. Every key is written, so a new default never changes an old link."""
    return encoded({"v": VERSION, **vars(settings)})


def arguments_of(query: str) -> dict[str, list[bytes]]:
    """Return a query string's arguments in the form in which the server hands them over."""
    found = parse_qs(query, keep_blank_values=True)
    return {key: [value.encode() for value in values] for key, values in found.items()}


def read(arguments: Mapping[str, list[bytes]]) -> tuple[Settings, list[str]]:
    """Return the settings in an address, and a sentence for each value that had to be left out."""
    if not any(key == "v" or key in TYPES for key in arguments):
        return Settings(welcome=True), []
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
    settings = changed(Settings(), **values)
    if settings.lesson and "v" not in arguments:  # a short link to a step stands for that step's picture
        settings = changed(step_settings(settings.lesson, settings.step, settings.asking), **values)
    problems += [
        f"The link's {key} = {values[key]} is too large for its other settings, so it is {getattr(settings, key)}."
        for key in ("state", "lesson", "step")
        if key in values and values[key] != getattr(settings, key)
    ]
    return settings, problems
