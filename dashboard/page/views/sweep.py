"""The sweep tab: its form, and a sweep that is drawn as it comes, clicked and played."""

import threading
import time
from functools import partial
from html import escape
from typing import Any, ClassVar

import holoviews as hv
import holoviews.plotting.bokeh  # registers the renderer without hv.extension's notebook set-up
from bokeh.models.annotations.geometry import Span
from bokeh.models.annotations.legends import ColorBar
from bokeh.models.glyphs import Quad

from dashboard.drawings import sweeps
from dashboard.drawings.elements import Look, overlay
from dashboard.drawings.parts import Drawing
from dashboard.drawings.styles import ACCENT
from dashboard.drawings.sweeps import nearest_value, plot_names, possible_plots, trajectories
from dashboard.formats import export
from dashboard.page.frame import clicked
from dashboard.page.markup import badge, command_button, move_button, warning
from dashboard.page.session import Session, View
from dashboard.page.sweeps import FORM, FormError, Opened, Run, axes_of, heat_map_quantity, sweep_plan, usual_range
from dashboard.page.views.controls import number_row
from dashboard.page.views.opening import Opening
from dashboard.settings import STEADY_PLOTS, changed, parse
from dashboard.text import cause, number, symbol
from physics import XXZ
from physics.sweeps import Plan, Row, Sweep, sweep_settings

_FRAME_SECONDS = 0.2
_DRAWING_SHARE = 0.2  # of the time of the event loop, which all visitors share
_FEWEST_SECONDS_BETWEEN_DRAWINGS = 0.6


def _key(run: Run | Opened, rows: list[Row]) -> str:
    """Return what the colours and markers of a sweep's plot mean."""
    sectors = {level.sector for row in rows[:1] for level in row.levels or ()}
    sectors |= {row.sector for row in run.marks or rows if row.sector}
    badges = " ".join(map(badge, sorted(sectors)))
    if run.plot == "roots":
        return f"The selected state's roots, coloured by {symbol(next(iter(run.plan.axes)))}."
    if run.plot == "flow" and "matrix" in sectors and not {"L", "n"} & set(run.plan.axes):
        return f"Solid: {badge('coordinate')}. Dashed: {badge('matrix')}."
    if run.marks and badges:
        return f"Constraint points, by leading sector: {badges}."
    return f"{badges}." if run.plot in ("flow", "sector") and badges else ""


def _where(row: Row) -> str:
    return ", ".join(f"{symbol(name)} = {number(value)}" for name, value in row.point.items())


def caption(run: Run | Opened, rows: list[Row]) -> str:
    """Return the lines under a sweep's plot, as HTML."""
    if not rows:
        return warning(run.failure) if run.failure else "Cancelled." if run.cancelled else "Computing the first points…"
    spins = isinstance(run.plan.model, XXZ)
    how = "In the steady state." if run.plot in STEADY_PLOTS else "The fields are free." if spins else "Here s is free."
    if run.plan.constraint is not None:
        how = f"Snapped at each point by moving {'the right field' if spins else symbol(run.plan.adjust)}."
    colour = f"Colour: <b>{plot_names(spins)[run.plot]}</b>." * (len(run.plan.axes) == 2)
    source = f"From <b>{escape(run.name)}</b>." if isinstance(run, Opened) else ""
    parts = [source, colour, how, _key(run, rows), "Click to move there.", "Cancelled." * run.cancelled]
    if failed := [row for row in rows if row.error]:
        parts.append(f"<br>{len(failed)} left out. At {_where(failed[0])}: {escape(cause(failed[0].error or ''))}")
    return " ".join(filter(None, [*parts, run.failure and warning(run.failure)]))


class SweepView(View):
    tab = "sweep"
    topics: ClassVar = {"position", "system", "snap", "family", "n", "vary", *FORM}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._run: Run | Opened | None = None
        self._drawing: Drawing | None = None
        self._refusal = ""  # of a file or a click, as HTML. It stays until the next one.
        session.drawings["sweep"] = lambda: self._drawing
        opening = Opening(self.channel("Reading the file"), self._open, self._refuse)
        self.screen.on("open_start", opening.start)
        self.screen.on("open_piece", opening.add)
        self._plot: Any = None
        self._cursor: tuple[Any, ...] = ()
        self._rows: list[Row] = []  # those that are drawn
        self._label, self._followed, self._next_draw = 0, 0j, 0.0
        self._frame, self._playing, self._frame_due = -1, False, False
        self.screen.on("sweep_axis", self._choose)
        self.screen.on("sweep_run", self._start_or_cancel)
        self.screen.on("sweep_play", self._play_or_pause)
        self.screen.on("sweep_download", self._download)
        self.place("sweep", None)

    def up_to_date(self) -> bool:
        return self._run is None or not self._run.outdated(self.session.settings)

    def leave(self) -> None:
        self._playing = False
        if self._run is not None and self._run.running:
            self._run.cancel()

    def _choose(self, axis: str, typed: str) -> None:
        """Give a newly chosen parameter its usual range, and a heat map something that it can show."""
        settings, name = self.session.settings, parse(f"sweep_{axis}", typed)
        changes: dict[str, Any] = {f"sweep_{axis}": name, **usual_range(settings, axis, name)}
        if axis == "y" and name != "none" and settings.sweep_plot in ("flow", "roots"):
            changes["sweep_plot"] = heat_map_quantity(settings)
        self.session.move(**changes)

    def _plan(self) -> tuple[Plan | None, str]:
        """Return the form's sweep, or else what is wrong with the form, as HTML."""
        try:
            return sweep_plan(self.session.settings, self.session.particles), ""
        except FormError as error:
            return None, f"<span>{escape(str(error))}</span> {move_button(error.label, **error.changes)}"
        except ValueError as error:
            return None, warning(cause(str(error)))

    def refresh(self) -> None:
        settings, run, show = self.session.settings, self._run, self.screen.show
        axes = [(name, symbol(name)) for name in axes_of(settings)]
        show("sweep_x", options=axes, value=settings.sweep_x)
        show("sweep_y", options=[("none", "nothing else"), *axes], value=settings.sweep_y)
        show("sweep_plot", options=list(plot_names(settings.system == "spins").items()), value=settings.sweep_plot)
        for name in FORM[3:]:
            swept = getattr(settings, f"sweep_{name[0]}")
            unused = swept == "none" or (
                swept in ("L", "n") and name.endswith("points") and not getattr(settings, f"{name[0]}_log")
            )
            value = getattr(settings, name)
            show(name, **({"checked": value} if name.endswith("log") else number_row(value, disabled=unused)))
        plan, problem = self._plan()
        if isinstance(run, Opened):
            problem = ""  # the form is not what is shown
            if settings.sweep_plot != run.plot and settings.sweep_plot in possible_plots(run.plan):
                run.plot = settings.sweep_plot
                self._draw(run, run.rows)
            elif settings.sweep_plot != run.plot:
                problem = "<span>The file does not hold the numbers for that plot.</span>"
        running = run is not None and run.running
        if not problem and not running and not self.up_to_date():
            problem = (
                f"<span>The settings have changed since this sweep.</span> {command_button('Run again', 'sweep_run')}"
            )
        show("sweep_notice", html=self._refusal or problem)
        show(
            "sweep_run",
            text="Cancel" if running else "Run",
            disabled=plan is None and not running and not isinstance(run, Opened),
        )
        show("sweep_play", text="Pause" if self._playing else "Play", disabled=not self._rows)
        for form in ("csv", "json"):
            show(f"sweep_{form}", disabled=not self._rows)
        if run is not None:
            show("sweep_note", html=caption(run, self._rows))
            for span, name in zip(self._cursor, run.plan.axes, strict=False):
                span.location = getattr(settings, name, None)

    def _start_or_cancel(self) -> None:
        if self._run is not None and self._run.running:
            return self._run.cancel()
        settings, (plan, self._refusal) = self.session.settings, self._plan()
        if plan is None:
            return self.refresh()
        if settings.sweep_plot == "roots":
            self.session.move(plane="energy", spin_plane="energy")  # the plot beside it then shows the same variable
        return self._begin(Run(plan, settings))

    def _open(self, name: str, rows: Sweep) -> None:
        possible, wanted = possible_plots(rows.plan), self.session.settings.sweep_plot
        if self._run is not None:
            self._run.cancel()
        self._run = None
        self.session.move(system="spins" if isinstance(rows.plan.model, XXZ) else "particles")
        self.session.move(sweep_plot=wanted if wanted in possible else possible[0])
        run = Opened(name, rows, self.session.settings.sweep_plot)
        self._begin(run)
        self._load(run, next(row for row in rows if row.model is not None))

    def _refuse(self, reason: str) -> None:
        self._refusal = warning(reason)
        self.refresh()

    def _begin(self, run: Run | Opened) -> None:
        pictures = self.session.pictures
        self._run, self._rows, self._next_draw, self._drawing, self._refusal = run, [], 0.0, None, ""
        self._followed = complex(pictures.shown.energies[pictures.rank]) if pictures.shown else 0j
        self._frame, self._playing = -1, False
        self._replace_plot(None)
        self._watch(run)

    def _watch(self, run: Run | Opened) -> None:
        if run is not self._run:
            return
        running, rows, started = run.running, list(run.rows), time.monotonic()
        bar = f'<progress aria-label="Points done" max="{run.plan.size}" value="{len(rows)}"></progress>'
        self.screen.show("sweep_progress", html=f"{bar} {len(rows)} of {run.plan.size}")
        if rows and (not running or (len(rows) > len(self._rows) and started > self._next_draw)):
            self._draw(run, rows)
            self._next_draw = started + max(
                _FEWEST_SECONDS_BETWEEN_DRAWINGS, (time.monotonic() - started) / _DRAWING_SHARE
            )
        self.refresh()
        if running:
            self.screen.later(_FRAME_SECONDS, partial(self._watch, run))

    def _replace_plot(self, plot: Any) -> None:
        if self._plot is not None:
            self.session.theme.release(self._plot)
        self._plot = plot
        self.place("sweep", plot)

    def _draw(self, run: Run | Opened, rows: list[Row]) -> None:
        if run.plot == "roots":
            # Follow the state that was selected, from the point nearest to where the sliders stood.
            name = next(iter(run.plan.axes))
            here = getattr(self.session.settings, name, 0)
            nearest = min(
                (row for row in rows if row.levels), key=lambda row: abs(row.point[name] - here), default=None
            )
            if nearest is not None and nearest.levels:
                self._label = min(nearest.levels, key=lambda level: abs(level.energy - self._followed)).label
        theme = self.session.theme
        self._drawing = drawing = sweeps.sweep(run.plan, rows, run.plot, run.marks, self._label)
        options = {
            "show_legend": False,
            "show_grid": drawing.grid,
            "responsive": True,
            "title": "",
            "shared_axes": False,
        }
        layers = overlay(drawing, Look(theme.dark, theme.scale), ("bokeh",))
        plot = hv.render(layers.opts(backend="bokeh", active_tools=["pan", "wheel_zoom"], **options), backend="bokeh")
        theme.dress(plot)
        for cells in plot.select(Quad):
            cells.update(line_color=cells.fill_color, line_alpha=1)  # or seams show between them
        for bar in plot.select(ColorBar):
            bar.update(bar_line_color=None, title=None)
            theme.bind(bar, background_fill_color="card", major_label_text_color="muted")
            theme.bind(bar, major_label_text_font_size=13, width=12)
        directions: Any = () if run.plot == "roots" else ("height", "width")[: len(run.plan.axes)]
        colour = ACCENT if len(directions) == 1 else "white"
        self._cursor = tuple(
            Span(dimension=way, line_color=colour, line_width=2, line_dash="dotted") for way in directions
        )
        for span in self._cursor:
            plot.add_layout(span)
        plot.output_backend = "canvas"
        self.on_click(plot, partial(self._tap, run, rows, plot))
        self._rows = rows
        self._replace_plot(plot)

    def _tap(self, run: Run | Opened, rows: list[Row], plot: Any, place: complex) -> None:
        if run.plot == "roots":
            roots, owners = trajectories(rows, self._label)
            if (index := clicked(plot, place, roots)) is not None:
                self._load(run, rows[owners[index]])
            return
        point = {
            name: nearest_value(values, at)
            for (name, values), at in zip(run.plan.axes.items(), (place.real, place.imag), strict=False)
        }
        if row := next((row for row in rows if row.point == point), None):
            self._load(run, row)

    def _load(self, run: Run | Opened, row: Row) -> None:
        """Move the sliders to a point of the sweep."""
        try:
            changes = run.settings_at(row)
        except ValueError as error:
            self._refusal = escape(f"The sliders do not reach the point {_where(row)}: {error}")
            self.refresh()
        else:
            shorter = f"The small plots keep L = {self.session.settings.L}. The tab Long chains shows this point."
            self._refusal = shorter if "chain" in changes else ""
            self.session.apply(changed(self.session.settings, **changes), select=False)
            self.refresh()

    def _play_or_pause(self) -> None:
        self._playing = not self._playing
        if not self._frame_due:
            self._play()
        self.refresh()

    def _play(self) -> None:
        """Go to the next point once the last one is drawn."""
        self._frame_due = self._playing
        if self._run is None or not self._playing:
            return
        if not self.session.busy:
            self._frame += 1
            if self._frame >= len(self._rows):
                self._frame, self._playing = -1, False
                self.refresh()
            elif self._rows[self._frame].model is not None:
                self._load(self._run, self._rows[self._frame])
        self.screen.later(_FRAME_SECONDS, self._play)

    def _download(self, form: str) -> None:
        def write(run: Run | Opened) -> None:
            records = Sweep(run.plan, run.rows).records()
            text = export.as_text(form, "sweep", sweep_settings(run.plan), records)
            self.screen.post(partial(self.screen.tell, "save", name=f"sweep.{form}", text=text))

        if self._run is not None:
            threading.Thread(target=write, args=(self._run,), daemon=True).start()
