"""Visum's network and matrix text. The files are invented."""

import pytest

from netdesign import assign
from netdesign.formats import read_network
from netdesign.model import InputError
from tests.formats.files import LINKS, assert_same, ends, noted, trips, upload

NET = """$VISION
* Invented
$VERSION:VERSNR;FILETYPE;LANGUAGE;UNIT
10.000;Net;ENG;KM

$TSYS:CODE;NAME;TYPE
B;Bus;PuT
H;HGV;PrT
K;Car;PrT

$NODE:NO;XCOORD;YCOORD
1;0.0;0.0
2;1000.0;0.0
3;2000.0;0.0
4;1000.0;900.0

$ZONE:NO;XCOORD;YCOORD
1;2100.0;0.0
2;-100.0;0.0

$LINKTYPE:NO;CAPPRT;VMAX_PRTSYS(K)
7;1200;60km/h

$LINK:NO;FROMNODENO;TONODENO;NAME;TYPENO;TSYSSET;LENGTH;NUMLANES;CAPPRT;V0PRT
1;1;2;"Ring; Süd";7;B,H,K;1.000km;2;2000;30km/h
1;2;1;;7;B,H,K;1.000km;2;2000;30km/h
2;2;3;;7;H,K;1.500km;1;;90km/h
2;3;2;;7;;1.500km;1;900;90km/h
3;2;4;;7;H,K;2.000km;1;900;60km/h
3;4;2;;7;B,H;2.000km;1;900;60km/h
4;4;3;;7;K;3.000km;1;900;60km/h
4;3;4;;7;K;3.000km;1;0;60km/h

$LINKPOLY:FROMNODENO;TONODENO;INDEX;XCOORD;YCOORD
1;2;1;300.0;50.0
1;2;2;600.0;50.0

$TURN:FROMNODENO;VIANODENO;TONODENO;TSYSSET;T0PRT
1;2;3;H;0s
1;2;4;H,K;1min 30s
2;4;3;K;0s
4;2;3;;0s

$CONNECTOR:ZONENO;NODENO;DIRECTION;TSYSSET;LENGTH;T0_TSYS(K)
2;1;O;H,K;0.100km;30s
2;1;D;B;0.100km;30s
1;3;D;H,K;0.100km;60s
"""
GERMAN = (
    "$TSYS=$VSYS ;TYPE\n=;TYP\n PrT=IV PuT=OV $NODE=$KNOTEN $ZONE=$BEZIRK $LINKTYPE=$STRECKENTYP "
    "$LINKPOLY=$STRECKENPOLY $LINK=$STRECKE $TURN=$ABBIEGER $CONNECTOR=$ANBINDUNG :NO=:NR "
    "FROMNODENO=VONKNOTNR VIANODENO=UEBERKNOTNR TONODENO=NACHKNOTNR NODENO=KNOTNR ZONENO=BEZNR "
    "COORD=KOORD TYPENO=TYPNR TSYSSET=VSYSSET LENGTH=LAENGE NUMLANES=ANZFAHRSTREIFEN CAPPRT=KAPIV "
    "V0PRT=V0IV T0PRT=T0IV DIRECTION=RICHTUNG T0_TSYS=T0-VSYS VMAX_PRTSYS=VMAX-IVSYS ;O;=;Q; "
    ";D;=;Z; ;ENG=;DEU Car=Pkw .=,"
)
O_MATRIX = "$O;D3\n* From To\n7.00 8.00\n* Factor\n1.00\n*\n 2 1 90.000\n"
V_MATRIX = """$VM;D2
* Mode
3
* From To
6.00 9.00
* Factor
0.50
* Zones
3
4 1
3
* Obj 4
0 0 0
* Obj 1
20 0
8.5
* Obj 3
2 0 0
$NAMES
4 "Vier"
"""


def read_net(net=NET, **options):
    return read_network(upload("model.net", net), upload("cars.mtx", O_MATRIX), **options)


def read_matrix(text):
    return read_network(upload("link.csv", LINKS), upload("cars.mtx", text))


def test_network_as_cars_see_it():
    network = read_net()
    links = network.links
    assert ends(network) == ["1>2", "2>1", "2>3", "2>4", "4>3", "Z2>1", "3>Z1"]
    assert list(links.ids[:3]) == ["1", "1-r", "2"] and links.name[0] == "Ring; Süd"
    assert list(links.capacity[:3]) == [2000, 2000, 1200]
    assert list(links.free_flow_time) == pytest.approx([2, 2, 1.5, 2, 3, 0.5, 1])
    assert list(links.geometry[1][:, 0]) == [1000, 600, 300, 0]
    assert noted(network, "K was taken to mean cars") and noted(network, "volume-delay")


def test_turns_are_banned_or_cost_time():
    time = 0.5 + 2 * (1 + 0.15 * 0.045**4) + 1.5 + 5 * (1 + 0.15 * 0.1**4) + 1
    assert assign(read_net()).equilibrium.total_time == pytest.approx(90 * time)


def test_another_transport_system_can_be_chosen():
    assert "4>2" in ends(read_network(upload("model.net", NET), car_uses="h"))


def test_connectors_keep_their_time_when_a_speed_column_is_chosen():
    assert_same(read_net(columns={"capacity": "CAPPRT", "free_speed": "V0PRT"}), read_net())


def test_german_headers_decimal_commas_and_tabs_give_the_same():
    german = NET
    for pair in GERMAN.split(" "):
        german = german.replace(*pair.split("="))
    assert_same(read_net(german.replace("\n", "\r\n").encode("cp1252")), read_net())
    assert_same(read_net(NET.replace(";", "\t").replace("\t Süd", "; Süd")), read_net())


def test_bare_numbers_are_in_the_units_of_the_file():
    network = read_net(NET.replace("KM", "MI").replace("km/h", "").replace("km", ""))
    assert network.units.length == "mi" and network.links.free_flow_time[0] == pytest.approx(2)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("1.500km;1;;90", "1.500km;90", "row 27: there are 8 values"),
        ("2.000km;1;900", "2.000km;1;many", "row 29: CAPPRT is 'many'"),
        ("1min 30s", "soon", "row 40: 'soon' is not a time"),
        ("2;1;O", "2;1;X", "row 45: a connector's direction"),
        ("CAPPRT", "OTHER", "no column for capacity. Visum keeps it in CAPPRT"),
    ],
)
def test_faults_name_their_row(old, new, cause):
    with pytest.raises(InputError, match=cause):
        read_net(NET.replace(old, new))


def test_square_matrix_with_its_factor_and_period():
    network = read_matrix(V_MATRIX)
    assert trips(network) == {"1>4": 10, "1>3": 4.25, "3>4": 1}
    assert noted(network, "factor, 0.5") and noted(network, "from 6.00 to 9.00")


@pytest.mark.parametrize(
    "text",
    ["$ON;D2\n1 4 7,5\n", "$OMR\r\n1\r\n- -\r\n3\r\n1\t4\t2.5\r\n", "$VN\n2\n1 4\n0 7.5 0 0"],
)
def test_forms_of_a_matrix(text):
    assert trips(read_matrix(text)) == {"1>4": 7.5}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (V_MATRIX.replace("2 0 0\n", ""), "announces 3 zones"),
        (V_MATRIX.replace("4 1\n", "4 4\n"), "row 10: zone 4 is there twice"),
        (V_MATRIX.replace("8.5", "x"), "row 16: 'x' is not a number"),
        ("$O\n1 4 5\n1 3 5\n", "row 2: the time interval"),
        (O_MATRIX + "1 4\n", "row 8: a row needs"),
    ],
)
def test_faults_of_a_matrix(text, cause):
    with pytest.raises(InputError, match=cause):
        read_matrix(text)
