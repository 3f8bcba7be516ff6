"""The equations, typeset for the current settings."""

from string import Template
from typing import ClassVar

from dashboard.assets import asset
from dashboard.page.markup import badge, prose
from dashboard.page.position import Position
from dashboard.page.session import View
from dashboard.page.views.controls import constraint_formula
from dashboard.text import tex
from physics.toolkit import BOUNDARY_RATES, sector_constants


class _Page(Template):
    delimiter = "@"  # $ belongs to the formulas


def theory_text(position: Position) -> str:
    """Return the page as Markdown."""
    model, constraint = position.model, position.constraint
    lines = [
        rf"{badge(sector.name)}: {sector.size(model.L)} states with $$N = {sector.root_count}$$ roots, "
        rf"$$E_0 = {tex(round(vacuum, 12))}$$, "
        rf"and $$\omega = {', '.join(tex(round(omega, 12), 3) for omega in points)}$$."
        for sector, vacuum, points in sector_constants(model, constraint)
    ]
    if constraint is None:
        surface = "This s lies on no surface. There is one sector, and the T-Q relation gains an inhomogeneous term."
    else:
        surface = "The spectrum splits in two on this surface:\n\n> " + constraint_formula(model, constraint).replace(
            "\n\n", "\n\n> "
        )
    values = {name: tex(getattr(model, name)) for name in ("L", "q", "s", *BOUNDARY_RATES)}
    return _Page(asset("theory.md")).substitute(values, states=2**model.L, surface=surface, sectors="\n\n".join(lines))


class TheoryView(View):
    tab = "theory"
    topics: ClassVar = {"position"}

    def refresh(self) -> None:
        self.screen.show("theory", html=prose(theory_text(self.session.position)))
