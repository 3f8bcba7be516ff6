"""Numbers as people type them and as people read them."""

import cmath
import math
import re
import unicodedata
from collections.abc import Container

from physics import XXZ, Constraint, Model
from physics.toolkit import BOUNDARY_RATES, SIDES

SYMBOLS = {"alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ"}
_SPIN_SYMBOLS = {"anisotropy": "Δ"} | {
    f"{side}_{part}": f"{side} {letter}"
    for side in ("left", "right")
    for part, letter in (("strength", "h"), ("theta", "θ"), ("phi", "φ"), *((axis, f"h_{axis}") for axis in "xyz"))
}

_DECIMAL = r"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][+-]?[0-9]{1,4})?"
_NUMBER = re.compile(rf"({_DECIMAL})(?:/({_DECIMAL}))?")
_DASHES = str.maketrans("−–‒—⁄", "----/")


def parse_number(typed: str) -> float:
    """Read a decimal with a point or a comma, an exponent or a fraction. Spaces may stand around the parts.

    >>> [parse_number(typed) for typed in ("0,5", " 1 / 4 ", "1e-3", "−0.2")]
    [0.5, 0.25, 0.001, -0.2]
    """
    plain = "".join(" " if unicodedata.category(char) in ("Zs", "Cf", "Cc") else char for char in typed[:200])
    found = _NUMBER.fullmatch(re.sub(r" *([+/.,-]) *", r"\1", plain.translate(_DASHES).strip()))
    if not plain.strip():
        raise ValueError("The box is empty, which is not a number.")
    if found is None or len(typed) > 200:
        raise ValueError(f"“{shortened(typed)}” is not a number. Type, say, 0.5, 1/3 or 1e-3.")
    top, bottom = (float(part.replace(",", ".")) for part in (found[1], found[2] or "1"))
    if bottom == 0 or not math.isfinite(top / bottom):
        raise ValueError(f"“{shortened(typed)}” is not a finite number.")
    return top / bottom + 0.0


def shortened(typed: str) -> str:
    """Return a user's text on one line, at a length that fits in a message."""
    shown = "".join(char if char.isprintable() else " " for char in typed[:41])
    return shown if len(shown) <= 40 else shown[:39] + "…"


def symbol(name: str) -> str:
    """Return a parameter's name as the page shows it."""
    return (SYMBOLS | _SPIN_SYMBOLS).get(name, name)


def in_symbols(message: str) -> str:
    """Return one of the library's messages with Greek letters for the rates."""
    return re.sub(r"\b(alpha|beta|gamma|delta)\b", lambda found: SYMBOLS[found[0]], message).replace("-∞", "−∞")


def cause(message: str) -> str:
    """Return the first sentence of one of the library's messages. The rest is advice, for which the page has buttons.

    >>> cause("With alpha = 0 nothing enters at s = -0.5. Raise alpha.")
    'With α = 0 nothing enters at s = −0.5.'
    """
    return re.sub(r"-(?![a-z])", "−", in_symbols(re.split(r"(?<=\.) (?=[A-Z])", message)[0]))


def number(value: complex, digits: int = 4) -> str:
    """Return a real or complex number with a true minus sign.

    >>> number(-0.25 + 1j), number(2e-13), number(complex("inf"))
    ('−0.25 + 1i', '2e−13', '∞')
    """
    if not cmath.isfinite(value):
        return "∞" if cmath.isinf(value) else "none"
    text = f"{value.real + 0.0:.{digits}g}"
    if abs(value.imag) > 1e-12 * abs(value):
        imaginary = f"{abs(value.imag):.{digits}g}i"
        sign = "-" if value.imag < 0 else "+"
        text = f"{text} {sign} {imaginary}" if abs(value.real) > 1e-12 * abs(value) else sign.strip("+") + imaginary
    return re.sub(r"e([+-])0*", r"e\1", text).replace("e+", "e").replace("-", "−")


def energy(value: complex, digits: int = 4) -> str:
    """Return an energy, with what is only the nudge's remainder shown as 0."""
    return number(0 if abs(value) < 1e-14 else value, digits)


def small(value: float) -> str:
    """Return an error or a residual to one digit, such as 3e-13."""
    return f"{value:.0e}".replace("e-0", "e-") if value else "0"


def tex(value: complex, digits: int = 4) -> str:
    """Return a number for a typeset formula."""
    return re.sub(r"e(-?\d+)", r"\\times 10^{\1}", number(value, digits).replace("−", "-"))


def half_integer(value: float) -> str:
    """Return a spin, such as −3/2."""
    return number(value) if value == int(value) else f"{number(2 * value)}/2"


def field_value(s: complex) -> str:
    """Return s, with + iπ where e^s is negative."""
    return number(s.real) + (" + iπ" if s.imag else "")


def parameters(model: Model | XXZ, constraint: Constraint | None = None, without: Container[str] = ()) -> str:
    """Return a model in a line, as a figure's title has it. Those parameters that it is `without` vary."""
    if isinstance(model, XXZ):
        values = {name: number(getattr(model, name)) for name in ("L", "J", "anisotropy")}
        values |= {side: f"({', '.join(number(part, 3) for part in getattr(model, side))})" for side in SIDES}
    else:
        values = {name: number(getattr(model, name)) for name in ("L", "p", "q", *BOUNDARY_RATES)}
        values["s"] = field_value(model.s) if model.s.imag == math.pi else number(model.s)
    if constraint is not None:
        values |= {"family": family_name(constraint.family)} if isinstance(model, Model) else {}
        values["n"] = str(constraint.n)
    return ", ".join(
        f"{symbol(name)} = {value}".replace(" ", "\N{NO-BREAK SPACE}")
        for name, value in values.items()
        if name not in without
    )


def of_state(model: Model | XXZ, constraint: Constraint | None, place: int, value: complex) -> str:
    """Return a model and one of its states in a line, as a figure's title has them."""
    return f"{parameters(model, constraint)}; " + f"state {place}, E = {energy(value)}".replace(
        " ", "\N{NO-BREAK SPACE}"
    )


def family_name(family: str) -> str:
    """Return a family with true minus signs."""
    return family.replace("-", "−")
