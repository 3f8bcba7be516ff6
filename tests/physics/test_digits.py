"""States to many digits. The catalogue compares them with the characteristic polynomial at the named points."""

import json
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from flint import acb, arb, ctx

from dashboard.cli import main
from physics import XXZ, Constraint, Model, UnsolvedError, snap, solve
from physics.results import refined
from tests.catalogue.points import precision
from tests.catalogue.surfaces import few_root_sector
from tests.dashboard.test_cli import rows_of
from tests.physics.oracles import model_with, solved


def assert_holds(ball, truth, digits):
    assert ball.contains(acb(truth).mid()) and ball.rad() < arb(10) ** -digits * max(abs(complex(ball)), 1)


@pytest.mark.parametrize("digits", [1, 50, 1000])
def test_closed_forms_hold_to_the_last_digit_and_flints_precision_stays(digits):
    before = ctx.prec
    one_site = solve(Model(1, 0.1, 0, 0.3, 0.7, 0, 0, s=0.3))[1].refine(digits)
    heisenberg = solve(XXZ(4, 0.25, 1))[0].refine(digits)
    root_of_unity = solve(XXZ(2, 1, np.cos(np.pi / 5)))[0].refine(digits)
    assert ctx.prec == before
    with precision(4000):
        assert_holds(one_site.energy, (-1 - (arb("0.16") + arb("0.84") * arb("0.3").exp()).sqrt()) / 2, digits)
        assert_holds(one_site.root_energies[0], one_site.energy, digits)
        assert_holds(heisenberg.energy, -(3 + 2 * arb(3).sqrt()) / 4, digits)
        assert_holds(root_of_unity.energy, -2 - (arb.pi() / 5).cos(), digits)
    assert not one_site.roots[0].is_finite()


def test_a_rate_that_is_no_simple_fraction_is_the_double_that_it_is():
    alpha = 0.123456789123
    fine = solve(Model(1, 3, 0, alpha, 0, 0, 0))[1].refine(60)
    with precision():
        assert_holds(fine.energy, -arb(alpha), 60)


@pytest.mark.slow
def test_a_jordan_block_of_a_spin_chain_has_its_limit_to_a_thousand_digits():
    """The quantum group's chain at Δ = 0 has only E = 0 on two sites. Any rounding would show as a square root."""
    for state in solve(XXZ(2, 1, 0, (0, 0, 1j), (0, 0, -1j))):
        with precision(4000):
            assert_holds(state.refine(1000).energy, 0, 1000)


def test_a_multiple_root_is_found_as_one():
    fine = solve(model_with(5))[0].refine(60)
    assert len(fine.root_energies) == 5 and all(root.contains(0) for root in (fine.energy, *fine.root_energies))
    assert [each.contains(k == 5) for k, each in enumerate(fine.Q.coeffs())] == [True] * 6


def test_each_string_solves_the_printed_equations():
    spectrum = solved(8, 4)
    states = sorted(
        (s for s in spectrum if s.sector == "matrix"), key=lambda s: min(g.looseness or 1 for g in s.pattern)
    )
    for state in states[:5]:
        fine = state.refine(80)
        with precision():
            t, alpha, beta, gamma, delta = (fine.rates[name] for name in ("q", "alpha", "beta", "gamma", "delta"))
            waves = [z * t.sqrt() for z in fine.roots]

            def side(w, others, t=t, doors=((alpha, gamma), (beta, delta))):
                walls = np.prod([w * w + (x + y - 1 - t) * w + t - y - x * t for x, y in doors])
                return w**4 * walls * np.prod([(1 + t - w - v) * (1 + t - w - t / v) for v in others])

            for k, w in enumerate(waves):
                others = waves[:k] + waves[k + 1 :]
                assert abs(side(w, others) / side(t / w, others) - 1) < 1e-55


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "family"),
    [({}, "--"), ({"q": 1}, "--"), ({"beta": 0.7, "delta": 0.2}, "--"), ({"q": 0, "gamma": 0, "delta": 0}, "*++")],
    ids=str,
)
@pytest.mark.parametrize("roots", [0, 1, 2])
def test_a_long_sector_has_the_digits_of_the_whole_spectrum(changes, family, roots, monkeypatch):
    """The method for few roots has the roots as its unknowns, and that for all states has τ."""
    L = 5
    surface = Constraint(family, L - 1 - roots if family == "--" else 0)
    sector = "matrix" if family == "--" else "coordinate"
    model = snap(replace(model_with(L), **changes), surface)
    whole = [state.refine(60) for state in solve(model, surface) if state.sector == sector]
    for state in few_root_sector(model, sector, roots if family == "--" else 0, surface):
        fine = state.refine(60)
        with precision():
            alike = [each for each in whole if each.energy.overlaps(fine.energy)]
            assert any(all(map(acb.overlaps, each.tau.coeffs(), fine.tau.coeffs())) for each in alike)


@pytest.mark.slow
def test_a_string_on_a_long_chain_is_exact_to_more_digits_than_a_double_has():
    surface = Constraint("--", 57)
    spectrum = solve(snap(model_with(60, q=0.1), surface), surface, sector="matrix")
    state = min(
        (each for each in spectrum if each.pattern[0].kind == "string"), key=lambda each: abs(abs(each.roots[0]) - 2)
    )
    fine = state.refine(200)
    with precision():
        t = fine.rates["q"]
        deviation = abs(sum(fine.roots) - t.sqrt() - 1 / t.sqrt())
        assert 1e-190 < deviation < 1e-20 and fine.tau.degree() == 62


def test_the_command_line_writes_the_digits_as_text(capsys):
    assert (
        main(
            [
                "solve",
                "-L",
                "4",
                "--J",
                "0.25",
                "--anisotropy",
                "1",
                "--digits",
                "50",
                "--state",
                "1",
                "--table",
                "roots",
            ]
        )
        == 0
    )
    rows = rows_of(capsys.readouterr().out)
    assert [row["energy_re"] for row in rows] == ["-1.6160254037844386467637231707529361834714026269052"] * 2
    assert (rows[0]["energy_im"], rows[0]["pattern"]) == ("0", "wave")
    assert abs(sum(Decimal(row["lambda_re"]) for row in rows) + Decimal("2.3660254037844386467637231707")) < 1e-26
    assert main(["solve", "-L", "1", "--q", "0", "--digits", "30", "--table", "roots", "--format", "json"]) == 0
    last = json.loads(capsys.readouterr().out)["rows"][-1]
    assert (last["energy_re"], last["z_re"]) == ("-1.58000000000000000000000000000", "inf")


@pytest.mark.parametrize(
    "options", ["--digits 0", "--digits 1001", "--digits 30 --table vector", "--digits 30 -o a.png"]
)
def test_digits_that_cannot_be_written_are_refused(options, capsys):
    assert main(["solve", "-L", "16", *options.split()]) == 2
    assert "digits" in capsys.readouterr().err


def test_a_limit_that_is_out_of_reach_is_said_to_be(monkeypatch, capsys):
    monkeypatch.setattr(refined, "_MOST_BITS", 900)
    with pytest.raises(UnsolvedError, match="Ask for fewer"):
        solve(model_with(5))[0].refine(50)
    assert main(["solve", "-L", "5", "--digits", "50", "--state", "1"]) == 1
    assert rows_of(capsys.readouterr().out)[0]["energy_re"] == ""


@pytest.mark.parametrize("anisotropy", [0.4, 2.5])
def test_a_hermitian_chain_stays_so_on_its_surface(anisotropy):
    surface = Constraint("--", 1)
    for state in solve(snap(XXZ(3, 2, anisotropy, (0.3, 0.1, 0.5), (0.4, 0.2, 1)), surface), surface):
        assert state.refine(40).energy.imag.contains(0)
