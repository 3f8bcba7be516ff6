"""The T-Q relation off the constraints, in the form that suits the leading state of a long chain. p = 1.

The steady state has Q = Λ^L. With Q = Λ^L + Σ_{k<L} Q_k·Λ^k, and never its roots, E = -Q_{L-1} and

    T(Λ)·Q(Λ) = Σ_{k<L} Q_k·Λ^k·C_k(Λ)   in the orders Λ¹ and up,   for a polynomial T with T(0) = -ε
    C_k = D_k + … + D_{L-1}      D_k = [w^(k-1)·σ(w)^(L-1-k)·U(w; α, γ)·U(w; β, δ)]
    ε = αβ·(e^s - 1) + γδ·t^(L-1)·(e^-s - 1)

where [f] = (f(w) - f(w̄))/(w - w̄) is a polynomial in Λ. It has no 0/0 in any phase, and needs no nudge.
docs/derivations.md, section 2, has the relation in its usual form.
"""

from itertools import accumulate

from flint import arb, arb_poly

from physics.bethe.sectors import flip, wall
from physics.models.process import Model, exact_rates
from physics.numerics.precision import Number, precise


def exact(polynomial: Number) -> Number:
    """Return a polynomial without its error bounds. They grow five times as fast as the errors, and spoil divisions."""
    return arb_poly([value.mid() for value in polynomial.coeffs()])


def _divided_difference(f: Number, t: Number) -> Number:
    """Return [f] for a polynomial f in w, by Clenshaw's rule."""
    eta = arb_poly([1 + t, 1])
    later = arb_poly([])
    last = arb_poly([])
    for coefficient in f.coeffs()[:0:-1]:
        later, last = last, eta * last - later * t + coefficient
    return exact(last)


class Relation:
    """The relation for one model, at the working precision. `columns` are the C_k.

    With all four boundary points `flipped`, it holds the second level too, whose E is -Q_{L-1} less the four rates.
    """

    def __init__(self, model: Model, *, flipped: bool = False) -> None:
        t, alpha, beta, gamma, delta = (precise(rate).real.mid() for rate in exact_rates(model))
        L = model.L
        w = arb_poly([0, 1])
        self.forward, self.backward = alpha * beta, gamma * delta * t ** (L - 1)
        walls = wall(t, alpha, gamma, w) * wall(t, beta, delta, w)
        self.vacuum = self._offset = arb(0)  # of E and of ε
        if flipped:
            walls = wall(t, -gamma, -alpha, w) * wall(t, -delta, -beta, w)
            self.vacuum = -(alpha + beta + gamma + delta)
            self._offset = (alpha * beta - gamma * delta) * (1 - t ** (L - 1))
        # D_0 has a term in 1/w, which only enters the order Λ⁰. It is left out, and made up for in the recursion.
        first = flip(t, w) ** (L - 1) * walls
        terms = [_divided_difference(first.right_shift(1), t)]
        if L > 1:
            terms.append(_divided_difference(flip(t, w) ** (L - 2) * walls, t))
        # w/σ(w) and its partner have the sum `both` and the product t, each over σ(w)·σ(w̄).
        flips = arb_poly([t, -1 - t])
        both = arb_poly([1 + t * t, 1 + t])
        for k in range(1, L - 1):
            source = first[0] if k == 1 else 0
            terms.append(exact((both * terms[k] - terms[k - 1] * t + source) // flips))
        self.columns: list[Number] = list(accumulate(terms[::-1]))[::-1]

    def drive(self, s: Number, orders: int) -> list[Number]:
        """Return the Taylor coefficients of ε at s."""
        forward = self.forward * s.exp()
        backward = self.backward * (-s).exp()
        later = [(forward + (-1) ** k * backward) / arb.fac_ui(k) for k in range(1, orders + 1)]
        return [self.forward * s.expm1() + self.backward * (-s).expm1() + self._offset, *later]


def carries_no_current(model: Model) -> bool:
    """Return whether no particle can pass through the chain either way, so that E(s) = 0."""
    return not (model.alpha and model.beta) and not (model.gamma and model.delta and (model.q or model.L == 1))
