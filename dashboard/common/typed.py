"""Numbers and families as people type them: in a box, in a link, on the command line or in a spreadsheet."""

import math
import re
import unicodedata

from physics.models.constraints import FAMILIES, family_code

_UNSIGNED = r"(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?"
_DECIMAL = re.compile(rf"[+-]?{_UNSIGNED}")
_COMPLEX = re.compile(rf"(?P<real>[+-]?{_UNSIGNED}(?=[+-]))?(?P<sign>[+-]?)(?P<imaginary>{_UNSIGNED})?[ij]")
_DASHES = str.maketrans("−–‒—⁄", "----/")
_LONGEST = 200  # characters of a typed number


def decimal(text: str) -> float | None:
    """Return the value of a decimal with a point or a comma and perhaps an exponent, or None if the text is none."""
    plain = text.translate(_DASHES)
    return float(plain.replace(",", ".")) if _DECIMAL.fullmatch(plain) else None


def _tidied(typed: str) -> str:
    """Return a typed number without invisible marks, and without spaces round its signs."""
    plain = "".join(" " if unicodedata.category(char) in ("Zs", "Cf", "Cc") else char for char in typed[:_LONGEST])
    return re.sub(r" *([+/.,-]) *", r"\1", plain.translate(_DASHES).strip())


def parse_number(typed: str) -> float:
    """Read a decimal or a fraction. Spaces may stand around the parts.

    >>> [parse_number(typed) for typed in ("0,5", " 1 / 4 ", "1e-3", "−0.2")]
    [0.5, 0.25, 0.001, -0.2]
    """
    plain = _tidied(typed)
    if not plain:
        raise ValueError("The box is empty, which is not a number.")
    above, stroke, below = plain.partition("/")
    top = decimal(above)
    bottom = decimal(below) if stroke else 1
    if top is None or bottom is None or len(typed) > _LONGEST:
        raise ValueError(f"“{shortened(typed)}” is not a number. Type, say, 0.5, 1/3 or 1e-3.")
    if bottom == 0 or not math.isfinite(top / bottom):
        raise ValueError(f"“{shortened(typed)}” is not a finite number.")
    return top / bottom + 0.0


def parse_complex(typed: str) -> complex:
    """Read what `parse_number` does, or a number that ends in i or j.

    >>> [parse_complex(typed) for typed in ("1+0.3i", "-j", "1e-3i", "1/2")]
    [(1+0.3j), -1j, 0.001j, 0.5]
    """
    found = _COMPLEX.fullmatch(_tidied(typed))
    if found is None:
        return parse_number(typed)
    return complex(parse_number(found["real"] or "0"), parse_number(found["sign"] + (found["imaginary"] or "1")))


def parse_field(typed: str) -> complex:
    """Read s as the page shows it, where the imaginary part may be iπ.

    >>> parse_field("−1/2 + iπ"), parse_field("0.5-2i")
    ((-0.5+3.141592653589793j), (0.5-2j))
    """
    found = re.fullmatch(r"(.*?)\+? *i *(?:π|pi)", _tidied(typed))
    return parse_complex(typed) if found is None else complex(parse_number(found[1] or "0"), math.pi)


def parse_family(typed: str) -> str:
    """Read a family in signs or in letters. In an address, + arrives as a space."""
    family = typed.lower().translate(str.maketrans("pms −", "+-*+-"))
    if family not in FAMILIES:
        raise ValueError(f"family must be one of {', '.join(map(family_code, FAMILIES))}, got “{shortened(typed)}”.")
    return family


def shortened(typed: str) -> str:
    """Return a user's text on one line, at a length that fits in a message."""
    shown = "".join(char if char.isprintable() else " " for char in typed[:41])
    return shown if len(shown) <= 40 else shown[:39] + "…"
