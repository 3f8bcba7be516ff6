"""A long spin chain's ground state as a table and as a figure."""

import holoviews as hv
import numpy as np

from dashboard import figures, read_sweep
from dashboard.cli import main
from dashboard.page.work import ground_jobs
from physics import XXZ, central_charge, ground_state, spin_gap
from physics.results import scaling
from tests.dashboard.test_observables import written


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
