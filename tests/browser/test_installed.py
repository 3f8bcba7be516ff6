"""The wheel, installed outside the checkout, serves the same page."""

import subprocess
import sys

import psutil

from tests.browser.driver import ROOT, Visitor, serving


def test_the_command_from_a_wheel_serves_the_page_on_loopback(browser, tmp_path):
    site = tmp_path / "site"
    build = [sys.executable, "-m", "hatchling", "build", "--target=wheel", f"--directory={tmp_path}"]
    subprocess.run(build, cwd=ROOT, check=True)
    (wheel,) = tmp_path.glob("*.whl")
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", f"--target={site}", wheel], check=True
    )
    (script,) = site.glob("*/bethe-explorer*")
    start = (
        f"import runpy, sys; sys.path.insert(0, {str(site)!r}); runpy.run_path({str(script)!r}, run_name='__main__')"
    )
    with serving([sys.executable, "-c", start, "--no-browser"], cwd=tmp_path) as server:
        visitor = Visitor(browser, server.url)
        assert len(visitor.points("spectrum.bethe")) == 64
        assert (visitor.errors, visitor.outside) == ([], [])
        process = psutil.Process(server.pid)
        assert {c.laddr.ip for c in process.net_connections() if c.status == "LISTEN"} == {"127.0.0.1"}
        assert {child.cmdline()[4] for child in process.children()} == {str(site.resolve())}
        visitor.page.close()
