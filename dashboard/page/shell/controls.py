"""The side panel: presets, sliders, the constraint and its formula."""

import math
from typing import Any, ClassVar

from dashboard.common.assets import entries
from dashboard.common.text import field_value, number, symbol
from dashboard.page.cards.controls import constraint_formula, number_row
from dashboard.page.markup import move_button, prose
from dashboard.page.session import Session
from dashboard.page.shell.diagrams import lattice
from dashboard.page.view import View
from dashboard.settings.moves import allowed_values, at_preset, locate
from dashboard.settings.tabs import LENGTHS
from dashboard.settings.values import LIMITS, SPIN_NUMBERS, STEP, Settings, parse
from physics.models.constraints import adjustable, family_code
from physics.models.process import BOUNDARY_RATES

_NUMBERS = ("q", *BOUNDARY_RATES, "n", "s")
_USUAL_S = (-6, 2)  # the slider's ends, unless a surface lies beyond them


class Controls(View):
    """Those of the particles, and those that both systems share."""

    topics: ClassVar = {
        "position",
        "system",
        "snap",
        "family",
        "vary",
        "tab",
        "histories",
        *LENGTHS,
        *_NUMBERS,
        *SPIN_NUMBERS,
    }

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._preset: tuple[str, Settings] | None = None
        self._typed: Settings | None = None  # after a value was typed for the parameter that gives way
        self.screen.on("preset", self._go_to_preset)
        self.screen.on(
            "reset", lambda: session.jump(Settings(tab=session.settings.tab, system=session.settings.system))
        )
        self.screen.on("type", self._take_typed)
        self.screen.on("hop", self._hop)

    def _go_to_preset(self, index: str) -> None:
        preset = entries("preset")[int(index)]
        self.session.jump(at_preset(preset["set"], self.session.settings.tab))
        self._preset = preset["title"], self.session.settings
        self.refresh()

    def _take_typed(self, name: str, text: str) -> None:
        """Take the text in any box of the page."""
        L = self.session.settings.L
        try:
            value = parse(name, text.replace(" + iπ", "") if name == "s" else text)
            if name == "n" and value >= L:
                raise ValueError(f"n must be from 0 to L − 1 = {L - 1}, got {value}.")
        except ValueError as error:
            self.screen.tell("refuse", name=name, reason=str(error))
        else:
            self.session.move(**{name: value})
            self._typed = self.session.settings if name == self.session.settings.vary else None
            self.refresh()

    def _why_not_as_typed(self) -> str:
        """Return, as HTML, why a box shows another value than the one that was just typed."""
        settings = self.session.settings
        if self._typed is None or not settings.snaps or locate(self._typed) != self.session.position:
            return ""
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
        rows = {name: number_row(getattr(settings, name)) for name in _NUMBERS}
        marks = allowed_values(settings) if settings.snaps else {}
        # A free s may lie on a surface other than the one last chosen.
        n = position.constraint.n if position.constraint else min(settings.n, settings.L - 1)
        rows["n"] = number_row(n, max=settings.L - 1, hidden=not settings.snap)
        rows["s"]["text"] = field_value(position.model.s)
        if marks:
            value = getattr(position.model, settings.vary)
            rows[settings.vary] = number_row(value.real, text=field_value(value), follows=True, marks=marks, n=n)
        reach = [*marks.values()] if settings.vary == "s" and marks else [settings.s]
        rows["s"] |= {"min": min(_USUAL_S[0], math.floor(min(reach))), "max": max(_USUAL_S[1], math.ceil(max(reach)))}
        return rows

    def refresh(self) -> None:
        settings, show = self.session.settings, self.screen.show
        names = (*LENGTHS, *_NUMBERS, *SPIN_NUMBERS, "J", "system", "snap", "family")
        if self._preset and any(getattr(self._preset[1], name) != getattr(settings, name) for name in names):
            self._preset = None
        show("preset_title", text=self._preset[0] if self._preset else "Go to a preset…")
        show("system", value=settings.system)
        for name in LENGTHS:
            show(name, **number_row(getattr(settings, name), hidden=name != settings.length))
        show("snap", checked=settings.snap)
        if not settings.sets_fields:
            self._show_particles()

    def _show_particles(self) -> None:
        settings, position, show = self.session.settings, self.session.particles, self.screen.show
        for name, row in self._rows().items():
            show(name, **row)
        family = position.constraint.family if position.constraint and not settings.snap else settings.family
        show("family", value=family_code(family))
        options = [(name, symbol(name)) for name in adjustable(settings.family)]
        show("vary", options=options, value=settings.vary)
        show("gives_way", hidden=not settings.snap or len(options) == 1)
        show("snap_note", html=self._why_not_as_typed())
        show("lattice", html=lattice(position.model, settings.shown_sites))
        if position.constraint is None:
            show("constraint", html=f"s = {number(settings.s)} lies on no surface: one sector, with L roots.")
        else:
            show("constraint", html=prose(constraint_formula(position.model, position.constraint)))
