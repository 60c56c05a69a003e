"""network.json: what a network has beside its tables."""

import dataclasses
import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from netdesign.formats.files.sources import File
from netdesign.formats.files.text import decode_json, is_json, start_of
from netdesign.formats.options import Reading
from netdesign.model.errors import InputError
from netdesign.model.network import Network
from netdesign.model.response import RESPONSES
from netdesign.model.units import METRES, SECONDS, Units

NAME = "network.json"
VERSION = 2
_LARGEST = 1e18
_TYPES: dict[str, tuple[type, ...]] = {
    "version": (int,),
    "name": (str,),
    "description": (str,),
    "units": (dict,),
    "crs": (str, type(None)),
    "toll_weight": (int, float),
    "distance_weight": (int, float),
    "through_zones": (bool,),
    "response": (str,),
    "estimated": (bool,),
    "hours": (int, float),
    "credit": (str,),
    "notes": (list,),
    "choices": (dict,),
}


def read_manifest(file: File, reading: Reading) -> dict[str, Any] | None:
    """The checked entries of a manifest; None if the file is something else."""
    is_named = file.name.casefold().endswith(NAME)
    if not is_json(file) or not (is_named or '"toll_weight"' in start_of(file, 2**20)):
        return None
    name, content = file.name, decode_json(file, reading)
    if "type" in content or not (is_named or {"version", "toll_weight"} <= content.keys()):
        return None
    if len(content) > 1 and not content.keys() & _TYPES.keys():  # another program's file
        return None
    for entry, value in content.items():
        if entry not in _TYPES:
            raise InputError(f"{name}: '{entry}' is unknown. It may hold {', '.join(_TYPES)}.")
        if type(value) not in _TYPES[entry]:
            raise InputError(f"{name}: {entry} cannot be {json.dumps(value)[:60]}.")
        if _is_huge(value):
            raise InputError(f"{name}: {entry} holds a number past the limit of {_LARGEST:g}.")
        if entry == "version" and value > VERSION:
            raise InputError(f"{name} is of version {value}, which needs a newer netdesign.")
    if content.get("response", RESPONSES[0]) not in RESPONSES:
        raise InputError(f"{name}: response must be one of {', '.join(RESPONSES)}.")
    if not 0 < content.get("hours", 1) < np.inf:
        raise InputError(f"{name}: hours must be above 0.")
    allowed = {"time": SECONDS, "length": METRES, "flow": None, "money": None}
    for measure, unit in content.get("units", {}).items():
        names = allowed.get(measure, {})
        if not isinstance(unit, str) or (unit and names is not None and unit not in names):
            raise InputError(f"{name}: '{unit}' is not a known unit of {measure}.")
    units = {key: unit for key, unit in content.get("units", {}).items() if unit}
    return {**content, "units": Units(**units), "notes": list(map(str, content.get("notes", [])))}


def _is_huge(value: Any) -> bool:
    """Whether a value holds a number past the limit. Infinity stands for no limit, and may stay."""
    waiting = [value]
    while waiting:
        item = waiting.pop()
        if isinstance(item, dict | list):
            waiting += item.values() if isinstance(item, dict) else item
        elif isinstance(item, int | float) and _LARGEST < abs(item) < np.inf:
            return True
    return False


def write_manifest(network: Network) -> bytes:
    """The simple model is written as version 1, which every release reads."""
    has_curves = network.demand.has_elasticity or not np.isnan(network.demand.base_cost).all()
    is_simple = not (network.extensions or has_curves or network.response != RESPONSES[0])
    study = {
        "estimated": network.estimated,
        "hours": network.hours != 1 and float(network.hours),
        "credit": network.credit,
    }
    study = {entry: value for entry, value in study.items() if value}
    has_totals = network.zones.totals or network.zones.external.any()
    content = {
        "version": VERSION if study or has_totals or len(network.counts) or not is_simple else 1,
        "name": network.name,
        "description": network.description,
        "units": {key: unit for key, unit in dataclasses.asdict(network.units).items() if unit},
        "crs": network.crs,
        "toll_weight": float(network.toll_weight),
        "distance_weight": float(network.distance_weight),
        "through_zones": bool(network.through_zones),
        "response": "" if is_simple else network.response,
        **study,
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
