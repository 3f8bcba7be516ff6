"""Pin: a model stays in the plots as a ghost, while the sliders move on."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from functools import partial
from html import escape
from typing import Any, ClassVar, NamedTuple

from dashboard.common import series
from dashboard.common.text import cause
from dashboard.drawings.fluctuations import fluctuations
from dashboard.page.ghosts import ByPlot
from dashboard.page.markup import command_button
from dashboard.page.session import Session
from dashboard.page.view import View
from dashboard.page.work import ghost_jobs, worker
from dashboard.page.work.worker import Request
from dashboard.settings.moves import locate, locate_process, long_surface
from dashboard.settings.pin import how_it_differs, pin_of, pinned
from dashboard.settings.tabs import TABS
from dashboard.settings.values import TYPES, Settings
from physics import XXZ, Model
from physics.numerics.processes import DIED

_QUICK_SITES = 6  # on a longer chain, one hard point could hold up everybody's sliders
_MOST_JOBS = 2  # for one tab


class _Job(NamedTuple):
    """Work for some ghosts. Its result is `drawn` as those. Jobs with one `key` share their result."""

    key: Hashable
    work: Callable[[], Any]
    is_quick: bool = False
    drawn: Callable[[Any], ByPlot] = dict


def _job(function: Callable[..., ByPlot], *arguments: Hashable, is_quick: bool = False) -> _Job:
    return _Job((function, *arguments), partial(function, *arguments), is_quick)


def _curves(model: Model, family: str, curve: series.Curve) -> ByPlot:
    energy, rate = fluctuations(model, family, curve)
    return {"leading": [energy], "rate_function": [rate]}


def _jobs(settings: Settings, pin: Settings) -> Iterator[_Job]:
    """Yield the work for the open tab's ghosts."""
    position = locate(pin)
    process = replace(locate_process(pin).model, L=pin.shown_sites, s=0)
    is_quick = pin.L <= _QUICK_SITES
    if TABS[pin.tab].needs_the_spectrum:
        yield _job(ghost_jobs.of_spectrum, position, settings.hide, is_quick=is_quick)
    if pin.tab == "explore" and isinstance(position.model, XXZ):
        yield _job(ghost_jobs.of_spins, position, pin.state - 1, is_quick=is_quick)
    elif pin.tab == "explore" and settings.vector == "steady":
        yield _job(ghost_jobs.of_steady_state, process, "profile", is_quick=True)
    elif pin.tab == "chain":
        yield _job(ghost_jobs.of_steady_state, process, "long_profile")
    elif pin.tab == "excited":
        yield _job(ghost_jobs.of_sector, *long_surface(pin, process), pin.excited_sector, pin.excited_state - 1)
    elif pin.tab == "fluctuations":  # the tab itself has just worked this out, as a rule
        arguments = process, pin.family
        yield _Job(("curve", *arguments), partial(series.curve, *arguments), drawn=partial(_curves, *arguments))
        yield _job(ghost_jobs.of_leading_state, replace(process, s=pin.counted_s))


class Pin(View):
    """The button, the line that says how the two models differ, and the work for the ghosts."""

    triggers: ClassVar = {*TYPES}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._channels = [self.channel("Solving the pinned model") for _ in range(_MOST_JOBS)]
        self._found: dict[Hashable, ByPlot] = {}  # by the jobs that are wanted
        self._failures: dict[Hashable, str] = {}
        self.screen.on("pin", lambda: session.move(pin=pin_of(session.settings)))
        self.screen.on("unpin", lambda: session.move(pin=""))
        self.screen.on("solve_pin", self._try_again)

    def _try_again(self) -> None:
        self._failures.clear()
        self.refresh()

    def refresh(self) -> None:
        settings = self.session.settings
        can_pin = "pin" in TABS[settings.tab].settings
        text, command = ("Unpin", "unpin") if settings.pin else ("Pin", "pin")
        self.screen.show("pin_button", hidden=not can_pin, text=text, data={"command": command})
        pin = pinned(settings) if can_pin else None
        self._ask(list(_jobs(settings, pin)) if pin else [])
        self._show()

    def _ask(self, jobs: list[_Job]) -> None:
        new = {job.key for job in jobs} - self._found.keys()
        self._found = {job.key: self._found.get(job.key, {}) for job in jobs}
        self._failures = {key: reason for key, reason in self._failures.items() if key in self._found}
        for channel, job in zip(self._channels, jobs, strict=False):
            is_lost = not self._found[job.key] and channel.job is None and job.key not in self._failures
            if job.key in new or is_lost:
                lane = worker.QUICK if job.is_quick else worker.DETAILS
                channel.request(Request(job.key, lane, job.work, partial(self._take, job), partial(self._fail, job)))
        for channel in self._channels[len(jobs) :]:
            channel.drop()

    def _take(self, job: _Job, result: Any) -> None:
        if job.key in self._found:
            self._found[job.key] = job.drawn(result)
            self._show()

    def _fail(self, job: _Job, reason: str) -> None:
        if job.key in self._found:
            self._failures[job.key] = reason
            self._show()

    def _show(self) -> None:
        self.session.ghosts.show({plot: own for found in self._found.values() for plot, own in found.items()})
        self.screen.show("pin_note", html=self._note())

    def _note(self) -> str:
        settings = self.session.settings
        if not settings.pin or "pin" not in TABS[settings.tab].settings:
            return ""
        if (pin := pinned(settings)) is None:
            system = "particles" if settings.sets_fields else "spins"
            return f"<span>The pinned model is one of {system}, so it is not drawn here.</span>"
        for reason in self._failures.values():
            again = command_button("Try again", "solve_pin") if reason in (worker.CANCELLED, DIED) else ""
            return f"<span>The pinned model is not drawn everywhere. {escape(cause(reason))}</span> {again}"
        if own := how_it_differs(settings, pin):
            return f"<span><b>Grey:</b> the pinned model, with {escape(own)}.</span>"
        return "<span><b>Pinned.</b> Move a slider, and this model stays behind in grey.</span>"
