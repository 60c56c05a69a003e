"""The invented river city on a working day: cars and lorries, two peaks, trips that respond."""

import networkx as nx
import numpy as np

from netdesign.equilibrium import Solver
from netdesign.model import Classes, Demand, Network, Times, Turns, Units
from netdesign.model.arrays import Bools
from scripts.samples.river_city import river_city
from scripts.samples.river_streets import junction

SEED = 12
CLASSES = Classes.build(
    ["private car", "business car", "lorry"],
    value_of_time=[10, 28, 36],  # EUR an hour
    pce=[1, 1, 2.5],
    toll_factor=[1, 1, 2.5],
    distance_cost=[0.08, 0.1, 0.4],  # EUR a km
    elasticity=[-0.5, -0.2, -0.1],
)
TIMES = Times.build(["morning", "evening"], hours=[1, 1.5], days=250)
EVENING = 0.92  # of the morning's trips an hour, in the other direction
NO_LEFT_TURN, SLOW_LEFT_TURN = [(0, 2)], [(0, -1), (3, -1), (3, 2)]  # cells of the street grid


def _trips(city: Network, rng: np.random.Generator) -> Demand:
    """The morning's road space is the one-class city's. Lorries mostly come from out of town."""
    old, is_gate = city.demand, np.array([zone.endswith("Gate") for zone in city.zones.ids])
    parts = []
    for time, factor in enumerate(TIMES.hours * [1, EVENING]):
        ends = (old.destination, old.origin) if time else (old.origin, old.destination)
        space = old.volume * factor * rng.uniform(0.9, 1.1, len(old))
        gates = is_gate[old.origin].astype(int) + is_gate[old.destination]
        lorries = np.round(space * np.array([0.04, 0.15, 0.3])[gates] / CLASSES.pce[2])
        business = np.round(space * rng.uniform(0.1, 0.25, len(old)))
        private = np.round(space - business - CLASSES.pce[2] * lorries)
        for user_class, volume in enumerate((private, business, lorries)):
            rows = np.broadcast_arrays(time, user_class, *ends, volume)
            parts.append(np.column_stack(rows)[volume > 0])
    time_of_day, classes, *pairs = np.concatenate(parts).T
    return Demand.build(*pairs, user_class=classes, time_of_day=time_of_day)


def _closed_to_lorries(city: Network) -> Bools:
    """The small streets, but for each district's shortest way to a main road."""
    links = city.links
    is_street = links.link_type == "street"
    streets = nx.Graph()
    for link in np.flatnonzero((is_street & ~links.potential) | (links.link_type == "connector")):
        streets.add_edge(links.tail[link], links.head[link], weight=links.length[link])
    main = set(links.tail[(links.link_type == "main road") & ~links.potential]) & set(streets)
    ways = nx.multi_source_dijkstra_path(streets, sorted(main))
    access = {
        frozenset(step)
        for zone in city.zones.nodes
        for step in nx.utils.pairwise(ways.get(zone, ()))
    }
    ends = zip(links.tail, links.head, strict=True)
    return is_street & np.array([frozenset(pair) not in access for pair in ends])


def _turns(city: Network) -> Turns:
    """Left turns where main roads cross in the centre."""
    links, nodes = city.links, city.nodes
    heading = np.diff((nodes.x + 1j * nodes.y)[np.array([links.tail, links.head])], axis=0)[0]
    is_road = (links.link_type != "connector") & ~links.potential
    rows = []
    for cell in NO_LEFT_TURN + SLOW_LEFT_TURN:
        (node,) = nodes.positions([junction(cell)])
        for start in np.flatnonzero(is_road & (links.head == node)):
            for end in np.flatnonzero(is_road & (links.tail == node)):
                if 0.7 < np.angle(heading[end] / heading[start]) < 2.5:
                    rows.append((start, end, cell in NO_LEFT_TURN))
    start, end, banned = np.array(rows).T
    return Turns.build(start, end, penalty=0.5 * (1 - banned), banned=banned)


def riverton() -> Network:
    city = river_city()
    network = city.replace(
        name="Riverton, two peaks",
        description="An invented river city in its morning and evening peaks, with private cars, "
        "business cars and lorries whose trips respond to cost, and ten projects that it could "
        "build.",
        units=Units(time="min", length="km", money="EUR"),
        demand=_trips(city, np.random.default_rng(SEED)),
        times=TIMES,
        turns=_turns(city),
    ).with_classes(CLASSES)
    # The same price in money for a lane, against the traffic of a day in the new unit of time.
    rate = len(TIMES) * network.toll_weight / city.toll_weight
    network = network.with_links(
        banned_classes=np.where(_closed_to_lorries(city), "lorry", ""),
        unit_cost=np.round(city.links.unit_cost * rate, 4),
    )
    base = Solver().solve(network.with_elasticity(0.0), gap=1e-12)
    delay = sum(part.external_cost * part.pce_flow for part in base.by_time)
    worst = list(network.links.ids[np.sort(np.argsort(-delay)[:5])])
    return network.replace(
        demand=network.demand.replace(base_cost=np.round(base.pair_cost, 8)),
        choices={**city.choices, "toll_links": worst, "capacity_periods": 1.0},
    )


def samples() -> dict[str, Network]:
    return {"riverton": riverton()}
