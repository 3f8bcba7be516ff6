"""The lessons' steps as settings. A lesson's number is its place in assets/lessons.toml, and never changes."""

from typing import Any

from dashboard.common.assets import entries
from dashboard.settings.values import Settings, changed


def steps_of(lesson: int) -> list[dict[str, Any]]:
    return list(entries("lesson")[lesson - 1]["step"])


def course() -> list[int]:
    """Return the lessons' numbers in the order in which they are taken."""
    return sorted(range(1, len(entries("lesson")) + 1), key=lambda lesson: entries("lesson")[lesson - 1]["place"])


def step_settings(lesson: int, step: int, asking: bool = False) -> Settings:
    """Return the settings of a lesson's step, both counted from 1. Each step builds on those before it.

    While a step is `asking` for a prediction, the picture is still that of the step before.
    """
    values: dict[str, Any] = {}
    asking = asking and "question" in steps_of(lesson)[step - 1]
    for earlier in steps_of(lesson)[: step - asking]:
        values |= earlier["set"]
    return changed(Settings(), **values, lesson=lesson, step=step, asking=asking)
