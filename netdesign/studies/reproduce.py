"""The Python lines and the command that repeat a task."""

import csv
import inspect
import io
import json
import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from netdesign.formats import sample_names
from netdesign.formats.samples import sample
from netdesign.model import Network
from netdesign.studies.task import Task, fingerprint

_COMMANDS = {
    "assign": "assign",
    "design_tolls": "tolls",
    "design_capacity": "capacity",
    "plan_sequence": "sequence",
    "find_braess_links": "braess",
    "sweep": "sweep",
}


@dataclass(frozen=True)
class Recipe:
    python: str
    command: str
    files: Mapping[str, Network]  # the zip files that both read, unless the network is a sample


def _plain(value: Any) -> str:
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def _joined(items: list[str]) -> str:
    """Items with commas between them, quoted where one holds a comma itself."""
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow(items)
    return line.getvalue()


def _flag(name: str, value: Any) -> list[str]:
    flag = "--" + name.replace("_", "-")
    if value is True:
        return [flag]
    if name == "options":
        return [flag, json.dumps(value)]
    if isinstance(value, Mapping):
        return [flag, _joined([f"{key}={_plain(item)}" for key, item in value.items()])]
    if isinstance(value, list | tuple):
        rows = value if value and isinstance(value[0], list | tuple) else [value]
        return [flag, ";".join(_joined([_plain(item) for item in row]) for row in rows)]
    return [flag, _plain(value)]


def recipe(task: Task) -> Recipe:
    files: dict[str, Network] = {}

    def source(network: Network, stem: str) -> str:
        for name in sample_names():
            if sample(name).name == network.name and fingerprint(sample(name)) == fingerprint(
                network
            ):
                return name
        files[f"{stem}.zip"] = network
        return f"{stem}.zip"

    name, parameters = task.solver.__name__, inspect.signature(task.solver).parameters
    first, arguments, flags = source(task.network, "network"), ["network"], list[str]()
    for option, value in task.options.items():
        if isinstance(value, Network):
            path = source(value, option)
            arguments.append(f"{option}=netdesign.read_network({path!r})")
            flags += _flag(option, path)
        elif value is not None and (value != parameters[option].default or option == "budget"):
            arguments.append(f"{option}={value!r}")
            flags += _flag(option, value)
    call = f"result = netdesign.{name}({', '.join(arguments)})"
    if len(call) > 88:
        call = "\n".join([f"result = netdesign.{name}(", *(f"    {a}," for a in arguments), ")"])
    lines = ["import netdesign", "", f"network = netdesign.read_network({first!r})", call]
    command = shlex.join(["netdesign", _COMMANDS[name], first, *flags])
    return Recipe("\n".join([*lines, "print(result.objective)"]), command, files)
