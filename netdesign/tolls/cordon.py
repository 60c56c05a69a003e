"""A cordon: the links that enter an area, all at one charge."""

import numpy as np

from netdesign.model import Network
from netdesign.model.arrays import Bools, Ints


def entry_links(network: Network, inside: Bools) -> Ints:
    """Open links from outside to inside. A centroid is inside if a road node that it joins is."""
    links, centroid = network.links, network.nodes.is_centroid
    inside = inside.copy()
    inside[links.tail[centroid[links.tail] & ~centroid[links.head] & inside[links.head]]] = True
    leads_to_a_road = ~centroid[links.head] | (centroid.mean() > 0.6)
    return np.flatnonzero(links.open & ~inside[links.tail] & inside[links.head] & leads_to_a_road)
