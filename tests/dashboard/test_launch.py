"""Starting on any lecturer's laptop: the launcher, the port, the room's address and the terminal's encoding."""

import os
import socket
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

import run
from dashboard import __version__
from dashboard.cli import main, serve
from dashboard.common import room

ROOT = Path(__file__).parents[2]


def test_the_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"bethe-explorer {__version__}\n"


def test_a_taken_usual_port_gives_way_and_a_chosen_one_is_an_error(monkeypatch, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        monkeypatch.setattr(serve, "USUAL_PORT", port)
        assert port < serve.free_port("127.0.0.1", None) < port + 50
        assert main(["--port", str(port)]) == 1
    assert f"Port {port} is taken" in capsys.readouterr().err


def test_the_rooms_addresses_leave_out_loopback():
    assert not any(map(room.is_loopback, room.network_addresses()))
    assert [room.is_loopback(host) for host in ("localhost", "127.0.0.2", "::1", "lectern")] == [
        True,
        True,
        True,
        False,
    ]


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_a_table_is_utf8_whatever_the_terminal_takes(encoding):
    command = [
        sys.executable,
        "-m",
        "dashboard.cli",
        "sweep",
        "-L",
        "2",
        "--family",
        "mm",
        "--n",
        "0",
        "--vary",
        "q=0,1",
    ]
    done = subprocess.run(command, cwd=ROOT, env=os.environ | {"PYTHONIOENCODING": encoding}, capture_output=True)
    assert done.returncode == 0
    assert "s = -∞" in done.stdout.decode()


@pytest.mark.slow
def test_the_launcher_ignores_a_physics_py_in_the_working_folder(tmp_path):
    for name in ("physics", "dashboard", "pickle"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the wrong module')")
    start = (
        f"import sys; sys.path.insert(0, {str(ROOT)!r}); import run; run.install = print; run.PYTHON = sys.executable"
    )
    arguments = ["sweep", "--vary", "L=1:2", "--quantities", "current"]
    command = [sys.executable, "-P", "-c", f"{start}; sys.exit(run.main({arguments}))"]
    done = subprocess.run(
        command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(ROOT)}, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert "0.22721518987" in done.stdout


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        ("Retrying after connection broken by 'NewConnectionError'\nERROR: No matching distribution found", "internet"),
        ("ERROR: No matching distribution found for llvmlite", "no build"),
        ("ERROR: Could not install packages due to an OSError: [Errno 28] No space left on device", "pip's reason"),
    ],
)
def test_a_failed_installation_names_its_own_cause(output, cause):
    assert cause in run.advice(output)
    assert ("internet" in run.advice(output)) == (cause == "internet")


@pytest.mark.parametrize(
    ("system", "machine", "allowed"),
    [("darwin", "x86_64", False), ("darwin", "arm64", True), ("linux", "x86_64", True)],
)
def test_an_intel_mac_is_kept_to_an_llvmlite_that_has_a_wheel(system, machine, allowed):
    wanted = map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"])
    place = {"sys_platform": system, "platform_machine": machine}
    bounds = [each for each in wanted if each.name == "llvmlite" and (not each.marker or each.marker.evaluate(place))]
    assert all("0.45.1" in each.specifier for each in bounds)
    assert all("0.50.0" in each.specifier for each in bounds) == allowed


@pytest.mark.skipif(os.name == "nt", reason="Windows copies it")
def test_the_environment_links_to_the_interpreter(tmp_path, monkeypatch):
    create = run.venv.create
    monkeypatch.setattr(run, "ENVIRONMENT", tmp_path)
    monkeypatch.setattr(run.venv, "create", lambda folder, **options: create(folder, **options | {"with_pip": False}))
    monkeypatch.setattr(run.subprocess, "run", lambda command, **_: subprocess.CompletedProcess(command, 0))
    run.install("")
    assert (tmp_path / "bin" / "python").is_symlink()
