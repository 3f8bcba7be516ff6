"""The banner that leads through a lesson, and the plots that each step picks out."""

from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

from dashboard.common.assets import entries
from dashboard.common.text import unbroken
from dashboard.page.markup import command_button
from dashboard.page.session import Session
from dashboard.page.view import View
from dashboard.settings.lessons import course, has_left, later_topics, place_of, shown_steps, step_settings, steps_of
from dashboard.settings.values import TYPES, Settings


def _following(lesson: int) -> int | None:
    return next(iter(course()[course().index(lesson) + 1 :]), None)


def _text(step: dict[str, Any], settings: Settings, asking: bool) -> str:
    """Return a step's question with its choices, or its text after the verdict on a guess."""
    choices = step.get("choices", [])
    if asking:
        commands = (f"lesson_guess {settings.lesson} {settings.step} {k + 1}" for k in range(len(choices)))
        return f"{step['question']} <span class='guesses'>{' '.join(map(command_button, choices, commands))}</span>"
    if not 1 <= settings.guess <= len(choices):
        return str(step["text"])
    verdict = "Right." if choices[settings.guess - 1] == step["answer"] else "Not quite."
    return f"{verdict} {step['text']}"


class LessonBanner(View):
    """Its buttons name the step on which they stand. So a second click, before the first is answered, skips nothing."""

    triggers: ClassVar = {"position", *TYPES}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.screen.on("lesson", lambda lesson: self._go(int(lesson), 1))
        self.screen.on("lesson_back", partial(self._turn, -1))
        self.screen.on("lesson_next", partial(self._turn, 1))
        self.screen.on("lesson_again", partial(self._turn, 0))
        self.screen.on("lesson_guess", lambda lesson, step, guess: self._go(int(lesson), int(step), guess=int(guess)))

    def _go(self, lesson: int, step: int, *, asking: bool = False, guess: int = 0) -> None:
        settings = step_settings(lesson, step, asking)
        self.session.jump(replace(settings, guess=guess, show_all=self.session.settings.show_all))
        self.screen.tell("step")

    def _turn(self, by: int, *origin: str) -> None:
        """Go so many steps on from a lesson's step or its question, by default the one that is shown.

        From a question the next is its answer, and from the last step the next lesson.
        """
        settings = self.session.settings
        lesson, step, asking = map(int, origin or (settings.lesson, settings.step, settings.asking))
        if not lesson:
            return
        steps = steps_of(lesson)
        place = place_of(lesson, step) + by
        if asking and by >= 0:
            self._go(lesson, step, asking=not by)
        elif 0 <= place < len(steps):
            self._go(lesson, steps[place]["number"], asking=by > 0)
        elif by > 0 and (following := _following(lesson)):
            self._go(following, 1)
        elif by > 0:
            self.session.jump(Settings())
            self.session.reply("reply", "")  # to finish the course is no accident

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
        show("lesson_text", html=_text(steps[place], settings, asking).replace(" = ", unbroken(" = ")))
        show("lesson_changed", hidden=not has_left(settings))
        origin = f"{settings.lesson} {settings.step} {asking:d}"
        show("lesson_back", disabled=place == 0, data={"command": f"lesson_back {origin}"})
        show("lesson_all", pressed=settings.show_all, data={"move": f"show_all={not settings.show_all:d}"})
        onward = "Next"
        if place == len(steps) - 1:
            onward = "Next lesson" if _following(settings.lesson) else "Finish"
        show("lesson_next", text="Show me" if asking else onward, data={"command": f"lesson_next {origin}"})
        show("page", focus=shown_steps(*where)[-1].get("focus", []), later=later_topics(*where))
