"""Riverton, an invented city in its morning peak hour. It lies in the open sea, on nobody's map."""

import numpy as np

from netdesign.equilibrium import assign
from netdesign.model import Network, Units
from netdesign.model.arrays import Floats
from netdesign.model.build import NodeId, build_network
from scripts.samples.river_projects import CHOICES, add_projects
from scripts.samples.river_streets import KINDS, Road, Streets, junction, place, ring, river

SEED = 11
TRIPS = 39_000
VALUE_OF_TIME = 12.0  # EUR an hour
LANE_KM_PRICE = 500.0  # vehicle-minutes a peak hour; at 500 such hours a year, 50,000 EUR a year
LONGITUDE, LATITUDE = -20.0, 48.0
CORRIDORS = ("Mill Bridge", "Old Bridge", "Station Bridge", "High Street", "Market Avenue")


def _degrees(points: Floats) -> Floats:
    km_a_degree = np.array([111.32 * np.cos(np.radians(LATITUDE)), 111.2])
    return np.round(np.array([LONGITUDE, LATITUDE]) + points / km_a_degree, 5)


def _add_zones(streets: Streets, rng: np.random.Generator) -> list[str]:
    """A district in every few blocks, joined to two of its corners, and six roads out of town."""
    zones: list[str] = []
    for column in (-8, -5, -2, 1, 4, 7):
        for row in (-7, -5, -2, 0, 3, 6):
            corners = [(column, row), (column + 1, row + 1)]
            if all(corner in streets.cells for corner in corners):
                zones.append(zone := f"District {len(zones) + 1}")
                streets.points[zone] = place(np.array(column + 0.6), np.array(row + 0.4))
                streets.roads += [
                    streets.straight(zone, junction(corner), "", "connector") for corner in corners
                ]
    for number, name in ((1, "East"), (4, "North"), (7, "West"), (9, "Vale"), (11, "South")):
        exit_ = f"Exit {number}"
        zones.append(zone := f"{name} Gate")
        streets.points[zone] = 1.13 * ring(np.array(streets.exits[exit_] + rng.normal(0, 0.03)))
        streets.roads.append(streets.straight(zone, exit_, f"{name} Highway", "ring road"))
    return zones


def _trips(
    streets: Streets, zones: list[str], rng: np.random.Generator
) -> dict[tuple[NodeId, NodeId], float]:
    """A gravity model: homes in the suburbs, jobs in the centre and in the eastern works."""
    points = np.array([streets.points[zone] for zone in zones])
    gate = np.array([zone.endswith("Gate") for zone in zones])

    def near(x: float, y: float, reach: float) -> Floats:
        return np.exp(-(((points - (x, y)) / reach) ** 2).sum(axis=1))

    homes = np.where(gate, 2.6, rng.uniform(0.7, 1.3, len(zones)) * (1 - 0.5 * near(0, 0.6, 1.8)))
    jobs = np.where(gate, 1.6, 0.55 + 2.6 * near(0.2, 0.9, 1.9) + 1.5 * near(4, 1.5, 1.4))
    apart = np.linalg.norm(points[:, None] - points, axis=2)
    pull = jobs * np.exp(-0.1 * apart) * (apart > 0)
    volume = np.round(TRIPS * homes[:, None] / homes.sum() * pull / pull.sum(axis=1)[:, None])
    return {(zones[o], zones[d]): volume[o, d] for o, d in zip(*np.nonzero(volume), strict=True)}


def _link(road: Road, shape: Floats) -> dict[str, object]:
    lanes, lane_capacity, speed = KINDS[road.kind]
    length = round(float(np.linalg.norm(np.diff(shape, axis=0), axis=1).sum()), 3)
    time, connector = round(60 * length / speed, 3), road.kind == "connector"
    widens = road.kind not in ("connector", "street") and not road.extra.get("potential")
    price = LANE_KM_PRICE * length / lane_capacity * (4 if road.kind == "bridge" else 1)
    return {
        "name": road.name,
        "link_type": road.kind,
        "geometry": _degrees(shape) if len(shape) > 2 else None,
        "length": length,
        "lanes": lanes,
        "capacity": lanes * lane_capacity,
        "free_flow_time": time,
        "delay_scale": 0.0 if connector else 0.6 * time,
        "tollable": not connector,
        "unit_cost": round(price, 4) if widens else np.nan,
        "max_added_capacity": lane_capacity if widens else np.inf,
        "potential": False,
        "build_cost": np.nan,
        "project": "",
        "project_capacity": 0.0,
        "project_after": "",
    } | road.extra


def river_city() -> Network:
    rng = np.random.default_rng(SEED)
    streets = Streets(rng)
    zones = _add_zones(streets, rng)
    add_projects(streets)
    ways = [(road, step) for road in streets.roads for step in (1, -1)]
    rows = [_link(road, road.shape[::step]) for road, step in ways]
    places = {name: _degrees(point) for name, point in streets.points.items()}
    network = build_network(
        [(road.ends[step < 0], road.ends[step > 0]) for road, step in ways],
        _trips(streets, zones, rng),
        coordinates={name: (float(x), float(y)) for name, (x, y) in places.items()},
        centroids=zones,
        delay_power=4,
        **{column: [row[column] for row in rows] for column in rows[0]},  # type: ignore[arg-type]
    )
    links = network.links
    delay = links.external_cost(assign(network).equilibrium.flow)
    banks = np.linspace(-7.6, 7.6, 60)
    return network.replace(
        name="Riverton",
        description="An invented river city in its morning peak hour, with four bridges, an "
        "unfinished ring road and ten projects that it could build.",
        units=Units(time="min", length="km", flow="veh/h", money="EUR"),
        toll_weight=60 / VALUE_OF_TIME,
        crs="EPSG:4326",
        choices={
            "toll_links": list(links.ids[np.sort(np.argsort(-delay)[:5])]),
            "toll_count": 5,
            "cordon_centre": "L12",
            "cordon_radius": 1.5,
            "capacity_links": list(links.ids[np.isin(links.name, CORRIDORS)]),
            "capacity_pricing": "By lane-km",
            "capacity_tolerance": 2.5,
            "basemap": False,
            "connectors": False,
            "background": [{"points": _degrees(np.stack([banks, river(banks)], axis=1)).tolist()}],
            **CHOICES,
        },
    )


def samples() -> dict[str, Network]:
    return {"river-city": river_city()}
