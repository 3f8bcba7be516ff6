"""The sweep that is shown: started or opened, drawn as it comes, clicked and saved."""

import time
from collections.abc import Hashable
from html import escape
from typing import ClassVar

from dashboard.common.text import cause
from dashboard.drawings.styles import MAX_CURVES
from dashboard.drawings.sweep_plots import possible_plots
from dashboard.page.markup import command_button, move_button, warning
from dashboard.page.session import Session
from dashboard.page.tabs.sweep.captions import caption, where, without_a_plot
from dashboard.page.tabs.sweep.describing import at_point, has_lost_its_request, is_same_sweep, place_in, showing
from dashboard.page.tabs.sweep.following import Following, labels_by_rank
from dashboard.page.tabs.sweep.opening import Opening
from dashboard.page.tabs.sweep.player import FRAME_SECONDS, Player
from dashboard.page.tabs.sweep.plot import SweepPlot
from dashboard.page.tabs.sweep.preview import Preview
from dashboard.page.tabs.sweep.runs import Run
from dashboard.page.tabs.sweep.saving import save
from dashboard.page.view import View
from dashboard.settings.sweep_form import with_shown_form
from dashboard.settings.sweep_plans import FormError, sweep_plan
from dashboard.settings.values import TYPES, Settings
from physics import Row, Sweep
from physics.sweeps.plan import Plan

_DRAWING_SHARE = 0.2  # of the time of the event loop, which all visitors share
_FEWEST_SECONDS_BETWEEN_DRAWINGS = 0.6


class SweepView(View):
    """It shows the visitor's own sweep, or else the preview."""

    triggers: ClassVar = {"picture", "reply", "progress", *TYPES}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._preview = Preview()
        self._plot: SweepPlot | None = None
        self._drawn: Hashable = None  # all that the plot was made from
        self._is_current = True
        self._next_draw = 0.0
        self._is_watching = False
        self._following = Following(session, self.channel("Following the selected state"), self._changed)
        self._player = Player(session, lambda: self._plot.rows if self._plot else [], self._load, self._changed)
        session.drawings["sweep"] = lambda: self._plot.drawing if self._plot else None
        opening = Opening(self.channel("Reading the file"), self._open, lambda reason: self._refuse(warning(reason)))
        self.screen.on("open_start", opening.start)
        self.screen.on("open_piece", opening.add)
        self.screen.on("sweep_run", self._start)
        self.screen.on("sweep_cancel", self._cancel)
        self.screen.on("sweep_play", self._play_or_pause)
        self.screen.on("sweep_download", self._download)
        self.place("sweep", None)

    @property
    def _settings(self) -> Settings:
        return with_shown_form(self.session.settings)

    def up_to_date(self) -> bool:
        return self._is_current

    def leave(self) -> None:
        super().leave()
        self._player.playing = False
        self._following.forget()
        self._preview.stop()
        self.session.memory.stop_sweep()

    def _changed(self) -> None:
        self.session.announce("progress")

    def _plan(self) -> tuple[Plan | None, str]:
        """Return the form's sweep, or else what is wrong with the form, as HTML."""
        try:
            return sweep_plan(self.session.settings, self.session.particles), ""
        except FormError as error:
            return None, f"<span>{escape(str(error))}</span> {move_button(error.label, **error.changes)}"
        except ValueError as error:
            return None, warning(cause(str(error)))

    def _is_the_forms(self, run: Run, plan: Plan | None) -> bool:
        """Return whether Run would give the same sweep."""
        if plan is None or not is_same_sweep(run.plan, plan):
            return False
        has_other_marks = bool(run.marks) and run.family != self._settings.family
        return bool(run.file) or (run.plot == self._settings.sweep_plot and not has_other_marks)

    def _own(self, plan: Plan | None) -> Run | None:
        """Return the visitor's own sweep, unless a lesson's text speaks of another."""
        run, settings = self.session.memory.sweep, self.session.settings
        if not isinstance(run, Run):
            return None
        if not settings.lesson:
            return run
        is_of_this_step = run.step == (settings.lesson, settings.step)
        fits = self.session.course.has_left(settings) or self._is_the_forms(run, plan)
        return run if is_of_this_step and fits else None

    def refresh(self) -> None:
        plan, problem = self._plan()
        own = self._own(plan)
        if own is not None:
            self._preview.stop()
        run = own or self._preview.follow(self.session.settings)
        is_pending = own.running if own else self._preview.is_pending  # first, so that a finished run's rows are all in
        rows = list(run.rows)
        if is_pending:
            self._watch()
        is_the_forms = self._is_the_forms(run, plan)
        self._draw(run, rows, is_pending=is_pending, keeps_the_last=own is None)
        if own is not None and own.file:  # what is wrong with the form is not wrong with the file
            problem = self._about_the_file(own, is_the_forms)
        elif own is not None and not is_the_forms:
            self._is_current = False
            if not problem and not is_pending:
                again = command_button("Run again", "sweep_run")
                problem = f"<span>The settings have changed since this sweep.</span> {again}"
        self.screen.show("sweep_notice", html=self.session.memory.replies.get("sweep_notice") or problem)
        self._show_buttons(can_run=plan is not None or bool(run.file), can_cancel=own is not None and is_pending)
        bar = f'<progress aria-label="Points done" max="{run.plan.size}" value="{len(rows)}"></progress>'
        self.screen.show("sweep_progress", html=f"{bar} {len(rows)} of {run.plan.size}")
        if self._plot is None:
            self.screen.show("sweep_note", html=without_a_plot(run))
        elif self._plot.run is run:
            is_a_sample = own is None and self._preview.is_a_sample
            followed = self._followed(self._plot, is_the_forms)
            self.screen.show("sweep_note", html=caption(self._plot, is_a_sample=is_a_sample, followed=followed))
            self._plot.cursor.point_at(place_in(run.plan, self.session.settings, self.session.position).values())

    def _about_the_file(self, run: Run, is_the_forms: bool) -> str:
        if self._settings.sweep_plot not in possible_plots(run.plan):
            return "<span>The file does not hold the numbers for that plot.</span>"
        if not run.is_repeatable:
            return "<span>This older file has only the snapped right fields, so Run will give other numbers.</span>"
        if not is_the_forms:
            return "<span>The plot is the file’s. The form describes the sweep that Run would start.</span>"
        return ""

    def _followed(self, plot: SweepPlot, is_the_forms: bool) -> str:
        """Return the name of the state whose roots are drawn. Only a sweep through the sliders has the selected one."""
        row = self._following.nearest(plot.run.plan, plot.rows)
        if plot.name != "roots" or is_the_forms or row is None or plot.label >= len(row.levels or ()):
            return "The selected state"
        return f"State {labels_by_rank(row).index(plot.label) + 1} at {where(row)}"

    def _show_buttons(self, *, can_run: bool, can_cancel: bool) -> None:
        """Run and Cancel are two commands, so that a second click on a slow line does not undo the first."""
        show = self.screen.show
        text, command = ("Cancel", "sweep_cancel") if can_cancel else ("Run", "sweep_run")
        show("sweep_run", text=text, data={"command": command}, disabled=not (can_run or can_cancel))
        show("sweep_play", text="Pause" if self._player.playing else "Play", disabled=self._plot is None)
        for button in ("sweep_csv", "sweep_json", "sweep_film"):
            show(button, disabled=self._plot is None)

    def _watch(self) -> None:
        def look_again() -> None:
            self._is_watching = False
            self._changed()

        if not self._is_watching:
            self._is_watching = True
            self.screen.later(FRAME_SECONDS, look_again)

    def _draw(self, run: Run, rows: list[Row], *, is_pending: bool, keeps_the_last: bool) -> None:
        """Bring the plot up to date. With `keeps_the_last`, another run's stays, dimmed, until this one is whole."""
        wanted = self._settings.sweep_plot
        name = wanted if run.file and wanted in possible_plots(run.plan) else run.plot
        nearest = self._following.nearest(run.plan, rows) if name == "roots" else None
        label = 0 if nearest is None else self._following.label(nearest)
        if self._plot is not None and self._plot.run is not run and not (keeps_the_last and is_pending):
            self._replace_plot(None)
        is_of_this_run = self._plot is None or self._plot.run is run
        self._is_current = is_of_this_run and label is not None
        by = self._curves_by(run.plan)
        made_from = name, label, by, len(rows), len(run.marks)
        if not self._is_current or not rows or made_from == self._drawn:
            return
        started = time.monotonic()
        if is_pending and self._plot is not None and started < self._next_draw:
            return
        plot = SweepPlot(run, rows, name, label or 0, by, self.session.theme)
        self.on_click(plot.figure, lambda place: self._load(plot.row_at(place)))
        self._replace_plot(plot)
        self._drawn = made_from
        pause = (time.monotonic() - started) / _DRAWING_SHARE
        self._next_draw = started + max(pause, _FEWEST_SECONDS_BETWEEN_DRAWINGS)

    def _curves_by(self, plan: Plan) -> str | None:
        """Return a sweep's second parameter, if it is to have a curve for each of its values."""
        _, *second = plan.axes
        return next((name for name in second if self._settings.curves and len(plan.axes[name]) <= MAX_CURVES), None)

    def _replace_plot(self, plot: SweepPlot | None) -> None:
        if self._plot is not None:
            self.session.theme.release(self._plot.figure)
        if plot is None:
            self._player.rewind()
        self._plot = plot
        self._drawn = None
        self.place("sweep", plot.figure if plot else None)

    def _start(self) -> None:
        plan, problem = self._plan()
        own = self._own(plan)
        self._refuse(problem)
        if plan is not None and not (own is not None and own.running and self._is_the_forms(own, plan)):
            run = Run(plan, self._settings.sweep_plot, self._settings.family)
            run.start()
            self._keep(run)

    def _cancel(self) -> None:
        self.session.memory.stop_sweep()
        self._changed()

    def _open(self, name: str, rows: Sweep) -> None:
        settings = showing(rows.plan, self.session.settings)
        run = Run(rows.plan, settings.sweep_plot)
        run.rows = list(rows)
        run.file = name
        run.is_repeatable = not has_lost_its_request(rows.plan, rows)
        self._keep(run)
        self._go_to(rows.plan, next(row for row in rows if row.model is not None), settings)

    def _keep(self, run: Run) -> None:
        run.step = self.session.settings.lesson, self.session.settings.step
        self.session.memory.keep(run)
        self._changed()

    def _refuse(self, html: str) -> None:
        self.session.reply("sweep_notice", html)

    def _load(self, row: Row | None) -> None:
        if row is not None and self._plot is not None:
            self._go_to(self._plot.run.plan, row, self.session.settings)

    def _go_to(self, plan: Plan, row: Row, settings: Settings) -> None:
        """Take some settings, with the sliders on a point of a sweep if they reach it."""
        remark = ""
        try:
            settings = at_point(plan, row, settings)
            if row.model is not None and row.model.L != settings.L:
                remark = f"The small plots keep L = {settings.L}. The tab Long chains shows this point."
        except ValueError as error:
            remark = escape(f"The sliders do not reach the point {where(row)}: {cause(str(error))}")
        self.session.step(settings)
        self._refuse(remark)

    def _play_or_pause(self) -> None:
        self._player.toggle()
        self._changed()

    def _download(self, form: str) -> None:
        save(self._plot, form, self.session.downloads)
