"""A real server and a real Chromium. Requests to anything but that server are blocked."""

import os
import shutil

import pytest

from tests.browser.driver import Server, Visitor, launch


@pytest.fixture(scope="session")
def browser():
    path = os.environ.get("NETDESIGN_CHROMIUM") or shutil.which("chromium")
    if not path:
        reason = "no Chromium: install it, or set NETDESIGN_CHROMIUM to its path"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with launch(path) as chromium:
        yield chromium


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def visitor(browser, server):
    with Visitor(browser, server) as guest:
        yield guest
        guest.assert_sound()
