"""The matrix Ansatz in exact arithmetic. p = 1, D is a particle and E a hole, and site 1 comes first.

    DE - q·ED = D + E        ⟨W|(α·E - γ·D) = ⟨W|        (β·D - δ·E)|V⟩ = |V⟩

These are the usual signs. The paper's D and E, and those of a `Representation`, are the negatives of these. Reducing a
word of n letters divides by λ_n = αβ - γδ·q^(n-1), which vanishes at equilibrium and at the resonances. So the weights
here are g(word) = λ_1 ⋯ λ_n·⟨W|word|V⟩/⟨W|V⟩, which need no division.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache, lru_cache

from flint import fmpq, fmpq_poly, fmpz_mpoly, fmpz_mpoly_ctx

from physics.numerics.precision import Number

MAX_EXACT_SITES = 40
MAX_LETTERS = 9  # each further one takes four times as long

Fractions = tuple[Fraction, ...]  # q, α, β, γ and δ


class Weights:
    """g of any word, for q, α, β, γ and δ of any type that adds and multiplies. It remembers the words it meets."""

    def __init__(self, rates: Sequence[Number]) -> None:
        self._rates = rates
        self._known: dict[str, Number] = {"": rates[0] * 0 + 1}

    def divisor(self, length: int) -> Number:
        """Return λ for words of this length."""
        q, alpha, beta, gamma, delta = self._rates
        return alpha * beta - gamma * delta * q ** (length - 1)

    def __call__(self, word: str) -> Number:
        if word not in self._known:
            before, pair, after = word.partition("DE")
            if pair:
                shorter = self(f"{before}D{after}") + self(f"{before}E{after}")
                self._known[word] = self._rates[0] * self(f"{before}ED{after}") + self.divisor(len(word)) * shorter
            else:
                self._known[word] = self._ordered(word[0], word[1:])
        return self._known[word]

    def _ordered(self, first: str, rest: str) -> Number:
        """Return g of a word whose holes all stand first. Its first letter goes out and comes round again."""
        q, alpha, beta, gamma, delta = self._rates
        i = rest.count("E")
        j = rest.count("D")
        # What a particle leaves behind as it passes the holes, and a hole as it passes the particles.
        A = sum(q**k * (self(rest) + self(f"{rest[:k]}D{rest[k + 1 :]}")) for k in range(i))
        B = sum(q**k * (self(rest) + self(f"{rest[: i + j - 1 - k]}E{'D' * k}")) for k in range(j))
        if first == "E":
            return beta * (self(rest) + gamma * A) + gamma * q**i * (self(rest) + delta * B)
        return alpha * (self(rest) + delta * B) + delta * q**j * self(rest)


@cache
def _polynomials() -> Weights:
    return Weights(fmpz_mpoly_ctx.get(("q", "alpha", "beta", "gamma", "delta"), "lex").gens())


def steady_weight(word: str) -> fmpz_mpoly:
    """Return a configuration's steady weight as a polynomial in the rates, with p = 1.

    Its probability is that over the sum of all weights of its length. The weight is λ_1 ⋯ λ_n·⟨W|word|V⟩/⟨W|V⟩, where
    λ_n = αβ - γδ·q^(n-1), DE - q·ED = D + E, ⟨W|(αE - γD) = ⟨W| and (βD - δE)|V⟩ = |V⟩. The paper's D and E are the
    negatives of these.

    Parameters
    ----------
    word
        Up to 9 letters, from site 1 on: D for a particle, and E for a hole.

    Returns
    -------
    flint.fmpz_mpoly
        In q, alpha, beta, gamma and delta, in that order. Its coefficients are positive.

    Examples
    --------
    >>> from physics import steady_weight
    >>> print(steady_weight("D"))
    alpha + delta
    >>> print(steady_weight("DEDE")(0, 1, 1, 0, 0))
    5
    """
    if not isinstance(word, str) or not set(word) <= {"D", "E"}:
        raise ValueError(f'word must be a text of the letters D and E, such as "DEDE", got {word!r:.60}.')
    if len(word) > MAX_LETTERS:
        raise ValueError(
            f"word must have at most {MAX_LETTERS} letters, got {len(word)}. "
            f"For given rates, steady_state(model).probability goes up to L = {MAX_EXACT_SITES}."
        )
    weight: fmpz_mpoly = _polynomials()(word)
    return weight + 0  # a copy, since flint's polynomials can be changed in place


class _Products:
    """Long products, for given rates with β > 0. A ket f(E)|V⟩ is kept as the polynomial f."""

    def __init__(self, rates: Fractions, L: int) -> None:
        q, alpha, self._beta, gamma, self._delta = (fmpq(rate.numerator, rate.denominator) for rate in rates)
        self._E = fmpq_poly([0, 1])
        self._passed = 1 + q * self._E
        # The coefficient k is ⟨W|E^k|V⟩. The left wall's rule gives each from those before, once all are times λ.
        self._moments = fmpq_poly([1])
        for k in range(L):
            known = self._closed(self._beta * (self._E**k + gamma * self._particle(self._E**k)))
            self._moments = self._moments * (alpha * self._beta - gamma * self._delta * q**k) + known * self._E ** (
                k + 1
            )
        self.total = self.weight([(1, 1)] * L)

    def _particle(self, ket: Number) -> Number:
        """Return D·ket. By the bulk's rule, D turns each E that it passes into 1 + qE, or is left behind as an E."""
        passed = ket(self._passed)
        left_behind = self._E * ((passed - ket) // (self._passed - self._E))
        return passed * (1 + self._delta * self._E) / self._beta + left_behind

    def _closed(self, ket: Number) -> Number:
        """Return ⟨W|ket, with the moments that are known."""
        pairs = zip(ket.numer().coeffs(), self._moments.numer().coeffs(), strict=False)
        return fmpq(sum(first * second for first, second in pairs), ket.denom() * self._moments.denom())

    def weight(self, sites: Iterable[tuple[int, int]]) -> Number:
        """Return the weight of a product that has a·E + b·D for each (a, b), from the last site to the first."""
        ket = fmpq_poly([1])
        for holes, particles in sites:
            ket = holes * self._E * ket + (self._particle(ket) if particles else 0)
        return self._closed(ket)


_products = lru_cache(maxsize=8)(_Products)


def exact_probability(rates: Fractions, sites: list[int]) -> Fraction:
    """Return a configuration's probability in a process that has one steady state."""
    q, alpha, beta, gamma, delta = rates
    if not beta and alpha:  # the holes, seen from the other end, are the same kind of process
        return exact_probability((q, beta, alpha, delta, gamma), [1 - site for site in reversed(sites)])
    if not beta and q:  # and so are the particles, in units of q
        return exact_probability((1 / q, delta / q, gamma / q, beta, alpha), sites[::-1])
    if not beta:  # only one or two sites can do without a jam, and each has a door to itself
        if len(sites) == 1:
            return (delta if sites[0] else gamma) / (gamma + delta)
        return Fraction(sites == [0, 1])
    products = _products(rates, len(sites))
    share = products.weight((1 - site, site) for site in reversed(sites)) / products.total
    return Fraction(int(share.p), int(share.q))
