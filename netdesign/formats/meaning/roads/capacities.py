"""Each link's capacity: per lane or in total, by its road type if blank, and over the period."""

import numpy as np

from netdesign.formats.meaning.columns import key
from netdesign.formats.meaning.roads.directions import LinkRows, given_or
from netdesign.formats.meaning.roads.road_defaults import by_road_type
from netdesign.formats.options import Reading, counted
from netdesign.model.arrays import Bools, Floats

_MOST_PER_LANE = 2600  # vehicles an hour: no single lane carries more
_OSM2GMNS = {"osmwayid", "directed", "facilitytype"}  # its first version wrote other columns


def read_capacity(rows: LinkRows, may_be_zero: Bools, reading: Reading) -> tuple[Floats, Floats]:
    """Lanes, and hourly capacity over all of them. A column that says which it is wins."""
    lanes = rows.numbers("lanes")
    lanes = by_road_type(rows, "lanes", lanes, ~(lanes > 0), reading, needed=False)
    plain, lane_count = rows.numbers("capacity"), np.where(lanes > 0, lanes, 1.0)
    stated = rows.numbers("total_capacity", rows.numbers("lane_capacity") * lane_count)
    if (np.isnan(stated) & (plain > 0) & (lane_count != 1)).any():
        per_lane, reason = _is_per_lane(rows, plain, lane_count)
        by_row = "capacity_per_lane" in rows and reading.options.capacity_per_lane is None
        per_lane = reading.settle("capacity_per_lane", per_lane, reason)
        if not by_row and reading.options.capacity_per_lane is None:
            taken = (
                "per lane, and multiplied by the lanes" if per_lane else "the total of all lanes"
            )
            reading.note(f"{rows.table.name}: capacity was read as {taken} ({reason}).")
        multiply = rows.flags("capacity_per_lane", per_lane) if by_row else per_lane
        plain = np.where(multiply, plain * lane_count, plain)
    if reading.options.capacity_per_lane and "total_capacity" in rows:
        title = rows.table.title("total_capacity")
        reading.note(f"{rows.table.name}: {title} is a total, and was not multiplied by the lanes.")
    capacity = given_or(stated, plain)
    is_blank = np.isnan(capacity) | ((capacity == 0) & ~may_be_zero)
    blanks = np.full(len(rows), np.nan)
    default = by_road_type(rows, "lane_capacity", blanks, is_blank, reading) * lane_count
    return lanes, given_or(default, capacity)


def _is_per_lane(rows: LinkRows, capacity: Floats, lanes: Floats) -> tuple[bool, str]:
    table = rows.table
    if "capacity_per_lane" in table:
        return bool(rows.flags("capacity_per_lane", True).any()), "the column capacity_per_lane"
    by_header = table.unit("capacity") == "per lane"
    if by_header and "capacity" not in table.stated.units:
        return True, "the header says so"
    if (stated := table.stated.capacity_per_lane) is not None:
        doubt = ", though the original header says per lane" if by_header and not stated else ""
        return stated, f"as is usual in {table.stated.by}{doubt}"
    if "capacity_ab" in table:
        return False, "as is usual where each direction has a column"
    wide, narrow = (capacity[(capacity > 0) & kind] for kind in (lanes > 1, lanes == 1))
    one_lane = np.median(narrow) if len(narrow) else 0.0
    if len(wide) and np.median(wide) > max(_MOST_PER_LANE, 1.6 * one_lane):
        return False, "the figures are too large for one lane"
    in_step, level = _against_lanes(rows, capacity, lanes)
    is_osm2gmns = set(map(key, table.header)) >= _OSM2GMNS
    if in_step > max(level, 0.5):
        return False, "it grows in step with the lanes"
    if is_osm2gmns and not level:
        return False, "as is usual in osm2gmns"
    return True, "as GMNS defines it"


def _against_lanes(rows: LinkRows, capacity: Floats, lanes: Floats) -> tuple[float, float]:
    """The shares of links whose capacity is in step with their lanes, and the same regardless.

    Each is compared with the narrowest roads of its type. Without types, a single wider road
    proves nothing, as it may be a better road.
    """
    types = rows.table.coded("link_type")[1][rows.row]
    known = np.flatnonzero(capacity > 0)
    known = known[np.lexsort((lanes[known], types[known]))]
    ratios = [np.empty((2, 0))]
    for links in np.split(known, np.flatnonzero(np.diff(types[known])) + 1):
        fewest = lanes[links[0]]
        wider, base = links[lanes[links] > fewest], capacity[links[lanes[links] == fewest]]
        ratios.append(np.stack([capacity[wider] / np.median(base), lanes[wider] / fewest]))
    growth, widening = np.concatenate(ratios, axis=1)
    if not len(growth) or ("link_type" not in rows and len(np.unique(widening)) < 2):
        return 0.0, float(np.isclose(growth, 1).any())
    in_step, level = (np.isclose(growth, like, rtol=0.06).mean() for like in (widening, 1))
    return float(in_step), float(level)


def period_factor(rows: LinkRows, hours: float, reading: Reading) -> Floats:
    """What turns hourly capacity into the capacity for the trips of the whole period."""
    table, peak = rows.table, rows.numbers("peak_factor", 1.0)
    wrong = np.isin(np.arange(len(table)), rows.row[~((peak > 0) & (peak < np.inf))])
    table.refuse(wrong, "peak_factor", "is {}, and must be above 0")
    if (peak != 1).any() and (blank := np.isnan(rows.numbers("peak_factor"))).any():
        links = counted(int(blank.sum()), "link")
        reading.note(f"{table.name}: {table.title('peak_factor')} is blank on {links}, so it is 1.")
    factor, subject = hours * peak, "capacity"
    if key(table.title("total_capacity")).startswith("vdfcap") and not reading.options.period_hours:
        factor[~np.isnan(rows.numbers("total_capacity"))] = 1.0  # that of the period already
        subject += f", where {table.title('total_capacity')} is blank,"
    if (factor != 1).any():
        reason = reading.settings["period_hours"].reason
        parts = [f"the period's {hours:g} hours ({reason})"] * (hours != 1)
        parts += [f"the peak load factor {table.title('peak_factor')}"] * bool((peak != 1).any())
        reading.note(f"{table.name}: hourly {subject} was multiplied by {' and '.join(parts)}.")
    return factor
