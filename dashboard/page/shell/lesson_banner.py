"""The banner that leads through a lesson, and the plots that each step picks out."""

from typing import Any, ClassVar

from dashboard.common.assets import entries
from dashboard.common.text import unbroken
from dashboard.page.markup import command_button
from dashboard.page.session import Session
from dashboard.page.view import View
from dashboard.settings.lessons import course, later_topics, place_of, shown_steps, step_settings, steps_of
from dashboard.settings.moves import locate
from dashboard.settings.tabs import TABS
from dashboard.settings.values import TYPES, Settings


def has_left(settings: Settings) -> bool:
    """Return whether a visitor has changed what a step's text speaks of."""
    own = step_settings(settings.lesson, settings.step, settings.asking)
    details = TABS[own.tab].details
    return locate(own) != locate(settings) or any(getattr(own, name) != getattr(settings, name) for name in details)


def _following(lesson: int) -> int | None:
    return next(iter(course()[course().index(lesson) + 1 :]), None)


class LessonBanner(View):
    topics: ClassVar = {"position", *TYPES}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._verdict = ""
        self.screen.on("lesson", lambda lesson: self._go(int(lesson), 1))
        self.screen.on("lesson_back", lambda: self._turn(-1))
        self.screen.on("lesson_next", lambda: self._turn(1))
        self.screen.on("lesson_again", lambda: self._turn(0))
        self.screen.on("lesson_guess", self._take_guess)

    def _go(self, lesson: int, step: int, asking: bool = False, verdict: str = "") -> None:
        self._verdict = verdict
        self.session.jump(step_settings(lesson, step, asking))
        self.screen.tell("step")

    def _turn(self, by: int) -> None:
        """Go so many steps on. From a question the next is its answer, and from the last the next lesson."""
        settings = self.session.settings
        if not settings.lesson:
            return
        steps = steps_of(settings.lesson)
        place = place_of(settings.lesson, settings.step) + by
        if settings.asking and by >= 0:
            self._go(settings.lesson, settings.step, asking=not by)
        elif 0 <= place < len(steps):
            self._go(settings.lesson, steps[place]["number"], asking=by > 0)
        elif by > 0 and (following := _following(settings.lesson)):
            self._go(following, 1)
        elif by > 0:
            self.session.jump(Settings())

    def _take_guess(self, guess: str) -> None:
        settings = self.session.settings
        if settings.lesson and settings.asking:
            step = steps_of(settings.lesson)[place_of(settings.lesson, settings.step)]
            right = step["choices"][int(guess)] == step["answer"]
            self._go(settings.lesson, settings.step, verdict="Right. " if right else "Not quite. ")

    def _text(self, step: dict[str, Any], asking: bool) -> str:
        if asking:
            guesses = (command_button(choice, f"lesson_guess {k}") for k, choice in enumerate(step["choices"]))
            return f"{step['question']} <span class='guesses'>{' '.join(guesses)}</span>"
        return f"{self._verdict}{step['text']}"

    def refresh(self) -> None:
        settings, show = self.session.settings, self.screen.show
        show("lesson", hidden=not settings.lesson)
        if not settings.lesson:
            show("page", focus=[], later=[])
            return
        where = settings.lesson, settings.step, settings.asking
        lesson = entries("lesson")[settings.lesson - 1]
        steps = steps_of(settings.lesson)
        place = place_of(settings.lesson, settings.step)
        asking = settings.asking and "question" in steps[place]
        show("lesson_title", text=f"Lesson {lesson['place']}: {lesson['title']}, {place + 1}/{len(steps)}")
        show("lesson_text", html=self._text(steps[place], asking).replace(" = ", unbroken(" = ")))
        show("lesson_changed", hidden=not has_left(settings))
        show("lesson_back", disabled=place == 0)
        onward = "Next"
        if place == len(steps) - 1:
            onward = "Next lesson" if _following(settings.lesson) else "Finish"
        show("lesson_next", text="Show me" if asking else onward)
        show("page", focus=shown_steps(*where)[-1].get("focus", []), later=later_topics(*where))
