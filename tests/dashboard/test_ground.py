"""A long spin chain's ground state as a table and as a figure."""

import holoviews as hv
import numpy as np

from dashboard import figures, read_sweep
from dashboard.cli import main
from dashboard.figures.paper import drawing_of
from dashboard.page.work import ground_jobs
from physics import XXZ, central_charge, ground_state, lowest_levels, spin_gap
from physics.results import scaling
from tests.dashboard.controls import press
from tests.dashboard.page import Page
from tests.dashboard.test_observables import written
from tests.dashboard.walks import click


def test_the_command_writes_the_energy_or_the_roots(capsys):
    ground = ground_state(XXZ(41, 1, 0.5, (0, 0, 2)), -1.5)
    command = "ground -L 41 --anisotropy 0.5 --left-field 0,0,2 --spin-z -3/2"
    (row,) = written(command, capsys)
    assert list(row) == list(ground.to_dataframe().columns)
    assert (float(row["energy"]), float(row["last_sigma_z"])) == (ground.energy, ground.edge_magnetisation[1, 2])
    rows = written(f"{command} --table roots", capsys)
    assert [complex(float(row["rapidity_re"]), float(row["rapidity_im"])) for row in rows] == ground.rapidities.tolist()
    rows = written("ground -L 20 --anisotropy 0.5 --left-field 1,0,0 --table roots", capsys)
    assert [row["kind"] for row in rows] == ["zero"] * 22
    (row,) = written("ground -L 20 --J -1 --table roots", capsys)
    assert (row["root"], float(row["energy"])) == ("", -19)
    assert main(["ground", "--alpha", "1"]) == 2
    assert "no --alpha" in capsys.readouterr().err


def test_a_sweep_over_long_chains_is_saved_and_opens_again(tmp_path):
    path = tmp_path / "ground.csv"
    assert main(f"sweep --anisotropy 1 --vary L=20,2000 --quantities leading --workers 1 -o {path}".split()) == 0
    expected = [ground_state(XXZ(L, 1, 1)).energy for L in (20, 2000)]
    np.testing.assert_allclose([row.leading for row in read_sweep(path)], expected, rtol=0, atol=1e-10)


def test_the_figure_picks_out_a_bound_root(tmp_path):
    ground = ground_state(XXZ(30, 1, 0.5, (0, 0, 3), (0, 0, -3)))
    figure = figures.roots(ground)
    marks = {each.label: each for each in figure if isinstance(each, hv.Points)}
    height = np.abs(ground.rapidities.imag).max()
    np.testing.assert_allclose(marks["bound to a wall"].dimension_values(1), [-height, height], atol=1e-9)
    assert len(marks["free waves"]) == 2 * 14
    figures.save(figure, tmp_path / "roots.pdf")


def test_the_page_solves_its_longest_chain_once(monkeypatch):
    chain, lengths = XXZ(40, 1, 0.5, (1, 0, 0)), []
    own = ground_jobs.ground(chain)
    monkeypatch.setattr(scaling, "ground_state", lambda each: lengths.append(each.L) or ground_state(each))
    assert ground_jobs.by_length(chain, own).energies[40] == own.energy
    assert lengths == [4, 6, 10, 20]
    assert list(ground_jobs.by_length(chain, None).energies) == [4, 6, 10, 20]


def test_a_notebook_gets_the_pages_gap_and_central_charge():
    chain = XXZ(100, 1, 0.3, (0, 0, 0.2))
    shown = ground_jobs.by_length(chain, ground_jobs.ground(chain))
    assert (shown.gaps[100], shown.central_charge) == (spin_gap(chain), central_charge(chain))


def test_the_command_writes_the_lowest_levels(capsys, tmp_path):
    levels = lowest_levels(XXZ(30, 1, 0.5, (0, 0, 1)), 5)
    command = "ground -L 30 --anisotropy 0.5 --left-field 0,0,1 --levels 5"
    rows = written(command, capsys)
    assert list(rows[0]) == list(levels.to_dataframe().columns)
    assert [(float(row["energy"]), float(row["spin_z"])) for row in rows] == [(e.energy, e.spin_z) for e in levels]
    assert main(f"{command} -o {tmp_path / 'levels.pdf'}".split()) == 0
    assert main(f"{command} --spin-z 1".split()) == 2
    assert "--spin-z" in capsys.readouterr().err


def test_the_buttons_lead_from_tilted_fields_to_the_levels_of_one_free_boson():
    page = Page("system=spins&tab=ground&ground_sites=300&ground_view=levels&anisotropy=1.1")
    for label in ("Turn them", "Set Δ = 0.5", "Take 200"):
        assert page.drawing("ground_gaps") is None
        press(page, label)
    page.move(left_strength=0, right_strength=0)
    numbers = page.drawing("ground_gaps").numbers[0]
    spins = np.array(numbers["spin_z"])
    assert sorted(spins) == sorted(-spins)
    whole_numbers = numbers["excitation"] - (1 - 1 / 3) * spins**2  # γ = π/3
    np.testing.assert_allclose(whole_numbers, whole_numbers.round(), atol=12 / 200)  # corrections go as 1/L


def test_a_figure_says_how_many_pairs_are_unsolved():
    assert "unsolved" in drawing_of(figures.spinons(XXZ(20, 1, 1e-12))).title
    assert "unsolved" not in drawing_of(figures.spinons(XXZ(20, 1, 1e-3))).title


def test_a_click_in_the_continuum_shows_that_states_holes():
    page = Page("system=spins&tab=ground&ground_sites=20&anisotropy=1&left_strength=0&right_strength=0")
    ground = page.text("ground_roots_note")
    page.move(ground_view="spinons")
    pairs = page.layer("ground_gaps.pairs")
    index = np.flatnonzero((pairs.details["first"] == 3) & (pairs.details["second"] == 7))[1]
    click(page, "ground_gaps", complex(pairs.x[index], pairs.y[index]))
    assert "j = 3 and 7" in page.text("ground_roots_note")
    places = np.sort(np.concatenate([page.seen("ground_roots.line"), page.seen("ground_roots.holes")]).real)[11:]
    assert places[[2, 6]].tolist() == np.sort(page.seen("ground_roots.holes").real)[2:].tolist()
    page.send("step_pair", "1")
    assert "j = 3 and 8" in page.text("ground_roots_note")
    page.move(ground_view="gap")
    assert page.text("ground_roots_note") == ground
