"""The lessons' steps as settings. Links name a lesson and a step by number, which is not their place in the course."""

from typing import Any

from dashboard.common.assets import entries
from dashboard.settings.moves import locate
from dashboard.settings.values import TYPES, Settings, changed

_SNAPPED = ("s", "n")  # several of their values lead to one position
_BESIDE_THE_PICTURE = ("guess", "show_all", "prove", "compare")


def steps_of(lesson: int) -> list[dict[str, Any]]:
    """Return a lesson's steps in the order in which they are taken."""
    return list(entries("lesson")[lesson - 1]["step"])


def place_of(lesson: int, step: int) -> int:
    """Return the index in `steps_of` of the step with this number."""
    return [each["number"] for each in steps_of(lesson)].index(step)


def course() -> list[int]:
    """Return the lessons' numbers in the order in which they are taken."""
    return sorted(range(1, len(entries("lesson")) + 1), key=lambda lesson: entries("lesson")[lesson - 1]["place"])


def shown_steps(lesson: int, step: int, asking: bool) -> list[dict[str, Any]]:
    """Return a lesson's steps up to the one whose picture is shown. A question has that of the step before."""
    steps = steps_of(lesson)
    place = place_of(lesson, step)
    return steps[: place if asking and "question" in steps[place] else place + 1]


def step_settings(lesson: int, step: int, asking: bool = False) -> Settings:
    """Return the settings of a lesson's step. Each step builds on those before it."""
    values: dict[str, Any] = {}
    steps = shown_steps(lesson, step, asking)
    for each in steps:
        values |= each["set"]
    return changed(Settings(), **values, lesson=lesson, step=step, asking=steps[-1]["number"] != step)


def has_left(settings: Settings) -> bool:
    """Return whether a visitor has changed the picture that a step's text speaks of."""
    own = step_settings(settings.lesson, settings.step, settings.asking)
    names = set(TYPES) - {*_SNAPPED, own.vary, *_BESIDE_THE_PICTURE, "asking"}
    return any(getattr(own, name) != getattr(settings, name) for name in names) or locate(own) != locate(settings)


def later_topics(lesson: int, step: int, asking: bool) -> list[str]:
    """Return the topics that the course introduces after a step. Their controls and captions are hidden until then."""
    later = steps_of(lesson)[len(shown_steps(lesson, step, asking)) :]
    for following in course()[course().index(lesson) + 1 :]:
        later += steps_of(following)
    return [topic for each in later for topic in each.get("introduces", ())]
