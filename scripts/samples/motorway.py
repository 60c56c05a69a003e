"""An invented motorway with a tolled lane, beside two ordinary roads."""

import numpy as np

from netdesign.model import Delay, Network, Units
from netdesign.model.build import build_network


def samples() -> dict[str, Network]:
    time = [10.0, 9.5, 21.0, 32.0]
    network = build_network(
        [("Suburbs", "City")] * 4,
        {("Suburbs", "City"): 6000},
        coordinates={"Suburbs": (0, 0), "City": (17, 0)},
        name=["Free lanes", "Express lane", "Old road", "Valley road"],
        length=[17, 17, 19, 24],
        lanes=[3, 1, 1, 1],
        capacity=[6000, 2000, 1500, 1200],
        free_flow_time=time,
        delay=Delay.MM1,
        delay_scale=time,
        tollable=np.array([True, True, False, False]),
    )
    return {
        "motorway": network.replace(
            name="Motorway",
            description="An invented motorway with three free lanes and an express lane, beside "
            "two slower roads. Every road queues as it nears capacity.",
            units=Units(time="min", length="km", flow="veh/h", money="EUR"),
            toll_weight=60 / 15,
            choices={"toll_links": ["2"], "toll_count": 1},
        )
    }
