"""The sweep tab: its form, and a sweep that runs in the background and is drawn as it comes."""

import asyncio
import threading
import time
from concurrent.futures import CancelledError
from functools import partial
from html import escape
from typing import Any, ClassVar

import numpy as np
import panel as pn
from bokeh.events import Tap
from bokeh.models.annotations.geometry import Span
from bokeh.models.annotations.legends import ColorBar

from dashboard.formats import export
from dashboard.page import worker
from dashboard.page.position import sweep_plan
from dashboard.page.session import Session, View
from dashboard.page.theme import ACCENT
from dashboard.page.views.downloads import download
from dashboard.page.views.plane import clicked
from dashboard.page.views.sweep_plots import LABELS, compose, constraint_marks, quantities, trajectories
from dashboard.page.widgets import Choice, Number, badge, button, note, plot_pane, warning
from dashboard.settings import CHOICES, Settings, changed, checked
from dashboard.text import in_symbols, number, symbol
from physics.model import BOUNDARY_RATES
from physics.sweeps import AXES, Plan, Row

_FIELDS = {
    "from": "The first value",
    "to": "The last value",
    "points": "How many values. L and n take every whole number.",
}
_USUAL_RANGES = {"s": (-6.0, 2.0), "q": (0.05, 0.95), "L": (1.0, 8.0)}
_FRAME_SECONDS = 0.2


class Run:
    """One sweep, computed by a thread that only waits on the shared workers."""

    def __init__(self, plan: Plan, settings: Settings) -> None:
        self.plan, self.plot, self.rows, self.marks = plan, settings.sweep_plot, list[Row](), list[Row]()
        # The settings that, with a point's values, put the sliders on that point.
        self.origin: dict[str, Any] = {name: getattr(settings, name) for name in (*AXES, "family", "vary")}
        self.origin["snap"] = settings.snap and settings.vary not in plan.axes
        if not self.origin["snap"]:
            self.origin |= {"s": plan.model.s.real} | {name: getattr(plan.model, name) for name in BOUNDARY_RATES}
        self.settings = settings
        self.failure, self.cancelled, self._lease = "", False, worker.Lease(worker.SWEEPS)
        self._plans = [(plan, self.rows), (constraint_marks(plan, settings.family), self.marks)]
        self.thread = threading.Thread(target=self._work, daemon=True)
        self.thread.start()

    def outdated(self, now: Settings) -> bool:
        """Return whether the form, or a parameter that is not swept, has changed since the start."""
        start = changed(self.settings, **self.origin)
        ignored = {
            *self.plan.axes,
            *(("s",) if start.snap and start.vary == "s" else ()),
            *(("n",) * (self.plan.constraint is None)),
        }
        names = {*AXES, "family", *SweepView.topics} - {"position", *ignored}
        return all(any(getattr(now, name) != getattr(then, name) for name in names) for then in (start, self.settings))

    def cancel(self) -> None:
        self.cancelled = True
        self._lease.shutdown()

    def _work(self) -> None:
        try:
            for plan, rows in self._plans:
                for row in plan.rows(self._lease, queued=2 * worker.SWEEPS.workers) if plan else ():
                    rows.append(row)
        except CancelledError:
            pass
        except RuntimeError as error:
            self.failure = str(error)


class SweepView(View):
    tab = "sweep"
    topics: ClassVar = {
        "position",
        "sweep_x",
        "sweep_y",
        "sweep_plot",
        *(f"{axis}_{field}" for axis in "xy" for field in _FIELDS),
    }

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._run: Run | None = None
        self._frame: int | None = None
        self._label, self._drawn, self._next_draw = 0, -1, 0.0
        self._followed, self._playing, self._watching = 0j, False, False
        self._cursor: tuple[Any, ...] = ()
        names = {symbol(name): name for name in CHOICES["sweep_x"]}
        self._choices = [
            Choice.menu(session, "sweep_x", "Sweep", names, partial(self._choose, "x")),
            Choice.menu(session, "sweep_y", "and", {"nothing else": "none"} | names, partial(self._choose, "y")),
            Choice.menu(session, "sweep_plot", "Plot", {label: name for name, label in LABELS.items()}),
        ]
        self._numbers = {
            f"{axis}_{field}": Number(session, f"{axis}_{field}", tip, field, slider=False)
            for axis in "xy"
            for field, tip in _FIELDS.items()
        }
        self._start = button(session, "Run", self._start_or_cancel, button_type="primary", width=76)
        self._play = button(session, "Play", self._play_or_pause, width=76, disabled=True)
        self._progress, self._note, self._pane = note("caption"), note("caption"), plot_pane(None)
        self._note.object = "Choose what to sweep and press Run. The other parameters keep the sliders' values."
        self._downloads = {
            form: download(form.upper(), f"sweep.{form}", partial(self._text, form)) for form in ("csv", "json")
        }
        self.slots = {choice.name: choice.widget for choice in self._choices}
        for axis in "xy":
            rows = [self._numbers[f"{axis}_{field}"].row for field in _FIELDS]
            self.slots[f"{axis}_range"] = pn.Row(*rows, sizing_mode="stretch_width", margin=0, styles={"gap": "10px"})
        self.slots |= {
            "sweep_run": self._start,
            "sweep_play": self._play,
            "sweep_progress": self._progress,
            "sweep": self._pane,
            "sweep_note": self._note,
        }
        self.slots |= {f"sweep_{form}": widget for form, widget in self._downloads.items()}

    def _choose(self, axis: str, name: str) -> None:
        """Give a newly chosen parameter its usual range, and a heat map something that it can show."""
        settings = self.session.settings
        low, high = (0.0, settings.L - 1.0) if name == "n" else _USUAL_RANGES.get(name, (0.05, 2.0))
        changes: dict[str, Any] = {f"sweep_{axis}": name, f"{axis}_from": low, f"{axis}_to": high}
        if axis == "y" and name != "none" and settings.sweep_plot in ("flow", "roots"):
            changes["sweep_plot"] = "current"
        self.session.move(**changes)

    def leave(self) -> None:
        self._playing, self._play.name = False, "Play"
        if self._run is not None and self._run.thread.is_alive():
            self._run.cancel()

    def refresh(self) -> None:
        settings = self.session.settings
        for choice in self._choices:
            choice.show()
        for name, control in self._numbers.items():
            swept = getattr(settings, f"sweep_{name[0]}")
            control.show(disabled=swept == "none" or (swept in ("L", "n") and name.endswith("points")))
        for widget in (*self._downloads.values(), self._play):
            widget.disabled = not (self._run and self._run.rows)
        if self._run is not None:
            self._note.object = self._remarks(self._run, list(self._run.rows))
        for span, name in zip(self._cursor, self._run.plan.axes if self._run else (), strict=False):
            span.location = getattr(settings, name)

    def _start_or_cancel(self) -> None:
        if self._run is not None and self._run.thread.is_alive():
            return self._run.cancel()
        self.leave()
        settings, picture = self.session.settings, self.session.picture
        try:
            plan = sweep_plan(settings, self.session.position, quantities(settings.sweep_plot))
        except ValueError as error:
            self._note.object = warning(in_symbols(str(error)))
            return None
        if settings.sweep_plot == "roots":
            self.session.move(plane="energy")  # the plot beside it then shows the same variable
        self._run, self._drawn, self._next_draw = Run(plan, settings), -1, 0.0
        self._followed = complex(picture.energies[self.session.rank]) if picture else 0j
        self._start.name, self._frame = "Cancel", None
        return self._watch(self._run)

    def _watch(self, run: Run) -> None:
        if run is not self._run:
            return
        running, rows = run.thread.is_alive(), list(run.rows)
        self._progress.object = (
            f'<progress max="{run.plan.size}" value="{len(rows)}"></progress> {len(rows)} of {run.plan.size}'
        )
        if rows and (not running or (len(rows) > self._drawn and time.monotonic() > self._next_draw)):
            started = time.monotonic()
            self._draw(run, rows)
            # Drawing runs on the event loop that all visitors share, so it gets a fifth of the time at most.
            self._drawn, self._next_draw = len(rows), time.monotonic() + max(0.6, 4 * (time.monotonic() - started))
        self.refresh()
        if running:
            self.session.later(0.2, partial(self._watch, run))
        else:
            self._start.name = "Run"

    def _remarks(self, run: Run, rows: list[Row]) -> str:
        constraint, failed = run.plan.constraint, [row for row in rows if row.error]
        parts = [f"Snapped at each point by moving {symbol(run.plan.adjust)}." if constraint else "Here s is free."]
        if run.plot in ("current", "density") and constraint is None:
            parts = ["In the steady state."]
        if len(run.plan.axes) == 2:
            parts.insert(0, f"Colour: <b>{LABELS[run.plot]}</b>.")
        sectors = {level.sector for row in rows[:1] for level in row.levels or ()} | {
            row.sector for row in rows + run.marks if row.sector
        }
        if run.plot == "flow" and "matrix" in sectors:
            parts.append(f"Solid: {badge('coordinate')}. Dashed: {badge('matrix')}.")
        elif run.plot == "roots":
            parts.append(f"The selected state's roots, coloured by {symbol(next(iter(run.plan.axes)))}.")
        elif run.plot in ("flow", "sector") or run.marks:
            lead = "Constraint points, by leading sector: " if run.marks else ""
            parts.append(
                lead
                + " ".join(badge(sector) for sector in sorted(sectors) if not run.marks or sector != "inhomogeneous")
                + "."
            )
        parts.append("Click to move there.")
        if run.outdated(self.session.settings):
            parts.append(f"<br>{warning('The settings have changed since this was computed. Press Run.')}")
        if failed:
            where = ", ".join(f"{symbol(name)} = {number(value)}" for name, value in failed[0].point.items())
            parts.append(f"<br>{len(failed)} failed. At {where}: {escape(in_symbols(failed[0].error or ''))}")
        return " ".join([*parts, warning(run.failure or "Cancelled." * run.cancelled)])

    def _draw(self, run: Run, rows: list[Row]) -> None:
        if run.plot == "roots":
            # Follow the state that was selected, from the point nearest to where the sliders stood.
            name = next(iter(run.plan.axes))
            here = run.origin[name]
            nearest = min(
                (row for row in rows if row.levels), key=lambda row: abs(row.point[name] - here), default=None
            )
            if nearest is not None and nearest.levels:
                self._label = min(nearest.levels, key=lambda level: abs(level.energy - self._followed)).label
        theme, plot = self.session.theme, compose(run.plan, rows, run.plot, run.marks, self._label)
        if self._pane.object is not None:
            theme.release(self._pane.object)
        theme.dress(plot)
        for bar in plot.select(ColorBar):
            bar.update(bar_line_color=None, major_label_text_font_size="13px", title=None, width=12)
            theme.bind(bar, background_fill_color="card", major_label_text_color="muted")
        directions: Any = () if run.plot == "roots" else ("height", "width")[: len(run.plan.axes)]
        self._cursor = tuple(
            Span(
                dimension=way, line_color=ACCENT if len(directions) == 1 else "white", line_width=2, line_dash="dotted"
            )
            for way in directions
        )
        for span in self._cursor:
            plot.add_layout(span)
        plot.update(name="sweep", output_backend="canvas")
        plot.on_event(Tap, lambda event: self.session.post(partial(self._tap, run, rows, plot, event)))
        self._pane.object = plot

    def _tap(self, run: Run, rows: list[Row], plot: Any, event: Any) -> None:
        if run.plot == "roots":
            roots, owners = trajectories(run.plan, rows, self._label)
            if (index := clicked(plot, event, roots)) is not None:
                self._load(run, rows[owners[index]].point)
            return
        axes = zip(run.plan.axes.items(), (event.x, event.y), strict=False)
        self._load(
            run, {name: values[int(np.abs(np.subtract(values, place)).argmin())] for (name, values), place in axes}
        )

    def _load(self, run: Run, point: dict[str, float]) -> None:
        """Move the sliders to a point of the sweep."""
        try:
            values = {name: checked(name, round(value, 12)) for name, value in point.items()}
        except ValueError as error:
            self._note.object = warning(f"The sliders do not reach that point: {error}")
            return
        self.session.apply(changed(self.session.settings, **run.origin | values), select=False)

    def _play_or_pause(self) -> None:
        self._playing = not self._playing
        self._play.name = "Pause" if self._playing else "Play"
        if self._playing and not self._watching:
            self._advance()

    def _advance(self) -> None:
        run, self._watching = self._run, self._playing
        if run is None or not self._playing:
            return
        if not self.session.busy:
            self._frame = 0 if self._frame is None else self._frame + 1
            if self._frame >= len(run.rows):
                self._frame, self._playing, self._play.name = None, False, "Play"
            elif run.rows[self._frame].model is not None:
                self._load(run, run.rows[self._frame].point)
        self.session.later(_FRAME_SECONDS, self._advance)

    async def _text(self, form: str) -> str:
        run = self._run
        assert run is not None

        def write() -> str:
            records = [record for row in list(run.rows) for record in export.sweep_records(run.plan, row)]
            return export.as_text(form, "sweep", export.sweep_settings(run.plan), records)

        return await asyncio.to_thread(write)
