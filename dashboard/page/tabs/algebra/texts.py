"""The equivalent XXZ chain, and the steady state's finite matrices where they exist."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import ClassVar

import numpy as np

from dashboard.common.text import field_value, number, small, tex, without_rounding
from dashboard.page import notices
from dashboard.page.markup import filled, prose, topic
from dashboard.page.view import View
from physics import Model, Representation, finite_representation, spin_chain, steady_state
from physics.ansatz.finite import MAX_DIMENSION
from physics.numerics.precision import Array

_LARGEST_SHOWN = 12


def _cells(values: Sequence[complex]) -> str:
    return "".join(f"<td>{number(value)}</td>" for value in without_rounding(values))


def _matrix(name: str, matrix: Array) -> str:
    rows = "".join(f"<tr>{_cells(row)}</tr>" for row in matrix.tolist())
    return f"<div><span>{name} =</span><table>{rows}</table></div>"


def spin_chain_text(model: Model) -> str:
    """Return the spin chain of a model, as Markdown."""
    twin = spin_chain(model)
    chain = twin.xxz
    if any(part.imag for part in without_rounding([*chain.left, *chain.right])):
        kind = "A field is complex, so H is not Hermitian: that is how the spin chain carries a current."
    else:
        kind = "The fields are real, so H is Hermitian and all its energies are real."
    values = {"J": tex(chain.J), "anisotropy": tex(chain.anisotropy), "constant": tex(twin.constant, 6)}
    return filled("twin.md", **values, left=_cells(chain.left), right=_cells(chain.right), kind=kind)


def _representation(model: Model) -> Representation | None:
    return finite_representation(model) or finite_representation(replace(model, s=0))


def _finite_matrices(model: Model) -> str:
    found = _representation(model)
    if found is None:
        return f"**Here there are none** up to size {MAX_DIMENSION}, at this s or at s = 0."
    errors = f"The algebra's error is {small(found.residual())}"
    if found.model.s == 0:
        error = np.abs(found.probabilities() - steady_state(model).probabilities).max()
        errors += f", and that of the steady state made from these matrices is {small(error)}"
    at = topic("s", f", at s = {field_value(found.model.s)}")
    text = f"**Here they are {found.dimension} × {found.dimension}**{at}. {topic('checks', f'{errors}.')}"
    if found.dimension > _LARGEST_SHOWN:
        return f"{text} They are too large to show."
    blocks = {
        "M<sub>●</sub>": found.D,
        "M<sub>○</sub>": found.E,
        "⟨left|": found.left[None],
        "|right⟩": found.right[:, None],
    }
    return f'{text}\n\n<div class="matrices">{"".join(_matrix(*block) for block in blocks.items())}</div>'


def matrices_text(model: Model) -> str:
    """Return a model's finite representation, or its steady state's, as Markdown."""
    return filled("matrices.md", found=_finite_matrices(model))


class AlgebraView(View):
    triggers: ClassVar = {"position"}

    def refresh(self) -> None:
        model = self.session.particles.model
        self.screen.show("find_matrices", hidden=finite_representation(model) is not None)
        self.screen.show("finite", data={"exists": str(_representation(model) is not None).lower()})
        has_a_twin = self._describe("spin_chain", spin_chain_text, spin_chain)
        self.screen.show("explore_twin", hidden=not has_a_twin)
        self._describe("matrices", matrices_text, None)

    def _describe(self, element: str, text_of: Callable[[Model], str], check: Callable[[Model], object] | None) -> bool:
        """Fill in an element, and return whether what it speaks of exists."""
        try:
            self.screen.show(element, html=prose(text_of(self.session.particles.model)))
        except ValueError as error:
            self.screen.show(element, html=f"<p>{notices.failure(str(error), self.session.settings, check)}</p>")
            return False
        return True
