"""One step of a lesson file, checked key by key. Each ValueError says what would be right."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from difflib import get_close_matches
from inspect import cleandoc
from typing import Any

from dashboard.common.text import SYMBOLS
from dashboard.common.typed import shortened
from dashboard.formats import links
from dashboard.formats.lesson_pictures import largest_values, picture_after
from dashboard.formats.lesson_text import formulas_in
from dashboard.settings.course import OF_THE_COURSE, TOPICS, Course, Step
from dashboard.settings.moves import allowed_values
from dashboard.settings.pin import pin_of
from dashboard.settings.relevance import plots_of, sliders_of
from dashboard.settings.tabs import TABS
from dashboard.settings.values import LIMITS, PINNED, TYPES, Settings, checked, parse

MAX_TEXT = 3000  # characters. The plots need their room below it.

_KEYS = ("text", "set", "link", "focus", "invites", "question", "choices", "answer", "number", "introduces", "claims")
_SETTINGS = [name for name in TYPES if name not in (*OF_THE_COURSE, "focus")]
_GREEK = {letter: name for name, letter in SYMBOLS.items()} | {"Δ": "anisotropy"}
_LONG_LIST = 15  # names, which a message does not recite


def require_known(names: Collection[str], known: Collection[str], kind: str) -> None:
    """Refuse the first name that is not among those known, and offer the nearest."""
    for name in names:
        if name not in known:
            close = get_close_matches(_GREEK.get(name, name).lower(), [each.lower() for each in known], n=1)
            guess = "".join(f" Did you mean {each}?" for each in known if each.lower() in close)
            listed = f"There are: {', '.join(known) or 'none'}."
            if len(known) > _LONG_LIST:
                listed = "docs/formats.md lists them, and Share on the page gives those of a picture."
            raise ValueError(f"“{shortened(name)}” is no {kind}.{guess} {listed}")


def text_in(table: Mapping[str, Any], key: str, longest: int = MAX_TEXT) -> str:
    """Return a key's text without its indentation, or nothing if the key is missing."""
    return _checked_text(key, table.get(key, ""), longest)


def _checked_text(key: str, text: object, longest: int) -> str:
    if type(text) not in (str, int, float):
        raise ValueError(f"{key} must be a text in quotes.")
    text = cleandoc(str(text)).strip()
    if len(text) > longest:
        raise ValueError(f"{key} has {len(text):,} characters, and the limit is {longest:,}.")
    for tex in formulas_in(text):
        bare = re.sub(r"\\.", "", tex)
        if bare.count("{") != bare.count("}"):
            raise ValueError(f"the formula “{shortened(tex)}” in {key} needs as many {{ as }}.")
        if accented := re.search("[À-ÖØ-öø-ž]", tex):  # MathJax would print it over the next letter
            raise ValueError(f"a formula in {key} cannot hold “{accented[0]}”. Write that word outside the formula.")
    return text


def whole_in(table: Mapping[str, Any], key: str, usual: int, most: int) -> int:
    """Return a key's whole number, which counts from 1."""
    value = table.get(key, usual)
    if type(value) is not int or not 1 <= value <= most:
        raise ValueError(f"{key} must be a whole number from 1 to {most}.")
    return value


def _list_in(table: Mapping[str, Any], key: str) -> tuple[str, ...]:
    given = table.get(key, [])
    names = [given] if isinstance(given, str) else given
    if not isinstance(names, list):
        raise ValueError(f'{key} must be a list, as in {key} = ["a", "b"].')
    return tuple(_checked_text(f"each of {key}", name, 200) for name in names)


def _table_in(table: Mapping[str, Any], key: str, example: str) -> dict[str, Any]:
    if not isinstance(given := table.get(key, {}), dict):
        raise ValueError(f"{key} must be a table, as in {key} = {{ {example} }}.")
    return given


def _value(name: str, given: object) -> Any:
    if TYPES[name] is bool:
        if given not in (True, False):
            raise ValueError(f"{name} must be true or false, with no quotes.")
        return bool(given)
    if name == "y_values" and isinstance(given, list):
        given = ",".join(map(str, given))
    if type(given) not in (str, int, float):
        raise ValueError(f"{name} must be {'a number' if name in LIMITS else 'a word in quotes'}.")
    if name in ("start", "word") and not isinstance(given, str):
        raise ValueError(f'{name} must be in quotes, as in {name} = "0110".')
    try:
        return parse(name, str(given))
    except ValueError as error:
        raise ValueError(f"in set, {name}: {error}") from None


def _linked(link: str, known: Course) -> Settings:
    arguments = links.arguments_of(link.partition("#")[0].rpartition("?")[2] if "=" in link else "")
    if not arguments and not link.rstrip("/?").endswith("dashboard"):
        raise ValueError("link must be an address from the page, with its settings after the ?.")
    require_known(arguments, [*TYPES, *links.OTHER_KEYS], "key of a link")
    if "v" in arguments:  # it has the whole picture, and the lesson that it was copied in need not be here
        arguments = {key: value for key, value in arguments.items() if key not in OF_THE_COURSE}
    settings, problems = links.read(arguments, known)
    if problems:
        raise ValueError(problems[0])
    return replace(settings, **{name: getattr(Settings(), name) for name in OF_THE_COURSE})


def _picture(start: Settings, table: Mapping[str, Any]) -> Settings:
    given = _table_in(table, "set", "L = 4")
    require_known(given, _SETTINGS, "setting of a step")
    pin = given.get("pin")
    values = {name: _value(name, value) for name, value in given.items() if name != "pin" or isinstance(pin, str)}
    picture = picture_after(start, values)
    return picture if pin is None or isinstance(pin, str) else replace(picture, pin=_pin(picture, pin))


def _pin(picture: Settings, given: object) -> str:
    """Return no pin for false, the step's own model for true, and for a table that model with some changes."""
    if given is False:
        return ""
    if given is not True and not isinstance(given, dict):
        raise ValueError("pin must be true, false, or what differs, as in pin = { alpha = 0.2 }.")
    if "pin" not in TABS[picture.tab].settings:
        raise ValueError(f"the tab {picture.tab} shows no pin.")
    changes = given if isinstance(given, dict) else {}
    require_known(changes, [name for name in _SETTINGS if name in PINNED - {"system"}], "setting of a pinned model")
    return pin_of(picture_after(picture, {name: _value(name, value) for name, value in changes.items()}))


def _invited(name: str, ends: Any, settings: Settings) -> tuple[float, float]:
    if not isinstance(ends, list) or len(ends) != 2 or any(type(end) not in (int, float) for end in ends):
        raise ValueError(f"invites must give {name} its least and its largest value, as in {name} = [1, 2].")
    if not ends[0] < ends[1]:
        raise ValueError(f"invites must give {name} a smaller value and then a larger one.")
    if name == "prove":
        return 0, 1
    most = largest_values(settings).get(name, LIMITS[name][1])
    low, high = (checked(name, end, (LIMITS[name][0], min(most, LIMITS[name][1]))) for end in ends)
    return low, high


def _invites(table: Mapping[str, Any], settings: Settings) -> dict[str, tuple[float, float]]:
    given = _table_in(table, "invites", "alpha = [0.1, 2]")
    possible = [*sliders_of(settings), *(["prove"] if settings.tab == "explore" else [])]
    require_known(given, possible, "slider that this step can invite")
    if settings.hops(settings.vary) and {"n", settings.vary} <= set(given):
        raise ValueError(f"with Snap on, n decides {settings.vary}. Invite one of the two.")
    invites = {name: _invited(name, ends, settings) for name, ends in given.items()}
    if settings.hops(settings.vary) and settings.vary in invites:
        low, high = invites[settings.vary]
        if not any(low <= value <= high for n, value in allowed_values(settings).items() if n != settings.n):
            raise ValueError(
                f"with Snap on, {settings.vary} hops between the surfaces, and no other lies in the range that "
                "invites gives it. Widen that, or set snap = false."
            )
    return invites


def _question(table: Mapping[str, Any]) -> tuple[str, tuple[str, ...], str]:
    question = text_in(table, "question")
    choices = _list_in(table, "choices")
    answer = text_in(table, "answer")
    most = int(LIMITS["guess"][1])
    if (choices or answer) and not question:
        raise ValueError("choices and an answer need a question.")
    if choices and not (2 <= len(set(choices)) == len(choices) <= most and all(choices)):
        raise ValueError(f"choices must be from 2 to {most} different texts.")
    if answer and not choices:
        raise ValueError("answer must be one of the question's choices, and it has none. An open answer goes in text.")
    require_known([answer] if answer else [], choices, "answer among the choices")
    return question, choices, answer


def read_step(table: Mapping[str, Any], place: int, before: Settings, known: Course) -> Step:
    """Return the step at a place, from 1. It builds on the picture `before`, or on a link to a `known` step."""
    require_known(table, _KEYS, "key of a step")
    if not (text := text_in(table, "text")):
        raise ValueError("it has no text. Add text = '…'.")
    start = replace(before, prove=False, compare=False)  # these are asked of one picture
    if "link" in table:
        start = _linked(text_in(table, "link"), known)
    picture = _picture(replace(start, focus=""), table)
    focus = _list_in(table, "focus") if "focus" in table else start.focused
    require_known(focus, plots_of(picture), f"plot that focus can name here, in the tab {picture.tab}")
    introduces = _list_in(table, "introduces")
    require_known(introduces, TOPICS, "topic that a step can introduce")
    question, choices, answer = _question(table)
    return Step(
        number=whole_in(table, "number", place, int(LIMITS["step"][1])),
        picture=picture,
        text=text,
        question=question,
        choices=choices,
        answer=answer,
        focus=tuple(dict.fromkeys(focus)),
        invites=_invites(table, picture),
        introduces=introduces,
        claims=_table_in(table, "claims", 'gap = "0.17"'),
    )
