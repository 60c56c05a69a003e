import bz2
import gzip

import osmium
import pytest

from netdesign import InputError
from netdesign.formats import File, network_files
from netdesign.town import make_roads, read_extract
from netdesign.town.osm import files
from tests.town.extracts import Sketch


def tables(file):
    return network_files(make_roads(read_extract(file)).network)["link.csv"]


@pytest.fixture
def forms(tmp_path):
    xml, path = Sketch().grid(3).file().data, tmp_path / "town.osm.pbf"
    with osmium.SimpleWriter(path) as writer:
        osmium.apply(osmium.io.FileBuffer(xml, "osm"), writer)
    return {
        "osm": xml,
        "gz": gzip.compress(xml),
        "bz2": bz2.compress(xml),
        "pbf": path.read_bytes(),
    }


def test_every_form_gives_the_same_roads_whatever_its_name(forms):
    assert len({tables(File("upload", data)) for data in forms.values()}) == 1


def test_ways_may_come_before_their_nodes():
    town = Sketch().grid(3)
    assert tables(town.file(nodes_last=True)) == tables(town.file())


def test_roads_drawn_in_an_editor_have_negative_ids():
    drawn, plain = (Sketch(sign).grid(3).roads().network.links for sign in (-1, 1))
    assert list(drawn.length) == list(plain.length)


@pytest.mark.parametrize("form", ["osm", "gz", "bz2", "pbf"])
def test_a_file_that_is_cut_short_is_an_error(forms, form):
    with pytest.raises(InputError, match="town cannot be read"):
        read_extract(File("town", forms[form][:-30]))


@pytest.mark.parametrize(
    ("form", "limit"),
    [
        *(("osm", "MAX_XML"), ("gz", "MAX_XML"), ("bz2", "MAX_XML"), ("pbf", "MAX_PBF")),
        *(("gz", "MAX_PACKED"), ("pbf", "MAX_PACKED"), ("osm", "MAX_WAYS")),
    ],
)
def test_past_a_limit_the_error_says_how_to_cut(forms, monkeypatch, form, limit):
    monkeypatch.setattr(files, limit, 5)
    with pytest.raises(InputError, match=r"limit of .*osmium extract"):
        read_extract(File("town", forms[form]))


def test_a_large_file_is_refused_by_its_size_alone(tmp_path):
    with (tmp_path / "country.osm").open("wb") as stream:
        stream.truncate(files.MAX_XML + 1)
    with pytest.raises(InputError, match="larger than the limit of 300 MB"):
        files.load(tmp_path / "country.osm")


@pytest.mark.parametrize("external", [False, True])
def test_entities_are_never_resolved(tmp_path, external):
    (tmp_path / "name.txt").write_text("Elm Street")
    value = f'SYSTEM "{(tmp_path / "name.txt").as_uri()}"' if external else '"Elm Street"'
    xml = Sketch().grid(2).file().data.decode().replace("Street 0", "&name;")
    xml = xml.replace("<osm", f"<!DOCTYPE osm [<!ENTITY name {value}>]><osm")
    with pytest.raises(InputError, match="entities, which are never resolved"):
        read_extract(File("town.osm", xml.encode()))


def test_what_has_no_roads_says_so():
    park = Sketch()
    park.road((0, 0), (100, 0), highway="footway")
    with pytest.raises(InputError, match="has no roads for cars"):
        read_extract(park.file())
    park.road((0, 0), (0, 100), access="private")
    with pytest.raises(InputError, match="no roads that are open to cars"):
        park.roads()
    with pytest.raises(InputError, match="not an OpenStreetMap extract"):
        read_extract(File("link.csv", b"from,to\n1,2\n"))
