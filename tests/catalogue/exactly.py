"""Questions about many digits, exact weights, and what kind of roots a state has."""

import math
from fractions import Fraction
from itertools import pairwise, product

import numpy as np
from flint import acb, acb_poly, arb, fmpq

from physics import solve, steady_state, steady_weight
from tests.catalogue.points import precision
from tests.catalogue.process import Rates, entries
from tests.catalogue.questions import Question
from tests.catalogue.solving import onto_a_surface
from tests.catalogue.stationary import MANY_STEADY_STATES
from tests.catalogue.surfaces import AT_INFINITY
from tests.catalogue.truth import exact_matrix

DIGITS = 25


def meant(value):
    """The manual's rule for a number that is typed."""
    simple = Fraction(value).limit_denominator(10**6)
    return simple if abs(simple - Fraction(value)) <= abs(value) * 2**-50 else Fraction(value)


def ball(fraction):
    return arb(fraction.numerator) / fraction.denominator


def is_rational(position):
    """Whether its numbers are those that its doubles stand for."""
    sizes = np.abs([complex(value) for value in position.exact])
    for field in (sizes[2:5], sizes[5:]) if position.spins else ():
        if ((field > 0) & (field <= 2**-50 * field.max())).any():  # the library takes it for rounding error
            return False
    if position.spins:  # and a part that is within rounding of the kink chain's field for that
        special = sizes[0] * abs(sizes[1] ** 2 - 1) ** 0.5
        if ((sizes[2:] != special) & np.isclose(sizes[2:], special, rtol=1e-12, atol=0)).any():
            return False
    with precision():
        parts = [part for value in position.exact for part in (value.real, value.imag)]
        return all(abs(part - ball(meant(float(part)))) < 1e-100 for part in parts)


def judge_refined(position, spectrum):
    """By Rouché, as for the doubles. The circles are now as small as the balls."""
    states = [state.refine(DIGITS) for state in spectrum]
    with precision():
        polynomial = exact_matrix(position).charpoly()
        for fine, state in zip(states, spectrum, strict=True):
            assert fine.energy.rad() < 10.0**-DIGITS * max(abs(state.energy), state.model.unit)
            for angle in (0.9, 4):
                z = fine.energy.mid() + fine.energy.rad() * acb(np.exp(1j * angle))
                ratio = complex(polynomial(z).mid() / np.prod([z - each.energy.mid() for each in states]))
                assert abs(ratio - 1) < 0.5, f"state {state.number}: the ratio is {ratio:.3g}"
            finite = [root for root in fine.root_energies if root.is_finite()]
            from_the_roots = math.prod((acb_poly([-root, 1]) for root in finite), start=acb_poly([1]))
            assert all(acb.overlaps(*pair) for pair in zip(fine.Q.coeffs(), from_the_roots.coeffs(), strict=True))
            if (np.abs(state.root_energies) > 1e-5 * state.model.unit).all():  # roots that crowd at 0 have few digits
                rounded = np.array([complex(root) for root in fine.root_energies])
                np.testing.assert_allclose(rounded, state.root_energies, rtol=1e-7, atol=1e-7 * state.model.unit)


def ask_refine(position, random):
    model, constraint = position.model, None
    if not position.spins and random.random() < 0.5:
        position, model, constraint = onto_a_surface(position, random)
    judge_refined(position, solve(model, constraint))
    return "the characteristic polynomial"


def assert_flows_balance(position, weights):
    rates = Rates(position.L, *(meant(float(value.real)) for value in position.exact[:5]), 0)
    flows = [0] * len(weights)
    for target, source, rate, _ in exact_entries(rates):
        flows[target] += rate * weights[source]
    assert not any(flows)


def exact_entries(rates):
    """`entries` weights by e^s in floating point. Each rate is found again here from a stand-in for it."""
    names = {1.0: 1, 2.0: rates.q, 3.0: rates.alpha, 5.0: rates.beta, 7.0: rates.gamma, 11.0: rates.delta}
    for target, source, value, *_ in entries(Rates(rates.L, *map(complex, (2, 3, 5, 7, 11, 0)))):
        yield target, source, names[abs(value)] * (1 if value.real > 0 else -1), None


def ask_probability(position, _):
    steady = steady_state(position.model)
    probabilities = [steady.probability(sites) for sites in product((0, 1), repeat=position.L)]
    assert sum(probabilities) == 1
    assert_flows_balance(position, probabilities)
    return "W·P = 0, exactly"


def ask_weight(position, _):
    rates = [fmpq(*meant(float(value.real)).as_integer_ratio()) for value in position.exact[:5]]

    def evaluated(polynomial):
        total = sum(
            c * np.prod([r ** int(k) for r, k in zip(rates, powers, strict=True)]) for powers, c in polynomial.terms()
        )
        return Fraction(int(total.p), int(total.q))

    weights = [evaluated(steady_weight("".join(word))) for word in product("ED", repeat=position.L)]
    assert_flows_balance(position, weights)
    return "W·g = 0, exactly" if any(weights) else None


def ask_pattern(position, random):
    """A string's neighbours have ζ + ζ′ = 2Δ. Each kind is judged in Λ or z, by the definition in the manual."""
    position, model, constraint = onto_a_surface(position, random)
    spectrum = solve(model, constraint)
    if not model.has_finite_roots:
        assert all(group.kind == "other" for state in spectrum for group in state.pattern)
        return None
    anisotropy = model.anisotropy if position.spins else (1 + model.q) / (2 * model.q**0.5)
    for state in spectrum:
        z = state.roots
        assert sorted(root for group in state.pattern for root in group.roots) == list(range(len(z)))
        for group in state.pattern:
            first = group.roots[0]
            if group.kind == "wave":
                assert len(group.roots) == 1 and abs(abs(z[first]) - 1) < 2e-6
            if group.kind == "infinite":
                assert abs(state.root_energies[first]) < 1e-5 * model.unit
            if group.kind == "wall":
                assert abs(z[first] - group.wall) <= abs(1 - group.wall * z[first]) / 3
            for j, l in pairwise(group.roots):
                ends = product((z[j], 1 / z[j]), (z[l], 1 / z[l]))
                assert any(abs(a + b - 2 * anisotropy) <= abs(a + b - 2 * anisotropy * a * b) / 3 for a, b in ends)
        if state.quantum_numbers is not None:
            assert len(state.quantum_numbers) == sum(group.kind == "wave" for group in state.pattern)
    return "the rule, in z"


QUESTIONS = [
    Question(
        "refine",
        ask_refine,
        covers=("State.refine",),
        lengths=(1, 2, 3),
        quick_lengths=(1, 2, 3),
        refusals=AT_INFINITY,
        spins=True,
        applies=is_rational,
    ),
    Question(
        "exact_probability",
        ask_probability,
        covers=("SteadyState.probability",),
        lengths=(1, 2, 3, 4, 6),
        quick_lengths=(1, 2, 4),
        refusals=MANY_STEADY_STATES,
    ),
    Question("steady_weight", ask_weight, covers=("steady_weight",), lengths=(1, 2, 3, 5), quick_lengths=(2, 4)),
    Question(
        "pattern",
        ask_pattern,
        covers=("State.pattern", "State.quantum_numbers"),
        lengths=(3, 4, 5),
        quick_lengths=(4,),
        refusals=AT_INFINITY,
        spins=True,
    ),
]
