"""The maps on which a town's roads and zones are checked."""

import numpy as np

from netdesign.model import Network
from netdesign.studies.selection import connectors
from netdesign.town import Roads
from netdesign.views import words
from netdesign.views.maps.flows import plain_map
from netdesign.views.maps.linkmap import Classes, Dots, LinkMap
from netdesign.views.palette import BLUE, FAINT, ORANGE, PURPLE, RED, TEAL, YELLOW

_RANKS = {"motorway": 0, "trunk": 0, "primary": 1, "secondary": 2, "tertiary": 3}


def roads_map(roads: Roads, *, by_defaults: bool = False) -> LinkMap:
    """Width by capacity. Colour by class, or by what the tags leave to the defaults."""
    network = roads.network
    links, picture = network.links, plain_map(network)
    if by_defaults:
        labels = ["neither", "speed", "lanes", "both"]
        of_link = roads.default_speed + 2 * roads.default_lanes
        classes = Classes("Default values used for", labels, [BLUE, TEAL, YELLOW, ORANGE], of_link)
    else:
        labels = ["motorway, trunk", "primary", "secondary", "tertiary", "other"]
        of_link = np.array([_RANKS.get(kind.removesuffix("_link"), 4) for kind in links.link_type])
        classes = Classes("", labels, [RED, ORANGE, YELLOW, BLUE, FAINT], of_link)
    details = {
        "Road type": links.link_type,
        "Speed (km/h)": 60 * links.length / links.free_flow_time,
        "Lanes": links.lanes,
        "Signals": np.where(roads.signals, "yes", "no"),
        **picture.details,
    }
    return picture.replace(
        classes=classes, details=details, width=links.capacity, width_title="capacity (veh/h)"
    )


def zones_map(network: Network) -> LinkMap:
    """A dot for each zone, sized by the trips that start there."""
    zones, demand = network.zones, network.demand
    trips = np.bincount(demand.origin, demand.volume, len(zones)).astype(float)
    size = 0.3 * words.share(1.0, trips.max(initial=0.0)) * trips

    def tip(zone: int) -> str:
        totals = {name: values[zone] for name, values in zones.totals.items()}
        known = [f"{name} {words.number(v)}" for name, v in totals.items() if not np.isnan(v)]
        return ", ".join([f"Zone {zones.ids[zone]}: {words.number(trips[zone])} trips", *known])

    dots = []
    for label, colour, wanted in ("zone", PURPLE, False), ("external zone", ORANGE, True):
        at = np.flatnonzero(zones.external == wanted).tolist()
        dots.append(Dots(label, colour, zones.nodes[zones.start[at]], size[at], [*map(tip, at)]))
    classes = Classes("", ["road", "connector"], [FAINT, TEAL], connectors(network).astype(int))
    return plain_map(network).replace(classes=classes, dots=dots)
