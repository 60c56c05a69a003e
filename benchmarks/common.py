"""What the benchmarks share: the public networks, and a table printed row by row."""

import os
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from netdesign import Network, read_network


def data_folder() -> Path:
    if not (folder := os.environ.get("NETDESIGN_TEST_DATA")):
        sys.exit("Set NETDESIGN_TEST_DATA to the folder of public networks.")
    return Path(folder)


def public_network(name: str, **options: Any) -> Network:
    if name == "Chicago-Sketch":
        options |= {"toll_weight": 0.02, "distance_weight": 0.04}
    return read_network(data_folder() / "tntp" / name, **options)


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def heading(title: str, *columns: str) -> None:
    print(f"\n{title}\n")
    row(*columns)
    print("|" + "---|" * len(columns))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"
