"""The list of lessons, and the banner that leads through one."""

from functools import partial
from typing import Any, ClassVar

import panel as pn

from dashboard.assets import entries
from dashboard.page.session import Session, View
from dashboard.page.widgets import button, note
from dashboard.settings import Settings, changed


def step_settings(lesson: int, step: int) -> Settings:
    """Return the settings of a lesson's step, both counted from 1. Each step builds on those before it."""
    values: dict[str, Any] = {}
    for earlier in entries("lesson")[lesson - 1]["step"][:step]:
        values |= earlier["set"]
    return changed(Settings(), **values, lesson=lesson, step=step)


def _open(session: Session, lesson: int, step: int) -> None:
    session.apply(step_settings(lesson, step), select=True)


class LessonList(View):
    tab = "lessons"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        rows = []
        for number, lesson in enumerate(entries("lesson"), 1):
            text = note("lesson")
            text.object = f"<b>{number}. {lesson['title']}</b><br>{lesson['summary']}"
            start = button(session, f"Start lesson {number}", partial(_open, session, number, 1), align="center")
            rows.append(pn.Row(start, text, sizing_mode="stretch_width", margin=(14, 0), styles={"gap": "18px"}))
        self.slots = {"lessons": pn.Column(*rows, sizing_mode="stretch_width", margin=0)}

    def refresh(self) -> None:
        """The list never changes."""


class LessonBanner(View):
    topics: ClassVar = {"lesson", "step"}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._text = note("lesson")
        self._back, self._next = (
            button(session, "Back", partial(self._turn, -1)),
            button(session, "Next", partial(self._turn, 1), button_type="primary"),
        )
        close = button(session, "Close", lambda: session.move(lesson=0, step=1))
        self.slots = {
            "lesson_text": self._text,
            "lesson_back": self._back,
            "lesson_next": self._next,
            "lesson_close": close,
        }

    def _turn(self, by: int) -> None:
        settings = self.session.settings
        if settings.lesson and 1 <= settings.step + by <= len(entries("lesson")[settings.lesson - 1]["step"]):
            _open(self.session, settings.lesson, settings.step + by)

    def refresh(self) -> None:
        settings = self.session.settings
        if settings.lesson:
            lesson = entries("lesson")[settings.lesson - 1]
            count = len(lesson["step"])
            self._text.object = (
                f"<b>{lesson['title']}, {settings.step}/{count}.</b> {lesson['step'][settings.step - 1]['text']}"
            )
            self._back.disabled, self._next.disabled = settings.step == 1, settings.step == count
