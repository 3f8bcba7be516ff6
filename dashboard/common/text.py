"""Numbers and models as people read them."""

import cmath
import math
import re
from collections.abc import Container, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from dashboard.common.wording import wording_of
from physics import XXZ, Constraint, Model

_ROUNDING = 1e-13
_MOST_DIGITS = 12  # parameters that agree so far differ by rounding
SYMBOLS = {"alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ"}
# Which doors' rates the constraint holds. On the starred surfaces the matrices are finite, and each c* has a sign.
FAMILY_WORDS = {
    "--": "neither door’s rates",
    "++": "both doors’ rates",
    "+-": "left door’s rates",
    "-+": "right door’s rates",
    "*--": "finite, both c* < 0",
    "*++": "finite, both c* > 0",
    "*+-": "finite, left c* > 0",
    "*-+": "finite, right c* > 0",
}
_PARTS_OF_S = {"counted_s": "s", "s_re": "Re s", "s_im": "Im s"}
_SPIN_SYMBOLS = {"anisotropy": "Δ"} | {
    f"{side}_{part}": f"{side} {letter}"
    for side in ("left", "right")
    for part, letter in (("strength", "h"), ("theta", "θ"), ("phi", "φ"), *((axis, f"h_{axis}") for axis in "xyz"))
}


def symbol(name: str) -> str:
    """Return a parameter's name as the page shows it."""
    return (SYMBOLS | _SPIN_SYMBOLS | _PARTS_OF_S).get(name, name)


def in_symbols(message: str) -> str:
    """Return one of the library's messages in the page's notation.

    >>> in_symbols('No rate delta reaches "*+-" at s = 1+3.142j, or at s = 2+0.5j.')
    'No rate δ reaches *+− at s = 1 + iπ, or at s = 2+0.5i.'
    """
    text = re.sub(r"\b(alpha|beta|gamma|delta)\b", lambda found: SYMBOLS[found[0]], message)
    text = re.sub(r"\+3\.14\d*j", " + iπ", text)
    text = re.sub(r"(?<=\d)[+-]0j", "", text)
    text = re.sub(r"(?<=\d)j\b", "i", text)
    return re.sub(r'"(\*?[+-]{2})"', lambda found: family_name(found[1]), text).replace("-∞", "−∞")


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
    if "e" in text:
        text = re.sub(r"e([+-])0*", r"e\1", text).replace("e+", "e")
    return text.replace("-", "−")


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


def field_value(s: complex, digits: int = 4) -> str:
    """Return s, with + iπ where e^s is negative."""
    return f"{number(s.real, digits)} + iπ" if abs(s.imag) == math.pi else number(s, digits)


def tex_field(s: complex, digits: int = 4) -> str:
    """Return s for a typeset formula."""
    return tex(s.real, digits) + r"+i\pi" if abs(s.imag) == math.pi else tex(s, digits)


def without_rounding(values: Sequence[complex]) -> list[complex]:
    """Return a vector's entries, with 0 for each real or imaginary part that is only the others' rounding error.

    >>> without_rounding([0.5, -3e-17j, 2e-17 + 1j])
    [(0.5+0j), 0j, 1j]
    """
    least = _ROUNDING * max(map(abs, values), default=0)
    parts = [[part if abs(part) > least else 0.0 for part in (value.real, value.imag)] for value in values]
    return [complex(real, imaginary) for real, imaginary in parts]


def _parameter(value: Any, digits: int) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, tuple):
        return f"({', '.join(number(part, digits - 1) for part in without_rounding(value))})"
    return field_value(value, digits)


def unbroken(text: str) -> str:
    """Return a text that no line break may split."""
    return text.replace(" ", "\N{NO-BREAK SPACE}")


def parameter_values(
    model: Model | XXZ, constraint: Constraint | None = None, without: Container[str] = ()
) -> dict[str, Any]:
    """Return what a figure's title says of a model. Those parameters that it is `without` vary."""
    values = asdict(model)
    if constraint is not None:
        if wording_of(model).has_families:
            values["family"] = family_name(constraint.family)
        values["n"] = constraint.n
    return {name: value for name, value in values.items() if name not in without}


def listed(values: Mapping[str, Any], digits: int = 4) -> str:
    """Return some parameters in a line."""
    return ", ".join(unbroken(f"{symbol(name)} = {_parameter(value, digits)}") for name, value in values.items())


def parameters(model: Model | XXZ, constraint: Constraint | None = None, without: Container[str] = ()) -> str:
    """Return a model in a line, as a figure's title has it."""
    return listed(parameter_values(model, constraint, without))


def shared(models: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Return the parameters in which several models agree."""

    def texts(name: str) -> set[str | None]:
        return {_parameter(each[name], _MOST_DIGITS) if name in each else None for each in models}

    return {name: value for name, value in models[0].items() if len(texts(name)) == 1}


def differences(models: Sequence[Mapping[str, Any]]) -> list[str]:
    """Return a line for each of several models with its own parameters, to as many digits as tell them apart.

    >>> [line.split() for line in differences([{"L": 4, "q": 0.5}, {"L": 4, "q": 0.50001}])]
    [['q', '=', '0.5'], ['q', '=', '0.50001']]
    """
    common = shared(models)
    own = [{name: value for name, value in each.items() if name not in common} for each in models]
    ways = [[listed(each, digits) for each in own] for digits in range(4, _MOST_DIGITS + 1)]
    return max(ways, key=lambda lines: len(set(lines)))


def counted(count: int, noun: str) -> str:
    """Return "1 root" or "2 roots"."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def family_name(family: str) -> str:
    """Return a family with true minus signs."""
    return family.replace("-", "−")
