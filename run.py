"""Sets the project up in .venv and runs it. It needs nothing but Python 3.11 or later.

python3 run.py             open the dashboard (any arguments go to bethe-explorer)
python3 run.py test        run the tests (any arguments go to pytest)
python3 run.py test quick  leave out the slow ones
python3 run.py lint        run ruff and mypy
"""

import hashlib
import os
import re
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = str(ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))


def advice(pip_output: str) -> str:
    """Return what can be done about a failed installation."""
    if re.search("ConnectionError|ConnectTimeout|ReadTimeout|ProxyError|SSLError|name resolution", pip_output):
        return "pip could not reach its packages. The first run needs the internet."
    if re.search("No matching distribution|Failed building wheel|ResolutionImpossible", pip_output):
        return "A package has no build for this Python and machine. Delete .venv, and try Python 3.11, 3.12 or 3.13."
    return "pip's reason is above."


def install(extra: str) -> None:
    """Install the project with an extra, unless that was done for this pyproject.toml. Later runs need no network."""
    stamp = ENVIRONMENT / f"installed-{extra or 'app'}"
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text() == digest:
        return
    if not any(ENVIRONMENT.glob("installed-*")):
        try:
            venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")  # a copy may not find its library
        except (OSError, subprocess.CalledProcessError) as error:
            sys.exit(
                f"{ENVIRONMENT} could not be made: {error}\nThe folder must be writable, and Python must have venv."
            )
    print("Installing into .venv. This takes a minute, once.", file=sys.stderr)
    command = [PYTHON, "-P", "-m", "pip", "install", "--quiet", "--editable", f".[{extra}]" if extra else "."]
    pip = subprocess.run(command, cwd=ROOT, stderr=subprocess.PIPE, text=True, errors="replace")
    if pip.returncode:
        sys.exit(f"{pip.stderr}\nThe installation failed. {advice(pip.stderr)}")
    for done in (stamp, ENVIRONMENT / "installed-app"):
        done.write_text(digest)


def run(*command: str, cwd: Path = ROOT) -> int:
    process = subprocess.Popen([PYTHON, "-P", "-m", *command], cwd=cwd)
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:  # it reached the command too, which stops in its own time
            continue


def main(arguments: list[str]) -> int:
    if arguments[:1] == ["test"]:
        install("test")
        in_parallel = ["--numprocesses=2", "--dist=loadgroup"]
        if arguments[1:] == ["quick"]:
            return run("pytest", *in_parallel, "-m", "not slow")
        return run("pytest", *(arguments[1:] or in_parallel))
    if arguments == ["lint"]:
        install("test,lint")
        return run("ruff", "check", ".") or run("ruff", "format", "--check", ".") or run("mypy")
    install("")
    # -P keeps a physics.py in the working folder from being taken for the library.
    command = [PYTHON, "-P", "-m", "dashboard.cli", *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)
    return run(*command[3:], cwd=Path.cwd())


if __name__ == "__main__":
    if sys.hexversion < 0x030B0000:
        sys.exit("Bethe Explorer needs Python 3.11 or later.")
    sys.exit(main(sys.argv[1:]))
