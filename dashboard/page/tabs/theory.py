"""The equations, typeset for the current settings."""

from collections.abc import Sequence
from typing import ClassVar

from dashboard.common.position import Position
from dashboard.common.text import counted, tex, without_rounding
from dashboard.page.cards.controls import constraint_formula
from dashboard.page.markup import badge, filled, prose
from dashboard.page.session import Session
from dashboard.page.view import View
from physics import XXZ, Constraint, Model, spin_chain
from physics.bethe.constants import sector_constants, sector_walls, walls_along_z
from physics.models.branches import conserves_spin
from physics.models.process import BOUNDARY_RATES


def _listed(values: Sequence[complex]) -> str:
    return r",\; ".join(tex(value, 3) for value in without_rounding(values))


def _walls(chain: XXZ, constraint: Constraint | None) -> str:
    """Return the points b of the Bethe equations, as Markdown."""
    if conserves_spin(chain):
        down, up = (_listed(points) for points in walls_along_z(chain))
        return (
            "With both fields along z, $$S^z$$ is conserved, and there is one root for each spin that is turned over. "
            rf"Counted from all up, $$b = \Delta - h^z/J = {down}$$. From all down, $$b = \Delta + h^z/J = {up}$$."
        )
    if constraint is None:
        return (
            "On a surface each sector has four. This chain lies on none, so the equations gain an inhomogeneous term."
        )
    lines = [
        f"{badge(sector.name)}: {counted(sector.root_count, 'root')}, with $$b = {_listed(points)}$$."
        for sector, points in sector_walls(chain, constraint)
    ]
    return "\n\n".join(["Each sector has four.", *lines])


def spin_theory_text(position: Position[XXZ], process: Model | None) -> str:
    """Return the page of a spin chain as Markdown. It may be the twin of a `process`."""
    chain = position.model
    twin = ""
    if process is not None:
        constant = tex(spin_chain(process).constant, 6)
        twin = rf"It is the chain of the rates, with $$E_\mathrm{{spins}} = -E_\mathrm{{particles}} - {constant}$$."
    numbers = {"L": chain.L, "J": tex(chain.J), "anisotropy": tex(chain.anisotropy)}
    fields = {"left": _listed(chain.left), "right": _listed(chain.right)}
    return filled("theory-spins.md", **numbers, **fields, twin=twin, walls=_walls(chain, position.constraint))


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
    return filled("theory.md", **values, states=2**model.L, surface=surface, sectors="\n\n".join(lines))


class TheoryView(View):
    topics: ClassVar = {"position"}

    def refresh(self) -> None:
        position = self.session.position
        if isinstance(position.model, XXZ):
            process = None if self.session.settings.sets_fields else self.session.particles.model
            text = spin_theory_text(Position(position.model, position.constraint), process)
        else:
            text = theory_text(self.session.particles)
        self.screen.show("theory", html=prose(text))


def views(session: Session) -> list[View]:
    """Return this tab's views."""
    return [TheoryView(session)]
