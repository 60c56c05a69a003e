"""From an OpenStreetMap extract to a solved map, by `netdesign build EXTRACT --out DIR`.

    python -m benchmarks.towns

The command runs in a fresh process, and writes the tables and the report with its map. Beside it
stands a process in which osmium only reads the file.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.common import data_folder, heading, row, verdict
from netdesign import assign, read_network

MOST_SECONDS = 20.0  # of CPU time
_BARE = "import osmium, sys; sum(1 for _ in osmium.FileProcessor(sys.argv[1]))"


def cpu_seconds(*arguments: str | Path) -> tuple[float, bytes]:
    """The CPU time of a Python process, and what it printed."""
    before = os.times()
    done = subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, check=True)
    after = os.times()
    return sum(after[2:4]) - sum(before[2:4]), done.stdout


def main() -> int:
    assign(read_network("nine-node"))  # compiling happens once, and does not count
    titles = ("road links", "zones", "trips", "mean trip (min)", "links over capacity")
    seconds = ("osmium alone (s)", "netdesign (s)", f"within {MOST_SECONDS:g} s")
    heading("From an extract to a solved map", "extract", *titles, *seconds)
    totals = []
    for extract in sorted((data_folder() / "osm").glob("*.osm*")):
        with tempfile.TemporaryDirectory() as scratch:
            town = Path(scratch) / "town"
            bare = cpu_seconds("-c", _BARE, extract)[0]
            build, out = cpu_seconds("-m", "netdesign", "build", extract, "--out", town, "--json")
            assert b"<svg" in (town / "report.html").read_bytes()
            state, facts = assign(read_network(town)).equilibrium, json.loads(out)
        mean = state.total_time / state.trips[state.network.demand.routed].sum()
        sizes = (f"{facts[name]:,.0f}" for name in ("road_links", "zones", "trips"))
        times = (f"{value:.1f}" for value in (bare, build))
        totals.append(build)
        over = np.count_nonzero(state.ratio > 1)
        row(extract.name, *sizes, f"{mean:.1f}", over, *times, verdict(totals[-1] <= MOST_SECONDS))
    return int(max(totals) > MOST_SECONDS)


if __name__ == "__main__":
    sys.exit(main())
