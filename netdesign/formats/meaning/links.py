"""From the rows of a link table to Links."""

from typing import Any

import numpy as np

from netdesign.formats.files.ids import positions
from netdesign.formats.files.table import Table
from netdesign.formats.meaning.delays import missing_parameter, read_delays
from netdesign.formats.meaning.directions import LinkRows, given_or
from netdesign.formats.meaning.measures import Measures
from netdesign.formats.meaning.nodes import Topology, unique_ids
from netdesign.formats.meaning.shapes import reverse_some
from netdesign.formats.options import Reading, counted
from netdesign.model.arrays import Bools, Floats, Ints, Objects
from netdesign.model.checks import link_faults
from netdesign.model.links import Links

REVERSE_SUFFIX = "-r"
_MOST_PER_LANE = 2600  # vehicles an hour: no single lane carries more

# Columns of Links that a table holds under the same name, and the value that a blank stands for.
NUMBERS = {
    "toll": 0.0,
    "max_toll": np.inf,
    "unit_cost": np.nan,
    "max_added_capacity": np.inf,
    "build_cost": np.nan,
    "project_capacity": 0.0,
}
FLAGS = {"tollable": True, "potential": False, "closed": False, "shared": False}


def read_links(
    rows: LinkRows, topology: Topology, measures: Measures, reading: Reading, *, saved: bool = False
) -> Links:
    """The links, checked. In `saved` tables a capacity of 0 is known to be meant."""
    tail, head = topology.tail[rows.row], topology.head[rows.row]
    lanes = rows.numbers("lanes")
    capacity = _capacity(rows, lanes, reading)
    ids = _ids(rows, reading)
    columns: dict[str, Any] = {name: rows.numbers(name, blank) for name, blank in NUMBERS.items()}
    columns |= {name: rows.flags(name, blank) for name, blank in FLAGS.items()}
    columns |= {name: rows.text(name, is_id=True) for name in ("project", "project_after")}
    columns |= read_delays(rows, measures.time, capacity, measures.units, reading)
    _pay_once(rows, ids, columns)
    links = Links.build(
        ids=ids,
        tail=np.where(rows.backward, head, tail),
        head=np.where(rows.backward, tail, head),
        capacity=capacity,
        length=measures.length,
        lanes=lanes,
        name=rows.text("name"),
        link_type=rows.text("link_type", is_id=True),
        geometry=reverse_some(topology.lines[rows.row], rows.backward),
        twin_of=_twins(rows, ids),
        **columns,
    )
    links = links.replace(capacity=np.where(np.isnan(capacity) & links.constant, 0.0, capacity))
    _check(rows, links, saved)
    return links


def _ids(rows: LinkRows, reading: Reading) -> Objects:
    table = rows.table
    ids = table.text("link_id", is_id=True)
    if (ids == "").all():
        ids = np.asarray(table.ordinals).astype(str).astype(object)
    else:
        ids = unique_ids(table, "link_id")
    ids, twins = ids[rows.row], np.flatnonzero(rows.is_twin)
    taken = set(ids)
    for link in twins:
        while ids[link] in taken:
            ids[link] += REVERSE_SUFFIX
        taken.add(ids[link])
    if len(twins):
        reading.note(
            f"{table.name}: {counted(len(twins), 'two-way row')} became two links each, such as "
            f"{ids[twins[0] - 1]} and {ids[twins[0]]}, each direction with a capacity of its own."
        )
    return ids


def _twins(rows: LinkRows, ids: Objects) -> Ints:
    twins = np.where(rows.is_twin, np.arange(len(rows)) - 1, -1)
    if "twin_of" not in rows:
        return twins
    labels, codes = rows.table.coded("twin_of")
    found = positions(list(ids), labels)[codes]
    unknown = (found < 0) & (rows.table.text("twin_of") != "")
    rows.table.refuse(unknown, "twin_of", "is {}, and there is no such link")
    return np.where(rows.is_twin, twins, found[rows.row])


def _pay_once(rows: LinkRows, ids: Objects, columns: dict[str, Any]) -> None:
    """Make the two halves of a two-way row one project, whose cost the forward half carries."""
    twins = np.flatnonzero(rows.is_twin)
    is_work = columns["potential"] | (columns["project_capacity"] > 0)
    unnamed = twins[is_work[twins] & (columns["project"][twins] == "")]
    columns["project"][unnamed] = columns["project"][unnamed - 1] = ids[unnamed - 1]
    if "build_cost_ba" not in rows.table:
        columns["build_cost"][twins] *= 0.0


def _capacity(rows: LinkRows, lanes: Floats, reading: Reading) -> Floats:
    """Capacity over all lanes. A column that says which it is wins over plain `capacity`."""
    plain, lane_count = rows.numbers("capacity"), np.where(lanes > 0, lanes, 1.0)
    stated = rows.numbers("total_capacity", rows.numbers("lane_capacity") * lane_count)
    open_to_doubt = np.isnan(stated) & (lane_count != 1)
    if open_to_doubt.any():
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
    return given_or(stated, plain)


def _is_per_lane(rows: LinkRows, capacity: Floats, lanes: Floats) -> tuple[bool, str]:
    table = rows.table
    if "capacity_per_lane" in table:
        return bool(rows.flags("capacity_per_lane", True).any()), "the column capacity_per_lane"
    by_header = table.unit("capacity") == "per lane"
    if (stated := table.stated.capacity_per_lane) is not None:
        doubt = ", though the header says per lane" if by_header and not stated else ""
        return stated, f"as is usual in {table.stated.by}{doubt}"
    if by_header:
        return True, "the header says so"
    if "capacity_ab" in table or table.title("from_node_id").casefold() == "a_node":
        return False, "as is usual in AequilibraE"
    wide, narrow = (capacity[(capacity > 0) & kind] for kind in (lanes > 1, lanes == 1))
    one_lane = np.median(narrow) if len(narrow) else 0.0
    if len(wide) and np.median(wide) > max(_MOST_PER_LANE, 1.6 * one_lane):
        return False, "the figures are too large for one lane"
    return True, "as GMNS defines it"


def _check(rows: LinkRows, links: Links, saved: bool) -> None:
    """Refuse the table with its faulty rows, each with its first cause."""
    table: Table = rows.table
    causes: dict[int, str] = {}

    def blame(wrong: Bools, cause: str) -> None:
        for link in np.flatnonzero(wrong):
            causes.setdefault(int(link), cause)

    blame(np.isnan(links.capacity) & rows.backward, "capacity is blank for the reverse direction")
    blame(np.isnan(links.capacity), "capacity is blank")
    blame(links.length < 0, "length is negative")
    other_way = ", and there is no length with a speed above 0" if "free_speed" in rows else ""
    blame(np.isnan(links.free_flow_time), f"free_flow_time is blank{other_way}")
    for name in ("alpha", "beta", "davidson_j", "delay_a", "delay_b", "akcelik_j"):
        blame(rows.numbers(name) < 0, f"{table.title(name)} is negative")
    is_lacking = np.isnan(links.delay_scale + links.delay_power) & np.isfinite(links.free_flow_time)
    for family in np.unique(links.delay[is_lacking]):
        blame(is_lacking & (links.delay == family), missing_parameter(family))
    for link, cause in link_faults(links):
        if link not in causes or causes[link].startswith("delay_scale"):
            causes[link] = cause
    if not saved:
        is_meant = links.constant | links.closed | (links.project_capacity > 0)
        if table.stated.needs_capacity:
            is_meant = (rows.numbers("alpha") == 0) | (links.delay_power == 0)
        is_shut = (links.capacity == 0) & np.isnan(links.unit_cost) & ~is_meant
        blame(is_shut, "capacity is 0, and must be above 0")
    if causes:
        raise table.error((int(rows.row[link]), cause) for link, cause in causes.items())
