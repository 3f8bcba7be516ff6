"""The command serves the same page: from a wheel installed outside the checkout, and to a room."""

import subprocess
import sys

import psutil
import segno
from playwright.sync_api import expect

from tests.browser.driver import ROOT, Visitor, serving


def test_the_command_from_a_wheel_serves_the_page_on_loopback(browser, tmp_path):
    site = tmp_path / "site"
    build = [sys.executable, "-m", "hatchling", "build", "--target=wheel", f"--directory={tmp_path}"]
    subprocess.run(build, cwd=ROOT, check=True)
    (wheel,) = tmp_path.glob("*.whl")
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", f"--target={site}", wheel], check=True
    )
    # The workers must load the wheel's code too, and not the checkout's.
    with (site / "dashboard" / "page" / "work" / "jobs.py").open("a") as module:
        module.write(f"\nopen({str(tmp_path)!r} + f'/loaded-{{__import__(\"os\").getpid()}}', 'w').close()\n")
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
        assert len(list(tmp_path.glob("loaded-*"))) > 1
        assert visitor.page.get_by_role("button", name="Join").count() == 0
        visitor.page.close()


def test_a_room_is_given_its_address_in_the_terminal_and_as_a_qr_code(browser):
    with serving([sys.executable, "-m", "dashboard.cli", "--no-browser", "--host", "lectern.test"]) as server:
        address = server.url.replace("localhost", "lectern.test")
        assert f"Give the students:  {address}" in server.output()
        visitor = Visitor(browser, server.url)
        visitor.press("Join")
        dialog = visitor.page.get_by_role("dialog")
        expect(dialog).to_contain_text(address)
        drawn = dialog.locator("path").last.get_attribute("d")
        assert drawn in segno.make_qr(address, error="m").svg_inline(border=3)
        visitor.page.keyboard.press("Escape")
        expect(dialog).to_be_hidden()
        visitor.page.close()
