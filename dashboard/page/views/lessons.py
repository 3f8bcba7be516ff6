"""The banner that leads through a lesson."""

from functools import partial
from typing import Any, ClassVar

from dashboard.assets import entries
from dashboard.page.session import Session, View
from dashboard.settings import Settings, changed


def step_settings(lesson: int, step: int) -> Settings:
    """Return the settings of a lesson's step, both counted from 1. Each step builds on those before it."""
    values: dict[str, Any] = {}
    for earlier in entries("lesson")[lesson - 1]["step"][:step]:
        values |= earlier["set"]
    return changed(Settings(), **values, lesson=lesson, step=step)


class LessonBanner(View):
    topics: ClassVar = {"lesson", "step"}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.screen.on("lesson", lambda lesson: session.jump(step_settings(int(lesson), 1)))
        self.screen.on("lesson_back", partial(self._turn, -1))
        self.screen.on("lesson_next", partial(self._turn, 1))

    def _turn(self, by: int) -> None:
        settings = self.session.settings
        if settings.lesson and 1 <= settings.step + by <= len(entries("lesson")[settings.lesson - 1]["step"]):
            self.session.jump(step_settings(settings.lesson, settings.step + by))

    def refresh(self) -> None:
        settings = self.session.settings
        self.screen.show("lesson", hidden=not settings.lesson)
        if settings.lesson:
            lesson = entries("lesson")[settings.lesson - 1]
            count, text = len(lesson["step"]), lesson["step"][settings.step - 1]["text"]
            self.screen.show("lesson_text", html=f"<b>{lesson['title']}, {settings.step}/{count}.</b> {text}")
            self.screen.show("lesson_back", disabled=settings.step == 1)
            self.screen.show("lesson_next", disabled=settings.step == count)
