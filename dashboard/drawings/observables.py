"""What is measured along the chain: densities, mean spins, correlations and entanglement."""

import numpy as np

from dashboard.drawings.parts import Drawing, Layer, holding, line
from dashboard.drawings.styles import MARKERS, SPIN_STYLES
from dashboard.drawings.vectors import is_complex
from physics.numerics.precision import Array

VANISHING = 1e-12  # a correlation below this is rounding error

_TEN_DIGITS = "{0.0000000000}"
_FEW_SITES = 40  # up to so many, each has a marker of its own
# A few pairs beside a door may be a hundred times more correlated than all others, which would leave a map blank.
_COLOURED_SHARE = 0.98
_LEAST_REACH = 0.02  # of the strongest correlation
_RAISED = str.maketrans("xyz", "ˣʸᶻ")
_OCCUPATIONS = "⟨nᵢnⱼ⟩ − ⟨nᵢ⟩⟨nⱼ⟩"


def _site_ticks(L: int) -> dict[float, str] | None:
    return {site: str(site) for site in range(1, L + 1, 1 + L // 7)} if L <= 14 else None


def _site_marks(density: Array, sector: str) -> Layer:
    sites = np.arange(1.0, len(density) + 1)
    size = 8 if len(density) <= _FEW_SITES else 2
    hover = [("site", "@x"), ("density", f"@y{_TEN_DIGITS}")]
    return Layer("density", "points", sites, density, colour=sector, size=size, marker=MARKERS[sector], hover=hover)


def density_profile(density: Array) -> Drawing:
    """Return the steady state's density along the chain."""
    L = len(density)
    sites = np.arange(1.0, len(density) + 1)
    layers = [
        Layer("area", "area", sites, density, colour="matrix", alpha=0.15),
        line("curve", sites, density, colour="matrix", size=2.5, label="steady state, by the matrix Ansatz"),
        _site_marks(density, "matrix"),
    ]
    box = (0.5, L + 0.5, -0.03, 1.03)
    numbers = {"site": range(1, L + 1), "density": density}
    return Drawing(layers, "site", "density", box, str(L), x_ticks=_site_ticks(L), numbers=[numbers])


def magnetisation(spins: Array) -> Drawing:
    """Return a state's mean spin along the chain."""
    sites = np.arange(1.0, len(spins) + 1)
    layers = []
    for (axis, (colour, marker, dash)), values in zip(SPIN_STYLES.items(), spins.T, strict=True):
        label = f"⟨σ{axis}⟩".translate(_RAISED)
        hover = [("site", "@x"), (label, f"@y{_TEN_DIGITS}")]
        layers.append(line(f"{axis}_curve", sites, values, colour=colour, dash=dash))
        layers.append(
            Layer(axis, "points", sites, values, colour=colour, label=label, size=9, marker=marker, hover=hover)
        )
    L = len(spins)
    numbers = {"site": range(1, L + 1), "sigma_x": spins[:, 0], "sigma_y": spins[:, 1], "sigma_z": spins[:, 2]}
    return Drawing(layers, "site", "⟨σ⟩", (0.6, L + 0.4, -1.08, 1.08), x_ticks=_site_ticks(L), numbers=[numbers])


def state_density(density: Array, sector: str, label: str, steady: Array | None = None) -> Drawing:
    """Return a state's Σ l·n·r / Σ l·r along the chain, beside the steady state's density if that is given."""
    L = len(density)
    sites = np.arange(1.0, L + 1)
    layers = []
    if steady is not None:
        layers.append(line("steady", sites, steady, colour="muted", label="steady state", dash="dashed"))
    if is_complex(density):
        layers.append(line("imaginary", sites, density.imag, colour="muted", label="imaginary part", dash="dotted"))
        label = "real part"
    layers.append(line("curve", sites, density.real, colour=sector, label=label, size=2.5))
    layers.append(_site_marks(density.real, sector))
    _, _, low, high = holding(sites, [0, 1, *density.real, *density.imag])
    box = (0.5, L + 0.5, low, high)
    numbers = {"site": range(1, L + 1), "density": density + 0j, "steady_density": steady}
    return Drawing(layers, "site", "density", box, str(L), x_ticks=_site_ticks(L), numbers=[numbers])


def between_sites(correlations: Array) -> Array:
    """Return the real parts of the correlations of two different sites, in no order."""
    return np.asarray(correlations.real[~np.eye(len(correlations), dtype=bool)])


def correlation_map(correlations: Array, axes: str | None = None) -> Drawing:
    """Return the correlations of occupations, or of spins along two axes, as a heat map.

    The diagonal is left blank. It is one site's variance, and would outshine the rest.
    """
    L = len(correlations)
    label = _OCCUPATIONS
    if axes is not None:
        first, second = (f"σ{axis.translate(_RAISED)}{site}" for axis, site in zip(axes, "ᵢⱼ", strict=True))
        label = f"⟨{first}{second}⟩ − ⟨{first}⟩⟨{second}⟩"
    values = np.where(np.eye(L, dtype=bool), np.nan, correlations.real)
    if np.abs(between_sites(correlations.imag)).max(initial=0) > VANISHING:
        label = f"Re({label})"
    strengths = np.abs(between_sites(correlations))
    reach = strengths.max(initial=0)
    if reach < VANISHING:
        values, reach = 0 * values, 1
    elif L > _FEW_SITES:
        reach = max(np.quantile(strengths, _COLOURED_SHARE), _LEAST_REACH * reach)
    edges = np.arange(L + 1) + 0.5
    details = {"value": values.T}  # a mesh has a row for each y
    hover = [("sites", "$x{0}, $y{0}"), ("correlation", "@image")]
    layer = Layer("pairs", "mesh", edges, edges, label=label, reach=float(reach), details=details, hover=hover)
    box = (0.5, L + 0.5, 0.5, L + 0.5)
    ticks = _site_ticks(L)
    site, other_site = np.indices((L, L)).reshape(2, -1) + 1
    return Drawing(
        [layer] if L > 1 else [],
        "site i",
        "site j",
        box,
        f"map {L}",
        x_ticks=ticks,
        y_ticks=ticks,
        grid=False,
        numbers=[{"site": site, "other_site": other_site, "correlation": correlations.ravel() + 0j}],
        file_name="correlations",
    )


def entanglement(entropies: Array) -> Drawing:
    """Return the entropy of the first k sites against k."""
    L = len(entropies) + 1
    cuts = np.arange(1.0, L)
    hover = [("sites", "1 … @x"), ("entropy", f"@y{_TEN_DIGITS}")]
    layers = [
        line("entropy_curve", cuts, entropies),
        Layer("entropy", "points", cuts, entropies, label="von Neumann entropy of sites 1 … k", size=9, hover=hover),
    ]
    top = max(entropies.max(initial=0), np.log(2))  # what one shared singlet gives
    box = (0.5, max(L - 0.5, 1.5), -0.04 * top, 1.08 * top)
    return Drawing(
        layers,
        "k",
        "entropy (nats)",
        box,
        f"cuts {L}",
        x_ticks=_site_ticks(max(L - 1, 1)),
        numbers=[{"cut": range(1, L), "entropy": entropies}],
        file_name="entanglement",
    )
