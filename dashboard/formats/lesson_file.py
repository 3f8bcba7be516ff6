"""Lesson files: the built-in course, and a lecturer's own. They are a stored format: see docs/formats.md."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from dashboard.common.assets import asset
from dashboard.common.typed import shortened
from dashboard.formats.lesson_source import LessonError, tables_in
from dashboard.formats.lesson_steps import read_step, require_known, text_in, whole_in
from dashboard.settings.course import FIRST_OWN_LESSON, Course, Lesson, Step
from dashboard.settings.values import LIMITS, Settings

VERSION = 1
MAX_LESSON_BYTES = 500_000
MAX_LESSONS = int(LIMITS["lesson"][1]) - FIRST_OWN_LESSON + 1
MAX_LESSON_STEPS = int(LIMITS["step"][1])

_LONGEST_TITLE, _LONGEST_SUMMARY = 100, 300  # characters


@contextmanager
def _at(place: str) -> Iterator[None]:
    """Put a place before the message of a mistake."""
    try:
        yield
    except ValueError as error:
        is_placed = str(error).startswith(("lesson ", "step ", "line ")) and isinstance(error, LessonError)
        raise LessonError(f"{place}{',' if is_placed else ':'} {error}") from None


def _tables(parent: Mapping[str, Any], key: str, header: str, most: int) -> list[dict[str, Any]]:
    tables = parent.get(key)
    if not isinstance(tables, list) or not tables or not all(isinstance(table, dict) for table in tables):
        raise ValueError(f"it has no {key}. Begin each with the line [[{header}]], in double brackets.")
    if len(tables) > most:
        raise ValueError(f"it has {len(tables)} {key}s, and the limit is {most}.")
    return tables


def _lesson(table: Mapping[str, Any], number: int, known: Course) -> Lesson:
    steps: list[Step] = []
    for place, entry in enumerate(_tables(table, "step", "lesson.step", MAX_LESSON_STEPS), 1):
        with _at(f"step {place}"):
            step = read_step(entry, place, steps[-1].picture if steps else Settings(), known)
            if step.number in [each.number for each in steps]:
                raise ValueError(f"an earlier step has the number {step.number} too. Give this one another.")
            steps.append(step)
    if not (title := text_in(table, "title", _LONGEST_TITLE)):
        raise ValueError('it has no title. Add title = "…" under its line [[lesson]].')
    return Lesson(number, title, text_in(table, "summary", _LONGEST_SUMMARY), tuple(steps))


def _with_later_topics(lessons: list[Lesson]) -> Iterator[Lesson]:
    """Yield the lessons, with each step hiding the topics that are first introduced after it."""
    later = list(dict.fromkeys(topic for lesson in lessons for step in lesson.steps for topic in step.introduces))
    for lesson in lessons:
        steps = []
        for step in lesson.steps:
            later = [topic for topic in later if topic not in step.introduces]
            steps.append(replace(step, later=tuple(later)))
        yield replace(lesson, steps=tuple(steps))


def _course(content: bytes, first_number: int, known: Course) -> Course:
    file = tables_in(content)
    if file.get("version", VERSION) != VERSION:
        raise ValueError(f"it has version = {shortened(repr(file['version']))}, and this reads version {VERSION}.")
    if isinstance(file.get("lesson"), dict):
        raise ValueError("its first lesson needs the line [[lesson]], in double brackets, above its title and steps.")
    require_known(file, ("version", "lesson"), "key above the first [[lesson]]")
    lessons, places = [], {}
    for index, table in enumerate(_tables(file, "lesson", "lesson", MAX_LESSONS)):
        title = f" “{shortened(table['title'])}”" if isinstance(table.get("title"), str) else ""
        with _at(f"lesson {index + 1}{title}"):
            require_known(table, ("title", "summary", "place", "step"), "key of a lesson, above its [[lesson.step]]")
            lessons.append(_lesson(table, first_number + index, known))
            places[first_number + index] = whole_in(table, "place", index + 1, MAX_LESSONS)
    return Course(_with_later_topics(sorted(lessons, key=lambda lesson: places[lesson.number])))


@cache
def built_in() -> Course:
    """Return the course that comes with the page."""
    with _at("lessons.toml"):
        return _course(asset("lessons.toml").encode(), 1, Course())


def content_of(path: Path) -> bytes:
    """Return a lesson file's bytes, or raise a LessonError."""
    with _at(shortened(path.name)):
        if not path.is_file():
            others = [path.with_name(path.name + ending) for ending in (".txt", ".rtf") if path.name]
            hints = [f" Your editor has saved it as {other.name}." for other in others if other.is_file()]
            raise ValueError(f"there is no such file.{''.join(hints)}")
        try:
            if (size := path.stat().st_size) > MAX_LESSON_BYTES:
                raise ValueError(f"it has {size:,} bytes, and the limit is {MAX_LESSON_BYTES:,}.")
            return path.read_bytes()
        except OSError as error:
            raise ValueError(f"it cannot be read: {error.strerror}.") from None


def own_lessons(content: bytes, name: str) -> Course:
    """Return the lessons in a lecturer's file of this name, or raise a LessonError."""
    with _at(shortened(name)):
        return _course(content, FIRST_OWN_LESSON, built_in())
