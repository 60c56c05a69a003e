"""The coordinate system and the units of a network: as stated, checked against each other."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from netdesign.formats.files.table import Table
from netdesign.formats.meaning.cell_units import MEASURES
from netdesign.formats.meaning.columns import Match, aliases, key, readings, unit_named
from netdesign.formats.meaning.places import coordinates
from netdesign.formats.meaning.places.coordinates import DEGREES, LOCAL
from netdesign.formats.meaning.places.nodes import Topology
from netdesign.formats.meaning.roads.directions import LinkRows, given_or
from netdesign.formats.meaning.roads.road_defaults import by_road_type, has_default
from netdesign.formats.meaning.settings import Settings, period_hours
from netdesign.formats.options import LENGTHS, METRES_PER_SECOND, Reading, counted
from netdesign.model.arrays import Bools, Floats
from netdesign.model.errors import InputError
from netdesign.model.units import Units

_ODD_UNIT = 2.5  # lengths this many times off the map are noted
_WRONG_UNIT = 50  # and this many times off, they are in another unit than stated
_LONG_IN_KM = 100  # a typical link longer than this is measured in metres
_WORDS = {"m": "metres", "km": "kilometres", "ft": "feet", "mi": "miles", "yd": "yards"}
_ENTRIES = {"length": "long_length", "free_speed": "speed"}  # in GMNS's config table
_UNSAID = "", "the files do not say"


@dataclass(frozen=True, eq=False)
class Measures:
    crs: str | None
    units: Units
    length: Floats
    time: Floats
    hours: float  # the length of the period


def read_measures(
    rows: LinkRows,
    topology: Topology,
    nodes: Table | None,
    settings: Settings,
    manifest: Mapping[str, Any],
    reading: Reading,
) -> Measures:
    """Each link's length and free-flow time, with their units. A stated time wins."""
    table, stated = rows.table, manifest.get("units", Units())
    ends = topology.points[topology.tail[rows.row]], topology.points[topology.head[rows.row]]
    length, time = rows.numbers("length"), rows.numbers("free_flow_time")
    crs = _crs(ends, length, [table, nodes], settings, manifest, reading)
    from_speed = np.isnan(time) & ("free_speed" in rows or has_default(reading, "speed"))
    matters = bool(from_speed.any())
    length_unit = _declared(table, "length", stated.length, settings, matters, reading)
    speed_unit = _declared(table, "free_speed", "", settings, matters, reading)
    if "length" not in rows and crs and matters:
        length_unit = reading.options.length_unit or "km", "measured on the map"
        length = _drawn_metres(topology, crs)[rows.row] / LENGTHS[length_unit[0]]
        reading.note(f"{table.name} has no lengths, so they were measured on the map.")
    elif crs and "version" not in manifest and table.stated.lengths_fit_map:
        straight = coordinates.metres_between(*ends, crs)
        length_unit = _checked_unit(length_unit, length, straight, matters, table, reading)
    if not length_unit[0] and matters:
        by_speed = reading.options.speed_unit or speed_unit[0]
        length_unit = _guessed_unit(length[from_speed], by_speed) or length_unit
    unit = reading.settle("length_unit", *length_unit)
    if crs and unit and (blank := from_speed & np.isnan(length)).any():
        length = np.where(blank, _drawn_metres(topology, crs)[rows.row] / LENGTHS[unit], length)
        if count := int(np.isfinite(length[blank]).sum()):
            reading.note(f"{table.name}: {counted(count, 'blank length')} measured on the map.")

    time_unit = _declared(table, "free_flow_time", stated.time, settings, False, reading)
    if not time_unit[0] and (matters or key(table.title("free_flow_time"))[:3] == "vdf"):
        time_unit = "min", "the usual unit"
    hours = period_hours(settings, reading)
    flow = stated.flow or ("veh/h" if table.unit("capacity") == "veh/h" else "")
    money = settings["currency"].text if "currency" in settings else ""
    money = stated.money or money or ("cents" if table.unit("toll") == "cents" else "")
    units = Units(reading.settle("time_unit", *time_unit), unit, flow * (hours == 1), money)
    if matters:
        time = given_or(time, _time_at_speed(rows, length, from_speed, units, speed_unit, reading))
    if unit == "yd":
        length, units = length * LENGTHS[unit], replace(units, length="m")
    return Measures(crs, units, length, time, hours)


def _declared(
    table: Table, column: str, own: str, settings: Settings, matters: bool, reading: Reading
) -> tuple[str, str]:
    """The unit that the files state for a column, and where. `own` is the manifest's."""
    option, known = MEASURES[column]
    if (unit := table.unit(column)) in known:
        matches = (match for name, match in table.columns.items() if name.startswith(column))
        if named := next((match for match in matches if match.unit == unit), None):
            return unit, "the cells" if named.in_cells else "the header"
        return unit, table.stated.by
    if own in known:
        return own, "network.json"
    if beside := _unit_beside(table, column):
        return beside
    if (entry := _ENTRIES.get(column, "")) not in settings:
        return _UNSAID
    text, source = settings[entry]
    if unit_named(text) in known:
        return unit_named(text), source.name
    problem = f"{source.name}: {source.title(entry)} is '{text[:60]}', which is no known unit."
    if getattr(reading.options, option) is None:
        if matters:
            flag = option.replace("_", "-")
            raise InputError(f"{problem} Say which it is (--{flag} {'|'.join(known)}).")
        reading.note(problem)
    return _UNSAID


def _unit_beside(table: Table, column: str) -> tuple[str, str] | None:
    """A column's unit, by a second column that gives the same measure and names its own."""
    sizes, keys = MEASURES[column][1], {alias for n, alias in aliases("links") if n == column}
    for position, title in enumerate(table.header if column in table else ()):
        word, unit = readings(title)[-1]
        if word in keys and unit in sizes:
            try:
                other = replace(table, columns={column: Match(position)}).numbers(column)
            except InputError:
                continue
            size = coordinates.metres_per_unit(table.numbers(column), other * sizes[unit]) or 0.0
            for name in (name for name in sizes if abs(size / sizes[name] - 1) < 0.02):
                return name, f"the column {title}"
    return None


def _crs(
    ends: tuple[Floats, Floats],
    length: Floats,
    tables: list[Table | None],
    settings: Settings,
    manifest: Mapping[str, Any],
    reading: Reading,
) -> str | None:
    points = np.concatenate(ends)
    stated = [(t.stated.crs, t.name) for t in tables if t is not None and t.stated.crs]
    if "crs" in manifest:
        stated.append((manifest["crs"] or LOCAL, "network.json"))
    if "crs" in settings:
        stated.append((settings["crs"].text, settings["crs"].table.name))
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
    off = 1.0 if size is None else max(size / LENGTHS[unit], LENGTHS[unit] / size)
    is_wrong = off > _WRONG_UNIT and fitting and where != "the cells"
    if off > _ODD_UNIT and reading.options.length_unit is None and (fitting or matters):
        found = f"suggest {_WORDS[fitting] if fitting else 'otherwise'}, but that was kept"
        if is_wrong:
            found = f"show that they are {_WORDS[fitting]}, and were read so"
        reading.note(
            f"By {where}, the lengths in {table.name} are {_WORDS[unit]}. The coordinates {found}."
        )
    return (fitting, "lengths agree with the coordinates") if is_wrong else declared


def _guessed_unit(length: Floats, speed_unit: str) -> tuple[str, str] | None:
    known = length[np.isfinite(length)]
    is_long = len(known) and np.median(known) > _LONG_IN_KM
    if is_long or speed_unit in ("m/s", "ft/s", "ft/min"):
        imperial = speed_unit in ("mph", "ft/s", "ft/min")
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
    blanks, is_blank = np.full(len(rows), np.nan), wanted & ~(speed > 0)
    default = by_road_type(rows, "speed", blanks, is_blank, reading)
    if not (speed_unit[0] or length_unit or np.isnan(default).all()):
        speed_unit = "km/h", "a guess"
    if not speed_unit[0] and length_unit:
        speed_unit = (
            "mph" if length_unit in ("mi", "ft", "yd") else "km/h",
            "a guess from the length unit",
        )
    unit = reading.settle("speed_unit", *speed_unit)
    if unit and not length_unit:
        length_unit = (_guessed_unit(length, unit) or ("km",))[0]
    hours_per = LENGTHS[length_unit] / METRES_PER_SECOND[unit] / 3600 if unit else 1.0
    said = f"{_WORDS[length_unit]} and {unit}" if unit else "miles and mph, or kilometres and km/h"
    reading.note(
        f"{rows.table.name}: free-flow times ({units.time}) come from length and speed, "
        f"read as {said}."
    )
    if unit:
        speed = given_or(default * (METRES_PER_SECOND["km/h"] / METRES_PER_SECOND[unit]), speed)
    factor = float(f"{hours_per * (units.per_hour or 1.0):.14g}")
    return np.where(wanted & (speed > 0), length * factor / speed, np.nan)
