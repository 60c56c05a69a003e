"""The Python lines and the command that repeat a task."""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import chain, count
from typing import Any

import numpy as np

from netdesign.formats import network_files, sample_names, zip_files
from netdesign.formats.samples import sample
from netdesign.model import Network
from netdesign.studies.command_line import command_line, joined
from netdesign.studies.task import Task, fingerprint

_COMMANDS = {
    "assign": "assign",
    "design_tolls": "tolls",
    "design_capacity": "capacity",
    "plan_sequence": "sequence",
    "find_braess_links": "braess",
    "sweep": "sweep",
    "cut_area": "cut",
    "check_in_region": "cut",
    "estimate_trips": "trips",
    "calibrate": "calibrate",
    "appraise": "appraise",
}


@dataclass(frozen=True)
class Recipe:
    python: str
    command: str
    files: Mapping[str, Network]  # the zip files that both read, unless the network is a sample

    def zips(self) -> dict[str, bytes]:
        return {name: zip_files(network_files(network)) for name, network in self.files.items()}


def _plain(value: Any) -> str:
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def _literal(value: Any) -> str:
    """As Python, with single quotes where it can, which no shell disturbs."""
    value = value.tolist() if isinstance(value, np.generic | np.ndarray) else value
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_literal(k)}: {_literal(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_literal, value))}]"
    return "1e999" if value == math.inf else repr(value)


def _flag(name: str, value: Any) -> list[str]:
    flag = "--" + name.replace("_", "-")
    if value is True:
        return [flag]
    if name == "options":
        text = _literal(value)
    elif isinstance(value, Mapping):
        text = joined(f"{key}={_plain(item)}" for key, item in value.items())
    elif isinstance(value, list | tuple):
        rows = value if value and isinstance(value[0], list | tuple) else [value]
        text = ";".join(joined(map(_plain, row)) for row in rows)
    else:
        text = _plain(value)
    return [flag, text] if text else [f"{flag}="]  # PowerShell drops an empty argument


def recipe(task: Task, is_taken: Callable[[str], bool] = lambda _name: False) -> Recipe:
    """`is_taken` tells which file names the networks cannot have."""
    files: dict[str, Network] = {}

    def source(network: Network, stem: str) -> str:
        for name in sample_names():
            known = sample(name)
            if known.name == network.name and fingerprint(known) == fingerprint(network):
                return name
        names = chain([f"{stem}.zip"], (f"{stem}-{number}.zip" for number in count(2)))
        name = next(name for name in names if not is_taken(name))
        files[name] = network
        return name

    name, parameters = task.solver.__name__, inspect.signature(task.solver).parameters
    first, arguments, flags = source(task.network, "network"), ["network"], list[str]()
    for option, value in task.options.items():
        if isinstance(value, Network):
            path = source(value, option)
            arguments.append(f"{option}=netdesign.read_network({path!r})")
            flags += _flag(option, path)
        elif value is not None and (value != parameters[option].default or option == "budget"):
            arguments.append(f"{option}={_literal(value)}")
            flags += _flag(option, value)
    call = f"result = netdesign.{name}({', '.join(arguments)})"
    if len(call) > 88:
        call = "\n".join([f"result = netdesign.{name}(", *(f"    {a}," for a in arguments), ")"])
    lines = ["import netdesign", "", f"network = netdesign.read_network({first!r})", call]
    command = command_line([_COMMANDS[name], first, *flags])
    return Recipe("\n".join([*lines, "print(result.objective)"]), command, files)
