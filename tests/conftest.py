import os
from pathlib import Path

import pytest

os.environ["NETDESIGN_WORKSPACES"] = "off"  # never write to the home folder


@pytest.fixture(scope="session")
def data():
    """The folder of public networks, which is not part of the project."""
    folder = os.environ.get("NETDESIGN_TEST_DATA")
    if not folder:
        pytest.skip("set NETDESIGN_TEST_DATA to the folder of public networks")
    return Path(folder).resolve()
