"""A state's pattern of roots, in words."""

from collections import Counter

from physics import RootGroup
from physics.bethe.patterns import Pattern

_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven", "twelve")
_LOOSE = 0.1  # a string with a larger |S| is visibly off its ideal shape
_ORDER = ("string", "wall", "wave", "infinite", "other")


def _named(group: RootGroup, at_rest: str) -> tuple[str, str]:
    """Return what a group is called, and what follows that noun."""
    size = _NUMBERS[len(group.roots)]
    string = "loose string" if group.looseness > _LOOSE else "string"
    if group.kind == "string":
        return string, f" of {size}"
    if group.kind == "wall":
        return ("root", " bound to a wall") if len(group.roots) == 1 else (string, f" of {size} at a wall")
    return {"wave": ("free wave", ""), "infinite": ("root", f" {at_rest}"), "other": ("other root", "")}[group.kind]


def in_words(pattern: Pattern, at_rest: str) -> str:
    """Return a sentence on a state's roots, or nothing if it has none. `at_rest` says where one with Λ = 0 is.

    >>> in_words(Pattern((RootGroup("wave", (0,)), RootGroup("string", (1, 2))), None), "")
    'A string of two, and one free wave.'
    """
    if all(group.kind == "other" for group in pattern.groups):
        return "No pattern." if pattern.groups else ""
    groups = sorted(pattern.groups, key=lambda group: (_ORDER.index(group.kind), -len(group.roots)))
    phrases = []
    for (noun, rest), count in Counter(_named(group, at_rest) for group in groups).items():
        one = "a" if noun.endswith("string") else "one"
        each = ", each" if "wall" in rest and noun == "root" else ""
        phrases.append(f"{one} {noun}{rest}" if count == 1 else f"{_NUMBERS[count]} {noun}s{each}{rest}")
    if pattern.quantum_numbers:
        numbers = ", ".join(str(j).replace("-", "−") for j in sorted(pattern.quantum_numbers.values()))
        phrases[0] += f" with j = {numbers}"
    *others, last = phrases
    sentence = f"{', '.join(others)}, and {last}" if others else last
    return f"{sentence[0].upper()}{sentence[1:]}."
