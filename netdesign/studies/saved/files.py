"""A project as plain files: project.json, and CSV and JSON files under data/ that it names.

A data file is named after its content, so networks that share a table store it once, and saving
again writes only what is new. Long arrays, such as a region's trips, are NumPy files, which are
written a hundred times as fast as text. schema.py names what is stored.
"""

import hashlib
import io
import json
import math
from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from netdesign.equilibrium import Equilibrium
from netdesign.formats import network_files, network_from_files
from netdesign.model import Demand, InputError, Network
from netdesign.model.checks import check_network
from netdesign.model.run import Status
from netdesign.studies.project import Project
from netdesign.studies.saved import migrations
from netdesign.studies.saved.schema import kinds, solvers

INDEX = "project.json"
FORMAT = "netdesign project"
_INLINE = 16  # values, up to which an array stands in project.json
LONG = 200_000  # values, from which an array or a trip table is not written as text
_DTYPES = {"f": np.float64, "i": np.int64, "b": np.bool_}
_FAULTS = OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError


def _worth_saving(project: Project) -> Project:
    """Without plain equilibria, which are solved again in a moment and then have their routes."""
    kept = {k: v for k, v in project.outcomes.items() if v.task.solver in solvers().values()}
    return replace(project, outcomes=kept, earlier=tuple(map(_worth_saving, project.earlier)))


class Writer:
    """Writes projects through `put(name, content)`, and remembers the large parts written."""

    def __init__(self, put: Callable[[str, bytes], None]) -> None:
        self._put = put
        self._written: WeakKeyDictionary[object, tuple[Any, set[str]]] = WeakKeyDictionary()
        self.used: set[str] = set()  # the data files that the last index names

    def index(self, project: Project) -> bytes:
        """Put the data files, and return the content of project.json."""
        self.used = set()
        body = self._encode(_worth_saving(project))
        for part, (_, files) in list(self._written.items()):
            if not files <= self.used:
                del self._written[part]
        index = {"format": FORMAT, "version": migrations.VERSION, "project": body}
        return json.dumps(index).encode()

    def _file(self, name: str, content: bytes) -> str:
        path = f"data/{hashlib.blake2b(content, digest_size=10).hexdigest()}-{name}"
        if path not in self.used:
            self.used.add(path)
            self._put(path, content)
        return path

    def _encode(self, value: Any) -> Any:
        if not isinstance(value, Network | Demand | Equilibrium):
            return self._describe(value)
        if value not in self._written:
            outer, self.used = self.used, set()
            try:
                self._written[value] = self._describe(value), self.used
            finally:
                self.used = outer
        record, files = self._written[value]
        self.used |= files
        return record

    def _network(self, network: Network) -> dict[str, Any]:
        record: dict[str, Any] = {"$": "network"}
        if len(network.demand) >= LONG:
            record["trips"] = self._encode(network.demand)
            network = network.replace(demand=Demand.build([], [], []))
        return record | {"files": {n: self._file(n, c) for n, c in network_files(network).items()}}

    def _describe(self, value: Any) -> Any:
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
            return self._network(value)
        if isinstance(value, Demand):
            columns = {f.name: getattr(value, f.name) for f in fields(value)}
            alike = {name: c[0] for name, c in list(columns.items())[3:] if c.strides == (0,)}
            return {"$": "trips"} | {name: self._encode(c) for name, c in (columns | alike).items()}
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
        if len(array) >= LONG:
            np.save(stream := io.BytesIO(), array, allow_pickle=False)
            return head | {"file": self._file("values.npy", stream.getvalue())}
        if len(array) <= _INLINE:
            return head | {"items": self._encode(array.tolist())}
        numbers = array.astype(int) if array.dtype.kind == "b" else array
        text = "\n".join(["value", *map(repr, numbers.tolist()), ""])
        return head | {"file": self._file("values.csv", text.encode())}


class _Reader:
    def __init__(self, get: Callable[[str], bytes]) -> None:
        self._get = get
        self._shared: dict[str, Any] = {}

    def decode(self, value: Any) -> Any:
        if not isinstance(value, dict) or value["$"] not in ("network", "trips"):
            return self._make(value)
        if (key := str(value)) not in self._shared:
            self._shared[key] = self._make(value)
        return self._shared[key]

    def _network(self, record: dict[str, Any]) -> Network:
        network = network_from_files({n: self._get(path) for n, path in record["files"].items()})
        if "trips" in record:
            demand = self.decode(record["trips"])
            for ends in (demand.origin, demand.destination):
                if not 0 <= ends.min() <= ends.max() < len(network.zones):
                    raise ValueError("some of its trips have a zone that is not listed")
            check_network(network := network.replace(demand=demand))
        return network

    def _trips(self, record: dict[str, Any]) -> Demand:
        demand = Demand.build(**{f.name: self.decode(record[f.name]) for f in fields(Demand)})
        if any(getattr(demand, f.name).shape != (len(demand),) for f in fields(Demand)):
            raise ValueError("the columns of its trips differ in length")
        return demand

    def _make(self, value: Any) -> Any:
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
                if value.get("file", "").endswith(".npy"):
                    items = np.lib.format.read_array(io.BytesIO(self._get(value["file"])))
                elif "file" in value:
                    items = np.loadtxt(io.BytesIO(self._get(value["file"])), skiprows=1, ndmin=1)
                else:
                    items = self.decode(value["items"])
                return np.array(items, _DTYPES[value["type"]]).reshape(value.get("shape", -1))
            case "network":
                return self._network(value)
            case "trips":
                return self._trips(value)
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
    except (*_FAULTS, MemoryError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(f"{name} cannot be opened as a netdesign project: {cause}.") from None
    return project
