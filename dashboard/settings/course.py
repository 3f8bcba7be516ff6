"""Lessons and their steps. Links name both by number, which need not be their place in the course."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from dashboard.settings.moves import locate
from dashboard.settings.values import TYPES, Settings

FIRST_OWN_LESSON = 101  # the numbers below are kept for the built-in course, which may grow
TOPICS = ("s", "sectors", "snap", "family", "formula", "checks", "strings")  # the HTML's data-topic
OF_THE_COURSE = ("lesson", "step", "asking", "guess", "show_all", "welcome")  # settings that are no part of a picture

_SNAPPED = ("s", "n")  # several of their values lead to one position


class CourseStop(NamedTuple):
    """A place in the course: a step's question, or its text after a `guess`. Lesson 0 is the end."""

    lesson: int
    step: int = 1
    asking: bool = False
    guess: int = 0

    @property
    def command(self) -> str:
        """That of a button which leads here."""
        return f"lesson {self.lesson} {self.step} {self.asking:d} {self.guess}"


@dataclass(frozen=True)
class Step:
    """One picture with its words. docs/formats.md describes the keys. `later` are the topics that it still hides."""

    number: int
    picture: Settings
    text: str
    question: str
    choices: tuple[str, ...]
    answer: str
    focus: tuple[str, ...]
    invites: Mapping[str, tuple[float, float]]
    introduces: tuple[str, ...]
    claims: Mapping[str, str]
    later: tuple[str, ...] = ()


@dataclass(frozen=True)
class Lesson:
    """Its `steps` stand in the order in which they are taken."""

    number: int
    title: str
    summary: str
    steps: tuple[Step, ...]

    @property
    def is_own(self) -> bool:
        """Whether it is from a lecturer's file."""
        return self.number >= FIRST_OWN_LESSON

    def place_of(self, step: int) -> int:
        """Return the index of the step with this number."""
        return [each.number for each in self.steps].index(step)

    def stop_at(self, place: int) -> CourseStop:
        """Return where the step with this index begins: at its question, if it has one."""
        step = self.steps[place]
        return CourseStop(self.number, step.number, bool(step.question))


class Course:
    """Some `lessons` by their numbers, in the order of the list."""

    def __init__(self, lessons: Iterable[Lesson] = ()) -> None:
        self.lessons = {lesson.number: lesson for lesson in lessons}

    def __add__(self, other: "Course") -> "Course":
        return Course([*self.lessons.values(), *other.lessons.values()])

    @property
    def opening(self) -> CourseStop:
        """Where the first lesson begins."""
        return next(iter(self.lessons.values())).stop_at(0)

    def series(self, lesson: int) -> list[Lesson]:
        """Return the lessons of the file that this one is from."""
        return [each for each in self.lessons.values() if each.is_own == self.lessons[lesson].is_own]

    def step(self, stop: CourseStop) -> Step:
        """Return the step whose words are shown at a stop."""
        lesson = self.lessons[stop.lesson]
        return lesson.steps[lesson.place_of(stop.step)]

    def stop_of(self, settings: Settings) -> CourseStop:
        """Return where in the course some settings are. They must have a lesson."""
        step = self.step(CourseStop(settings.lesson, settings.step))
        return CourseStop(settings.lesson, settings.step, settings.asking and bool(step.question), settings.guess)

    def pictured(self, stop: CourseStop) -> Step:
        """Return the step whose picture is shown. A question has that of the step before, if there is one."""
        lesson = self.lessons[stop.lesson]
        place = lesson.place_of(stop.step)
        return lesson.steps[max(place - 1, 0) if stop.asking else place]

    def settings_at(self, stop: CourseStop) -> Settings:
        """Return a stop's own settings."""
        if not stop.lesson:
            return Settings()
        return replace(self.pictured(stop).picture, **stop._asdict())

    def before(self, stop: CourseStop) -> CourseStop | None:
        """Return where Back leads, if anywhere."""
        lesson = self.lessons[stop.lesson]
        place = lesson.place_of(stop.step)
        return CourseStop(stop.lesson, lesson.steps[place - 1].number) if place else None

    def after(self, stop: CourseStop) -> CourseStop:
        """Return where Next leads: from a question to its answer, and from a last step to the file's next lesson."""
        if stop.asking:
            return CourseStop(stop.lesson, stop.step)
        lesson = self.lessons[stop.lesson]
        place = lesson.place_of(stop.step) + 1
        if place < len(lesson.steps):
            return lesson.stop_at(place)
        series = self.series(stop.lesson)
        later = series[series.index(lesson) + 1 :]
        return later[0].stop_at(0) if later else CourseStop(0)

    def has_left(self, settings: Settings) -> bool:
        """Return whether a visitor has changed the picture that a step's text speaks of."""
        own = self.settings_at(self.stop_of(settings))
        names = set(TYPES) - {*_SNAPPED, own.vary, *OF_THE_COURSE, "prove", "compare"}
        if not own.pin:  # a visitor's own pin takes nothing away
            names.remove("pin")
        return any(getattr(own, name) != getattr(settings, name) for name in names) or locate(own) != locate(settings)

    def fitted(self, settings: Settings) -> Settings:
        """Return settings whose step exists here: the nearest in number, or else no lesson."""
        if settings.lesson not in self.lessons:
            return replace(settings, lesson=0, step=1, guess=0, show_all=False)
        numbers = [step.number for step in self.lessons[settings.lesson].steps]
        return replace(settings, step=min(numbers, key=lambda number: abs(number - settings.step)))
