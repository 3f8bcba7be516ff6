"""What each step says in words, by its lesson and number: a phrase of its text, and whether the page bears it out.

`page.seen` fails unless a layer is wholly in view. Where the browser simulates, the exact values stand in.
"""

from dataclasses import replace

import numpy as np

from physics import gap, leading, phase, steady_state
from physics.models.configurations import occupations
from physics.models.constraints import FAMILIES
from tests.dashboard.page import Page
from tests.dashboard.reading import step_settings


def close(first, second, within=1e-9):
    return np.allclose(first, second, rtol=0, atol=within)


def same_set(first, second):
    return len(first) == len(second) and np.abs(first[:, None] - second).min(axis=1).max() < 1e-8


def step(lesson, number):
    return Page(step_settings(lesson, number))


def moved(page, **changes):
    other = Page(page.settings)
    other.move(**changes)
    return other


def in_sector(page, sector):
    return page.seen("spectrum.bethe")[np.array(page.layer("spectrum.bethe").details["sector"]) == sector]


def fill_their_rings(page):
    return same_set(page.seen("spectrum.bethe"), page.seen("spectrum.exact"))


def leads(page):
    return page.seen("spectrum.selected")[0].real == page.seen("spectrum.bethe").real.max()


def heights(page, layer):
    return page.seen(layer).imag


def roots_of(page, cloud):
    layer = page.layer(f"roots.{cloud}")
    return layer.x + 1j * layer.y


def all_roots(page):
    return np.append(roots_of(page, "below"), roots_of(page, "above"))


def adds_up(page):
    z, model = page.seen("roots.selected"), page.session.process
    constant = -(model.alpha + model.beta + model.gamma + model.delta)
    return close(page.seen("spectrum.selected"), constant + np.sum(model.q**0.5 * (z + 1 / z) - 1 - model.q))


def off_the_dashes(page):
    """Return each root's distance from the nearest line of free waves."""
    lines = page.layer("roots.guide").y
    return np.nanmin(np.abs(page.layer("roots.below").y[:, None] - lines), axis=1)


def stands_upright(page):
    first, second = page.seen("roots.selected")
    return close(first, second.conjugate()) and abs(first.imag) > 0.1


def is_a_product(page):
    values = page.layer("vector.bars").y
    return (
        np.linalg.matrix_rank(values.reshape(8, 8), 1e-10) == 1 == np.linalg.matrix_rank(values.reshape(2, 32), 1e-10)
    )


def tallest_are_neighbours(page):
    bars = page.layer("weights.bars")
    return all("◆◆" in bars.details["pattern"][k] for k in np.argsort(-np.abs(bars.y))[:4])


def sum_misses(page, times):
    """Return by how much the sum of modes misses the exact curve."""
    return np.abs(page.layer("relaxing.modes").y - heights(page, "relaxing.exact"))[times].max()


def shock_is_sharp(page):
    """With a sharp shock at x, the sites before it have the density 1/4 and those after it 3/4."""
    steady = steady_state(replace(page.session.process, L=page.settings.sites))
    return close(steady.correlations[24, 74], 0.5**2 * 0.25 * 0.25, 0.002)


def mirrored_about_its_minimum(page):
    curve = page.seen("sweep.curve")
    lowest = curve.real[curve.imag.argmin()]
    return close(lowest, page.session.position.model.s.real / 2, 0.15)


def slope_is_the_current(page):
    curve = page.seen("leading.curve")
    slope = np.interp(2, curve.real, np.gradient(curve.imag, curve.real))
    return close(slope, step(10, 3).layer("settling_current.exact_driven").y, 1e-3)


def last_slope(page):
    variances = page.seen("variance.points")[-2:]
    return np.diff(np.log(variances.imag)) / np.diff(np.log(variances.real))


def against_the_field(page):
    first_spin = [page.seen(f"magnetisation.{axis}")[0].imag for axis in "xyz"]
    return np.dot(first_spin, page.session.position.model.left) < 0


def map_of(page):
    return page.layer("long_profile.pairs").details["value"]


EARLY, LATE = slice(0, 1), slice(20, None)
WORDS = {
    (9, 1): {"more often to the right": lambda p: p.element("particles")["process"]["q"] < 1},
    (9, 2): {
        "The lines are exact": lambda p: close(
            heights(p, "settling_profile.exact"), steady_state(replace(p.session.process, L=24)).density
        )
    },
    (9, 3): {
        "through the whole chain": lambda p: (
            heights(p, "settling_profile.exact") > heights(step(9, 2), "settling_profile.exact") + 0.09
        ).all()
    },
    (9, 4): {
        "an empty chain": lambda p: close(heights(p, "relaxing.exact")[0], 0),
        "the first alone: the steady state": lambda p: close(
            heights(p, "relaxing.modes"), steady_state(p.session.process).density.mean()
        ),
    },
    (9, 5): {
        "only the slowest is left": lambda p: sum_misses(p, LATE) < 1e-3,
        "it is a straight line": lambda p: close(np.diff(np.log(heights(p, "distance.modes")), 2), 0, 1e-8),
    },
    (9, 6): {
        "The steady state has E = 0": lambda p: close(p.seen("mode_spectrum.modes")[0], 0),
        "enough late on": lambda p: sum_misses(p, LATE) < 1e-4,
        "more than two did": lambda p: sum_misses(p, EARLY) > sum_misses(step(9, 5), EARLY),
        "miss the start": lambda p: close(p.seen("relaxing.modes")[0], 0.28j, 0.005),
        "the sum is exact": lambda p: sum_misses(moved(p, modes=64), EARLY) < 1e-9,
    },
    (9, 7): {"of the slowest in bold": lambda p: len(p.seen("roots.selected")) == 5 and p.settings.state == 2},
    (9, 9): {"Most roots are off the circle": lambda p: np.mean(np.abs(roots_of(p, "below")) > 1.01) > 0.5},
    (9, 8): {
        "each adds Λ = √q (z + 1/z) − 1 − q to a constant": adds_up,
        "which is the gap again": lambda p: close(p.seen("spectrum.selected"), -gap(p.session.process).rate),
        "agree": fill_their_rings,
    },
    (5, 1): {
        "almost everywhere": lambda p: close(heights(p, "long_profile.density")[:90], 0.25, 1e-3),
        "The dot on their map is at your rates": lambda p: close(p.seen("phases.point"), 0.25 + 1j),
    },
    (5, 2): {
        "what the particles did before, the other way round": lambda p: close(
            1 - heights(p, "long_profile.density")[::-1], heights(step(5, 1), "long_profile.density")
        )
    },
    (5, 3): {
        "falls as a power of L": lambda p: close(
            np.log(p.seen("gap.rates")[-3].imag / p.seen("gap.guide")[-1].imag), 1.5 * np.log(100 / 40), 0.05
        )
    },
    (5, 4): {
        "is a ramp": lambda p: close(heights(p, "long_profile.density"), np.linspace(0.25, 0.75, 100), 0.02),
        "tends to −2": lambda p: p.layer("gap.guide").label == "slope −2",
    },
    (5, 5): {
        "it is sharp": shock_is_sharp,
        "is a ramp": lambda p: (np.diff(heights(p, "settling_profile.exact")) > 0).all(),
    },
    (5, 6): {"The map is blank": lambda p: np.nanmax(np.abs(map_of(p))) == 0},
    (5, 7): {"Every pair is now correlated": lambda p: np.nanmax(map_of(p)) < -1e-5},
    (1, 1): {
        "probability of the configuration": lambda p: close(heights(p, "vector.bars").sum(), 1),
        "with site 1 on top": lambda p: p.layer("vector.sites").y[0] > p.layer("vector.sites").y[1],
    },
    (1, 2): {"the ■ at E = 0": lambda p: close(in_sector(p, "matrix"), 0)},
    (1, 5): {
        "each rule makes a product shorter": lambda p: (
            "q⟨" not in p.text("blackboard") and "γ" not in p.text("blackboard")
        ),
        "Their ratio is its probability": lambda p: "P = ⟨●○●○⟩/Z = 5/42" in p.text("blackboard"),
    },
    (1, 3): {"independent": is_a_product, "is flat": lambda p: close(heights(p, "profile.density"), 0.25)},
    (1, 4): {
        "here they are": lambda p: "Here they are 2 × 2" in p.text("matrices"),
        "The purple α": lambda p: p.element("alpha")["follows"],
    },
    (10, 1): {
        "both chains carry": lambda p: close(
            p.layer("settling_current.exact").y, p.layer("settling_current.exact_driven").y
        )
    },
    (10, 2): {
        "pile up on the left": lambda p: close(
            heights(p, "settling_profile.exact_driven")[[0, 1, -2, -1]], [1, 1, 0, 0], 0.11
        )
    },
    (10, 3): {
        "a high current": lambda p: (
            p.layer("settling_current.exact").y[0]
            < p.layer("settling_current.exact_driven").y[0]
            < p.drawing("settling_current").box[3]
        ),
    },
    (10, 4): {"the slope of this curve is the driven current": slope_is_the_current},
    (10, 5): {
        "None is 0 any more": lambda p: (
            p.seen("spectrum.bethe").real.max() < -0.1 and "No E = 0" in p.text("spectrum_note")
        ),
        "The leading one": leads,
        "more squares than before": lambda p: len(in_sector(p, "matrix")) > 1,
    },
    (11, 1): {
        "The dot is on the purple one": lambda p: close(
            p.seen("map.shown").real, np.interp(0.4, p.layer("map.active").y[:-1], p.layer("map.active").x[:-1]), 0.01
        ),
        "The upright one, n = 5, is s = 0": lambda p: close(
            np.nan_to_num(p.layer("map.surfaces").x[p.layer("map.surfaces").details["n"] == 5]), 0
        ),
    },
    (11, 2): {
        "slides along its curve": lambda p: close(moved(p, q=1.5).seen("map.shown"), np.log(1.5) + 1.5j),
        "hops to the nearest surface": lambda p: close(moved(p, s=-0.1).seen("map.shown"), 0.7j),
    },
    (11, 3): {
        "eight such constraints": lambda p: len(FAMILIES) == 8,
        "and s follows": lambda p: close(moved(p, alpha=1.4).seen("map.shown"), p.seen("map.shown") - np.log(2) + 0.7j),
    },
    (2, 1): {"The one that they miss is the steady state": lambda p: close(in_sector(p, "matrix"), 0)},
    (2, 2): {"fills exactly those": fill_their_rings},
    (2, 3): {
        "Count the ways to place those that stay": lambda p: (
            [len(in_sector(p, name)) for name in ("coordinate", "matrix")]
            == [(occupations(6).sum(axis=1) <= most).sum() for most in (3, 2)]
        )
    },
    (2, 4): {
        "the circled ▲": lambda p: close(p.seen("spectrum.selected"), in_sector(p, "coordinate")),
        "a plain product": lambda p: is_a_product(moved(p, bars="all")),
    },
    (7, 4): {
        "The mismatch under the plot": lambda p: "largest mismatch" in p.text("spectrum_note") and fill_their_rings(p)
    },
    (3, 1): {
        "on the dashed circle": lambda p: close(np.abs(p.seen("roots.selected")), 1),
        "the other sector is hidden": lambda p: len(all_roots(p)) == 9,
    },
    (3, 2): {"the upper plot’s second row": lambda p: len(p.seen("parts.shares")) == 2},
    (3, 3): {"on the real axis": lambda p: close(p.seen("roots.selected").imag, 0) and p.settings.state == 1},
    (3, 4): {"falls off": lambda p: (np.diff(heights(p, "weights.bars")) < 0).all()},
    (4, 1): {
        "one above the other": stands_upright,
        "off the circle": lambda p: (np.abs(p.seen("roots.selected")) > 1.1).all(),
    },
    (4, 2): {
        "Most roots are on the circle": lambda p: np.mean(np.abs(roots_of(p, "below")) < 1.001) > 0.5,
        "that same upright line": lambda p: stands_upright(p) and close(p.seen("roots.selected").real, 1.11, 0.005),
        "close to √(p/q) + √(q/p)": lambda p: close(p.seen("roots.selected").sum(), 0.4**0.5 + 0.4**-0.5, 0.002),
    },
    (4, 3): {"The tallest bars": tallest_are_neighbours},
    (4, 4): {
        "The free waves fill the circle": lambda p: np.diff(np.sort(np.angle(p.seen("excited_z.free")))).max() < 0.15,
        "stand apart on their line": lambda p: np.mean(np.abs(p.layer("excited_z.bound").x - 1.107) < 0.01) > 0.5,
    },
    (6, 1): {"circled on the left": leads, "under the bars": lambda p: "current 0.1729" in p.text("vector_note")},
    (6, 2): {
        "less current": lambda p: leading(p.session.position.model).current < steady_state(p.session.process).current,
        "of a matrix state": lambda p: leads(p) and "matrix" in p.text("roots_note"),
    },
    (6, 3): {
        "roots are the same": lambda p: same_set(all_roots(p), all_roots(step(6, 2))),
        "with the sectors swapped": lambda p: same_set(in_sector(p, "coordinate"), in_sector(step(6, 2), "matrix")),
    },
    (6, 4): {
        "symmetric about its minimum": mirrored_about_its_minimum,
        "runs backwards": lambda p: close(
            leading(p.session.position.model).current, -steady_state(p.session.process).current, 1e-8
        ),
    },
    (6, 5): {"Its two dots": lambda p: close(heights(p, "rate_function.halves"), [0.10, 0.14], 0.005)},
    (6, 6): {
        "the phase of maximal current": lambda p: phase(p.session.process).name == "maximal current",
        "at q = p, the slope is −1": lambda p: close(last_slope(moved(p, q=1.0)), -1, 0.02),
        "falls with the length": lambda p: (np.diff(heights(p, "variance.points")) < 0).all(),
    },
    (7, 1): {"the leading state": leads},
    (7, 2): {
        "the two sectors are gone": lambda p: len(in_sector(p, "inhomogeneous")) == 64 and len(all_roots(p)) == 6 * 64
    },
    (7, 3): {
        "lies on a surface whatever its rates": lambda p: len(in_sector(moved(p, alpha=2.1, q=1.3), "matrix")) == 1
    },
    (8, 1): {
        "in columns by $S^z$": lambda p: p.drawing("spectrum").x_ticks[p.seen("spectrum.selected")[0].real] == "0",
        "The lowest": lambda p: heights(p, "spectrum.selected")[0] == heights(p, "spectrum.bethe").min(),
    },
    (8, 10): {
        "λ = ½ cot(k/2)": lambda p: close(
            p.seen("roots.selected"),
            0.5 / np.tan(np.abs(np.angle(moved(p, spin_plane="z").seen("roots.selected"))) / 2),
        ),
        "with real k and λ": lambda p: close(heights(p, "roots.selected"), 0),
    },
    (8, 2): {
        "shift a little": lambda p: close(
            np.sort(p.seen("roots.selected")), np.sort(step(8, 10).seen("roots.selected"))[:3], 0.05
        ),
        "in three columns": lambda p: (
            sorted(
                p.seen("spectrum.bethe").real[
                    np.abs(heights(p, "spectrum.bethe") - heights(p, "spectrum.selected")) < 1e-9
                ]
            )
            == [3, 4, 5]
        ),
    },
    (8, 3): {"one above the other": stands_upright},
    (8, 5): {
        "a bound pair": tallest_are_neighbours,
        "are neighbours": lambda p: close(p.seen("spacing.bars")[0], 1 + 0.94j, 0.005),
    },
    (8, 4): {
        "no free wave can carry it off": lambda p: (
            p.session.pictures.shown.root_energies[p.session.pictures.shown.owners == 241].real > 0
        ),
        "trap a turned spin": lambda p: (heights(p, "magnetisation.z")[1:] > 0.8).all(),
        "is imaginary": lambda p: close(p.seen("roots.selected").real, 0),
    },
    (8, 6): {
        "Every root is on a dashed line": lambda p: off_the_dashes(p).max() < 1e-9,
        "strings leave those lines": lambda p: np.mean(off_the_dashes(moved(p, anisotropy=0.8)) > 0.3) > 0.1,
    },
    (8, 7): {
        "One column is left": lambda p: len(p.drawing("spectrum").x_ticks) == 1,
        "leans away from its field": lambda p: all(
            against_the_field(moved(p, left_theta=theta)) for theta in (0.0, 45.0, 90.0, 135.0, 180.0)
        ),
    },
    (8, 8): {
        "split into the two sectors": lambda p: list(p.drawing("spectrum").x_ticks.values()) == ["coordinate", "matrix"]
    },
    (8, 9): {
        "crowd round λ = 0": lambda p: (np.diff(np.sort(p.seen("ground_roots.line").real)[50:], 2) > 0).all(),
        "tends to": lambda p: (
            close(p.layer("ground_energies.endless").y, 1 - 4 * np.log(2))
            and (np.diff(heights(p, "ground_energies.energies")) < 0).all()
        ),
    },
    (8, 11): {
        "two places to spare": lambda p: np.count_nonzero(p.seen("ground_roots.holes").real > 0) == 2,
        "fill a whole band": lambda p: np.ptp(heights(p, "ground_gaps.pairs")) > 0.95 * 4 * np.pi,
    },
    (12, 1): {"at the right end": leads},
    (12, 2): {
        "mirrored and shifted": lambda p: same_set(
            -p.seen("spectrum.bethe") - 2.54, step(12, 1).seen("spectrum.bethe")
        ),
        "the roots are the very same": lambda p: same_set(all_roots(p), all_roots(step(12, 1))),
        "not Hermitian": lambda p: not p.session.position.model.has_real_levels,
        "now the lowest": lambda p: p.seen("spectrum.selected")[0].real == p.seen("spectrum.bethe").real.min(),
    },
    (12, 3): {
        "The whole explorer is now yours": lambda p: p.element("page")["focus"] == () == p.element("page")["later"]
    },
}
