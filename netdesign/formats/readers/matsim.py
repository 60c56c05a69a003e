"""A MATSim network: metres, metres a second, and the capacity of all lanes in a stated period."""

import json
import re
from collections import defaultdict
from contextlib import suppress

from netdesign.formats.files.format import Beside, Format
from netdesign.formats.files.records import GIVE_DELAY, Records, filled, known_crs, turn
from netdesign.formats.files.sources import File
from netdesign.formats.files.stated import Stated
from netdesign.formats.files.table import Table
from netdesign.formats.files.xml import Element, root_of, walk
from netdesign.formats.options import Reading, counted
from netdesign.model.errors import InputError

_OURS = {"id": "link_id", "from": "from_node_id", "to": "to_node_id", "modes": "allowed_uses"}
_FROM_OSM = {"osm:way:highway": "type", "osm:way:name": "name"}
_BANS = "disallowedNextLinks"


def _read(file: File, beside: Beside, reading: Reading) -> list[Table]:
    nodes, links, turns = (Records(file.name, kind) for kind in ("nodes", "links", "turns"))
    extra: dict[str, dict[str, str]] = defaultdict(dict)  # by the tag that they belong to
    longer = []

    def visit(element: Element) -> None:
        cells, parent = element.attributes, element.parent
        if element.tag == "attribute" and parent and parent.parent:
            name = cells.get("name", "")
            extra[parent.parent.tag][_FROM_OSM.get(name, name)] = element.text
        elif element.tag == "node":
            nodes.add(element.row, {title: cells.get(title, "") for title in ("id", "x", "y")})
        elif element.tag == "link" and parent:
            cells |= {n: text for n, text in extra.pop("link", {}).items() if n not in cells}
            for route in _bans(f"{file.name}, row {element.row}", cells.pop(_BANS, "{}")):
                if len(route) == 1:
                    turns.add(element.row, turn(cells.get("id", ""), str(route[0]), banned=True))
                else:
                    longer.append(element.row)
            cells.pop("oneway", None)  # always 1
            if (hours := _hours(file.name, parent, reading)) != 1:
                with suppress(KeyError, ValueError):  # the table names such a fault
                    cells["capacity"] = str(float(cells["capacity"]) / hours)
            links.add(element.row, {_OURS.get(title, title): cell for title, cell in cells.items()})

    walk(file, reading, visit)
    if longer:
        reading.note(
            f"{file.name}, row {longer[0]}: {counted(len(longer), 'turn restriction')} over "
            "several links left out."
        )
    stated = Stated(
        by="MATSim",
        crs=known_crs(extra["network"].get("coordinateReferenceSystem", "")),
        units={"length": "m", "free_speed": "m/s", "capacity": "veh/h"},
        asks={"alpha": f"MATSim simulates queues, and has no delay function. {GIVE_DELAY}"},
        capacity_per_lane=False,
        two_way=False,
        lengths_fit_map=False,
    )
    return [links.table(stated), *filled(nodes, turns)] if len(links) else []


def _hours(file: str, links: Element, reading: Reading) -> float:
    """The period that capacities are for."""
    period = links.attributes.get("capperiod", "01:00:00").strip()
    if period == "01:00:00":
        return 1.0
    parts = period.split(":") if re.fullmatch(r"\d{1,9}(:\d\d?){0,2}(\.\d*)?", period) else []
    hours = sum(float(part) / 60**place for place, part in enumerate(parts))
    hours /= 3600 if len(parts) == 1 else 1  # a bare number is in seconds
    if not hours:
        raise InputError(f"{file}, row {links.row}: capperiod must be a time such as 01:00:00.")
    reading.note(f"{file}: capacities are for {period}, and were converted to vehicles per hour.")
    return hours


def _bans(place: str, text: str) -> list[list[object]]:
    """The sequences of links that cars may not take next."""
    with suppress(ValueError, AttributeError, TypeError, RecursionError):
        routes = list(json.loads(text).get("car", []))
        if all(isinstance(route, list) for route in routes):
            return routes
    raise InputError(f"{place}: {_BANS} is not a list of links for each mode.")


FORMAT = Format("MATSim", lambda file: root_of(file) == "network", _read)
