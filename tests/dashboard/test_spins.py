"""Spin chains in links, files, sweeps and on the command line."""

from dataclasses import replace

import numpy as np
import pytest

from dashboard.cli import main
from dashboard.formats import export, links
from dashboard.settings.moves import locate, locate_process, moved
from dashboard.settings.sweep_plans import sweep_plan
from dashboard.settings.values import FIELDS, Settings
from physics import XXZ, Constraint, snap, solve, spin_chain
from tests.dashboard.reading import read_link
from tests.dashboard.test_cli import rows_of

SPINS = moved(Settings(L=3, n=1), system="spins")
CHAIN = XXZ(3, -0.5, 0.5, (0.7, 0, 0.4), (-0.3, 0.5, 0.9))
OPTIONS = [
    "-L",
    "3",
    "--J",
    "-0.5",
    "--anisotropy",
    "1/2",
    "--left-field",
    "0.7,0,0.4",
    "--right-field",
    "-0.3,0.5,0.9",
]


def test_a_link_holds_the_chain():
    settings = replace(SPINS, J="-1", anisotropy=-1.25, left_strength=2.0, left_theta=90.0, left_phi=-90.0, snap=False)
    assert read_link(links.query(settings)) == (settings, [])
    chain = locate(settings).model
    assert (chain.J, chain.anisotropy, chain.left) == (-1, -1.25, (0, -2, 0))
    assert read_link("system=spins&tab=relax&vector=steady")[0] == Settings(system="spins")
    assert read_link("system=spins&tab=chain")[0].tab == "ground"


def test_turning_snap_off_keeps_the_picture():
    free = locate(moved(SPINS, snap=False))
    assert free.constraint == locate(SPINS).constraint
    np.testing.assert_allclose(free.model.right, locate(SPINS).model.right, atol=1e-12)


@pytest.mark.parametrize("family", ["--", "+-", "*++"])
def test_the_twin_is_the_rates_own_chain_on_their_surface(family):
    settings = Settings(L=3, n=1, family=family, system="twin")
    twin, process = locate(settings), locate_process(settings)
    assert twin.model == spin_chain(process.model).xxz
    assert solve(twin.model, twin.constraint).counts == solve(process.model, process.constraint).counts
    assert locate(replace(settings, q=0)) == locate_process(replace(settings, q=0))


@pytest.mark.parametrize("name", ["anisotropy", *FIELDS])
def test_a_sweeps_point_is_where_the_sliders_would_be(name):
    settings = replace(SPINS, sweep_x=name, x_from=1, x_to=2, x_points=2, left_theta=0.0, left_phi=40.0)
    row = sweep_plan(settings, locate_process(settings)).located(1)
    shown = locate(replace(settings, snap=not name.startswith("right"), **{name: 2.0})).model
    np.testing.assert_allclose([*row.model.left, *row.model.right], [*shown.left, *shown.right], atol=1e-12)


def test_the_command_writes_a_chains_tables(capsys):
    constraint = Constraint("--", 1)
    spectrum = solve(snap(CHAIN, constraint), constraint)

    def table(name):
        assert main(["solve", *OPTIONS, "--n", "1", "--table", name, "--state", "2"]) == 0
        return rows_of(capsys.readouterr().out)

    assert [float(row["energy_re"]) for row in table("spectrum")] == pytest.approx(spectrum.exact)
    assert float(table("roots")[0]["rapidity_re"]) == pytest.approx(spectrum.states[0].rapidities[0].real)
    assert [row["sites"] for row in table("vector")[:2]] == ["uuu", "uud"]
    rows = table("magnetisation")
    assert [float(row["sigma_y"]) for row in rows] == pytest.approx(spectrum.states[1].magnetisation()[:, 1])
    assert (rows[0]["version"], float(rows[0]["right_z_re"])) == ("2", spectrum.model.right[2])


@pytest.mark.slow
def test_a_chains_sweep_resumes_past_a_failed_point(tmp_path):
    path = tmp_path / "sweep.csv"
    command = ["sweep", *OPTIONS, "--n", "2", "--vary", "L=2,3", "--vary", "left_theta=0:90:2", "-o", str(path)]
    assert main(command) == 0
    whole = path.read_text()
    assert [bool(row["error"]) for row in rows_of(whole)] == [True, False, True, False]
    path.write_text("".join(whole.splitlines(keepends=True)[:3]))
    assert main([*command, "--resume"]) == 0
    assert path.read_text() == whole


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--anisotropy", "1", "--alpha", "0.3"], "A spin chain has no --alpha"),
        (["--J", "0"], "J must not be 0"),
        (["--table", "magnetisation"], "Only spins have a table of the magnetisation"),
    ],
)
def test_the_command_refuses_a_muddle(arguments, message, capsys):
    assert main(["solve", *arguments]) == 2
    assert message in capsys.readouterr().err


def test_the_script_makes_the_chains_numbers():
    position, names = locate(SPINS), {"print": lambda *_, **__: None}
    exec(export.script(position.model, position.constraint, 2, "right"), names)
    assert names["model"] == position.model and names["state"].energy == pytest.approx(names["spectrum"].exact[2])
