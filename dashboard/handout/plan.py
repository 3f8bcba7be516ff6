"""Which pictures a hand-out holds: for each step, the positions of the sliders that it invites."""

import math
from dataclasses import dataclass, replace

from dashboard.formats.limits import MAX_ROOTS, require_few_roots
from dashboard.settings.course import Course, CourseStop, Step
from dashboard.settings.moves import allowed_values, locate_process, requested_model
from dashboard.settings.sweep_plans import states_in_a_point, sweep_plan
from dashboard.settings.tabs import TABS
from dashboard.settings.values import Settings, step_of
from physics.sweeps.rows import QUANTITIES

MAX_PICTURES = 1500  # each takes about a tenth of a second to record
MAX_LONG_PICTURES = 200  # of those, the ones of Long chains or of a sweep, which take seconds

_POSITIONS = 20  # of a slider, about
_ROUND = (1, 1.5, 2, 2.5, 3, 4, 5, 10)  # a slider's positions are multiples of one of these, times a power of ten
_LARGEST_GRID = 500  # pictures of one step whose sliders move together
_DIGITS = 10


@dataclass(frozen=True)
class Slider:
    """The `values` of a setting, and the index of the step's own. Those of a slider that `hops` are the surfaces' n."""

    name: str
    values: tuple[float, ...]
    start: int
    hops: bool = False


def _round_values(name: str, low: float, high: float) -> list[float]:
    """Return about twenty values that a slider can take, from one end to the other."""
    least = 1 if name == "prove" else step_of(name)
    wanted = max((high - low) / _POSITIONS, least)
    steps = [round(digits * 10 ** math.floor(math.log10(wanted)), _DIGITS) for digits in _ROUND]
    possible = [step for step in steps if round(step / least, _DIGITS).is_integer()]
    step = 1 if name == "state" else min(possible, key=lambda step: abs(math.log(step / wanted)))
    inner = [round(k * step, _DIGITS) for k in range(math.ceil(low / step), math.floor(high / step) + 1)]
    return [low, *(value for value in inner if low + step / 4 < value < high - step / 4), high]


def _slider(settings: Settings, name: str, low: float, high: float) -> Slider:
    if settings.hops(name):
        allowed = allowed_values(settings)
        own = min(allowed, key=lambda n: abs(n - settings.n))
        surfaces = sorted((n for n in allowed if n == own or low <= allowed[n] <= high), key=lambda n: allowed[n])
        return Slider(name, tuple(surfaces), surfaces.index(own), hops=True)
    value = int(settings.prove) if name == "prove" else getattr(settings, name)
    values = sorted({*_round_values(name, low, high), value})
    return Slider(name, tuple(values), values.index(value))


def _swept(settings: Settings) -> int:
    """Return the points of the form's sweep, times the states of each if it needs them."""
    try:
        plan = sweep_plan(settings, locate_process(settings))
    except ValueError:  # the page says so there, and shows a small sample
        return 0
    at_any_s = requested_model(replace(settings, snap=False, s=1))
    needs_states = any(QUANTITIES[name].is_slow(at_any_s) for name in plan.quantities)
    return plan.size * (states_in_a_point(int(max(plan.lengths))) if needs_states else 1)


def _roots_in(settings: Settings) -> int:
    """Return about how many roots one picture has, or marks that take as much room or time."""
    if settings.tab == "excited":
        return int(settings.excited_sites ** int(settings.excited_roots))
    if settings.tab == "chain" and settings.chain_view == "correlations":
        return min(settings.chain, 200) ** 2 // 8
    if TABS[settings.tab].needs_the_spectrum or settings.tab == "relax" or settings.shows_driven:
        return int(settings.L * 2**settings.L) + (_swept(settings) if settings.tab == "sweep" else 0)
    return 0


@dataclass(frozen=True)
class StepPlan:
    """The `sliders` of the step at a `stop`. Unless they move `together`, each moves with the others at their start."""

    stop: CourseStop
    step: Step
    sliders: tuple[Slider, ...]
    together: bool = False

    def _count(self, sliders: tuple[Slider, ...]) -> int:
        sizes = [len(slider.values) for slider in sliders]
        return math.prod(sizes) if self.together else 1 + sum(sizes) - len(sizes)

    @property
    def pictures(self) -> int:
        return self._count(self.sliders)

    @property
    def roots(self) -> float:
        """About how many its pictures have. Those that differ only in the selected state share theirs."""
        settings = self.step.picture
        lengths = next((slider.values for slider in self.sliders if slider.name == settings.length), None)
        sizes = [_roots_in(replace(settings, **{settings.length: int(L)})) for L in lengths or [settings.shown_sites]]  # type: ignore[arg-type]
        return self._count(tuple(slider for slider in self.sliders if slider.name != "state")) * sum(sizes) / len(sizes)

    @property
    def is_long(self) -> bool:
        return TABS[self.step.picture.tab].is_long or self.step.picture.tab == "sweep"


def _excess(plans: list[StepPlan]) -> str:
    """Return which limit on the number of pictures some steps are past, if any."""
    counts = {
        "pictures": (sum(plan.pictures for plan in plans), MAX_PICTURES),
        "pictures of Long chains or Sweep": (sum(plan.pictures for plan in plans if plan.is_long), MAX_LONG_PICTURES),
    }
    for kind, (count, limit) in counts.items():
        if count > limit:
            return f"The file would hold {count:,} {kind}, and the limit is {limit:,}."
    return ""


def _named(plan: StepPlan, course: Course) -> str:
    lesson = course.lessons[plan.stop.lesson]
    return f"step {lesson.place_of(plan.stop.step) + 1} of “{lesson.title}”"


def plan_of(course: Course) -> list[StepPlan]:
    """Return what to record of each step, or raise a ValueError if that is too much.

    A step's sliders move together where there is room for that.
    """
    plans = []
    for lesson in course.lessons.values():
        for step in lesson.steps:
            names = sorted(step.invites, key=lambda name: name in ("state", "prove"))  # another's move would undo these
            sliders = tuple(_slider(step.picture, name, *step.invites[name]) for name in names)
            plans.append(StepPlan(CourseStop(lesson.number, step.number), step, sliders))
    if excess := _excess(plans):
        largest = _named(max(plans, key=lambda plan: plan.pictures), course)
        raise ValueError(f"{excess} Most are in {largest}. Invite fewer sliders, or split the file.")
    largest = _named(max(plans, key=lambda plan: plan.roots), course)
    advice = f"Most are in {largest}. Take a smaller L there, or invite fewer sliders."
    require_few_roots(sum(plan.roots for plan in plans), advice)
    for index, plan in enumerate(plans):
        tried = [*plans[:index], replace(plan, together=True), *plans[index + 1 :]]
        fits = not _excess(tried) and sum(each.roots for each in tried) <= MAX_ROOTS
        if fits and tried[index].pictures <= _LARGEST_GRID:
            plans = tried
    return plans
