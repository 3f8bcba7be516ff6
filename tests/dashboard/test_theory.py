"""The roots of every state, put into the Bethe equations that the tab Theory prints."""

import re
from html import unescape

import numpy as np
import pytest

from dashboard.page.markup import prose
from dashboard.page.tabs import theory
from dashboard.settings.moves import locate
from physics import Model, solve
from tests.dashboard.reading import read_link

G = r"G_j(w) = w^{L-1-N} \prod_{\omega} (w - \omega) \prod_{l \ne j} \sigma\,\big(\Lambda(\sigma) - \Lambda_l\big)."
S = r"S(z, z') = -\dfrac{1 - 2\Delta z + z z'}{1 - 2\Delta z' + z z'}."
SMALL_G = r"g_j(z) = \dfrac{1}{z} \prod_{b} (z - b) \prod_{l \ne j} (z + z_l - 2\Delta)(z + 1/z_l - 2\Delta)."


def g_terms(m, w, others, points):
    """Return the factors of G. With σ·Λ(σ) multiplied out, nothing divides by σ."""
    sigma = 1 + m.q - w
    return [w ** (m.L - 2 - len(others)), *(w - points), *(sigma**2 + m.q - sigma * (1 + m.q + others))]


def wave(m, energy):
    return max(np.roots([1, -(energy + 1 + m.q), m.q]), key=abs) + 0j


def homogeneous(m, energy, others, points, _):
    w = wave(m, energy)
    return [g_terms(m, w, others, points), [-1, *g_terms(m, m.q / w if m.q else 0j, others, points)]]


def inhomogeneous(m, energy, others, points, printed):
    w = wave(m, energy)
    assert printed["C"] == pytest.approx(
        (1 - m.q**m.L * np.exp(-m.s)) * (m.alpha * m.beta * np.exp(m.s) - m.gamma * m.delta / m.q)
    )
    return [*homogeneous(m, energy, others, points, printed), [-printed["C"], w - m.q / w, *-others]]


def one_way(m, energy, others, points, printed):
    w = wave(m, energy)
    terms = [printed["a"] * w, printed["b"], m.gamma * m.delta * (1 / w + energy * np.sum(1 - 1 / others))]
    return [g_terms(m, w, others, points), *([-term, *-others] for term in terms)]


def spins(chain, z, others, points, _):
    others, twice = np.append(others, 1 / others), 2 * chain.anisotropy
    return [
        [z ** (2 * chain.L), *(z - points), *(1 - twice * others + z * others)],
        [-1, *(1 - z * points), *(1 - twice * z + z * others)],
    ]


def inhomogeneous_spins(chain, z, others, points, printed):
    twice = 2 * chain.anisotropy
    there, back = ([1 / y, *(y - points), *(y + others - twice), *(y + 1 / others - twice)] for y in (z, 1 / z))
    return [there, [-1, *back], [-printed["C"], z - 1 / z, *(twice - others - 1 / others)]]


# What is printed, and the same as terms that must add up to 0, each a list of factors.
EQUATIONS = {
    (G, r"G_j(w_j) = G_j(\bar w_j)."): homogeneous,
    (G, r"G_j(w_j) - G_j(\bar w_j) = C\,(w_j - \bar w_j) \prod_{l \ne j} (-\Lambda_l),"): inhomogeneous,
    (
        G,
        r"G_j(w_j) = \Big[a\,w_j + b + \gamma\delta\,\Big(\tfrac{1}{w_j} + \Lambda_j \sum_{l \ne j} "
        r"\big(1 - \tfrac{1}{\Lambda_l}\big)\Big)\Big] \prod_{l \ne j} (-\Lambda_l),",
    ): one_way,
    (r"z_j^{2L} \prod_{b} \dfrac{z_j - b}{1 - b\,z_j} = \prod_{l \ne j} S(z_j, z_l)\,S(z_j, 1/z_l),", S): spins,
    (
        r"g_j(z_j) - g_j(1/z_j) = C\,(z_j - 1/z_j) \prod_{l \ne j} (2\Delta - z_l - 1/z_l),",
        SMALL_G,
    ): inhomogeneous_spins,
}


def read(html):
    """Return the displayed Bethe equations, the lists of walls' points, and the other constants."""
    section = html.partition("The Bethe equations</h2>")[2].partition("<h2>")[0]
    displayed = tuple(map(unescape, re.findall(r'<blockquote>\s*<p><span data-tex="(.*?)"', section)))
    points, constants = [], {}
    for formula in map(unescape, re.findall('data-tex="(.*?)"', html)):
        name, *_, value = formula.split(" = ") * 2
        if name in ("\\omega", "b", "a", "C") and "#" in value:
            numbers = np.array([complex(each) for each in re.findall("#(.*?)#", value)])
            points.append(numbers) if len(numbers) > 1 else constants.update({name: numbers[0]})
    return displayed, points, constants


def misfit(terms):
    return abs(sum(map(np.prod, terms))) / max(np.prod(np.maximum(np.abs(term), 1)) for term in terms)


CLOSED = "alpha=0&beta=0&gamma=0&delta=0"
ALONG_Z = "system=spins&left_theta=0&right_theta=180"


@pytest.mark.parametrize(
    "query",
    [
        *(f"family={family}" for family in ("mm", "pp", "pm", "mp", "smm", "spp", "spm", "smp")),
        *(f"snap=0&s=-0.5&{more}" for more in ("", "q=1", "q=1.7", "q=0.001", "s_im=0.7", "gamma=0", "L=1", CLOSED)),
        *(f"snap=0&s=-0.5&q=0&{more}" for more in ("", "gamma=0&delta=0", "delta=0", "L=1", "s_im=3.141592653589793")),
        *("q=0&n=3", "q=0&family=spp&n=0", "q=1", CLOSED),
        *(f"system=spins&snap={snap}&{more}" for snap in "01" for more in ("", "anisotropy=1", "anisotropy=-2&J=-1")),
        *(f"system=spins&snap=0&{more}" for more in ("anisotropy=0", "left_theta=0", "right_strength=0")),
        *(f"{ALONG_Z}&snap=0", "system=twin", "system=twin&snap=0&s=-0.5"),
    ],
)
def test_every_state_obeys_the_printed_equations(query, monkeypatch):
    monkeypatch.setattr(theory, "tex", lambda value, digits=0: f"#{complex(value)}#")  # every digit
    position = locate(read_link(f"L=4&n=1&{query}")[0])
    model, is_process = position.model, isinstance(position.model, Model)
    text = theory.theory_text(position) if is_process else theory.spin_theory_text(position, None)
    displayed, points, constants = read(prose(text))
    terms_of = EQUATIONS[displayed]
    worst = spoilt = 0
    for state in solve(model, position.constraint):
        roots = state.root_energies if is_process else state.roots
        if state.particles is None:
            own = points[state.sector == "matrix"]
        else:
            roots = roots[np.abs(state.root_energies) > 1e-12]
            own = points[0 if is_process else int(state.spin_z < 0)]
        for j, root in enumerate(roots):
            worst = max(worst, misfit(terms_of(model, root, np.delete(roots, j), own, constants)))
            spoilt = max(spoilt, misfit(terms_of(model, 1.01 * root, np.delete(roots, j), own, constants)))
    assert worst < 1e-10 and spoilt > 1e-4
