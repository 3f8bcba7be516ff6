"""The banner that leads through a lesson, and the plots that each step picks out."""

from typing import Any, ClassVar

from dashboard.common.assets import entries
from dashboard.page.markup import command_button
from dashboard.page.session import Session
from dashboard.page.view import View
from dashboard.settings.lessons import course, step_settings, steps_of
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
        if settings.asking and by >= 0:
            self._go(settings.lesson, settings.step, asking=not by)
        elif 1 <= settings.step + by <= len(steps_of(settings.lesson)):
            self._go(settings.lesson, settings.step + by, asking=by > 0)
        elif by > 0 and (following := _following(settings.lesson)):
            self._go(following, 1)

    def _take_guess(self, guess: str) -> None:
        settings = self.session.settings
        if settings.lesson and settings.asking:
            step = steps_of(settings.lesson)[settings.step - 1]
            right = step["choices"][int(guess)] == step["answer"]
            self._go(settings.lesson, settings.step, verdict="Right. " if right else "Not quite. ")

    def _text(self, step: dict[str, Any], asking: bool) -> str:
        if has_left(self.session.settings):
            again = command_button("Back to its picture", "lesson_again")
            return f"You have changed the picture that this step describes. {step.get('invitation', '')} {again}"
        if asking:
            guesses = (command_button(choice, f"lesson_guess {k}") for k, choice in enumerate(step["choices"]))
            return f"{step['question']} <span class='guesses'>{' '.join(guesses)}</span>"
        return f"{self._verdict}{step['text']} {step.get('invitation', '')}"

    def refresh(self) -> None:
        settings, show = self.session.settings, self.screen.show
        show("lesson", hidden=not settings.lesson)
        if not settings.lesson:
            return show("page", focus=[])
        steps = steps_of(settings.lesson)
        title = entries("lesson")[settings.lesson - 1]["title"]
        step = steps[settings.step - 1]
        last = settings.step == len(steps)
        asking = settings.asking and "question" in step
        show("lesson_text", html=f"<b>{title}, {settings.step}/{len(steps)}.</b> {self._text(step, asking)}")
        show("lesson_back", disabled=settings.step == 1)
        onward = "Next lesson" if last else "Next"
        label = "Show me" if asking else onward
        show("lesson_next", text=label, disabled=last and not asking and _following(settings.lesson) is None)
        return show("page", focus=steps[settings.step - 1 - asking].get("focus", []))
