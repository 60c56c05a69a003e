"""Seeded grid cities of any size, with a main road every fifth street."""

import numpy as np

from netdesign import Network
from netdesign.model import Demand, Links, Nodes, Zones


def grid_city(links: int, seed: int = 0) -> Network:
    """About this many links. Zones grow as their square root; trips keep the roads equally busy."""
    rng, side = np.random.default_rng(seed), round((links / 4) ** 0.5 + 0.5)
    count = round(3 * links**0.5)
    # Zones are the first nodes, as TNTP needs.
    node = rng.permutation(side * side).reshape(side, side)
    row, column = np.divmod(np.argsort(node.ravel()), side)
    one = np.r_[node[:, :-1].ravel(), node[:-1].ravel()]
    other = np.r_[node[:, 1:].ravel(), node[1:].ravel()]
    tail, head = np.r_[one, other], np.r_[other, one]
    main = np.where(row[tail] == row[head], row[tail], column[tail]) % 5 == 2
    time = rng.uniform(0.8, 1.2, len(tail)) * np.where(main, 0.6, 1.0)

    place = (row + 1j * column)[:count]
    apart = np.abs(place[:, None] - place)
    pull = np.exp(-apart / 12) * rng.uniform(0.5, 1.5, apart.shape) * (apart > 0)
    trips = pull * 330 * len(tail) / (pull * apart).sum()
    origin, destination = np.nonzero(trips > 0.01)
    ids = [str(number + 1) for number in range(side * side)]
    return Network(
        Links.build(
            tail=tail,
            head=head,
            capacity=np.where(main, 1800.0, 600.0),
            free_flow_time=time,
            delay_scale=0.15 * time,
            delay_power=4.0,
            length=1.0,
        ),
        Nodes.build(ids, x=column, y=row),
        Zones.build(ids[:count], [[zone] for zone in range(count)]),
        Demand.build(origin, destination, trips[origin, destination]),
        name=f"grid of {len(tail):,} links",
    )
