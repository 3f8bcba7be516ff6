"""The equivalent XXZ chain, and the finite matrices D and E where they exist."""

from dataclasses import replace
from typing import ClassVar

import numpy as np

from dashboard.common.text import number, small, tex
from dashboard.page import notices
from dashboard.page.markup import prose
from dashboard.page.session import Session
from dashboard.page.view import View
from physics import Model, finite_representation, spin_chain, steady_state
from physics.ansatz.finite import MAX_DIMENSION
from physics.numerics.precision import Array

_LARGEST_SHOWN = 12


def _cells(values: Array | tuple[complex, ...]) -> str:
    return "".join(f"<td>{number(value if abs(value) > 1e-13 else 0)}</td>" for value in values)


def _matrix(name: str, matrix: Array) -> str:
    return f"<div>{name} =<table>{''.join(f'<tr>{_cells(row)}</tr>' for row in matrix)}</table></div>"


def spin_chain_text(model: Model) -> str:
    """Return the spin chain of a model, as Markdown."""
    chain = spin_chain(model)
    real = np.abs(np.imag([chain.left_field, chain.right_field])).max() < 1e-12
    return rf"""Call an empty site spin up. Rescaling each configuration turns −W into this Hamiltonian, so its
energies are those of the spectrum with the sign changed.

> $$H = -g\sum_{{j=1}}^{{{
        model.L - 1
    }}}\left(\sigma^x_j\sigma^x_{{j+1}} + \sigma^y_j\sigma^y_{{j+1}} + \Delta\,\sigma^z_j\sigma^z_{{j+1}}\right)$$

> $$-\;\vec h_\mathrm{{left}}\cdot\vec\sigma_1 - \vec h_\mathrm{{right}}\cdot\vec\sigma_{{{model.L}}} + {
        tex(chain.constant)
    }$$

> $$\Delta = \dfrac{{p+q}}{{2\sqrt{{pq}}}} = {tex(chain.anisotropy)}, \qquad g = \dfrac{{\sqrt{{pq}}}}{{2}} = {
        tex(chain.coupling)
    }$$

<table class="fields"><tr><th>field</th><th>x</th><th>y</th><th>z</th></tr>
<tr><th>left</th>{_cells(chain.left_field)}</tr><tr><th>right</th>{_cells(chain.right_field)}</tr></table>

{
        "The fields are real, so H is Hermitian and all its energies are real."
        if real
        else "A field is complex, so H is not Hermitian: that is how the spin chain carries a current."
    }
"""


def matrices_text(model: Model) -> str:
    """Return a model's finite representation, or its steady state's, as Markdown."""
    found = finite_representation(model) or finite_representation(replace(model, s=0))
    text = r"""The matrix Ansatz needs two matrices and two boundary vectors with

> $$q\,ED - p\,DE = D + E.$$

As a rule they are infinite. They can be N × N on the starred surfaces,

> $$c^*_\pm(\alpha,\gamma)\,c^*_\pm(\beta,\delta) = e^s\,(p/q)^{N-1}.$$

"""
    if found is None:
        return text + f"**Here there are none** up to N = {MAX_DIMENSION}, at this s or at s = 0."
    text += f"**Here N = {found.dimension}**, at s = {number(found.model.s)}. "
    text += f"The algebra's error is {small(found.residual())}"
    if found.model.s == 0:
        error = np.abs(found.probabilities() - steady_state(model).probabilities).max()
        text += f", and that of the steady state made from these matrices is {small(error)}"
    if found.dimension > _LARGEST_SHOWN:
        return text + ". The matrices are too large to show."
    blocks = [("D", found.D), ("E", found.E), ("⟨⟨V₁|", found.left[None]), ("|V₂⟩⟩", found.right[:, None])]
    return text + f'.\n\n<div class="matrices">{"".join(_matrix(*block) for block in blocks)}</div>'


class AlgebraView(View):
    topics: ClassVar = {"position"}

    def refresh(self) -> None:
        model = self.session.particles.model
        self.screen.show("find_matrices", hidden=finite_representation(model) is not None)
        for element, describe, check in (
            ("spin_chain", spin_chain_text, spin_chain),
            ("matrices", matrices_text, None),
        ):
            try:
                html = prose(describe(model))
            except ValueError as error:
                html = f"<p>{notices.failure(str(error), self.session.settings, check)}</p>"
            self.screen.show(element, html=html)


def views(session: Session) -> list[View]:
    """Return this tab's views."""
    return [AlgebraView(session)]
