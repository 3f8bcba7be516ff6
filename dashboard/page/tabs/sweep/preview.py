"""The sweep that is shown until a visitor has one of their own. It follows the settings."""

import time
from collections.abc import Hashable
from contextlib import suppress

from dashboard.page.tabs.sweep.runs import Run, constraint_marks
from dashboard.page.work.jobs import QUICK_SITES
from dashboard.settings.moves import locate_process
from dashboard.settings.sweep_form import with_shown_form, with_usual_form
from dashboard.settings.sweep_plans import sweep_plan
from dashboard.settings.values import Settings, changed
from physics.sweeps.plan import Plan

_MOST_STATES = 4096  # over all its points
_SAMPLE_SITES = 4
_QUICK_LANE_SITES = 6  # on a longer chain, one hard point could hold up everybody's sliders
_REST = 0.3  # seconds for which the settings must stand still, so that a drag starts no sweep


def _previewed(settings: Settings) -> tuple[Plan, Settings]:
    """Return the form's sweep if that is small, or else a sample, with the settings that describe it."""
    with suppress(ValueError):
        plan = sweep_plan(settings, locate_process(settings))
        L = max(plan.lengths)
        if L <= QUICK_SITES and plan.size * 2**L <= _MOST_STATES:
            return plan, settings
    sites = min(settings.L, _SAMPLE_SITES)
    sample = changed(with_usual_form(settings), L=sites, n=min(settings.n * sites // settings.L, sites - 1))
    return sweep_plan(sample, locate_process(sample)), sample


class Preview:
    """`run` is that of the settings last followed. If it `is_a_sample`, it is not the form's."""

    def __init__(self) -> None:
        self.run: Run | None = None
        self.is_a_sample = False
        self._recipe: Hashable = None
        self._due: float | None = None  # when the run is to start, unless it has

    @property
    def is_pending(self) -> bool:
        """Whether its rows are still to come."""
        return self.run is not None and (self.run.running or self._due is not None)

    def follow(self, settings: Settings) -> Run:
        """Return the run for some settings. Call this again and again while it is pending."""
        settings = with_shown_form(settings)
        plan, described = _previewed(settings)
        self.is_a_sample = described is not settings
        family = described.family if constraint_marks(plan, described.family) else None
        recipe = plan.model, repr(plan.axes), plan.constraint, plan.adjust, described.sweep_plot, family
        if self.run is None or recipe != self._recipe:
            wait = 0 if self.run is None else _REST
            self.stop()
            self.run = Run(plan, described.sweep_plot, described.family)
            self._recipe = recipe
            self._due = time.monotonic() + wait
        if self._due is not None and time.monotonic() >= self._due:
            self._due = None
            self.run.start(quick=max(plan.lengths) <= _QUICK_LANE_SITES)
        return self.run

    def stop(self) -> None:
        """Give up a run that is not finished."""
        if self.run is not None and (self.is_pending or self.run.failure):
            self.run.cancel()
            self.run = self._due = None
