"""Small networks from the literature. The numbers are their authors'; the drawings are ours."""

import numpy as np

from netdesign.model import Network
from netdesign.model.build import build_network


def pigou() -> Network:
    network = build_network(
        [("Home", "Work")] * 2,
        {("Home", "Work"): 1},
        coordinates={"Home": (0, 0), "Work": (10, 0)},
        name=["Wide road", "Short cut"],
        free_flow_time=[1, 0],
        delay_scale=[0, 1],
        unit_cost=[np.nan, 0.3],
        max_added_capacity=[np.inf, 2],
    )
    return network.replace(
        name="Pigou",
        description="Pigou's two roads (1920): one always takes 1, the other as long as the share "
        "of drivers on it. All take the short cut, and nobody gains.",
        choices={"toll_links": ["2"], "toll_count": 1},
    )


def braess() -> Network:
    network = build_network(
        [
            ("Start", "North"),
            ("Start", "South"),
            ("North", "End"),
            ("North", "South"),
            ("South", "End"),
        ],
        {("Start", "End"): 6},
        coordinates={"Start": (0, 0), "North": (6, 3.5), "South": (6, -3.5), "End": (12, 0)},
        name=["Narrow west", "Long west", "Long east", "Cross road", "Narrow east"],
        free_flow_time=[0, 50, 50, 10, 0],
        delay_scale=[10, 1, 1, 1, 10],
        unit_cost=40,
        max_added_capacity=2,
    )
    return network.replace(
        name="Braess",
        description="Braess's paradox (1968): with the cross road every trip takes 92, and "
        "without it 83.",
        choices={"toll_links": ["4"], "toll_count": 1},
    )


def nine_node() -> Network:
    links = {
        (1, 5): (5, 12), (1, 6): (6, 18), (2, 5): (3, 35), (2, 6): (9, 35), (5, 6): (9, 20),
        (6, 5): (4, 11), (5, 7): (2, 11), (5, 9): (8, 26), (6, 8): (6, 33), (6, 9): (7, 32),
        (9, 7): (4, 26), (9, 8): (8, 30), (7, 8): (2, 19), (8, 7): (4, 36), (7, 3): (3, 25),
        (7, 4): (6, 24), (8, 3): (8, 39), (8, 4): (6, 43),
    }  # fmt: skip
    time, capacity = np.array(list(links.values()), dtype=float).T
    network = build_network(
        list(links),
        {(1, 3): 10, (1, 4): 20, (2, 3): 30, (2, 4): 40},
        coordinates={
            1: (0, 4), 2: (0, 0), 3: (12, 4), 4: (12, 0), 5: (3, 4.8), 6: (3, -0.8),
            7: (9, 4.8), 8: (9, -0.8), 9: (6, 2),
        },
        free_flow_time=time,
        capacity=capacity,
        delay_scale=0.15 * time,
        delay_power=4,
    )  # fmt: skip
    return network.replace(
        name="Nine nodes",
        description="The test network for tolls of Hearn and Ramana (1998). Five toll booths are "
        "enough to reach the system optimum.",
        choices={"toll_links": ["3", "7", "15"], "toll_count": 3},
    )


def sixteen_link() -> Network:
    ends = "12 13 21 23 24 31 32 35 42 45 46 53 54 56 64 65"
    network = build_network(
        [(int(tail), int(head)) for tail, head in map(tuple, ends.split())],
        {(1, 6): 5, (6, 1): 10},
        coordinates={1: (0, 0), 2: (4, 3), 3: (4, -3), 4: (10, 3), 5: (10, -3), 6: (14, 0)},
        free_flow_time=[1, 2, 3, 4, 5, 2, 1, 1, 2, 3, 9, 4, 4, 2, 5, 6],
        delay_scale=[10, 5, 3, 20, 50, 20, 10, 1, 8, 3, 2, 10, 25, 33, 5, 1],
        capacity=[3, 10, 9, 4, 3, 2, 1, 10, 45, 3, 2, 6, 44, 20, 1, 4.5],
        unit_cost=[2, 3, 5, 4, 9, 1, 4, 3, 2, 5, 6, 8, 5, 3, 6, 1],
        delay_power=4,
        max_added_capacity=10,
    )
    return network.replace(
        name="Sixteen links",
        description="The test network for widening of Harker and Friesz (1984), with a price for "
        "capacity on every link.",
        choices={"toll_links": ["6", "15"], "toll_count": 2},
    )


def samples() -> dict[str, Network]:
    return {
        "pigou": pigou(),
        "braess": braess(),
        "nine-node": nine_node(),
        "sixteen-link": sixteen_link(),
    }
