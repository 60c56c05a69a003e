"""Invented networks for the capacity methods that need a special shape."""

import numpy as np
from scipy.spatial import Delaunay

from netdesign.model import Network, Units
from netdesign.model.build import NodeId, build_network

_UNITS = Units(time="min", length="km", flow="veh/h", money="EUR")
_LANE = 1_800.0  # vehicles an hour


def new_towns() -> Network:
    rng = np.random.default_rng(4)
    names = [
        "Ash",
        "Birch",
        "Cedar",
        "Elm",
        "Fir",
        "Hazel",
        "Holly",
        "Larch",
        "Lime",
        "Maple",
        "Oak",
        "Pine",
        "Rowan",
        "Yew",
    ]
    cells = np.array([(x + y % 2 / 2, y) for y in range(3) for x in range(5 - y % 2)])
    points = np.round(cells * (7, 6.5) + rng.uniform(-1.3, 1.3, cells.shape), 1)
    sides = np.sort(Delaunay(points).simplices[:, [[0, 1], [1, 2], [0, 2]]].reshape(-1, 2))
    apart = np.linalg.norm(points[:, None] - points, axis=2)
    roads = [(a, b) for a, b in np.unique(sides, axis=0) if apart[a, b] < 11]
    ends = [way for a, b in roads for way in ((a, b), (b, a))]
    length = np.round([apart[way] for way in ends], 2)
    terrain = np.repeat(rng.choice([1, 1, 1.5, 4], len(roads)), 2)  # flat, hilly, or a tunnel
    size = rng.uniform(0.4, 1.8, len(names))
    volume = np.round(420 * np.outer(size, size) * np.exp(-0.07 * apart))
    trips: dict[tuple[NodeId, NodeId], float] = {
        (names[o], names[d]): volume[o, d] for o, d in np.ndindex(volume.shape) if o != d
    }
    network = build_network(
        [(names[a], names[b]) for a, b in ends],
        trips,
        coordinates={name: (x, y) for name, (x, y) in zip(names, points.tolist(), strict=True)},
        length=length,
        lanes=1,
        capacity=_LANE,
        free_flow_time=np.round(0.75 * length, 3),
        delay_scale=np.round(0.45 * length, 3),
        delay_power=4,
        unit_cost=np.round(500 * length * terrain / _LANE, 3),
        twin_of=[-1 if link % 2 == 0 else link - 1 for link in range(len(ends))],
        ids=[f"{link // 2 + 1}{'-r' if link % 2 else ''}" for link in range(len(ends))],
    )
    return network.replace(
        name="New towns",
        description="Fourteen invented towns and the two-way roads that could join them, some "
        "over hills or through tunnels. Made for building from scratch.",
        units=_UNITS,
        toll_weight=5.0,
        choices={"capacity_question": "Build from scratch"},
    )


def _corridor(
    rows: list[tuple[str, str, str, float, int, float]],
    places: dict[NodeId, tuple[float, float]],
    power: float,
    trips: float,
) -> Network:
    """Rows of name, ends, minutes, lanes and euros a lane. Trips go from Home to Work."""
    name, tail, head, time, lanes, price = map(np.array, zip(*rows, strict=True))
    network = build_network(
        list(zip(tail.tolist(), head.tolist(), strict=True)),
        {("Home", "Work"): trips},
        coordinates=places,
        name=name.tolist(),
        length=time,
        free_flow_time=time,
        delay_scale=0.5 * time,
        delay_power=power,
        lanes=lanes,
        capacity=_LANE * lanes,
        unit_cost=price / _LANE,
        max_added_capacity=2 * _LANE,
    )
    choices = {
        "capacity_question": "Spend a budget",
        "capacity_budget": 9e6,
        "capacity_in_money": True,
        "capacity_basis": "capital",
    }
    return network.replace(units=_UNITS, toll_weight=5.0, choices=choices)


def three_routes() -> Network:
    rows = [
        ("Valley Road west", "Home", "Mill", 6.0, 1, 1.8e6),
        ("Valley Road east", "Mill", "Work", 8.0, 1, 2.7e6),
        ("Motorway west", "Home", "Junction", 7.0, 2, 4.5e6),
        ("Motorway east", "Junction", "Work", 5.0, 1, 3.6e6),
        ("Hill Road west", "Home", "Pass", 15.0, 1, 0.9e6),
        ("Hill Road east", "Pass", "Work", 14.0, 1, 0.9e6),
    ]
    places: dict[NodeId, tuple[float, float]] = {"Home": (0, 0), "Work": (14, 0)}
    places |= {"Mill": (6, -3), "Junction": (8, 0), "Pass": (7, 4.5)}
    return _corridor(rows, places, 1, 9_000).replace(
        name="Three routes",
        description="Three invented routes side by side, with affine delays. A budget can be "
        "shared out exactly, and the hill road is best left unused.",
    )


def two_crossings() -> Network:
    rows = [
        ("Old Bridge", "Home", "Island", 4.0, 1, 4.5e6),
        ("Ferry Lane", "Home", "Quay", 2.0, 1, 0.9e6),
        ("New Bridge", "Quay", "Island", 3.0, 1, 2.7e6),
        ("Tunnel", "Island", "Work", 3.0, 1, 7.2e6),
        ("Causeway", "Island", "Dunes", 4.0, 1, 1.8e6),
        ("Shore Road", "Dunes", "Work", 2.0, 1, 0.9e6),
        ("Bypass", "Home", "Work", 16.0, 1, 3.6e6),
    ]
    places: dict[NodeId, tuple[float, float]] = {"Home": (0, 0), "Work": (14, 0)}
    places |= {"Island": (7, 3), "Quay": (2, 4), "Dunes": (12, 4)}
    return _corridor(rows, places, 4, 7_500).replace(
        name="Two crossings",
        description="An invented commute over an island, with two ways on, two ways off and a "
        "bypass: a series-parallel network.",
    )


def samples() -> dict[str, Network]:
    return {
        "new-towns": new_towns(),
        "three-routes": three_routes(),
        "two-crossings": two_crossings(),
    }
