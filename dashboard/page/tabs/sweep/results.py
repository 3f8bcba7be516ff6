"""The sweep that is shown: started or opened, drawn as it comes, clicked and saved."""

import threading
import time
from contextlib import suppress
from functools import partial
from html import escape
from typing import ClassVar

from dashboard.common.text import cause
from dashboard.drawings.sweep_plots import possible_plots
from dashboard.formats import export
from dashboard.page.markup import command_button, move_button, warning
from dashboard.page.session import Session
from dashboard.page.tabs.sweep.captions import caption, where
from dashboard.page.tabs.sweep.kept import keep, kept
from dashboard.page.tabs.sweep.opening import Opening
from dashboard.page.tabs.sweep.planning import FORM, FormError, sweep_plan
from dashboard.page.tabs.sweep.player import FRAME_SECONDS, Player
from dashboard.page.tabs.sweep.plot import SweepPlot, label_nearest
from dashboard.page.tabs.sweep.runs import AnyRun, Opened, Run
from dashboard.page.tabs.sweep.starting import first_sweep, form_of, usual_form
from dashboard.page.view import View
from dashboard.settings.moves import locate_process
from dashboard.settings.values import changed
from physics.sweeps.plan import Plan
from physics.sweeps.result import Sweep, sweep_settings
from physics.sweeps.rows import Row

_DRAWING_SHARE = 0.2  # of the time of the event loop, which all visitors share
_FEWEST_SECONDS_BETWEEN_DRAWINGS = 0.6


class SweepView(View):
    """It has one run at a time."""

    topics: ClassVar = {"position", "picture", "system", "snap", "family", "n", "vary", *FORM}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._run: AnyRun | None = None
        self._plot: SweepPlot | None = None
        self._refusal = ""  # of a file or a click, as HTML. It stays until the next one.
        self._followed = 0j  # the energy of the state that was selected when the run began
        self._next_draw = 0.0
        self._occasion: tuple[int, str] | None = None  # on which a sweep was last started unasked
        self._player = Player(session, lambda: self._rows, self._load, self.refresh)
        session.drawings["sweep"] = lambda: self._plot.drawing if self._plot else None
        opening = Opening(self.channel("Reading the file"), self._open, self._refuse)
        self.screen.on("open_start", opening.start)
        self.screen.on("open_piece", opening.add)
        self.screen.on("sweep_run", self._start_or_cancel)
        self.screen.on("sweep_play", self._play_or_pause)
        self.screen.on("sweep_download", self._download)
        self.place("sweep", None)
        if (earlier := kept(session.visitor)) is not None:
            self._begin(earlier)

    @property
    def _rows(self) -> list[Row]:
        """The rows that are drawn."""
        return self._plot.rows if self._plot else []

    @property
    def _running(self) -> bool:
        """Whether the visitor's own sweep is."""
        return self._run is not None and self._run.running and not self._run.unasked

    def up_to_date(self) -> bool:
        return self._run is None or not self._run.outdated(self.session.settings)

    def leave(self) -> None:
        self._player.playing = False
        self._occasion = None
        if self._run is not None and self._run.running:
            self._run.cancel()

    def _plan(self) -> tuple[Plan | None, str]:
        """Return the form's sweep, or else what is wrong with the form, as HTML."""
        try:
            return sweep_plan(self.session.settings, self.session.particles), ""
        except FormError as error:
            return None, f"<span>{escape(str(error))}</span> {move_button(error.label, **error.changes)}"
        except ValueError as error:
            return None, warning(cause(str(error)))

    def _follow_the_plot_menu(self, run: Opened) -> str:
        """Draw a file as the menu asks, or return why that cannot be, as HTML."""
        wanted = self.session.settings.sweep_plot
        if wanted not in possible_plots(run.plan):
            return "<span>The file does not hold the numbers for that plot.</span>"
        if wanted != run.plot:
            run.plot = wanted
            self._draw(run, run.rows)
        form = form_of(run.plan, self.session.settings)
        if form is None or changed(self.session.settings, **form) != self.session.settings:
            return "<span>The plot is the file’s. The form describes the sweep that Run would start.</span>"
        return ""

    def _start_unasked(self) -> None:
        """Show a small sweep on arrival, after a jump and for another system. A visitor's own sweep stays."""
        settings, run = self.session.settings, self._run
        occasion = self.session.jumps, settings.system
        if occasion == self._occasion or (run is not None and not run.unasked):
            return
        if settings.sweep_plot == "roots" and not self.session.pictures.current:  # it follows the selected state
            return
        self._occasion = occasion
        if run is not None and not (run.cancelled or run.sample or run.outdated(settings)):
            return
        first = first_sweep(settings)
        with suppress(ValueError):  # the form's notice names the cause
            self._begin(Run(sweep_plan(first, locate_process(first)), first, unasked=True, sample=first != settings))

    def refresh(self) -> None:
        show = self.screen.show
        self._start_unasked()
        plan, problem = self._plan()
        if isinstance(self._run, Opened):  # what is wrong with the form is not wrong with the file
            problem = self._follow_the_plot_menu(self._run)
        if not problem and not self._running and not self.up_to_date():
            again = command_button("Run again", "sweep_run")
            problem = f"<span>The settings have changed since this sweep.</span> {again}"
        show("sweep_notice", html=self._refusal or problem)
        can_be_pressed = plan is not None or self._running or isinstance(self._run, Opened)
        show("sweep_run", text="Cancel" if self._running else "Run", disabled=not can_be_pressed)
        show("sweep_play", text="Pause" if self._player.playing else "Play", disabled=not self._rows)
        show("sweep_csv", disabled=not self._rows)
        show("sweep_json", disabled=not self._rows)
        if self._run is not None:
            show("sweep_note", html=caption(self._run, self._plot))
        if self._plot is not None:
            self._plot.point_at(self.session.settings)

    def _start_or_cancel(self) -> None:
        if self._run is not None and self._running:
            return self._run.cancel()
        settings = self.session.settings
        plan, self._refusal = self._plan()
        if plan is None:
            return self.refresh()
        if settings.sweep_plot == "roots":
            self.session.move(plane="energy", spin_plane="energy")  # the plot beside it then shows the same variable
        return self._begin(Run(plan, settings))

    def _open(self, name: str, rows: Sweep) -> None:
        possible = possible_plots(rows.plan)
        wanted = self.session.settings.sweep_plot
        self.session.move(system=rows.plan.model.kind)
        form = form_of(rows.plan, self.session.settings) or usual_form(self.session.settings)
        self.session.move(**form | {"sweep_plot": wanted if wanted in possible else possible[0]})
        self._begin(Opened(name, rows, self.session.settings.sweep_plot))
        self._load(next(row for row in rows if row.model is not None))

    def _refuse(self, reason: str) -> None:
        self._refusal = warning(reason)
        self.refresh()

    def _begin(self, run: AnyRun) -> None:
        pictures = self.session.pictures
        if self._run is not None and self._run.running:
            self._run.cancel()
        self._run = run
        if not run.unasked:
            keep(self.session.visitor, run)
        self._next_draw = 0.0
        self._refusal = ""
        self._followed = complex(pictures.shown.energies[pictures.rank]) if pictures.shown else 0j
        self._player.rewind()
        self._replace_plot(None)
        self._watch(run)

    def _watch(self, run: AnyRun) -> None:
        if run is not self._run:
            return
        running = run.running  # before the rows are taken, so that a finished run's are all there
        rows = list(run.rows)
        started = time.monotonic()
        bar = f'<progress aria-label="Points done" max="{run.plan.size}" value="{len(rows)}"></progress>'
        self.screen.show("sweep_progress", html=f"{bar} {len(rows)} of {run.plan.size}")
        is_due = len(rows) > len(self._rows) and started > self._next_draw
        if rows and (is_due or not running):
            self._draw(run, rows)
            pause = (time.monotonic() - started) / _DRAWING_SHARE
            self._next_draw = started + max(pause, _FEWEST_SECONDS_BETWEEN_DRAWINGS)
        self.refresh()
        if running:
            self.screen.later(FRAME_SECONDS, partial(self._watch, run))

    def _replace_plot(self, plot: SweepPlot | None) -> None:
        if self._plot is not None:
            self.session.theme.release(self._plot.figure)
        self._plot = plot
        self.place("sweep", plot.figure if plot else None)

    def _draw(self, run: AnyRun, rows: list[Row]) -> None:
        label = label_nearest(rows, self.session.settings, self._followed) if run.plot == "roots" else 0
        plot = SweepPlot(run, rows, label, self.session.theme)
        self.on_click(plot.figure, lambda place: self._load(plot.row_at(place)))
        self._replace_plot(plot)

    def _load(self, row: Row | None) -> None:
        """Move the sliders to a point of the sweep."""
        if row is None or self._run is None:
            return
        try:
            changes = self._run.settings_at(row)
        except ValueError as error:
            self._refusal = escape(f"The sliders do not reach the point {where(row)}: {error}")
        else:
            shorter = f"The small plots keep L = {self.session.settings.L}. The tab Long chains shows this point."
            self._refusal = shorter if "chain" in changes else ""
            self.session.apply(changed(self.session.settings, **changes), select=False)
        self.refresh()

    def _play_or_pause(self) -> None:
        self._player.toggle()
        self.refresh()

    def _download(self, form: str) -> None:
        def write(run: AnyRun) -> None:
            records = Sweep(run.plan, run.rows).records(with_plan=form == "csv")
            text = export.as_text(form, "sweep", sweep_settings(run.plan), records)
            self.screen.post(partial(self.screen.tell, "save", name=f"sweep.{form}", text=text))

        if self._run is not None:
            threading.Thread(target=write, args=(self._run,), daemon=True).start()
