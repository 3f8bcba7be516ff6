"""What can be tried of other machines from this one. It needs the network, so it is no part of the tests.

`wheels` asks which version of each package an installer would choose on each platform, and whether that has a wheel.
`arm64` solves some chains on an emulated ARM processor. It needs Linux, uv, micromamba and qemu-user-static.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
PLATFORMS = ("x86_64-apple-darwin", "aarch64-apple-darwin", "x86_64-pc-windows-msvc", "aarch64-manylinux_2_28")

ON_ARM = """
import platform, numpy as np
from physics import XXZ, Model, solve
print(platform.machine())
for model in (
    Model(6, 1, 0.4, 0.7, 0.55, 0.2, 0.13, 0.3),
    Model(8, 1, 0.4, 0.7, 0.55, 0.2, 0.13, 0.3),
    Model(5, 1, 1, 1, 1, 0, 0),
    Model(5, 1, 0.01, 0.5, 0, 1, 0),
    XXZ(5, 1, 0.5),
):
    spectrum = solve(model)
    worst = max(state.mismatch for state in spectrum if not state.exact_is_poor)
    print(model, "complete" if spectrum.complete else "INCOMPLETE", f"{worst:.0e}", flush=True)
    assert spectrum.complete and worst < 1e-9
"""


def uv(*arguments: object) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-m", "uv", "pip", *map(str, arguments), "--python-version=3.11"]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


def wheels() -> None:
    """Choose the versions as pip does, source archives allowed, and only then demand a wheel of each."""
    with tempfile.TemporaryDirectory() as folder:
        for platform in PLATFORMS:
            chosen, there = Path(folder) / f"{platform}.txt", f"--python-platform={platform}"
            uv("compile", "pyproject.toml", there, "-o", chosen).check_returncode()
            trial = uv(
                "install", "--dry-run", "--no-deps", "--only-binary=:all:", "--target", folder, "-r", chosen, there
            )
            print(platform, trial.stderr if trial.returncode else "has a wheel of every package")


def arm64() -> None:
    with tempfile.TemporaryDirectory() as folder:
        python, packages = Path(folder) / "python", Path(folder) / "packages"
        create = ["micromamba", "create", "-qy", "-p", python, "-c", "conda-forge", "--platform=linux-aarch64"]
        subprocess.run([*create, "python=3.11", "libstdcxx", "sysroot_linux-aarch64=2.28"], check=True)
        uv(
            "install", "--target", packages, "-r", "pyproject.toml", f"--python-platform={PLATFORMS[-1]}"
        ).check_returncode()
        system = python / "aarch64-conda-linux-gnu" / "sysroot"
        environment = os.environ | {"PYTHONPATH": str(packages), "QEMU_LD_PREFIX": str(system)}
        command = ["qemu-aarch64-static", python / "bin" / "python3.11", "-c", ON_ARM]
        subprocess.run(command, cwd=ROOT, env=environment, check=True)


if __name__ == "__main__":
    for name in sys.argv[1:] or ["wheels"]:
        {"wheels": wheels, "arm64": arm64}[name]()
