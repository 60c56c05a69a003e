"""From the rows of a link table to Links."""

import re
from typing import Any

import numpy as np

from netdesign.formats.files.ids import positions
from netdesign.formats.files.table import Table
from netdesign.formats.meaning.measures import Measures
from netdesign.formats.meaning.places.nodes import Topology, unique_ids
from netdesign.formats.meaning.places.shapes import reverse_some
from netdesign.formats.meaning.roads.capacities import period_factor, read_capacity
from netdesign.formats.meaning.roads.delays import missing_parameter, read_delays
from netdesign.formats.meaning.roads.directions import LinkRows
from netdesign.formats.meaning.roads.road_defaults import REMEDY
from netdesign.formats.options import Reading, counted
from netdesign.model.arrays import Bools, Ints, Objects
from netdesign.model.checks import link_faults
from netdesign.model.errors import InputError
from netdesign.model.links import Links

REVERSE_SUFFIX = "-r"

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
    rows: LinkRows,
    topology: Topology,
    measures: Measures,
    reading: Reading,
    *,
    exact: bool = False,
    saved: bool = False,
) -> Links:
    """The links, checked. `exact` tables are our own; in `saved` ones a capacity of 0 is meant."""
    tail, head = topology.tail[rows.row], topology.head[rows.row]
    ids = _ids(rows, reading)
    columns: dict[str, Any] = {name: rows.numbers(name, blank) for name, blank in NUMBERS.items()}
    columns |= {name: rows.flags(name, blank) for name, blank in FLAGS.items()}
    columns |= {name: rows.text(name, is_id=True) for name in ("project", "project_after")}
    is_planned = (columns["project_capacity"] > 0) | ~np.isnan(columns["unit_cost"])
    lanes, capacity = read_capacity(rows, is_planned | columns["closed"], reading)
    columns |= read_delays(rows, measures.time, capacity, measures.units, reading, exact=exact)
    factor = period_factor(rows, measures.hours, reading)
    capacity, columns["unit_cost"] = capacity * factor, columns["unit_cost"] / factor
    columns |= {name: columns[name] * factor for name in ("max_added_capacity", "project_capacity")}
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
    _check(rows, links, saved, reading)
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


def _check(rows: LinkRows, links: Links, saved: bool, reading: Reading) -> None:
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
        error = table.error((int(rows.row[link]), cause) for link, cause in causes.items())
        is_blank = any(
            re.match("capacity is [b0]|.*with a speed", text) for text in causes.values()
        )
        raise InputError(f"{error} {REMEDY}") if is_blank else error
    reading.blanks = dict.fromkeys(reading.blanks, False)
