"""The banner that leads through a lesson, and the plots that a step or a link picks out."""

from dataclasses import replace
from typing import ClassVar

from dashboard.formats.lesson_text import paragraphs, phrase
from dashboard.page.cards.controls import number_row
from dashboard.page.session import Session
from dashboard.page.view import View
from dashboard.settings.course import CourseStop, Step
from dashboard.settings.relevance import plots_of
from dashboard.settings.values import TYPES, Settings


def _text(step: Step, stop: CourseStop) -> str:
    """Return a step's question with its choices, or its text after the verdict on a guess."""
    if stop.asking:
        buttons = [
            f'<button class="button" data-command="{CourseStop(stop.lesson, stop.step, guess=guess).command}">'
            f"{phrase(choice)}</button>"
            for guess, choice in enumerate(step.choices, 1)
        ]
        return f'{paragraphs(step.question)} <span class="guesses">{" ".join(buttons)}</span>'
    if not step.answer or not 1 <= stop.guess <= len(step.choices):
        return paragraphs(step.text)
    verdict = "Right." if step.choices[stop.guess - 1] == step.answer else "Not quite."
    html = paragraphs(step.text)
    return f"<p>{verdict} {html.removeprefix('<p>')}" if html.startswith("<p>") else f"<p>{verdict}</p>{html}"


def _still_there(focus: tuple[str, ...], settings: Settings) -> tuple[str, ...]:
    """Return the plots in focus that this model has. If a slider has led away from them all, all others show."""
    possible = plots_of(settings) if focus else ()
    return tuple(plot for plot in focus if plot in possible)


class LessonBanner(View):
    """Its buttons name the stop that they lead to. So a second click, before the first is answered, skips nothing."""

    triggers: ClassVar = {"position", *TYPES}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.screen.on("lesson", self._go)

    def _go(self, lesson: str, step: str, asking: str, guess: str) -> None:
        session = self.session
        settings = session.course.settings_at(CourseStop(int(lesson), int(step), asking == "1", int(guess)))
        if settings.lesson:
            session.jump(replace(settings, show_all=session.settings.show_all))
            self.screen.tell("step")
        else:
            session.jump(settings)
            session.reply("reply", "")  # to finish the course is no accident

    def refresh(self) -> None:
        settings, course, show = self.session.settings, self.session.course, self.screen.show
        show("welcome_start", data={"command": course.opening.command})
        show("lesson", hidden=not settings.lesson)
        if not settings.lesson:
            show("page", focus=_still_there(settings.focused, settings), later=())
            show("state", **number_row(settings.state, hidden=True))
            return
        stop = course.stop_of(settings)
        pictured = course.pictured(stop)
        self._show_words(stop)
        self._show_buttons(stop)
        show("page", focus=_still_there(pictured.focus, settings), later=pictured.later)
        offers_states = "state" in pictured.invites and settings.tab == pictured.picture.tab
        show("state", **number_row(settings.state, max=2**settings.L, hidden=not offers_states))

    def _show_words(self, stop: CourseStop) -> None:
        course = self.session.course
        lesson = course.lessons[stop.lesson]
        name = "" if lesson.is_own else f"Lesson {course.series(stop.lesson).index(lesson) + 1}: "
        count = f"{lesson.place_of(stop.step) + 1}/{len(lesson.steps)}"
        self.screen.show("lesson_title", html=f"{name}{phrase(lesson.title)}, {count}")
        self.screen.show("lesson_text", html=_text(course.step(stop), stop))

    def _show_buttons(self, stop: CourseStop) -> None:
        settings, course, show = self.session.settings, self.session.course, self.screen.show
        show("lesson_changed", hidden=not course.has_left(settings))
        show("lesson_again", data={"command": stop._replace(guess=0).command})
        back = course.before(stop)
        onward = course.after(stop)
        show("lesson_back", disabled=back is None, data={"command": (back or stop).command})
        show("lesson_all", pressed=settings.show_all, data={"move": f"show_all={not settings.show_all:d}"})
        label = "Show me" if stop.asking else "Next"
        if onward.lesson != stop.lesson:
            label = "Next lesson" if onward.lesson else "Finish"
        show("lesson_next", text=label, data={"command": onward.command})
