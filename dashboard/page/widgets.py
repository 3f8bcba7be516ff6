"""The page's controls and text boxes. Each control is tied to one setting."""

import re
from collections.abc import Callable, Mapping
from html import escape
from typing import Any, ClassVar

import panel as pn
import param
from panel.custom import JSComponent

from dashboard.assets import asset
from dashboard.page.session import Session
from dashboard.page.theme import SIGNS
from dashboard.settings import LIMITS, STEP, TYPES, checked, parse
from dashboard.text import number, symbol

STYLE: dict[str, Any] = {"stylesheets": [asset("widgets.css")], "margin": 0}


class Messenger(JSComponent):
    """A piece of JavaScript that draws `state`, and whose messages go to `listener`."""

    state = param.Dict(default={})
    listener: Callable[[Any], None]

    def _handle_msg(self, data: Any) -> None:
        self.listener(data)


class NumberRow(Messenger):
    """A label, a slider and a typed box. It sends {"value": …}, {"n": …} for a hop, or {"text": …}."""

    _esm = asset("number-row.js")
    _stylesheets: ClassVar[list[str]] = [asset("number-row.css")]


class Number:
    """A numeric setting. `show` takes what NumberRow draws: value, text, min, max, marks, follows, disabled."""

    def __init__(self, session: Session, name: str, tip: str, label: str = "", *, slider: bool = True) -> None:
        self._session, self.name, self._typed = session, name, 0
        low, high = LIMITS[name]
        step = 1 if TYPES[name] is int else STEP
        self._fixed = {
            "name": name,
            "label": label or symbol(name),
            "tip": tip,
            "slider": slider,
            "min": low,
            "max": high,
            "step": step,
        }
        self._shown: dict[str, Any] = {}
        self.row = NumberRow(margin=0, sizing_mode="stretch_width")
        self.row.listener = lambda message: session.post(lambda: self._receive(message))
        self.show()

    def show(self, **shown: Any) -> None:
        value = shown.get("value", getattr(self._session.settings, self.name))
        self._shown = {"value": value, "text": number(value), **shown}
        self._send("")

    def _send(self, error: str) -> None:
        self.row.state = {**self._fixed, **self._shown, "error": error, "typed": self._typed}

    def _receive(self, message: dict[str, Any]) -> None:
        self._typed += "text" in message
        try:
            if "text" in message:
                value = parse(
                    self.name, str(message["text"]).replace(" + iπ", "") if self.name == "s" else str(message["text"])
                )
            elif "n" in message:  # a hop, whose surface may lie beyond the slider's end
                low, high = LIMITS[self.name]
                reached = round(min(max(message["value"], low), high), 12)
                return self._session.move(n=checked("n", message["n"]), **{self.name: reached})
            else:
                value = checked(self.name, round(message["value"], 12))
            if self.name == "n" and value >= self._session.settings.L:
                raise ValueError(f"n must be from 0 to L − 1 = {self._session.settings.L - 1}, got {value}.")
        except ValueError as error:
            return self._send(str(error))
        self._send("")
        self._session.move(**{self.name: value})


class Choice:
    """A setting with a few values, as a menu, a row of buttons or a switch."""

    def __init__(self, session: Session, name: str, widget: Any, choose: Callable[[Any], None] | None = None) -> None:
        self._session, self.name, self.widget, self._showing = session, name, widget, False
        self.show()
        report = choose or (lambda value: session.move(**{name: value}))
        widget.param.watch(lambda event: self._showing or report(event.new), "value")

    @classmethod
    def menu(
        cls,
        session: Session,
        name: str,
        label: str,
        options: Mapping[str, Any],
        choose: Callable[[Any], None] | None = None,
    ) -> "Choice":
        return cls(
            session,
            name,
            pn.widgets.Select(name=label, options=dict(options), sizing_mode="stretch_width", **STYLE),
            choose,
        )

    @classmethod
    def buttons(cls, session: Session, name: str, options: Mapping[str, Any]) -> "Choice":
        return cls(session, name, pn.widgets.RadioButtonGroup(options=dict(options), **STYLE))

    def show(self, **shown: Any) -> None:
        self._showing = True
        try:
            self.widget.param.update(**{"value": getattr(self._session.settings, self.name), **shown})
        finally:
            self._showing = False


def button(session: Session, label: str, action: Callable[[], None], **options: Any) -> Any:
    """Return a button whose action runs in the session."""
    widget = pn.widgets.Button(name=label, **STYLE, **options)
    widget.on_click(lambda _: session.post(action))
    return widget


def note(*classes: str) -> Any:
    """Return an empty box for HTML. Whatever a user typed must be escaped before it goes in."""
    return pn.pane.HTML("", sizing_mode="stretch_width", css_classes=list(classes), disable_math=True, **STYLE)


class Prose:
    """A box for Markdown with formulas between $$. Never put a user's text in it."""

    def __init__(self, *classes: str) -> None:
        self.pane = pn.pane.Markdown("", sizing_mode="stretch_width", css_classes=["prose", *classes], **STYLE)

    def show(self, text: str) -> None:
        # Markdown would take a formula's backslashes, stars and underscores for its own.
        self.pane.object = re.sub(r"\$\$.*?\$\$", lambda formula: re.sub(r"[\\*_|]", r"\\\g<0>", formula[0]), text)


def plot_pane(plot: Any) -> Any:
    return pn.pane.Bokeh(plot, sizing_mode="stretch_both", margin=0)


def warning(message: str) -> str:
    """Return a message as HTML that stands out. It stays text, whatever it holds."""
    return f'<span class="warning">{escape(message)}</span>'


def badge(sector: str, text: str = "") -> str:
    """Return a sector's marker and name as HTML, in its colour."""
    return f'<span class="sector {sector}" data-sign="{SIGNS[sector]}">{text or sector}</span>'
