"""A workbook to fill in, with a small invented network as the example."""

from typing import Any

from netdesign.formats.writers.exports import workbook

_GUIDE = [
    ("links", "from_node_id, to_node_id", "Needed. The nodes at the two ends."),
    ("links", "capacity", "Needed. Vehicles per hour in one direction, over all its lanes."),
    ("links", "free_flow_time (min)", "Needed, unless there are length and free_speed columns."),
    ("links", "directed", "1 for one direction, 0 for a two-way road."),
    ("links", "link_id, name, length (km)", "Optional. A unit in brackets is understood."),
    ("links", "alpha, beta", "Optional. The BPR delay; 0.15 and 4 if blank."),
    ("links", "unit_cost", "Optional. The price of one unit of added capacity."),
    (
        "links",
        "potential, build_cost",
        "Optional. 1 for a road that is not built yet, and its cost.",
    ),
    ("nodes", "node_id, x_coord, y_coord", "Optional. Longitude and latitude give a basemap."),
    ("nodes", "is_centroid", "Optional. 1 if routes may start or end here, but not pass through."),
    ("demand", "o_zone_id, d_zone_id, volume", "Trips per hour from node to node, or a matrix."),
    (
        "class",
        "class_id, value_of_time",
        "Optional. User classes, and the value of time of each (money per hour).",
    ),
    ("class", "pce, toll_factor", "Passenger car equivalent, and the factor on tolls. 1 if blank."),
    (
        "class",
        "distance_cost, elasticity",
        "Money per km, and an elasticity of 0 or below. Both are 0 if blank.",
    ),
    ("class", "share", "Its trips as a multiple of demand. Or give demand a column class_id."),
    ("links", "banned_classes", "Optional. Ids of classes that may not use it, separated by |."),
    ("time_of_day", "time_id, hours, days", "Optional. Its length, and its days per year."),
    ("time_of_day", "share", "Its trips as a multiple of demand. Or give demand a column time_id."),
    ("turn", "from_link_id, to_link_id", "Optional. A turn that has a penalty, or is banned (1)."),
    ("all", "", "The rows are an invented example. Replace them with your own."),
]
_LINKS = {
    "link_id": ["1", "2", "3", "4", "5"],
    "name": ["North Road", "Mill Lane", "South Road", "Station Road", "New Bridge"],
    "from_node_id": [1, 2, 1, 3, 2],
    "to_node_id": [2, 4, 3, 4, 3],
    "directed": [0, 0, 0, 0, 0],
    "capacity": [1800, 900, 1200, 1800, 1200],
    "free_flow_time (min)": [3, 5, 5, 3, 2],
    "length (km)": [3.6, 3.6, 3.6, 3.6, 2.0],
    "alpha": [0.15] * 5,
    "beta": [4] * 5,
    "unit_cost": [None, 2, 3, None, None],
    "potential": [0, 0, 0, 0, 1],
    "build_cost": [None, None, None, None, 500],
}
_NODES = {
    "node_id": [1, 2, 3, 4],
    "x_coord": [0, 3, 3, 6],
    "y_coord": [1, 2, 0, 1],
    "is_centroid": [0, 0, 0, 0],
}
_DEMAND = {"o_zone_id": [1, 4, 2], "d_zone_id": [4, 1, 3], "volume": [2400, 900, 300]}
_EMPTY = {
    "class": "class_id value_of_time pce toll_factor distance_cost elasticity share",
    "time_of_day": "time_id hours days share",
    "turn": "from_link_id to_link_id penalty banned",
}


def template_workbook() -> bytes:
    """An Excel workbook that reads as it stands, with a sheet that explains the columns."""
    from pandas import DataFrame

    guide = DataFrame(_GUIDE, columns=["sheet", "columns", "meaning"])
    tables: dict[str, Any] = {"links": _LINKS, "nodes": _NODES, "demand": _DEMAND}
    tables |= {name: {title: [] for title in header.split()} for name, header in _EMPTY.items()}
    return workbook({name: DataFrame(table) for name, table in tables.items()} | {"Read me": guide})
