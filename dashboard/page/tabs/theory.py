"""The equations, typeset for the current settings."""

from collections.abc import Sequence
from typing import ClassVar

from dashboard.common.position import Position
from dashboard.common.text import counted, tex, tex_field, without_rounding
from dashboard.page.cards.controls import constraint_formula
from dashboard.page.markup import badge, filled, filled_entry, prose
from dashboard.page.session import Session
from dashboard.page.view import View
from physics import XXZ, Constraint, Model, spin_chain
from physics.bethe.constants import (
    inhomogeneity,
    one_way_inhomogeneity,
    sector_constants,
    sector_walls,
    spin_inhomogeneity,
    walls_along_z,
)
from physics.models.branches import conserves_spin
from physics.models.process import BOUNDARY_RATES, is_closed

_IDLE = "A sector’s spare roots rest at $$\\Lambda = 0$$, and take no part in the equations."
_ANY_CONSTRAINT = (
    r"$$c_\pm(\alpha,\gamma)\,c_\pm(\beta,\delta) = e^s\,(p/q)^{L-1-n}$$ or "
    r"$$c^*_\pm(\alpha,\gamma)\,c^*_\pm(\beta,\delta) = e^s\,(p/q)^n$$,"
)
_NUDGE = 1e-15  # a constant that is smaller is what the nudge has left of 0


def _listed(values: Sequence[complex]) -> str:
    return r",\; ".join(tex(value if abs(value) > _NUDGE else 0, 3) for value in without_rounding(values))


def _equations(case: str, **constants: complex) -> str:
    return filled_entry("bethe-equations.toml", case, **{name: _listed([value]) for name, value in constants.items()})


def _spin_equations(chain: XXZ, constraint: Constraint | None) -> tuple[str, str]:
    """Return the Bethe equations and their points b, as Markdown."""
    if conserves_spin(chain):
        down, up = (_listed(points) for points in walls_along_z(chain))
        return _equations("spins"), (
            "With both fields along z, $$S^z$$ is conserved, and there is one root for each spin that is turned over. "
            rf"Counted from all up, $$b = \Delta - h^z/J = {down}$$. From all down, $$b = \Delta + h^z/J = {up}$$. "
            f"{_IDLE if constraint else ''}"
        )
    lines = [
        f"{badge(sector.name)}: {counted(sector.root_count, 'root')}, with $$b = {_listed(points)}$$."
        for sector, points in sector_walls(chain, constraint)
    ]
    equations = _equations("spins") if constraint else _equations("inhomogeneous_spins", c=spin_inhomogeneity(chain))
    return equations, "\n\n".join(["Each sector has four.", *lines])


def spin_theory_text(position: Position[XXZ], process: Model | None) -> str:
    """Return the page of a spin chain as Markdown. It may be the twin of a `process`."""
    chain = position.model
    twin = ""
    if process is not None:
        constant = tex(spin_chain(process).constant, 6)
        twin = rf"It is the chain of the rates, with $$E_\mathrm{{spins}} = -E_\mathrm{{particles}} - {constant}$$."
    numbers = {"spins": counted(chain.L, "spin"), "J": tex(chain.J), "anisotropy": tex(chain.anisotropy)}
    fields = {"left": _listed(chain.left), "right": _listed(chain.right)}
    equations, walls = _spin_equations(chain, position.constraint)
    return filled("theory-spins.md", **numbers, **fields, twin=twin, equations=equations, walls=walls)


def _sectors(model: Model, constraint: Constraint | None) -> str:
    """Return each sector's size and constants, as Markdown."""
    constants = sector_constants(model, constraint)
    if is_closed(model):
        points = _listed(constants[0][2])
        return (
            "This chain is closed. It keeps its particles, and has a root for each of them, or else for each hole. "
            rf"$$E_0 = 0$$, and $$\omega = {points}$$. {_IDLE if constraint else ''}"
        )
    return "\n\n".join(
        rf"{badge(sector.name)}: {counted(sector.size(model.L), 'state')} with $$N = {sector.root_count}$$, "
        rf"$$E_0 = {tex(round(vacuum, 12))}$$, and $$\omega = {_listed(points)}$$."
        for sector, vacuum, points in constants
    )


def _process_equations(model: Model, constraint: Constraint | None) -> str:
    if constraint is not None or is_closed(model):
        return _equations("homogeneous")
    if model.q:
        return _equations("inhomogeneous", c=inhomogeneity(model))
    a, b = one_way_inhomogeneity(model)
    return _equations("one_way", a=a, b=b)


def theory_text(position: Position[Model]) -> str:
    """Return the page of a process as Markdown."""
    model, constraint = position.model, position.constraint
    surface = f"This s lies on no surface, so there is one sector. A surface would need\n\n> {_ANY_CONSTRAINT}"
    if constraint is not None:
        formula = constraint_formula(model, constraint).replace("\n\n", "\n\n> ")
        surface = f"The spectrum splits in two on this surface:\n\n> {formula}"
    return filled(
        "theory.md",
        **{name: tex(getattr(model, name)) for name in ("q", *BOUNDARY_RATES)},
        s=tex_field(model.s),
        sites=counted(model.L, "site"),
        states=2**model.L,
        surface=surface,
        sectors=_sectors(model, constraint),
        equations=_process_equations(model, constraint),
        where="" if constraint else ", on a surface",
    )


class TheoryView(View):
    triggers: ClassVar = {"position", "system"}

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
