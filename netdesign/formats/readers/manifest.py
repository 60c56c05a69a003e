"""network.json: what a network has beside its tables."""

import dataclasses
import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from netdesign.model.errors import InputError
from netdesign.model.network import Network
from netdesign.model.units import METRES, SECONDS, Units

NAME = "network.json"
VERSION = 1
_TYPES: dict[str, tuple[type, ...]] = {
    "version": (int,),
    "name": (str,),
    "description": (str,),
    "units": (dict,),
    "crs": (str, type(None)),
    "toll_weight": (int, float),
    "distance_weight": (int, float),
    "through_zones": (bool,),
    "notes": (list,),
    "choices": (dict,),
}


def is_manifest(name: str, content: Any) -> bool:
    if not isinstance(content, dict) or "type" in content:
        return False
    return name.casefold().endswith(NAME) or {"version", "toll_weight"} <= content.keys()


def read_manifest(name: str, content: dict[str, Any]) -> dict[str, Any]:
    """The checked entries of a manifest."""
    for entry, value in content.items():
        if entry not in _TYPES:
            raise InputError(f"{name}: '{entry}' is unknown. It may hold {', '.join(_TYPES)}.")
        if type(value) not in _TYPES[entry]:
            raise InputError(f"{name}: {entry} cannot be {json.dumps(value)[:60]}.")
        if entry == "version" and value > VERSION:
            raise InputError(f"{name} is of version {value}, which needs a newer netdesign.")
    allowed = {"time": SECONDS, "length": METRES, "flow": None, "money": None}
    for measure, unit in content.get("units", {}).items():
        names = allowed.get(measure, {})
        if not isinstance(unit, str) or (unit and names is not None and unit not in names):
            raise InputError(f"{name}: '{unit}' is not a known unit of {measure}.")
    units = {key: unit for key, unit in content.get("units", {}).items() if unit}
    return {**content, "units": Units(**units), "notes": list(map(str, content.get("notes", [])))}


def write_manifest(network: Network) -> bytes:
    content = {
        "version": VERSION,
        "name": network.name,
        "description": network.description,
        "units": {key: unit for key, unit in dataclasses.asdict(network.units).items() if unit},
        "crs": network.crs,
        "toll_weight": float(network.toll_weight),
        "distance_weight": float(network.distance_weight),
        "through_zones": bool(network.through_zones),
        "notes": network.notes,
        "choices": network.choices,
    }
    content = {entry: value for entry, value in content.items() if value not in ("", (), {})}
    return (json.dumps(content, indent=2, ensure_ascii=False, default=_plain) + "\n").encode()


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"A network's choices cannot hold a {type(value).__name__}.")
