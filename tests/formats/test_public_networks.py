"""Public networks give their published equilibria through every format."""

import numpy as np
import pandas as pd
import pytest

from netdesign import assign
from netdesign.formats import links_geojson, network_files, read_network, tntp_files, workbook
from netdesign.formats.meaning.places.coordinates import DEGREES, same_system
from netdesign.formats.writers.own_format import network_tables
from netdesign.model import InputError
from tests.formats.files import noted

SIOUX_FALLS, ANAHEIM = 4_231_335.2871, 1_286_032.1711


def beckmann(*sources, **options):
    return assign(read_network(*sources, **options), gap=1e-10).objective


@pytest.mark.parametrize(
    ("paths", "options", "expected"),
    [
        (["gmns/sioux-falls"], {}, SIOUX_FALLS),
        (["tntp/SiouxFalls/SiouxFalls_net.tntp", "omx/SiouxFalls.omx"], {}, SIOUX_FALLS),
        (["geojson", "tntp/Anaheim/Anaheim_trips.tntp"], {"through_zones": False}, ANAHEIM),
        (["tntp/Anaheim", "geojson/anaheim_nodes.geojson"], {}, ANAHEIM),
        (["tntp/Berlin-Friedrichshain"], {}, 618_038.8807),
        (["tntp/Winnipeg"], {}, 827_911.4946),
    ],
)
def test_published_equilibria(data, paths, options, expected):
    assert beckmann([data / path for path in paths], **options) == pytest.approx(expected, rel=1e-9)


def test_every_export_reads_back_to_the_same_equilibrium(data):
    network = read_network(data / "tntp/Anaheim", data / "geojson/anaheim_nodes.geojson")
    files = network_files(network)
    frames = {name: pd.DataFrame(columns) for name, columns in network_tables(network).items()}
    for export in (
        files,
        tntp_files(network),
        {"a.xlsx": workbook(frames)},
        files | {"link.csv": links_geojson(frames["link"], network)},
    ):
        assert beckmann(list(export.items())) == pytest.approx(ANAHEIM, rel=1e-9)


def test_lima_has_sane_times_and_lies_in_ohio(data):
    lima = read_network(data / "gmns/lima")
    centre = np.median(same_system(np.c_[lima.nodes.x, lima.nodes.y], lima.crs, DEGREES), axis=0)
    assert centre == pytest.approx([-84.11, 40.74], abs=0.05)
    assert len(lima.links) == 6095 and lima.units.length == "ft"
    assert 3 < assign(lima, gap=1e-6).equilibrium.total_time / lima.demand.volume.sum() < 20


def test_oddities_of_the_tntp_collection(data):
    tntp = data / "tntp"
    gold_coast = read_network(tntp / "GoldCoast", toll_weight=1)
    assert not gold_coast.links.toll.any() and noted(gold_coast, "no trips")
    assert noted(read_network(tntp / "Chicago-Sketch"), "(9.8 %) stay within")
    assert noted(read_network(tntp / "Winnipeg"), "V/C and widening mean nothing")
    assert read_network(tntp / "Terrassa-Asymmetric").links.capacity[0] == 1_499_990
    berlin = read_network(tntp / "Berlin-Center")
    assert len(berlin.links) == 28_376 and berlin.crs is None
    with pytest.raises(InputError, match=r"rows 294, .*capacity is 0.*is inf.*row 1418: .*blank"):
        read_network(tntp / "Munich")
