"""Settings in the page's address. The keys are a stored format: docs/formats.md lists them."""

from collections.abc import Mapping
from functools import lru_cache
from urllib.parse import urlencode

from dashboard.settings import TYPES, Settings, changed, family_code, parse
from dashboard.text import shortened

VERSION = 1


@lru_cache(maxsize=256)
def query(settings: Settings) -> str:
    """Return the query string. Every key is written, so a new default never changes an old link."""
    values = vars(settings) | {"family": family_code(settings.family), "snap": int(settings.snap)}
    return urlencode({"v": VERSION, **values})


def read(arguments: Mapping[str, list[bytes]]) -> tuple[Settings, list[str]]:
    """Return the settings in an address, and a sentence for each value that had to be left out."""
    values, problems = {}, []
    for key, given in arguments.items():
        typed = given[-1].decode(errors="replace")
        if key == "v" and typed != str(VERSION):
            problems.append(f"The link has format v={shortened(typed)}, and this is format {VERSION}.")
        elif key in TYPES:
            try:
                values[key] = parse(key, typed)
            except ValueError as error:
                problems.append(f"The link's {key} was left out: {error}")
    settings = changed(Settings(), **values)
    problems += [
        f"The link's {key} = {values[key]} is too large for its other settings, so it is {getattr(settings, key)}."
        for key in ("n", "state", "lesson", "step")
        if key in values and values[key] != getattr(settings, key)
    ]
    return settings, problems
