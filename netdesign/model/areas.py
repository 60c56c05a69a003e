"""The nodes of an area, such as a cordon or a study area: listed, in a circle or in a polygon."""

from collections.abc import Sequence

import numpy as np

from netdesign.model.arrays import Bools, Floats
from netdesign.model.checks import check_number
from netdesign.model.errors import InputError
from netdesign.model.network import Network


def nodes_by_id(network: Network, ids: Sequence[str | int]) -> Bools:
    return np.isin(np.arange(len(network.nodes)), network.nodes.positions(ids))


def _coordinates(network: Network) -> tuple[Floats, Floats]:
    if not np.isfinite(network.nodes.x).any():
        raise InputError("A circle or a polygon needs node coordinates. List the nodes instead.")
    return network.nodes.x, network.nodes.y


def nodes_in_polygon(network: Network, corners: Sequence[Sequence[float]]) -> Bools:
    """The corners are in the network's own coordinates. A node on the edge is inside."""
    import shapely

    try:
        points = np.array(corners, dtype=float)
    except (TypeError, ValueError):
        points = np.empty(0)
    if points.shape[1:] != (2,) or len(points) < 3 or not np.isfinite(points).all():
        raise InputError("A polygon needs three corners or more, each an x and a y.")
    return shapely.intersects_xy(
        shapely.make_valid(shapely.Polygon(points)), *_coordinates(network)
    )


def distances_from(network: Network, centre: str | Sequence[float]) -> np.ndarray:
    """Each node's distance from a node id or a point: in km on Earth, else in coordinate units."""
    x, y = _coordinates(network)
    if isinstance(centre, str) and ("," not in centre or centre in set(network.nodes.ids)):
        node = np.argmax(nodes_by_id(network, [centre]))
        point = [x[node], y[node]]
    else:
        try:
            point = [float(v) for v in (centre.split(",") if isinstance(centre, str) else centre)]
        except ValueError:
            point = []
    if len(point) != 2 or not np.isfinite(point).all():
        raise InputError(f"The centre must be a node with coordinates, or X,Y: {centre}.")
    if network.crs is None:
        return np.hypot(x - point[0], y - point[1])
    from pyproj import Geod, Transformer

    to_degrees = Transformer.from_crs(network.crs, "EPSG:4326", always_xy=True).transform
    middle = to_degrees(np.full(len(x), point[0]), np.full(len(x), point[1]))
    return np.asarray(Geod(ellps="WGS84").inv(*middle, *to_degrees(x, y))[2]) / 1000


def nodes_in_circle(network: Network, centre: str | Sequence[float], radius: float) -> Bools:
    check_number("The radius", radius, positive=True)
    return distances_from(network, centre) <= radius


def suggest_circle(network: Network) -> tuple[str, float]:
    """The node nearest the middle, and a round radius that takes in about a sixth of all nodes."""
    x, y = network.nodes.x, network.nodes.y
    apart = np.hypot(x - np.nanmedian(x), y - np.nanmedian(y))
    entered = np.isin(np.arange(len(x)), network.links.head[network.links.open])
    middle = network.nodes.ids[np.lexsort((apart, ~entered, np.isnan(apart)))[0]]
    radius = float(np.nanquantile(distances_from(network, middle), 1 / 6))
    return middle, float(f"{radius:.2g}") or 1.0
