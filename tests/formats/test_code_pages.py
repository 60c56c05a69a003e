import pytest

from tests.formats.files import noted, read

RUSSIAN = ["улица Ленина", "Садовое кольцо", "МКАД"]
JAPANESE = ["国道1号", "明治通り", "レインボーブリッジ"]


def read_names(names, page):
    rows = "".join(f"1,4,100,5,{name}\n" for name in names)
    text = f"from_node_id,to_node_id,capacity,free_flow_time,name\n{rows}"
    return read(text.encode(page), "o_zone_id,d_zone_id,volume\n1,4,10\n")


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1251", RUSSIAN),
        ("koi8_r", RUSSIAN),
        ("cp866", RUSSIAN),
        ("gb18030", ["长安街", "中山路", "人民大道"]),
        ("cp950", ["忠孝東路", "仁愛路", "國道一號"]),
        ("cp932", JAPANESE),
        ("euc_jp", JAPANESE),
        ("cp949", ["세종대로", "테헤란로", "경부고속도로"]),
    ],
)
def test_other_scripts_are_detected_and_shown_as_a_guess(page, names):
    network = read_names(names, page)
    assert list(network.links.name) == names and noted(network, f"({page}), which is a guess")


@pytest.mark.parametrize(
    "name", ["Größe", "Öl", "été", "à", "Conceição", "Töölö", "ÄÖÜ", "äöüß", "€", "“A” – ½ km²"]
)
def test_a_short_western_file_stays_western(name):
    assert read_names([name], "cp1252").links.name[0] == name
