"""The coordinate system and the units of a network: as stated, checked against each other."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from netdesign.formats.files.table import Table
from netdesign.formats.meaning import coordinates
from netdesign.formats.meaning.columns import key, unit_named
from netdesign.formats.meaning.coordinates import DEGREES, LOCAL
from netdesign.formats.meaning.directions import LinkRows, given_or
from netdesign.formats.meaning.nodes import Topology
from netdesign.formats.options import METRES_PER_SECOND, Reading
from netdesign.model.arrays import Bools, Floats
from netdesign.model.errors import InputError
from netdesign.model.units import METRES, SECONDS, Units

_WRONG_UNIT = 2.5  # lengths this many times off the map are in another unit than stated
_LONG_IN_KM = 100  # a typical link longer than this is measured in metres
_WORDS = {"m": "metres", "km": "kilometres", "ft": "feet", "mi": "miles"}


@dataclass(frozen=True, eq=False)
class Measures:
    crs: str | None
    units: Units
    length: Floats
    time: Floats


def read_settings(tables: list[Table]) -> dict[str, str]:
    """The entries of GMNS's config table."""
    for table in filter(len, tables):
        entries = {name: table.text(name, is_id=True)[0] for name in table.columns}
        return entries | {"file": table.name}
    return {}


def read_measures(
    rows: LinkRows,
    topology: Topology,
    nodes: Table | None,
    settings: Mapping[str, str],
    manifest: Mapping[str, Any],
    reading: Reading,
) -> Measures:
    """Each link's length and free-flow time, with their units. A stated time wins."""
    table, stated = rows.table, manifest.get("units", Units())
    ends = topology.points[topology.tail[rows.row]], topology.points[topology.head[rows.row]]
    length, time = rows.numbers("length"), rows.numbers("free_flow_time")
    crs = _crs(ends, length, [table, nodes], settings, manifest, reading)
    from_speed = np.isnan(time) & ("free_speed" in rows)

    def declared(column: str, entry: str, known: Mapping[str, float], own: str) -> tuple[str, str]:
        for unit, reason in (
            (table.unit(column), table.stated.by if column in table.stated.units else "the header"),
            (own, "network.json"),
            (unit_named(settings.get(entry, "")), settings.get("file", "")),
        ):
            if unit in known:
                return unit, reason
        return "", "the files do not say"

    length_unit = declared("length", "long_length", METRES, stated.length)
    speed_unit = declared("free_speed", "speed", METRES_PER_SECOND, "")
    if "length" not in rows and crs and from_speed.any():
        length_unit = reading.options.length_unit or "km", "measured on the map"
        length = _drawn_metres(topology, crs)[rows.row] / METRES[length_unit[0]]
        reading.note(f"{table.name} has no lengths, so they were measured on the map.")
    elif crs and "version" not in manifest and table.stated.lengths_fit_map:
        straight = coordinates.metres_between(*ends, crs)
        length_unit = _checked_unit(
            length_unit, length, straight, bool(from_speed.any()), table, reading
        )
    if not length_unit[0] and from_speed.any():
        length_unit = _guessed_unit(length[from_speed], speed_unit[0]) or length_unit
    unit = reading.settle("length_unit", *length_unit)

    time_unit = declared("free_flow_time", "", SECONDS, stated.time)
    if not time_unit[0] and (from_speed.any() or key(table.title("free_flow_time"))[:3] == "vdf"):
        time_unit = "min", "the usual unit"
    flow = stated.flow or ("veh/h" if declared("capacity", "", {"veh/h": 1}, "")[0] else "")
    money = stated.money or settings.get("currency") or declared("toll", "", {"cents": 1}, "")[0]
    units = Units(reading.settle("time_unit", *time_unit), unit, flow, money)
    if from_speed.any():
        time = given_or(time, _time_at_speed(rows, length, from_speed, units, speed_unit, reading))
    return Measures(crs, units, length, time)


def _crs(
    ends: tuple[Floats, Floats],
    length: Floats,
    tables: list[Table | None],
    settings: Mapping[str, str],
    manifest: Mapping[str, Any],
    reading: Reading,
) -> str | None:
    points = np.concatenate(ends)
    stated = [(t.stated.crs, t.name) for t in tables if t is not None and t.stated.crs]
    if "crs" in manifest:
        stated.append((manifest["crs"] or LOCAL, "network.json"))
    if settings.get("crs"):
        stated.append((settings["crs"], settings["file"]))
    if tables[1] is not None and key(tables[1].title("y_coord")).startswith("lat"):
        stated.append((DEGREES, "the header"))
    if reading.options.crs is not None:
        crs = coordinates.crs_name(reading.options.crs)
        if crs == DEGREES and not coordinates.within_degrees(points):
            raise InputError(f"The coordinates are too large to be degrees ({DEGREES}).")
        reading.settle("crs", crs, "")
        return None if crs == LOCAL else crs
    if "version" in manifest and "crs" in manifest:
        crs = coordinates.crs_name(manifest["crs"] or LOCAL)
        return None if reading.settle("crs", crs, "network.json") == LOCAL else manifest["crs"]
    if not np.isfinite(points).any():
        return None
    crs, reason = LOCAL, "they do not look like degrees"
    if stated:
        crs, reason = _stated_crs(*stated[0], points, reading)
    elif coordinates.look_like_degrees(*ends, length):
        crs, reason = DEGREES, "they look like degrees"
    return None if reading.settle("crs", crs, reason) == LOCAL else crs


def _stated_crs(text: str, where: str, points: Floats, reading: Reading) -> tuple[str, str]:
    try:
        crs = coordinates.crs_name(text)
    except InputError:
        problem = f"the coordinate system '{text[:60]}' is unknown"
    else:
        if crs != DEGREES or coordinates.within_degrees(points):
            return crs, where
        problem = "the coordinates should be degrees, and are too large"
    reading.note(f"By {where}, {problem}. They are drawn without a map until a system is chosen.")
    return LOCAL, problem


def _drawn_metres(topology: Topology, crs: str) -> Floats:
    """Each row's length along its shape, or between its ends if it has none."""
    straight = np.stack([topology.points[topology.tail], topology.points[topology.head]], axis=1)
    lines = [straight[row] if line is None else line for row, line in enumerate(topology.lines)]
    owner = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    steps = np.linalg.norm(
        np.diff(coordinates.on_sphere(np.concatenate(lines), crs), axis=0), axis=1
    )
    within = owner[1:] == owner[:-1]
    return np.bincount(owner[1:][within], steps[within], len(lines)).astype(np.float64)


def _checked_unit(
    declared: tuple[str, str],
    length: Floats,
    straight: Floats,
    matters: bool,
    table: Table,
    reading: Reading,
) -> tuple[str, str]:
    """The declared length unit, unless there is none or the map plainly shows another."""
    unit, where = declared
    size = coordinates.metres_per_unit(length, straight)
    fitting = coordinates.unit_of_size(size)
    if not unit:
        return (fitting, "lengths agree with the coordinates") if fitting else declared
    if size is None or 1 / _WRONG_UNIT < size / METRES[unit] < _WRONG_UNIT:
        return declared
    if reading.options.length_unit is None and (fitting or matters):
        found = f"they are {_WORDS[fitting]}, and were read so" if fitting else "they are not"
        reading.note(
            f"By {where}, the lengths in {table.name} are {_WORDS[unit]}. "
            f"The coordinates show that {found}."
        )
    return (fitting, "lengths agree with the coordinates") if fitting else declared


def _guessed_unit(length: Floats, speed_unit: str) -> tuple[str, str] | None:
    known = length[np.isfinite(length)]
    is_long = len(known) and np.median(known) > _LONG_IN_KM
    if is_long or speed_unit in ("m/s", "ft/min"):
        imperial = speed_unit in ("mph", "ft/min")
        return "ft" if imperial else "m", "a guess from the size of the lengths"
    if speed_unit:
        return "mi" if speed_unit == "mph" else "km", "a guess from the unit of speed"
    return None


def _time_at_speed(
    rows: LinkRows,
    length: Floats,
    wanted: Bools,
    units: Units,
    speed_unit: tuple[str, str],
    reading: Reading,
) -> Floats:
    """Length over speed. With no units at all, speed is in the length's unit per hour."""
    speed, length_unit = rows.numbers("free_speed"), units.length
    if not speed_unit[0] and length_unit:
        speed_unit = (
            "mph" if length_unit in ("mi", "ft") else "km/h",
            "a guess from the length unit",
        )
    unit = reading.settle("speed_unit", *speed_unit)
    if unit and not length_unit:
        length_unit = (_guessed_unit(length, unit) or ("km",))[0]
    hours_per = METRES[length_unit] / METRES_PER_SECOND[unit] / 3600 if unit else 1.0
    said = f"{_WORDS[length_unit]} and {unit}" if unit else "miles and mph, or kilometres and km/h"
    reading.note(
        f"{rows.table.name}: free-flow times ({units.time}) come from length and speed, "
        f"read as {said}."
    )
    factor = float(f"{hours_per * (units.per_hour or 1.0):.14g}")
    return np.where(wanted & (speed > 0), length * factor / speed, np.nan)
