"""Writing a network as GMNS 0.96, for other tools. The schema wants every one of its columns."""

from collections import defaultdict

import numpy as np

from netdesign.formats.readers import manifest
from netdesign.formats.writers.model_tables import Columns
from netdesign.formats.writers.own_format import columns_csv, network_tables, zone_column
from netdesign.model.arrays import Floats, Objects
from netdesign.model.counts import Counts
from netdesign.model.errors import InputError, listing
from netdesign.model.network import Network
from netdesign.model.units import METRES, SECONDS

_SCHEMA = {
    "link": "link_id name from_node_id to_node_id directed geometry_id geometry parent_link_id "
    "dir_flag length grade facility_type capacity free_speed lanes bike_facility ped_facility "
    "parking allowed_uses toll jurisdiction row_width",
    "node": "node_id name x_coord y_coord z_coord node_type ctrl_type zone_id parent_node_id",
    "zone": "zone_id name boundary super_zone",
    "movement": "mvmt_id node_id name ib_link_id start_ib_lane end_ib_lane ob_link_id "
    "start_ob_lane end_ob_lane type penalty capacity ctrl_type mvmt_code allowed_uses geometry",
    "config": "dataset_name short_length long_length speed crs geometry_field_format currency "
    "version_number id_type",
}
_PROJECTS = ("project", "project_after", "project_capacity", "build_cost")
_LENGTHS = {"m": "meter", "km": "kilometer", "ft": "foot", "mi": "mile"}
_FASTEST = 200  # the schema's limit
_STRAIGHT = np.radians(45)
# Not network.json, so that our own tables are preferred where both are given.
_MANIFEST = "netdesign.json"


def gmns_files(network: Network) -> dict[str, bytes]:
    """The network as it is open to traffic. What GMNS has no place for is in further columns."""
    kept, size = np.flatnonzero(network.links.open), len(network.links)
    remarks = _remarks(network)
    network = network.replace(
        links=network.links.take(kept),
        turns=network.turns.among(kept, size),
        counts=Counts.build(),
        choices={},
        notes=(),
    )
    tables = network_tables(network)
    tables["link"] = _links(network, tables["link"])
    tables["node"], tables["zone"] = _nodes_and_zones(network, tables["node"])
    tables["config"] = _config(network)
    if len(network.turns):
        tables["movement"] = _movements(network)
    for name in tables.keys() & _SCHEMA.keys():
        blank = np.full(len(next(iter(tables[name].values()))), "", dtype=object)
        tables[name] = dict.fromkeys(_SCHEMA[name].split(), blank) | tables[name]
    files = {f"{name}.csv": columns_csv(columns) for name, columns in tables.items()}
    return files | {_MANIFEST: manifest.write_manifest(network), "README.md": remarks.encode()}


def _remarks(network: Network) -> str:
    links, nodes = network.links, network.nodes
    lines = [
        "Capacity is per lane. Where lanes is blank, it is that of the whole link.",
        f"Free-flow times ({network.units.time_label}) and delay functions are in further columns "
        f"of link.csv. {_MANIFEST} has the weights of tolls and distance.",
    ]
    if not links.open.all():
        lines.append(
            f"Left out, being closed or not built: link {', '.join(links.ids[~links.open])}."
        )
    if (unplaced := np.isnan(nodes.x + nodes.y)).any():
        lines.append(
            "Written at 0, 0 because coordinates are missing: node "
            f"{listing(list(nodes.ids[unplaced]))}."
        )
    if network.extensions:
        lines.append(
            f"The network has {listing(network.extensions)}. Other tools will find only the turns, "
            "in movement.csv; the rest is in netdesign's own tables and columns."
        )
    return "# GMNS 0.96\n\n" + "".join(f"- {line}\n" for line in lines)


def _speed_unit(network: Network) -> tuple[str, float]:
    """Its name, and the metres in its unit of length."""
    return ("mph", METRES["mi"]) if network.units.length in ("mi", "ft") else ("kph", METRES["km"])


def _links(network: Network, columns: Columns) -> Columns:
    links, units = network.links, network.units
    is_whole = (links.lanes > 0) & (links.lanes % 1 == 0) & (links.lanes < 1e9)
    speed = np.full(len(links), np.nan)
    if units.length and units.per_hour:
        with np.errstate(all="ignore"):
            length = links.length * METRES[units.length] / _speed_unit(network)[1]
            speed = (length / links.free_flow_time * units.per_hour).round(6)
    columns = {name: values for name, values in columns.items() if name not in _PROJECTS}
    columns.pop("link_type", None)
    return columns | {
        "directed": (~links.shared).astype(np.float64),
        "facility_type": links.link_type,
        "lanes": np.where(is_whole, links.lanes, np.nan),
        "capacity": links.capacity / np.where(is_whole, links.lanes, 1.0),
        "capacity_per_lane": np.ones(len(links)),
        "free_speed": np.where(speed <= _FASTEST, speed, np.nan),
    }


def _nodes_and_zones(network: Network, columns: Columns) -> tuple[Columns, Columns]:
    nodes, zones = network.nodes, network.zones
    zone_id = np.full(len(nodes), "", dtype=object)
    zone_id[zones.nodes] = np.repeat(zones.ids, np.diff(zones.start))
    table = {"zone_id": zones.ids}
    if zone_column(network) is None or {"0", "-1"} & set(zones.ids):  # the column cannot say it
        members = [nodes.ids[zones.members(zone)] for zone in range(len(zones))]
        if any(set(" \t;,|[]()'") & set("".join(ids)) for ids in members if len(ids) > 1):
            raise InputError("GMNS cannot list these zones' nodes: their ids hold blanks or marks.")
        table["node_id"] = np.array([";".join(ids) for ids in members], dtype=object)
    return columns | {
        "x_coord": np.nan_to_num(nodes.x),
        "y_coord": np.nan_to_num(nodes.y),
        "node_type": np.where(nodes.is_centroid, "centroid", "").astype(object),
        "zone_id": zone_id,
    }, table


def _config(network: Network) -> Columns:
    units = network.units
    entries = {
        "dataset_name": network.name,
        "long_length": _LENGTHS.get(units.length, ""),
        "speed": _speed_unit(network)[0] if units.length and units.time else "",
        "crs": network.crs or "",
        "geometry_field_format": "WKT",
        "currency": units.money,
        "version_number": "0.96",
        "id_type": "string",
    }
    return {name: np.array([text], dtype=object) for name, text in entries.items()}


def _movements(network: Network) -> Columns:
    """Every turn that is allowed at the nodes that have a rule."""
    links, turns = network.links, network.turns
    pairs = zip(turns.from_link.tolist(), turns.to_link.tolist(), strict=True)
    seconds = turns.penalty * SECONDS[network.units.time or "min"]
    rules = dict(zip(pairs, np.where(turns.banned, np.nan, seconds), strict=True))
    leaving = defaultdict(list)
    for link in np.flatnonzero(~links.shared).tolist():
        leaving[links.tail[link]].append(link)
    inbound = np.flatnonzero(np.isin(links.head, links.head[turns.from_link]) & ~links.shared)
    moves = [(start, end) for start in inbound.tolist() for end in leaving[links.head[start]]]
    penalty = np.array([rules.get(move, 0.0) for move in moves])
    start, end = np.array(moves, dtype=np.int64).reshape(-1, 2)[~np.isnan(penalty)].T
    points = network.nodes.x + 1j * network.nodes.y
    heading = np.nan_to_num(points[links.head] - points[links.tail])
    angle = np.angle(heading[end] * heading[start].conj())
    return {
        "mvmt_id": np.arange(1.0, len(start) + 1),
        "node_id": network.nodes.ids[links.head[start]],
        "ib_link_id": links.ids[start],
        "ob_link_id": links.ids[end],
        "type": np.where(links.tail[start] == links.head[end], "uturn", _sides(angle)),
        "penalty": penalty[~np.isnan(penalty)],
    }


def _sides(angle: Floats) -> Objects:
    sides = [angle > _STRAIGHT, angle < -_STRAIGHT]
    return np.select(sides, ["left", "right"], "thru").astype(object)
