from itertools import pairwise

import pytest

from netdesign import read_network
from netdesign.model.build import build_network
from netdesign.studies.selection import find_links, street_of


def roads(text, **columns):
    """Links named by their two nodes, each a letter. A third letter tells parallel ones apart."""
    ids = text.split()
    return build_network([(name[0], name[1]) for name in ids], {}, ids=ids, **columns)


def street(network, link_id, **options):
    (link,) = network.links.positions([link_id])
    return " ".join(network.links.ids[street_of(network, link, **options)])


def test_a_street_runs_from_junction_to_junction():
    network = roads("cd dc ab ba bc cb de df ax ay")
    for link in ("ab", "bc", "cd"):
        assert street(network, link) == "ab bc cd"
    assert street(network, "cb") == "dc cb ba"
    assert street(network, "bc", both_ways=True) == "ab bc cd dc cb ba"
    assert street(network, "de", both_ways=True) == "de"


def test_connectors_and_unbuilt_links_make_no_junction():
    network = roads("ab bc cd zb bz cp pq qd", centroids=["z"], potential=[False] * 5 + [True] * 3)
    assert street(network, "ab") == "ab bc cd"
    assert street(network, "zb") == "zb"
    assert street(network, "zb", both_ways=True) == "zb bz"
    assert street(network, "pq") == "cp pq qd"


def test_a_ring_is_gone_round_once():
    assert street(roads("ab bc ca"), "bc") == "bc ca ab"
    assert street(roads("ab bc ca ba cb ac"), "ab", both_ways=True) == "ab bc ca ac cb ba"
    assert street(roads("ab bc ca ax"), "bc") == "ab bc ca"
    assert street(roads("ab ba"), "ab") == "ab"


def test_parallel_links_are_streets_of_their_own():
    network = roads("ab bc bc2 cd cb cb2", free_flow_time=[1, 1, 5, 1, 5, 1])
    assert street(network, "ab") == "ab"
    assert street(network, "bc", both_ways=True) == "bc cb2"
    assert street(network, "bc2", both_ways=True) == "bc2 cb"


def test_one_way_streets_are_never_run_against():
    pair = roads("xa ax ab bc cd da cy yc")
    assert street(pair, "ab", both_ways=True) == "ab bc"
    assert street(roads("ab cb"), "ab") == "ab"
    assert street(roads("ab ba bc"), "bc", both_ways=True) == "ab bc ba"


def test_a_very_long_street_is_found_whole():
    network = build_network(list(pairwise(range(40_001))), {})
    assert street_of(network, 20_000).tolist() == list(range(40_000))


def test_the_streets_of_a_city_do_not_overlap():
    city = read_network("river-city")
    streets = {frozenset(street_of(city, link)) for link in range(len(city.links))}
    assert sum(map(len, streets)) == len(city.links) > len(streets)


@pytest.mark.parametrize(
    ("text", "found"),
    [
        (" 7 ", [0]),
        ("a1", [2]),
        ("A1", [1]),
        ("b2", [3]),
        ("eglise", [0]),
        ("RUE DE  L'ÉGLISE", [0]),
        ("strasse", [1, 2]),
        ("lodz", [3]),
        ("(.*", []),
        (" ", []),
    ],
)
def test_links_are_found_by_id_or_else_by_name(text, found):
    names = ["Rue de l’Église", "Straße 7", "Hauptstrasse", "Łódź Road", ""]
    ids = ["7", "A1", "a1", "B2", "9"]
    network = build_network(list(pairwise(range(6))), {}, ids=ids, name=names)
    assert find_links(network, text).tolist() == found
