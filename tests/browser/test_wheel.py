"""The built wheel, installed away from the checkout, with the dependencies of this environment."""

import json
import os
import subprocess
import sys
import sysconfig

import pytest

from netdesign.bundle import ROOT
from tests.browser.driver import Server, Visitor

pytestmark = pytest.mark.skipif(not os.environ.get("CI"), reason="builds a wheel; set CI=true")


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")

    def run(*command):
        return subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE).stdout

    run(sys.executable, "-m", "build", "--outdir", folder, ROOT)
    run(sys.executable, "-m", "venv", "--without-pip", "venv")
    python = folder / "venv/bin/python"
    run(
        sys.executable,
        "-m",
        "pip",
        "--python",
        python,
        "install",
        "--no-deps",
        *folder.glob("*.whl"),
    )
    # A path added this way brings its packages, but not its link to the checkout.
    site = next(folder.glob("venv/lib/*/site-packages"))
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    assert run(python, "-c", "import netdesign; print(netdesign.__file__)").startswith(bytes(site))
    return folder, folder / "venv/bin/netdesign", run


def test_commands_and_samples(installed):
    _, netdesign, run = installed
    assert b"Riverton" in run(netdesign, "check", "river-city")
    answer = json.loads(run(netdesign, "tolls", "braess", "--links", "4", "--json"))
    assert answer["objective"] == pytest.approx(498)


def test_the_dashboard_opens_on_a_map_and_listens_on_localhost(installed, browser):
    folder, netdesign, _ = installed
    with Server(folder, [netdesign]) as server, Visitor(browser, server) as visitor:
        visitor.open()
        visitor.sees("Welfare loss")
        visitor.page.get_by_test_id("stDeckGlJsonChart").locator("canvas").last.wait_for()
        visitor.assert_sound()
        assert not visitor.outside and "started on localhost" in server.log()
