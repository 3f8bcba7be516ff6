"""The side panel: presets, sliders, the constraint and its formula."""

import math
from dataclasses import replace
from functools import cache
from typing import Any, ClassVar

from dashboard.common.assets import presets
from dashboard.common.text import field_value, number, symbol
from dashboard.common.typed import parse_field, parse_number
from dashboard.page.cards.controls import constraint_formula, number_row, slider_row
from dashboard.page.markup import move_button, prose
from dashboard.page.session import Session
from dashboard.page.shell.diagrams import lattice
from dashboard.page.view import View
from dashboard.settings.moves import allowed_values, at_preset
from dashboard.settings.relevance import shows_a_length
from dashboard.settings.tabs import LENGTHS
from dashboard.settings.values import LIMITS, SPIN_NUMBERS, STEP, Settings, checked, parse, slider_ends
from physics.models.constraints import adjustable, family_code
from physics.models.process import BOUNDARY_RATES

_NUMBERS = ("q", *BOUNDARY_RATES, "n", "s")
_OF_A_PRESET = (*LENGTHS, *_NUMBERS, *SPIN_NUMBERS, "J", "system", "snap", "family", "vary", "s_im")
_USUAL_S = (-6, 2)  # the slider's ends, unless a surface lies beyond them


@cache
def _preset_titles() -> dict[tuple[Any, ...], str]:
    """Return each preset's title, by the values that make its model."""
    return {_values_of(at_preset(preset["set"], "explore")): preset["title"] for preset in presets()}


def _values_of(settings: Settings) -> tuple[Any, ...]:
    return tuple(getattr(settings, name) for name in _OF_A_PRESET)


def _typed_values(settings: Settings, name: str, text: str) -> dict[str, Any]:
    """Return the settings that a box's text stands for."""
    if name == "y_values":
        return {name: parse(name, text)}
    if name == "s":
        s = parse_field(text)
        return {"s": checked("s", s.real), "s_im": checked("s_im", s.imag)}
    value = checked(name, parse_number(text), slider_ends(settings, name))
    if name == "n" and value >= settings.L:
        raise ValueError(f"n must be from 0 to L − 1 = {settings.L - 1}, got {value}.")
    return {name: value}


class Controls(View):
    """Those of the particles, and those that both systems share."""

    triggers: ClassVar = {"position", "tab", "histories", "focus", *_OF_A_PRESET}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.screen.on("preset", self._go_to_preset)
        self.screen.on(
            "reset", lambda: session.jump(Settings(tab=session.settings.tab, system=session.settings.system))
        )
        self.screen.on("type", self._take_typed)
        self.screen.on("hop", self._hop)

    def _go_to_preset(self, index: str) -> None:
        preset = presets()[int(index)]
        settings = self.session.settings
        self.session.jump(replace(at_preset(preset["set"], settings.tab), pin=settings.pin))

    def _take_typed(self, name: str, text: str) -> None:
        """Take the text in any box of the page."""
        try:
            values = _typed_values(self.session.settings, name, text)
        except ValueError as error:
            self.screen.tell("refuse", name=name, reason=str(error))
            return
        if self.session.settings.snaps or self.session.settings.shows_driven:
            values.pop("s_im", None)
        self.session.move(**values)
        if name == self.session.settings.vary and self.session.settings.snaps:
            self.session.reply("snap_note", self._why_not_as_typed())

    def _why_not_as_typed(self) -> str:
        """Return, as HTML, why the box of what gives way shows another value than the one that was just typed."""
        settings = self.session.settings
        asked = getattr(settings, settings.vary)
        snapped = getattr(self.session.particles.model, settings.vary).real
        if abs(snapped - asked) < STEP:
            return ""
        keep = move_button(f"Keep {number(asked)}", snap=False, **{settings.vary: asked})
        return f"<span>Snap moved {symbol(settings.vary)} to {number(snapped)}, the nearest surface.</span> {keep}"

    def _hop(self, name: str, n: str, value: float) -> None:
        """Take a drag of the parameter that gives way. Its surface may lie beyond the slider's end."""
        low, high = LIMITS[name]
        self.session.move(n=parse("n", n), **{name: round(min(max(float(value), low), high), 12)})

    def _rows(self) -> dict[str, dict[str, Any]]:
        settings, position = self.session.settings, self.session.particles
        rows = {name: slider_row(settings, name) for name in _NUMBERS}
        marks = allowed_values(settings) if settings.snaps else {}
        # A free s may lie on a surface other than the one last chosen.
        n = position.constraint.n if position.constraint else min(settings.n, settings.L - 1)
        rows["n"] = number_row(n, max=settings.L - 1, hidden=not settings.snap)
        s = position.model.s
        rows["s"]["text"] = field_value(s) if abs(s.imag) in (0, math.pi) else number(s, 3).replace(" ", "")  # to fit
        if marks:
            value = getattr(position.model, settings.vary)
            rows[settings.vary] |= number_row(value.real, text=field_value(value), follows=True, marks=marks, n=n)
        reach = [*marks.values()] if settings.vary == "s" and marks else [settings.s]
        rows["s"] |= {"min": min(_USUAL_S[0], math.floor(min(reach))), "max": max(_USUAL_S[1], math.ceil(max(reach)))}
        return rows

    def refresh(self) -> None:
        settings, show = self.session.settings, self.screen.show
        show("preset_title", text=_preset_titles().get(_values_of(settings), "Go to a preset…"))
        show("system", value=settings.system)
        length = settings.length if shows_a_length(settings) else None
        for name in LENGTHS:
            show(name, **number_row(getattr(settings, name), hidden=name != length))
        show("snap", checked=settings.snap)
        if not settings.sets_fields:
            self._show_particles()

    def _show_particles(self) -> None:
        settings, position, show = self.session.settings, self.session.particles, self.screen.show
        for name, row in self._rows().items():
            show(name, **row)
        show("family", value=family_code(settings.family))
        options = [(name, symbol(name)) for name in adjustable(settings.family)]
        show("vary", options=options, value=settings.vary)
        show("gives_way", hidden=not settings.snap or len(options) == 1)
        show("lattice", html=lattice(position.model, settings.shown_sites))
        if position.constraint is None:
            show(
                "constraint", html=f"s = {field_value(position.model.s)} lies on no surface: one sector, with L roots."
            )
        else:
            show("constraint", html=prose(constraint_formula(position.model, position.constraint)))
