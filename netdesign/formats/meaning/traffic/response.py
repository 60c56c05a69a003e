"""Trips that respond to cost: the options that concern them, and their base costs."""

import numpy as np

from netdesign.formats.options import Reading
from netdesign.model.errors import InputError
from netdesign.model.graph import no_route_error, pairs_without_route
from netdesign.model.network import Network


def with_response(network: Network, reading: Reading) -> Network:
    """The network with the planner's elasticity and form of the demand curves."""
    options = reading.options
    if options.elasticity is not None:
        network = network.with_elasticity(options.elasticity)
    if options.response is not None:
        network = network.replace(response=options.response)
        if options.elasticity is None and not len(network.responsive):
            reading.note("Demand is fixed: elastic demand needs an elasticity (--elasticity).")
    return network


def pivoted(network: Network) -> Network:
    """The network with a base cost wherever trips respond. One that it has is never moved."""
    if not np.isnan(network.demand.base_cost[network.responsive]).any():
        return network
    if len(pairs := pairs_without_route(network)):
        raise InputError(
            f"Base costs are taken from the roads that are open. {no_route_error(network, pairs)} "
            "Give the trips a base_cost column, or fix them (--elasticity 0)."
        )
    from netdesign.equilibrium import with_base_costs

    return with_base_costs(network)
