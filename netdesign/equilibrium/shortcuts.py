"""Routes that would beat an equilibrium's own, were the link costs different."""

import numpy as np
from scipy.sparse import csc_array, diags_array

from netdesign.equilibrium.routes import link_keys, merge_routes, used_routes
from netdesign.equilibrium.search import RouteSearch
from netdesign.equilibrium.sensitivity import swap_matrix
from netdesign.equilibrium.state import Equilibrium, routes_of
from netdesign.equilibrium.swaps import find_swaps
from netdesign.model.arrays import Floats


class Shortcuts:
    """Asks, for one cost vector after another, whether the used routes are still the cheapest."""

    def __init__(self, state: Equilibrium) -> None:
        self._network, self._search = state.network, RouteSearch(state.network)
        self._volume = state.network.demand.volume[self._search.pairs.row]
        self._used = used_routes(routes_of(state), self._volume)

    def __call__(self, cost: Floats, least_gain: float) -> csc_array:
        """A column for each distinct shortcut: +1 on the links it takes, -1 on those it avoids."""
        network, used, volume = self._network, self._used, self._volume
        size = len(network.links)
        found = self._search(used, np.append(np.where(network.links.open, cost, np.inf), 0.0))
        routes = merge_routes(used, found.links, found.size, volume, link_keys(size))
        swaps = swap_matrix(find_swaps(routes, size, False)[0], size)
        difference = cost @ swaps
        chosen = np.flatnonzero(np.abs(difference) > least_gain)
        return (swaps[:, chosen] @ diags_array(-np.sign(difference[chosen]))).tocsc()
