"""The lessons that a server offers. A lecturer's file is looked at again for each visitor, so that an edit shows."""

import argparse
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from dashboard.formats.lesson_file import built_in, content_of, own_lessons
from dashboard.formats.lesson_source import LessonError
from dashboard.settings.course import Course
from dashboard.settings.values import Settings

_EDITS_KEPT = 20  # a browser's tab may have been open through so many


class Shelf:
    """The built-in course, after the lessons in the file at `path` if there is one."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self._content: bytes | None = None
        self._editions = deque([built_in()], maxlen=_EDITS_KEPT)

    def load(self) -> None:
        """Take the file as it now is, or raise a LessonError and keep the lessons that it had."""
        if self._path is not None and (content := content_of(self._path)) != self._content:
            self._editions.append(own_lessons(content, self._path.name) + built_in())
            self._content = content

    def course(self) -> tuple[Course, list[str]]:
        """Return the lessons for a new visitor, and what is wrong with the file."""
        try:
            self.load()
        except LessonError as error:
            return self._editions[-1], [f"{error} Until that is mended, the lessons stay as they were."]
        return self._editions[-1], []

    def brought_up_to_date(self, settings: Settings) -> Settings:
        """Return a step's present picture for its picture before an edit. A reloaded address holds the latter."""
        *earlier, course = self._editions
        if not settings.lesson or not course.has_left(settings):
            return settings
        for edition in earlier:
            if edition.fitted(settings) == settings and not edition.has_left(settings):
                return replace(course.settings_at(course.stop_of(settings)), show_all=settings.show_all)
        return settings


@cache
def _shelf(path: Path | None) -> Shelf:
    return Shelf(path)


def shelf_for(arguments: Sequence[str]) -> Shelf:
    """Return the shelf that `panel serve` is asked for by the arguments after its --args."""
    parser = argparse.ArgumentParser("panel serve dashboard --args", add_help=False)
    parser.add_argument("--lessons", type=Path)
    return _shelf(parser.parse_known_args(arguments)[0].lessons)
