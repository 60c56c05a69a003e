"""netdesign app"""

import os
import runpy
import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from netdesign.bundle import ROOT
from netdesign.compiling import COMPILING


def app(
    port: Annotated[
        int | None, Option(min=1, max=65535, help="Default: 8501 or the next free.")
    ] = None,
    address: Annotated[
        str | None, Option(help="Listen here. Default: localhost, for this computer only.")
    ] = None,
    browser: Annotated[bool, Option(help="Open the dashboard in a browser.")] = True,
) -> None:
    """Open the dashboard."""
    COMPILING.start(spare_cores=1)  # for opening the port. The first visit puts that one to work

    try:
        Path.home()
    except RuntimeError:  # Streamlit cannot start without one, but need not write to it
        os.environ["HOME"] = os.sep

    # Streamlit reads .streamlit/config.toml beside the script, from any working folder.
    sys.argv = ["streamlit", "run", str(ROOT / "app.py")]
    flags = {"port": port, "address": address, "headless": None if browser else "true"}
    sys.argv += [f"--server.{name}={value}" for name, value in flags.items() if value is not None]
    runpy.run_module("streamlit", run_name="__main__")
