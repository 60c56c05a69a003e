"""A network as it was read: its size, what was understood, and its faults on a map."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from netdesign.formats import Finding
from netdesign.formats.options import TableReport
from netdesign.model import Network
from netdesign.model.errors import listing
from netdesign.views import words
from netdesign.views.maps.flows import plain_map
from netdesign.views.maps.linkmap import Classes, Dots, Halo, LinkMap
from netdesign.views.palette import BLUE, GREY, ORANGE, PURPLE, RED, TEAL, YELLOW

# The options of reading, in the order in which they are shown.
SETTINGS = {
    "matrix": "Trips from",
    "lookup": "Zone ids from",
    "time_unit": "Time unit",
    "length_unit": "Length unit",
    "speed_unit": "Speed unit",
    "capacity_per_lane": "Capacity",
    "two_way": "Each link row is",
    "car_uses": "Uses counted as cars",
    "period_hours": "Hours in the period",
    "crs": "Coordinates",
    "zones": "Zones",
    "through_zones": "Routes through zones",
    "toll_weight": "Toll weight",
    "distance_weight": "Distance weight",
    "encoding": "Text encoding",
    "decimal": "Decimal mark",
}
KINDS = {
    "links": "links",
    "nodes": "nodes",
    "demand": "trips, as a list",
    "matrix": "trips, as a matrix",
    "zones": "zones",
    "classes": "classes",
    "times": "times of day",
    "turns": "turns",
    "movements": "GMNS movements",
    "modes": "TAPLite modes",
    "uses": "GMNS uses",
    "use_groups": "GMNS groups of uses",
    "shapes": "link shapes",
    "settings": "settings",
    "ignore": "not used",
    "": "not recognised",
}
_VALUES: dict[str, dict[Any, str]] = {
    "capacity_per_lane": {True: "per lane", False: "total of all lanes"},
    "two_way": {True: "a two-way road", False: "one direction", None: "as its column says"},
    "zones": {"column": "by zone_id", "nodes": "node of the same id"},
    "through_zones": {True: "allowed", False: "not allowed"},
    "crs": {"EPSG:4326": "longitude, latitude", "local": "a local drawing"},
}
_COLOURS = {
    "no_route": RED,
    "island": PURPLE,
    "dead_end": ORANGE,
    "close_nodes": TEAL,
    "speed": YELLOW,
}
_MOST_ROWS = 2000


def setting_text(name: str, value: Any) -> str:
    """The value of a reading option, in words."""
    if value in _VALUES.get(name, {}):
        return _VALUES[name][value]
    return f"{value:g}" if isinstance(value, float) else str(value or "not known")[:60]


def table_text(table: TableReport) -> str:
    """What a table was taken for, with the columns that go by another name here."""
    if table.kind in ("ignore", ""):
        return KINDS[table.kind]
    renamed = [f"{title} as {name}" for name, title in table.columns.items() if title != name]
    columns = f"; {', '.join(renamed)}" if renamed and not table.fixed else ""
    if unused := unused_columns(table):
        columns += f"; not used: {unused}"
    return f"{KINDS[table.kind]} ({words.count(table.rows, 'row')}){columns}"


def unused_columns(table: TableReport) -> str:
    used = table.columns.values()
    return listing([title for title in table.header if title not in used], most=12) if used else ""


def sizes(network: Network) -> dict[str, str]:
    demand = network.demand
    return {
        "Links": f"{len(network.links):,}",
        "Nodes": f"{len(network.nodes):,}",
        "Zones": f"{len(network.zones):,}",
        "OD pairs": f"{demand.pair_count:,}",
        "Trips": words.number(float(demand.volume.sum())),
    }


def findings_map(network: Network, findings: Sequence[Finding]) -> LinkMap:
    """The links, with a mark on every fault."""
    picture = plain_map(network)
    if network.links.open.all():
        picture = picture.replace(classes=Classes("", ["link"], [BLUE], picture.classes.of_link))
    if findings:  # let the marks stand out
        colours = [GREY, "#cfd4da"][: len(picture.classes.labels)]
        classes = picture.classes
        picture = picture.replace(classes=Classes("", classes.labels, colours, classes.of_link))
    halos = [Halo(f.title.lower(), _COLOURS[f.kind], f.links) for f in findings if len(f.links)]
    dots = [_dots(network, finding) for finding in findings if not len(finding.links)]
    return picture.replace(halos=halos, dots=dots)


def _dots(network: Network, finding: Finding) -> Dots:
    label, colour, ids = finding.title.lower(), _COLOURS[finding.kind], network.nodes.ids
    if finding.kind != "no_route":
        nodes = np.unique(finding.nodes)
        return Dots(label, colour, nodes, 0.15, [f"Node {ids[node]}: {label}" for node in nodes])
    lost, zones = network.demand.take(finding.pairs), network.zones
    leaving, arriving = (
        np.bincount(end, lost.volume, len(zones)) for end in (lost.origin, lost.destination)
    )
    hit = np.flatnonzero(leaving + arriving)
    tips = [
        f"Zone {zones.ids[zone]}: no route for {words.number(leaving[zone])} trips from here "
        f"and {words.number(arriving[zone])} to here"
        for zone in hit
    ]
    trips = (leaving + arriving)[hit]
    return Dots(label, colour, zones.nodes[zones.start[hit]], 0.7 * trips / trips.max(), tips)


def findings_table(network: Network, findings: Sequence[Finding]) -> pd.DataFrame:
    """One row for each pair, node or link with a fault, up to a few thousand of each kind."""
    rows, ids = [], network.nodes.ids
    for finding in findings:
        if len(finding.pairs):
            places = [f"pair {network.pair_label(pair)}" for pair in finding.pairs[:_MOST_ROWS]]
        elif len(finding.links):
            places = [f"link {network.link_label(link)}" for link in finding.links[:_MOST_ROWS]]
        elif finding.kind == "close_nodes":
            places = [f"nodes {a} and {b}" for a, b in ids[finding.nodes].reshape(-1, 2)]
        else:
            places = [f"node {node}" for node in ids[finding.nodes]]
        rows += [(finding.title, place) for place in places[:_MOST_ROWS]]
    return pd.DataFrame(rows, columns=["Problem", "Location"])
