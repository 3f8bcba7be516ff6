import csv
import io
import json
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest

from dashboard.cli import main
from dashboard.formats import export
from dashboard.page.cards.spectrum import summary
from dashboard.page.work import jobs
from dashboard.settings.moves import locate
from dashboard.settings.values import Settings
from physics import cumulants, gap, steady_state
from physics.bethe import endgame
from tests.browser.driver import free_port
from tests.physics.oracles import lose_a_state, model_with, solved

ROOT = Path(__file__).parents[2]
SWEEP = ["sweep", "-L", "3", "--family", "mm", "--n", "1", "--vary", "alpha=0.1:2:20", "--quantities", "roots,gap"]


def rows_of(text):
    return json.loads(text)["rows"] if text.startswith("{") else list(csv.DictReader(io.StringIO(text)))


def energies(path):
    return np.array([complex(float(row["energy_re"]), float(row["energy_im"])) for row in rows_of(path.read_text())])


@pytest.mark.parametrize("family", [["--family", "--"], ["--family=--"], ["--family", "mm"], ["--family", "−−"]])
def test_solve_writes_every_digit(family, capsys):
    assert main(["solve", "-L", "4", *family, "--n", "1", "--q", "2/5", "--compare"]) == 0
    rows, spectrum = rows_of(capsys.readouterr().out), solved(4, 1)
    assert [complex(float(row["energy_re"]), float(row["energy_im"])) for row in rows] == spectrum.energies.tolist()
    assert (rows[0]["family"], float(rows[0]["s_re"])) == ("mm", spectrum.model.s)
    assert float(rows[3]["exact_re"]) == pytest.approx(spectrum.energies[3].real, abs=1e-12)


def column(command, name, capsys):
    assert main(command.split()) == 0
    return [float(row[name]) for row in rows_of(capsys.readouterr().out)]


def test_the_commands_on_long_chains_write_the_librarys_numbers(capsys):
    model = model_with(30)
    assert column("profile -L 30", "density", capsys) == steady_state(model).density.tolist()
    assert column("gap -L 30", "gap", capsys) == [gap(model).rate]
    assert column("gap -L 30 --roots", "lambda_re", capsys) == gap(model).root_energies.real.tolist()
    assert column("cumulants -L 30 --order 3 --format json", "cumulant", capsys) == cumulants(model, 3).tolist()
    assert len(column("sector -L 30 --n 28", "energy_re", capsys)) == 31
    coordinate = [state.energy.real for state in solved(4, 1).states if state.sector == "coordinate"]
    assert column("sector -L 4 --n 1 --sector coordinate", "energy_re", capsys) == pytest.approx(coordinate, abs=1e-12)


@pytest.mark.parametrize(
    ("options", "name", "values"),
    [
        ("--vary alpha=1e-4:1:5:log", "alpha", [1e-4, 1e-3, 0.01, 0.1, 1]),
        ("--vary l=1:100:3:LOG", "L", [1, 10, 100]),
        ("--vary P=1:2:3", "p", [1, 1.5, 2]),
        ("--vary β=0,5:1,5:2", "beta", [0.5, 1.5]),
        ("--vary GAMMA=0.1 --α 0,5", "alpha", [0.5]),
    ],
)
def test_ways_to_vary(options, name, values, capsys):
    assert column(f"sweep --workers 1 --quantities Current {options}", name, capsys) == values


@pytest.mark.parametrize(
    ("vary", "doubt"), [("alpha=0,5", True), ("q=0.2,1,25", True), ("q=0.2,1", False), ("L=2,5", False)]
)
def test_a_comma_separates_values_and_a_doubtful_one_is_pointed_out(vary, doubt, capsys):
    assert main(["sweep", "--workers", "1", "--quantities", "current", "--vary", vary]) == 0
    captured = capsys.readouterr()
    assert len(rows_of(captured.out)) == vary.count(",") + 1
    assert ("was read as the" in captured.err) == doubt


@pytest.mark.parametrize("table", ["spectrum", "roots", "vector", "profile"])
def test_a_data_frame_is_the_exported_table(table, capsys):
    assert main(["solve", "-L", "4", "--family", "mm", "--n", "1", "--table", table]) == 0
    result = solved(4, 1) if table in ("spectrum", "roots") else solved(4, 1).states[0]
    assert result.to_dataframe(table).to_csv(index=False, lineterminator="\n") == capsys.readouterr().out


def test_the_columns_of_format_1():
    settings = "version,L,p,q,alpha,beta,gamma,delta,s_re,s_im,family,n,state,sector,energy_re,energy_im,"
    columns = {
        "spectrum": "method,multiplicity,root_error,exact_re,exact_im,exact_is_poor,pattern,quantum_numbers",
        "roots": "root,z_re,z_im,lambda_re,lambda_im,pattern,group,quantum_number",
        "vector": "side,source,index,sites,amplitude_re,amplitude_im",
    }
    for table, own in columns.items():
        assert export.as_csv(export.chosen_records(solved(2, 1), table)).splitlines()[0] == settings + own


def test_json_is_strict_even_with_infinite_roots(capsys):
    assert (
        main(["solve", "-L", "2", "--q", "0", "--family", "--", "--s", "-1e-3", "--table", "roots", "--format", "json"])
        == 0
    )
    document = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    assert [row["z_re"] for row in document["rows"]] == [None, "inf", "inf", "inf"]
    assert document["settings"]["n"] == 1


def test_text_cannot_pass_for_a_spreadsheet_formula():
    assert export.as_csv([{"a": "=1+1", "b": -0.5, "c": "@x"}]) == "a,b,c\n'=1+1,-0.5,'@x\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "--beta", "-0.3"], "beta must be"),
        (["solve", "-L", "40"], "L must be at most"),
        (["solve", "--n", "2"], "need a --family"),
        (["solve", "--state", "65"], "--state must"),
        (["solve", "--family", "pp", "--n", "1", "--gamma", "0"], "gamma = 0"),
        (["solve", "-o", "no/such/folder.csv"], "does not exist"),
        (["sweep", "--vary", "alpha=0:1:1e12"], "limit is 100,000"),
        (["sweep", "--vary", "alpha=0:1"], "--vary takes"),
        (["sweep", "--vary", "alpha=0:x:3"], "not a number"),
        (["sweep", "--vary", "mass=1:2:2"], "vary must"),
        (["sweep", "--vary", "q=0.1,0.2", "--resume"], "needs the --output"),
        (["sweep", "--vary", "q=0:1:3:log"], "values > 0"),
        (["sweep", "--vary", "q=0:1:3", "-o", "a.png", "--resume"], "Only a table"),
        (["sweep", "-L", "12", "--vary", "q=0:1:30", "-o", "a.html"], "limit is 500,000"),
        (["solve", "-o", "a.xlsx"], "promises a .xlsx file"),
        (["solve", "--format", "png"], "needs an --output"),
        (["sector", "-L", "60", "--n", "3"], "Take n = 57, 58 or 59"),
        (["profile", "--anisotropy", "1"], "no steady state"),
        (["cumulants", "--order", "13"], "order must"),
    ],
)
def test_errors_are_one_clear_line(arguments, message, capsys):
    assert main(arguments) == 2
    captured = capsys.readouterr()
    assert message in captured.err
    assert (captured.err.count("\n"), captured.out) == (1, "")


@pytest.mark.parametrize("command", [["solve"], SWEEP, [*SWEEP, "--resume"]])
@pytest.mark.parametrize("text", ["my thesis", "a,b\n", "a,b\n1,2\n"])
def test_an_existing_file_is_never_lost(command, text, tmp_path):
    path = tmp_path / "precious.csv"
    path.write_text(text)
    assert main([*command, "-o", str(path)]) == 2
    assert path.read_text() == text


@pytest.mark.slow
@pytest.mark.parametrize("form", ["csv", "json"])
def test_a_sweep_resumes_with_the_same_labels_and_only_if_it_is_the_same_sweep(form, tmp_path, capsys):
    path = tmp_path / f"sweep.{form}"
    assert main([*SWEEP, "-o", str(path)]) == 0
    whole, text = energies(path), path.read_text()
    if form == "csv":  # cut in the middle of a line and of a point, and saved again on Windows
        path.write_bytes(b"\xef\xbb\xbf" + text[: len(text) * 2 // 3].replace("\n", "\r\n").encode())
    else:
        path.write_text(json.dumps(json.loads(text) | {"rows": rows_of(text)[: 8 * 13]}))
    partial = path.read_bytes()
    assert main([*SWEEP, "--beta", "0.6", "-o", str(path), "--resume"]) == 2
    assert "beta = 0.55" in capsys.readouterr().err
    assert path.read_bytes() == partial
    assert main([*SWEEP, "-o", str(path), "--resume"]) == 0
    np.testing.assert_allclose(energies(path), whole, atol=1e-12)


def test_a_partial_sweep_of_format_1_resumes(tmp_path):
    path = tmp_path / "old.csv"
    stored = (
        "version,L,p,q,alpha,beta,gamma,delta,s_re,s_im,family,n,point,current,error\n"
        "1,1,1.0,0.4,0.7,0.55,0.2,0.13,0.0,0.0,,,0,0.2272151898734177,\n"
    )
    path.write_text(stored)
    assert main(["sweep", "--vary", "L=1:3", "--quantities", "current", "-o", str(path), "--resume"]) == 0
    assert path.read_text().startswith(stored)
    assert [row["L"] for row in rows_of(path.read_text())] == ["1", "2", "3"]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_keeps_the_finished_rows(tmp_path):
    path = tmp_path / "long.csv"
    command = [sys.executable, "-m", "dashboard.cli", "sweep", "--vary", "alpha=0.1:2:50000", "-o", str(path)]
    with subprocess.Popen(
        command,
        cwd=ROOT,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not (path.exists() and path.read_text().count("\n") > 5):
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        message = process.communicate(timeout=60)[1]
    rows = rows_of(path.read_text())
    assert process.returncode == 130
    assert "--resume" in message
    assert "Traceback" not in message
    assert [int(row["point"]) for row in rows] == list(range(len(rows)))
    assert 5 <= len(rows) < 50000
    assert all(row["leading_sector"] for row in rows)


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_sweep(tmp_path):
    from distributed import LocalCluster

    local, remote = tmp_path / "local.csv", tmp_path / "remote.csv"
    assert main([*SWEEP, "-o", str(local)]) == 0
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        assert main([*SWEEP, "-o", str(remote), "--scheduler", cluster.scheduler_address]) == 0
        assert cluster.scheduler.n_tasks == 20
    np.testing.assert_allclose(energies(remote), energies(local), atol=1e-12)


@pytest.mark.slow
def test_a_lost_cluster_is_one_line_and_the_sweep_resumes(tmp_path):
    path, address = tmp_path / "long.csv", f"tcp://127.0.0.1:{free_port()}"
    sweep = ["sweep", "-L", "5", "--vary", "alpha=0.1:2:3000", "--quantities", "current", "-o", str(path)]
    dask, private = [sys.executable, "-m", "dask"], ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as running:

        def start(*command, errors=subprocess.DEVNULL):
            process = running.enter_context(subprocess.Popen(command, cwd=ROOT, stderr=errors, text=True))
            running.callback(process.kill)
            return process

        scheduler = start(*dask, "scheduler", "--host", address, *private)
        start(*dask, "worker", address, "--host", "127.0.0.1", "--no-nanny", "--nthreads", "1", *private)
        client = start(sys.executable, "-m", "dashboard.cli", *sweep, "--scheduler", address, errors=subprocess.PIPE)
        while client.poll() is None and not (path.exists() and path.read_text().count("\n") > 5):
            time.sleep(0.01)
        scheduler.kill()
        message = client.communicate(timeout=90)[1]
    assert (client.returncode, message.count("\n")) == (1, 1), message
    assert address in message and "--resume" in message
    assert main([*sweep, "--resume"]) == 0
    assert [int(row["point"]) for row in rows_of(path.read_text())] == list(range(3000))


@pytest.mark.parametrize("changes", [{}, {"family": "+-", "vector": "left"}, {"snap": False, "vector": "steady"}])
def test_the_script_reproduces_the_picture(changes):
    settings = Settings(**changes)
    position, rank, names = locate(settings), settings.state - 1, {}
    picture = jobs.picture(position, None)
    exec(export.script(position.model, position.constraint, rank, settings.vector), names)
    np.testing.assert_array_equal(names["spectrum"].energies, picture.energies)
    np.testing.assert_array_equal(names["state"].roots, picture.roots[picture.owners == rank])
    if settings.vector == "steady":
        np.testing.assert_allclose(
            names["vector"], jobs.steady(locate(Settings(n=5)).model, True).probabilities, atol=1e-15
        )
    else:
        np.testing.assert_array_equal(
            names["vector"], jobs.vector(picture.pickled, rank, settings.vector == "left").amplitudes
        )


def test_an_unsolved_state_is_said_with_its_reason_here_and_on_the_page(monkeypatch, capsys):
    lose_a_state(monkeypatch)
    monkeypatch.setattr(endgame.cauchy, "limits", lambda *_: [])
    sentence = "1 of 4 states is unsolved: its roots did not settle on a limit."
    assert main(["solve", "-L", "2", "--s", "0.3"]) == 1
    output = capsys.readouterr()
    assert [row["sector"] for row in rows_of(output.out)][-1] == "unsolved"
    assert output.err == f"bethe-explorer: {sentence}\n"
    picture = jobs.picture(locate(Settings(L=2, snap=False, s=0.3)), None)  # it warns the visitor, and not the log
    assert sentence in summary(picture, "none", "")
