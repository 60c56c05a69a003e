"""GraphML: edges are links, and their data are columns. OSMnx's tags are put into our terms."""

import re
from collections import defaultdict
from contextlib import suppress

from netdesign.formats.files.format import Beside, Format
from netdesign.formats.files.records import Records, filled, known_crs
from netdesign.formats.files.sources import File
from netdesign.formats.files.stated import Stated
from netdesign.formats.files.table import Table
from netdesign.formats.files.xml import Element, root_of, walk
from netdesign.formats.meaning.roads.cars import NO_ROADS
from netdesign.formats.options import METRES_PER_SECOND, Reading

_ASKS = {
    "capacity": "OpenStreetMap has no capacities.",
    "free_speed": "OpenStreetMap has speeds only where a limit was mapped.",
}
_MPH = METRES_PER_SECOND["mph"] / METRES_PER_SECOND["km/h"]


def _read(file: File, beside: Beside, reading: Reading) -> list[Table]:
    nodes, links = Records(file.name, "nodes"), Records(file.name, "links")
    titles: dict[str, str] = {}
    data: dict[str, dict[str, str]] = defaultdict(dict)  # by the tag that they belong to
    defaults: dict[str, dict[str, str]] = defaultdict(dict)

    def visit(element: Element) -> None:
        tag, own, parent = element.tag, element.attributes, element.parent
        if tag == "key":
            titles[own.get("id", "")] = own.get("attr.name", own.get("id", ""))
        elif parent is None:
            return
        elif tag == "default":
            key = parent.attributes
            defaults[key.get("for", "all")][key.get("attr.name", "")] = element.text
        elif tag == "data":
            data[parent.tag][titles.get(own.get("key", ""), "")] = element.text
        elif tag in ("node", "edge"):
            cells = defaults["all"] | defaults[tag] | data.pop(tag, {})
            if tag == "node":
                nodes.add(element.row, cells | {"node_id": own.get("id", "")})
                return
            usual = str(parent.attributes.get("edgedefault") != "undirected")
            ends = {"from_node_id": own.get("source", ""), "to_node_id": own.get("target", "")}
            cells = {"directed": own.get("directed", usual)} | cells | ends
            links.add(element.row, _from_osm(cells) if _is_osmnx(titles) else cells)

    walk(file, reading, visit)
    crs = known_crs(data["graph"].get("crs", ""))
    stated = Stated(crs=crs)
    if _is_osmnx(titles):
        units = {"length": "m", "free_speed": "km/h", "free_flow_time": "min"}
        stated = Stated(by="OSMnx", crs=crs, units=units, asks=_ASKS, lengths_fit_map=False)
    return [links.table(stated), *filled(nodes)] if len(links) else []


def _is_osmnx(titles: dict[str, str]) -> bool:
    return "osmid" in titles.values()


def _values(cell: str) -> list[str]:
    """Where OSMnx has joined ways that differ, a cell is a Python list."""
    if not cell.startswith("["):
        return [cell]
    found = re.findall(r"""'([^']*)'|"([^"]*)"|(\w+)""", cell)
    return sorted("".join(parts) for parts in found) or [""]


def _least(cell: str) -> float | None:
    """The least number in a tag, in km/h if it is in mph. `none` and `DE:urban` have none."""
    parts = (part.strip() for value in _values(cell) for part in re.split("[;|]", value))
    found = (re.fullmatch(r"(\d{1,9}(?:\.\d*)?) ?(mph|km/h|)", part) for part in parts)
    return min((float(n[1]) * (_MPH if n[2] == "mph" else 1) for n in found if n), default=None)


def _from_osm(cells: dict[str, str]) -> dict[str, object]:
    """An edge of OSMnx. Its lanes are those of the whole road, in both directions."""
    is_one_way = cells.pop("oneway", "True").casefold() in ("true", "yes", "1")
    side = "backward" if cells.pop("reversed", "") == "True" else "forward"
    if cells["directed"].casefold() == "false" and {"from", "to"} <= cells.keys():
        ends = {"from_node_id": cells.pop("from"), "to_node_id": cells.pop("to")}
        cells |= ends | {"directed": str(is_one_way)}
    sided = {way: _least(cells.pop(f"lanes:{way}", "")) for way in ("forward", "backward")}
    lanes = _least(cells.get("lanes", ""))
    ours: dict[str, object] = {
        "lanes": sided[side] or (lanes and (lanes if is_one_way else max(lanes // 2, 1))),
        "highway": min(_values(cells.get("highway", "")), key=lambda kind: kind not in NO_ROADS),
        "name": " / ".join(_values(cells.get("name", ""))),
        "free_speed": _least(cells.get("speed_kph") or cells.get("maxspeed", "")),
    }
    with suppress(KeyError, ValueError):
        ours["free_flow_time"] = float(cells["travel_time"]) / 60
    return cells | ours


FORMAT = Format("GraphML", lambda file: root_of(file) == "graphml", _read)
