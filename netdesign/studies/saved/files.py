"""A project as plain files: project.json, and CSV and JSON files under data/ that it names.

A data file is named after its content, so networks that share a table store it once, and saving
again writes only what is new. schema.py names what is stored.
"""

import hashlib
import io
import json
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from netdesign.formats import network_files, network_from_files
from netdesign.model import InputError, Network
from netdesign.model.run import Status
from netdesign.studies.project import Project
from netdesign.studies.saved import migrations
from netdesign.studies.saved.schema import kinds, solvers

INDEX = "project.json"
FORMAT = "netdesign project"
_INLINE = 16  # values, up to which an array stands in project.json
_DTYPES = {"f": np.float64, "i": np.int64, "b": np.bool_}
_FAULTS = OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError


def _worth_saving(project: Project) -> Project:
    """Without plain equilibria, which are solved again in a moment and then have their routes."""
    kept = {k: v for k, v in project.outcomes.items() if v.task.solver in solvers().values()}
    return replace(project, outcomes=kept, earlier=tuple(map(_worth_saving, project.earlier)))


class Writer:
    """Writes projects through `put(name, content)`, and remembers the networks already written."""

    def __init__(self, put: Callable[[str, bytes], None]) -> None:
        self._put = put
        self._networks: WeakKeyDictionary[Network, dict[str, str]] = WeakKeyDictionary()
        self.used: set[str] = set()  # the data files that the last index names

    def index(self, project: Project) -> bytes:
        """Put the data files, and return the content of project.json."""
        self.used = set()
        body = self._encode(_worth_saving(project))
        for network, files in list(self._networks.items()):
            if not self.used.issuperset(files.values()):
                del self._networks[network]
        index = {"format": FORMAT, "version": migrations.VERSION, "project": body}
        return json.dumps(index).encode()

    def _file(self, name: str, content: bytes) -> str:
        path = f"data/{hashlib.blake2b(content, digest_size=10).hexdigest()}-{name}"
        if path not in self.used:
            self.used.add(path)
            self._put(path, content)
        return path

    def _encode(self, value: Any) -> Any:
        value = value.item() if isinstance(value, np.generic) else value
        if isinstance(value, Status):
            return {"$": "status", "value": str(value)}
        if isinstance(value, float) and not math.isfinite(value):
            return {"$": "number", "value": str(value)}
        if value is None or isinstance(value, str | int | float):
            return value
        if isinstance(value, list):
            return [self._encode(item) for item in value]
        if isinstance(value, tuple):
            return {"$": "tuple", "items": self._encode(list(value))}
        if isinstance(value, Mapping) and all(isinstance(key, str) for key in value):
            return {"$": "map", "items": {key: self._encode(item) for key, item in value.items()}}
        if isinstance(value, np.ndarray):
            return self._array(value)
        if isinstance(value, Network):
            if value not in self._networks:
                self._networks[value] = {
                    n: self._file(n, c) for n, c in network_files(value).items()
                }
            self.used.update(self._networks[value].values())
            return {"$": "network", "files": self._networks[value]}
        for name, kind in kinds().items():
            if type(value) is kind.cls:
                stored = kind.attributes.items()
                return {"$": name} | {key: self._encode(getattr(value, own)) for key, own in stored}
        for name, solver in solvers().items():
            if value is solver:
                return {"$": "solver", "value": name}
        raise TypeError(f"a project file cannot hold this {type(value).__name__}")

    def _array(self, array: np.ndarray) -> dict[str, Any]:
        head: dict[str, Any] = {"$": "array", "type": array.dtype.kind.replace("u", "i")}
        if head["type"] not in _DTYPES:
            raise TypeError(f"a project file cannot hold an array of {array.dtype}")
        if array.ndim != 1:
            head["shape"], array = array.shape, array.ravel()
        if len(array) <= _INLINE:
            return head | {"items": self._encode(array.tolist())}
        numbers = array.astype(int) if array.dtype.kind == "b" else array
        text = "\n".join(["value", *map(repr, numbers.tolist()), ""])
        return head | {"file": self._file("values.csv", text.encode())}


class _Reader:
    def __init__(self, get: Callable[[str], bytes]) -> None:
        self._get = cache(get)
        self._networks: dict[str, Network] = {}

    def decode(self, value: Any) -> Any:
        if isinstance(value, list):
            return [self.decode(item) for item in value]
        if not isinstance(value, dict):
            return value
        match value["$"]:
            case "status":
                return Status(value["value"])
            case "number":
                return float(value["value"])
            case "tuple":
                return tuple(self.decode(value["items"]))
            case "map":
                return {key: self.decode(item) for key, item in value["items"].items()}
            case "array":
                if "file" in value:
                    items = np.loadtxt(io.BytesIO(self._get(value["file"])), skiprows=1, ndmin=1)
                else:
                    items = self.decode(value["items"])
                return np.array(items, _DTYPES[value["type"]]).reshape(value.get("shape", -1))
            case "network":
                if (key := str(value["files"])) not in self._networks:
                    files = {name: self._get(path) for name, path in value["files"].items()}
                    self._networks[key] = network_from_files(files)
                return self._networks[key]
            case "solver":
                return solvers()[value["value"]]
        kind = kinds()[value["$"]]
        if unknown := sorted(value.keys() - kind.attributes.keys() - {"$"}):
            raise ValueError(f"a {value['$']} has no field {unknown[0]!r}")
        stored = kind.attributes.items()
        return kind.cls(**{own: self.decode(value[key]) for key, own in stored if key in value})


def read_project(get: Callable[[str], bytes], name: str) -> Project:
    """The project whose files `get` returns by name. Any fault is an InputError about `name`."""

    def checked(path: str) -> bytes:
        digest, _, _ = path.removeprefix("data/").partition("-")
        if not path.startswith("data/") or path.count("/") > 1 or "\\" in path:
            raise ValueError(f"{path} is no data file")
        if hashlib.blake2b(content := get(path), digest_size=10).hexdigest() != digest:
            raise ValueError(f"{path} has been changed")
        return content

    try:
        index = json.loads(get(INDEX))
        if index["format"] != FORMAT:
            raise ValueError("it is of another format")
        if index["version"] > migrations.VERSION:
            raise InputError(f"it is of format version {index['version']}, from a newer netdesign")
        migrations.migrate(index["project"], index["version"])
        project: Project = _Reader(checked).decode(index["project"])
        for scenario in project.names:
            project.network(scenario)
        for outcome in project.outcomes.values():
            if len(outcome.result.equilibrium.flow) != len(
                outcome.result.equilibrium.network.links
            ):
                raise ValueError("a result does not fit its network")
        if not isinstance(project.settings, dict) or project.active not in project.names:
            raise ValueError("its settings are damaged")
    except _FAULTS as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(f"{name} cannot be opened as a netdesign project: {cause}.") from None
    return project
