"""Values of the public test networks. The Beckmann values agree with their published flows."""

import pytest

from netdesign import assign, read_network
from tests.networks import check_equilibrium

THROUGH = {"through_zones": True}
CHICAGO = {"toll_weight": 0.02, "distance_weight": 0.04}
CASES = [
    ("Braess-Example", {}, 386, 552, 498),
    ("SiouxFalls", {}, 4_231_335.2871, 7_480_225.34, 7_194_256.05),
    ("Eastern-Massachusetts", {}, 26_160.3459, 28_181.42, 27_323.93),
    ("Anaheim", {}, 1_286_032.1711, 1_419_913.85, 1_395_015.09),
    ("Berlin-Friedrichshain", {}, 618_038.8807, 728_609.31, 670_664.56),
    ("Winnipeg", {}, 827_911.4946, 925_828.07, 890_048.48),
    ("Chicago-Sketch", CHICAGO, 17_313_018.7387, 18_371_027.72, None),
    ("Berlin-Center", {}, 20_817_213.1986, 21_275_603.65, 21_145_041.13),
    ("Anaheim", THROUGH, None, 1_322_586.20, 1_304_533.03),
    ("Berlin-Friedrichshain", THROUGH, None, 520_797.2366, 475_861.46),
]


@pytest.mark.parametrize(("name", "options", "beckmann", "total_time", "optimum"), CASES)
def test_known_values(data, name, options, beckmann, total_time, optimum):
    network = read_network(data / "tntp" / name, **options)
    result = assign(network)
    assert result.equilibrium.relative_gap <= 1e-10
    assert result.equilibrium.total_time == pytest.approx(total_time, rel=1e-8, abs=0.005)
    if beckmann:
        assert result.objective == pytest.approx(beckmann, rel=1e-8, abs=0.00005)
    if optimum:
        assert assign(network, optimum=True).objective == pytest.approx(optimum, 1e-8, 0.005)
    if len(network.links) < 3000:
        check_equilibrium(result.equilibrium, gap=1.01e-10)
