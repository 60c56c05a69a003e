import pytest

from netdesign.town.osm import tags

BOTH, FORWARD, BACKWARD = ["forward", "backward"], ["forward"], ["backward"]


def parse(text):
    return dict(pair.split("=") for pair in text.split(",") if pair)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", BOTH),
        ("oneway=true", FORWARD),
        ("oneway=-1", BACKWARD),
        ("oneway=reversible", []),
        ("oneway=alternating", BOTH),
        ("junction=roundabout", FORWARD),
        ("highway=motorway", FORWARD),
        ("highway=motorway,oneway=no", BOTH),
        ("oneway=yes,oneway:bicycle=no", FORWARD),
        ("oneway:motor_vehicle=yes", FORWARD),
        ("access=private", []),
        ("access=no,motorcar=yes", BOTH),
        ("access=yes,vehicle=agricultural;forestry", []),
        ("access=no,bus=yes", []),
        ("motor_vehicle=delivery;destination", BOTH),
        ("motor_vehicle:forward=no", BACKWARD),
    ],
)
def test_directions(text, expected):
    assert tags.directions(parse(text)) == expected


@pytest.mark.parametrize(
    ("text", "forward", "backward"),
    [
        ("", None, None),
        ("lanes=4", 2, 2),
        ("lanes=1", 0.5, 0.5),
        ("lanes=3,oneway=yes", 3, 3),
        ("lanes=3,lanes:forward=2", 2, 1),
        ("lanes=5,lanes:both_ways=1", 2, 2),
        ("lanes=4,lanes:psv:forward=1", 1, 2),
        ("lanes=2;3,oneway=yes", 2, 2),
        ("lanes=many", None, None),
        ("lanes=0", None, None),
    ],
)
def test_lanes(text, forward, backward):
    assert [tags.lanes(parse(text), direction) for direction in BOTH] == [forward, backward]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("maxspeed=50", 50),
        ("maxspeed=30 mph", 48.28032),
        ("maxspeed=10 knots", 18.52),
        ("maxspeed=70 km/h", 70),
        ("maxspeed=90;30", 30),
        ("maxspeed=80,maxspeed:forward=60", 60),
        ("maxspeed=DE:zone30", 30),
        ("maxspeed=FR:urban", 50),
        ("maxspeed=walk", 7),
        ("maxspeed=none", None),
        ("maxspeed=0", None),
        ("maxspeed=50 furlongs", None),
    ],
)
def test_speed(text, expected):
    assert tags.speed(parse(text), "forward") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("restriction=no_left_turn", "no"),
        ("restriction=only_straight_on,except=bicycle;psv", "only"),
        ("restriction=no_left_turn,except=bicycle;motorcar", ""),
        ("restriction:hgv=no_left_turn", ""),
        ("restriction=no_left_turn,type=restriction:hgv", ""),
        ("restriction:motorcar=no_u_turn", "no"),
        ("restriction=no_right_turn_on_red", ""),
        ("restriction:conditional=no_left_turn @ (07:00-09:00)", "sometimes"),
    ],
)
def test_restrictions(text, expected):
    assert tags.restriction({"type": "restriction"} | parse(text)) == expected
