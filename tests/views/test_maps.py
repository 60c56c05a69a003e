import json
from ast import literal_eval

import numpy as np
import pytest

from netdesign import assign, read_network
from netdesign.dashboard.widgets.text import literal
from netdesign.model.build import build_network
from netdesign.views.maps.basemap import configured
from netdesign.views.maps.deck import deck
from netdesign.views.maps.drawing import Drawing
from netdesign.views.maps.flows import difference_map, flow_map, plain_map
from netdesign.views.maps.geometry import geometry_of, to_degrees
from netdesign.views.maps.svg import svg
from tests.networks import braess, parallel


def spec(picture, **options):
    return json.loads(deck(picture, **options).to_json())


def test_a_grid_without_coordinates_is_drawn_as_a_grid():
    cells = [(i, j) for i in range(9) for j in range(6)]
    ends = [(str(a), str(b)) for a in cells for b in cells if abs(np.subtract(a, b)).sum() == 1]
    network = build_network(ends, {}, free_flow_time=1)
    drawn, true = geometry_of(network).nodes, np.array([literal_eval(n) for n in network.nodes.ids])

    def apart(points):
        return np.linalg.norm(points[:, None] - points, axis=2).ravel()

    assert np.corrcoef(apart(drawn), apart(true))[0, 1] > 0.98


def test_the_two_directions_lie_side_by_side_each_on_its_right():
    network = build_network([(1, 2), (2, 1)], {}, coordinates={1: (0, 0), 2: (1, 0)})
    drawing = Drawing(plain_map(network), height=400)
    assert (drawing.lines[:2, 1] < -drawing.width[0] / 2).all()
    assert (drawing.lines[2:, 1] > drawing.width[1] / 2).all()


def test_parallel_links_lie_apart():
    geometry = geometry_of(parallel(1, delay_scale=[1, 2, 3]))
    middles = geometry.midway(geometry.points)[0]
    assert np.linalg.norm(np.diff(middles, axis=0), axis=1).min() > 1000


def test_only_real_coordinates_get_a_basemap():
    city = read_network("river-city")
    assert to_degrees(geometry_of(city).nodes)[:, 1] == pytest.approx(city.nodes.y)
    assert spec(plain_map(city), basemap=configured({}))["mapProvider"] == "maplibre"
    assert "mapProvider" not in spec(plain_map(city))
    assert "mapProvider" not in spec(plain_map(read_network("braess")), basemap=configured({}))


def test_a_difference_is_scenario_minus_baseline():
    before, after = (assign(braess(), optimum=best).equilibrium for best in (False, True))
    picture = difference_map(after, before)
    assert picture.details["Change"] == pytest.approx([-1, 1, 1, -2, -1])
    assert "scenario minus baseline" in picture.legend_html()


def test_equal_flows_on_a_class_edge_share_a_colour():
    picture = flow_map(assign(braess()).equilibrium, "Flow")
    assert picture.classes.of_link.tolist() == [4, 2, 2, 2, 4]


def test_names_stay_text():
    name = "<b>{t}</b> [x](y) :smile:"
    state = assign(braess().with_links(name=[name] * 5)).equilibrium
    drawn = deck(flow_map(state).replace(labels={0: "@@=1"}, width_title=name))
    assert "html" not in drawn._tooltip and '"@@=1"' not in drawn.to_json()
    assert "<b>{" not in flow_map(state).replace(width_title=name).legend_html()
    assert literal("[x](y) :a:") == "\\[x\\]\\(y\\) \\:\u2060a\\:"


def background(network, **choices):
    picture = plain_map(network.replace(choices=choices))
    layers = [layer for layer in spec(picture)["layers"] if layer["id"].startswith("background")]
    assert svg(picture).count('opacity=".3"') == len(layers)
    return layers


def test_any_network_can_have_background_lines():
    lines = [{"points": [[0, 0], [1, 1]]}, {"points": [[0, 1], [1, 0]], "colour": "#102030"}]
    _, railway = background(read_network("braess"), background=lines)
    assert railway["getColor"][:3] == [16, 32, 48]


def test_the_river_of_format_version_1_is_a_background_line():
    city = read_network("river-city")
    (river,) = background(city, river=city.choices["background"][0]["points"])
    assert [river] == background(city, **city.choices) and river["data"][0]["w"] == 260


@pytest.mark.parametrize(
    "line",
    [
        "river",
        [[0, 0], [1, 1]],
        {},
        {"points": [[0, 0, 0], [1, 1, 1]]},
        {"points": [[0, None], [1, 1]]},
        {"points": [[0, 10**400], [1, 1]]},
        {"points": [[0, 0], [1, 1]], "colour": '"><b>'},
    ],
)
def test_a_faulty_background_line_is_left_out(line):
    assert background(read_network("braess"), background=[line]) == []


def test_a_long_label_at_the_edge_stays_on_the_map():
    network = read_network("river-city")
    drawing = Drawing(plain_map(network), height=500, width=520)
    leftmost = int(np.argmin(network.nodes.x[network.links.tail]))
    (place,), _ = drawing.label_points({leftmost: "x" * 40})
    assert abs(place - drawing.centre)[0] / drawing.pixel + 40 * 3.8 <= 260


def test_crowded_labels_keep_apart_and_point_at_their_links():
    network = read_network("river-city")
    drawing = Drawing(plain_map(network), height=500, width=600)
    middles = drawing.geometry.midway(drawing.lines, 0.42)[0]
    crowd = np.argsort(np.linalg.norm(middles - drawing.centre, axis=1))[:5]
    centres, lines = drawing.label_points(dict.fromkeys(crowd.tolist(), "x" * 30))
    apart = abs(centres[:, None] - centres) / drawing.pixel
    assert (apart < (2 * 30 * 3.8, 18)).all(axis=2).sum() == len(crowd)  # each with itself
    assert np.allclose(lines[:, 0], middles[crowd])
    assert (abs(lines[:, 1] - centres) / drawing.pixel < (30 * 3.8, 9)).all()
    assert np.linalg.norm(lines[:, 1] - lines[:, 0], axis=1).max() / drawing.pixel < 90
