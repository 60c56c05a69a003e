"""An invented town with zone totals and no trips."""

import numpy as np

from netdesign.model import Demand, Links, Network, Nodes, Units, Zones


def town(side=5, *, seed=0, external=True, land_use=False):
    """A grid of two-way roads 1 km apart. Each node is a zone, and the corners may be external."""
    random, size = np.random.default_rng(seed), side * side
    grid = np.arange(size).reshape(side, side)
    start = np.r_[grid[:, :-1].ravel(), grid[:-1].ravel()]
    end = np.r_[grid[:, 1:].ravel(), grid[1:].ravel()]
    time = np.repeat(random.uniform(1.5, 3, len(start)), 2)
    links = Links.build(
        tail=np.c_[start, end].ravel(),
        head=np.c_[end, start].ravel(),
        capacity=900.0,
        length=1.0,
        free_flow_time=time,
        delay_scale=0.15 * time,
        delay_power=4.0,
    )
    ids = [str(node + 1) for node in range(size)]
    nodes = Nodes.build(ids, x=1000.0 * (grid % side).ravel(), y=1000.0 * (grid // side).ravel())
    outside = np.isin(grid.ravel(), grid[:: side - 1, :: side - 1]) & external
    first, second = random.uniform(200, 800, (2, size))
    totals = {"production": first, "attraction": second}
    if land_use:
        totals = {name: np.where(outside, values, np.nan) for name, values in totals.items()}
        totals |= {"households": np.where(outside, np.nan, first), "jobs": second * ~outside}
    zones = Zones.build(ids, [[node] for node in range(size)], external=outside, **totals)
    return Network(links, nodes, zones, Demand.build([], [], []), units=Units("min", "km"))


def matrix(network):
    trips, demand = np.zeros((len(network.zones),) * 2), network.demand
    np.add.at(trips, (demand.origin, demand.destination), demand.volume)
    return trips
