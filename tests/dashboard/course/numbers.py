"""Each quantity that a lesson claims a number for, worked out by the library."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.optimize import minimize_scalar

from dashboard.common.series import GAP_LENGTHS
from dashboard.page.work.long_jobs import sector_picture
from dashboard.settings.moves import locate, locate_process, long_surface, surfaces
from physics import (
    cumulants,
    evolve,
    finite_representation,
    gap,
    ground_state,
    leading,
    solve,
    spin_chain,
    steady_state,
    steady_weight,
)
from physics.results.spinons import two_spinons
from tests.dashboard.reading import step_settings


class Shown:
    def __init__(self, settings):
        self.settings, self.position = settings, locate(settings)
        self.model = self.position.model

    @cached_property
    def spectrum(self):
        return solve(self.model, self.position.constraint)

    @property
    def state(self):
        return self.spectrum.states[self.settings.state - 1]

    def correlations(self):
        return self.long().correlations[~np.eye(self.settings.chain, dtype=bool)]

    def rate(self, share):
        """The Legendre transform of E(s), at a share of the mean current."""
        model = replace(self.model, L=self.settings.counted_sites)
        current = share * cumulants(model, 1)[0]
        found = minimize_scalar(lambda s: leading(replace(model, s=s)).energy - s * current, bounds=(-3, 5))
        return -found.fun

    def endless_energy(self):
        short, long = (ground_state(replace(self.model, L=L)).energy for L in (1000, 2000))
        return (long - short) / 1000

    @cached_property
    def psi(self):
        return self.state.anatomy().weights[self.settings.departed]

    def long(self):
        return steady_state(replace(self.model, L=self.settings.chain))

    def gap_slope(self):
        short, long = (gap(replace(self.model, L=L)).rate for L in GAP_LENGTHS[-2:])
        return np.log(long / short) / np.log(GAP_LENGTHS[-1] / GAP_LENGTHS[-2])

    def slope(self):
        above, below = (solve(replace(self.model, s=s)).states[0].energy.real for s in (1e-4, -1e-4))
        return (above - below) / 2e-4


QUANTITIES = {
    "current": lambda s: steady_state(s.model).current,
    "density": lambda s: steady_state(s.model).density,
    "long_current": lambda s: s.long().current,
    "middle_density": lambda s: s.long().density[s.settings.chain // 2],
    "matrix_states": lambda s: s.spectrum.counts["matrix"],
    "coordinate_states": lambda s: s.spectrum.counts["coordinate"],
    "dimension": lambda s: finite_representation(s.model).dimension,
    "energy": lambda s: s.state.energy,
    "roots": lambda s: len(s.state.roots),
    "modulus": lambda s: abs(s.state.roots[0]),
    "root_real_part": lambda s: s.state.roots.real,
    "root_sum": lambda s: s.state.roots.sum(),
    "nodes": lambda s: np.count_nonzero(np.diff(np.sign([s.psi[sites].real for sites in sorted(s.psi)]))),
    "peak_site": lambda s: max(s.psi, key=lambda sites: abs(s.psi[sites]))[0],
    "adjacent_percent": lambda s: (
        100 * np.average([y == x + 1 for x, y in s.psi], weights=np.abs(list(s.psi.values())) ** 2)
    ),
    "mirror_sum": lambda s: s.model.s + locate(step_settings(s.settings.lesson, s.settings.step - 1)).model.s,
    "real_rapidities": lambda s: np.count_nonzero(s.state.rapidities.imag == 0),
    "imaginary_rapidity": lambda s: s.state.rapidities / 1j,
    "string_step": lambda s: np.diff(np.sort(s.state.rapidities / 1j)),
    "spin_z": lambda s: s.state.spin_z,
    "first_spin": lambda s: s.state.magnetisation()[0, 2],
    "moving_current": lambda s: steady_state(replace(s.model, L=s.settings.sites)).current,
    "moving_density": lambda s: steady_state(replace(s.model, L=s.settings.sites)).density[s.settings.sites // 2],
    "states": lambda s: len(s.spectrum.states),
    "gap": lambda s: gap(s.model).rate,
    "long_states": lambda s: len(sector_picture(*long_surface(s.settings, s.model), "matrix").energies),
    "variance_slope": lambda s: (
        np.diff(np.log([cumulants(replace(s.model, L=L), 2)[1] for L in (160, 250)])) / np.log(250 / 160)
    ),
    "driven_current": lambda s: leading(s.model).current,
    "strongest_correlation": lambda s: max(s.correlations(), key=abs),
    "rate_above": lambda s: s.rate(1.5),
    "rate_below": lambda s: s.rate(0.5),
    "ground_roots": lambda s: len(ground_state(replace(s.model, L=s.settings.ground_sites)).rapidities),
    "spinon_roots": lambda s: len(two_spinons(replace(s.model, L=s.settings.ground_sites)).pairs[0].state.rapidities),
    "endless_energy": Shown.endless_energy,
    "miss_at_the_start": lambda s: evolve(s.model, "0" * s.model.L, [0], modes=s.settings.modes).density.mean(),
    "surfaces": lambda s: len(surfaces(s.settings)),
    "snapped_s": lambda s: s.model.s,
    "constant": lambda s: spin_chain(locate_process(s.settings).model).constant,
    "gap_slope": Shown.gap_slope,
    "slope": Shown.slope,
    "word_weight": lambda s: int(steady_weight("DEDE")(0, 1, 1, 0, 0)),
    "all_weights": lambda s: 1 / steady_state(s.model).probabilities[0],  # the empty chain has the weight 1
}
