"""The map of a design whose search is still running."""

import numpy as np

from netdesign.equilibrium import Equilibrium
from netdesign.model import Network
from netdesign.views import words
from netdesign.views.maps.flows import flow_map
from netdesign.views.maps.linkmap import MOST_LABELS, Halo, LinkMap
from netdesign.views.palette import PURPLE, TEAL


def design_map(state: Equilibrium, before: Network) -> LinkMap:
    """Congestion, with the links that the design tolls, widens or builds."""
    network, size = state.network, len(before.links)
    links, tolls = network.links, network.tolls.max(axis=0)[:size]
    tolled = np.flatnonzero((tolls > 0) & (tolls != before.tolls.max(axis=0)))
    widened = np.flatnonzero(links.capacity[:size] > before.links.capacity * (1 + 1e-9))
    built = np.flatnonzero(links.open[:size] & ~before.links.open)
    halos = [
        Halo(f"toll ({words.money_unit(network)})", PURPLE, tolled),
        Halo("more capacity", PURPLE, widened),
        Halo("built", TEAL, built),
    ]
    labelled = tolled.tolist() if len(tolled) <= MOST_LABELS else []
    labels = {link: words.money(tolls[link]) for link in labelled}
    return flow_map(state).replace(halos=halos, labels=labels)
