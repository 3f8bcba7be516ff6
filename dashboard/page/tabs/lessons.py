"""The list of lessons, with a mark on the one that is open."""

from html import escape
from itertools import groupby
from typing import ClassVar

from dashboard.common.text import counted
from dashboard.formats.lesson_text import phrase
from dashboard.page.session import Session
from dashboard.page.view import View
from dashboard.settings.course import CourseStop, Lesson


def _item(lesson: Lesson, place: int, here: CourseStop | None) -> str:
    stop = lesson.stop_at(0)
    verb = "Start"
    current = ""
    about = phrase(lesson.summary) or counted(len(lesson.steps), "step")
    if here is not None and here.lesson == lesson.number:
        stop = here._replace(guess=0)
        verb = "Go on"
        current = ' aria-current="step"'
        about = f"You are at step {lesson.place_of(here.step) + 1} of {len(lesson.steps)}."
    label = escape(f"{verb}: {lesson.title}")
    button = f'<button class="button" data-command="{stop.command}" aria-label="{label}">{verb}</button>'
    name = phrase(lesson.title) if lesson.is_own else f"{place}. {phrase(lesson.title)}"
    return f'<div class="item"{current}>{button}<span><b>{name}</b><br>{about}</span></div>'


class CourseView(View):
    triggers: ClassVar = {"lesson", "step", "asking"}

    def refresh(self) -> None:
        settings, course = self.session.settings, self.session.course
        here = course.stop_of(settings) if settings.lesson else None
        html = ""
        for is_own, lessons in groupby(course.lessons.values(), key=lambda lesson: lesson.is_own):
            items = [_item(lesson, place, here) for place, lesson in enumerate(lessons, 1)]
            heading = "For this class" if is_own else f"A course in {len(items)} lessons"
            html += f'<h2>{heading}</h2><div class="course">{"".join(items)}</div>'
        self.screen.show("course", html=html)


def views(session: Session) -> list[View]:
    """Return this tab's views."""
    return [CourseView(session)]
