"""Goes through a course on the page, as a student would, and records all that is shown."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from dashboard.formats import links
from dashboard.handout.plan import Slider, StepPlan
from dashboard.handout.rehearsal import Rehearsal
from dashboard.settings.course import Course, CourseStop
from dashboard.settings.moves import allowed_values
from dashboard.settings.tabs import TABS
from dashboard.settings.values import LIMITS, Settings, step_of
from dashboard.web.recording import Elements, Place, Recording, Series, recorded_row
from dashboard.web.template import ids_in_view, rendered_body

_LIST = "move tab=lessons"
_BESIDE = {"vector": ("profile",)}  # plots that share a card with the one that a step can name
_FOOTER = (
    "These pictures are recorded: only the shaded sliders move{how}. For the whole explorer, get its folder from your "
    "lecturer and run <code>python3 run.py</code>."
)


def _query(stop: CourseStop, *, in_the_list: bool = False) -> str:
    """Return what the address says of a scene."""
    values = {name: value for name, value in stop._asdict().items() if value and stop.lesson}
    return links.encoded(values | ({"tab": "lessons"} if in_the_list else {}))


def _stops(course: Course) -> Iterator[CourseStop]:
    for lesson in course.lessons.values():
        for step in lesson.steps:
            if step.question:
                yield CourseStop(lesson.number, step.number, asking=True)
            yield from (CourseStop(lesson.number, step.number, guess=guess) for guess in range(len(step.choices) + 1))


class _Recorder:
    def __init__(self, course: Course, advance: Callable[[], object]) -> None:
        self.recording = Recording()
        self.page = Rehearsal(course)
        self._course = course
        self._advance = advance

    @property
    def _settings(self) -> Settings:
        return self.page.session.settings

    def _elements(self, sliders: Sequence[Slider], place: Place) -> dict[str, dict[str, Any]]:
        """Return the elements in view, where only the `sliders` can be moved."""
        in_view = ids_in_view(self._settings.tab)
        elements = {name: shown for name, shown in self.page.screen.elements().items() if name in in_view}
        if any('data-command="retry"' in shown.get("html", "") for shown in elements.values()):
            raise RuntimeError("A worker process died while the pictures were recorded. Is there enough memory?")
        del elements["page"]["query"]
        for name in elements.keys() & LIMITS.keys():
            if "follows" in (row := elements[name]):  # a slider, and not a menu of that name
                low, high = LIMITS[name]
                elements[name] = {"min": low, "max": high, "step": step_of(name)} | row | {"disabled": True}
        for slider, index in zip(sliders, place, strict=True):
            if slider.name != "prove":  # which is a button
                elements[slider.name] |= recorded_row(index, len(slider.values))
        return elements

    def _run_the_sweep(self) -> None:
        """Press Run where the page shows a sample, or an earlier position's sweep."""
        shown = self.page.screen.elements()
        notes = (shown.get(name, {}).get("html", "") for name in ("sweep_note", "sweep_notice"))
        if self._settings.tab == "sweep" and any('data-command="sweep_run"' in note for note in notes):
            self.page.send("sweep_run")

    def _take(self, series: Series, sliders: Sequence[Slider], place: Place) -> None:
        self._run_the_sweep()
        elements = self._elements(sliders, place)
        names = elements["page"]["focus"] or TABS[self._settings.tab].plots
        names = [*names, *(other for name in names for other in _BESIDE.get(name, ()))]
        plots = {name: self.page.screen.plot(name) for name in names}
        self.recording.take(series, place, elements, plots, self.page.session.theme)

    def _move(self, slider: Slider, index: int) -> None:
        value = slider.values[index]
        if slider.hops and int(value) in (allowed := allowed_values(self._settings)):
            self.page.send("hop", slider.name, str(value), allowed[int(value)])
        else:
            self.page.send("move", links.encoded({"n" if slider.hops else slider.name: value}))

    def _slide(self, plan: StepPlan, series: Series, place: Place, first: int) -> None:
        """Take the picture here, and those that the sliders from the `first` on lead to.

        Each is dragged from its start to either end, so that the selection follows its state.
        """
        self._take(series, plan.sliders, place)
        self._advance()
        here = self._settings
        for which, slider in list(enumerate(plan.sliders))[first:]:
            for way in (range(slider.start + 1, len(slider.values)), range(slider.start - 1, -1, -1)):
                for index in way:
                    self._move(slider, index)
                    there = (*place[:which], index, *place[which + 1 :])
                    self._slide(plan, series, there, which + 1 if plan.together else len(plan.sliders))
                if way:
                    self.page.go_to(here)

    def series_of(self, plan: StepPlan) -> tuple[Series, Elements]:
        """Return a step's pictures, and the elements of its own."""
        self.page.go_to(self._course.settings_at(plan.stop))
        start = tuple(slider.start for slider in plan.sliders)
        series = Series({slider.name: slider.values for slider in plan.sliders}, start)
        own = self._elements(plan.sliders, start)
        self._slide(plan, series, start, 0)
        return series, own

    def add_list(self, command: str, stop: CourseStop, onward: dict[str, str]) -> None:
        """Add the list of lessons, as it is seen from the stop where the page is."""
        self.page.send("move", "tab=lessons")
        series = Series()
        self._take(series, (), ())
        self.recording.add_scene(command, series, {"page": {"query": _query(stop, in_the_list=True)}}, onward)

    def add_stop(self, stop: CourseStop, plan: StepPlan, series: Series, own: Elements) -> None:
        """Add a question or a text over the pictures of a step, whose `own` elements are mostly the same."""
        self.page.go_to(self._course.settings_at(stop))
        changed: dict[str, dict[str, Any]] = {}
        for name, shown in self._elements(plan.sliders, series.start).items():
            if name.startswith("lesson") and shown != own[name]:
                changed[name] = shown
        changed["page"] = {"query": _query(stop)}
        plain = stop._replace(guess=0)
        the_list = f"{_LIST} from {plain.command}"
        back = {f"move tab={self._settings.tab}": plain.command}
        self.recording.add_scene(stop.command, series, changed, {_LIST: the_list} | back)
        if stop == plain:
            self.add_list(the_list, stop, {_LIST: the_list} | back)


def handout(course: Course, plans: Sequence[StepPlan], advance: Callable[[], object]) -> str:
    """Return the file of a course. `advance` is called after each picture of the `plans`."""
    recorder = _Recorder(course, advance)
    end = CourseStop(0)
    try:
        recorder.add_list(end.command, end, {_LIST: end.command})
        for plan in plans:
            series, own = recorder.series_of(plan)
            for stop in _stops(course):
                if course.pictured(stop) is plan.step:
                    recorder.add_stop(stop, plan, series, own)
    finally:
        recorder.page.session.close()
    first, *others = course.lessons.values()
    if not others:
        recorder.recording.open_at(course.opening.command)
    singly = any(len(plan.sliders) > 1 and not plan.together for plan in plans)
    footer = _FOOTER.format(how=", in some steps one at a time" if singly else "")
    title = "Bethe Explorer" if others else f"{first.title} – Bethe Explorer"
    return recorder.recording.as_file(rendered_body(footer=footer), title)
