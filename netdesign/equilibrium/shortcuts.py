"""Routes that would beat an equilibrium's own, were the link costs different."""

import numpy as np
from scipy.sparse import csc_array, diags_array

from netdesign.equilibrium.routes import RouteSet
from netdesign.equilibrium.search import RouteSearch
from netdesign.equilibrium.sensitivity import swap_matrix
from netdesign.equilibrium.state import Equilibrium, routes_of
from netdesign.equilibrium.swaps import swaps_of
from netdesign.model.arrays import Floats


class Shortcuts:
    """Asks, for one cost vector after another, whether the used routes are still the cheapest."""

    def __init__(self, state: Equilibrium) -> None:
        self._open, self._used = state.network.links.open, routes_of(state)
        self._search = RouteSearch(self._used.layout)

    def __call__(self, cost: Floats, least_gain: float) -> csc_array:
        """A column for each distinct shortcut: +1 on the links it takes, -1 on those it avoids."""
        layout, used = self._used
        by_arc = layout.by_arc(np.where(self._open, cost, np.inf))
        routes, _ = self._search(used, by_arc, np.ones(len(layout.pairs.row)))
        found, _ = swaps_of(RouteSet(layout, routes), np.zeros(by_arc.shape), used_only=False)
        swaps = swap_matrix(found, layout.links)
        difference = cost @ swaps
        chosen = np.flatnonzero(np.abs(difference) > least_gain)
        return (swaps[:, chosen] @ diags_array(-np.sign(difference[chosen]))).tocsc()
