"""The side panel: presets, sliders, the constraint and its formula."""

import math
from dataclasses import replace
from typing import Any, ClassVar

import panel as pn

from dashboard.assets import entries
from dashboard.page.position import allowed_values
from dashboard.page.session import Session, View
from dashboard.page.views.lattice import lattice
from dashboard.page.widgets import STYLE, Choice, Number, Prose, button, note
from dashboard.settings import CHOICES, Settings, changed
from dashboard.text import family_name, field_value, number, symbol, tex
from physics import Constraint, Model
from physics.constraints import adjustable, boundary_value

_TIPS = {
    "L": "The number of sites",
    "q": "The rate of hopping left. The rate of hopping right is p = 1.",
    "alpha": "The rate of entering on the left",
    "beta": "The rate of leaving on the right",
    "gamma": "The rate of leaving on the left",
    "delta": "The rate of entering on the right",
    "n": "Which surface of the family: the coordinate sector has n roots, and the matrix sector L − 1 − n",
    "s": "The counting field: each particle that enters on the left is weighted by exp(s)",
}
_NO_PRESET = "Go to a preset…"


def constraint_formula(model: Model, constraint: Constraint) -> str:
    """Return the constraint in symbols and then in numbers, as Markdown."""
    left, right = (boundary_value(model, constraint, side) for side in (0, 1))
    star, signs, power = "^*" * constraint.starred, constraint.family[-2:], constraint.power(model.L)
    product = rf"c{star}_{signs[0]}(\alpha,\gamma)\,c{star}_{signs[1]}(\beta,\delta)"
    symbols = rf"{product} = e^s\,(p/q)^{{{'n' if star else 'L-1-n'}}}"
    s = tex(model.s.real, 3) + (r"+i\pi" if model.s.imag else "")
    ratio = rf"\cdot {tex(model.p / model.q, 3)}^{{{power}}}" if power else ""
    return f"$${symbols}$$\n\n$$({tex(left, 3)})({tex(right, 3)}) = e^{{{s}}}{ratio}$$"


class Controls(View):
    topics: ClassVar = {"position", "snap", "family", "vary", *_TIPS}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._numbers = {name: Number(session, name, tip) for name, tip in _TIPS.items()}
        self._snap = Choice(session, "snap", pn.widgets.Switch(name="Snap", width=78, **STYLE))
        families = {" ".join(family_name(family)): family for family in CHOICES["family"]}
        self._family = Choice.menu(session, "family", "Family", families)
        self._vary = Choice.menu(session, "vary", "Gives way", {symbol(name): name for name in CHOICES["vary"]})
        self._presets = {preset["title"]: preset["set"] for preset in entries("preset")}
        self._preset = pn.widgets.Select(options=[_NO_PRESET, *self._presets], sizing_mode="stretch_width", **STYLE)
        self._preset.param.watch(lambda event: session.post(lambda: self._pick(event.new)), "value")
        self._chosen: Settings | None = None
        self._lattice, self._formula = note(), Prose("formula")
        rows = [control.row for control in self._numbers.values()]
        self.slots = {
            "preset": self._preset,
            "reset": button(session, "Reset", lambda: self._jump({})),
            "lattice": self._lattice,
            "rates": pn.Column(*rows[:6], sizing_mode="stretch_width", margin=0),
            "surface": pn.Column(*rows[6:], sizing_mode="stretch_width", margin=0),
            "snap": self._snap.widget,
            "family": self._family.widget,
            "vary": self._vary.widget,
            "constraint": self._formula.pane,
        }

    def _pick(self, title: str) -> None:
        if title in self._presets:
            self._jump(self._presets[title])

    def _jump(self, values: dict[str, Any]) -> None:
        self.session.apply(changed(Settings(), **{"tab": self.session.settings.tab} | values), select=True)
        self._chosen = self.session.settings if values else None
        self.refresh()

    def refresh(self) -> None:
        settings, position = self.session.settings, self.session.position
        if self._chosen is None or any(
            getattr(self._chosen, name) != getattr(settings, name) for name in (*_TIPS, "snap", "family")
        ):
            self._preset.value = _NO_PRESET
        shown: dict[str, dict[str, object]] = {name: {} for name in _TIPS}
        marks = allowed_values(settings) if settings.snap else {}
        value = (
            getattr(position.model, settings.vary) if position and settings.snap else getattr(settings, settings.vary)
        )
        if settings.snap:
            text = field_value(value) if position else "–"
            shown[settings.vary] = {
                "follows": True,
                "marks": {str(n): mark for n, mark in marks.items()} or None,
                "n": settings.n,
                "value": value.real,
                "text": text,
            }
        reach = [*marks.values()] if settings.vary == "s" and marks else [settings.s]
        shown["s"] |= {"min": min(-6, math.floor(min(reach))), "max": max(2, math.ceil(max(reach)))}
        if settings.snap and settings.vary != "s":
            shown["s"]["text"] = field_value(Constraint(settings.family, 0).with_phase(settings.s))
        shown["n"] = {"max": settings.L - 1, "disabled": not settings.snap}
        if position and position.constraint:  # a free s may lie on a surface other than the one last chosen
            shown["n"] |= {"value": position.constraint.n, "text": str(position.constraint.n)}
        for name, control in self._numbers.items():
            control.show(**shown[name])
        self._snap.show()
        self._family.show(value=position.constraint.family if position and position.constraint else settings.family)
        self._vary.show(
            options={symbol(name): name for name in adjustable(settings.family)}, disabled=not settings.snap
        )
        rates = (
            settings
            if position is None or settings.vary == "s" or not settings.snap
            else replace(settings, **{settings.vary: value})
        )
        self._lattice.object = lattice(rates)
        if position is None:
            self._formula.show("No surface here.")
        elif position.constraint is None:
            self._formula.show(f"s = {number(settings.s)} lies on no surface: one sector, with L roots.")
        else:
            self._formula.show(constraint_formula(position.model, position.constraint))
