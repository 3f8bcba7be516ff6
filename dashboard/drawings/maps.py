"""Maps of parameter space: the phases of a long chain, and a family's surfaces."""

import numpy as np

from dashboard.common.text import family_name, symbol
from dashboard.drawings.parts import Drawing, Layer, line, points
from dashboard.drawings.titles import titled
from physics import Constraint, Model
from physics.long.phases import coexistence_line, doors
from physics.models.constraints import family_code, surface_curve


def phase_diagram(model: Model) -> Drawing:
    """Return the phases in the plane of the entrance's and the exit's rate, with the model marked."""
    entrance, exit_ = (door[0] for door in doors(model))
    (x, y) = coexistence_line(model)
    here = (getattr(model, entrance), getattr(model, exit_))
    right, top = (
        float(np.ceil(2 * max(2.1 * end[-1], 1.05 * value)) / 2) for end, value in zip((x, y), here, strict=True)
    )
    regions = {
        "low": ([*x, x[-1], 0], [*y, top, top], 0.04),
        "high": ([*x, right, right], [*y, y[-1], 0], 0.34),
        "maximal": ([x[-1], right, right, x[-1]], [y[-1], y[-1], top, top], 0.17),
    }
    layers = [
        Layer(name, "patch", np.array(xs), np.array(ys), colour="muted", edge="muted", alpha=shade)
        for name, (xs, ys, shade) in regions.items()
    ]
    heights = np.array([min(0.07 * top, y[-1] / 2), 0.93 * top])
    layers += [
        Layer(
            "left",
            "text",
            np.array([0.02 * right]),
            np.array([0.88 * top]),
            size=15,
            align="left",
            details={"text": ["low\ndensity"]},
        ),
        Layer(
            "right",
            "text",
            np.full(2, 0.98 * right),
            heights,
            size=15,
            align="right",
            details={"text": ["high density", "maximal current"]},
        ),
        points("point", np.array([complex(*here)]), colour="accent", edge="ink", size=13, label="these rates"),
    ]
    box = (-0.015 * right, right, -0.025 * top, top)
    numbers = {f"coexistence_{entrance}": x, f"coexistence_{exit_}": y}
    labels = f"{symbol(entrance)}, entering", f"{symbol(exit_)}, leaving"
    return titled(Drawing(layers, *labels, box, grid=False, numbers=[numbers]), model, without=("L", "s"))


def constraint_map(asked: Model, model: Model, family: str, n: int | None, name: str, top: float) -> Drawing:
    """Return a family's surfaces in the plane of s and the rate of this `name`. The model is on the surface `n`."""
    rates = np.append(top * np.linspace(0, 1, 61) ** 2, np.nan)
    curves = np.array([surface_curve(model, Constraint(family, k), name, rates) for k in range(model.L)])
    places = np.array([complex(each.s.real, getattr(each, name)) for each in (asked, model)])
    numbered = {
        "details": {"n": np.repeat(np.arange(model.L, dtype=np.int32), len(rates))},
        "hover": [("surface", "n = @n")],
    }
    layers = [
        line(
            "surfaces",
            curves.ravel(),
            np.tile(rates, model.L),
            colour="muted",
            size=1.2,
            alpha=0.7,
            label="surfaces",
            **numbered,
        ),
        line("active", *(([], []) if n is None else (curves[n], rates)), colour="accent", size=3, label=f"n = {n}"),
        line("points", places.real, places.imag, size=1.5, dash="dotted"),
        points("asked", places[:1], colour=None, edge="ink", size=15, label="requested"),
        points("shown", places[1:], colour="accent", edge="ink", size=9, label="solved"),
    ]
    typical = curves[:, 27:][np.isfinite(curves[:, 27:])]
    (wanted, s) = places.real
    low, high = min([-4, s, *typical]), max([2, s, *typical])
    low = min(low, max(wanted, low - 4))
    high = max(high, min(wanted, high + 4))  # a far request must not squash it
    box = (2 * np.floor(low / 2) - 0.6, 2 * np.ceil(high / 2) + 0.6, -0.04 * top, 1.04 * max(top, *places.imag))
    numbers = [{"surface": k, f"surface_{name}": rates[:-1], "surface_s": s[:-1]} for k, s in enumerate(curves)]
    axis = {0.0: "s", np.pi: "s − iπ"}.get(asked.s.imag, "Re s")
    drawing = Drawing(layers, axis, symbol(name), box, name, numbers=numbers)
    columns = {"family": family_code(family), "n": n}
    return titled(drawing, model, remark=f"family {family_name(family)}", columns=columns)
