import json

import numpy as np
import pytest
from pyproj import Transformer

from netdesign import InputError, assign
from netdesign.calibration.gravity import gravity
from netdesign.formats import File, find_faults
from netdesign.town import add_zones, first_trips, read_extract
from netdesign.town.layers import read_boundary, read_zones
from netdesign.town.osm import files
from netdesign.town.roads.network import make_roads
from netdesign.town.zones.activity import estimate_activity
from tests.town.extracts import Sketch, bridge_town, degrees


def totals(town):
    return estimate_activity(read_extract(town.file())).amounts.sum(axis=0)


def test_streets_give_way_to_land_use_and_land_use_to_buildings():
    town = Sketch()
    town.road((110, 200), (310, 200))
    assert totals(town) == pytest.approx([0.2 * 40, 0.2 * 12], rel=1e-3)
    town.square(100, 100, 220, landuse="residential")
    assert totals(town) == pytest.approx([4.84 * 20, 4.84 * 4], rel=1e-3)
    town.square(120, 120, 50, building="yes", **{"building:levels": 4})
    town.square(220, 120, 20, building="garage")
    outer, inner = town.square(120, 220, 50), town.square(130, 230, 30)
    members = [("way", outer, "outer"), ("way", inner, "inner")]
    town.relation(members, type="multipolygon", building="office", height="6 m")
    assert totals(town) == pytest.approx([10 * 7, 1.6 * 2 * 25], rel=1e-2)


def test_zones_follow_the_land_use_and_main_roads_become_external():
    network = add_zones(bridge_town().roads(), count=6, households=1000)
    zones, links = network.zones, network.links
    west = network.nodes.x[zones.nodes] < degrees(1250, 0)[0]
    assert list(zones.external) == [False] * 6 + [True] * 2
    assert np.nansum(zones.households) == pytest.approx(1000, abs=0.5)
    assert np.nansum(zones.households[west]) > 850 and np.nansum(zones.jobs[west]) < 250
    assert list(zones.production[6:]) == list(zones.attraction[6:]) == [360, 360]
    assert (np.bincount(links.tail)[zones.nodes[:6]] >= 2).all()


def test_no_zone_of_the_town_joins_a_motorway():
    town = Sketch().grid(4)
    town.road((0, 0), (210, 190), (390, 410), (600, 600), highway="motorway", oneway="no")
    town.road((210, 190), (200, 200), highway="motorway_link")
    network = add_zones(town.roads(), count=8)
    links = network.links
    joined = links.head[links.link_type == "connector"]
    assert not np.isin(joined, links.tail[links.link_type == "motorway"]).any()
    assert not np.isin(joined, links.tail[links.link_type == "motorway_link"]).any()


def test_first_trips_are_lowered_until_the_roads_carry_them_and_can_be_made_again():
    roads = bridge_town().roads()
    light, heavy = (first_trips(add_zones(roads, households=count)) for count in (500, 5000))
    assert not light.choices and 0.15 < heavy.choices["household_rate"] < 0.6
    state = assign(heavy).equilibrium
    driven = state.flow * heavy.links.length
    assert driven[state.ratio > 1.01].sum() < 0.05 * driven.sum()
    assert gravity(heavy).network.demand.volume == pytest.approx(heavy.demand.volume)


def test_a_cut_road_that_leads_only_to_a_small_way_out_gets_no_more_than_that_takes():
    town = Sketch().grid(4)
    town.road((-900, -200), (0, -200), highway="primary", oneway="yes")
    town.road((0, -200), (1500, -200), highway="tertiary", oneway="yes")
    town.road((0, 0), (0, -200), oneway="yes")
    town.road((600, 600), (600, 1500), highway="primary")
    zoned = add_zones(town.roads(), households=2000)
    network, entry = first_trips(zoned), np.flatnonzero(zoned.zones.attraction == 0)
    assert zoned.zones.production[entry] == 360 and 0 < network.zones.production[entry] <= 80
    assert not any("miss their totals" in note for note in network.notes)


def layer(features, place=degrees, **more):
    def polygon(x, y, side):
        ring = [(x, y), (x + side, y), (x + side, y + side), (x, y + side), (x, y)]
        return {"type": "Polygon", "coordinates": [[place(*point) for point in ring]]}

    listed = [{"type": "Feature", "geometry": polygon(*at), "properties": p} for at, p in features]
    return File(
        "areas.geojson",
        json.dumps({"type": "FeatureCollection", "features": listed} | more).encode(),
    )


def test_the_planners_polygons_keep_their_ids_and_totals_in_any_coordinate_system():
    utm = Transformer.from_crs(4326, 32632, always_xy=True)
    features = [
        ((-100, -100, 1200), {"zone_id": "West", "households": 700}),
        ((1400, -100, 1200), {"zone_id": "East", "households": None}),
        ((1200, -400, 100), {"zone_id": "Island", "households": 5}),
        ((9000, 0, 100), {"zone_id": "Far", "households": 5}),
    ]
    crs = {"properties": {"name": "EPSG:32632"}}
    file = layer(features, lambda *point: utm.transform(*degrees(*point)), crs=crs)
    network = add_zones(bridge_town().roads(), given=read_zones(file))
    assert list(network.zones.ids[:4]) == ["West", "East", "Island", "x1"]
    assert network.zones.households[:3] == pytest.approx([700, 121 * 2, 5], rel=0.01)
    assert list(np.bincount(network.links.tail)[network.zones.nodes[:3]]) == [4, 4, 2]
    assert any("left out zone Far" in note for note in network.notes)


def test_the_planners_points_share_out_the_town():
    rows = [f"{n},{','.join(map(str, degrees(x, 500)))}" for n, x in (("a", 500), ("b", 2000))]
    given = read_zones(File("mine.csv", "\n".join(["zone_id,lon,lat", *rows]).encode()))
    zones = add_zones(bridge_town().roads(), given=given).zones
    assert zones.households[0] > 5 * zones.households[1] and zones.jobs[1] > 5 * zones.jobs[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("zone_id,lon,lat\n1,10,50\n1,10.01,50", "row 3: zone_id is 1, like an earlier"),
        ("zone_id,lon,lat,jobs\n1,10,50,-4", "row 2: jobs is -4"),
        ("zone_id,lon,lat\n1,10,50\n2,,", "row 3: no polygon or point"),
        ("zone_id,x,y\n1,570000,5540000", "not in longitude and latitude"),
        ("zone_id,lon,lat\n1,50,10", "longitude comes before latitude"),
        ("zone_id,lon,lat,households\n1,10,50,0\n2,10.02,50,0", "totals of mine.csv are all 0"),
        ("zone_id,households\n1,50", "has no polygons or points"),
    ],
)
def test_faulty_zones_are_named(text, message):
    with pytest.raises(InputError, match=message):
        add_zones(bridge_town().roads(), given=read_zones(File("mine.csv", text.encode())))


def test_a_boundary_leaves_out_the_homes_beyond_it():
    roads = bridge_town().roads(boundary=read_boundary(layer([((1400, -100, 1200), {})])))
    assert np.nansum(add_zones(roads).zones.households) == pytest.approx(121 * 2, rel=0.02)


@pytest.mark.parametrize("highway", ["residential", "primary", "motorway"])
def test_one_road_is_enough(highway):
    town = Sketch()
    town.road((0, 0), (500, 0), (1000, 100), highway=highway)
    network = first_trips(add_zones(town.roads()))
    assert assign(network).equilibrium.flow[0] > 0


@pytest.mark.parametrize("name", ["Helsinki.osm.pbf", "andorra.osm.pbf"])
def test_a_public_extract_gives_a_sound_model(data, name):
    network = first_trips(add_zones(make_roads(read_extract(files.load(data / "osm" / name)))))
    state = assign(network, gap=1e-4).equilibrium
    assert not find_faults(network) and network.estimated
    assert 0.5 < state.ratio.max() < 2
    assert 20 < 60 * state.flow @ network.links.length / state.total_time < 70
