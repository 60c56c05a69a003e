"""A capacity question in the form that every method takes.

A design is an array of added capacity with one entry a candidate.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from netdesign.capacity.decomposition import Piece, decompose
from netdesign.capacity.pricing import refuse_links
from netdesign.equilibrium import Equilibrium
from netdesign.model import InputError, Links, Network
from netdesign.model.arrays import Bools, Floats, Ints
from netdesign.model.checks import check_number
from netdesign.search.objective import concave_twin, free_flow_bound, travel_cost


@dataclass(frozen=True, eq=False)
class Problem:
    """The network before the design, and what may be added to it at what price."""

    network: Network
    candidates: Ints  # positions of the links on which capacity can be bought and matters
    price: Floats  # by candidate, in money
    limit: Floats  # by candidate: the most that is allowed and that the budget could buy
    budget: float | None = None
    money_weight: float = 1.0  # time for one unit of money; the objective omits it under a budget
    quadratic: bool = False  # spending is price x added^2
    from_scratch: bool = False

    @cached_property
    def links(self) -> Links:
        """The candidates' rows of the link table."""
        return self.network.links.take(self.candidates)

    @property
    def base(self) -> Floats:
        """The candidates' capacity before the design."""
        return self.links.capacity

    @cached_property
    def usable(self) -> Bools:
        """The links that some design opens."""
        usable = self.network.links.open.copy()
        usable[self.candidates] = True
        return usable

    @cached_property
    def tolled(self) -> bool:
        """Whether drivers weigh tolls, which the objective leaves out."""
        return bool(self.network.toll_weight and self.network.tolls[:, self.usable].any())

    @cached_property
    def hours(self) -> Floats:
        """By time of day, what one hour's cost counts in the objective."""
        times = self.network.times
        return times.weight * times.hours if len(times) else np.ones(1)

    @cached_property
    def relaxed_network(self) -> Network:
        """What relaxations solve. Unless `network.concave` they give starts, and no bounds."""
        return concave_twin(self.network)

    @cached_property
    def floor(self) -> float:
        """No design has a lower cost of travel."""
        return free_flow_bound(self.built(np.ones(len(self.price))))

    @cached_property
    def shape(self) -> Piece | str:
        """The series-parallel decomposition, or why there is none."""
        return self.network.beyond_simple or decompose(self.network, self.usable)

    @property
    def trips(self) -> float:
        demand = self.network.demand
        return float(demand.volume[demand.routed].sum())

    @property
    def work(self) -> int:
        """A measure of what one equilibrium takes, which is the same on every machine."""
        network = self.network
        trees = len(np.unique(network.demand.origin)) * len(network.allowed) * len(self.hours)
        return len(network.links) * max(1, trees)

    def spending(self, added: Floats) -> Floats:
        """Money by candidate."""
        return self.price * (added**2 if self.quadratic else added)

    def marginal_price(self, added: Floats) -> Floats:
        """The derivative of spending."""
        return 2.0 * self.price * added if self.quadratic else self.price

    def buys(self, money: Floats | float) -> Floats:
        """What each candidate could gain if it had all this money, within its limit."""
        most = np.divide(
            money, self.price, out=np.full(len(self.price), np.inf), where=self.price > 0
        )
        return np.minimum(self.limit, np.sqrt(most) if self.quadratic else most)

    def investment(self, added: Floats) -> float:
        """What spending adds to the objective."""
        return self.money_weight * float(self.spending(added).sum()) if self.budget is None else 0.0

    def objective(self, added: Floats, state: Equilibrium) -> float:
        return travel_cost(state) + self.investment(added)

    def affordable(self, added: Floats) -> Floats:
        """The design within the limits, and scaled down to the budget if it is above it."""
        added = np.clip(added, 0.0, self.limit)
        spent = float(self.spending(added).sum())
        if self.budget is None or spent <= self.budget:
            return added
        return np.where(self.price > 0, added * (self.budget / spent * (1.0 - 1e-14)), added)

    def spread(self, values: Floats, others: Floats | float = 0.0) -> Floats:
        """A column over all links from one over the candidates."""
        column = np.empty(len(self.network.links))
        column[:] = others
        column[self.candidates] = values
        return column

    def capacity(self, added: Floats) -> Floats:
        """Every link's capacity under a design."""
        return self.spread(self.base + added, self.network.links.capacity)

    def built(self, added: Floats) -> Network:
        """The network with a design in place."""
        return self.network.with_links(capacity=self.capacity(added))


def make_problem(
    network: Network,
    *,
    budget: float | None = None,
    from_scratch: bool = False,
    quadratic: bool = False,
    money_weight: float = 1.0,
) -> Problem:
    """Read the candidates from the link columns, or say what is wrong with the question."""
    if budget is not None:
        check_number("The budget", budget)
        if from_scratch:
            raise InputError(
                "Give a budget or build from scratch, not both. To spend a budget on roads that do "
                "not exist yet, give them a capacity of 0."
            )
    if quadratic and (from_scratch or budget is not None):
        raise InputError("Quadratic prices apply only to widening at a price.")
    if from_scratch and network.beyond_simple:
        raise InputError(
            f"Building from scratch does not apply here: {network.beyond_simple}. Give the new "
            "roads a capacity of 0, and widen at a price or spend a budget."
        )
    if from_scratch:
        network = _bare(network)
    links = network.links
    present, priced = ~(links.closed | links.potential), ~np.isnan(links.unit_cost)
    if from_scratch:
        refuse_links(network, present & ~priced & ~links.constant, _UNPRICED)
    elif not (present & priced).any():
        raise InputError(
            "No link is a candidate for more capacity. Give a unit_cost to each link that may be "
            "widened; a closed or potential link cannot be."
        )
    varies = present & priced & ~links.constant
    free = varies & (links.unit_cost == 0) & np.isinf(links.max_added_capacity)
    refuse_links(network, free, _FREE if not from_scratch else _FREE_FROM_SCRATCH)
    varies &= links.max_added_capacity > 0
    if budget == 0:
        varies &= links.unit_cost == 0
    chosen = np.flatnonzero(varies)
    price, limit = links.unit_cost[chosen], links.max_added_capacity[chosen]
    if budget is not None:
        limit = Problem(network, chosen, price, limit).buys(budget)
    return Problem(network, chosen, price, limit, budget, money_weight, quadratic, from_scratch)


_UNPRICED = "Building from scratch needs a unit_cost on every link whose time depends on flow: {}."
_FREE = (
    "Capacity is free and has no limit on link {}, so no amount is best. "
    "Give it a unit_cost above 0 or a max_added_capacity."
)
_FREE_FROM_SCRATCH = (
    "Capacity is free on link {}, and building from scratch has no limits, so no amount is best. "
    "Give it a unit_cost above 0."
)


def _bare(network: Network) -> Network:
    """No capacity and no limits. An undirected road is one link that carries both directions."""
    links = network.links
    present = ~(links.closed | links.potential)
    reverse = np.flatnonzero((links.twin_of >= 0) & present & present[links.twin_of])
    shared, closed = links.shared.copy(), links.closed.copy()
    shared[links.twin_of[reverse]], closed[reverse] = True, True
    capacity = np.where(links.constant | ~present, links.capacity, 0.0)
    return network.with_links(
        capacity=capacity, max_added_capacity=np.inf, shared=shared, closed=closed
    )
