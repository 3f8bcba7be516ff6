"""A short word's weight as one works it out by hand: each line applies one of the algebra's three rules to one word.

With γ or δ the lines lead back to a word that they began with, and so are linear equations. words.py has the rules.
"""

from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from math import prod
from typing import Literal

from physics.ansatz.words import Fractions, Weights


@dataclass(frozen=True)
class Rewriting:
    """⟨word⟩ is the sum of the `terms`, each a word with its factor. That is given by name, such as "gamma/alpha"."""

    word: str
    rule: Literal["bulk", "left", "right"]
    terms: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Blackboard:
    """The `lines` that a word needs, its own first. `weights` has each word's ⟨W|word|V⟩, and the empty word's too.

    `total` is the sum over all words of that length.
    """

    lines: tuple[Rewriting, ...]
    weights: dict[str, Fraction]
    total: Fraction


def _rewritten(word: str, rates: Fractions) -> Rewriting:
    """Return the rule that applies: a wall's, if that door goes one way, and else the bulk's wherever it can."""
    q, _, _, gamma, delta = rates
    before, pair, after = word.partition("DE")
    if word[0] == "E" and not (pair and gamma):
        returning = [("gamma/alpha", f"D{word[1:]}")] if gamma else []
        return Rewriting(word, "left", (("1/alpha", word[1:]), *returning))
    if word[-1] == "D" and not (pair and delta):
        returning = [("delta/beta", f"{word[:-1]}E")] if delta else []
        return Rewriting(word, "right", (("1/beta", word[:-1]), *returning))
    exchanged = [("q", f"{before}ED{after}")] if q else []
    return Rewriting(word, "bulk", (("", f"{before}D{after}"), ("", f"{before}E{after}"), *exchanged))


def blackboard(word: str, rates: Fractions) -> Blackboard:
    """Return the calculation of a word's weight, for α and β > 0. ⟨W|V⟩ is 1, unless the rules force it to be 0."""
    g = Weights(rates)
    divisors = [g.divisor(length) for length in range(1, len(word) + 1)]
    scale = prod(filter(None, divisors))

    def weight(letters: str) -> Fraction:
        return Fraction(g(letters) * prod(divisors[len(letters) :]) / scale)

    lines: dict[str, Rewriting] = {}
    waiting = [word]
    while waiting:
        own = max(waiting, key=len)
        lines[own] = _rewritten(own, rates)
        needed = dict.fromkeys([*waiting, *(letters for _, letters in lines[own].terms)])
        waiting = [letters for letters in needed if letters and letters not in lines]
    total = sum(weight("".join(letters)) for letters in product("DE", repeat=len(word)))
    return Blackboard(tuple(lines.values()), {letters: weight(letters) for letters in ("", *lines)}, Fraction(total))
