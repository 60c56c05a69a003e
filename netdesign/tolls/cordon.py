"""A cordon: the links that enter an area, all at one charge."""

from collections.abc import Sequence

import numpy as np

from netdesign.model import InputError, Network
from netdesign.model.arrays import Bools, Ints
from netdesign.model.checks import check_number


def nodes_by_id(network: Network, ids: Sequence[str | int]) -> Bools:
    return np.isin(np.arange(len(network.nodes)), network.nodes.positions(ids))


def distances_from(network: Network, centre: str | Sequence[float]) -> np.ndarray:
    """Each node's distance from a node id or a point: in km on Earth, else in coordinate units."""
    x, y = network.nodes.x, network.nodes.y
    if not np.isfinite(x).any():
        raise InputError("A cordon round a centre needs node coordinates. List its nodes instead.")
    if isinstance(centre, str) and ("," not in centre or centre in set(network.nodes.ids)):
        node = np.argmax(nodes_by_id(network, [centre]))
        point = [x[node], y[node]]
    else:
        try:
            point = [float(v) for v in (centre.split(",") if isinstance(centre, str) else centre)]
        except ValueError:
            point = []
    if len(point) != 2 or not np.isfinite(point).all():
        raise InputError(f"The cordon's centre must be a node with coordinates, or X,Y: {centre}.")
    if network.crs is None:
        return np.hypot(x - point[0], y - point[1])
    from pyproj import Geod, Transformer

    to_degrees = Transformer.from_crs(network.crs, "EPSG:4326", always_xy=True).transform
    middle = to_degrees(np.full(len(x), point[0]), np.full(len(x), point[1]))
    return np.asarray(Geod(ellps="WGS84").inv(*middle, *to_degrees(x, y))[2]) / 1000


def nodes_in_circle(network: Network, centre: str | Sequence[float], radius: float) -> Bools:
    check_number("The cordon's radius", radius, positive=True)
    return distances_from(network, centre) <= radius


def suggest_circle(network: Network) -> tuple[str, float]:
    """The node nearest the middle, and a round radius that takes in about a sixth of all nodes."""
    x, y = network.nodes.x, network.nodes.y
    apart = np.hypot(x - np.nanmedian(x), y - np.nanmedian(y))
    entered = np.isin(np.arange(len(x)), network.links.head[network.links.open])
    middle = network.nodes.ids[np.lexsort((apart, ~entered, np.isnan(apart)))[0]]
    radius = float(np.nanquantile(distances_from(network, middle), 1 / 6))
    return middle, float(f"{radius:.2g}") or 1.0


def entry_links(network: Network, inside: Bools) -> Ints:
    """Open links from outside to inside. A centroid is inside if a road node that it joins is."""
    links, centroid = network.links, network.nodes.is_centroid
    inside = inside.copy()
    inside[links.tail[centroid[links.tail] & ~centroid[links.head] & inside[links.head]]] = True
    leads_to_a_road = ~centroid[links.head] | (centroid.mean() > 0.6)
    return np.flatnonzero(links.open & ~inside[links.tail] & inside[links.head] & leads_to_a_road)
