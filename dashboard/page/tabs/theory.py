"""The equations, typeset for the current settings."""

from string import Template
from typing import ClassVar

from dashboard.common.assets import asset
from dashboard.common.position import Position
from dashboard.common.text import tex
from dashboard.page.cards.controls import constraint_formula
from dashboard.page.markup import badge, prose
from dashboard.page.session import Session
from dashboard.page.view import View
from physics import XXZ, Model
from physics.bethe.problem import sector_constants
from physics.models.chain import SIDES
from physics.models.process import BOUNDARY_RATES


class _Page(Template):
    delimiter = "@"  # $ belongs to the formulas


def spin_theory_text(chain: XXZ) -> str:
    """Return the page of a spin chain as Markdown."""
    fields = {side: ", ".join(tex(part, 3) for part in getattr(chain, side)) for side in SIDES}
    return _Page(asset("theory-spins.md")).substitute(
        fields, L=chain.L, J=tex(chain.J), anisotropy=tex(chain.anisotropy)
    )


def theory_text(position: Position[Model]) -> str:
    """Return the page of a process as Markdown."""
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
    topics: ClassVar = {"position"}

    def refresh(self) -> None:
        model = self.session.position.model
        text = spin_theory_text(model) if isinstance(model, XXZ) else theory_text(self.session.particles)
        self.screen.show("theory", html=prose(text))


def views(session: Session) -> list[View]:
    """Return this tab's views."""
    return [TheoryView(session)]
